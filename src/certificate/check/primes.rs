//! Step 5: S consists of distinct prime ideals, and every relation is an equality of ideals.

use super::field::Coordinates;
use super::require;
use crate::arith::word::{evaluate_mod, inverse_mod, is_prime, mul_add_mod, mul_mod};
use crate::arith::{Int, Matrix, RatPoly};
use crate::certificate::format::{Claim, PrimeName};
use crate::certificate::read::LARGEST_NORM;
use crate::control::Control;
use crate::field::{Element, Field, Ideal, Prime};
use crate::relations::{Norms, valuation};
use crate::{Error, Result};
use std::collections::{HashMap, HashSet};

/// Lines in a job.
const CHUNK: usize = 256;

/// A prime ideal in a form that depends on the ideal alone.
#[derive(PartialEq, Eq, Hash)]
enum Member {
    /// The kernel of the homomorphism onto F_p that takes the basis to these residues.
    Linear {
        p: u64,
        residues: Vec<u64>,
    },
    Higher {
        p: u64,
        degree: u32,
        ideal: Ideal,
    },
}

pub struct Members<'a> {
    field: &'a Field,
    members: Vec<Member>,
}

/// The field's basis, as polynomials in x.
pub fn basis_of(field: &Field) -> Vec<RatPoly> {
    let polynomial = |row: &[Int]| field.polynomial_of(&Element::integral(row.to_vec()));
    Matrix::identity(field.degree()).iter().map(polynomial).collect()
}

/// The integer a·x, where a is the leading coefficient.
pub fn scaled_root(field: &Field) -> Vec<Int> {
    let leading = field.polynomial.coefficients()[field.degree()].clone();
    field.element(&RatPoly::new(vec![Int::ZERO, leading], Int::ONE)).numerator
}

/// The image of an integer of the field under a homomorphism to F_p.
pub fn residue(element: &[Int], residues: &[u64], p: u64) -> u64 {
    element.iter().zip(residues).fold(0, |sum, (c, &r)| mul_add_mod(c.residue(p), r, sum, p))
}

/// The basis at a root of f modulo p, if that is a simple root and p divides neither a nor a denominator. By Kummer
/// and Dedekind's theorem the kernel is then (p, a·(x − root)).
pub fn residues_at(field: &Field, basis: &[RatPoly], p: u64, root: u64) -> Option<Vec<u64>> {
    let f = field.polynomial.residues(p);
    let (mut value, mut slope) = (0, 0);
    for &c in f.iter().rev() {
        (value, slope) = (mul_add_mod(value, root, c, p), mul_add_mod(slope, root, value, p));
    }
    if f[field.degree()] == 0 || value != 0 || slope == 0 {
        return None;
    }
    let at_root = |omega: &RatPoly| {
        let (numerator, denominator) = (evaluate_mod(&omega.numerator().residues(p), root, p), omega.denominator());
        if denominator.is_one() {
            Some(numerator)
        } else {
            Some(mul_mod(numerator, inverse_mod(denominator.residue(p), p)?, p))
        }
    };
    basis.iter().map(at_root).collect()
}

impl Member {
    fn named(name: &PrimeName, field: &Field, basis: &[RatPoly], coordinates: &Coordinates) -> Result<Member> {
        let p = name.p();
        require(is_prime(p), || format!("{p} is not a prime"))?;
        let elements: Vec<Vec<Int>> = match name {
            PrimeName::Root { root, .. } => {
                if let Some(residues) = residues_at(field, basis, p, root.residue(p)) {
                    return Ok(Member::Linear { p, residues });
                }
                let mut element = scaled_root(field);
                element[0].sub_mul(&field.polynomial.coefficients()[field.degree()], root);
                vec![element]
            }
            PrimeName::Ideal { elements, .. } => {
                elements.iter().map(|gamma| coordinates.of(gamma).into_owned()).collect()
            }
        };
        let ideal = Ideal::generated(&field.order, &p.into(), elements.iter().map(Vec::as_slice));
        let degree = (0..field.degree()).filter(|&k| !ideal.basis[k][k].is_one()).count() as u32;
        let not_prime = || Error::input(format!("the ideal over {p} is not prime"));
        if degree == 1 {
            // An ideal of prime norm is prime. Row k of its Hermite form is ωₖ plus a rational integer.
            let of_basis = |k: usize| if k == 0 { 1 } else { (-&ideal.basis[k][0]).residue(p) };
            return Ok(Member::Linear { p, residues: (0..field.degree()).map(of_basis).collect() });
        }
        let Some(norm) = p.checked_pow(degree).filter(|&norm| norm <= LARGEST_NORM) else {
            return Err(Error::limit(format!("the ideal over {p} has a norm of more than {LARGEST_NORM}")));
        };
        let member = Member::Higher { p, degree, ideal };
        if Prime::over(field, p, norm).iter().any(|prime| member.is(prime, field)) {
            Ok(member)
        } else {
            Err(not_prime())
        }
    }

    /// The prime below, and the residue degree.
    fn below(&self) -> (u64, u32) {
        match *self {
            Member::Linear { p, .. } => (p, 1),
            Member::Higher { p, degree, .. } => (p, degree),
        }
    }

    fn norm(&self) -> u64 {
        let (p, degree) = self.below();
        p.pow(degree)
    }

    fn is(&self, prime: &Prime, field: &Field) -> bool {
        self.below() == (prime.p, prime.degree)
            && match self {
                Member::Linear { residues, .. } => *residues == prime.residues,
                Member::Higher { ideal, .. } => *ideal == prime.ideal(field),
            }
    }
}

