//! A relation that is false, or an order that is too small, would make a count too good. These tests offer both.

use super::dense::{exact, random_rows};
use super::eliminate::{Eliminated, Remainder, Sparse, eliminate};
use super::modulus::Modulus;
use super::quotient::Quotient;
use super::*;
use crate::arith::{Hermite, Int, Matrix, Random};
use crate::control::Control;
use crate::field::tests::field;
use crate::field::{Element, Field};
use std::sync::Arc;

/// Class groups by PARI/GP 2.17.4. The fourth field has a common index divisor.
const CLASS_GROUPS: [(&[i128], &[u64]); 7] = [
    (&[1, -1, 30], &[10]),
    (&[1, 0, -1155], &[2, 2, 2]),
    (&[1, 0, 0, -19], &[3]),
    (&[1, -1, -2, -8], &[]),
    (&[1, -1, 825], &[9, 3]),
    (&[1, 0, 0, -91], &[3, 3]),
    (&[1, 0, 9, 0, 49], &[3]),
];

type Factors = Vec<(PrimeId, i32)>;

/// Small elements that factor over the base, found by valuations and exact norms alone.
fn smooth_elements(field: &Field, base: &FactorBase, count: usize) -> Vec<(Vec<Int>, Factors)> {
    let (mut random, mut found) = (Random::new(42), Vec::new());
    while found.len() < count {
        let reach = 3 + found.len() as u64 / field.degree().pow(3) as u64;
        let mut element: Vec<Int> = (0..field.degree()).map(|_| Int::from(random.below(reach))).collect();
        element[0] = Int::from(random.below(20 * reach) as i64 - 10 * reach as i64);
        if element.iter().all(Int::is_zero) {
            continue;
        }
        let (mut factors, mut norm) = (Vec::new(), Int::ONE);
        for (number, prime) in base.primes.iter().enumerate() {
            let exponent = valuation(field, prime, &element).unwrap();
            norm *= &Int::from(prime.p).pow(u64::from(prime.degree * exponent));
            factors.extend((exponent > 0).then_some((PrimeId::base(number), exponent as i32)));
        }
        if norm == field.order.norm(&element).abs() {
            found.push((element, factors));
        }
    }
    found
}

#[test]
fn only_the_true_factorisation_makes_a_relation() {
    for (coefficients, _) in CLASS_GROUPS {
        let field = field(coefficients);
        let base = FactorBase::new(&field, 20, &Control::default()).unwrap();
        let checker = Checker::new(&field, &base);
        for (element, factors) in smooth_elements(&field, &base, 60) {
            assert!(checker.check(element.clone(), factors.clone()).is_some());
            for (k, &(id, exponent)) in factors.iter().enumerate() {
                let is_refused = |replacement: &[(PrimeId, i32)]| {
                    checker.check(element.clone(), [&factors[..k], replacement, &factors[k + 1..]].concat()).is_none()
                };
                assert!(is_refused(&[]) && is_refused(&[(id, exponent + 1)]) && is_refused(&[(id, exponent - 1)]));
                assert!(is_refused(&[(id, -exponent)]) && is_refused(&[(id, 1); 2]));
                // Another prime of the same norm leaves the norm right.
                let mut others = (0..=base.primes.len()).map(PrimeId::base).filter(|&other| other != id);
                assert!(others.all(|other| is_refused(&[(other, exponent)])));
            }
        }
        assert!(checker.check(field.order.integer(Int::ZERO), Vec::new()).is_none());
    }
}

