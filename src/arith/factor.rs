//! Factoring into proved primes, within limits.

use super::{Int, word};
use crate::{Error, Result};
use flint3_sys as f;
use std::collections::BTreeMap;
use std::mem::MaybeUninit;

/// The longest composite that the quadratic sieve is asked to split.
const SIEVE_DIGITS: usize = 72;
/// Proving a longer prime would take minutes, and elliptic curves on a longer composite as long.
const LONGEST_DIGITS: usize = 400;
/// Longer composites lose their prime factors up to about this many bits, and then are refused.
const CURVE_BITS: i64 = 50;

/// Collects what a FLINT routine writes into a factor list.
fn listed(write: impl FnOnce(*mut f::fmpz_factor_struct)) -> Vec<Int> {
    let mut raw = MaybeUninit::uninit();
    // SAFETY: the list is initialised first, read within its length, and cleared last.
    unsafe {
        f::fmpz_factor_init(raw.as_mut_ptr());
        write(raw.as_mut_ptr());
        let list = raw.assume_init_ref();
        let out = (0..list.num as usize).map(|i| Int::copy_of(list.p.add(i))).collect();
        f::fmpz_factor_clear(raw.as_mut_ptr());
        out
    }
}

/// `fmpz_is_prime` returns 1 only with a proof (Pocklington, Morrison or APR-CL).
fn is_proved_prime(n: &Int) -> bool {
    // SAFETY: defined for every integer.
    unsafe { f::fmpz_is_prime(n.raw()) == 1 }
}

/// FLINT's sieve aborts unless it can keep its relations in /tmp.
fn sieve_has_scratch_space() -> bool {
    // SAFETY: the path is a NUL-terminated string.
    unsafe { libc::access(c"/tmp".as_ptr(), libc::W_OK | libc::X_OK) == 0 }
}

/// Divisors of a composite n, not all of them n itself, unless n is too hard.
fn divisors(n: &Int) -> Vec<Int> {
    let mut root = Int::ZERO;
    // SAFETY: defined for every integer.
    if unsafe { f::fmpz_is_perfect_power(root.raw_mut(), n.raw()) } != 0 {
        return vec![root];
    }
    if n.digits() <= SIEVE_DIGITS && sieve_has_scratch_space() {
        // SAFETY: n is positive.
        return listed(|out| unsafe { f::fmpz_factor(out, n.raw()) });
    }
    for bits in [15, 30, CURVE_BITS].into_iter().take(if n.digits() > LONGEST_DIGITS { 1 } else { 3 }) {
        // SAFETY: n and the bit count are positive.
        let found = listed(|out| {
            _ = unsafe { f::fmpz_factor_smooth(out, n.raw(), bits, if n.digits() > LONGEST_DIGITS { -1 } else { 0 }) }
        });
        if found.iter().any(|divisor| divisor != n) {
            return found;
        }
    }
    Vec::new()
}

/// The distinct prime factors of the pieces, each proved prime.
fn primes_of(mut pieces: Vec<Int>) -> Result<Vec<Int>> {
    let mut primes: Vec<Int> = Vec::new();
    // Small pieces first, so that their primes come out of the large ones for free.
    pieces.sort_by(|a, b| b.cmp(a));
    while let Some(mut n) = pieces.pop() {
        primes.iter().for_each(|p| _ = n.remove(p));
        if n.is_one() {
            continue;
        }
        if n.digits() <= LONGEST_DIGITS && n.is_probable_prime() && is_proved_prime(&n) {
            primes.push(n);
            continue;
        }
        let mut found = divisors(&n);
        found.retain(|divisor| *divisor != n && *divisor > Int::ONE);
        if found.is_empty() && n.digits() > LONGEST_DIGITS {
            return Err(Error::limit(format!(
                "the discriminant is too hard to factor: a factor of about {} digits is left, and the limit for a \
                 prime is {LONGEST_DIGITS}. If it splits, give its prime factors with --primes",
                n.digits()
            )));
        } else if found.is_empty() {
            return Err(Error::limit(format!(
                "the discriminant is too hard to factor: it has the {}-digit composite factor {n}. \
                 Give its prime factors with --primes",
                n.to_string().len()
            )));
        }
        found.sort_by(|a, b| b.cmp(a));
        pieces.push(n);
        pieces.extend(found);
    }
    Ok(primes)
}

/// The factorisation of |n| into proved primes. Hints only suggest where n splits.
pub fn factor(n: &Int, hints: &[Int]) -> Result<BTreeMap<Int, u64>> {
    assert!(!n.is_zero());
    let mut pieces: Vec<Int> = hints.iter().map(|hint| hint.gcd(n)).collect();
    pieces.push(n.abs());
    let primes = primes_of(pieces)?;
    let mut rest = n.abs();
    let factors = primes.into_iter().map(|p| (p.clone(), rest.remove(&p))).collect();
    if rest.is_one() { Ok(factors) } else { Err(Error::internal("the factors do not multiply to the number")) }
}

/// The prime factors of n > 0, repeats included, if a quick attempt finds them all below 2^bits.
pub fn smooth_factors(n: &Int, bits: u32) -> Option<Vec<u64>> {
    assert!(n.sign() > 0);
    let mut rest = n.clone();
    let mut primes = Vec::new();
    // SAFETY: n and the bit count are positive.
    for divisor in listed(|out| _ = unsafe { f::fmpz_factor_smooth(out, n.raw(), i64::from(bits) - 8, 0) }) {
        let p = divisor.to_u64().filter(|&p| p >> bits == 0 && word::is_prime(p))?;
        primes.extend(std::iter::repeat_n(p, rest.remove(&divisor) as usize));
    }
    rest.is_one().then_some(primes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mersenne(k: u64) -> Int {
        &(&Int::ONE << k) - &Int::ONE
    }

    #[test]
    fn finds_repeated_large_primes() {
        let n = &(&mersenne(89).pow(3) * &mersenne(31)) * &Int::from(-12);
        let wanted = [(Int::from(2), 2), (Int::from(3), 1), (mersenne(31), 1), (mersenne(89), 3)];
        assert_eq!(factor(&n, &[]).unwrap(), wanted.into());
    }

    #[test]
    fn hints_are_used_but_not_trusted() {
        let n = &mersenne(521) * &mersenne(127).pow(2);
        let hints = [mersenne(127).pow(2), Int::from(91)];
        assert_eq!(factor(&n, &hints).unwrap(), [(mersenne(127), 2), (mersenne(521), 1)].into());
    }

    #[test]
    fn smooth_factors_refuse_a_large_prime() {
        assert_eq!(smooth_factors(&Int::from(9 * 1009), 20), Some(vec![3, 3, 1009]));
        assert_eq!(smooth_factors(&mersenne(61), 31), None);
    }
}
