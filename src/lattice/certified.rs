//! From a basis known as balls to a certified frame.

use super::{ERROR_BUDGET, Frame, KERNEL_DIMENSION, MAX_DIMENSION, TOLERANCE, with_dimension};
use crate::arith::Int;
use crate::{Error, Result};

/// The most vectors that one enumeration may return.
const MOST_VECTORS: usize = 4_000_000;

/// A float basis, with a bound for the length of the error in each row.
pub struct Approximation {
    pub rows: Vec<Vec<f64>>,
    pub errors: Vec<f64>,
    /// A further error, already relative to the length of every lattice vector.
    pub distortion: f64,
}

impl Approximation {
    /// The frame and its relative error, if that is within the budget.
    pub fn frame<const D: usize>(&self) -> Option<(Frame<D>, f64)> {
        let mut rows = [[0.0; D]; D];
        rows.iter_mut().zip(&self.rows).for_each(|(row, given)| row[..given.len()].copy_from_slice(given));
        let frame = Frame::new(self.rows.len(), rows)?;
        let error = frame.relative_error(|k| self.errors[k]) + 1.01 * self.distortion;
        (error <= ERROR_BUDGET).then_some((frame, error))
    }

    /// One of ±x for every x ≠ 0 whose true squared length is at most `bound`, and perhaps some slightly
    /// longer ones; shortest first.
    pub fn short_vectors(&self, bound: f64) -> Result<Vec<Vec<i64>>> {
        let (d, bound) = (self.rows.len(), bound * (1.0 + TOLERANCE));
        if d == 1 {
            let count = (bound.sqrt() / (self.rows[0][0].abs() - self.errors[0])) as i64;
            return Ok((1..=count).map(|x| vec![x]).collect());
        }
        let mut found: Vec<(f64, Vec<i64>)> = Vec::new();
        let mut visit = |x: &[i64], length: f64| {
            found.push((length, x[..d].to_vec()));
            found.len() <= MOST_VECTORS
        };
        let in_floats = if d > KERNEL_DIMENSION {
            self.enumerate::<MAX_DIMENSION>(bound, &mut visit)
        } else {
            with_dimension!(d, D => self.enumerate::<D>(bound, &mut visit))
        };
        let complete = in_floats.unwrap_or_else(|| super::wide::enumerate(self, bound, &mut visit));
        if !complete || found.len() > MOST_VECTORS {
            return Err(Error::limit(format!("a lattice of dimension {d} has too many short vectors to list")));
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(found.into_iter().map(|(_, x)| x).collect())
    }

    /// Enumerates while the visitor returns true. None if floats are too narrow for this basis.
    fn enumerate<const D: usize>(&self, bound: f64, visit: &mut dyn FnMut(&[i64], f64) -> bool) -> Option<bool> {
        let (frame, _) = self.frame::<D>()?;
        Some(frame.enumerate(bound, |x, length| if visit(x, length) { bound } else { -1.0 }))
    }
}

/// Machine coordinates as integers.
pub fn integers(x: &[i64]) -> Vec<Int> {
    x.iter().map(|&c| Int::from(c)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rough_basis_gets_no_frame_and_a_hopeless_bound_is_refused() {
        let rows = vec![vec![1.0, 0.0], vec![0.0, 1.0]];
        let square = |radius: f64| Approximation { rows: rows.clone(), errors: vec![2.0 * radius; 2], distortion: 0.0 };
        assert!(square(ERROR_BUDGET / 5.0).frame::<2>().is_some());
        assert!(square(ERROR_BUDGET / 3.0).frame::<2>().is_none());
        assert!(Approximation { distortion: ERROR_BUDGET, ..square(0.0) }.frame::<2>().is_none());
        // A true basis vector may be shorter than its floats.
        assert_eq!(square(ERROR_BUDGET / 5.0).short_vectors(1.0 - ERROR_BUDGET / 2.0).unwrap().len(), 2);
        // Balls take over, and allow for the error: a true basis vector may be as short as 0.99.
        assert_eq!(square(0.01).short_vectors(0.9802).unwrap().len(), 2);
        assert_eq!(Approximation { distortion: 0.01, ..square(0.0) }.short_vectors(0.9802).unwrap().len(), 2);
        assert!(square(0.3).short_vectors(1.0).is_err());
        assert!(square(0.0).short_vectors(1e19).is_err());
    }

    #[test]
    fn a_line_gives_every_multiple_that_its_error_allows() {
        let line = Approximation { rows: vec![vec![-0.5]], errors: vec![0.1], distortion: 0.0 };
        assert_eq!(line.short_vectors(4.0).unwrap(), [[1], [2], [3], [4], [5]]);
    }
}
