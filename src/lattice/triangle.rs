//! Reduction and enumeration in floats, in any dimension. Untrusted, like all reduction.
//!
//! The basis is kept as a lower triangular matrix, its coordinates on its own Gram–Schmidt directions.
//! An exchange of two rows is then one rotation of two columns, and no scalar product is ever recomputed.

use super::zigzag;
use crate::arith::lanes::{Kernel, nearest, vectorised};
use crate::arith::{Int, Matrix};
use std::ops::Range;

/// Rows are padded to whole vectors of this many floats.
const LANES: usize = 8;
type Lanes = [f64; LANES];

/// Lovász's constant.
const DELTA: f64 = 0.99;
/// A component under this share of a row's height is left alone: floats cannot remove it.
const NEGLIGIBLE: f64 = 1.0 / (1u64 << 30) as f64;
/// The transformation's entries stay under this, so that floats hold them exactly.
const LARGEST_ENTRY: f64 = (1u64 << 52) as f64;

/// A basis, and the transformation that led to it from the given one.
pub struct Triangle {
    rows: Vec<Vec<Lanes>>,
    change: Vec<Vec<Lanes>>,
    /// For each row of `change`, a bound for its entries.
    bounds: Vec<f64>,
}

fn padded(row: &[f64]) -> Vec<Lanes> {
    let mut out = vec![[0.0; LANES]; row.len().div_ceil(LANES)];
    out.as_flattened_mut()[..row.len()].copy_from_slice(row);
    out
}

