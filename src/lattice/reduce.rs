//! LLL for integer matrices of any size, Lehmer's way: reduce the leading bits in floats, apply the
//! transformation exactly, and repeat. In low dimension this is several times faster than FLINT's
//! LLL, which takes over whenever floats do not suffice.

use super::{Transformation, lll};
use crate::arith::{Int, Matrix};

/// Bits of each row that one pass sees.
const VISIBLE: i64 = 40;

/// LLL-reduces independent rows in place and returns the unimodular transformation.
pub fn reduce(basis: &mut Matrix) -> Matrix {
    let pass = match (basis.rows(), basis.rows() + basis.columns()) {
        (..=2, ..=4) => pass::<2, 4>,
        (..=3, ..=6) => pass::<3, 6>,
        (..=4, ..=8) => pass::<4, 8>,
        (..=6, ..=12) => pass::<6, 12>,
        (..=8, ..=18) => pass::<8, 18>,
        (..=12, ..=28) => pass::<12, 28>,
        (..=24, ..=56) => pass::<24, 56>,
        _ => return basis.lll(),
    };
    let mut total: Option<Matrix> = None;
    for _ in 0..8 + basis.bits() / 4 {
        let Some((step, settled)) = pass(basis) else { break };
        *basis = &step * basis;
        let product = match total {
            Some(total) => &step * &total,
            None => step,
        };
        if settled {
            return product;
        }
        total = Some(product);
    }
    let last = basis.lll();
    total.map(|total| &last * &total).unwrap_or(last)
}

/// One pass, and whether it saw enough bits to have finished the reduction.
fn pass<const R: usize, const C: usize>(basis: &Matrix) -> Option<(Matrix, bool)> {
    let (count, width, top) = (basis.rows(), basis.columns(), basis.bits() as i64);
    let mut v = [[0.0; C]; R];
    for (k, row) in basis.iter().enumerate() {
        let bits = row.iter().map(Int::bits).max()? as i64;
        if top - bits > 400 {
            return None;
        }
        (0..width).for_each(|i| v[k][i] = row[i].scaled(-top));
        // A column for each row stands for its unseen bits, so no row can shrink into the noise.
        v[k][width + k] = Int::ONE.scaled(bits - top - VISIBLE);
    }
    let mut step = Transformation::<R>::identity();
    if !lll(count, &mut v, 0.98, &mut step) {
        return None;
    }
    let squares = |part: &[f64]| part.iter().map(|x| x * x).sum::<f64>();
    let settled = v[..count].iter().all(|row| squares(&row[width..]) < 1e-6 * squares(&row[..width]));
    Some((Matrix::from_fn(count, count, |i, j| Int::from(step.rows[i][j])), settled))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;

    fn defect(basis: &Matrix) -> f64 {
        let gram = basis * &basis.transpose();
        (0..gram.rows()).map(|i| gram[i][i].ln()).sum::<f64>() - gram.determinant().ln()
    }

    #[test]
    fn reduces_knapsacks_and_skewed_lattices_as_well_as_flint() {
        let mut random = Random::new(4);
        for round in 0..120u64 {
            let d = 2 + round as usize % 9;
            let mut wide = |bits: u64| {
                &(0..bits / 64 + 1).fold(Int::ONE, |n, _| &(&n << 64) + &Int::from(random.word())) >> (64 - bits % 64)
            };
            let skew = if round % 3 == 0 { 5 * round } else { 0 };
            let start = Matrix::from_fn(d, d, |i, j| match j {
                0 => wide(20 + 4 * round),
                _ if i == j => &Int::ONE << (skew * (j as u64 % 2)),
                _ => Int::ZERO,
            });
            let (mut ours, mut theirs) = (start.clone(), start.clone());
            let transformation = reduce(&mut ours);
            theirs.lll();
            assert_eq!(&transformation * &start, ours);
            assert!(transformation.determinant().abs().is_one());
            assert!(defect(&ours) < defect(&theirs) + 0.3 * d as f64, "round {round}");
        }
    }
}
