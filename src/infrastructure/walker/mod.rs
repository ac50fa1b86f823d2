//! The fast twin of [`Site`]: a basis of O in floats, with the exact action of θ on it in words.
//!
//! The action does not change when the lattice is scaled, so it stays as small as θ however far the
//! walker goes, and no ideal is ever divided. The floats are V = V*(1 + E). The diagonal of E, a
//! drift in position, only adds up; the rest grows with each step, and [`Spectrum`] removes it.
//! A step that cannot keep both within bounds fails, and the caller jumps instead.
//! See docs/proof.md, "Walkers".

#[cfg(test)]
mod tests;

use super::key::key_of_vector;
use super::spectrum::Spectrum;
use super::stride::{Passage, Stride};
use super::{Point, Site};
use crate::arith::Ball;
use crate::arith::word::inverse_mod;
use crate::field::Places;
use crate::lattice::{ERROR_BUDGET, Frame, ROUNDOFF, RowOperations, Transformation, combination, dot, lll};

/// Mixing beyond this is projected away. It is far inside the budget, so that positions stay sharp.
const MIXING_LIMIT: f64 = ERROR_BUDGET / 16.0;

pub struct Walker<const D: usize> {
    pub frame: Frame<D>,
    /// Row k holds θ·bₖ modulo 2^64.
    action: [[i64; D]; D],
    /// Bounds for the norms of the diagonal of E and of the rest.
    drift: f64,
    mixing: f64,
}

/// A change of basis T in progress, and with it M ↦ T·M·T⁻¹ modulo 2^64.
struct Conjugation<'a, const D: usize> {
    change: Transformation<D>,
    action: &'a mut [[i64; D]; D],
}

impl<const D: usize> RowOperations for Conjugation<'_, D> {
    #[inline(always)]
    fn subtract(&mut self, k: usize, j: usize, q: i64) -> bool {
        let fits = self.change.subtract(k, j, q);
        if fits {
            let source = self.action[j];
            self.action[k].iter_mut().zip(source).for_each(|(a, b)| *a = a.wrapping_sub(q.wrapping_mul(b)));
            self.action.iter_mut().for_each(|row| row[j] = row[j].wrapping_add(q.wrapping_mul(row[k])));
        }
        fits
    }

    #[inline(always)]
    fn swap(&mut self, k: usize) {
        self.change.swap(k);
        self.action.swap(k - 1, k);
        self.action.iter_mut().for_each(|row| row.swap(k - 1, k));
    }
}

impl<const D: usize> Walker<D> {
    pub fn at(site: &Site) -> Option<Self> {
        let (frame, error) = site.approximation.frame()?;
        let mut action = [[0; D]; D];
        for (row, exact) in action.iter_mut().zip(site.action().iter()) {
            row.iter_mut().zip(exact).for_each(|(word, entry)| *word = entry.low_bits() as i64);
        }
        Some(Walker { frame, action, drift: error, mixing: 2.0 * error }).filter(Walker::is_within_budget)
    }

    /// A bound for |x·V − x·V*| / |x·V*|.
    pub fn error(&self) -> f64 {
        self.drift + self.mixing
    }

    fn is_within_budget(&self) -> bool {
        self.error() <= ERROR_BUDGET
    }

    #[inline(always)]
    pub fn key(&self, x: &[i64; D]) -> u64 {
        key_of_vector(self.frame.dimension(), x, &self.action)
    }

    /// Log ν − x from the floats, unless ν is so small at some place that this is blurred.
    pub fn offset(&self, places: &Places, x: &[i64; D]) -> Option<Point> {
        let vector = self.frame.vector(x);
        let mut squares = vec![0.0; places.count()];
        (0..places.degree()).for_each(|i| squares[places.of_coordinate(i)] += vector[i] * vector[i]);
        // The dot products add at most d·u·κ, which a frame keeps far under this share of its budget.
        let error = (self.error() + ERROR_BUDGET / 64.0) * dot(&vector, &vector).sqrt();
        let log = |(place, square): (usize, &f64)| {
            (error < square.sqrt() * places.gap() / 64.0)
                .then(|| Ball::from_f64(0.5 * (square / places.weight(place) as f64).ln(), 64))
        };
        squares.iter().enumerate().map(log).collect()
    }

    /// Takes a step. After a failure the walker is meaningless and must be dropped.
    #[inline(always)]
    pub fn advance(&mut self, stride: &Stride<D>, spectrum: &Spectrum) -> Option<()> {
        if self.mixing * stride.spread > MIXING_LIMIT {
            self.refresh(spectrum)?;
        }
        let (last, earlier) = match stride.passages.split_last() {
            Some((last, earlier)) => (Some(last), earlier),
            None => (None, &[][..]),
        };
        for passage in earlier {
            self.reduce(self.frame.rows, Some(passage), spectrum)?;
        }
        let mut rows = self.frame.rows;
        rows.iter_mut().for_each(|row| row.iter_mut().zip(&stride.scale).for_each(|(x, s)| *x *= s));
        self.mixing *= stride.spread;
        self.drift += 4.0 * ROUNDOFF;
        self.reduce(rows, last, spectrum)
    }

