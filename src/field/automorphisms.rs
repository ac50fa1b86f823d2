//! The automorphisms of a field.
//!
//! They act freely on the real embeddings, and on the homomorphisms from O onto each finite field, so a few primes
//! usually show that there are none. Otherwise each conjugate of θ is looked for in O, and checked exactly to be a
//! root of θ's polynomial. Products of those found give the rest.

use super::recognise::Recogniser;
use super::{Element, Field};
use crate::arith::word::gcd;
use crate::arith::{Complex, Int, Matrix};

/// Primes that may show the group to be small, before it is looked for.
const PRIMES: usize = 8;
/// Searches, each with more primes and twice the bits, while the primes leave room for more automorphisms.
const EFFORTS: u32 = 2;

/// An automorphism σ of the field.
#[derive(Clone, Debug)]
pub struct Automorphism {
    /// Row k holds σωₖ.
    pub matrix: Matrix,
    /// The i-th embedding of σα is the `embeddings[i]`-th of α, in the order of `Places::with_conjugates`.
    pub embeddings: Vec<usize>,
    /// |σα| at place i is |α| at place `places[i]`.
    pub places: Vec<usize>,
}

impl Automorphism {
    pub fn apply(&self, element: &Element) -> Element {
        Element { numerator: self.matrix.apply(&element.numerator), denominator: element.denominator.clone() }
    }

    /// The group acts freely, so this is the length of any orbit.
    pub fn order(&self) -> usize {
        1 + std::iter::successors(Some(self.embeddings[0]), |&i| Some(self.embeddings[i]))
            .take_while(|&i| i != 0)
            .count()
    }

    /// First self, then `next`.
    fn then(&self, next: &Automorphism) -> Automorphism {
        Automorphism {
            matrix: &self.matrix * &next.matrix,
            embeddings: next.embeddings.iter().map(|&i| self.embeddings[i]).collect(),
            places: next.places.iter().map(|&i| self.places[i]).collect(),
        }
    }
}

impl Field {
    /// A group of automorphisms, the identity first. Each is checked exactly. That none is missing is all but certain,
    /// and no proof rests on it. The group acts freely, so `embeddings[0]` tells its members apart.
    pub fn automorphisms(&self) -> &[Automorphism] {
        self.automorphisms.get_or_init(|| self.find_automorphisms())
    }

    /// Whether the field is proved to be abelian over Q: it has d automorphisms, and they commute.
    pub fn is_abelian(&self) -> bool {
        let group = self.automorphisms();
        let commute =
            |a: &Automorphism, b: &Automorphism| a.embeddings[b.embeddings[0]] == b.embeddings[a.embeddings[0]];
        group.len() == self.degree() && group.iter().all(|a| group.iter().all(|b| commute(a, b)))
    }

    fn find_automorphisms(&self) -> Vec<Automorphism> {
        let (d, places) = (self.degree(), &self.places);
        let identity = Automorphism {
            matrix: Matrix::identity(d),
            embeddings: (0..d).collect(),
            places: (0..places.count()).collect(),
        };
        let (mut group, mut generators) = (vec![identity], Vec::new());
        let mut room = gcd(d as u64, places.real as u64);
        let mut splittings = self.generator.splittings();
        for effort in 0..EFFORTS {
            for _ in 0..PRIMES << (2 * effort) {
                if room == group.len() as u64 {
                    return group;
                }
                let (_, degrees) = splittings.next().expect("the primes do not end");
                room = degrees.iter().fold(room, |room, &(_, roots)| gcd(room, roots as u64));
            }
            let theta = &self.generator.element;
            let square = places.with_conjugates(&places.embed(theta, 64)).iter().map(|z| z.norm().to_f64()).sum();
            let Some(recogniser) = Recogniser::new(places, 0, square, effort) else { continue };
            let roots = places.with_conjugates(&places.embed(theta, recogniser.precision()));
            for (j, root) in roots.iter().enumerate().take(if places.real > 0 { places.real } else { d }) {
                if (group.len() as u64) < room
                    && group.iter().all(|known| known.embeddings[0] != j)
                    && let Some(found) = recogniser.integer(root).and_then(|image| self.automorphism(&image))
                {
                    generators.push(found);
                    close(&mut group, &generators);
                }
            }
        }
        group
    }

    /// The automorphism that takes θ to this integer, if there is one.
    pub fn automorphism(&self, image: &Element) -> Option<Automorphism> {
        let (d, generator) = (self.degree(), &self.generator);
        let powers = Matrix::from_rows(self.order.powers(&image.numerator, d + 1));
        if !image.denominator.is_one() || !powers.apply(generator.polynomial.coefficients()).iter().all(Int::is_zero) {
            return None;
        }
        let powers = Matrix::from_fn(d, d, |k, j| powers[k][j].clone());
        let matrix = (&generator.basis.0 * &powers).map(|c| c.div_exact(&generator.basis.1));
        let embeddings = self.matching(image);
        let complex = d - self.places.count();
        let place = |&i: &usize| if i < self.places.count() { i } else { i - complex };
        Some(Automorphism { matrix, places: embeddings[..self.places.count()].iter().map(place).collect(), embeddings })
    }

