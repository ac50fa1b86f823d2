//! The first part of elimination, while rows are short lists.

use super::{Eliminated, LARGEST_ENTRY, Operation, Pivot, Sparse};
use crate::Result;
use crate::control::Control;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Dense rows are as fast from this many columns down, or once one entry in `DENSITY` is not 0.
const FEWEST_COLUMNS: usize = 96;
const DENSITY: usize = 20;
/// Among this many columns, one that only two rows hold is a rare prime.
const MANY_COLUMNS: usize = 300;
/// A column of this weight is far from its turn, and would only fill the queue.
const HEAVY: u32 = 32;
/// Pivots between two polls for a stop.
const POLL_INTERVAL: usize = 256;

struct Matrix {
    /// None once a row has been a pivot or has been dropped.
    rows: Vec<Option<Sparse>>,
    weights: Vec<u32>,
    /// For each column, the rows that have held it at some time.
    holders: Vec<Vec<u32>>,
    entries: usize,
    live_rows: usize,
    live_columns: usize,
    /// Columns by weight. Each is queued again when its weight falls, or is found to have grown.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
}

pub fn entry(row: &Sparse, column: u32) -> i32 {
    row.binary_search_by_key(&column, |entry| entry.0).map_or(0, |k| row[k].1)
}

fn largest(row: &Sparse) -> i64 {
    row.iter().map(|entry| i64::from(entry.1).abs()).max().unwrap_or(0)
}

/// Returns the rows that remain, with their numbers.
pub fn eliminate(
    rows: Vec<Sparse>,
    width: usize,
    record: &mut Eliminated,
    control: &Control,
) -> Result<Vec<(u32, Sparse)>> {
    let mut matrix = Matrix::new(rows, width);
    while let Some(Reverse((queued, column))) = matrix.queue.pop() {
        let weight = matrix.weights[column as usize];
        if weight > queued {
            matrix.queue.push(Reverse((weight, column)));
        }
        if weight != queued || weight == 0 {
            continue;
        }
        if matrix.live_columns <= FEWEST_COLUMNS || matrix.entries * DENSITY > matrix.live_rows * matrix.live_columns {
            break;
        }
        if record.pivots.len().is_multiple_of(POLL_INTERVAL) {
            control.check()?;
        }
        matrix.clear(column, record);
    }
    Ok((0..).zip(matrix.rows).filter_map(|(number, row)| Some((number, row?))).collect())
}

impl Matrix {
    fn new(rows: Vec<Sparse>, width: usize) -> Matrix {
        let mut holders = vec![Vec::new(); width];
        for (number, row) in (0..).zip(&rows) {
            row.iter().for_each(|&(column, _)| holders[column as usize].push(number));
        }
        let weights: Vec<u32> = holders.iter().map(|list| list.len() as u32).collect();
        Matrix {
            entries: rows.iter().map(Vec::len).sum(),
            live_rows: rows.len(),
            live_columns: weights.iter().filter(|&&weight| weight > 0).count(),
            queue: weights.iter().copied().zip(0..).map(Reverse).collect(),
            rows: rows.into_iter().map(Some).collect(),
            weights,
            holders,
        }
    }

    fn row(&self, number: u32) -> &Sparse {
        self.rows[number as usize].as_ref().expect("a live row")
    }

    /// Clears a column, if it has a pivot.
    fn clear(&mut self, column: u32, record: &mut Eliminated) {
        let mut holders = std::mem::take(&mut self.holders[column as usize]);
        holders.sort_unstable();
        holders.dedup();
        holders.retain(|&k| self.rows[k as usize].as_ref().is_some_and(|row| entry(row, column) != 0));
        let units = holders.iter().copied().filter(|&k| entry(self.row(k), column).abs() == 1);
        let stays_small = |&pivot: &u32| {
            let size = largest(self.row(pivot));
            holders.iter().all(|&k| largest(self.row(k)) * (1 + size) < LARGEST_ENTRY)
        };
        let Some(pivot) = units.min_by_key(|&k| self.row(k).len()).filter(stays_small) else {
            if holders.len() <= 2 && self.live_columns > MANY_COLUMNS {
                // Its class would be known only up to a root, and multiply the order. It is better left out.
                for holder in holders {
                    self.remove(holder);
                }
            } else {
                self.holders[column as usize] = holders;
            }
            return;
        };
        let entries = self.rows[pivot as usize].take().expect("a live row");
        for target in holders.into_iter().filter(|&k| k != pivot) {
            let factor = entry(self.row(target), column) * entry(&entries, column);
            self.subtract(target, factor, &entries);
            record.operations.push(Operation { target, pivot, factor });
        }
        self.rows[pivot as usize] = Some(entries);
        record.pivots.push(Pivot { column, row: pivot, entries: self.remove(pivot) });
    }

    fn remove(&mut self, number: u32) -> Sparse {
        let row = self.rows[number as usize].take().expect("a live row");
        (self.live_rows, self.entries) = (self.live_rows - 1, self.entries - row.len());
        for &(column, _) in &row {
            let weight = &mut self.weights[column as usize];
            *weight -= 1;
            self.live_columns -= usize::from(*weight == 0);
            if *weight < HEAVY {
                self.queue.push(Reverse((*weight, column)));
            }
        }
        row
    }

    /// The pivot row is still counted, so no weight reaches 0 here.
    fn subtract(&mut self, target: u32, factor: i32, pivot: &Sparse) {
        let old = self.rows[target as usize].take().expect("a live row");
        let (mut new, mut next) = (Vec::with_capacity(old.len() + pivot.len()), 0);
        for &(column, value) in pivot {
            while next < old.len() && old[next].0 < column {
                new.push(old[next]);
                next += 1;
            }
            let mut sum = -factor * value;
            if next < old.len() && old[next].0 == column {
                sum += old[next].1;
                next += 1;
            } else {
                self.weights[column as usize] += 1;
                self.holders[column as usize].push(target);
            }
            if sum == 0 {
                self.weights[column as usize] -= 1;
            } else {
                new.push((column, sum));
            }
        }
        new.extend_from_slice(&old[next..]);
        self.entries = self.entries + new.len() - old.len();
        self.rows[target as usize] = Some(new);
    }
}
