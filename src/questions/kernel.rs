//! Which products of some residues lie in an order R, with conductor 𝔣.
//!
//! An element lies in R if it does so locally, at each prime p of the index. Let J be the product of the primes over
//! p that divide 𝔣, and M the exponent of (O/J)*. The rings R + 𝔣 + Jⁱ descend to the local condition.
//!
//! - Modulo J the group has an order prime to p. It is peeled one prime ℓ of M at a time, as Pohlig and Hellman do.
//! - After that, u lies in a ring exactly if u^M does, and u^M ≡ 1 mod J. For such elements of one ring,
//!   multiplication is addition modulo the next, so each further step is linear algebra.

use super::{PrimeIdeal, Ring, factor};
use crate::arith::{Hermite, Int, Matrix, congruence_lattice};
use crate::control::Control;
use crate::field::{Field, Ideal};
use crate::{Error, Result};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

/// The most baby steps, and giant steps, of one discrete logarithm. A step keeps 16 bytes and takes microseconds.
const MOST_STEPS: u64 = 1 << 23;

/// The chain of rings from O down to R.
pub struct Filtration {
    modulus: Int,
    primes: Vec<Local>,
}

/// Its part at one prime.
struct Local {
    p: Int,
    /// J.
    radical: Ideal,
    /// M, and its factors.
    exponent: Int,
    factors: BTreeMap<Int, u64>,
    /// The distinct rings R + 𝔣 + Jⁱ for i ≥ 1, in Hermite form.
    rings: Vec<Matrix>,
}

/// A lower triangular basis of exponents, with the product that each row gives.
struct Sublattice<'a> {
    field: &'a Field,
    modulus: &'a Int,
    exponents: Matrix,
    products: Vec<Vec<Int>>,
}

impl Filtration {
    pub fn of(field: &Field, ring: &Ring, hints: &[Int], control: &Control) -> Result<Filtration> {
        let (order, d) = (&field.order, field.degree());
        let conductor = Ideal { basis: ring.basis.clone() }.colon(&Ideal { basis: Matrix::identity(d) }, order);
        let mut primes = Vec::new();
        for (p, _) in factor(&ring.exponent, "the order's index", hints, control)? {
            let radical = Ideal::radical(order, &p).plus(&conductor);
            let (mut exponent, mut divisors) = (Int::ONE, hints.to_vec());
            for prime in PrimeIdeal::over(field, &p).iter().filter(|prime| !prime.ideal.plus(&conductor).is_whole()) {
                exponent = exponent.lcm(&(&p.pow(prime.degree) - &Int::ONE));
                divisors.extend((1..=prime.degree).filter(|k| prime.degree % k == 0).map(|k| &p.pow(k) - &Int::ONE));
            }
            let factors = factor(&exponent, "the size of a residue field's unit group", &divisors, control)?;
            let (mut power, mut rings) = (radical.clone(), Vec::new());
            loop {
                control.check()?;
                let generators = ring.basis.iter().chain(power.basis.iter()).map(<[Int]>::to_vec);
                rings.push(Hermite::spanned(d, power.minimum(), generators));
                let next = power.times(&radical, order).plus(&conductor);
                if next == power {
                    break;
                }
                power = next;
            }
            rings.dedup();
            primes.push(Local { p, radical, exponent, factors, rings });
        }
        Ok(Filtration { modulus: ring.exponent.clone(), primes })
    }

