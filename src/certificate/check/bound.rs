//! Step 7: the lower bounds for |H|·R, exactly as the specification defines them. They share nothing with the
//! count of a run but the splitting of small primes.
//!
//! The series are in floats, which are only added and multiplied while positive. With u = 2^−53 and at most
//! K = 2^16 + 1 terms, a coefficient of the Euler product errs by less than K·(K + 2)·u < 2^−20.9 of itself. A place's
//! series errs by 2^−44, if `exp` and `exp2` err by less than 2^−50, and each product of series adds K·u. With 128 places that
//! is less than 2^−28. Nothing underflows, since small coefficients are dropped; an overflow gives no bound.

use crate::arith::lanes::vectorised;
use crate::arith::{Ball, Int};
use crate::certificate::format::Bound;
use crate::certificate::read::LARGEST_POWER;
use crate::control::Control;
use crate::field::Field;
use crate::proof::small_primes;
use crate::{Error, Result};
use std::f64::consts::{LN_2, PI};

/// Covers the relative error of a sum in floats.
const ROUNDING: f64 = 1.0 / (1 << 18) as f64;
/// Smaller coefficients are dropped, so that no product of two underflows.
const NEGLIGIBLE: f64 = 1e-150;
const PRECISION: i64 = 64;

/// A positive ball under |H|·R, for the primes over these p and of these degrees.
pub fn least_volume(bound: Bound, field: &Field, primes: &[(u64, u32)], control: &Control) -> Result<Ball> {
    let volume = match bound {
        Bound::Friedman => ball(1.0).over(&Int::from(5)),
        Bound::Cycles { cells } => cycles(field, primes, cells, control)?,
        Bound::Hecke { cells, shift, hundredths, small } => {
            let first = FirstSum::new(field, primes, cells, shift, control)?.at(shift);
            let sigma = ball(hundredths as f64).over(&Int::from(100));
            let log_t = ball(2.0).log().times(&shift.into()).over(&cells.into());
            let log_second = log_second_sum(field, &small_primes(field, small).ideals, &sigma);
            let second = (&log_second + &(&log_t * &(&ball(1.0) - &sigma))).exp();
            &(&ball(first) - &second).times(&field.torsion.order.into()) / &(&log_t.exp() - &ball(1.0))
        }
    };
    if volume.is_finite() && volume.is_positive() { Ok(volume) } else { Err(Error::input("the count gives no bound")) }
}

fn ball(value: f64) -> Ball {
    Ball::from_f64(value, PRECISION)
}

/// k(𝔭), or very rarely 1 more.
fn cell(norm: u64, cells: u64) -> usize {
    if norm.is_power_of_two() {
        return (u64::from(norm.ilog2()) * cells) as usize;
    }
    // The logarithm is under 2^14 and errs by less than 2^−35.
    ((norm as f64).log2() * cells as f64 + 1e-9).ceil() as usize
}

/// L.
fn root_cell(field: &Field, cells: u64) -> usize {
    field.discriminant.abs().pow(cells / 2).bits() as usize - 1
}

fn check_power(power: usize) -> Result<()> {
    if power as u64 > LARGEST_POWER {
        Err(Error::limit(format!("the power of z is more than {LARGEST_POWER}")))
    } else {
        Ok(())
    }
}

/// target += factor·source, as far as both go.
#[inline(always)]
fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(x, y)| *x += factor * y);
}

/// ∏ (1 − zᵏ)^(−exponents[k]), to the same length. Its logarithm must have no negative coefficient.
fn euler_product(exponents: &[i64], control: &Control) -> Vec<f64> {
    let length = exponents.len();
    // z·C′/C, whose coefficients are integers under 2^53.
    let mut slopes = vec![0i64; length];
    for (k, &exponent) in exponents.iter().enumerate().skip(1).filter(|&(_, &exponent)| exponent != 0) {
        slopes[k..].iter_mut().step_by(k).for_each(|slope| *slope += k as i64 * exponent);
    }
    assert!(slopes.iter().all(|&slope| slope >= 0));
    let slopes: Vec<f64> = slopes.into_iter().map(|slope| slope as f64).collect();
    // An entry holds n·cₙ until its turn comes.
    let mut counts = vec![0.0; length];
    counts[0] = 1.0;
    vectorised!(control.kernel, {
        for n in 0..length {
            counts[n] /= n.max(1) as f64;
            let count = counts[n];
            add_multiple(&mut counts[n + 1..], count, &slopes[1..]);
        }
    });
    counts
}

fn product(a: &[f64], b: &[f64], control: &Control) -> Result<Vec<f64>> {
    control.check()?;
    let mut product = vec![0.0; a.len()];
    vectorised!(control.kernel, {
        for (n, &factor) in a.iter().enumerate().filter(|&(_, &factor)| factor > 0.0) {
            add_multiple(&mut product[n..], factor, b);
        }
    });
    product.iter_mut().filter(|x| **x < NEGLIGIBLE).for_each(|x| *x = 0.0);
    Ok(product)
}

/// T₁, for every τ up to some limit.
pub struct FirstSum {
    counts: Vec<f64>,
    /// δ^m·F^r₁·E^r₂.
    weights: Vec<f64>,
    /// The power of z for τ = 0.
    offset: usize,
    delta: f64,
}

