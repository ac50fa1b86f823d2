//! Regular rows of a tall matrix, and their inverse modulo a prime. This is the proof of the rank.
//!
//! The transposed matrix is a tableau y = N·u. Stiefel's exchange step solves one row for one unknown and
//! substitutes it in the others. A block of rows is exchanged within itself first, and then substituted in
//! the rest by one product. When every row has had its turn, the tableau holds the inverse.

use super::product::Packed;
use crate::Result;
use crate::arith::lanes::vectorised;
use crate::control::Control;
use crate::relations::modulus::Modulus;

const BLOCK: usize = 48;

/// The inverse of the square matrix A that some rows form.
pub struct Inverse {
    pub modulus: Modulus,
    /// The rows of A, in its order.
    pub rows: Vec<usize>,
    /// Entry (i, j) of the inverse is at [j][i].
    pub transposed: Vec<Vec<f32>>,
}

/// The inverse of the first rows that are regular, or else the columns that depend on earlier ones.
pub fn invert(
    matrix: &[Vec<i32>],
    columns: usize,
    modulus: Modulus,
    control: &Control,
) -> Result<std::result::Result<Inverse, Vec<usize>>> {
    let mut tableau: Vec<Vec<f64>> = (0..columns).map(|j| matrix.iter().map(|row| row[j].into()).collect()).collect();
    let (mut taken, mut pivots) = (vec![false; matrix.len()], Vec::new());
    for first in (0..columns).step_by(BLOCK) {
        control.check()?;
        let (before, rest) = tableau.split_at_mut(first);
        let (block, after) = rest.split_at_mut(BLOCK.min(columns - first));
        let found = vectorised!(control.kernel, exchange(block, &mut taken, modulus));
        if before.len() + after.len() > 0 {
            let packed = Packed::from_fn(block.len(), matrix.len(), |i, j| block[i][j] as f32);
            for others in [before, after] {
                // These rows stay unreduced: each entry gains at most one product for each column.
                let factors: Vec<Vec<f64>> = others.iter_mut().map(|row| take_entries(row, &found, modulus)).collect();
                packed.add_products(&factors, others, control);
            }
        }
        pivots.extend(found);
    }
    let Some(rows) = pivots.iter().copied().collect::<Option<Vec<usize>>>() else {
        return Ok(Err((0..columns).filter(|&j| pivots[j].is_none()).collect()));
    };
    let of_pivots = |row: Vec<f64>| rows.iter().map(|&j| modulus.reduce(row[j]) as f32).collect();
    let transposed = tableau.into_iter().map(of_pivots).collect();
    Ok(Ok(Inverse { modulus, rows, transposed }))
}

/// Clears a row in the columns of some pivots, and returns what stood there.
fn take_entries(row: &mut [f64], pivots: &[Option<usize>], modulus: Modulus) -> Vec<f64> {
    let mut entries = vec![0.0; pivots.len()];
    for (entry, &pivot) in entries.iter_mut().zip(pivots) {
        if let Some(j) = pivot {
            *entry = modulus.reduce(std::mem::take(&mut row[j]));
        }
    }
    entries
}

/// Exchanges each row of a block for the first unknown that is still free, and says which that was.
#[inline(always)]
fn exchange(block: &mut [Vec<f64>], taken: &mut [bool], modulus: Modulus) -> Vec<Option<usize>> {
    let mut pivots = Vec::new();
    for i in 0..block.len() {
        modulus.reduce_all(&mut block[i]);
        let pivot = (0..taken.len()).find(|&j| !taken[j] && block[i][j] != 0.0);
        pivots.push(pivot);
        let Some(j) = pivot else { continue };
        taken[j] = true;
        let mut row = std::mem::take(&mut block[i]);
        let inverse = modulus.inverse(row[j]);
        row[j] = -1.0;
        row.iter_mut().for_each(|entry| *entry = modulus.reduce(-*entry * inverse));
        for other in block.iter_mut().filter(|other| !other.is_empty()) {
            let factor = modulus.reduce(std::mem::take(&mut other[j]));
            other.iter_mut().zip(&row).for_each(|(entry, term)| *entry += factor * term);
        }
        block[i] = row;
    }
    block.iter_mut().for_each(|row| modulus.reduce_all(row));
    pivots
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Matrix;
    use crate::relations::dense::{exact, random_rows};

    #[test]
    fn the_inverse_inverts_and_passes_over_dependent_rows() {
        for n in [1, 2, 47, 49, 300] {
            let mut rows = random_rows(n + 3, n, 65535, n as u64);
            rows.insert(1, rows[0].clone());
            let modulus = Modulus::for_sums_of(rows.len(), 0);
            let inverse = invert(&rows, n, modulus, &Control::default()).unwrap().ok().unwrap();
            assert!(!inverse.rows.contains(&1));
            let a = exact(&inverse.rows.iter().map(|&k| &rows[k]).collect::<Vec<_>>(), n);
            let product = &Matrix::from_fn(n, n, |i, j| (inverse.transposed[j][i] as i64).into()) * &a;
            assert_eq!(product.map(|x| x.residue(modulus.p as u64).into()), Matrix::identity(n));
        }
    }

    #[test]
    fn a_dependent_column_is_named_in_any_block() {
        for (n, column) in [(3, 2), (100, 40), (100, 99)] {
            let mut rows = random_rows(n + 20, n, 9000, 1);
            rows.iter_mut().for_each(|row| row[column] = 3 * row[0] - 2 * row[1]);
            let outcome = invert(&rows, n, Modulus::for_sums_of(rows.len(), 0), &Control::default()).unwrap();
            assert_eq!(outcome.err(), Some(vec![column]));
        }
    }
}