#[test]
fn a_large_prime_has_one_name() {
    // Here θ = i, and 1009 = (28 + 15i)(28 − 15i).
    let field = field(&[1, 0, 1]);
    let base = FactorBase::new(&field, 10, &Control::default()).unwrap();
    let checker = Checker::new(&field, &base);
    let holds = |element: [i32; 2], p: u32, root: u32| {
        checker.check(element.map(Int::from).to_vec(), vec![(PrimeId::large(p, root), 1)]).is_some()
    };
    let names = |element: [i32; 2], p: u32| (0..3 * p).filter(|&root| holds(element, p, root)).count();
    assert_eq!(names([28, 15], 1009), 1);
    // A prime of the base is no large prime, and neither is a product such as 53 · 61.
    assert_eq!((names([2, 1], 5), names([32, 47], 3233)), (0, 0));
    // 1009 lies in both primes over it, and in nothing else of that norm; but in neither twice.
    let (rational, both) = (field.order.integer(1009.into()), (0..1009).map(|root| PrimeId::large(1009, root)));
    let both: Vec<PrimeId> = both.filter(|&id| base.large_prime_holds(&field, id, &rational)).collect();
    assert_eq!(both.len(), 2);
    assert!(checker.check(rational.clone(), vec![(both[0], 1), (both[1], 1)]).is_some());
    assert!(checker.check(rational, vec![(both[0], 2)]).is_none());
}

/// 2 divides the index of every generator here, so a root modulo 2 may stand for two primes.
#[test]
fn a_divisor_of_the_index_is_no_large_prime() {
    let field = field(&[1, -1, -2, -8]);
    let empty = FactorBase::new(&field, 0, &Control::default()).unwrap();
    let two = field.order.integer(2.into());
    assert!(empty.bound < 2 && !(0..2).any(|root| empty.large_prime_holds(&field, PrimeId::large(2, root), &two)));
}

#[test]
fn the_float_norm_is_an_upper_bound_despite_cancellation() {
    let mut random = Random::new(43);
    for (coefficients, unit) in [(&[1, 0, -2][..], &[1, 1][..]), (&[1, 0, 0, -2], &[-1, 1, 0])] {
        let field = field(coefficients);
        let base = FactorBase::new(&field, 10, &Control::default()).unwrap();
        let (checker, norms) = (Checker::new(&field, &base), Norms::new(&field));
        let unit = field.element(&crate::arith::RatPoly::new(unit.iter().map(|&c| c.into()).collect(), Int::ONE));
        for _ in 0..20 {
            let mut element = Element::integral((0..field.degree()).map(|_| (2 + random.below(50)).into()).collect());
            let norm = field.order.norm(&element.numerator).abs().to_f64();
            for _ in 0..120 {
                assert!(norms.norm_bound(&element.numerator).is_none_or(|bound| bound >= norm * (1.0 - 1e-12)));
                assert!(checker.check(element.numerator.clone(), Vec::new()).is_none());
                element = element.times(&unit, &field.order);
            }
        }
    }
}

/// The index of the lattice of some rows whose first n are regular, by FLINT's determinant and a Hermite form.
fn plain_order(rows: &[Vec<i32>], n: usize) -> Int {
    let multiple = exact(&rows[..n], n).determinant().abs();
    Hermite::spanned(n, &multiple, exact(rows, n).iter().map(<[Int]>::to_vec)).determinant().abs()
}

#[test]
fn the_order_is_exact_whatever_the_number_of_invariants() {
    let control = Control::default();
    for (seed, (n, cyclic_factors)) in (0..).zip([(1, 1), (2, 2), (6, 0), (9, 5), (40, 3), (40, 23), (70, 1)]) {
        for spare in [0, 1, 6] {
            let mut rows = random_rows(n + spare, n, 40, seed);
            for row in &mut rows {
                row[..cyclic_factors].iter_mut().zip([2, 6, 4].iter().cycle()).for_each(|(x, scale)| *x *= scale);
            }
            let quotient = Quotient::new(&rows, n, spare, &control).unwrap().ok().unwrap();
            assert_eq!(quotient.order, plain_order(&rows, n));
            let ordered: Vec<&Vec<i32>> = quotient.rows.iter().map(|&k| &rows[k]).collect();
            let kernel = quotient.kernel(&control).unwrap();
            assert_eq!(&*kernel * &exact(&ordered, n), Matrix::zero(spare, n));
            // Leaving rows out can only make the order a multiple.
            let fewer = Quotient::new(&rows, n, spare / 2, &control).unwrap().ok().unwrap();
            assert!(fewer.order.checked_div(&quotient.order).is_some());
        }
    }
}

