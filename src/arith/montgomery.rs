//! Montgomery's multiplication modulo an odd number under 2^126.

use super::Int;
use super::word::inverse_mod_word;

/// Products come out divided by R = 2^128.
pub struct Montgomery {
    pub modulus: u128,
    /// 1/modulus modulo 2^128.
    pub inverse: u128,
}

/// The two halves of a product. No partial sum overflows.
#[inline(always)]
fn wide_product(a: u128, b: u128) -> (u128, u128) {
    let part = |x: u128, y: u128| u128::from(x as u64).wrapping_mul(u128::from(y as u64));
    let low = part(a, b);
    let first = part(a >> 64, b).wrapping_add(low >> 64);
    let second = part(a, b >> 64).wrapping_add(u128::from(first as u64));
    let high = part(a >> 64, b >> 64).wrapping_add(first >> 64).wrapping_add(second >> 64);
    (high, second << 64 | u128::from(low as u64))
}

impl Montgomery {
    pub fn new(modulus: u128) -> Montgomery {
        assert!(modulus % 2 == 1 && modulus < 1 << 126);
        let half = u128::from(inverse_mod_word(modulus as u64));
        Montgomery { modulus, inverse: half.wrapping_mul(2u128.wrapping_sub(modulus.wrapping_mul(half))) }
    }

    /// ab/R, reduced, for a below the modulus and any b.
    #[inline(always)]
    pub fn mul(&self, a: u128, b: u128) -> u128 {
        let (high, low) = wide_product(a, b);
        let (difference, borrow) = high.overflowing_sub(wide_product(low.wrapping_mul(self.inverse), self.modulus).0);
        difference.wrapping_add(if borrow { self.modulus } else { 0 })
    }

    /// Replaces each value v by R/v, with one inversion for all. False if some v has no inverse.
    #[inline(always)]
    pub fn invert_all(&self, values: &mut [u128], prefixes: &mut Vec<u128>) -> bool {
        prefixes.clear();
        let mut product = 1 % self.modulus;
        for &value in values.iter() {
            prefixes.push(product);
            product = self.mul(product, value);
        }
        let Some(mut rest) = self.scaled_inverse(product) else { return false };
        for (value, &prefix) in values.iter_mut().zip(prefixes.iter()).rev() {
            (*value, rest) = (self.mul(rest, prefix), self.mul(rest, *value));
        }
        true
    }

    /// R/value.
    fn scaled_inverse(&self, value: u128) -> Option<u128> {
        let modulus = Int::from(self.modulus as i128);
        let (gcd, inverse, _) = Int::from(value as i128).xgcd(&modulus);
        gcd.is_one().then(|| (&inverse << 128).modulo(&modulus).low_bits())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;

    #[test]
    fn quotients_agree_with_exact_arithmetic() {
        let mut random = Random::new(9);
        let mut wide = || (u128::from(random.word()) << 64 | u128::from(random.word())) >> 1;
        for modulus in [1, 1_000_003, (1 << 89) - 1, (1 << 126) - 137] {
            let ring = Montgomery::new(modulus);
            let (values, top): (Vec<u128>, u128) = ((0..50).map(|_| wide()).collect(), wide());
            let mut inverses = values.clone();
            assert!(ring.invert_all(&mut inverses, &mut Vec::new()));
            for (&value, inverse) in values.iter().zip(inverses) {
                let [quotient, value, top, modulus] =
                    [ring.mul(inverse, top), value, top, modulus].map(|x| Int::from(x as i128));
                assert_eq!((&quotient * &value).modulo(&modulus), top.modulo(&modulus));
            }
        }
        assert!(!Montgomery::new(7).invert_all(&mut [3, 14], &mut Vec::new()));
    }
}
