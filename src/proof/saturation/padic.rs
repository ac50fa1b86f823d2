//! The p-adic logarithm, for many primes at once.
//!
//! For p prime to the discriminant of θ, the ring Z[θ]/p² has a Frobenius φ, with
//! φ(θ) = ξ − f(ξ)/f′(ξ) for ξ = θᵖ. The Fermat quotient λ(U) = (Uᵖ − φU)/pUᵖ is a homomorphism from
//! its units to O/p. It equals Schirokauer's map up to an automorphism, but needs one power by p
//! where that needs one by pᶠ − 1. Rational numbers land in F_p, so denominators can be dropped if
//! λ is taken modulo F_p: p is ruled out if 1, λ(U₁), …, λ(Uₙ) are independent.

use super::words::{Limbed, Words};
#[cfg(target_arch = "x86_64")]
use crate::arith::lanes::Instructions;
use crate::arith::lanes::{Kernel, nearest, unrolled, vectorised};
#[cfg(target_arch = "x86_64")]
use crate::arith::registers::{Avx2, Avx512};
use crate::arith::residues::{Floats, LIMB_BITS, Residues, Word};
use crate::lattice::{dimension, with_dimension};

/// Below this, p² fits in a word.
pub const WORD_LIMIT: u64 = 1 << 32;

/// Below this, p² fits in a lane: a coefficient sums at most 2d products, and must stay under 2^53.
pub fn lane_limit(d: usize) -> u64 {
    ((1u64 << 52) / d.max(4) as u64).isqrt()
}

/// Below this, a lane can sum 2d whole products of residues, each at most (p²/2 + 2)², and one more term.
fn small_limit(d: usize) -> u64 {
    ((1u64 << 53) / d as u64).isqrt().isqrt()
}

/// The primes, from an ascending list, that the map does not rule out.
pub fn undecided(words: &Words, primes: &[u64], kernel: Kernel) -> Vec<u64> {
    let d = words.field.degree();
    // Odd p prime to the discriminant do not divide the torsion order either.
    let fits = |p: u64| p > 2 && p < WORD_LIMIT && words.field.generator.discriminant.residue(p) != 0;
    let (fitting, mut undecided): (Vec<u64>, Vec<u64>) = primes.iter().partition(|&&p| fits(p));
    let lanes = fitting.partition_point(|&p| kernel != Kernel::Plain && p < lane_limit(d));
    let (narrow, wide) = fitting.split_at(lanes);
    undecided.extend(match kernel.instructions() {
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx512 => screen_in_lanes::<Avx512, Avx512<true>>(words, narrow, kernel),
        #[cfg(target_arch = "x86_64")]
        Instructions::Avx2 => screen_in_lanes::<Avx2, Avx2<true>>(words, narrow, kernel),
        _ => screen_in_lanes::<Floats<8>, Floats<8, true>>(words, narrow, kernel),
    });
    undecided.extend(with_dimension!(d, D => screen::<Word, D>(words, wide, Kernel::Portable); 2 => 2, 3 => 3, 4 => 4, 5..=16 => 16, _ => 128));
    undecided.sort_unstable();
    undecided
}

fn screen_in_lanes<R: Residues, Small: Residues>(words: &Words, primes: &[u64], kernel: Kernel) -> Vec<u64> {
    let d = words.field.degree();
    if d <= 8 {
        return with_dimension!(d, D => screen::<R, D>(words, primes, kernel);
            2 => 2, 3 => 3, 4 => 4, 5 => 5, 6 => 6, 7 => 7, _ => 8);
    }
    let (small, others) = primes.split_at(primes.partition_point(|&p| p < small_limit(d)));
    with_dimension!(d, D => {
        [screen::<Small, D>(words, small, kernel), screen::<R, D>(words, others, kernel)].concat()
    }; 9..=16 => 16, 17..=40 => 40, _ => 128)
}

fn screen<R: Residues, const D: usize>(words: &Words, primes: &[u64], kernel: Kernel) -> Vec<u64> {
    let mut undecided = Vec::new();
    let (mut rows, mut powers, mut matrix) = (Vec::new(), Vec::new(), Vec::new());
    for primes in primes.chunks(R::LANES) {
        let padded: [u64; 8] = std::array::from_fn(|lane| primes[lane.min(primes.len() - 1)]);
        let ring = Ring::<R, D>::new(words, &padded);
        ring.rows(words, &mut rows, &mut powers);
        for (lane, &p) in primes.iter().enumerate() {
            matrix.clear();
            matrix.extend(rows.iter().enumerate().map(|(k, row)| quotient_row(&ring.residues, row, lane, p, k > 0)));
            let is_regular = if R::LANES > 1 && D > 4 {
                vectorised!(kernel, has_full_rank_in_floats(&matrix, ring.degree(), p))
            } else {
                has_full_rank(&mut matrix, ring.degree(), p)
            };
            if !is_regular {
                undecided.push(p);
            }
        }
    }
    undecided
}

