//! Structured elimination: clear the lightest columns with pivots ±1 while entries stay small.
//!
//! Every step is an exact row operation, so every row stays a true relation. A pivot row gives its column's
//! prime as a product of those that remain. What is left, the *core*, is several times smaller.

mod dense;
mod sparse;

use crate::Result;
use crate::arith::lanes::vectorised;
use crate::control::Control;

/// Entries stay under this. Larger ones would save few columns, and make the core too ill-conditioned for
/// the bound on its determinant.
pub const LARGEST_ENTRY: i64 = 1 << 16;

/// Columns in order, with non-zero entries.
pub type Sparse = Vec<(u32, i32)>;

/// Row `target` loses `factor` times row `pivot`.
pub struct Operation {
    pub target: u32,
    pub pivot: u32,
    pub factor: i32,
}

/// A row as it stood when it cleared a column, in which it has the entry ±1.
pub struct Pivot {
    pub column: u32,
    pub row: u32,
    pub entries: Sparse,
}

impl Pivot {
    /// Its entry in its own column.
    pub fn sign(&self) -> i32 {
        sparse::entry(&self.entries, self.column)
    }
}

/// A column that has no pivot and is not in the core is bound by no relation.
#[derive(Default)]
pub struct Eliminated {
    pub operations: Vec<Operation>,
    /// In the order of elimination, so each mentions only the columns of later ones, and of none.
    pub pivots: Vec<Pivot>,
    /// The columns of the core, and the numbers of its rows.
    pub columns: Vec<u32>,
    pub numbers: Vec<u32>,
}

/// The rows of the core, over its own columns.
pub enum Remainder {
    Dense(Vec<Vec<i32>>),
    Sparse(Vec<Sparse>),
}

/// Eliminates among rows with columns under `width` and entries under [`LARGEST_ENTRY`]. A core that has
/// `sparse_from` columns when its rows stop being short is left sparse.
pub fn eliminate(
    rows: Vec<Sparse>,
    width: usize,
    sparse_from: usize,
    control: &Control,
) -> Result<(Eliminated, Remainder)> {
    assert!(rows.iter().flatten().all(|&(_, entry)| i64::from(entry).abs() < LARGEST_ENTRY));
    let mut record = Eliminated::default();
    let rest = sparse::eliminate(rows, width, &mut record, control)?;
    let mut weights = vec![0; width];
    rest.iter().flat_map(|(_, row)| row).for_each(|&(column, _)| weights[column as usize] += 1);
    let core = if weights.iter().filter(|&&weight| weight > 0).count() >= sparse_from.max(1) {
        Remainder::Sparse(renumbered(rest, &weights, &mut record))
    } else {
        Remainder::Dense(vectorised!(control.kernel, dense::eliminate(rest, weights, &mut record, control))?)
    };
    Ok((record, core))
}

/// Heavy columns come first, since they are sure to have pivots. So do short rows: the first regular ones are
/// solved with, and should have a small determinant.
fn renumbered(mut rows: Vec<(u32, Sparse)>, weights: &[i32], record: &mut Eliminated) -> Vec<Sparse> {
    record.columns = (0..weights.len() as u32).filter(|&column| weights[column as usize] > 0).collect();
    record.columns.sort_by_key(|&column| -weights[column as usize]);
    let mut places = vec![0; weights.len()];
    (0..).zip(&record.columns).for_each(|(place, &column)| places[column as usize] = place);
    rows.sort_by_cached_key(|(_, row)| row.iter().map(|&(_, entry)| i64::from(entry).pow(2)).sum::<i64>());
    let mut core = Vec::with_capacity(rows.len());
    for (number, mut row) in rows {
        row.iter_mut().for_each(|(column, _)| *column = places[*column as usize]);
        row.sort_unstable();
        row.shrink_to_fit();
        record.numbers.push(number);
        core.push(row);
    }
    core
}
