//! The upper bound: the first sum over more ideals than there are, and no second sum.
//!
//! Z*(s) = ζ(s)^d · exp(−Σ (d − Nₖ(p))/k · p^(−ks)), summed over any prime powers whose splitting is known, has
//! coefficients at least those of ζ_K. The trapezoid rule on a line Re s > 1 only adds to its sum T*.

use super::contour::{Line, Nodes};
use super::explicit::Masses;
use super::series::{Series, Term};
use super::special::log_zeta;
use super::tally::{Points, Tally, check_splittings};
use super::{ROUNDING, Shape};
use crate::{Error, Result};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The values of log t that are tried. A larger t loses less to the second sum, and more to the unknown primes.
pub const LOG_TS: [f64; 8] = [0.7, 1.1, 1.5, 2.0, 2.5, 3.0, 3.7, 4.5];
/// The share of the sum that the nodes left out may cost. A per cent more takes about a tenth more primes.
const TOLERANCE: f64 = 0.002;
/// The range of c − 1, within that of `log_zeta`.
const RATES: (f64, f64) = (1.0 / 512.0, 2.0);
/// A bin whose centre is less than this holds one prime.
const SHARP_BELOW: f64 = 128.0;
/// From this degree on, the explicit formula usually needs fewer primes.
const HIGH_DEGREE: usize = 7;

/// A number certainly at least log(h·R/w). `powers` has Nₖ(p) for any distinct prime powers with k > 1.
pub fn upper_bound(shape: &Shape, tally: &Tally, powers: &[Points]) -> Result<f64> {
    let bound = Deficits::new(shape, tally, powers)?.bound(shape, (tally.end() as f64).ln());
    if bound.is_finite() { Ok(bound) } else { Err(Error::internal("the upper bound by counting is not finite")) }
}

/// About where a tally must end for this bound or the explicit formula's to fall to `target`, if the further primes
/// split typically. None if that is beyond `most`.
pub fn sufficient_end(shape: &Shape, tally: &Tally, powers: &[Points], target: f64, most: u64) -> Result<Option<u64>> {
    let (deficits, masses) = (Deficits::new(shape, tally, powers)?, Masses::new(shape, tally, powers)?);
    let (start, last) = ((tally.end() as f64).ln(), (most as f64).ln());
    let by_count = |log_end: f64| deficits.continued(shape, start, log_end).bound(shape, log_end) < target;
    let by_formula = |log_end: f64| masses.continued(start, log_end).bound(shape, log_end.exp()) < target;
    // The likelier winner goes first, and the other then takes a single try.
    let tests: [&dyn Fn(f64) -> bool; 2] =
        if shape.degree() < HIGH_DEGREE { [&by_count, &by_formula] } else { [&by_formula, &by_count] };
    let mut least = None;
    for suffices in tests {
        least = threshold(suffices, start, least.unwrap_or(last)).or(least);
    }
    Ok(least.map(|log_end| most.min(log_end.exp() as u64)))
}

/// About the least log X in a range that suffices.
fn threshold(suffices: &dyn Fn(f64) -> bool, mut low: f64, mut high: f64) -> Option<f64> {
    const RESOLUTION: f64 = 0.05;
    if !suffices(high) {
        return None;
    }
    while high - low > RESOLUTION {
        let middle = (low + high) / 2.0;
        if suffices(middle) { high = middle } else { low = middle }
    }
    Some(high)
}

/// The primes between two logarithms, as dn/log n in a few lumps.
pub(super) fn typical_primes(from: f64, to: f64) -> impl Iterator<Item = Term> {
    const CELLS_PER_UNIT: f64 = 4.0;
    let cells = ((to - from) * CELLS_PER_UNIT).ceil();
    let width = (to - from) / cells;
    let logs = (0..cells as u32).map(move |cell| from + width * (f64::from(cell) + 0.5));
    logs.map(move |log| Term { weight: width * log.exp() / log, log })
}

/// What log Z* lacks of d·log ζ.
#[derive(Clone)]
struct Deficits {
    sharp: Series,
    /// Bins of several primes, each taken at its centre of mass.
    blurred: Series,
}

impl Deficits {
    fn new(shape: &Shape, tally: &Tally, powers: &[Points]) -> Result<Deficits> {
        check_splittings(shape, tally, powers)?;
        let degree = shape.degree() as u32;
        let (mut sharp, mut blurred) = (Series::default(), Series::default());
        for bin in tally.bins.iter().filter(|bin| bin.deficit > 0) {
            let series = if bin.centre() < SHARP_BELOW { &mut sharp } else { &mut blurred };
            series.terms.push(Term { weight: bin.deficit as f64, log: bin.centre().ln() });
        }
        for at in powers.iter().filter(|at| at.count < degree) {
            let (deficit, k) = (f64::from(degree - at.count), f64::from(at.k));
            sharp.terms.push(Term { weight: deficit / k, log: k * (at.p as f64).ln() });
        }
        Ok(Deficits { sharp, blurred })
    }