impl<'a> Members<'a> {
    pub fn new(
        names: &[PrimeName],
        field: &'a Field,
        coordinates: &Coordinates,
        control: &Control,
    ) -> Result<Members<'a>> {
        let basis = basis_of(field);
        let chunks: Vec<(usize, &[PrimeName])> = (1..).step_by(CHUNK).zip(names.chunks(CHUNK)).collect();
        let found = control.map(&chunks, |&(first, names)| {
            let member = |(number, name): (usize, &PrimeName)| {
                Member::named(name, field, &basis, coordinates).map_err(|error| error.at(format!("prime {number}")))
            };
            (first..).zip(names).map(member).collect::<Result<Vec<Member>>>()
        })?;
        let members: Vec<Member> = found.into_iter().flatten().collect();
        let mut seen = HashSet::with_capacity(members.len());
        for (number, member) in (1..).zip(&members) {
            require(seen.insert(member), || format!("prime {number} is repeated"))?;
        }
        Ok(Members { field, members })
    }

    /// The prime below each, and the residue degree.
    pub fn norms(&self) -> Vec<(u64, u32)> {
        self.members.iter().map(Member::below).collect()
    }

    /// A prime by its number, if it has degree one.
    pub fn linear_prime(&self, number: usize) -> Option<Prime> {
        let (member, p) = (&self.members[number], self.members[number].below().0);
        Prime::over(self.field, p, p).into_iter().find(|prime| member.is(prime, self.field))
    }

    pub fn check_relations(&self, relations: &[Claim], coordinates: &Coordinates, control: &Control) -> Result<()> {
        let (primes, norms) = (self.with_valuations(relations, control)?, Norms::new(self.field));
        let chunks: Vec<(usize, &[Claim])> = (1..).step_by(CHUNK).zip(relations.chunks(CHUNK)).collect();
        control.map(&chunks, |&(first, relations)| {
            for (number, relation) in (first..).zip(relations) {
                let element = coordinates.of(&relation.element);
                let holds = element.iter().any(|c| !c.is_zero())
                    && self.divide(&relation.primes, &element, &primes)?
                    && norms
                        .is_exhausted_by(&element, relation.primes.iter().map(|&k| self.members[k as usize].norm()));
                require(holds, || format!("relation {number} is false"))?;
            }
            Ok(())
        })?;
        Ok(())
    }

    /// The primes at which a residue is not enough, by their numbers.
    fn with_valuations(&self, relations: &[Claim], control: &Control) -> Result<HashMap<u32, Prime>> {
        let mut is_needed: Vec<bool> = self.members.iter().map(|member| member.below().1 > 1).collect();
        for pair in relations.iter().flat_map(|relation| relation.primes.windows(2)) {
            is_needed[pair[0] as usize] |= pair[0] == pair[1];
        }
        let mut needed: Vec<(u32, &Member)> =
            (0..).zip(&self.members).filter(|&(k, _)| is_needed[k as usize]).collect();
        needed.sort_by_key(|(_, member)| member.below());
        let mut primes = HashMap::new();
        for group in needed.chunk_by(|a, b| a.1.below().0 == b.1.below().0) {
            control.check()?;
            let largest = group[group.len() - 1].1;
            for prime in Prime::over(self.field, largest.below().0, largest.norm()) {
                if let Some(&(number, _)) = group.iter().find(|(_, member)| member.is(&prime, self.field)) {
                    primes.insert(number, prime);
                }
            }
        }
        Ok(primes)
    }

    /// Whether the element lies in the product of the listed primes.
    fn divide(&self, listed: &[u32], element: &[Int], primes: &HashMap<u32, Prime>) -> Result<bool> {
        for run in listed.chunk_by(|a, b| a == b) {
            let divides = match (&self.members[run[0] as usize], run.len()) {
                (Member::Linear { p, residues }, 1) => residue(element, residues, *p) == 0,
                (_, exponent) => {
                    let prime =
                        primes.get(&run[0]).ok_or_else(|| Error::internal("a prime is not among those over p"))?;
                    if exponent as u32 >= LARGEST_NORM.ilog(prime.p) {
                        return Err(Error::limit(format!("a relation lists a prime over {} too often", prime.p)));
                    }
                    valuation(self.field, prime, element) == Some(exponent as u32)
                }
            };
            if !divides {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::tests::parsed;

    /// In floats, 0 is less than any product and any norm is less than one that overflows.
    #[test]
    fn a_norm_or_a_product_beyond_the_range_of_floats_is_compared_exactly() {
        let field = parsed("x^2 + 1");
        let exhausts = |n: Int, twos: usize| {
            Norms::new(&field).is_exhausted_by(&field.order.integer(n), std::iter::repeat_n(2, twos))
        };
        assert!(exhausts(&Int::ONE << 600, 1200) && !exhausts(&Int::from(3) << 600, 1200));
        assert!(!exhausts(Int::ZERO, 1) && !exhausts(Int::ONE, 1200));
    }

    /// Residues modulo 3^39 cannot tell valuations from 39 on.
    #[test]
    fn a_valuation_beyond_a_word_is_not_guessed() {
        let field = parsed("x^2 + 2");
        let primes = Prime::over(&field, 3, 3);
        let valuations = |exponent: u64| {
            let power = crate::field::Element::integral(vec![Int::ONE; 2]).power(exponent, &field.order);
            [0, 1].map(|k| valuation(&field, &primes[k], &power.numerator))
        };
        assert!(valuations(38).contains(&Some(38)));
        assert!((39..90).all(|exponent| valuations(exponent).contains(&None)));
    }
}
