//! The hot loop: how many roots a polynomial has modulo each of many primes, in lanes of floats.
//!
//! In degree 2 that is Euler's criterion. Otherwise it is the degree of gcd(f, xᵖ − x), by Bernstein and Yang's
//! division steps, which have no branches.

use crate::arith::lanes::each;
use crate::arith::residues::{Floats, LIMB_BITS, Residues};

/// Two of the widest vectors, so that one's product need not wait for the other's.
pub const LANES: usize = 16;
/// Euler's criterion is one chain of products, so it needs more primes side by side.
pub const SYMBOL_LANES: usize = 48;
/// `Floats` needs moduli from 8 on.
pub const LEAST_PRIME: u64 = 11;

type Value = [f64; LANES];

/// A sum here has at most 2d + 2 products of residues, each at most p/2 + 2 in size. Up to this p, it is exact unreduced.
pub fn largest_small_prime(degree: usize) -> u64 {
    ((1 << 54) / (degree as u64 + 1)).isqrt() - 4
}

/// Up to this p, such a sum is exact if each product is reduced.
pub fn largest_prime(degree: usize) -> u64 {
    (1 << 51) / (degree as u64 + 1)
}

/// A long integer, given by its limbs, reduced.
#[inline(always)]
pub fn residues<R: Residues>(ring: &R, limbs: &[f64]) -> R::Value {
    let radix = ring.reduce(ring.constant((1u64 << LIMB_BITS) as f64));
    let Some((&top, lower)) = limbs.split_last() else { return ring.constant(0.0) };
    let mut value = ring.constant(top);
    // The value stays under 7p/8 + 2^48, and the radix is under 3p/4. So a product is within its limit.
    for &limb in lower.iter().rev() {
        value = ring.add(ring.mul(value, radix), ring.constant(limb));
    }
    ring.reduce(value)
}

/// The number of square roots of an integer modulo each prime. The primes are in order.
#[inline(always)]
pub fn square_roots(limbs: &[f64], primes: &[u64; SYMBOL_LANES]) -> [u32; SYMBOL_LANES] {
    type Ring = Floats<SYMBOL_LANES>;
    let ring = Ring::new(primes);
    let (one, base) = (ring.constant(1.0), residues(&ring, limbs));
    let square = ring.mul(base, base);
    let small_powers = [one, base, square, ring.mul(square, base)];
    // The exponent (p − 1)/2 is read two bits at a time. Neighbouring primes share most of these digits.
    let (least, greatest) = (primes[0], primes[SYMBOL_LANES - 1]);
    let mut power = one;
    for low in (0..greatest.ilog2().div_ceil(2)).rev().map(|digit| 2 * digit + 1) {
        if greatest >> (low + 2) > 0 {
            power = ring.mul(power, power);
            power = ring.mul(power, power);
        }
        if least >> low != greatest >> low {
            let even = Ring::select(primes, low + 1, small_powers[2], small_powers[0]);
            let odd = Ring::select(primes, low + 1, small_powers[3], small_powers[1]);
            power = ring.mul(power, Ring::select(primes, low, odd, even));
        } else if least >> low & 3 > 0 {
            power = ring.mul(power, small_powers[(least >> low & 3) as usize]);
        }
    }
    let symbol = ring.reduce(power);
    each!(i < SYMBOL_LANES => (symbol[i] + 1.0) as u32)
}

/// Polynomials modulo a monic f of degree at least 2, and modulo a prime in each lane.
pub struct Roots<'a> {
    /// The limbs of f's coefficients, without the leading 1.
    coefficients: &'a [Vec<f64>],
    /// x^d modulo f.
    overflow: Vec<Value>,
    power: Vec<Value>,
    next: Vec<Value>,
    quotient: Vec<Value>,
    /// The two remainders of the gcd, leading coefficient first.
    remainders: [Vec<Value>; 2],
}

