//! Real quadratic fields: one power residue character for each p, in lanes.
//!
//! Take q = 2kp + 1 with k odd and k < p. If Δ^((q−1)/2) = 1 and Δᵏ ≠ 1 modulo q, then p divides the
//! order of Δ, so q has a prime factor r ≡ 1 mod 2p; the cofactor is 1 mod p and under p, so q = r is
//! prime. It splits, with √Δ = Δ^((q+1)/4). If ε were ± a p-th power, ε²ᵏ and ε̄²ᵏ would both be 1 modulo
//! a prime over q. Comparing the two lets rational factors be dropped.

use crate::arith::lanes::{Kernel, each, vectorised};
use crate::arith::residues::{Floats, LIMB_BITS, Residues, limbs};
use crate::arith::{Int, Poly};
use crate::field::Field;
use crate::units::UnitLattice;
use std::sync::LazyLock;

/// The odd k under 2·CHOICES are tried, in order.
const CHOICES: usize = 256;
/// k < p, and q < 2^50.
pub const PRIMES: std::ops::Range<u64> = 2 * CHOICES as u64..1 << 40;
/// A sum of this many products stays exact.
const MOST_LIMBS: usize = 8;
const WIDE: usize = 32;
const NARROW: usize = 16;

type Mask = [u64; CHOICES / 64];

const SMALL: [u32; 17] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61];

/// For each small prime ℓ and each p mod ℓ, the k for which ℓ does not divide 2kp + 1.
static SURVIVORS: LazyLock<[[Mask; 64]; SMALL.len()]> = LazyLock::new(|| {
    let word = |l: u32, p: u32, word: u32| {
        (0..64).map(|bit| u64::from(!(2 * (2 * (64 * word + bit) + 1) * p + 1).is_multiple_of(l)) << bit).sum()
    };
    SMALL.map(|l| {
        std::array::from_fn(|p| std::array::from_fn(|k| if (p as u32) < l { word(l, p as u32, k as u32) } else { 0 }))
    })
});

pub struct Split {
    /// Another seed passes over the first k, so that a second proof meets other q.
    first_choices: u64,
    discriminant: Vec<f64>,
    /// Each factor of the unit as A + B·√Δ, up to a rational number.
    factors: Vec<[Vec<f64>; 2]>,
}

/// A prime p in search of its q.
#[derive(Clone, Copy, Default)]
struct Seeker {
    p: u64,
    k: u64,
    choices: Mask,
    /// √Δ modulo q, once q is found.
    root: f64,
}

impl Seeker {
    #[inline(always)]
    fn new(p: u64, first_choices: u64, survivors: &[[Mask; 64]; SMALL.len()]) -> Seeker {
        let mut choices = [u64::MAX; CHOICES / 64];
        choices[0] = first_choices;
        // Division by a constant is a multiplication, once this loop is unrolled.
        for (l, masks) in SMALL.into_iter().zip(survivors) {
            let mask = masks[(p % u64::from(l)) as usize];
            choices = each!(i < CHOICES / 64 => choices[i] & mask[i]);
        }
        Seeker { p, k: 0, choices, root: 0.0 }
    }

    /// Moves to the next k, if one is left.
    #[inline(always)]
    fn advance(&mut self) -> bool {
        let Some(word) = self.choices.iter().position(|&bits| bits != 0) else { return false };
        self.k = 2 * (64 * word as u64 + u64::from(self.choices[word].trailing_zeros())) + 1;
        self.choices[word] &= self.choices[word] - 1;
        true
    }

    #[inline(always)]
    fn q(&self) -> u64 {
        // p < 2^40 and k < 2^9.
        self.k.wrapping_mul(self.p).wrapping_mul(2).wrapping_add(1)
    }
}

impl Split {
    pub fn new(field: &Field, lattice: &UnitLattice, seed: u64) -> Option<Split> {
        let [unit] = lattice.units() else { return None };
        (field.degree() == 2).then_some(())?;
        // ω = (Tr ω ± √Δ)/2; the sign only exchanges ε and ε̄.
        let trace = &field.order.traces()[1];
        let parts = |x: &[Int]| {
            let mut both = Poly::new(vec![&(&x[0] << 1) + &(&x[1] * trace), x[1].clone()])
                .primitive_part()
                .coefficients()
                .to_vec();
            both.resize(2, Int::ZERO);
            [limbs(&both[0]), limbs(&both[1])]
        };
        let split = Split {
            first_choices: u64::MAX << (seed % 8 * 8),
            discriminant: limbs(&field.discriminant),
            factors: unit.factors().iter().map(|factor| parts(&factor.numerator)).collect(),
        };
        let fits = split.factors.iter().flatten().chain([&split.discriminant]).all(|limbs| limbs.len() <= MOST_LIMBS);
        fits.then_some(split)
    }

