//! The class group against the reference table, and against subgroups and presentations that are planted wrong.

use super::roots::{largest_prime, largest_small_prime};
use super::splitting::Splitter;
use super::*;
use crate::Kernel;
use crate::arith::word::{is_prime, primes_in};
use crate::field::{Ideal, Prime};
use crate::relations::{Algebra, FactorBase, Presentation, PrimeId};
use crate::zeta::{self, SmallPrimes};

/// Class groups by PARI/GP 2.17.4, with a prime that divides the first invariant.
const PLANTED: [(&str, &[u64], u64); 11] = [
    ("x^2 + 11199", &[20, 5], 2),
    ("x^2 + 11199", &[20, 5], 5),
    ("x^2 + 3321607", &[63, 3, 3], 3),
    ("x^2 - 32009", &[3, 3], 3),
    ("x^2 - 34", &[2], 2),
    ("x^2 + 4423*x + 4406691", &[2, 2, 2], 2),
    ("x^3 - x^2 - 54*x + 169", &[2, 2], 2),
    ("x^3 - 11", &[2], 2),
    ("x^3 + 53*x^2 + 577*x + 572", &[20], 5),
    ("x^4 + 18*x^3 + 166*x^2 + 637*x + 986", &[20, 2], 2),
    ("x^5 + 13*x^4 + 75*x^3 + 230*x^2 + 317*x + 31", &[3], 3),
];

fn field(text: &str) -> Field {
    Field::new(&crate::formats::expression::polynomial(text).unwrap(), &[], &Control::default()).unwrap()
}

/// A field with its units, which in these small fields the candidates find whole.
fn start(text: &str) -> (Field, UnitLattice, Candidates) {
    let (field, mut candidates) = (field(text), Candidates::default());
    let units = candidates.units(&field, &Control::default()).unwrap();
    (field, units, candidates)
}

fn numbers(invariants: &[u64]) -> Vec<Int> {
    invariants.iter().map(|&n| n.into()).collect()
}

#[test]
fn the_reference_class_groups_are_proved() {
    let mut count = 0;
    for row in include_str!("../../tests/fields/classes.tsv").lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        if cells[2].len() > if cells[1].starts_with("x^2 ") { 31 } else { 17 } {
            continue;
        }
        let options = crate::Options { class_group: Some(ClassProof::Auto), threads: Some(1), ..Default::default() };
        let found = crate::units(&cells[1].parse().unwrap(), &options).unwrap().class_group.unwrap();
        assert_eq!([found.invariants.join(","), found.narrow_invariants.join(",")], cells[8..10], "{}", cells[0]);
        assert!(found.proved && found.assumes.is_none() && found.cofactor_bound == "1", "{}", cells[0]);
        count += 1;
    }
    assert!(count > 200);
}

#[test]
fn a_planted_subgroup_is_never_called_whole_and_the_missing_classes_are_found() {
    let control = Control::default();
    for (text, invariants, index) in PLANTED {
        let (field, units, mut candidates) = start(text);
        let mut find = |known: Subgroup| {
            class_group(&field, &units, &mut candidates, Request { known, ..Request::default() }, &control).unwrap()
        };
        let whole = find(Subgroup::default());
        assert!(whole.assumes.is_none() && whole.subgroup.invariants() == numbers(invariants), "{text}");
        let (planted, mut census) = (whole.subgroup.of_index(index), Census::new(&field, &control).unwrap());
        assert!(genus::least_proper_index(&field, &planted, &control).unwrap() <= index, "{text}");
        // However many primes are split, the bound leaves room for the index.
        census.split(1 << 18, 1 << 18, None, &control).unwrap();
        let request = Request { proof: ClassProof::Grh, ..Request::default() };
        let bounded = bound_index(&field, &units, planted, census, request, &control).unwrap();
        assert!(bounded.assumes.is_some() && bounded.cofactor_bound == index.into(), "{text}");
        assert_eq!(find(bounded.subgroup).subgroup.invariants(), numbers(invariants), "{text}");
    }
}

#[test]
fn a_presentation_that_lacks_relations_is_never_taken_for_a_subgroup() {
    let (control, mut excesses) = (Control::default(), Vec::new());
    for (text, invariants, _) in PLANTED {
        let (field, units, mut candidates) = start(text);
        let whole = candidates.calculus(&field, &control).unwrap().present(&field, &control).unwrap();
        let (relations, class_number) =
            (whole.dependencies(&control).unwrap().relations, basis::order(&numbers(invariants)));
        for (skipped, spare) in (0..24).flat_map(|skipped| [(skipped, 0), (skipped, 1)]) {
            let kept = relations.iter().skip(skipped).cloned().collect();
            let part =
                Presentation::new(&field, whole.base().clone(), kept, &Algebra::new(spare, usize::MAX), &control)
                    .unwrap();
            match Subgroup::of(&field, &units, &part, &control).unwrap() {
                Ok(subgroup) => assert!(class_number.checked_div(&subgroup.order()).is_some(), "{text}"),
                Err(_) => excesses.extend(part.order().checked_div(&class_number)),
            }
        }
    }
    assert!([2, 3, 5].iter().all(|&p| excesses.iter().any(|excess| excess.residue(p) == 0)), "{excesses:?}");
}

