//! The one basis of a lattice that we report, whichever basis it came in.
//!
//! It is Korkine–Zolotarev reduced for the Euclidean length of the unweighted logarithms. Among
//! equally short projections the greatest wins, comparing from the last place down. Coefficients of
//! the size reduction lie in (−1/2, 1/2]. Last, each vector gets the sign that makes its last
//! non-zero coordinate positive. Symmetric fields have exact ties, so values within 2^-80 count as equal.

use crate::Result;
use crate::arith::{Ball, Int, Matrix};
use crate::infrastructure::{Point, add_times, combination, difference, scaled};
use crate::lattice::{Approximation, integers, reduce};
use std::cmp::Ordering;

const TIE_BITS: i64 = 80;

fn inner(a: &[Ball], b: &[Ball]) -> Ball {
    let mut sum = Ball::zero(a[0].precision().max(b[0].precision()));
    a.iter().zip(b).for_each(|(a, b)| sum.add_mul(a, b));
    sum
}

/// Gram–Schmidt vectors and their squared lengths.
#[derive(Clone, Default)]
pub struct Orthogonal {
    vectors: Vec<Point>,
    pub norms: Vec<Ball>,
}

impl Orthogonal {
    pub fn of(basis: &[Point]) -> Orthogonal {
        let mut orthogonal = Orthogonal::default();
        basis.iter().for_each(|vector| orthogonal.push(orthogonal.project(vector)));
        orthogonal
    }

    fn push(&mut self, projected: Point) {
        self.norms.push(inner(&projected, &projected));
        self.vectors.push(projected);
    }

    pub fn is_regular(&self) -> bool {
        self.norms.iter().all(Ball::is_positive)
    }

    fn coefficient(&self, vector: &[Ball], j: usize) -> Ball {
        &inner(vector, &self.vectors[j]) / &self.norms[j]
    }

    fn project(&self, vector: &[Ball]) -> Point {
        (0..self.vectors.len())
            .fold(vector.to_vec(), |rest, j| difference(&rest, &scaled(&self.vectors[j], &self.coefficient(vector, j))))
    }

    /// Babai's nearest plane: the coordinates of a near lattice vector, and what is left over.
    pub fn split(&self, basis: &[Point], vector: &[Ball]) -> (Vec<Int>, Point) {
        let (mut coordinates, mut rest) = (vec![Int::ZERO; basis.len()], vector.to_vec());
        for j in (0..basis.len()).rev() {
            coordinates[j] = (&self.coefficient(&rest, j) - &Ball::from_f64(1.0, 64).shifted(-TIE_BITS)).round();
            add_times(&mut rest, &basis[j], &-&coordinates[j]);
        }
        (coordinates, rest)
    }
}

fn sign(x: &Ball) -> Ordering {
    match x.midpoint() {
        _ if x.exponent() <= -TIE_BITS => Ordering::Equal,
        x if x.is_negative() => Ordering::Less,
        _ => Ordering::Greater,
    }
}

fn last_sign(vector: &[Ball]) -> Ordering {
    vector.iter().rev().map(sign).find(|sign| sign.is_ne()).unwrap_or(Ordering::Equal)
}

/// The canonical basis of the lattice with this basis.
pub fn canonical(mut rest: Vec<Point>) -> Result<Vec<Point>> {
    let (mut chosen, mut orthogonal) = (Vec::new(), Orthogonal::default());
    while !rest.is_empty() {
        let mut projected: Vec<Point> = rest.iter().map(|vector| orthogonal.project(vector)).collect();
        if rest.len() > 1 {
            let change =
                reduce(&mut Matrix::from_fn(rest.len(), rest[0].len(), |k, i| projected[k][i].shifted(64).round()));
            [rest, projected] = [rest, projected].map(|old| change.iter().map(|row| combination(row, &old)).collect());
        }
        let vector = extract(&mut rest, shortest(&projected)?);
        let (_, vector) = orthogonal.split(&chosen, &vector);
        orthogonal.push(orthogonal.project(&vector));
        chosen.push(vector);
    }
    Ok(chosen
        .into_iter()
        .map(|vector: Point| if last_sign(&vector).is_lt() { vector.iter().map(|x| -x).collect() } else { vector })
        .collect())
}

/// The coordinates, in a reduced basis, of the greatest of the shortest vectors.
fn shortest(basis: &[Point]) -> Result<Vec<i64>> {
    let orthogonal = Orthogonal::of(basis);
    let ratios: Vec<Ball> = orthogonal.norms.iter().map(|norm| (norm / &orthogonal.norms[0]).sqrt()).collect();
    // Trailing vectors that are longer than the first, even when projected, cannot take part.
    let count = 1 + ratios.iter().rposition(|ratio| ratio.to_f64() < 1.01).unwrap_or(0);
    let row = |k: usize| (0..count).map(|j| &orthogonal.coefficient(&basis[k], j) * &ratios[j]).collect();
    let candidates = Approximation::of(&(0..count).map(row).collect::<Vec<_>>()).short_vectors(1.001)?;
    let signed = candidates.into_iter().flat_map(|x| [x.iter().map(|c| -c).collect(), x]);
    let measured = signed.map(|x: Vec<i64>| {
        let vector = combination(&integers(&x), basis);
        (&inner(&vector, &vector) / &orthogonal.norms[0], vector, x)
    });
    let best = measured.min_by(|a, b| sign(&(&a.0 - &b.0)).then_with(|| last_sign(&difference(&b.1, &a.1))));
    Ok(best.map_or(vec![1], |(_, _, x)| x))
}

/// Changes the basis by Euclid's algorithm until the primitive vector x is a member, and removes it.
fn extract(basis: &mut Vec<Point>, mut x: Vec<i64>) -> Point {
    for k in 1..x.len() {
        while x[k] != 0 {
            let (quotient, first) = (x[0] / x[k], basis[0].clone());
            add_times(&mut basis[k], &first, &Int::from(quotient));
            x[0] -= quotient * x[k];
            x.swap(0, k);
            basis.swap(0, k);
        }
    }
    combination(&[Int::from(x[0])], &[basis.remove(0)])
}