    /// With one prime ideal over each further prime, and dn/log n for the primes. For predictions only.
    fn continued(&self, shape: &Shape, from: f64, to: f64) -> Deficits {
        let (mut continued, deficit) = (self.clone(), (shape.degree() - 1) as f64);
        continued.blurred.terms.extend(typical_primes(from, to).map(|at| Term { weight: deficit * at.weight, ..at }));
        continued
    }

    /// At least log(h·R/w). `log_end` only steers the choice of the line.
    fn bound(&self, shape: &Shape, log_end: f64) -> f64 {
        self.bound_on(nodes(shape, log_end), shape)
    }

    /// log Z* at each node, and a bound for its error.
    fn logs(&self, nodes: Nodes, degree: f64) -> impl Iterator<Item = (Complex64, f64)> {
        let (sharp, sharp_error) = self.sharp.on_line(nodes.c, nodes.step, nodes.count);
        let (blurred, blurred_error) = self.blurred.on_line(nodes.c, nodes.step, nodes.count);
        // In a bin [a, 65a/64] of mass W the first-order terms cancel at the centre μ, and the variance is at most
        // (a/128)². So the bin errs by |s(s + 1)|·W·a^(−c)/2^15 at most, and a^(−c) < 1.05·μ^(−c) since c ≤ 3.
        let blur = 1.05 * (blurred[0].re + blurred_error) / f64::from(1 << 15);
        (0..nodes.count).map(move |j| {
            let s = nodes.at(j);
            let (log_zeta, zeta_error) = log_zeta(s);
            let error = degree * zeta_error + sharp_error + blurred_error + blur * (s * (s + 1.0)).norm();
            (log_zeta * degree - sharp[j] - blurred[j], error)
        })
    }

    /// At least log(h·R/w), on any line with 1 < c ≤ 3.
    fn bound_on(&self, nodes: Nodes, shape: &Shape) -> f64 {
        let line = Line::new(shape, nodes, self.logs(nodes, shape.degree() as f64));
        let at = |log_t: f64| {
            let sum = line.sum(shape.log_root() + log_t);
            sum.log_unit + (sum.value + sum.error).ln() - log_t.exp_m1().ln() - shape.log_two_per_place() + ROUNDING
        };
        LOG_TS.map(at).into_iter().fold(f64::INFINITY, f64::min)
    }
}

/// The line through the saddle of a typical field, whose Z*′/Z* is about −(1 + (d − 1)·X^(1−c))/(c − 1).
/// Any other line would be as sound.
fn nodes(shape: &Shape, log_end: f64) -> Nodes {
    let (real, complex, others) = (shape.real as f64, shape.complex as f64, shape.degree() as f64 - 1.0);
    // The first two derivatives of log γ at 1.
    let (slope, curvature) = (-1.554 * real - 2.415 * complex, 1.234 * real + 1.645 * complex);
    let log_y = shape.log_root() + LOG_TS[LOG_TS.len() / 2];
    let (mut low, mut high) = RATES;
    while high > 1.05 * low {
        let rate = (low * high).sqrt();
        let falls = log_y + slope + curvature * rate < (1.0 + others * (-rate * log_end).exp()) / rate;
        if falls { low = rate } else { high = rate }
    }
    let unknown = others * (-high * log_end).exp() * (1.0 + high * log_end);
    let spread = (curvature + (1.0 + unknown) / (high * high)).sqrt();
    // The aliases above Y fall off like a gamma density, which at this distance is a thousandth of its peak.
    let period = 4.0 * spread + 3.0 / high;
    Nodes::new(shape, 1.0 + high, TAU / period, TOLERANCE / (spread * TAU.sqrt()))
}

#[cfg(test)]
mod tests {
    use super::*;
    /// For Q(i), h·R/w is 1/4. The period is long, so no alias makes up for the nodes that are missing.
    #[test]
    fn the_bound_holds_with_too_few_nodes() {
        let shape = Shape { real: 0, complex: 1, discriminant: 4.into() };
        let deficits = Deficits::new(&shape, &Tally::of(0..4, [(2, 1), (3, 2)].into_iter()), &[]).unwrap();
        for count in [2, 20, 200] {
            assert!(deficits.bound_on(Nodes { c: 1.5, step: 0.01, count }, &shape) > 0.25f64.ln());
        }
    }

    /// The worst bin has half its mass at each end.
    #[test]
    fn a_bin_at_its_centre_keeps_its_error_bound() {
        let (shape, ends) = (Shape { real: 100, complex: 0, discriminant: 5.into() }, [8193, 8320]);
        let binned = Deficits::new(&shape, &Tally::of(0..9000, ends.map(|n| (n, 100)).into_iter()), &[]).unwrap();
        let terms = ends.map(|n| Term { weight: 100.0, log: (n as f64).ln() }).to_vec();
        let exact = Deficits { sharp: Series { terms }, blurred: Series::default() };
        let nodes = Nodes { c: 1.01, step: 1.0, count: 30 };
        let share = |((log, error), (truth, _)): ((Complex64, f64), (Complex64, f64))| (log - truth).norm() / error;
        let worst = binned.logs(nodes, 1.0).zip(exact.logs(nodes, 1.0)).map(share).fold(0.0, f64::max);
        assert!((0.8..1.0).contains(&worst), "{worst}");
    }
}