    /// The primes that this character does not rule out, ascending.
    pub fn undecided(&self, primes: &[u64], kernel: Kernel) -> Vec<u64> {
        if kernel == Kernel::Plain || primes.len() < WIDE {
            primes.to_vec()
        } else {
            vectorised!(kernel, self.screen(primes))
        }
    }

    #[inline(always)]
    fn screen(&self, primes: &[u64]) -> Vec<u64> {
        let (survivors, mut undecided) = (&*SURVIVORS, Vec::new());
        let (mut seeking, mut settled) = (Vec::with_capacity(primes.len()), Vec::with_capacity(primes.len()));
        for &p in primes {
            if PRIMES.contains(&p) {
                seeking.push(Seeker::new(p, self.first_choices, survivors))
            } else {
                undecided.push(p)
            }
        }
        // Each pass gives every seeker one more q.
        let mut next = Vec::with_capacity(primes.len());
        while !seeking.is_empty() {
            seeking.retain_mut(|seeker| seeker.advance() || (undecided.push(seeker.p), false).1);
            for lanes in seeking.chunks(WIDE) {
                let (roots, symbols) = self.euler(lanes);
                for (lane, seeker) in lanes.iter().enumerate() {
                    if symbols[lane] == 1.0 {
                        settled.push(Seeker { root: roots[lane], ..*seeker })
                    } else {
                        next.push(*seeker)
                    }
                }
            }
            std::mem::swap(&mut seeking, &mut next);
            next.clear();
        }
        for lanes in settled.chunks(NARROW) {
            let decided = self.decides(lanes);
            undecided.extend(lanes.iter().zip(decided).filter(|(_, decided)| !decided).map(|(seeker, _)| seeker.p));
        }
        undecided.sort_unstable();
        undecided
    }

    /// Δ^((q+1)/4) in each lane, and whether Δ^((q−1)/2) = 1 there.
    #[inline(always)]
    fn euler(&self, seekers: &[Seeker]) -> ([f64; WIDE], [f64; WIDE]) {
        let moduli = each!(i < WIDE => seekers[i.min(seekers.len() - 1)].q());
        let ring = Floats::<WIDE>::new(&moduli);
        let delta = horner(&ring, &self.discriminant);
        let half = power(&ring, delta, &each!(i < WIDE => moduli[i] >> 2));
        let root = ring.mul(half, delta);
        (root, ring.reduce(ring.mul(root, half)))
    }

    /// Whether each lane's q is prime and tells ε from a p-th power.
    #[inline(always)]
    fn decides(&self, seekers: &[Seeker]) -> [bool; NARROW] {
        let seeker = |i: usize| &seekers[i.min(seekers.len() - 1)];
        let (ring, root, ks) = (
            Floats::<NARROW>::new(&each!(i < NARROW => seeker(i).q())),
            each!(i < NARROW => seeker(i).root),
            each!(i < NARROW => seeker(i).k),
        );
        // The radix's powers, alone and times √Δ.
        let radix = ring.reduce(ring.constant((1u64 << LIMB_BITS) as f64));
        let mut weights = [[ring.constant(1.0); MOST_LIMBS], [root; MOST_LIMBS]];
        for row in &mut weights {
            for j in 1..MOST_LIMBS {
                row[j] = ring.mul(row[j - 1], radix);
            }
        }
        let mut images = [ring.constant(1.0); 2];
        for [rational, irrational] in &self.factors {
            let (mut a, mut b) = (ring.constant(rational.first().copied().unwrap_or(0.0)), ring.constant(0.0));
            for (&limb, &weight) in rational.iter().zip(&weights[0]).skip(1) {
                a = ring.add(a, ring.mul(ring.constant(limb), weight));
            }
            for (&limb, &weight) in irrational.iter().zip(&weights[1]) {
                b = ring.add(b, ring.mul(ring.constant(limb), weight));
            }
            let [sum, difference] = sum_and_difference(&ring, a, b, rational.len() + irrational.len());
            images[0] = ring.mul(ring.mul(images[0], images[0]), sum);
            images[1] = ring.mul(ring.mul(images[1], images[1]), difference);
        }
        let first = power(&ring, ring.mul(images[0], images[0]), &ks);
        let second = power(&ring, ring.mul(images[1], images[1]), &ks);
        // Reduced values are under q in size, so only 0 stands for 0.
        let differ = ring.reduce(ring.sub(first, second));
        let witness = ring.reduce(ring.sub(power(&ring, horner(&ring, &self.discriminant), &ks), ring.constant(1.0)));
        each!(i < NARROW => (differ[i] != 0.0) & (witness[i] != 0.0))
    }
}