impl FirstSum {
    pub fn new(
        field: &Field,
        primes: &[(u64, u32)],
        cells: u64,
        most_shift: u64,
        control: &Control,
    ) -> Result<FirstSum> {
        let (real, places) = (field.places.real, field.places.count());
        let offset = root_cell(field, cells) + places * (cells as usize - 1) + 1;
        let length = offset + most_shift as usize + 1;
        check_power(length - 1)?;
        let delta = LN_2 / cells as f64;
        let points: Vec<f64> = (0..length).map(|j| (1.0 - j as f64 / cells as f64).exp2()).collect();
        let of_real: Vec<f64> = points.iter().map(|x| delta * (-PI * x * x).exp()).collect();
        let of_complex: Vec<f64> = points.iter().map(|x| delta * (-2.0 * PI * x).exp()).collect();
        // Both powers at once, by the bits of their exponents.
        let mut weights = vec![0.0; length];
        weights[0] = 1.0;
        for bit in (0..=places.ilog2()).rev() {
            weights = product(&weights, &weights, control)?;
            for (series, exponent) in [(&of_real, real), (&of_complex, places - real)] {
                if exponent >> bit & 1 == 1 {
                    weights = product(&weights, series, control)?;
                }
            }
        }
        let mut sum = FirstSum { counts: vec![0.0; length], weights, offset, delta };
        sum.count(primes, cells, control);
        Ok(sum)
    }

    /// Takes another set of primes.
    pub fn count(&mut self, primes: &[(u64, u32)], cells: u64, control: &Control) {
        let mut exponents = vec![0; self.counts.len()];
        for &(p, degree) in primes {
            if let Some(exponent) = exponents.get_mut(cell(p.pow(degree), cells)) {
                *exponent += 1;
            }
        }
        self.counts = euler_product(&exponents, control);
    }

    /// At most T₁.
    pub fn at(&self, shift: u64) -> f64 {
        let weights = self.weights[..=self.offset + shift as usize].iter().rev();
        let sum = self.counts.iter().zip(weights).map(|(count, weight)| count * weight).sum::<f64>() / self.delta;
        if sum.is_finite() { sum * (1.0 - ROUNDING) } else { 0.0 }
    }
}

/// log T₂ at t = 1. `small` has all the primes over the first few p, in order, or a set with a larger Euler product.
pub fn log_second_sum(field: &Field, small: &[(u64, u32)], sigma: &Ball) -> Ball {
    let (real, complex, one) = (field.places.real, field.places.count() - field.places.real, ball(1.0));
    let (mut others, mut own) = (sigma.zeta(), one.clone());
    for over in small.chunk_by(|a, b| a.0 == b.0) {
        let x = (-&(sigma * &Ball::from_int(&over[0].0.into(), PRECISION).log())).exp();
        others = &others * &(&one - &x);
        for &(_, degree) in over {
            let power = (1..degree).fold(x.clone(), |power, _| &power * &x);
            own = &own * &(&one - &power);
        }
    }
    let (half, pi) = (sigma.shifted(-1), Ball::pi(PRECISION));
    let of_real = &half.gamma().shifted(-1).log() - &(&half * &pi.log());
    let of_complex = &sigma.gamma().log() - &(sigma * &pi.shifted(1).log());
    let mut log = &(sigma / &own).log() + &(&half * &Ball::from_int(&field.discriminant.abs(), PRECISION).log());
    log.add_times(&others.log(), &field.degree().into());
    log.add_times(&of_real, &real.into());
    log.add_times(&of_complex, &complex.into());
    log
}

fn cycles(field: &Field, primes: &[(u64, u32)], cells: u64, control: &Control) -> Result<Ball> {
    if (field.degree(), field.places.real) != (2, 2) {
        return Err(Error::input("`cycles` is for real quadratic fields"));
    }
    let root = root_cell(field, cells);
    let length = root.saturating_sub(cells as usize);
    check_power(length)?;
    if length == 0 {
        return Ok(ball(0.0));
    }
    let mut below: Vec<u64> = primes.iter().filter(|&&(_, degree)| degree == 1).map(|&(p, _)| p).collect();
    below.sort_unstable();
    let (mut exponents, mut ramified) = (vec![0; length], Vec::new());
    for over in below.chunk_by(|a, b| a == b) {
        let k = cell(over[0], cells);
        if field.discriminant.residue(over[0]) == 0 {
            ramified.push(k);
            continue;
        }
        if k < length {
            exponents[k] += over.len() as i64;
        }
        if 2 * k < length && over.len() == 2 {
            exponents[2 * k] -= 1;
        }
    }
    let mut counts = euler_product(&exponents, control);
    // The factor 1 + zᵏ has negative coefficients in its logarithm, so it comes in by itself.
    for k in ramified {
        for n in (k..length).rev() {
            counts[n] += counts[n - k];
        }
    }
    // With y = (L − k)·δ, that is log(e^y − 1) = y + log(1 − e^−y). It is at least 2^−8, and errs by under 2^−38 of itself.
    let step = |k: usize| {
        let y = (root - k) as f64 * LN_2 / cells as f64;
        y + (-(-y).exp()).ln_1p()
    };
    let sum: f64 = counts.iter().enumerate().map(|(k, count)| count * step(k)).sum();
    Ok(ball(if sum.is_finite() { sum * (1.0 - ROUNDING) } else { 0.0 }))
}

#[cfg(test)]
mod tests {
    use super::*;
    /// Its ideals are not primitive.
    #[test]
    fn an_inert_prime_adds_nothing_to_the_cycles() {
        let field = crate::field::tests::parsed("x^2 - 1000001");
        let volume = |primes: &[(u64, u32)]| cycles(&field, primes, 16, &Control::default()).unwrap().to_f64();
        assert_eq!(volume(&[(3, 2)]), volume(&[]));
    }
}