/// A unit times αᵖ is no p-th power, so only the units beside it show that its ideal is the p-th power of (α).
#[test]
fn a_principal_ideal_is_given_no_order_whatever_unit_disguises_its_power() {
    let control = Control::default();
    for (text, generator) in [("x^2 - 46", "x + 7"), ("x^2 + 3", "x + 2"), ("x^3 - 23", "x - 1"), ("x^4 + 1", "x + 2")]
    {
        let (field, units, _) = start(text);
        let alpha = field.element(&crate::formats::expression::polynomial(generator).unwrap());
        let mut disguises = vec![field.torsion.generator.clone()];
        disguises.extend(units.units().iter().map(|unit| unit.expanded(&field, &control).unwrap()));
        for (unit, p) in disguises.iter().flat_map(|unit| [(unit, 2), (unit, 3)]) {
            let power = vec![(alpha.clone(), Int::from(p)), (unit.clone(), Int::ONE)];
            let base = FactorBase::new(&field, 10, &control).unwrap();
            let given = Subgroup::given(&field, &units, base, numbers(&[p]), Vec::new(), vec![power], &[p], &control);
            assert!(given.is_err(), "{text}, {p}");
        }
    }
}

/// The count spares the test of a large prime only if the kernel is smaller than that prime.
#[test]
fn every_prime_of_the_kernel_is_tested_however_large() {
    let (control, mut large) = (Control::default(), 0);
    let (field, units, mut candidates) = start("x^2 + 10^22 + 9");
    let whole = candidates.calculus(&field, &control).unwrap().present(&field, &control).unwrap();
    let relations = whole.relations();
    for skipped in 0..12 {
        let part = Presentation::new(
            &field,
            whole.base().clone(),
            relations[skipped..].to_vec(),
            &Algebra::new(0, usize::MAX),
            &control,
        )
        .unwrap();
        let Some(kernel) = part.order().checked_div(whole.order()) else { continue };
        let Some(suspects) = subgroup::suspects(&field, &units, &part, &control).unwrap() else { continue };
        for p in control.factor(&kernel, Vec::new()).unwrap().into_keys().map(|p| p.to_u64().unwrap()) {
            assert!(suspects.contains(&p));
            large += usize::from(p > 1 << 16);
        }
    }
    assert!(large > 0);
}

#[test]
fn a_volume_above_the_upper_bound_is_an_error() {
    let (control, (field, units, _)) = (Control::default(), start("x^2 - 2"));
    let power = crate::infrastructure::scaled(&units.logs()[0], &crate::arith::Ball::from_f64(3.0, 64));
    let subgroup = UnitLattice::with_basis(&field, &[power], &control).unwrap().unwrap();
    let found = class_group(&field, &subgroup, &mut Candidates::default(), Request::default(), &control);
    assert!(matches!(found, Err(Error::Internal(_))));
}

#[test]
fn the_lower_bound_for_the_primes_of_a_subgroup_stays_below_its_volume() {
    let (control, mut bounds) = (Control::default(), 0);
    for (text, _, index) in PLANTED {
        let (field, units, mut candidates) = start(text);
        let mut subgroup = Subgroup::prove(&field, &units, &mut candidates, &control).unwrap();
        let calculus = candidates.calculus(&field, &control).unwrap();
        calculus.extend(&field, &control).unwrap();
        let presentation = calculus.extend(&field, &control).unwrap();
        subgroup.refresh(presentation);
        let class = |id: PrimeId| subgroup.class(presentation, &field, id).unwrap();
        let members = presentation.primes(&field).into_iter().filter(|&id| class(id)[0].residue(index) == 0);
        let norms: Vec<u64> = members.map(|id| presentation.base().norm(id)).collect();
        let bound = zeta::lower_bound(&crate::proof::shape(&field), &norms, &SmallPrimes::default()).unwrap();
        let truth = log_volume(&field, &units, &subgroup.order().div_exact(&index.into()));
        assert!(bound.is_none_or(|bound| bound < truth), "{text}");
        bounds += usize::from(bound.is_some());
    }
    assert!(bounds >= 5, "{bounds}");
}

