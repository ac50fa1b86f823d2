//! A basis for the group that some unit logarithms generate. Untrusted: the caller verifies it.
//!
//! LLL on the rows (eₖ | C·vₖ) sends the relations among the vₖ to the top and a basis below them.

use super::ACCURACY;
use super::basis::Orthogonal;
use crate::arith::{Ball, Int, Matrix};
use crate::field::Places;
use crate::infrastructure::{Point, combination, magnitude, size};
use crate::lattice::reduce;
use crate::{Error, Result};

/// Vectors in one reduction, beyond the rank.
const SURPLUS: usize = 12;

/// `logs` gives the generators with errors under about 2^-bits. None means that they do not
/// generate a lattice of units.
pub fn span(
    places: &Places,
    mut logs: impl FnMut(i64) -> Result<Vec<Point>>,
    bits_hint: i64,
) -> Result<Option<Vec<Point>>> {
    // Each reduction spends about `scale` bits of accuracy, and most sets of generators need only one.
    for (round, reductions) in (0..8).zip(1..) {
        let scale = (bits_hint + 32) << round;
        match absorb(places, logs((reductions + 1) * scale + ACCURACY + 16)?, scale) {
            Attempt::Basis(basis) => return Ok(Some(basis)),
            Attempt::NoLattice => return Ok(None),
            Attempt::TooCoarse => {}
        }
    }
    Err(Error::internal("logarithms of units did not settle into a lattice"))
}

fn absorb(places: &Places, mut vectors: Vec<Point>, scale: i64) -> Attempt {
    let mut basis = Vec::new();
    while !vectors.is_empty() {
        basis.extend(vectors.drain(..vectors.len().min(places.count() + SURPLUS)));
        basis = match attempt(places, &basis, scale) {
            Attempt::Basis(basis) => basis,
            failure => return failure,
        };
        if !vectors.is_empty() {
            // A unit's logarithm under the gap is 0.
            let orthogonal = Orthogonal::of(&basis);
            vectors.retain(|vector| magnitude(&orthogonal.split(&basis, vector).1) >= places.gap());
        }
    }
    Attempt::Basis(basis)
}

enum Attempt {
    Basis(Vec<Point>),
    TooCoarse,
    NoLattice,
}

fn attempt(places: &Places, vectors: &[Point], scale: i64) -> Attempt {
    let (count, rank) = (vectors.len(), places.count() - 1);
    let entry = |k: usize, j: usize| {
        if j < count { Int::from(i32::from(j == k)) } else { vectors[k][j - count].shifted(scale).round() }
    };
    let change = reduce(&mut Matrix::from_fn(count, count + rank, entry));
    let mut basis = Vec::new();
    for row in change.iter() {
        let vector = combination(row, vectors);
        let error = vector.iter().map(Ball::radius).fold(0.0, f64::max);
        if error > 2f64.powi(-ACCURACY as i32) {
            return Attempt::TooCoarse;
        } else if magnitude(&vector) >= places.gap() {
            basis.push(vector);
        } else if !vector.iter().all(Ball::contains_zero) {
            return Attempt::NoLattice;
        }
    }
    let largest = basis.iter().map(|vector| size(vector)).max().unwrap_or(0);
    let sharp = basis.iter().flatten().all(|x| x.shifted(ACCURACY + largest).radius() < 1.0);
    if sharp && basis.len() <= rank && Orthogonal::of(&basis).is_regular() {
        Attempt::Basis(basis)
    } else {
        Attempt::TooCoarse
    }
}
