//! Subfields whose units give a power of every unit. This is on the trusted side.
//!
//! - In a CM field, ε/ε̄ is a root of unity. So ε² is a root of unity times εε̄, a unit of the real subfield.
//! - Let a group U of automorphisms be the union of p + 1 subgroups H that meet only in 1. Then
//!   εᵖ·N_U(ε) = ∏ N_H(ε), and each of these norms is a unit of the field that some H fixes. Such a U is any group of
//!   order pq that is not cyclic (the norm relations of Biasse, Fieker, Hofmann and Page).
//!
//! Either way, the index of the subfields' units is a power of one prime.

use crate::arith::word::is_prime;
use crate::control::Control;
use crate::field::{Automorphism, Embedding, Field};
use crate::units::{Unit, UnitLattice};
use crate::{Error, Result};

/// Up to this degree, a field with a shorter discriminant is solved sooner than its subfields are built.
const LOW_DEGREE: usize = 8;
const FEWEST_DIGITS: usize = 20;

#[derive(Clone)]
pub struct Descent {
    prime: u64,
    /// For each subfield, its embeddings onto those of its conjugates that are needed.
    embeddings: Vec<Vec<Embedding>>,
}

impl Descent {
    /// A descent and its subfields, if the field has one that is worth taking.
    pub fn find(field: &Field, control: &Control) -> Result<Option<(Descent, Vec<Field>)>> {
        let is_small = field.degree() <= LOW_DEGREE && field.discriminant.digits() < FEWEST_DIGITS;
        if is_small || field.degree() < 4 || is_prime(field.degree() as u64) {
            return Ok(None);
        }
        Descent::find_any(field, control)
    }

    pub fn find_any(field: &Field, control: &Control) -> Result<Option<(Descent, Vec<Field>)>> {
        if let Some(conjugation) = field.conjugation() {
            return Descent::by_conjugation(field, &conjugation, control).map(Some);
        }
        let group = Group::new(field.automorphisms());
        match group.cheapest_partition() {
            Some(generators) => Descent::along(field, &group, &generators, control).map(Some),
            None => Ok(None),
        }
    }

    /// The descent of a CM field to its real subfield.
    fn by_conjugation(field: &Field, conjugation: &Automorphism, control: &Control) -> Result<(Descent, Vec<Field>)> {
        let (real, embedding) = field.fixed_field(conjugation, control)?;
        if !is_real_subfield(&real, field) {
            return Err(Error::internal("complex conjugation does not fix a real subfield"));
        }
        Ok((Descent { prime: 2, embeddings: vec![vec![embedding]] }, vec![real]))
    }

    /// The descent to the fields that these automorphisms fix, one of each.
    fn along(field: &Field, group: &Group, generators: &[usize], control: &Control) -> Result<(Descent, Vec<Field>)> {
        let prime = generators.len() as u64 - 1;
        if !is_prime(prime) || !group.is_partition(generators) {
            return Err(Error::internal("the subgroups of a norm relation are no partition"));
        }
        let (mut fields, mut embeddings, mut firsts) = (Vec::new(), Vec::<Vec<Embedding>>::new(), Vec::new());
        for &generator in generators {
            let conjugate = |(k, &first): (usize, &usize)| Some((k, group.conjugator(first, generator)?));
            if let Some((k, conjugator)) = firsts.iter().enumerate().find_map(conjugate) {
                let moved = embeddings[k][0].then(&group.members[conjugator]);
                embeddings[k].push(moved);
            } else {
                let (subfield, embedding) = field.fixed_field(&group.members[generator], control)?;
                fields.push(subfield);
                embeddings.push(vec![embedding]);
                firsts.push(generator);
            }
        }
        Ok((Descent { prime, embeddings }, fields))
    }

    /// The subfields' whole unit groups generate a subgroup whose index is a power of this prime.
    pub fn prime(&self) -> u64 {
        self.prime
    }

    /// The images of some units of each subfield, in the subfields' order.
    pub fn lifted(&self, lattices: &[&UnitLattice]) -> Vec<Unit> {
        assert_eq!(lattices.len(), self.embeddings.len());
        let mut units = Vec::new();
        for (lattice, embeddings) in lattices.iter().zip(&self.embeddings) {
            for embedding in embeddings {
                units.extend(lattice.units().iter().map(|unit| unit.embedded(embedding)));
            }
        }
        units
    }
}

/// Whether a subfield makes the field CM.
fn is_real_subfield(subfield: &Field, field: &Field) -> bool {
    field.places.real == 0 && subfield.places.real == subfield.degree() && 2 * subfield.degree() == field.degree()
}

/// Automorphisms by number, the identity being 0.
struct Group<'a> {
    members: &'a [Automorphism],
    /// The number of the member that has this `embeddings[0]`.
    numbers: Vec<usize>,
}