    /// The Hermite basis of the exponents for which a product of the residues lies in R. Each residue is known
    /// modulo the ring's exponent, and is invertible modulo the conductor.
    pub fn kernel(&self, field: &Field, residues: &[Vec<Int>], control: &Control) -> Result<Matrix> {
        let count = residues.len();
        let exponents = Matrix::identity(count);
        let mut lattice = Sublattice { field, modulus: &self.modulus, exponents, products: residues.to_vec() };
        for local in &self.primes {
            for (l, &multiplicity) in &local.factors {
                for level in 1..=multiplicity {
                    // By the levels before, these powers have order 1 or ℓ modulo R + J.
                    let torsion = lattice.powers(&local.exponent.div_exact(&l.pow(level)), &local.p);
                    lattice.restrict(&local.dependencies(field, &torsion, l, control)?);
                }
            }
            for ring in &local.rings[1..] {
                control.check()?;
                let (inverse, denominator) = ring.inverse();
                let coordinates = &Matrix::from_rows(lattice.powers(&local.exponent, &self.modulus)) * &inverse;
                let conditions = (0..coordinates.columns()).map(|j| coordinates.column(j));
                lattice.restrict(&congruence_lattice(count, &denominator, conditions));
            }
        }
        let rows = lattice.exponents.iter().map(<[Int]>::to_vec);
        Ok(Hermite::spanned(count, &lattice.exponents.determinant(), rows))
    }
}

fn times(field: &Field, a: &[Int], b: &[Int], modulus: &Int) -> Vec<Int> {
    field.order.multiply(a, b).iter().map(|c| c.modulo(modulus)).collect()
}

impl Sublattice<'_> {
    fn powers(&self, exponent: &Int, modulus: &Int) -> Vec<Vec<Int>> {
        self.products.iter().map(|product| self.field.order.power_mod(product, exponent, modulus)).collect()
    }

    /// Passes to the sublattice that has this basis, with no negative entry, in terms of the present one.
    fn restrict(&mut self, change: &Matrix) {
        let (field, modulus) = (self.field, self.modulus);
        let product = |row: &[Int]| {
            let mut product = field.order.integer(Int::ONE);
            for (base, exponent) in self.products.iter().zip(row).filter(|(_, exponent)| !exponent.is_zero()) {
                product = times(field, &product, &field.order.power_mod(base, exponent, modulus), modulus);
            }
            product
        };
        self.products = change.iter().map(product).collect();
        self.exponents = change * &self.exponents;
    }
}

impl Local {
    /// The lattice u·(R + J). Two residues have the same one exactly if their quotient lies in R + J.
    fn coset(&self, field: &Field, residue: &[Int]) -> Matrix {
        let multiples = &self.rings[0] * &field.order.matrix(residue);
        let generators = self.radical.basis.iter().chain(multiples.iter()).map(<[Int]>::to_vec);
        Hermite::spanned(field.degree(), &self.p, generators)
    }

    /// A lower triangular basis of the relations modulo R + J among elements whose order there divides ℓ.
    fn dependencies(&self, field: &Field, torsion: &[Vec<Int>], l: &Int, control: &Control) -> Result<Matrix> {
        let mut basis = Matrix::identity(torsion.len());
        let mut independent: Vec<usize> = Vec::new();
        for (k, element) in torsion.iter().enumerate() {
            if self.coset(field, element) == self.rings[0] {
                continue;
            }
            let earlier: Vec<&[Int]> = independent.iter().map(|&j| &torsion[j][..]).collect();
            let found = if earlier.is_empty() {
                None
            } else {
                self.cancel::<DefaultHasher>(field, element, &earlier, l, control)?
            };
            match found {
                Some(exponents) => independent.iter().zip(exponents).for_each(|(&j, c)| basis[k][j] = c),
                None => {
                    basis[k][k] = l.clone();
                    independent.push(k);
                }
            }
        }
        Ok(basis)
    }

