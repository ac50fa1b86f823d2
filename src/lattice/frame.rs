//! A float basis with a certified error, and enumeration that cannot miss a vector.
//!
//! Write V for the floats, V* for the true basis, lₖ for the length of row k and u = 2^-53.
//! The derivations are in docs/proof.md, "Frames".

use super::{combination, dimension, dot, zigzag};

/// The unit roundoff u.
pub const ROUNDOFF: f64 = f64::EPSILON / 2.0;
/// The most by which |x·V − x·V*| may exceed 0, relative to |x·V*|, for any real x.
pub const ERROR_BUDGET: f64 = 1.0 / (1 << 18) as f64;
/// The relative error of any squared length computed in a frame: twice the budget, for squaring,
/// and one more budget for the rounding in the frame itself, with one to spare.
pub const TOLERANCE: f64 = 4.0 * ERROR_BUDGET;

/// A well-conditioned basis and its Gram–Schmidt data.
#[derive(Clone)]
pub struct Frame<const D: usize> {
    d: usize,
    pub rows: [[f64; D]; D],
    /// lₖ.
    pub length: [f64; D],
    /// zₖ, with |xₖ| ≤ zₖ·|x·V| for every x, up to a factor 1 + TOLERANCE.
    pub reach: [f64; D],
    mu: [[f64; D]; D],
    norm: [f64; D],
}

impl<const D: usize> Frame<D> {
    /// Refuses a basis so far from orthogonal that rounding could exceed its share of the tolerance.
    pub fn new(d: usize, rows: [[f64; D]; D]) -> Option<Self> {
        let d = dimension::<D>(d);
        let mut frame = Frame { d, rows, length: [0.0; D], reach: [0.0; D], mu: [[0.0; D]; D], norm: [0.0; D] };
        let mut inverse = [0.0; D];
        let mut regular = true;
        for k in 0..d {
            let square = dot(&rows[k], &rows[k]);
            let mut scaled = [0.0; D];
            let mut norm = square;
            for j in 0..k {
                scaled[j] = (0..j).fold(dot(&rows[k], &rows[j]), |sum, i| sum - scaled[i] * frame.mu[j][i]);
                frame.mu[k][j] = scaled[j] * inverse[j];
                norm -= scaled[j] * frame.mu[k][j];
            }
            // Between these limits nothing that matters underflows or overflows.
            regular &= (norm > 1e-20) & (square < 1e280);
            (frame.length[k], frame.norm[k], inverse[k]) = (square.sqrt(), norm, 1.0 / norm);
        }
        // xⱼ = yⱼ − Σ μₖⱼxₖ, and the Gram–Schmidt coordinate yⱼ is at most |x·V| / |b*ⱼ|.
        for j in (0..d).rev() {
            frame.reach[j] = (j + 1..d).fold(inverse[j].sqrt(), |sum, k| sum + frame.mu[k][j].abs() * frame.reach[k]);
        }
        if D > 8 {
            frame.tighten_reach(&inverse);
        }
        let condition = (0..d).rev().fold(0.0, |sum, j| sum + frame.reach[j] * frame.length[j]);
        // With κ = Σ zⱼlⱼ, a squared length is off by at most 8(d + 2)·u·κ². A NaN fails the test.
        (regular && 8.0 * (d + 2) as f64 * ROUNDOFF * condition * condition <= ERROR_BUDGET).then_some(frame)
    }

    /// The recurrence for zⱼ ignores all cancellation, which costs a factor exponential in d. With L = (μₖⱼ),
    /// y = xL and N the computed inverse of L, we have x = yN + x(1 − LN). Cauchy's inequality bounds the first
    /// term. An entry of 1 − LN is at most du·Σᵢ|μₖᵢ||Nᵢⱼ|, and Σₖ|μₖᵢ||xₖ| is at most twice the old zᵢ.
    fn tighten_reach(&mut self, inverse_norm: &[f64; D]) {
        let (d, rough) = (self.d, self.reach);
        for j in 0..d {
            let mut column = [0.0; D];
            column[j] = 1.0;
            let (mut square, mut rounding) = (inverse_norm[j], rough[j]);
            for k in j + 1..d {
                column[k] = (j..k).fold(0.0, |sum, i| sum - self.mu[k][i] * column[i]);
                square += column[k] * column[k] * inverse_norm[k];
                rounding += column[k].abs() * rough[k];
            }
            self.reach[j] = square.sqrt() + 2.0 * d as f64 * ROUNDOFF * rounding;
        }
    }

    #[inline(always)]
    pub fn dimension(&self) -> usize {
        dimension::<D>(self.d)
    }

    /// A bound for |x·Δ| / |x·V*|, given a bound for the length of each row of Δ.
    #[inline(always)]
    pub fn relative_error(&self, row_error: impl Fn(usize) -> f64) -> f64 {
        1.01 * (0..self.dimension()).map(|k| self.reach[k] * row_error(k)).sum::<f64>()
    }

    #[inline(always)]
    pub fn vector(&self, x: &[i64; D]) -> [f64; D] {
        combination(self.dimension(), x, &self.rows)
    }