/// A row in one lane, modulo p, after an exact division by p if it is asked for.
#[inline(always)]
fn quotient_row<R: Residues, const D: usize>(
    residues: &R,
    row: &[R::Value; D],
    lane: usize,
    p: u64,
    divide: bool,
) -> [u64; D] {
    let mut out = [0; D];
    for (slot, value) in out.iter_mut().zip(row) {
        let value = residues.lane(value, lane);
        let value = (if value < 0 { value + i128::from(p * p) } else { value }) as u64;
        assert!(!divide || value.is_multiple_of(p), "a Fermat quotient is not integral");
        *slot = if divide { value / p } else { value % p };
    }
    out
}

/// Elimination without inverses, for p < 2^32.
#[inline(always)]
fn has_full_rank<const D: usize>(rows: &mut [[u64; D]], d: usize, p: u64) -> bool {
    for k in 0..rows.len() {
        let pivot = rows[k];
        let Some(column) = (0..d).find(|&j| pivot[j] != 0) else { return false };
        for row in &mut rows[k + 1..] {
            let factor = p - row[column];
            for j in 0..d {
                let (sum, carry) = (row[j] * pivot[column]).overflowing_add(factor * pivot[j]);
                row[j] = if carry { (row[j] * pivot[column] % p + factor * pivot[j] % p) % p } else { sum % p };
            }
        }
    }
    true
}

/// The same for 2 < p < 2^25. Entries stay under p in size, so every step is exact and only 0 stands for 0.
#[inline(always)]
fn has_full_rank_in_floats<const D: usize>(rows: &[[u64; D]], d: usize, p: u64) -> bool {
    assert!(p < 1 << 25);
    let (modulus, inverse) = (p as f64, 1.0 / p as f64);
    let mut rows: Vec<[f64; D]> = rows.iter().map(|row| row.map(|c| f64::from(c as i32))).collect();
    for k in 0..rows.len() {
        let pivot = rows[k];
        let Some(column) = (0..d).find(|&j| pivot[j] != 0.0) else { return false };
        for row in &mut rows[k + 1..] {
            let factor = row[column];
            for j in 0..D.min(d.next_multiple_of(8)) {
                let sum = row[j] * pivot[column] - factor * pivot[j];
                row[j] = sum - modulus * nearest(sum * inverse);
            }
        }
    }
    true
}

/// Z[θ]/p² in each lane. Elements are kept reduced.
struct Ring<'a, R: Residues, const D: usize> {
    residues: R,
    d: usize,
    primes: &'a [u64],
    /// 2^LIMB_BITS.
    radix: R::Value,
    modulus: [R::Value; D],
    /// In high degree, the quotient of x^(2d−2) by the modulus.
    reciprocal: [R::Value; D],
}

type Element<R, const D: usize> = [<R as Residues>::Value; D];

impl<'a, R: Residues, const D: usize> Ring<'a, R, D> {
    fn new(words: &Words, primes: &'a [u64; 8]) -> Self {
        assert!(
            R::LANES == 1 || primes.iter().all(|p| 2 * words.field.degree() as u64 * p * p <= 1 << 53),
            "a lane's sums would round"
        );
        let residues = R::new(&primes.map(|p| p * p)[..R::LANES]);
        let (radix, zero) = (residues.reduce(residues.constant((1u64 << LIMB_BITS) as f64)), residues.constant(0.0));
        let (d, primes) = (words.field.degree(), &primes[..R::LANES]);
        let mut ring = Ring { residues, d, primes, radix, modulus: [zero; D], reciprocal: [zero; D] };
        ring.modulus = ring.element(&words.modulus);
        if D > 8 {
            ring.reciprocal = ring.element(&words.reciprocal);
        }
        ring
    }

    #[inline(always)]
    fn degree(&self) -> usize {
        dimension::<D>(self.d)
    }

    #[inline(always)]
    fn monomial(&self, power: usize) -> Element<R, D> {
        let mut out = [self.residues.constant(0.0); D];
        out[power] = self.residues.constant(1.0);
        out
    }

    fn element(&self, coefficients: &Limbed) -> Element<R, D> {
        vectorised!(self.residues, {
            let r = &self.residues;
            let mut out = [r.constant(0.0); D];
            for (slot, limbs) in out.iter_mut().zip(coefficients) {
                let Some((&top, lower)) = limbs.split_last() else { continue };
                *slot = r.constant(top);
                for &limb in lower.iter().rev() {
                    // The sum is under 2^48 + p², so under 2^51, and the radix is at most p²/2 + 2.
                    *slot = r.add(r.mul(*slot, self.radix), r.constant(limb));
                }
                *slot = r.reduce(*slot);
            }
            out
        })
    }

