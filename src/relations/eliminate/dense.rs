//! The second part of elimination, on rows that vector instructions can add.

use super::{Eliminated, LARGEST_ENTRY, Operation, Pivot, Sparse};
use crate::Result;
use crate::control::Control;

struct Row {
    number: u32,
    entries: Vec<i32>,
    weight: u32,
    largest: i32,
}

/// Eliminates what it can, and returns the core. `weights` counts the rows that hold each column.
#[inline(always)]
pub fn eliminate(
    sparse: Vec<(u32, Sparse)>,
    weights: Vec<i32>,
    record: &mut Eliminated,
    control: &Control,
) -> Result<Vec<Vec<i32>>> {
    let (mut columns, mut weights, mut rows) = spread(sparse, weights);
    // Columns without a usable pivot move to the front; the last column takes a cleared one's place.
    let (mut stuck, mut holders) = (0, Vec::new());
    while stuck < weights.len() {
        control.check()?;
        let least = weights[stuck..].iter().fold(i32::MAX, |a, &b| a.min(b));
        let column = stuck + weights[stuck..].iter().rposition(|&weight| weight == least).unwrap_or(0);
        holders.clear();
        holders.extend((0..rows.len()).filter(|&k| rows[k].entries[column] != 0));
        if let Some(k) = choose_pivot(&rows, &holders, column) {
            let (pivot, number) = (std::mem::take(&mut rows[k].entries), rows[k].number);
            for &holder in holders.iter().filter(|&&holder| holder != k) {
                let factor = rows[holder].entries[column] * pivot[column];
                rows[holder].subtract(factor, &pivot, &mut weights);
                record.operations.push(Operation { target: rows[holder].number, pivot: number, factor });
            }
            for (weight, &entry) in weights.iter_mut().zip(&pivot) {
                *weight = weight.wrapping_sub(i32::from(entry != 0));
            }
            let mut entries: Sparse = columns.iter().copied().zip(pivot).filter(|&(_, entry)| entry != 0).collect();
            entries.sort_unstable();
            record.pivots.push(Pivot { column: columns[column], row: number, entries });
            rows.swap_remove(k);
        } else if !holders.is_empty() {
            weights.swap(stuck, column);
            columns.swap(stuck, column);
            rows.iter_mut().for_each(|row| row.entries.swap(stuck, column));
            stuck += 1;
            continue;
        }
        weights.swap_remove(column);
        columns.swap_remove(column);
        rows.iter_mut().for_each(|row| _ = row.entries.swap_remove(column));
    }
    // A column that was stuck may have emptied since.
    let held: Vec<usize> = (0..columns.len()).filter(|&j| weights[j] > 0).collect();
    record.columns = held.iter().map(|&j| columns[j]).collect();
    // The first regular rows are the ones solved with, and small rows give a small determinant.
    rows.sort_by_key(|row| (row.largest, row.number));
    record.numbers = rows.iter().map(|row| row.number).collect();
    Ok(rows.into_iter().map(|row| held.iter().map(|&j| row.entries[j]).collect()).collect())
}

/// The columns in use, their weights, and the rows over those columns.
fn spread(sparse: Vec<(u32, Sparse)>, mut weights: Vec<i32>) -> (Vec<u32>, Vec<i32>, Vec<Row>) {
    let width = weights.len();
    let columns: Vec<u32> = (0..width as u32).filter(|&column| weights[column as usize] > 0).collect();
    let mut places = vec![0; width];
    columns.iter().enumerate().for_each(|(place, &column)| places[column as usize] = place);
    let dense = |(number, row): (u32, Sparse)| {
        let mut entries = vec![0; columns.len()];
        row.iter().for_each(|&(column, entry)| entries[places[column as usize]] = entry);
        let largest = row.iter().map(|entry| entry.1.abs()).max().unwrap_or(0);
        Row { number, entries, weight: row.len() as u32, largest }
    };
    let rows = sparse.into_iter().map(dense).collect();
    weights.retain(|&weight| weight > 0);
    (columns, weights, rows)
}

/// A small and light row with ±1 in the column, unless it would make some entry too large.
fn choose_pivot(rows: &[Row], holders: &[usize], column: usize) -> Option<usize> {
    let units = holders.iter().copied().filter(|&k| rows[k].entries[column].abs() == 1);
    let pivot = units.min_by_key(|&k| (rows[k].largest.ilog2() / 2, rows[k].weight))?;
    let grown =
        |row: &Row| i64::from(row.largest) + i64::from(row.entries[column].abs()) * i64::from(rows[pivot].largest);
    holders.iter().all(|&k| grown(&rows[k]) < LARGEST_ENTRY).then_some(pivot)
}

impl Row {
    /// Nothing wraps, since `choose_pivot` has bounded the results.
    #[inline(always)]
    fn subtract(&mut self, factor: i32, pivot: &[i32], weights: &mut [i32]) {
        let (mut count, mut largest) = (0i32, 0);
        for ((entry, &other), weight) in self.entries.iter_mut().zip(pivot).zip(weights) {
            let new = entry.wrapping_sub(factor.wrapping_mul(other));
            *weight = weight.wrapping_add(i32::from(new != 0)).wrapping_sub(i32::from(*entry != 0));
            (count, largest, *entry) = (count.wrapping_add(i32::from(new != 0)), largest.max(new.wrapping_abs()), new);
        }
        (self.weight, self.largest) = (count as u32, largest);
    }
}