    /// Whether the words of the action are its true entries: |Mₖⱼ| ≤ zⱼ·|θ·bₖ| ≤ zⱼ·|θ|·lₖ.
    #[inline(always)]
    fn action_is_exact(&self, spectrum: &Spectrum) -> bool {
        let largest = |values: &[f64; D]| values.iter().fold(0.0, |a, &b| if b > a { b } else { a });
        spectrum.radius * largest(&self.frame.length) * largest(&self.frame.reach) < (1u64 << 62) as f64
    }

    fn refresh(&mut self, spectrum: &Spectrum) -> Option<()> {
        self.action_is_exact(spectrum).then_some(())?;
        let (rows, error) = spectrum.project(&self.frame, &self.action);
        self.frame = Frame::new(self.frame.dimension(), rows)?;
        (self.drift, self.mixing) = (self.drift + error, 2.0 * error);
        self.is_within_budget().then_some(())
    }

    /// Reduces the lattice with these rows, or its sublattice for a prime.
    fn reduce(&mut self, rows: [[f64; D]; D], passage: Option<&Passage>, spectrum: &Spectrum) -> Option<()> {
        let d = self.frame.dimension();
        let form = match passage {
            Some(passage) if self.action_is_exact(spectrum) => Some((passage, self.form(passage)?)),
            Some(_) => return None,
            None => None,
        };
        let mut follower = Conjugation { change: Transformation::identity(), action: &mut self.action };
        let mut scratch = rows;
        if let Some((passage, (pivot, form))) = form {
            for k in (0..d).filter(|&k| k != pivot) {
                follower.subtract(k, pivot, form[k]).then_some(())?;
            }
            // The sublattice is stable under θ, so the division is exact, and p is odd.
            follower.change.rows[pivot][pivot] = passage.p;
            follower.action[pivot].iter_mut().for_each(|entry| *entry = entry.wrapping_mul(passage.p));
            follower.action.iter_mut().for_each(|row| row[pivot] = row[pivot].wrapping_mul(passage.inverse));
            (0..d).for_each(|k| scratch[k] = combination(d, &follower.change.rows[k], &rows));
        }
        lll(d, &mut scratch, 0.8, &mut follower);
        // The scratch rows have unknown errors. T is exact, so T·V is off by one dot product's.
        let change = follower.change.rows;
        (0..d).for_each(|k| scratch[k] = combination(d, &change[k], &rows));
        self.frame = Frame::new(d, scratch)?;
        let mut sizes = [0.0; D];
        (0..d).for_each(|j| sizes[j] = rows[j].iter().map(|x| x.abs()).sum::<f64>());
        let exposure = |k: usize| (0..d).map(|j| (change[k][j] as f64).abs() * sizes[j]).sum::<f64>();
        let error = (d + 2) as f64 * ROUNDOFF * self.frame.relative_error(exposure);
        (self.drift, self.mixing) = (self.drift + error, self.mixing + 2.0 * error);
        self.is_within_budget().then_some(())
    }

    /// The linear form modulo p whose kernel is the prime times the lattice: an eigenvector of the
    /// action, scaled to be 1 at the returned position.
    fn form(&self, passage: &Passage) -> Option<(usize, [i64; D])> {
        let (d, p) = (self.frame.dimension(), passage.p);
        let mut action = [[0; D]; D];
        (0..d).for_each(|k| (0..d).for_each(|j| action[k][j] = self.action[k][j] % p));
        (0..d).find_map(|column| {
            let mut form = [0; D];
            (0..d).for_each(|k| form[k] = action[k][column]);
            form[column] = (form[column] + passage.cofactor[d - 2]) % p;
            for &c in passage.cofactor[..d - 2].iter().rev() {
                let old = form;
                for k in 0..d {
                    // Residues are under 2^30, so seven products and a residue fit in a word.
                    let add = |sum: i64, j: usize| {
                        (if j % 7 == 6 { sum % p } else { sum }).wrapping_add(action[k][j].wrapping_mul(old[j]))
                    };
                    form[k] = (0..d).fold(if k == column { c } else { 0 }, add) % p;
                }
            }
            let pivot = (0..d).find(|&k| form[k] != 0)?;
            let inverse = inverse_mod(form[pivot].rem_euclid(p) as u64, p as u64)? as i64;
            Some((pivot, form.map(|c| c * inverse % p)))
        })
    }
}