    /// The remainder of a product, given as its lower and upper coefficients.
    #[inline(always)]
    fn remainder(&self, mut parts: [Element<R, D>; 2]) -> Element<R, D> {
        let (r, d) = (&self.residues, self.degree());
        for k in (0..d - 1).rev() {
            let top = r.reduce(parts[1][k]);
            for j in 0..d {
                let slot = if k + j < d { &mut parts[0][k + j] } else { &mut parts[1][k + j - d] };
                *slot = r.sub(*slot, r.mul(top, self.modulus[j]));
            }
        }
        for slot in &mut parts[0][..d] {
            *slot = r.reduce(*slot);
        }
        parts[0]
    }

    /// Barrett's method for high degree: the product, its quotient by the modulus, and the remainder.
    fn long_product(&self, a: &Element<R, D>, b: &Element<R, D>) -> Element<R, D> {
        let (r, d) = (&self.residues, self.d);
        let [mut low, mut high, mut quotient] = [[r.constant(0.0); D]; 3];
        vectorised!(self.residues, {
            convolve(r, &a[..d], &b[..d], d, &mut high[..d - 1], |_, sum| r.reduce(sum));
            convolve(r, &high[..d - 1], &self.reciprocal[..d - 1], d - 2, &mut quotient[..d - 1], |_, sum| {
                r.reduce(sum)
            });
            convolve(r, &quotient[..d - 1], &self.modulus[..d], 0, &mut high[..d], |_, sum| sum);
            convolve(r, &a[..d], &b[..d], 0, &mut low[..d], |k, sum| r.reduce(r.sub(sum, high[k])));
        });
        low
    }

    fn mul(&self, a: &Element<R, D>, b: &Element<R, D>) -> Element<R, D> {
        if D > 8 {
            return self.long_product(a, b);
        }
        vectorised!(self.residues, {
            let (r, d) = (&self.residues, self.degree());
            let mut parts = [[r.constant(0.0); D]; 2];
            for i in 0..d {
                for j in 0..d {
                    let slot = if i + j < d { &mut parts[0][i + j] } else { &mut parts[1][i + j - d] };
                    *slot = r.add(*slot, r.mul(a[i], b[j]));
                }
            }
            self.remainder(parts)
        })
    }

    fn square(&self, a: &Element<R, D>) -> Element<R, D> {
        if D > 8 {
            return self.long_product(a, a);
        }
        vectorised!(self.residues, {
            let (r, d) = (&self.residues, self.degree());
            let mut parts = [[r.constant(0.0); D]; 2];
            unrolled!(i < d => {
                let twice = r.add(a[i], a[i]);
                for j in i..d {
                    let slot = if i + j < d { &mut parts[0][i + j] } else { &mut parts[1][i + j - d] };
                    *slot = r.add(*slot, r.mul(if i == j { a[i] } else { twice }, a[j]));
                }
            });
            self.remainder(parts)
        })
    }

    /// The p-th power. Neighbouring primes share their leading bits, so few steps need a choice.
    fn frobenius_power(&self, base: &Element<R, D>) -> Element<R, D> {
        let any = self.primes.iter().fold(0, |bits, p| bits | p);
        let mut power = self.monomial(0);
        for bit in (0..=any.ilog2()).rev() {
            if bit < any.ilog2() {
                power = self.square(&power);
            }
            if any >> bit & 1 == 1 {
                let product = self.mul(&power, base);
                vectorised!(self.residues, {
                    for j in 0..self.degree() {
                        power[j] = R::select(self.primes, bit, product[j], power[j]);
                    }
                });
            }
        }
        power
    }

    /// g(ξ) and g′(ξ), given the powers of ξ.
    fn value_and_slope(&self, g: &Element<R, D>, powers: &[Element<R, D>]) -> [Element<R, D>; 2] {
        vectorised!(self.residues, {
            let (r, d) = (&self.residues, self.degree());
            let mut sums = [[r.constant(0.0); D]; 2];
            for k in 0..d {
                let slope = r.reduce(r.mul(g[k], r.constant(k as f64)));
                for j in 0..d {
                    sums[0][j] = r.add_product(sums[0][j], g[k], powers[k][j]);
                    sums[1][j] = r.add_product(sums[1][j], slope, powers[k.max(1) - 1][j]);
                }
            }
            for sum in &mut sums {
                for slot in &mut sum[..d] {
                    *slot = r.reduce(*slot);
                }
            }
            sums
        })
    }

