//! How the rational primes split. No prime ideal is built, except over the few primes that divide the index of θ.

use super::period::Period;
use super::roots::{self, LANES, LEAST_PRIME, Roots, SYMBOL_LANES};
use crate::Result;
use crate::arith::lanes::{Kernel, vectorised};
use crate::arith::residues::{Floats, Residues, limbs};
use crate::arith::wheel::Wheel;
use crate::arith::word::primes_in;
use crate::arith::{Int, modular};
use crate::control::Control;
use crate::field::{Field, Prime};
use crate::zeta::{Points, Tally};
use std::ops::Range;

/// A job covers at least this many integers.
const LEAST_JOB: u64 = 1 << 18;
/// A job visits every prime up to √end, so it covers this many times √end. Up to 10^12 its sieve fits the second cache.
const JOB_PER_ROOT: u64 = 16;
/// About the seconds on each thread between two checkpoints or reports.
const ROUND_SECONDS: f64 = 0.5;

pub struct Splitter<'a> {
    field: &'a Field,
    kernel: Kernel,
    /// In limbs: the discriminant, the index of θ, and its polynomial without the leading 1.
    discriminant: Vec<f64>,
    index: Vec<f64>,
    coefficients: Vec<Vec<f64>>,
    /// None until it has been looked for.
    period: Option<Option<Period>>,
}