    /// Exponents c with element · ∏ bases^c in R + J, if there are any, by Shanks's baby and giant steps.
    fn cancel<H: Hasher + Default>(
        &self,
        field: &Field,
        element: &[Int],
        bases: &[&[Int]],
        l: &Int,
        control: &Control,
    ) -> Result<Option<Vec<Int>>> {
        let count = bases.len();
        let Some(l) = l.to_u64().filter(|_| l.pow(count as u64) <= Int::from(MOST_STEPS).pow(2)) else {
            return Err(Error::limit(format!(
                "the answer needs a discrete logarithm modulo {}, in a group of order {l}^{count}, which is too large",
                self.p
            )));
        };
        // Baby steps take the first half of the bases whole, and the low digit of a middle one.
        let width = |j: usize| [l, l.isqrt() + 1, 1][(2 * j + 2).saturating_sub(count).min(2)];
        let stride = |j: usize| field.order.power_mod(bases[j], &width(j).into(), &self.p);
        let babies: Vec<(Vec<Int>, u64)> = (0..count).map(|j| (bases[j].to_vec(), width(j))).collect();
        // A giant exponent of w·a, less a baby exponent under w, must reach every residue up to ℓ − 1.
        let giant_count = |j: usize| if width(j) >= l { 1 } else { (l - 1).div_ceil(width(j)) + 1 };
        let giants: Vec<(Vec<Int>, u64)> = (0..count).map(|j| (stride(j), giant_count(j))).collect();
        let key = |residue: &[Int]| {
            let mut hasher = H::default();
            self.coset(field, residue).hash(&mut hasher);
            hasher.finish()
        };
        let mut stock: Vec<(u64, u64)> = Vec::new();
        self.walk(field, &field.order.integer(Int::ONE), &babies, control, &mut |residue| {
            stock.push((key(residue), stock.len() as u64));
            false
        })?;
        stock.sort_unstable();
        let (mut giant, mut found) = (0, None);
        self.walk(field, element, &giants, control, &mut |residue| {
            let key = key(residue);
            let hits = stock[stock.partition_point(|entry| entry.0 < key)..].iter().take_while(|entry| entry.0 == key);
            for &(_, baby) in hits {
                let (high, low) = (digits(giant, &giants), digits(baby, &babies));
                let exponents: Vec<Int> =
                    (0..count).map(|j| ((high[j] * width(j) + 2 * l - low[j]) % l).into()).collect();
                let mut product = element.to_vec();
                for (base, exponent) in bases.iter().zip(&exponents) {
                    product = times(field, &product, &field.order.power_mod(base, exponent, &self.p), &self.p);
                }
                if self.coset(field, &product) == self.rings[0] {
                    found = Some(exponents);
                }
            }
            giant += 1;
            found.is_some()
        })?;
        Ok(found)
    }

    /// Visits start · ∏ stepᵉ for all exponents under the counts, the last fastest, until the visitor returns true.
    fn walk(
        &self,
        field: &Field,
        start: &[Int],
        steps: &[(Vec<Int>, u64)],
        control: &Control,
        visit: &mut dyn FnMut(&[Int]) -> bool,
    ) -> Result<bool> {
        let Some(((step, count), later)) = steps.split_first() else {
            control.check()?;
            return Ok(visit(start));
        };
        let mut residue = start.to_vec();
        for exponent in 0..*count {
            if exponent > 0 {
                residue = times(field, &residue, step, &self.p);
            }
            if self.walk(field, &residue, later, control, visit)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The exponents of the visit with this number.
fn digits(mut number: u64, steps: &[(Vec<Int>, u64)]) -> Vec<u64> {
    let mut digits = vec![0; steps.len()];
    for (digit, (_, count)) in digits.iter_mut().zip(steps).rev() {
        (*digit, number) = (number % count, number / count);
    }
    digits
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::tests::parsed;

    #[derive(Default)]
    struct Colliding;

    impl Hasher for Colliding {
        fn write(&mut self, _: &[u8]) {}

        fn finish(&self) -> u64 {
            0
        }
    }

    /// 101 is inert, so (O/101)* has 102 = 6·17 cosets of the rational residues.
    #[test]
    fn a_collision_of_hashes_gives_no_false_logarithm() {
        let (field, control, p) = (parsed("x^2 - 2"), Control::default(), Int::from(101));
        let filtration = Filtration::of(&field, &Ring::with_conductor(&field, &p), &[], &control).unwrap();
        let power = |exponent: u64| field.order.power_mod(&[Int::ONE, Int::ONE], &(600 * exponent).into(), &p);
        for exponent in 1..17 {
            let found =
                filtration.primes[0].cancel::<Colliding>(&field, &power(exponent), &[&power(1)], &17.into(), &control);
            assert_eq!(found.unwrap(), Some(vec![Int::from(17 - exponent)]));
        }
    }
}
