//! In an abelian field, how a prime splits depends only on its residue modulo the conductor.
//!
//! By Kronecker and Weber's theorem the field lies in Q(ζₘ), and is fixed by a subgroup of index d in (Z/m)*. A prime
//! that does not divide m splits completely if it is in that subgroup, and otherwise has no factor of degree one.

use crate::Result;
use crate::arith::Int;
use crate::arith::word::primes_in;
use crate::control::Control;
use crate::field::Field;

/// A longer table would leave the cache, and take longer to fill than a short proof does.
const LONGEST: u64 = 1 << 20;
/// The integers whose primes are split at a time, while the subgroup is looked for.
const STRIDE: u64 = 1 << 11;

/// For each residue modulo m, whether it is in the subgroup.
pub struct Period(Vec<bool>);

impl Period {
    /// None unless the field is abelian with a short period. `counts` gives N₁(p) for some primes in order.
    pub fn of(field: &Field, counts: impl Fn(&[u64]) -> Vec<u32>, control: &Control) -> Result<Option<Period>> {
        let degree = field.degree() as u64;
        let Some((modulus, totient)) = modulus(field, control)? else { return Ok(None) };
        if !field.is_abelian() {
            return Ok(None);
        }
        let (mut table, mut members) = (vec![false; modulus as usize], vec![1]);
        table[1] = true;
        let mut start = 0;
        // The primes that split lie in the subgroup, so they generate it once they generate as many residues as it has.
        while members.len() as u64 * degree < totient {
            control.check()?;
            let primes = primes_in(start..start + STRIDE);
            for (&p, count) in primes.iter().zip(counts(&primes)) {
                if count > 0 && modulus % p != 0 {
                    adjoin(p % modulus, &mut members, &mut table);
                }
            }
            start += STRIDE;
        }
        assert_eq!(members.len() as u64 * degree, totient);
        Ok(Some(Period(table)))
    }

    /// Its prime factors are the ramified primes.
    pub fn modulus(&self) -> u64 {
        self.0.len() as u64
    }

    /// For an unramified prime.
    pub fn splits(&self, p: u64) -> bool {
        self.0[(p % self.modulus()) as usize]
    }
}

/// A multiple m of the conductor of an abelian field of degree over 1, with φ(m), if it is short. The inertia group at
/// p is a quotient of the p-adic units that d kills, and the d-th powers hold all units that are 1 modulo 2p·d.
fn modulus(field: &Field, control: &Control) -> Result<Option<(u64, u64)>> {
    let (mut modulus, mut totient) = (Int::ONE, Int::ONE);
    for p in field.ramified_primes(control)? {
        let higher = p.pow(Int::from(2 * field.degree() as u64).remove(&p));
        (modulus, totient) = (&modulus * &(&higher * &p), &totient * &(&higher * &(&p - &Int::ONE)));
    }
    Ok(modulus.to_u64().filter(|m| (2..=LONGEST).contains(m)).zip(totient.to_u64()))
}

/// Enlarges a subgroup by a unit, a coset at a time.
fn adjoin(unit: u64, members: &mut Vec<u64>, table: &mut [bool]) {
    let (modulus, size, mut power) = (table.len() as u64, members.len(), unit);
    while !table[power as usize] {
        for k in 0..size {
            let member = members[k] * power % modulus;
            table[member as usize] = true;
            members.push(member);
        }
        power = power * unit % modulus;
    }
}