impl<'a> Group<'a> {
    fn new(members: &'a [Automorphism]) -> Group<'a> {
        let mut numbers = vec![usize::MAX; members[0].embeddings.len()];
        members.iter().enumerate().for_each(|(k, member)| numbers[member.embeddings[0]] = k);
        Group { members, numbers }
    }

    /// First a, then b.
    fn product(&self, a: usize, b: usize) -> usize {
        self.numbers[self.members[a].embeddings[self.members[b].embeddings[0]]]
    }

    /// The powers of a member, the identity last.
    fn powers(&self, a: usize) -> Vec<usize> {
        std::iter::successors(Some(a), |&power| (power != 0).then(|| self.product(power, a))).collect()
    }

    /// A member that takes the field fixed by a onto the field fixed by b.
    fn conjugator(&self, a: usize, b: usize) -> Option<usize> {
        let powers = self.powers(b);
        if self.powers(a).len() != powers.len() {
            return None;
        }
        // If a then c is c then a power of b, that power fixes c's image of whatever a fixes.
        (0..self.members.len()).find(|&c| powers.iter().any(|&power| self.product(a, c) == self.product(c, power)))
    }

    /// Generators for the subgroups of prime order in some group of order pq that is not cyclic.
    fn cheapest_partition(&self) -> Option<Vec<usize>> {
        let powers: Vec<Vec<usize>> = (0..self.members.len()).map(|a| self.powers(a)).collect();
        let of_prime_order: Vec<usize> = (0..powers.len()).filter(|&a| is_prime(powers[a].len() as u64)).collect();
        let mut best: Option<(f64, usize, usize)> = None;
        for (&a, &b) in of_prime_order.iter().flat_map(|a| of_prime_order.iter().map(move |b| (a, b))) {
            let (p, q) = (powers[a].len() as f64, powers[b].len() as f64);
            let normalises = powers[a].iter().any(|&power| self.product(a, b) == self.product(b, power));
            let is_cyclic = powers[a].contains(&b) || (p != q && self.product(a, b) == self.product(b, a));
            // A field costs about the fourth power of its degree. If q < p, the p subfields for q are conjugate.
            let cost = p.powi(-4) + q.powi(-4) * if p == q { p } else { 1.0 };
            if normalises && !is_cyclic && best.is_none_or(|(least, _, _)| cost < least) {
                best = Some((cost, a, b));
            }
        }
        let (_, a, b) = best?;
        Some(powers[a].iter().map(|&power| self.product(power, b)).chain([a]).collect())
    }

    /// Whether the cyclic groups of these members meet only in 1, and together form a group.
    fn is_partition(&self, generators: &[usize]) -> bool {
        let mut union = vec![0];
        union.extend(generators.iter().flat_map(|&generator| self.powers(generator)).filter(|&member| member != 0));
        let are_disjoint = (0..union.len()).all(|k| !union[..k].contains(&union[k]));
        let is_closed = union.iter().all(|&a| union.iter().all(|&b| union.contains(&self.product(a, b))));
        are_disjoint && is_closed && !generators.contains(&0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::tests::parsed;

    #[test]
    fn each_kind_of_field_descends_to_the_expected_degrees() {
        type PrimeAndDegrees = (u64, &'static [usize]);
        let cases: [(&str, Option<PrimeAndDegrees>); 8] = [
            ("x^4 - 10*x^2 + 1", Some((2, &[2, 2, 2]))),
            ("x^6 + 108", Some((3, &[3, 2]))),
            ("x^6 + x^3 + 1", Some((2, &[3]))),
            ("x^9 - 15*x^7 - 4*x^6 + 54*x^5 + 12*x^4 - 38*x^3 - 9*x^2 + 6*x + 1", Some((3, &[3, 3, 3, 3]))),
            ("x^8 + 2", None),
            ("x^4 - 4*x^2 + 2", None),
            ("x^6 - x^5 - 5*x^4 + 4*x^3 + 6*x^2 - 3*x - 1", None),
            ("x^4 + x + 1", None),
        ];
        for (text, wanted) in cases {
            let found = Descent::find_any(&parsed(text), &Control::default()).unwrap();
            let found = found.map(|(descent, fields)| (descent.prime, fields.iter().map(Field::degree).collect()));
            assert_eq!(found, wanted.map(|(prime, degrees)| (prime, degrees.to_vec())), "{text}");
        }
    }

    /// With one subfield left out or taken twice, the index could be anything.
    #[test]
    fn subgroups_that_overlap_or_leave_a_gap_give_no_descent() {
        let (field, control) = (parsed("x^8 - 40*x^6 + 352*x^4 - 960*x^2 + 576"), Control::default());
        let group = Group::new(field.automorphisms());
        let sum = group.product(1, 2);
        let outside = (3..8).find(|&k| k != sum).unwrap();
        let descends = |generators: &[usize]| Descent::along(&field, &group, generators, &control).is_ok();
        assert!(descends(&[1, 2, sum]));
        assert!(!descends(&[1, 2, outside]) && !descends(&[1, 2, sum, 2]) && !descends(&[1, 0, 0]));
    }

    #[test]
    fn every_subgroup_of_a_relation_gets_the_field_that_it_fixes() {
        let (field, control) = (parsed("x^10-x^9+6*x^8-3*x^7+11*x^6-3*x^5+11*x^4-3*x^3+6*x^2-x+1"), Control::default());
        for field in [field, parsed("x^6 + 108")] {
            let group = Group::new(field.automorphisms());
            let generators = group.cheapest_partition().unwrap();
            let (descent, subfields) = Descent::along(&field, &group, &generators, &control).unwrap();
            let mut images = Vec::new();
            for (subfield, embeddings) in subfields.iter().zip(&descent.embeddings) {
                images.extend(embeddings.iter().map(|embedding| embedding.apply(&subfield.generator.element)));
            }
            for generator in generators {
                assert_eq!(images.iter().filter(|&image| group.members[generator].apply(image) == *image).count(), 1);
            }
        }
    }

    /// The others fix a complex field, or one of too low a degree; and a real field has no such descent.
    #[test]
    fn only_complex_conjugation_gives_the_descent_of_a_cm_field() {
        for (text, count) in [("x^4 + 1", 1), ("x^4 + x^3 + x^2 + x + 1", 1), ("x^4 - 10*x^2 + 1", 0)] {
            let (field, control) = (parsed(text), Control::default());
            let descends = |sigma: &&Automorphism| Descent::by_conjugation(&field, sigma, &control).is_ok();
            assert_eq!(field.automorphisms()[1..].iter().filter(descends).count(), count, "{text}");
        }
    }
}
