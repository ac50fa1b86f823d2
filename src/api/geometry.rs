//! Minima and neighbours.

use super::{FORMAT, Options, Polynomial, group};
use crate::arith::RatPoly;
use crate::control::Control;
use crate::field::{Element, Field};
use crate::formats::expression;
use crate::infrastructure::minima::Minima as Search;
use crate::{Error, Result};
use serde::Serialize;
use std::collections::HashMap;

/// Minima are written out in full, so a region must stay this near the origin.
const FARTHEST: f64 = 10_000.0;

/// Some minima of a fractional ideal, one of each class modulo roots of unity.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Minima {
    /// The version of this layout as JSON.
    pub format: u32,
    /// The given polynomial, in `x`.
    pub polynomial: String,
    /// The unit rank.
    pub rank: usize,
    /// As in [`UnitGroup`](super::UnitGroup).
    pub places: Vec<String>,
    /// In the order of their logarithms.
    pub minima: Vec<Minimum>,
    /// The pairs of positions in `minima` that are neighbours, if they were asked for.
    pub edges: Option<Vec<[usize; 2]>>,
}

/// An element such that no other, except 0, is smaller at every place.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Minimum {
    /// A polynomial in `x`.
    pub element: String,
    /// Its norm, a fraction.
    pub norm: String,
    /// log|element| at each place, unweighted.
    pub log: Vec<String>,
}

/// The neighbours of 1 in a reduced ideal: the minima μ such that no non-zero element is smaller than
/// max(1, |μ|) at every place. `ideal` lists generators; if it is empty, the ideal is the ring of integers.
///
/// ```
/// let found = fundunit::neighbours(&"x^2 - 7".parse()?, &[], &fundunit::Options::default())?;
/// let elements: Vec<&str> = found.minima.iter().map(|minimum| minimum.element.as_str()).collect();
/// assert_eq!(elements, ["x + 2", "x - 2"]);
/// # Ok::<(), fundunit::Error>(())
/// ```
pub fn neighbours(polynomial: &Polynomial, ideal: &[&str], options: &Options) -> Result<Minima> {
    options.run(|control| {
        let field = options.field(polynomial, control)?;
        let (mut search, one) = (search(&field, ideal, control)?, Element::one(&field.order));
        if !search.contains(&one) || !search.is_minimum(&one)? {
            return Err(Error::input("the ideal is not reduced: 1 is not one of its minima"));
        }
        Ok(report(&field, polynomial, &search.neighbours(&one)?, None, options))
    })
}

/// All minima of an ideal whose logarithms at the first n places, n the unit rank, lie in the closed
/// intervals of `region`. A single interval serves every place. With `edges`, also the neighbour graph.
pub fn minima(
    polynomial: &Polynomial,
    ideal: &[&str],
    region: &[(f64, f64)],
    edges: bool,
    options: &Options,
) -> Result<Minima> {
    options.run(|control| {
        let field = options.field(polynomial, control)?;
        let region = if region.len() == 1 { vec![region[0]; field.rank()] } else { region.to_vec() };
        if region.len() != field.rank() {
            return Err(Error::input(format!(
                "the region has {} intervals, but the unit rank is {}",
                region.len(),
                field.rank()
            )));
        } else if !region.iter().all(|(low, high)| low <= high) {
            return Err(Error::input("an interval of the region is empty"));
        } else if region.iter().any(|(low, high)| low.abs().max(high.abs()) > FARTHEST) {
            return Err(Error::limit(format!("the region must lie within {FARTHEST} of the origin")));
        }
        let mut search = search(&field, ideal, control)?;
        let found = search.in_region(&region)?;
        let positions: HashMap<&Element, usize> = found.iter().zip(0..).collect();
        let mut pairs = Vec::new();
        for (k, minimum) in found.iter().enumerate().filter(|_| edges) {
            pairs.extend(
                search
                    .neighbours(minimum)?
                    .iter()
                    .filter_map(|other| positions.get(other))
                    .filter(|&&j| j > k)
                    .map(|&j| [k, j]),
            );
        }
        Ok(report(&field, polynomial, &found, edges.then_some(pairs), options))
    })
}

fn search<'a>(field: &'a Field, ideal: &[&str], control: &'a Control) -> Result<Search<'a>> {
    let read = |text: &&str| {
        Ok(field.element(&expression::element(text, &field.polynomial).map_err(|error| error.at("the ideal"))?))
    };
    let mut generators = ideal.iter().map(read).collect::<Result<Vec<Element>>>()?;
    generators.retain(|generator| !generator.is_zero());
    let largest = generators.iter().flat_map(|g| g.numerator.iter().chain([&g.denominator])).map(|c| c.digits()).max();
    match largest {
        None if !ideal.is_empty() => Err(Error::input("the ideal is zero")),
        Some(101..) => Err(Error::limit("a generator of the ideal has more than 100 digits")),
        _ => Ok(Search::new(field, &generators, control)),
    }
}

fn report(
    field: &Field,
    polynomial: &Polynomial,
    elements: &[Element],
    edges: Option<Vec<[usize; 2]>>,
    options: &Options,
) -> Minima {
    let describe = |element: &Element| Minimum {
        element: field.polynomial_of(element).to_string(),
        norm: RatPoly::new(vec![field.order.norm(&element.numerator)], element.denominator.pow(field.degree() as u64))
            .to_string(),
        log: group::decimals(options.digits, |bits| field.places.log(element, bits)),
    };
    let (places, minima) = (group::places(field, options.digits), elements.iter().map(describe).collect());
    Minima { format: FORMAT, polynomial: polynomial.to_string(), rank: field.rank(), places, minima, edges }
}