#[inline(always)]
fn dot(a: &[Lanes], b: &[Lanes]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        (0..LANES).for_each(|i| sums[i] += a[i] * b[i]);
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

/// row −= factor · other, over the length of the shorter.
#[inline(always)]
fn subtract(row: &mut [Lanes], factor: f64, other: &[Lanes]) {
    for (a, b) in row.iter_mut().zip(other) {
        *a = std::array::from_fn(|i| a[i] - factor * b[i]);
    }
}

fn largest(row: &[Lanes]) -> f64 {
    row.as_flattened().iter().fold(0.0, |most, x| most.max(x.abs()))
}

/// The Gram–Schmidt directions of some rows, and the rows' coordinates on them.
pub(super) struct Directions {
    directions: Vec<Vec<Lanes>>,
    coordinates: Vec<Vec<Lanes>>,
}

impl Directions {
    /// None if the rows are dependent in floats.
    pub fn of(rows: &[Vec<f64>]) -> Option<Directions> {
        let mut all = Directions { directions: Vec::new(), coordinates: Vec::new() };
        for (k, row) in rows.iter().enumerate() {
            let (mut coordinates, mut rest) = all.resolve(row);
            let height = dot(&rest, &rest).sqrt();
            if !height.is_normal() {
                return None;
            }
            rest.as_flattened_mut().iter_mut().for_each(|x| *x /= height);
            coordinates.resize(rows.len(), 0.0);
            coordinates[k] = height;
            all.directions.push(rest);
            all.coordinates.push(padded(&coordinates));
        }
        Some(all)
    }

    /// A vector's coordinates, and what is left of it.
    fn resolve(&self, vector: &[f64]) -> (Vec<f64>, Vec<Lanes>) {
        let (mut coordinates, mut rest) = (Vec::with_capacity(vector.len()), padded(vector));
        vectorised!(Kernel::Auto, {
            for direction in &self.directions {
                let coordinate = dot(&rest, direction);
                subtract(&mut rest, coordinate, direction);
                coordinates.push(coordinate);
            }
        });
        (coordinates, rest)
    }

    /// Babai's nearest plane: the coordinates of a lattice vector near the target.
    pub fn nearest_plane(&self, target: &[f64]) -> Vec<f64> {
        let mut rest = padded(&self.resolve(target).0);
        let mut x = vec![0.0; self.coordinates.len()];
        for (k, row) in self.coordinates.iter().enumerate().rev() {
            x[k] = (rest.as_flattened()[k] / row.as_flattened()[k]).round();
            subtract(&mut rest, x[k], row);
        }
        x
    }
}

impl Triangle {
    /// None if the rows are dependent in floats.
    pub fn of(rows: &[Vec<f64>]) -> Option<Triangle> {
        let n = rows.len();
        let unit = |k: usize| padded(&(0..n).map(|j| f64::from(j == k)).collect::<Vec<_>>());
        Some(Triangle {
            rows: Directions::of(rows)?.coordinates,
            change: (0..n).map(unit).collect(),
            bounds: vec![1.0; n],
        })
    }

    pub fn dimension(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    fn entry(&self, k: usize, j: usize) -> f64 {
        self.rows[k][j / LANES][j % LANES]
    }

    /// The length of the k-th Gram–Schmidt vector.
    #[inline(always)]
    pub fn height(&self, k: usize) -> f64 {
        self.entry(k, k).abs()
    }

    pub fn squared_length(&self, k: usize) -> f64 {
        dot(&self.rows[k], &self.rows[k])
    }

    /// Row k in the given basis: exact integers.
    pub fn coordinates(&self, k: usize) -> &[f64] {
        &self.change[k].as_flattened()[..self.dimension()]
    }

    /// The unimodular matrix that takes the given basis to this one.
    pub fn change(&self) -> Matrix {
        Matrix::from_fn(self.dimension(), self.dimension(), |k, j| Int::from(self.coordinates(k)[j] as i64))
    }

    /// Row k loses q times an earlier row j, for an integer q. False, with no change, if that might round.
    #[inline(always)]
    fn subtract(&mut self, k: usize, j: usize, q: f64) -> bool {
        let fits = |bounds: &[f64]| bounds[k] + q.abs() * bounds[j] < LARGEST_ENTRY;
        if !fits(&self.bounds) {
            (self.bounds[k], self.bounds[j]) = (largest(&self.change[k]), largest(&self.change[j]));
            if !fits(&self.bounds) {
                return false;
            }
        }
        self.bounds[k] += q.abs() * self.bounds[j];
        let (before, after) = self.rows.split_at_mut(k);
        subtract(&mut after[0], q, &before[j][..=j / LANES]);
        let (before, after) = self.change.split_at_mut(k);
        subtract(&mut after[0], q, &before[j]);
        true
    }

    /// Rows k − 1 and k change places.
    #[inline(always)]
    fn swap(&mut self, k: usize) {
        let (a, b) = (self.entry(k, k - 1), self.entry(k, k));
        let scale = 1.0 / (a * a + b * b).sqrt();
        let (cosine, sine) = (a * scale, b * scale);
        self.rows.swap(k - 1, k);
        self.change.swap(k - 1, k);
        self.bounds.swap(k - 1, k);
        for row in &mut self.rows[k - 1..] {
            let pair = &mut row.as_flattened_mut()[k - 1..=k];
            (pair[0], pair[1]) = (cosine * pair[0] + sine * pair[1], sine * pair[0] - cosine * pair[1]);
        }
        self.rows[k - 1].as_flattened_mut()[k] = 0.0;
    }

    /// Shortens row k by the earlier rows.
    #[inline(always)]
    fn size_reduce(&mut self, k: usize) -> bool {
        let floor = NEGLIGIBLE * self.height(k);
        for j in (0..k).rev() {
            let component = self.entry(k, j);
            if component.abs() > (0.51 * self.height(j)).max(floor)
                && !self.subtract(k, j, nearest(component / self.entry(j, j)))
            {
                return false;
            }
        }
        true
    }

    /// LLL. Returns false if it gave up on the way.
    pub fn reduce(&mut self) -> bool {
        self.reduce_rows(1..self.dimension())
    }

    /// LLL on the rows up to the end of the range, of which those before its start are reduced already.
    fn reduce_rows(&mut self, range: Range<usize>) -> bool {
        vectorised!(Kernel::Auto, {
            let mut k = range.start.max(1);
            for _ in 0..2000 + 4000 * range.end * range.end {
                if k >= range.end {
                    return true;
                }
                if !self.size_reduce(k) {
                    return false;
                }
                let projected = self.entry(k, k - 1).powi(2) + self.entry(k, k).powi(2);
                if projected < DELTA * self.height(k - 1).powi(2) {
                    self.swap(k);
                    k = (k - 1).max(1);
                } else {
                    k += 1;
                }
            }
            false
        })
    }

    /// One tour of Schnorr and Euchner's block reduction. Returns whether it improved the basis.
    pub fn tour(&mut self, block: usize) -> bool {
        /// Nodes for one block; the tour takes what was found by then.
        const NODES: u64 = 1 << 18;
        let (n, mut improved) = (self.dimension(), false);
        for start in 0..n.saturating_sub(1) {
            let (end, mut best) = (n.min(start + block), None);
            if !self.reduce_rows(start..end) {
                return false;
            }
            self.enumerate(start..end, DELTA * self.height(start).powi(2), &mut { NODES }, |x, length| {
                best = Some(x.to_vec());
                length
            });
            if let Some(x) = best {
                improved = true;
                if !self.insert(start, x) || !self.reduce_rows(start..end) {
                    return false;
                }
            }
        }
        improved
    }

    /// Makes a primitive combination of the rows from `start` on the first of them, by Euclid's algorithm.
    fn insert(&mut self, start: usize, mut x: Vec<f64>) -> bool {
        for i in (1..x.len()).rev() {
            while x[i] != 0.0 {
                let quotient = nearest(x[i - 1] / x[i]);
                if !self.subtract(start + i, start + i - 1, -quotient) {
                    return false;
                }
                (x[i - 1], x[i]) = (x[i], x[i - 1] - quotient * x[i]);
                self.swap(start + i);
            }
        }
        true
    }

    /// Visits one of ±x for the combinations of these rows whose squared length, away from the earlier rows, is at
    /// most `bound`. The visitor gets that length and returns the bound from then on. False if the nodes run out.
    pub fn enumerate(
        &self,
        range: Range<usize>,
        mut bound: f64,
        nodes: &mut u64,
        mut visit: impl FnMut(&[f64], f64) -> f64,
    ) -> bool {
        let (start, n) = (range.start, range.len());
        let norm: Vec<f64> = range.clone().map(|k| self.height(k).powi(2)).collect();
        let column = |j: usize| range.clone().map(|k| self.entry(k, j) / self.entry(j, j)).collect();
        let mu: Vec<Vec<f64>> = (start..range.end).map(column).collect();
        // sums[j][k] is −Σ_(i≥k) xᵢμᵢⱼ. In row j only the entries up to stale[j + 1] can be out of date.
        let (mut sums, mut stale) = (vec![vec![0.0; n + 1]; n], vec![0; n + 1]);
        let (mut x, mut centre, mut step, mut above) = (vec![0.0f64; n], vec![0.0; n], vec![0.0f64; n], vec![0.0; n]);
        let (mut level, mut top) = (0, 0);
        x[0] = 1.0;
        while *nodes > 0 {
            *nodes -= 1;
            let length = above[level] + (x[level] - centre[level]).powi(2) * norm[level];
            if length > bound {
                level += 1;
                if level == n {
                    return true;
                }
            } else if level == 0 {
                bound = visit(&x, length);
            } else {
                let from = stale[level].max(level);
                (stale[level - 1], stale[level]) = (stale[level - 1].max(from), 0);
                level -= 1;
                let (sums, mu) = (&mut sums[level], &mu[level]);
                for k in (level + 1..=from).rev() {
                    sums[k] = sums[k + 1] - x[k] * mu[k];
                }
                (above[level], centre[level]) = (length, sums[level + 1]);
                (x[level], step[level]) = zigzag::start(centre[level]);
                continue;
            }
            zigzag::advance(&mut x[level], &mut step[level], level, &mut top);
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;
    use crate::lattice::Approximation;

    #[test]
    fn reduction_keeps_the_lattice_and_enumeration_agrees_with_a_frame() {
        let mut random = Random::new(42);
        for n in [2, 3, 7, 9, 17, 26] {
            let given = Matrix::from_fn(n, n, |_, _| Int::from(random.below(2001) as i64 - 1000));
            let floats =
                |basis: &Matrix| basis.iter().map(|row| row.iter().map(Int::to_f64).collect()).collect::<Vec<_>>();
            let mut triangle = Triangle::of(&floats(&given)).unwrap();
            assert!(triangle.reduce());
            while triangle.tour(10) {}
            assert!(triangle.change().determinant().abs().is_one());
            let rows = floats(&(&triangle.change() * &given));
            let square = |k: usize| rows[k].iter().map(|x| x * x).sum::<f64>();
            assert!((0..n).all(|k| (square(k) / triangle.squared_length(k) - 1.0).abs() < 1e-9));
            let (bound, mut found) = (1.3 * square(0), Vec::new());
            assert!(triangle.enumerate(0..n, bound, &mut { u64::MAX }, |x, _| {
                found.push(x.iter().map(|&c| c as i64).collect::<Vec<_>>());
                bound
            }));
            let mut wanted =
                Approximation { rows, errors: vec![0.0; n], distortion: 0.0 }.short_vectors(bound).unwrap();
            found.sort();
            wanted.sort();
            assert_eq!(found, wanted);
        }
    }
}
