//! Power residue characters, which serve every p.
//!
//! At a prime of degree one over q ≡ 1 mod p, the map u ↦ u^((q−1)/p) kills p-th powers. Each such
//! character cuts down the space of exponents that might give one. By Chebotarev's theorem the space
//! shrinks to the true p-th powers, so the loop ends with an empty space or with a root.

use super::extract;
use super::words::Words;
use crate::arith::word::{dot_mod, inverse_mod, is_prime, mul_mod, pow_mod};
use crate::arith::{RatPoly, modular};
use crate::control::Control;
use crate::proof::Proof;
use crate::units::Unit;
use crate::{Error, Result};

/// Exponents of products of the units that seem to be p-th powers, up to torsion.
pub type Suspects = Vec<Vec<u64>>;

/// In a Galois field the characters over one q are conjugate, and tend to fail together. So many of them count.
const WITNESSES: u32 = 4;

/// Some p-th roots of products of the units, given the first suspects. None only if p does not divide the index.
pub fn roots(proof: &Proof, words: &Words, p: u64, mut suspects: Suspects) -> Result<Vec<Unit>> {
    let mut effort = 1;
    loop {
        let found = proof.control.map(&suspects, |exponents| extract(proof, &(p, exponents.clone())))?;
        if suspects.is_empty() || found.iter().any(Option::is_some) {
            return Ok(found.into_iter().flatten().collect());
        }
        effort *= 2;
        suspects = self::suspects(words, p, effort, proof.control)?;
    }
}

/// What is left once characters stop cutting the space down. If nothing is, p does not divide the index.
pub fn suspects(words: &Words, p: u64, effort: u32, control: &Control) -> Result<Suspects> {
    let (field, rank) = (words.field, words.units.len());
    let torsion = [words.torsion.clone()];
    // A root of unity of order prime to p is itself a p-th power.
    let generators: Vec<&[RatPoly]> = words
        .units
        .iter()
        .map(Vec::as_slice)
        .chain(field.torsion.order.is_multiple_of(p).then_some(&torsion[..]))
        .collect();
    let mut space: Vec<Vec<u64>> =
        (0..generators.len()).map(|i| (0..generators.len()).map(|j| u64::from(i == j)).collect()).collect();
    // After this many characters in vain, a membership test will fail once in thousands.
    let (patience, mut idle) = (effort * (1 + 12 / p.ilog2()), 0);
    let mut q = 1 + control.seed % 8 * 2 * p;
    loop {
        q = q
            .checked_add(if p == 2 { 2 } else { 2 * p })
            .ok_or_else(|| Error::limit("the prime bound is too large"))?;
        // Over a q that divides the index of θ, a root may stand for a prime of higher degree.
        if q < 200 || !is_prime(q) || field.generator.index.residue(q) == 0 {
            continue;
        }
        control.check()?;
        let roots = modular::roots(&field.generator.polynomial.residues(q), q);
        if roots.is_empty() {
            continue;
        }
        let Some(reduced) = generators.iter().map(|factors| Reduced::new(factors, q)).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let idle_before = idle;
        for r in roots {
            let powers: Vec<u64> =
                std::iter::successors(Some(1), |&x| Some(mul_mod(x, r, q))).take(field.degree()).collect();
            let Some(values) = reduced.iter().map(|unit| unit.character(&powers, p, q)).collect::<Option<Vec<u64>>>()
            else {
                continue;
            };
            let dimension = space.len();
            if let [a] = &space[..] {
                // One vector needs no discrete logarithm.
                if values.iter().zip(a).fold(1, |product, (&z, &e)| mul_mod(product, pow_mod(z, e, q), q)) != 1 {
                    return Ok(Vec::new());
                }
            } else {
                modular::restrict(&mut space, &logarithms(&values, p, q)?, p);
            }
            idle = if space.len() < dimension { 0 } else { idle + 1 };
        }
        idle = idle.min(idle_before + WITNESSES);
        // The torsion generator alone is no p-th power, so more characters will remove it.
        let is_product = |a: &Vec<u64>| a[..rank].iter().any(|&e| e != 0);
        if idle >= patience && space.iter().all(is_product) {
            return Ok(space.iter().map(|a| a[..rank].to_vec()).collect());
        }
    }
}

/// A unit modulo q: its factors' numerators, and the inverse of its whole denominator.
struct Reduced {
    numerators: Vec<Vec<u64>>,
    scale: u64,
}

/// One step from a compact form to its product.
fn step(product: u64, factor: u64, q: u64) -> u64 {
    mul_mod(mul_mod(product, product, q), factor, q)
}

impl Reduced {
    fn new(factors: &[RatPoly], q: u64) -> Option<Reduced> {
        let denominator = factors.iter().fold(1, |product, factor| step(product, factor.denominator().residue(q), q));
        let numerators = factors.iter().map(|factor| factor.numerator().residues(q)).collect();
        Some(Reduced { numerators, scale: inverse_mod(denominator, q)? })
    }

    /// u^((q−1)/p) at the prime where θ has these powers, unless that prime meets a factor of u.
    fn character(&self, powers: &[u64], p: u64, q: u64) -> Option<u64> {
        let top = self.numerators.iter().fold(1, |product, factor| step(product, dot_mod(factor, powers, q), q));
        (top != 0).then(|| pow_mod(mul_mod(top, self.scale, q), (q - 1) / p, q))
    }
}

/// Discrete logarithms of p-th roots of unity, to the base of the first that is not 1.
pub fn logarithms(values: &[u64], p: u64, q: u64) -> Result<Vec<u64>> {
    let Some(base) = values.iter().copied().find(|&z| z != 1) else { return Ok(vec![0; values.len()]) };
    let width = (p * values.len() as u64 / 4).isqrt().min(p - 1) + 1;
    let mut babies: Vec<(u64, u64)> =
        std::iter::successors(Some(1), |&z| Some(mul_mod(z, base, q))).zip(0..width).collect();
    babies.sort_unstable();
    let stride = pow_mod(base, p - width % p, q);
    let logarithm = |&value: &u64| {
        let mut giants = std::iter::successors(Some(value), |&z| Some(mul_mod(z, stride, q))).zip(0..=p / width);
        giants.find_map(|(z, k)| Some((k * width + babies[babies.binary_search_by_key(&z, |baby| baby.0).ok()?].1) % p))
    };
    values
        .iter()
        .map(logarithm)
        .collect::<Option<_>>()
        .ok_or_else(|| Error::internal("a character's value is no p-th root of unity"))
}

#[cfg(test)]
mod tests {
    use super::*;
    /// The value 0 would differ from 1, and so rule out a power.
    #[test]
    fn a_prime_that_meets_a_factor_gives_no_character() {
        let unit = Reduced { numerators: vec![vec![4, 1], vec![2, 0]], scale: 1 };
        assert_eq!([2, 3].map(|root| unit.character(&[1, root], 3, 7)), [Some(4), None]);
    }
}