#[test]
fn a_singular_matrix_has_no_order() {
    let mut rows = random_rows(30, 12, 5, 1);
    rows.iter_mut().for_each(|row| row[7] = row[2] - row[3]);
    assert_eq!(Quotient::new(&rows, 12, 8, &Control::default()).unwrap().err(), Some(vec![7]));
    assert!(Quotient::new(&rows[..5], 12, 8, &Control::default()).unwrap().is_err());
}

#[test]
fn an_order_that_the_first_modulus_divides_is_found() {
    let p = Modulus::for_sums_of(2, 0).p as i32;
    let rows = [vec![p / 4096, -(p % 4096)], vec![1, 4096]];
    assert_eq!(Quotient::new(&rows, 2, 0, &Control::default()).unwrap().ok().unwrap().order, Int::from(p));
}

fn eliminated_densely(rows: Vec<Sparse>, n: usize) -> (Eliminated, Vec<Vec<i32>>) {
    match eliminate(rows, n, usize::MAX, &Control::default()).unwrap() {
        (eliminated, Remainder::Dense(core)) => (eliminated, core),
        (_, Remainder::Sparse(_)) => panic!("the core was left sparse"),
    }
}

#[test]
fn elimination_keeps_the_group() {
    let (mut random, control) = (Random::new(44), Control::default());
    for n in [5, 60, 130] {
        // A triangular part makes the first rows regular, and all rows lie in a sublattice of index 6.
        let mut rows = vec![vec![0; n]; n + 5];
        for (k, row) in rows.iter_mut().enumerate() {
            row[k % n] = 1 + i32::from(k % 7 == 3);
            (0..4).for_each(|_| row[random.below(k.clamp(1, n) as u64) as usize] += i32::from(k > 0));
            row[0] *= 6;
        }
        let sparse = |row: &Vec<i32>| -> Sparse { (0..).zip(row.clone()).filter(|&(_, entry)| entry != 0).collect() };
        let (eliminated, core) = eliminated_densely(rows.iter().map(sparse).collect(), n);
        let width = eliminated.columns.len();
        assert_eq!(eliminated.pivots.len() + width, n);
        let quotient = Quotient::new(&core, width, n, &control).unwrap().ok().unwrap();
        assert_eq!(quotient.order, plain_order(&rows, n));
    }
}

/// Each pivot of this cycle would multiply an entry by 200.
#[test]
fn elimination_stops_before_an_entry_is_too_large() {
    for n in [8, 120] {
        let row = |k: u32| if k + 1 < n { vec![(k, 1), (k + 1, 200)] } else { vec![(0, 200), (k, 1)] };
        let (eliminated, core) = eliminated_densely((0..n).map(row).collect(), n as usize);
        assert!(core.iter().flatten().all(|&entry| i64::from(entry).abs() < LARGEST_ENTRY));
        let determinant = exact(&core, eliminated.columns.len()).determinant();
        assert_eq!(determinant.abs(), &Int::from(200).pow(n.into()) - &Int::ONE);
    }
}

fn presentation(field: &Field, relations: usize) -> Presentation {
    presentation_by(field, relations, usize::MAX)
}

fn presentation_by(field: &Field, relations: usize, sparse_from: usize) -> Presentation {
    let control = Control::default();
    let base = Arc::new(FactorBase::new(field, 16, &control).unwrap());
    let checker = Checker::new(field, &base);
    let elements = smooth_elements(field, &base, relations).into_iter();
    let relations = elements.map(|(element, factors)| checker.check(element, factors).unwrap()).collect();
    Presentation::new(field, base.clone(), relations, &Algebra::new(30, sparse_from), &control).unwrap()
}