#[test]
fn the_kernels_split_primes_as_their_plain_twin_does() {
    let fields = [
        "x^2 - x + 10^30 + 3",
        "x^2 - 11*13*10007",
        "x^3 - 3*x - 1",
        "x^3 - 10^20 - 39",
        "x^4 - 200000*x^2 + 10001200036",
        "x^8 - 40*x^6 + 352*x^4 - 960*x^2 + 576",
        "x^7 - 7*x + 3",
        "x^18 + x^9 + 1",
    ];
    for field in fields.map(field) {
        let last = |end: u64, count: usize| {
            let mut primes: Vec<u64> = (0..=end).rev().filter(|&n| is_prime(n)).take(count).collect();
            primes.reverse();
            primes
        };
        let edge = largest_small_prime(field.degree());
        let lists = [
            primes_in(0..1500),
            vec![11, 13, 10007, (1 << 31) - 1],
            last(edge, 64),
            last(2 * edge, 50),
            last(1 << 33, 50),
            last(largest_prime(field.degree()), 50),
        ];
        for primes in lists {
            let [auto, portable, plain] = [Kernel::Auto, Kernel::Portable, Kernel::Plain]
                .map(|kernel| Splitter::new(&field, kernel).counts(&primes));
            let ideals: Vec<u32> = primes.iter().map(|&p| Prime::over(&field, p, p).len() as u32).collect();
            assert!(
                auto == ideals && portable == ideals && plain == ideals,
                "Δ = {}: {auto:?}, {ideals:?}",
                field.discriminant
            );
        }
    }
}

/// Modulo a divisor of the index, two primes of degree one can share a root.
#[test]
fn the_kernels_split_the_divisors_of_the_index() {
    let mut count = 0;
    for row in include_str!("../../tests/fields/classes.tsv").lines().skip(1).step_by(3) {
        let field = field(row.split('\t').nth(1).unwrap());
        let mut primes = primes_in(11..1000);
        primes.retain(|&p| field.generator.index.residue(p) == 0);
        let [fast, plain] = [Kernel::Auto, Kernel::Plain].map(|kernel| Splitter::new(&field, kernel).counts(&primes));
        assert_eq!(fast, plain, "{row}");
        count += primes.len();
    }
    assert!(count > 10, "{count}");
}

#[test]
fn the_table_of_an_abelian_field_agrees_with_the_kernels_and_no_other_field_has_one() {
    let (control, primes) = (Control::default(), primes_in(0..6000));
    for (text, is_abelian) in [
        ("x^3 - 3*x - 1", true),
        ("x^3 - x^2 - 54*x + 169", true),
        ("x^4 - 4*x^2 + 2", true),
        ("x^4 + 1", true),
        ("x^4 - 10*x^2 + 1", true),
        ("x^5 - 10*x^3 + 5*x^2 + 10*x + 1", true),
        ("x^8 + 1", true),
        ("x^8 - 40*x^6 + 352*x^4 - 960*x^2 + 576", true),
        ("x^6 + 108", false),
        ("x^3 - 2", false),
    ] {
        let field = field(text);
        let mut splitter = Splitter::new(&field, Kernel::Auto);
        let (by_kernel, seconds) = (splitter.counts(&primes), splitter.seconds(1 << 20));
        splitter.find_period(&control).unwrap();
        assert_eq!((splitter.counts(&primes), splitter.seconds(1 << 20) < seconds), (by_kernel, is_abelian), "{text}");
    }
}

/// Its class group is (Z/2)⁴, on which the Galois group acts irreducibly.
#[test]
fn a_cyclic_field_rules_out_small_indices_only_for_a_subgroup_of_whole_orbits() {
    let (control, text) = (Control::default(), "x^5 + x^4 - 376*x^3 + 3877*x^2 - 13445*x + 15271");
    let (field, units, mut candidates) = start(text);
    let whole = class_group(&field, &units, &mut candidates, Request::default(), &control).unwrap().subgroup;
    assert_eq!(whole.invariants(), numbers(&[2; 4]));
    assert_eq!(genus::least_proper_index(&field, &whole, &control).unwrap(), 5);
    assert_eq!(genus::least_proper_index(&field, &whole.of_index(2), &control).unwrap(), 2);
}

