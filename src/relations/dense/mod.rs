//! Linear algebra on a small, dense core, whose entries are small integers. All of it runs on one product of float
//! matrices: exactly where the sums stay under 2^53, and with an error bound where they do not.

mod group;
mod inverse;
mod product;
mod solver;
mod volume;

pub use group::DenseCore;
use inverse::{Inverse, invert};
use solver::Solver;
use volume::determinant_bound;

/// The most rows of a core. With entries under 2^16 and digits under 2^22, its sums are then exact.
pub const MOST_ROWS: usize = 1 << 14;

#[cfg(test)]
pub(super) fn random_rows(rows: usize, columns: usize, size: u64, seed: u64) -> Vec<Vec<i32>> {
    let mut random = crate::arith::Random::new(seed);
    (0..rows).map(|_| (0..columns).map(|_| random.below(2 * size + 1) as i32 - size as i32).collect()).collect()
}

/// The same rows, for FLINT.
pub fn exact<Row: AsRef<[i32]>>(rows: &[Row], columns: usize) -> crate::arith::Matrix {
    crate::arith::Matrix::from_fn(rows.len(), columns, |i, j| rows[i].as_ref()[j].into())
}