    /// For a root of θ's polynomial, which conjugate of θ each of its own conjugates is.
    fn matching(&self, image: &Element) -> Vec<usize> {
        let attempt = |bits: i64| {
            let [roots, images] = [&self.generator.element, image]
                .map(|element| self.places.with_conjugates(&self.places.embed(element, bits)));
            images.iter().map(|z| only_overlap(z, &roots)).collect()
        };
        (0..).find_map(|doubling| attempt(64 << doubling)).expect("an endless search")
    }
}

/// Which root a ball meets, if it meets exactly one.
fn only_overlap(z: &Complex, roots: &[Complex]) -> Option<usize> {
    let mut overlapping = (0..roots.len()).filter(|&j| roots[j].overlaps(z));
    match (overlapping.next(), overlapping.next()) {
        (Some(j), None) => Some(j),
        _ => None,
    }
}

/// Enlarges a list until the generators map it to itself.
fn close(group: &mut Vec<Automorphism>, generators: &[Automorphism]) {
    let mut done = 0;
    while done < group.len() {
        for generator in generators {
            let key = group[done].embeddings[generator.embeddings[0]];
            if group.iter().all(|known| known.embeddings[0] != key) {
                group.push(group[done].then(generator));
            }
        }
        done += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::{Ball, Random};
    use crate::field::tests::{disguised, parsed};

    #[test]
    fn the_groups_have_the_known_orders_and_act_as_documented() {
        let mut random = Random::new(46);
        for (text, size) in [
            ("x - 1", 1),
            ("x^2 - 7", 2),
            ("x^3 - 2", 1),
            ("x^3 - 1000003*x^2 - 1000006*x - 1", 3),
            ("x^6 + 108", 6),
            ("x^6 + 2", 2),
            ("x^8 - 40*x^6 + 352*x^4 - 960*x^2 + 576", 8),
            ("(x^2 - 10^30 - 57 + 3)^2 + 12*(10^30 + 57)", 4),
            ("x^12 - 7", 2),
            ("x^12 + 3", 6),
            ("x^23 - x - 1", 1),
            ("x^24 - x^12 + 1", 24),
        ] {
            let nice = parsed(text);
            let ugly = (3..=12).contains(&nice.degree()).then(|| disguised(&nice, 3));
            for field in [nice].iter().chain(&ugly) {
                assert_eq!(field.automorphisms().len(), size, "{text}");
                let mut draw =
                    || Element::integral((0..field.degree()).map(|_| Int::from(1 + random.below(99))).collect());
                let (a, b, places) = (draw(), draw(), &field.places);
                let (conjugates, logs) = (places.with_conjugates(&places.embed(&a, 64)), places.log(&a, 64));
                for sigma in field.automorphisms() {
                    let image = sigma.apply(&a);
                    assert_eq!(sigma.apply(&a.times(&b, &field.order)), image.times(&sigma.apply(&b), &field.order));
                    let moved = places.with_conjugates(&places.embed(&image, 64));
                    assert!(moved.iter().zip(&sigma.embeddings).all(|(z, &j)| z.overlaps(&conjugates[j])));
                    assert!(places.log(&image, 64).iter().zip(&sigma.places).all(|(x, &j)| x.overlaps(&logs[j])));
                }
            }
        }
    }

    #[test]
    fn only_a_whole_commutative_group_makes_a_field_abelian() {
        assert_eq!(["x^2 + 5", "x^3 - 3*x - 1", "x^8 - x^4 + 1"].map(|text| parsed(text).is_abelian()), [true; 3]);
        assert_eq!(["x^3 - 2", "x^4 - 2", "x^6 + 108"].map(|text| parsed(text).is_abelian()), [false; 3]);
    }

    #[test]
    fn an_integer_that_is_no_conjugate_gives_no_automorphism() {
        let field = parsed("x^4 - 10*x^2 + 1");
        assert!(field.automorphism(&field.generator.element).is_some());
        assert!(field.automorphism(&field.generator.element.power(2, &field.order)).is_none());
    }

    #[test]
    fn a_conjugate_that_meets_two_roots_is_matched_with_neither() {
        let ball = |x: f64| Complex::real(Ball::from_f64(x, 64).widened(&Ball::from_f64(0.3, 64)));
        let roots = [ball(0.0), ball(1.0)];
        assert_eq!([0.0, 0.5, 1.0, 2.0].map(|x| only_overlap(&ball(x), &roots)), [Some(0), None, Some(1), None]);
    }
}
