//! Minima of a fractional ideal and their neighbours, as Fontein and Jacobson define them.
//!
//! μ is a minimum if no non-zero element is smaller at every place, and μ, μ′ are neighbours if none
//! is smaller at every place than the larger of the two. So both ask for an empty open box. Boxes are
//! explored on a grid of side lengths: a cell whose least box has a point inside is dead, with all
//! cells above it, and the greatest box of a live cell holds few points. Ties are decided exactly.

#[cfg(test)]
mod tests;

use super::site::reduce_weighted;
use crate::arith::{Ball, Hermite, Int, Matrix};
use crate::control::Control;
use crate::field::{Element, Field};
use crate::lattice::integers;
use crate::{Error, Result};
use std::collections::HashSet;

/// The side of a cell, in logarithms.
const STEP: f64 = 0.5;
/// Far above the error of the floats that sort points into boxes; those only ever keep too many.
const MARGIN: f64 = 1e-3;
const MOST_CELLS: f64 = 1e7;

/// An element with its absolute values.
#[derive(Clone)]
struct Measured {
    element: Element,
    values: Vec<Ball>,
}

/// A fractional ideal, and the searches in it.
pub struct Minima<'a> {
    field: &'a Field,
    control: &'a Control,
    /// Reduced for the last cell visited, which is usually near the next.
    basis: Matrix,
    denominator: Int,
}

