//! A dense system that can be lifted.

use super::Inverse;
use super::product::Packed;
use crate::Result;
use crate::arith::lanes::vectorised;
use crate::control::Control;
use crate::relations::lifting::System;
use crate::relations::modulus::Modulus;

/// M, negated, and the inverse of its first n rows.
pub struct Solver {
    modulus: Modulus,
    size: usize,
    height: usize,
    matrix: Packed<f32>,
    inverse: Packed<f32>,
}

impl Solver {
    /// For z·M = v. `rows` has the rows of the inverse first, in its order.
    pub fn left(rows: &[&[i32]], inverse: &Inverse) -> Solver {
        let size = inverse.rows.len();
        Solver {
            modulus: inverse.modulus,
            size,
            height: rows.len(),
            matrix: Packed::from_fn(rows.len(), size, |i, j| -rows[i][j] as f32),
            inverse: Packed::from_fn(size, size, |i, j| inverse.transposed[j][i]),
        }
    }

    /// For A·y = v, with y and v written as rows.
    pub fn right(rows: &[&[i32]], inverse: &Inverse) -> Solver {
        let size = inverse.rows.len();
        Solver {
            modulus: inverse.modulus,
            size,
            height: size,
            matrix: Packed::from_fn(size, size, |i, j| -rows[j][i] as f32),
            inverse: Packed::from_fn(size, size, |i, j| inverse.transposed[i][j]),
        }
    }
}

impl System for Solver {
    fn modulus(&self) -> Modulus {
        self.modulus
    }

    fn size(&self) -> usize {
        self.size
    }

    fn solve(&self, sides: &[Vec<f64>], control: &Control) -> Result<Vec<Vec<f64>>> {
        let reduce = |rows: &mut [Vec<f64>]| {
            rows.iter_mut().for_each(|row| vectorised!(control.kernel, self.modulus.reduce_all(row)));
        };
        let (mut reduced, mut digits) = (sides.to_vec(), vec![vec![0.0; self.size]; sides.len()]);
        reduce(&mut reduced);
        self.inverse.add_products(&reduced, &mut digits, control);
        reduce(&mut digits);
        Ok(digits)
    }

    fn subtract(&self, digits: &[Vec<f64>], residuals: &mut [Vec<f64>], control: &Control) -> Result<()> {
        let mut padded = digits.to_vec();
        padded.iter_mut().for_each(|row| row.resize(self.height, 0.0));
        self.matrix.add_products(&padded, residuals, control);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::{Int, Matrix};
    use crate::relations::dense::{exact, invert, random_rows};

    #[test]
    fn solutions_on_both_sides_are_exact() {
        let control = Control::default();
        for (n, size) in [(1, 7), (3, 2), (20, 65535), (70, 40)] {
            let rows = random_rows(n + 4, n, size, 5 + n as u64);
            let inverse = invert(&rows, n, Modulus::for_sums_of(n + 4, 0), &control).unwrap().ok().unwrap();
            let others = (0..n + 4).filter(|k| !inverse.rows.contains(k));
            let ordered: Vec<&[i32]> = inverse.rows.iter().copied().chain(others).map(|k| &rows[k][..]).collect();
            let (a, sides) = (exact(&ordered[..n], n), random_rows(5, n, 1000, 6));
            let floats: Vec<Vec<f64>> = sides.iter().map(|row| row.iter().map(|&x| x.into()).collect()).collect();
            // Too few bits for the determinant must only cost time.
            for bits in [0, a.determinant().bits()] {
                let (y, denominator) = Solver::right(&ordered, &inverse).rational(&floats, bits, &control).unwrap();
                assert_eq!(&y * &a.transpose(), exact(&sides, n).map(|v| v * &denominator));
            }
            let z = exact(&random_rows(3, n + 4, 1 << 30, 7), n + 4).map(|x| x.pow(7));
            let part = |from: usize, count: usize| Matrix::from_fn(3, count, |i, j| z[i][from + j].clone());
            let (solver, mut target) = (Solver::left(&ordered, &inverse), &z * &exact(&ordered, n));
            assert_eq!(solver.integral(&target, &part(n, 4), 20 * n as u64, &control).unwrap(), Some(z.clone()));
            target[0][0] += &Int::ONE;
            let is_integral = target.over(&a).1.is_one();
            assert!(is_integral || solver.integral(&target, &part(n, 4), 20 * n as u64, &control).unwrap().is_none());
        }
    }

    #[test]
    fn a_wrong_inverse_gives_no_solution() {
        let (rows, control) = (random_rows(3, 3, 100, 8), Control::default());
        let mut inverse = invert(&rows, 3, Modulus::for_sums_of(3, 0), &control).unwrap().ok().unwrap();
        inverse.transposed[0][0] += 1.0;
        let solver = Solver::right(&inverse.rows.iter().map(|&k| &rows[k][..]).collect::<Vec<_>>(), &inverse);
        assert!(solver.step(&mut [vec![1.0; 3]], &control).is_err());
    }
}