impl<'a> Roots<'a> {
    pub fn new(coefficients: &'a [Vec<f64>]) -> Roots<'a> {
        let d = coefficients.len();
        let [overflow, power, next, quotient] = [(); 4].map(|()| vec![[0.0; LANES]; d]);
        let remainders = [(); 2].map(|()| vec![[0.0; LANES]; d + 1]);
        Roots { coefficients, overflow, power, next, quotient, remainders }
    }

    /// The number of distinct roots of f modulo each prime. The primes are in order.
    #[inline(always)]
    pub fn count<const SMALL: bool>(&mut self, primes: &[u64; LANES]) -> [u32; LANES] {
        let (ring, d) = (Floats::<LANES, SMALL>::new(primes), self.coefficients.len());
        for (entry, limbs) in self.overflow.iter_mut().zip(self.coefficients) {
            *entry = ring.sub([0.0; LANES], residues(&ring, limbs));
        }
        // The leading bits give a power of x that needs no reduction.
        let bits = (primes[LANES - 1] / d as u64).checked_ilog2().map_or(0, |log| log + 1);
        for (k, entry) in (0..).zip(&mut self.power) {
            *entry = each!(i < LANES => if primes[i] >> bits == k { 1.0 } else { 0.0 });
        }
        for bit in (0..bits).rev() {
            self.square_and_shift(&ring, primes, bit);
        }
        self.power[1] = ring.reduce(ring.sub(self.power[1], ring.constant(1.0)));
        self.degree_of_gcd(&ring)
    }

    /// Squares the power, and multiplies it by x in the lanes whose prime has this bit.
    #[inline(always)]
    fn square_and_shift<const SMALL: bool>(&mut self, ring: &Floats<LANES, SMALL>, primes: &[u64; LANES], bit: u32) {
        let d = self.power.len();
        let mut unshifted = [0.0; LANES];
        for k in (0..2 * d).rev() {
            let shifted = if k > 0 { coefficient_of_square(ring, &self.power, k - 1) } else { [0.0; LANES] };
            let mut sum = Floats::<LANES, SMALL>::select(primes, bit, shifted, unshifted);
            unshifted = shifted;
            // Long division, a coefficient at a time. The latest digit of the quotient is used last.
            let (low, high) = ((k + 1).saturating_sub(d), d.min(k + 1));
            for (&digit, &c) in self.quotient[low..high].iter().rev().zip(&self.overflow[low..high]) {
                sum = ring.add_product(sum, digit, c);
            }
            let place = if k >= d { &mut self.quotient[k - d] } else { &mut self.next[k] };
            *place = ring.reduce(sum);
        }
        std::mem::swap(&mut self.power, &mut self.next);
    }

    /// Of f and the power g. Let a be the degree of f, b a bound for that of g, and δ = a − b. A step swaps the two if g
    /// has the degree b < a, and then cancels g's leading term, which keeps the gcd and lowers a + b by 1. After 2d − 1
    /// steps b = −a, so g = 0 or f is a constant, and the gcd has the degree a = δ/2.
    #[inline(always)]
    fn degree_of_gcd<const SMALL: bool>(&mut self, ring: &Floats<LANES, SMALL>) -> [u32; LANES] {
        let (d, [f, g]) = (self.power.len(), &mut self.remainders);
        (f[0], g[d]) = ([1.0; LANES], [0.0; LANES]);
        for k in 0..d {
            (f[d - k], g[d - 1 - k]) = (ring.sub([0.0; LANES], self.overflow[k]), self.power[k]);
        }
        let mut delta = [1.0; LANES];
        for later_steps in (0..2 * d - 1).rev() {
            let (f_top, g_top) = (f[0], g[0]);
            // A reduced residue is less than p in size, so only 0 stands for 0.
            let swaps: [u64; LANES] = each!(i < LANES => u64::from((delta[i] > 0.0) & (g_top[i] != 0.0)));
            let chosen = |a: Value, b: Value| Floats::<LANES, SMALL>::select(&swaps, 0, a, b);
            delta = ring.add(chosen(ring.sub([0.0; LANES], delta), delta), [1.0; LANES]);
            f[0] = chosen(g_top, f_top);
            let minus_g_top = ring.sub([0.0; LANES], g_top);
            // Coefficients further down would not reach the top in the steps that are left.
            for k in 1..=d.min(later_steps) {
                let combined = ring.add_product(ring.add_product([0.0; LANES], f_top, g[k]), minus_g_top, f[k]);
                (f[k], g[k - 1]) = (chosen(g[k], f[k]), ring.reduce(combined));
            }
            g[d] = [0.0; LANES];
        }
        each!(i < LANES => delta[i] as u32 / 2)
    }
}

/// The coefficient of xᵏ in a², unreduced.
#[inline(always)]
fn coefficient_of_square<R: Residues>(ring: &R, a: &[R::Value], k: usize) -> R::Value {
    let (low, middle) = ((k + 1).saturating_sub(a.len()), k.div_ceil(2));
    let mut sum = ring.constant(0.0);
    for (&x, &y) in a[low..middle].iter().zip(a[..=k - low].iter().rev()) {
        sum = ring.add_product(sum, x, y);
    }
    sum = ring.add(sum, sum);
    if k.is_multiple_of(2) { ring.add_product(sum, a[middle], a[middle]) } else { sum }
}