#[test]
fn many_relations_present_the_class_group() {
    let both_ways = CLASS_GROUPS.into_iter().flat_map(|group| [(group, 0), (group, usize::MAX)]);
    for ((coefficients, invariants), sparse_from) in both_ways {
        let field = field(coefficients);
        let presentation = presentation_by(&field, 150, sparse_from);
        let structure = presentation.structure();
        assert_eq!(structure.invariants, invariants.iter().map(|&n| Int::from(n)).collect::<Vec<_>>());
        for relation in presentation.relations() {
            let class = |&(id, _): &(PrimeId, i32)| structure.class(&presentation, &field, id);
            let Some(classes) = relation.factors().iter().map(class).collect::<Option<Vec<_>>>() else { continue };
            let exponents: Vec<Int> = relation.factors().iter().map(|&(_, exponent)| exponent.into()).collect();
            let sum = Matrix::from_fn(classes.len(), invariants.len(), |i, j| classes[i][j].clone()).apply(&exponents);
            assert!(sum.iter().zip(invariants).all(|(x, &n)| x.residue(n) == 0));
        }
        for id in presentation.primes(&field) {
            let is_trivial = structure.class(&presentation, &field, id).unwrap().iter().all(Int::is_zero);
            let generator =
                |exponent: &Int| presentation.generator(&field, &[(id, exponent.clone())], &Control::default());
            assert_eq!(generator(&Int::ONE).unwrap().is_some(), is_trivial);
            assert!(generator(presentation.order()).unwrap().is_some());
        }
    }
}

/// With few relations most primes are bound by none. Each that is still in S must have an order that divides h'.
#[test]
fn a_prime_that_the_relations_do_not_bind_stays_out() {
    for (coefficients, _) in CLASS_GROUPS {
        let field = field(coefficients);
        for relations in [0, 3, 8, 14, 20] {
            let presentation = presentation(&field, relations);
            let primes = presentation.primes(&field);
            assert!(primes.windows(2).all(|pair| pair[0] < pair[1]));
            assert!(relations > 3 || primes.len() < presentation.base().primes.len());
            for id in primes {
                let power = [(id, presentation.order().clone())];
                assert!(presentation.generator(&field, &power, &Control::default()).unwrap().is_some());
            }
        }
    }
}

#[test]
fn a_further_relation_admits_its_one_new_prime_and_no_more() {
    let (field, mut outcomes) = (field(&[1, -1, -2, -8]), [0, 0]);
    let mut presentation = presentation(&field, 0);
    let base = presentation.base().clone();
    let checker = Checker::new(&field, &base);
    for (element, factors) in smooth_elements(&field, &base, 150) {
        let mut wanted = presentation.primes(&field);
        let new: Factors = factors.iter().copied().filter(|(id, _)| !wanted.contains(id)).collect();
        if let [(id, 1)] = new[..] {
            wanted.push(id);
            wanted.sort_unstable();
        }
        let admitted = presentation.admit(&field, checker.check(element, factors).unwrap());
        assert_eq!(presentation.primes(&field), wanted);
        assert!(new.iter().all(|&(id, _)| presentation.contains(&field, id) == admitted));
        outcomes[usize::from(admitted)] += new.len();
    }
    assert!(outcomes[0] > 0 && outcomes[1] > 0);
}

#[test]
fn a_generator_is_checked_against_the_relations_themselves() {
    for (coefficients, _) in &CLASS_GROUPS[..3] {
        let field = field(coefficients);
        let mut presentation = presentation(&field, 60);
        let power = [(presentation.primes(&field)[0], presentation.order().clone())];
        presentation.relations.reverse();
        assert!(presentation.generator(&field, &power, &Control::default()).is_err());
    }
}
