//! A fixed step, prepared so that a walker can take it in machine words.
//!
//! A short step s just scales the places by e^(−s). For a long one take γ ∈ O near −s: the lattice at
//! x + s is the sublattice γO of the lattice at x, scaled by e^(−s)/|γ|. If γO is a product of small
//! primes of degree one, the walker passes to that sublattice one prime at a time.

use super::{Site, magnitude};
use crate::Result;
use crate::arith::word::{inverse_mod_word, mul_add_mod};
use crate::arith::{self, Ball, Matrix, modular};
use crate::control::Control;
use crate::field::Field;
use crate::lattice::dot;

/// The longest step, in the largest coordinate, that is taken by scaling alone.
pub const SHORT_STRIDE: f64 = 4.0;
/// Primes stay under 2^30, so that a signed word holds seven products of residues and one residue.
const PRIME_BITS: u32 = 30;

/// The prime (p, θ − r), for an odd p that does not divide the discriminant of θ.
pub struct Passage {
    pub p: i64,
    /// 1/p modulo 2^64.
    pub inverse: i64,
    /// θ's polynomial divided by X − r, modulo p, constant term first.
    pub cofactor: Vec<i64>,
}

pub struct Stride<const D: usize> {
    /// For each coordinate, with a relative error under 2^-52.
    pub scale: [f64; D],
    /// A bound for the ratio of the largest scale to the least.
    pub spread: f64,
    pub passages: Vec<Passage>,
}

impl<const D: usize> Stride<D> {
    /// None if no suitable γ lies near; such a step is then taken by an exact jump.
    pub fn new(field: &Field, step: &[Ball], control: &Control) -> Result<Option<Self>> {
        let back: Vec<Ball> = step.iter().map(|s| -s).collect();
        if magnitude(step) <= SHORT_STRIDE {
            return Ok(Stride::scaling(field, &back.iter().map(|s| s.at(96).exp()).collect::<Vec<_>>(), Vec::new()));
        }
        let site = Site::at(field, &back, control)?;
        let action = site.action();
        let mut best: Option<Self> = None;
        let mut usable = 0;
        for x in small_vectors::<D>(&site) {
            let norm = site.norm(&x);
            if norm.residue(2) == 0 || !norm.gcd(&field.generator.discriminant).is_one() {
                continue;
            }
            let fewest = best.as_ref().map_or(usize::MAX, |best| best.passages.len());
            // Each prime costs as much as the whole search here, after some thousand steps.
            usable += u64::from(best.is_some());
            if fewest as u64 <= norm.bits().div_ceil(u64::from(PRIME_BITS)) || usable > norm.bits() / 2 {
                break;
            }
            let Some(mut primes) = arith::smooth_factors(&norm, PRIME_BITS) else { continue };
            primes.sort_unstable();
            if primes.len() < fewest && primes.windows(2).all(|pair| pair[0] != pair[1]) {
                let passages = primes.iter().map(|&p| passage(field, &action, &x, p)).collect::<Option<Vec<_>>>();
                let scales: Vec<Ball> =
                    site.absolute_values(&site.element(&x)).iter().map(|v| &Ball::from_f64(1.0, 96) / v).collect();
                best = passages.and_then(|passages| Stride::scaling(field, &scales, passages)).or(best);
            }
        }
        Ok(best)
    }

    fn scaling(field: &Field, scales: &[Ball], passages: Vec<Passage>) -> Option<Self> {
        let mut scale = [0.0; D];
        (0..field.degree()).for_each(|i| scale[i] = scales[field.places.of_coordinate(i)].to_f64());
        let (least, most) = scale[..field.degree()].iter().fold((f64::MAX, 0.0f64), |(a, b), &s| (a.min(s), b.max(s)));
        let spread = most / least * (1.0 + 1e-9);
        (spread < 1e5 && scales.iter().all(|s| s.accuracy() >= 56)).then_some(Stride { scale, spread, passages })
    }
}

/// Some hundred short vectors of the site, shortest first.
fn small_vectors<const D: usize>(site: &Site) -> Vec<Vec<i64>> {
    let d = site.approximation.rows.len();
    let Some((frame, _)) = site.approximation.frame::<D>() else { return Vec::new() };
    let mut found: Vec<(f64, Vec<i64>)> = Vec::new();
    let mut bound = dot(&frame.rows[0], &frame.rows[0]);
    while found.len() < 100 * d {
        bound *= 4f64.powf(2.0 / d as f64);
        found.clear();
        if !frame.enumerate(bound, |x, length| {
            found.push((length, x[..d].to_vec()));
            bound
        }) {
            break;
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.into_iter().map(|(_, x)| x).collect()
}

/// The prime over p that divides the vector x, where p divides its norm once.
fn passage(field: &Field, action: &Matrix, x: &[i64], p: u64) -> Option<Passage> {
    let f = field.generator.polynomial.residues(p);
    let x: Vec<u64> = x.iter().map(|c| c.rem_euclid(p as i64) as u64).collect();
    let action: Vec<Vec<u64>> = action.iter().map(|row| row.iter().map(|c| c.residue(p)).collect()).collect();
    // g = f/(X − r) lies in every other prime over p, so (p, θ − r) divides γ if p divides g(θ)·γ.
    let annihilates = |g: &Vec<u64>| {
        let horner = |sum: Vec<u64>, &c: &u64| {
            (0..x.len())
                .map(|i| {
                    sum.iter().zip(&action).fold(c * x[i] % p, |total, (&s, row)| mul_add_mod(s, row[i], total, p))
                })
                .collect()
        };
        g.iter().rev().fold(vec![0; x.len()], horner).iter().all(|&c| c == 0)
    };
    let cofactor =
        modular::roots(&f, p).into_iter().map(|r| modular::quotient(&f, &[(p - r) % p, 1], p)).find(annihilates)?;
    Some(Passage {
        p: p as i64,
        inverse: inverse_mod_word(p) as i64,
        cofactor: cofactor.into_iter().map(|c| c as i64).collect(),
    })
}