    /// a + factor·b, for a small integer factor.
    fn add_times(&self, mut a: Element<R, D>, factor: f64, b: &Element<R, D>) -> Element<R, D> {
        vectorised!(self.residues, {
            let r = &self.residues;
            for j in 0..self.degree() {
                a[j] = r.reduce(r.add(a[j], r.mul(b[j], r.constant(factor))));
            }
            a
        })
    }

    /// The rows W, p·λ(U₁)·W, …, p·λ(Uₙ)·W for W = f′(ξ)·∏Uᵢᵖ. A Uᵢ that is no unit of the ring is a
    /// multiple of p, and then W vanishes modulo p.
    fn rows(&self, words: &Words, rows: &mut Vec<Element<R, D>>, powers: &mut Vec<Element<R, D>>) {
        let d = self.degree();
        let xi = self.frobenius_power(&self.monomial(1));
        powers.clear();
        powers.extend([self.monomial(0), xi]);
        for k in 1..d {
            let next = self.mul(&powers[k], &xi);
            powers.push(next);
        }
        let [value, slope] = self.value_and_slope(&self.modulus, powers);
        let (f, derivative) = (self.add_times(value, 1.0, &powers[d]), self.add_times(slope, d as f64, &powers[d - 1]));
        rows.clear();
        rows.push(derivative);
        // Each row is multiplied by the powers Uᵢᵖ before its own, and then by those after it.
        let mut before = self.monomial(0);
        for factors in &words.numerators {
            let mut unit = self.element(&factors[0]);
            for factor in &factors[1..] {
                unit = self.mul(&self.square(&unit), &self.element(factor));
            }
            let power = self.frobenius_power(&unit);
            let [value, slope] = self.value_and_slope(&unit, powers);
            // f′(ξ)·(Uᵖ − φU) = f′(ξ)·(Uᵖ − U(ξ)) + U′(ξ)·f(ξ).
            let row =
                self.add_times(self.mul(&self.add_times(power, -1.0, &value), &derivative), 1.0, &self.mul(&slope, &f));
            rows.push(self.mul(&row, &before));
            before = self.mul(&before, &power);
            powers.push(power);
        }
        let mut after = self.monomial(0);
        for k in (0..rows.len() - 1).rev() {
            after = self.mul(&after, &powers[d + 1 + k]);
            rows[k] = self.mul(&rows[k], &after);
        }
    }
}

/// Sets out[k] from the coefficient of x^(first + k) in ab. Four coefficients are summed side by side, in registers,
/// as b slides past.
#[inline(always)]
fn convolve<R: Residues>(
    r: &R,
    a: &[R::Value],
    b: &[R::Value],
    first: usize,
    out: &mut [R::Value],
    finish: impl Fn(usize, R::Value) -> R::Value,
) {
    let zero = r.constant(0.0);
    for (block, out) in out.chunks_mut(4).enumerate() {
        let power = first + 4 * block;
        let (start, end) = ((power + 1).saturating_sub(b.len()), a.len().min(power + 4));
        // An index below 0 wraps to one past the end, where b is 0 too.
        let at = |i: usize, step: usize| *b.get(power.wrapping_add(step).wrapping_sub(i)).unwrap_or(&zero);
        let (mut sums, mut window) = ([zero; 4], [at(start, 1), at(start, 2), at(start, 3), zero]);
        for (i, &factor) in (start..end).zip(&a[start..end]) {
            window = [at(i, 0), window[0], window[1], window[2]];
            sums = [
                r.add_product(sums[0], factor, window[0]),
                r.add_product(sums[1], factor, window[1]),
                r.add_product(sums[2], factor, window[2]),
                r.add_product(sums[3], factor, window[3]),
            ];
        }
        for (k, (slot, sum)) in out.iter_mut().zip(sums).enumerate() {
            *slot = finish(4 * block + k, sum);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::word::primes_in;
    use crate::proof::planted::KNOWN;

    /// Z[θ]/p² has no Frobenius there.
    #[test]
    fn no_prime_of_the_discriminant_is_ruled_out() {
        for known in KNOWN.iter() {
            let (words, mut primes) = (Words::new(&known.field, &known.whole), primes_in(0..10_000));
            primes.retain(|&p| p == 2 || known.field.generator.discriminant.residue(p) == 0);
            assert_eq!(undecided(&words, &primes, Kernel::Auto), primes);
        }
    }

    #[test]
    fn the_longest_sums_of_a_lane_are_exact() {
        for d in 2..=crate::lattice::MAX_DIMENSION {
            let [small, wide] = [small_limit(d), lane_limit(d)].map(|p| u128::from(p).pow(2));
            let terms = 2 * d as u128;
            assert!(terms * (small / 2 + 2).pow(2) + small < 1 << 53 && terms * wide <= 1 << 53 && wide <= 1 << 50);
        }
    }
}
