//! A divisor of [Zᵏ : L], from exact solutions of X·A + C·B = 0.
//!
//! A vector c lies in L if and only if c·C⁻¹·X is integral. So [Zᵏ : L] is |det C| over the index in Zᵏ of the span of
//! the columns of C and X. A few combinations of those columns span a sublattice, whose index is a multiple of that.

use crate::arith::{Hermite, Int, Matrix, Random};

/// Each combination has an even chance to mend an index of 2, so more than this many are not worth a try.
const MOST_COMBINATIONS: usize = 48;

/// Each row of `kernel` has X in its first n columns, then C. The result is 0 if C is singular.
pub fn index(kernel: &Matrix, n: usize) -> Int {
    let k = kernel.rows();
    if k == 0 {
        return Int::ONE;
    }
    let determinant = Matrix::from_fn(k, k, |i, j| kernel[i][n + j].clone()).determinant().abs();
    if determinant.is_zero() {
        return determinant;
    }
    let mut random = Random::new(2);
    let mut combination = || {
        let factors: Vec<Int> = (0..n).map(|_| random.below(1 << 10).into()).collect();
        let mut sums = vec![Int::ZERO; k];
        for (sum, row) in sums.iter_mut().zip(kernel.iter()) {
            factors.iter().zip(row).for_each(|(factor, entry)| sum.add_mul(factor, entry));
        }
        sums
    };
    // The span holds Zᵏ times any determinant of its members. The gcd of two is small, which makes the rest cheap.
    let first = combination();
    let other = Matrix::from_fn(k, k, |i, j| if j == 0 { first[i].clone() } else { kernel[i][n + j].clone() });
    let mut span = Hermite::new(k, &determinant.gcd(&other.determinant()));
    (0..k).for_each(|j| span.insert(kernel.column(n + j)));
    span.insert(first);
    for _ in 0..MOST_COMBINATIONS + k {
        if span.index().is_one() {
            break;
        }
        span.insert(combination());
    }
    determinant.div_exact(&span.index())
}
