//! From an element and the primes of degree one that hold it to a proposal.
//!
//! Few norms are computed exactly. The float norm, divided by those primes, mostly leaves a cofactor small
//! enough to be read off as an integer.

use super::Ground;
use super::harvest::Proposal;
use crate::arith::lanes::nearest;
use crate::arith::{Int, word};
use crate::relations::valuation;

/// Cofactors under this are known to that fraction.
const READABLE: f64 = (1u64 << 37) as f64;
const FRACTION: f64 = 2e-3;
/// A prime up to this divides all of an element's coordinates often enough to be worth the test.
const COMMON_FACTOR: u64 = 11;
/// Higher powers of small primes seldom add more than this factor to a cofactor.
const POWERS: f64 = 4096.0;

impl Ground<'_> {
    pub fn largest_prime(&self) -> f64 {
        (self.base.bound as f64 * self.tuning.large_factor).min(u32::MAX.into())
    }

    /// The most that the large primes of one element may make up.
    pub fn largest_cofactor(&self) -> f64 {
        self.largest_prime().powf(self.tuning.large_power)
    }

    /// `norm` is |N(α)| as a float. `size` is |α|² at the first place.
    pub fn propose(&self, divisors: &[u32], norm: f64, size: f64, element: impl Fn() -> Vec<Int>) -> Option<Proposal> {
        let primes = &self.base.primes;
        let mut cofactor = self.cofactor(divisors, norm, &element)?;
        let suspects = || divisors.iter().map(|&i| i as usize).chain(self.base.linear..primes.len());
        let mut rest = cofactor;
        for p in suspects().map(|i| primes[i].p) {
            while rest.is_multiple_of(p) {
                rest /= p;
            }
        }
        let large_norms = self.large_norms(rest)?;
        let element = element();
        let mut factors = Vec::with_capacity(divisors.len());
        for i in suspects() {
            let prime = &primes[i];
            let counted = u32::from(prime.degree == 1);
            let is_repeated = cofactor.is_multiple_of(prime.p);
            // A rational factor only repeats a shorter element's relation.
            if (is_repeated || prime.p <= COMMON_FACTOR) && element.iter().rev().all(|c| c.residue(prime.p) == 0) {
                return None;
            }
            let exponent = if is_repeated { valuation(self.field, prime, &element)? } else { counted };
            let power = prime.p.checked_pow(prime.degree * exponent.checked_sub(counted)?)?;
            if !cofactor.is_multiple_of(power) {
                return None;
            }
            cofactor /= power;
            if exponent > 0 {
                factors.push((i as u32, exponent as i32));
            }
        }
        if cofactor != rest {
            return None;
        }
        let mut large = Vec::new();
        for p in large_norms.into_iter().filter(|&p| p > 1) {
            large.push(self.base.large_prime(self.field, &element, p)?);
        }
        Some(Proposal::new(element, factors, large, size))
    }

    /// The norm over one power of each divisor, unless that is too large to be of use.
    fn cofactor(&self, divisors: &[u32], norm: f64, element: impl Fn() -> Vec<Int>) -> Option<u64> {
        let primes = || divisors.iter().map(|&i| self.base.primes[i as usize].p);
        let rough = primes().fold(norm, |rest, p| rest / p as f64);
        if (0.5..READABLE).contains(&rough) && (rough - nearest(rough)).abs() < FRACTION {
            return Some(nearest(rough) as u64);
        }
        if !(READABLE..self.largest_cofactor() * POWERS).contains(&rough) {
            return None;
        }
        let known = primes().fold(Int::ONE, |product, p| &product * &p.into());
        self.field.order.norm(&element()).abs().checked_div(&known)?.to_u64()
    }

    /// A cofactor as a product of two numbers within the bound for large primes, which may be 1.
    fn large_norms(&self, cofactor: u64) -> Option<[u64; 2]> {
        let largest = self.largest_prime() as u64;
        if cofactor <= largest {
            return Some([cofactor, 1]);
        }
        if cofactor as f64 > self.largest_cofactor() || cofactor < self.base.bound.pow(2) {
            return None;
        }
        let p = word::quick_divisor(cofactor)?;
        (p.max(cofactor / p) <= largest && p * p != cofactor).then_some([p, cofactor / p])
    }
}