/// a + b and a − b, reduced, where a and b together are sums of so many products.
#[inline(always)]
fn sum_and_difference<const L: usize>(
    ring: &Floats<L>,
    mut a: [f64; L],
    mut b: [f64; L],
    terms: usize,
) -> [[f64; L]; 2] {
    if terms > MOST_LIMBS {
        (a, b) = (ring.reduce(a), ring.reduce(b));
    }
    [ring.reduce(ring.add(a, b)), ring.reduce(ring.sub(a, b))]
}

#[inline(always)]
fn horner<const L: usize>(ring: &Floats<L>, limbs: &[f64]) -> [f64; L] {
    let radix = ring.reduce(ring.constant((1u64 << LIMB_BITS) as f64));
    let mut value = ring.constant(0.0);
    for &limb in limbs.iter().rev() {
        value = ring.add(ring.mul(value, radix), ring.constant(limb));
    }
    ring.reduce(value)
}

/// Two bits of the exponents at a time.
#[inline(always)]
fn power<const L: usize>(ring: &Floats<L>, base: [f64; L], exponents: &[u64; L]) -> [f64; L] {
    let square = ring.mul(base, base);
    let (cube, one) = (ring.mul(square, base), ring.constant(1.0));
    let digits = (64 - exponents.iter().fold(0, |bits, e| bits | e).leading_zeros()).div_ceil(2);
    let mut power = one;
    for digit in (0..digits).rev() {
        let (low, high) = (
            Floats::<L>::select(exponents, 2 * digit, base, one),
            Floats::<L>::select(exponents, 2 * digit, cube, square),
        );
        power = ring.mul(power, power);
        power = ring.mul(ring.mul(power, power), Floats::<L>::select(exponents, 2 * digit + 1, high, low));
    }
    power
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;
    use crate::arith::word::primes_in;

    #[test]
    fn a_composite_q_that_passes_eulers_test_decides_nothing() {
        // q = 2·521 + 1 = 7·149, and Δ is 1 modulo it.
        let split =
            Split { first_choices: u64::MAX, discriminant: vec![4173.0], factors: vec![[vec![3.0], vec![1.0]]] };
        let seeker = Seeker { p: 521, k: 1, root: 1.0, ..Seeker::default() };
        assert_eq!(split.euler(&[seeker]).1[0], 1.0);
        assert!(!split.decides(&[seeker])[0]);
    }

    #[test]
    fn a_power_with_factors_of_every_length_is_never_ruled_out() {
        let mut random = Random::new(35);
        for (length, from) in
            (1..=MOST_LIMBS).flat_map(|length| [1 << 12, PRIMES.end - 4000].map(|from| (length, from)))
        {
            let primes = primes_in(from..from + 4000);
            let mut long = || (0..length).map(|_| random.below(1 << LIMB_BITS) as f64).collect::<Vec<f64>>();
            // One factor is shifted by a limb. That is only a rational multiple if the limbs weigh what they should.
            let (p, discriminant, root) = (primes[7], long(), [long(), long()]);
            let last = root.clone().map(|limbs| [vec![0.0], limbs].concat());
            let factor = |bit: u32| if p >> bit & 1 == 1 { root.clone() } else { [vec![1.0], Vec::new()] };
            let mut factors: Vec<_> = (0..=p.ilog2()).rev().map(factor).collect();
            if length < MOST_LIMBS {
                factors[p.ilog2() as usize] = last;
            }
            let undecided = Split { first_choices: u64::MAX, discriminant, factors }.undecided(&primes, Kernel::Auto);
            assert!(undecided.contains(&p) && undecided.len() < 5, "{length} limbs: {undecided:?}");
        }
    }

    /// There k could pass p, and then nothing shows q to be prime; or q could leave its lane.
    #[test]
    fn no_prime_out_of_range_is_ruled_out() {
        let split =
            Split { first_choices: u64::MAX, discriminant: vec![4173.0], factors: vec![[vec![3.0], vec![1.0]]] };
        let primes = [primes_in(5..512), primes_in(1 << 40..(1 << 40) + 100)].concat();
        assert_eq!(split.undecided(&primes, Kernel::Auto), primes);
    }

    #[test]
    fn the_longest_sums_stay_exact() {
        let q: i64 = (1 << 50) - 27;
        let (ring, product) = (Floats::<1>::new(&[q as u64]), q / 16 * 14);
        for terms in 2..=2 * MOST_LIMBS as i64 {
            // The sum is odd, so a float past 2^53 cannot hold it.
            let (a, b) = (terms / 2 * product - 1, (terms - terms / 2) * product);
            let [[sum], [difference]] = sum_and_difference(&ring, [a as f64], [b as f64], terms as usize);
            assert_eq!([(a + b - sum as i64) % q, (a - b - difference as i64) % q], [0, 0]);
        }
    }
}