impl<'a> Minima<'a> {
    /// In the ideal of these non-zero generators; in O if there are none.
    pub fn new(field: &'a Field, generators: &[Element], control: &'a Control) -> Minima<'a> {
        let denominator = generators.iter().fold(Int::ONE, |lcm, generator| lcm.lcm(&generator.denominator));
        let matrices: Vec<Matrix> = generators
            .iter()
            .map(|g| field.order.matrix(&g.numerator).map(|c| c * &denominator.div_exact(&g.denominator)))
            .collect();
        let modulus = matrices.first().map_or(Int::ONE, |matrix| matrix.determinant().abs());
        let basis = Hermite::spanned(
            field.degree(),
            &modulus,
            matrices.iter().flat_map(|matrix| matrix.iter().map(<[Int]>::to_vec)),
        );
        Minima { field, control, basis, denominator }
    }

    fn measured(&self, element: Element) -> Measured {
        Measured { values: self.field.places.absolute_values(&element, 64), element }
    }

    pub fn contains(&self, element: &Element) -> bool {
        let scaled = Matrix::from_rows([element.numerator.iter().map(|c| c * &self.denominator).collect()]);
        scaled.over(&self.basis.map(|c| c * &element.denominator)).1.is_one()
    }

    /// Whether |a| < |b| at a place.
    fn is_below(&self, a: &Measured, b: &Measured, place: usize) -> bool {
        if !a.values[place].overlaps(&b.values[place]) || a.element == b.element {
            return (&a.values[place] - &b.values[place]).is_negative();
        }
        // With denominators cleared, |a|² − |b|² is an algebraic integer of degree at most d² whose
        // conjugates are under 2^size. Unless it is 0, it is at least 2^(−size·d²).
        let largest = a.values.iter().chain(&b.values).map(Ball::exponent).max().unwrap_or(0);
        let size = (2 * (largest + (a.element.denominator.bits() + b.element.denominator.bits()) as i64) + 2).max(1);
        let bits = size * (self.field.degree().pow(2) as i64 + 1) + 16;
        let [a, b] = [a, b].map(|point| self.field.places.absolute_values(&point.element, bits).swap_remove(place));
        (&a - &b).is_negative()
    }

    /// Whether no point is, at every place, below one of the corners.
    fn is_empty(&self, corners: &[&Measured], points: &[Measured]) -> bool {
        let inside = |point: &Measured| {
            let places = || 0..self.field.places.count();
            let surely_above = |place: usize| {
                corners.iter().all(|corner| (&point.values[place] - &corner.values[place]).is_positive())
            };
            !places().any(surely_above)
                && places().all(|place| corners.iter().any(|corner| self.is_below(point, corner, place)))
        };
        !points.iter().any(inside)
    }

    /// For the cell above the box with sides e^low: None if it is dead; else, up to sign, points that
    /// include all of its greatest box, and beside them all the points that are inside their boxes.
    fn cell(&mut self, low: &[f64]) -> Result<Option<(Vec<Measured>, Vec<Measured>)>> {
        self.control.check()?;
        let places = &self.field.places;
        let weights: Vec<Ball> = low.iter().map(|t| Ball::from_f64(-t - STEP, 96).exp()).collect();
        let (basis, approximation) = reduce_weighted(self.field, &self.basis, &self.denominator, &weights);
        self.basis = basis;
        // The largest absolute value, as a share of the greatest box's side.
        let extent = |x: &[i64]| {
            let mut squares = vec![0.0; places.count()];
            for i in 0..places.degree() {
                let coordinate: f64 = x.iter().zip(&approximation.rows).map(|(&c, row)| c as f64 * row[i]).sum();
                squares[places.of_coordinate(i)] +=
                    coordinate * coordinate / places.weight(places.of_coordinate(i)) as f64;
            }
            squares.into_iter().fold(0.0, f64::max).sqrt()
        };
        let kills = |x: &[i64]| extent(x) < (-STEP).exp() - MARGIN;
        if kills(&[1]) {
            return Ok(None);
        }
        let vectors = approximation.short_vectors(places.degree() as f64 * (1.0 + 8.0 * MARGIN))?;
        if vectors.iter().any(|x| kills(x)) {
            return Ok(None);
        }
        let within = |limit: f64| {
            let inside = vectors.iter().filter(|x| extent(x) <= limit);
            inside
                .map(|x| self.measured(Element::new(self.basis.apply(&integers(x)), self.denominator.clone())))
                .collect()
        };
        Ok(Some((within(1.0 + MARGIN), within(1.0 + 3.0 * MARGIN))))
    }

    fn normalised(&self, element: &Element) -> Element {
        element.times(&self.field.normaliser(std::slice::from_ref(element)), &self.field.order)
    }

    fn logs(&self, element: &Element) -> Vec<f64> {
        self.field.places.log(element, 64).iter().map(Ball::to_f64).collect()
    }

    /// Whether an element of the ideal is a minimum.
    pub fn is_minimum(&mut self, element: &Element) -> Result<bool> {
        let cell = self.cell(&self.logs(element))?;
        Ok(cell.is_some_and(|(_, points)| self.is_empty(&[&self.measured(element.clone())], &points)))
    }

    /// The neighbours of a minimum, one of each class modulo torsion, without its own class.
    pub fn neighbours(&mut self, minimum: &Element) -> Result<Vec<Element>> {
        let (centre, base, own) = (self.measured(minimum.clone()), self.logs(minimum), self.normalised(minimum));
        let (mut found, mut pending) = (HashSet::new(), vec![(vec![0u32; base.len()], 0)]);
        // Each cell is reached once, by raising its sides in order.
        while let Some((cell, first)) = pending.pop() {
            let low: Vec<f64> = base.iter().zip(&cell).map(|(t, &k)| t + f64::from(k) * STEP).collect();
            let Some((candidates, points)) = self.cell(&low)? else { continue };
            // A neighbour is examined in its own cell, where it reaches every side that was raised.
            let reaches = |point: &&Measured| {
                (0..cell.len())
                    .all(|place| cell[place] == 0 || point.values[place].log().to_f64() > low[place] - MARGIN)
            };
            let neighbours =
                candidates.iter().filter(reaches).filter(|point| self.is_empty(&[&centre, point], &points));
            found.extend(neighbours.map(|point| self.normalised(&point.element)).filter(|neighbour| *neighbour != own));
            for place in first..cell.len() {
                let mut higher = cell.clone();
                higher[place] += 1;
                pending.push((higher, place));
            }
        }
        Ok(self.sorted(found))
    }

    /// The minima, modulo torsion, whose logarithms at the first n places lie in these intervals.
    pub fn in_region(&mut self, region: &[(f64, f64)]) -> Result<Vec<Element>> {
        let places = &self.field.places;
        let counts: Vec<f64> = region.iter().map(|(low, high)| ((high - low) / STEP).floor() + 1.0).collect();
        if counts.iter().product::<f64>() > MOST_CELLS {
            return Err(Error::limit(format!(
                "the region's volume is too large to list; the limit is {:.0}",
                MOST_CELLS * STEP.powi(region.len() as i32)
            )));
        }
        let norm = self.basis.determinant().ln() - places.degree() as f64 * self.denominator.ln();
        let mut found = HashSet::new();
        for mut number in 0..counts.iter().product::<f64>() as u64 {
            let mut low: Vec<f64> = Vec::new();
            for (&(start, _), &count) in region.iter().zip(&counts) {
                low.push(start + (number % count as u64) as f64 * STEP);
                number /= count as u64;
            }
            // No element has a norm below the ideal's, which bounds the last side from below.
            let others: f64 = low.iter().enumerate().map(|(place, t)| places.weight(place) as f64 * (t + STEP)).sum();
            low.push((norm - others) / places.weight(region.len()) as f64 - MARGIN);
            while let Some((candidates, points)) = self.cell(&low)? {
                let outside = |(value, &(from, to)): (&Ball, &(f64, f64))| {
                    (&value.log() - &Ball::from_f64(from, 64)).is_negative()
                        || (&value.log() - &Ball::from_f64(to, 64)).is_positive()
                };
                let wanted = candidates.iter().filter(|point| !point.values.iter().zip(region).any(outside));
                found.extend(
                    wanted
                        .filter(|point| self.is_empty(&[point], &points))
                        .map(|point| self.normalised(&point.element)),
                );
                low[region.len()] += STEP;
            }
        }
        Ok(self.sorted(found))
    }

    fn sorted(&self, elements: HashSet<Element>) -> Vec<Element> {
        let mut elements: Vec<Element> = elements.into_iter().collect();
        elements.sort_by_cached_key(|element| {
            (self.logs(element).iter().map(|t| (t * 1e6).round() as i64).collect::<Vec<_>>(), element.numerator.clone())
        });
        elements
    }
}
