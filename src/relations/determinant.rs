//! Deciding whether a divisor d of det A is all of it.
//!
//! Suppose that det A ≡ ±d modulo a product m of primes that do not divide it. The cofactor is then ±1, or at least
//! m − 1 in size. An upper bound for |det A| that is under (m − 1)·d leaves only the first.

use crate::arith::Int;
use crate::{Error, Result};

/// A prime, and det A modulo it.
pub type Residue = (u64, u64);

/// What is known of det A.
pub struct Congruences {
    bound: Int,
    /// For distinct primes, and not 0.
    residues: Vec<Residue>,
}

impl Congruences {
    /// From |det A| ≤ 2^bits.
    pub fn new(bits: u64) -> Congruences {
        Congruences { bound: &Int::ONE << bits, residues: Vec::new() }
    }

    pub fn add(&mut self, (p, residue): Residue) {
        if residue != 0 && self.residues.iter().all(|known| known.0 != p) {
            self.residues.push((p, residue));
        }
    }

    /// Whether a positive divisor of det A is |det A|. It asks for as many residues as that takes.
    pub fn show(&mut self, divisor: &Int, mut another: impl FnMut() -> Result<Residue>) -> Result<bool> {
        if *divisor > self.bound {
            return Err(Error::internal("a divisor of a determinant passes its upper bound"));
        }
        loop {
            let agrees = |value: &Int| self.residues.iter().all(|&(p, residue)| value.residue(p) == residue);
            if !agrees(divisor) && !agrees(&-divisor) {
                return Ok(false);
            }
            let modulus = self.residues.iter().fold(Int::ONE, |product, &(p, _)| &product * &p.into());
            if &(&modulus - &Int::ONE) * divisor > self.bound {
                return Ok(true);
            }
            self.add(another()?);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_shown(determinant: i64, divisor: i64, bits: u64, primes: &[u64]) -> bool {
        let mut residues = primes.iter().map(|&p| (p, Int::from(determinant).residue(p)));
        Congruences::new(bits).show(&divisor.into(), || Ok(residues.next().unwrap())).unwrap()
    }

    /// The cofactor 102 is 1 modulo 101, and the divisor hides every cofactor modulo 103.
    #[test]
    fn neither_a_repeated_prime_nor_a_factor_of_the_determinant_counts() {
        assert!(!is_shown(102 * 103, 103, 14, &[101, 101, 107]));
        assert!(!is_shown(102 * 103, 103, 14, &[101, 103, 107]));
        assert!(is_shown(-102 * 103, 102 * 103, 24, &[101, 101, 103, 107]));
    }
}