    /// Visits one of ±x for every non-zero integer x whose computed squared length is at most
    /// `bound`. The visitor gets that length and returns the bound from then on.
    /// Returns false, having visited nothing, if coordinates could pass 2^30.
    #[inline(always)]
    #[must_use]
    pub fn enumerate(&self, mut bound: f64, mut visit: impl FnMut(&[i64; D], f64) -> f64) -> bool {
        let d = self.dimension();
        if !self.reach[..d].iter().all(|z| z * z * bound < 1e18) {
            return false;
        }
        let mut x = [0.0; D];
        let mut centre = [0.0; D];
        let mut step = [0.0f64; D];
        let mut above = [0.0; D];
        let (mut level, mut top) = (0, 0);
        x[0] = 1.0;
        loop {
            let y = x[level] - centre[level];
            let length = above[level] + y * y * self.norm[level];
            if length > bound {
                // Values are tried in order of their distance from the centre, so the rest are longer.
                level += 1;
                if level >= d {
                    return true;
                }
            } else if level == 0 {
                bound = visit(&std::array::from_fn(|i| x[i] as i64), length);
            } else {
                level -= 1;
                above[level] = length;
                centre[level] = (level + 1..d).fold(0.0, |sum, k| sum - x[k] * self.mu[k][level]);
                (x[level], step[level]) = zigzag::start(centre[level]);
                continue;
            }
            zigzag::advance(&mut x[level], &mut step[level], level, &mut top);
        }
    }

    /// A vector of least computed length, so (1 + 3·TOLERANCE)-shortest in the true lattice.
    pub fn shortest(&self) -> Option<[i64; D]> {
        let mut best = None;
        let complete = self.enumerate(self.norm[0], |x, length| {
            best = Some(*x);
            length
        });
        best.filter(|_| complete)
    }

    /// Visits every vector that `shortest` could return in any frame of this lattice.
    #[must_use]
    pub fn nearly_shortest(&self, visit: &mut dyn FnMut(&[i64; D])) -> bool {
        let Some(vector) = self.shortest().map(|x| self.vector(&x)) else { return false };
        let bound = dot(&vector, &vector) * (1.0 + 6.0 * TOLERANCE);
        self.enumerate(bound, |x, _| {
            visit(x);
            bound
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;
    use crate::lattice::{Transformation, lll};

    #[test]
    fn enumeration_agrees_with_exact_brute_force() {
        let mut random = Random::new(5);
        for _ in 0..300 {
            let mut rows: [[f64; 3]; 3] =
                std::array::from_fn(|_| std::array::from_fn(|_| random.below(41) as f64 - 20.0));
            lll(3, &mut rows, 0.9, &mut Transformation::<3>::identity());
            let Some(frame) = Frame::new(3, rows) else { continue };
            // Integer rows make the brute force exact; the half keeps ties off the boundary.
            let square = |x: &[i64; 3]| dot(&frame.vector(x), &frame.vector(x));
            let bound = 7.0 * square(&[1, 0, 0]) + 0.5;
            let mut found = Vec::new();
            assert!(frame.enumerate(bound, |x, _| {
                found.extend([*x, x.map(|c| -c)]);
                bound
            }));
            found.sort_unstable();
            let all = (0..17i64.pow(3)).map(|k| [k / 289 - 8, k / 17 % 17 - 8, k % 17 - 8]);
            let wanted: Vec<_> = all.filter(|x| *x != [0; 3] && square(x) <= bound).collect();
            assert_eq!(found, wanted);
            let least = wanted.iter().map(square).fold(f64::MAX, f64::min);
            assert_eq!(square(&frame.shortest().unwrap()), least);
            assert!(wanted.iter().all(|x| (0..3).all(|k| x[k].abs() as f64 <= frame.reach[k] * square(x).sqrt() * (1.0 + TOLERANCE))));
        }
    }

    #[test]
    fn a_vector_that_another_frame_could_take_as_shortest_is_nearly_shortest() {
        let count = |excess: f64| {
            let mut count = 0;
            assert!(
                Frame::new(2, [[1.0, 0.0], [0.0, (1.0 + excess).sqrt()]]).unwrap().nearly_shortest(&mut |_| count += 1)
            );
            count
        };
        assert_eq!((count(4.5 * TOLERANCE), count(0.01)), (2, 1));
    }

    /// The least possible zⱼ is the length of the j-th dual vector.
    #[test]
    fn in_high_dimension_the_reach_is_that_of_the_dual_basis() {
        use crate::arith::{Int, Matrix};
        let mut random = Random::new(43);
        let mut basis = Matrix::from_fn(48, 48, |_, _| Int::from(random.below(2001) as i64 - 1000));
        crate::lattice::reduce(&mut basis);
        let entry = |k: usize, i: usize| if k.max(i) < 48 { basis[k][i].to_f64() } else { 0.0 };
        let frame = Frame::<64>::new(48, std::array::from_fn(|k| std::array::from_fn(|i| entry(k, i)))).unwrap();
        let (inverse, denominator) = basis.inverse();
        for j in 0..48 {
            let dual =
                inverse.column(j).iter().map(|c| (c.to_f64() / denominator.to_f64()).powi(2)).sum::<f64>().sqrt();
            assert!((1.0 - 1e-9..1.001).contains(&(frame.reach[j] / dual)));
        }
    }

    #[test]
    fn an_ill_conditioned_basis_is_refused() {
        assert!(Frame::new(2, [[1.0, 0.0], [1e3, 1.0]]).is_some());
        assert!(Frame::new(2, [[1.0, 0.0], [1e5, 1.0]]).is_none());
        assert!(Frame::new(2, [[1.0, 0.0], [f64::NAN, 1.0]]).is_none());
        assert!(Frame::new(2, [[1.0, 0.0], [0.0, 1e100]]).is_some());
    }

    #[test]
    fn a_hopeless_enumeration_is_refused() {
        let frame = Frame::new(2, [[1e-3, 0.0], [0.0, 1.0]]).unwrap();
        assert_eq!([0.9e12, 1.1e12].map(|bound| frame.enumerate(bound, |_, _| 0.0)), [true, false]);
    }
}