impl<'a> Splitter<'a> {
    pub fn new(field: &'a Field, kernel: Kernel) -> Splitter<'a> {
        let generator = &field.generator;
        let coefficients = generator.polynomial.coefficients()[..field.degree()].iter().map(limbs).collect();
        Splitter {
            field,
            kernel,
            discriminant: limbs(&field.discriminant),
            index: limbs(&generator.index),
            coefficients,
            period: None,
        }
    }

    /// In an abelian field, later primes are then read from a table. In degree 2 that would gain little.
    pub fn find_period(&mut self, control: &Control) -> Result<()> {
        if self.period.is_none() && self.field.degree() > 2 {
            self.period = Some(Period::of(self.field, |primes| self.counts(primes), control)?);
        }
        Ok(())
    }

    fn period(&self) -> Option<&Period> {
        self.period.as_ref()?.as_ref()
    }

    /// A model of the seconds that one thread takes for all the primes below `end`.
    pub fn seconds(&self, end: u64) -> f64 {
        /// For each prime, to sieve and to tally it; and for a product in a lane, without and with a reduction.
        const PRIME: f64 = 1e-8;
        const PRODUCTS: [f64; 2] = [1e-10, 2.5e-10];
        let degree = self.field.degree();
        let (d, log) = (degree as f64, (end.max(3) as f64).ln());
        let is_reduced = degree == 2 || end > roots::largest_small_prime(degree);
        let products = match self.period() {
            Some(_) => 0.0,
            None if degree == 2 => 2.4 * log,
            // For each bit, a square and a long division; then the gcd.
            None => (1.5 * d * d + 5.0 * d) * 1.44 * log + 5.0 * d * d,
        };
        end as f64 / (log - 1.0).max(1.0) * (PRIME + products * PRODUCTS[usize::from(is_reduced)])
    }

    /// Nₖ(p) for every prime below `end`, with k = 1.
    pub fn first_powers(&self, end: u64, control: &Control) -> Result<Vec<Points>> {
        /// Enough work for a thread, even in low degree.
        const CHUNK: usize = 20 * SYMBOL_LANES;
        let primes = primes_in(0..end);
        let counts = control.map(&primes.chunks(CHUNK).collect::<Vec<_>>(), |chunk| Ok(self.counts(chunk)))?;
        Ok(primes.into_iter().zip(counts.concat()).map(|(p, count)| Points { p, k: 1, count }).collect())
    }

    /// Nₖ(p) for every prime power below `end` with k > 1, in the order of p and then k.
    pub fn higher_powers(&self, end: u64, control: &Control) -> Result<Vec<Points>> {
        let mut powers = Vec::new();
        for p in primes_in(0..(end - 1).isqrt() + 1) {
            control.check()?;
            let degrees = self.residue_degrees(p, end);
            for k in 2..=(end - 1).ilog(p) {
                powers.push(Points { p, k, count: degrees.iter().filter(|&&f| k.is_multiple_of(f)).sum() });
            }
        }
        Ok(powers)
    }

    /// Brings a tally one round nearer to `end`, on all threads of all ranks.
    pub fn round(&self, tally: &mut Tally, end: u64, control: &Control) -> Result<()> {
        let start = tally.end();
        let (wheel, length) = (Wheel::new(end), LEAST_JOB.max(JOB_PER_ROOT * end.isqrt()));
        let job_seconds = self.seconds(end) * length as f64 / end as f64;
        let most = (ROUND_SECONDS / job_seconds).ceil() as u64 * control.workers() as u64;
        let job = |job: u64| Ok(self.tally(&wheel, start + job * length..end.min(start + (job + 1) * length)));
        for (_, part) in control.share(0..most.min((end - start).div_ceil(length)), job)? {
            tally.append(&part);
        }
        Ok(())
    }

    fn tally(&self, wheel: &Wheel, range: Range<u64>) -> Tally {
        let degree = self.field.degree() as u32;
        let deficits = |primes: &[u64]| self.counts(primes).into_iter().map(|count| degree - count).collect::<Vec<_>>();
        if self.kernel == Kernel::Plain {
            let primes = primes_in(range.clone());
            return Tally::of(range, primes.iter().copied().zip(deficits(&primes)));
        }
        let mut tally = Tally::of_slices(range.start..range.start, &[], &[]);
        let take = |part: Range<u64>, primes: &[u64]| tally.append(&Tally::of_slices(part, primes, &deficits(primes)));
        vectorised!(self.kernel, wheel.each_part(range, take));
        tally
    }

    /// The number of prime ideals of degree one over each prime. The primes are in order.
    pub(super) fn counts(&self, primes: &[u64]) -> Vec<u32> {
        if let Some(period) = self.period().filter(|_| self.kernel != Kernel::Plain) {
            let degree = self.field.degree() as u32;
            let is_ramified = |p: u64| p <= period.modulus() && period.modulus() % p == 0;
            let count =
                |&p: &u64| if is_ramified(p) { self.plain_count(p) } else { degree * u32::from(period.splits(p)) };
            return primes.iter().map(count).collect();
        }
        let least = if self.kernel == Kernel::Plain { u64::MAX } else { LEAST_PRIME };
        let (first, rest) = primes.split_at(primes.partition_point(|&p| p < least));
        assert!(rest.last().is_none_or(|&p| p <= roots::largest_prime(self.field.degree())));
        let mut counts = Vec::with_capacity(primes.len() + SYMBOL_LANES);
        counts.extend(first.iter().map(|&p| self.plain_count(p)));
        if self.field.degree() == 2 {
            vectorised!(self.kernel, self.quadratic_counts(rest, &mut counts));
        } else {
            vectorised!(self.kernel, self.general_counts(rest, &mut counts));
        }
        counts.truncate(primes.len());
        counts
    }

    #[inline(always)]
    fn quadratic_counts(&self, primes: &[u64], counts: &mut Vec<u32>) {
        for chunk in primes.chunks(SYMBOL_LANES) {
            counts.extend(roots::square_roots(&self.discriminant, &padded(chunk)));
        }
    }

    #[inline(always)]
    fn general_counts(&self, primes: &[u64], counts: &mut Vec<u32>) {
        let (mut roots, largest_small) =
            (Roots::new(&self.coefficients), roots::largest_small_prime(self.field.degree()));
        for chunk in primes.chunks(LANES) {
            let lanes = padded(chunk);
            let mut found = if lanes[LANES - 1] <= largest_small {
                roots.count::<true>(&lanes)
            } else {
                roots.count::<false>(&lanes)
            };
            // By Kummer and Dedekind's theorem the roots are the primes of degree one, unless p divides the index.
            let index = roots::residues(&Floats::<LANES>::new(&lanes), &self.index);
            for (lane, &p) in chunk.iter().enumerate() {
                if index[lane] == 0.0 {
                    found[lane] = self.plain_count(p);
                }
            }
            counts.extend(found);
        }
    }

    /// The plain twin.
    #[inline(never)]
    fn plain_count(&self, p: u64) -> u32 {
        self.residue_degrees(p, p).into_iter().filter(|&f| f == 1).count() as u32
    }

    /// Those of the primes over p, at least of the ones whose norm is at most `bound`.
    fn residue_degrees(&self, p: u64, bound: u64) -> Vec<u32> {
        let (field, generator) = (self.field, &self.field.generator);
        if field.degree() == 2 {
            return match field.discriminant.kronecker(&Int::from(p)) {
                1 => vec![1, 1],
                0 => vec![1],
                _ => vec![2],
            };
        }
        if generator.index.residue(p) == 0 {
            return Prime::over(field, p, bound).iter().map(|prime| prime.degree).collect();
        }
        modular::factors(&generator.polynomial.residues(p), p)
            .iter()
            .map(|(factor, _)| factor.len() as u32 - 1)
            .collect()
    }
}

/// The last prime fills the lanes that are left.
#[inline(always)]
fn padded<const L: usize>(primes: &[u64]) -> [u64; L] {
    let mut lanes = [primes[primes.len() - 1]; L];
    lanes[..primes.len()].copy_from_slice(primes);
    lanes
}
