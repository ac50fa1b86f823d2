//! The key of a vector ν: ±N(ν)·[O : Z[θ]] modulo 2^64, which units do not change.
//!
//! It is the determinant of ν, θν, …, θ^(d−1)ν in any basis of O, so a walker gets it from the
//! action of θ alone. All arithmetic here is modulo 2^64 by design.

use crate::arith::Int;
use crate::arith::word::inverse_mod_word;
use crate::field::Field;
use crate::lattice::dimension;

/// Each factor 2 in the index of θ costs a bit of the key; past this many, keys are norms alone and
/// only exact sites can compute them.
const MOST_LOST_BITS: u32 = 24;

fn unsigned(key: u64) -> u64 {
    key.min(key.wrapping_neg())
}

pub fn walkers_have_keys(field: &Field) -> bool {
    field.generator.index.low_bits().trailing_zeros() <= MOST_LOST_BITS
}

pub fn key_of_norm(field: &Field, norm: &Int) -> u64 {
    let index = if walkers_have_keys(field) { field.generator.index.low_bits() as u64 } else { 1 };
    unsigned((norm.low_bits() as u64).wrapping_mul(index))
}

#[inline(always)]
pub fn key_of_vector<const D: usize>(d: usize, x: &[i64; D], action: &[[i64; D]; D]) -> u64 {
    let d = dimension::<D>(d);
    let mut rows = [[0i64; D]; D];
    rows[0] = *x;
    for k in 1..d {
        for j in 0..d {
            let factor = rows[k - 1][j];
            (0..d).for_each(|i| rows[k][i] = rows[k][i].wrapping_add(factor.wrapping_mul(action[j][i])));
        }
    }
    unsigned(determinant_up_to_sign(d, rows) as u64)
}

#[inline(always)]
fn determinant_up_to_sign<const D: usize>(d: usize, mut a: [[i64; D]; D]) -> i64 {
    // Eliminate down to four rows. The pivot with the fewest factors 2 divides its whole column.
    let mut product = 1i64;
    for size in (5..=d).rev() {
        let last = size - 1;
        let best = (0..size).min_by_key(|&k| a[k][last].trailing_zeros()).unwrap_or(last);
        a.swap(best, last);
        let (pivot, twos) = (a[last], a[last][last].trailing_zeros());
        if twos == 64 {
            return 0;
        }
        let inverse = inverse_mod_word((pivot[last] >> twos) as u64) as i64;
        for row in &mut a[..last] {
            let factor = (row[last] >> twos).wrapping_mul(inverse);
            (0..last).for_each(|i| row[i] = row[i].wrapping_sub(factor.wrapping_mul(pivot[i])));
        }
        product = product.wrapping_mul(pivot[last]);
    }
    let minor = |k: usize, i: usize, j: usize| {
        a[k][i].wrapping_mul(a[k + 1][j]).wrapping_sub(a[k][j].wrapping_mul(a[k + 1][i]))
    };
    let add = |sum: i64, (x, y): (i64, i64)| sum.wrapping_add(x.wrapping_mul(y));
    product.wrapping_mul(match d {
        2 => minor(0, 0, 1),
        3 => [(0, 1, 2), (1, 2, 0), (2, 0, 1)].into_iter().map(|(i, j, k)| (a[2][i], minor(0, j, k))).fold(0, add),
        _ => {
            let pairs = [(0, 1, 2, 3), (0, 2, 3, 1), (0, 3, 1, 2), (1, 2, 0, 3), (1, 3, 2, 0), (2, 3, 0, 1)];
            pairs.into_iter().map(|(i, j, k, l)| (minor(0, i, j), minor(2, k, l))).fold(0, add)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::{Matrix, Random};

    #[test]
    fn the_wrapping_determinant_is_the_exact_one_reduced() {
        let mut random = Random::new(7);
        for round in 0..600 {
            let d = 2 + round % 11;
            let a: [[i64; 16]; 16] =
                std::array::from_fn(|_| std::array::from_fn(|_| (random.word() << random.below(6)) as i64));
            let exact = Matrix::from_fn(d, d, |i, j| Int::from(a[i][j])).determinant();
            assert_eq!(unsigned(determinant_up_to_sign(d, a) as u64), unsigned(exact.low_bits() as u64));
        }
    }
}
