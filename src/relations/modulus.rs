//! Residues modulo a small prime, held in floats.

use crate::arith::lanes::nearest;
use crate::arith::word::{inverse_mod, is_prime};

/// A prime p, with residues kept to at most p/2 + 1 in size.
#[derive(Clone, Copy)]
pub struct Modulus {
    pub p: f64,
    reciprocal: f64,
}

impl Modulus {
    /// Up to this many terms, the prime does not depend on their number.
    pub const SHARED_TERMS: usize = 255;

    /// A prime under 2^23 for which a sum of `terms` + 1 products of residues stays under 2^52.
    /// Each `attempt` gives another one.
    pub fn for_sums_of(terms: usize, attempt: usize) -> Modulus {
        let limit = (2 * ((1u64 << 52) / (terms as u64 + 1)).isqrt() - 4).min((1 << 23) - 4);
        Modulus::below(limit, attempt)
    }

    /// The largest prime under a limit, or for a later `attempt` a smaller one.
    pub fn below(limit: u64, attempt: usize) -> Modulus {
        let p = (3..limit).rev().filter(|&p| is_prime(p)).nth(attempt).expect("there are many primes") as f64;
        Modulus { p, reciprocal: 1.0 / p }
    }

    /// Exact for an integer under 2^52 + 2^51: the quotient is off by under 1/2 + 1/p, and its product
    /// with p is under 2^53.
    #[inline(always)]
    pub fn reduce(self, value: f64) -> f64 {
        value - self.p * self.quotient(value)
    }

    #[inline(always)]
    pub fn quotient(self, value: f64) -> f64 {
        nearest(value * self.reciprocal)
    }

    /// The inverse of a residue other than 0, between 0 and p.
    pub fn inverse(self, residue: f64) -> f64 {
        inverse_mod((residue + self.p) as u64, self.p as u64).expect("the modulus is prime") as f64
    }

    #[inline(always)]
    pub fn reduce_all(self, values: &mut [f64]) {
        values.iter_mut().for_each(|value| *value = self.reduce(*value));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_sum_of_the_largest_residues_is_exact() {
        for terms in [1, 255, 256, 1000, 1 << 14] {
            let modulus = Modulus::for_sums_of(terms, 0);
            let (p, largest) = (modulus.p as i128, modulus.p as i128 / 2 + 1);
            let sum = (terms as i128 + 1) * largest * largest;
            assert!(sum < 1 << 52 && largest <= 1 << 22);
            let reduced = modulus.reduce(sum as f64) as i128;
            assert!((sum - reduced) % p == 0 && reduced.abs() <= largest);
        }
    }
}