#[test]
fn higher_powers_count_the_homomorphisms_to_each_finite_field() {
    // 2 splits completely and divides every index, 3 is inert, and 5 is a product of primes of degrees 1 and 2.
    let field = field("x^3 - x^2 - 2*x - 8");
    let found = Splitter::new(&field, Kernel::Auto).higher_powers(126, &Control::default()).unwrap();
    let counts = |p: u64| found.iter().filter(|at| at.p == p).map(|at| (at.k, at.count)).collect::<Vec<_>>();
    assert_eq!(counts(2), [(2, 3), (3, 3), (4, 3), (5, 3), (6, 3)]);
    assert_eq!((counts(3), counts(5)), (vec![(2, 0), (3, 3), (4, 0)], vec![(2, 3), (3, 1)]));
    assert_eq!(found.last().map(|at| (at.p, at.k)), Some((11, 2)));
}

#[test]
fn a_tally_does_not_depend_on_how_it_was_shared_out() {
    let (field, end) = (field("x^3 - 19"), 700_001);
    let (splitter, control) = (Splitter::new(&field, Kernel::Auto), Control::default());
    let points = splitter.first_powers(end, &control).unwrap();
    let mut tally = Tally::default();
    for stop in [100, 10_007, 10_008, end] {
        while tally.end() < stop {
            splitter.round(&mut tally, stop, &Control { threads: 3, ..Control::default() }).unwrap();
        }
    }
    assert!(tally.is_well_formed() && tally == Tally::of(0..end, points.iter().map(|at| (at.p, 3 - at.count))));
}

#[test]
fn a_tally_of_large_primes_is_that_of_the_plain_twin() {
    for (text, start) in [("x^2 - x + 10^30 + 3", (1 << 40) - 70_000), ("x^3 - 19", (1 << 33) - 5000)] {
        let (field, end) = (field(text), start + 140_000);
        let [auto, portable, plain] = [Kernel::Auto, Kernel::Portable, Kernel::Plain].map(|kernel| {
            let mut tally = Tally::of(0..start, std::iter::empty());
            Splitter::new(&field, kernel).round(&mut tally, end, &Control::default()).unwrap();
            tally
        });
        assert!(plain.end() == end && auto == plain && portable == plain, "{text}");
    }
}

/// 2 splits completely here, so a random element of an ideal over it is seldom a second generator.
#[test]
fn two_elements_generate_any_ideal() {
    let (field, control) =
        (field("x^8 - 2*x^7 + 44*x^6 - 94*x^5 + 583*x^4 - 720*x^3 + 588*x^2 - 2448*x + 2304"), Control::default());
    let primes: Vec<Ideal> = Prime::over(&field, 2, 2).iter().map(ideals::ideal_of).collect();
    assert_eq!(primes.len(), 8);
    let mut ideal = primes[0].clone();
    for prime in [0, 1, 5, 0, 2].map(|k| &primes[k]) {
        let second = ideals::second_generator(&field.order, &ideal, &control).unwrap();
        assert_eq!(Ideal::generated(&field.order, ideal.minimum(), [&second[..]]), ideal);
        let next = ideal.times(prime, &field.order);
        assert_eq!(next.colon(prime, &field.order), ideal);
        ideal = next;
    }
}

#[test]
fn a_cofactor_bound_is_never_rounded_below_an_integer_that_fits() {
    let rounded =
        [2.99, 3.01, 99.5, 101.5, 1234.0, 9.95e30].map(|bound: f64| index::rounded_up(bound.ln()).to_string());
    assert_eq!(rounded, ["2", "3", "99", "110", "1300", &format!("1{}", "0".repeat(31))]);
}

/// The first primes show the larger of the two claims, and just fail to show the smaller.
#[test]
fn a_claim_is_confirmed_only_by_primes_that_exclude_the_next_index() {
    let (control, (field, units, mut candidates)) = (Control::default(), start("x^3 - 1000000007"));
    let whole = Subgroup::prove(&field, &units, &mut candidates, &control).unwrap();
    let mut census = Census::new(&field, &control).unwrap();
    let shown = (census.upper_bound(0.0, &control).unwrap() - log_volume(&field, &units, &whole.order())).exp() as u64;
    for claimed in [shown - 1, shown] {
        let classes = confirm(&field, &units, whole.clone(), &claimed.into(), 1 << 14, &control).unwrap();
        assert_eq!(classes.split_below > census.end(), claimed < shown);
        assert_eq!(classes.assumes.is_some(), claimed > 1);
    }
}

/// The first two need a ramified prime's symbol at its own factor, and the last the signs of the factors.
#[test]
fn the_whole_group_of_a_quadratic_field_meets_every_genus() {
    for text in ["x^2 + 5", "x^2 + 210", "x^2 - 3"] {
        let (control, (field, units, mut candidates)) = (Control::default(), start(text));
        let whole = class_group(&field, &units, &mut candidates, Request::default(), &control).unwrap().subgroup;
        assert_eq!(genus::least_proper_index(&field, &whole, &control).unwrap(), 3, "{text}");
    }
}
