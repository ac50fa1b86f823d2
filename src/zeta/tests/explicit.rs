//! The explicit formula's bound: its test function, its constants, and its reach.

use super::*;
use crate::zeta::explicit::{AREA, places, test_function};

/// The midpoint rule.
fn integral(f: impl Fn(f64) -> f64, from: f64, to: f64) -> f64 {
    let width = (to - from) / 20_000.0;
    (0..20_000).map(|j| f(from + width * (f64::from(j) + 0.5))).sum::<f64>() * width
}

/// G is a mixture of functions whose Fourier transforms are (2 + 2·cos t)·2a/(a² + t²), so it is positive definite.
#[test]
fn the_test_function_is_the_mixture_that_defines_it() {
    let mixture = |y: f64| {
        let peaks = |a: f64| (-a * (y - 1.0).abs()).exp() + 2.0 * (-a * y).exp() + (-a * (y + 1.0)).exp();
        integral(|a| peaks(a) / (2.0 + 2.0 * a.cosh()), 0.0, 30.0)
    };
    for y in (0..=16).map(|k| f64::from(k) / 16.0) {
        assert!((mixture(y) - test_function(y)).abs() < 1e-6 && (mixture(1.0 + y) - 1.0 / (1.0 + y)).abs() < 1e-6);
    }
    assert!((test_function(0.0) - 4f64.ln()).abs() < 2f64.powi(-40));
    assert!((0.0..1e-9).contains(&(AREA - integral(test_function, 0.0, 1.0))));
}

#[test]
fn the_integral_over_the_places_is_overstated_a_little() {
    for (degree, real, end) in [(2.0, 0.0, 300.0f64), (2.0, 2.0, 1e4), (37.0, 1.0, 1e7), (30.0, 30.0, 1e13)] {
        let whole = |y: f64| if y < 1.0 { test_function(y) } else { 1.0 / y };
        let kernel = |x: f64| degree / x.sinh() + real / (1.0 + x.cosh());
        let truth = integral(|x| (4f64.ln() - whole(x / end.ln())) * kernel(x), 0.0, 40.0);
        assert!((1.0..1.08).contains(&(places(degree, real, end) / truth)), "{degree}, {real}, {end}");
    }
}

/// The bound drops only the sum over the zeros. Q has none below the height 14, so there it must be nearly exact.
#[test]
fn the_bound_is_sharp_for_the_rationals() {
    let (end, shape) = (100_000, Shape { real: 1, complex: 0, discriminant: Int::ONE });
    let splitting = Splitting { shape, primes: primes_in(0..end).into_iter().map(|p| (p, vec![1])).collect(), end };
    let loss = splitting.explicit_bound(end) - 0.5f64.ln();
    assert!((0.0..0.004).contains(&loss), "{loss}");
}

/// The regulators are PARI's, and the class numbers 1 and 3.
#[test]
fn in_high_degree_a_few_primes_come_within_a_factor_of_two_where_counting_does_not() {
    let cyclotomic = (1..=22).map(|k| format!("x^{k} + ")).collect::<String>() + "1";
    for (text, whole) in [("x^23 - x - 1", 2560615.3899833 / 2.0), (&cyclotomic, 3.0 * 1038656.82438057f64 / 46.0)] {
        let splitting = Splitting::of(&field(text), 3000);
        let ratios = [splitting.explicit_bound(3000), splitting.upper_bound(3000)].map(|bound| bound.exp() / whole);
        assert!(1.0 < ratios[0] && ratios[0] < 2.0 && 2.0 < ratios[1], "{text}: {ratios:?}");
    }
}

#[test]
fn a_power_that_is_not_listed_counts_as_if_it_split() {
    let splitting = Splitting::of(&field("x^3 - 19"), 500);
    let (tally, powers) = splitting.tally(500);
    let split: Vec<Points> = powers.iter().map(|at| Points { count: 3, ..*at }).collect();
    let bound = |powers: &[Points]| explicit_bound(&splitting.shape, &tally, powers).unwrap();
    assert!(bound(&[]) == bound(&split) && bound(&split) > bound(&powers) + 0.1);
}

/// The twin is the formula term by term, with every prime where it is. The bound has too much to spare in any
/// field for the true h·R/w to miss a small term.
#[test]
fn the_bound_is_just_above_its_twin() {
    for (text, end) in ["x^2 + 23", "x^3 - 19", "x^4 - 10*x^2 + 1"].into_iter().zip([26, 10, 700]) {
        let splitting = Splitting::of(&field(text), end);
        let (shape, x, euler) = (&splitting.shape, end as f64, 0.577_215_664_901_533);
        let (d, r1, r2) = (shape.degree() as f64, shape.real as f64, shape.complex as f64);
        let term = |at: &Points| {
            let n = at.p.pow(at.k) as f64;
            f64::from(at.count) / f64::from(at.k) * (1.0 / n - n.log(x) * test_function(n.log(x)) / (n + 1.0))
        };
        let primes = splitting.census(end).iter().map(term).sum::<f64>() + d / x;
        let excess = shape.discriminant.ln() - d * (euler + (2.0 * TAU).ln()) - r1;
        let zeros = (4f64.ln() * excess + places(d, r1, x)) / (4.0 * x.ln());
        let log_residue = primes + AREA - euler - x.ln().ln() + zeros;
        let twin = log_residue + shape.discriminant.ln() / 2.0 - r1 * 2f64.ln() - r2 * TAU.ln();
        let surplus = splitting.explicit_bound(end) - twin;
        assert!((2f64.powi(-21)..1e-3).contains(&surplus), "{text}: {surplus}");
    }
}

/// The twin does not assume that a factor falls, but looks for its largest value in each cell.
#[test]
fn each_cell_of_the_integral_over_the_places_is_taken_at_its_most() {
    for (degree, real, end) in [(2.0, 0.0, 3.0f64), (3.0, 3.0, 3.0), (5.0, 1.0, 1e3)] {
        let cells = (16.0 * end.ln()).ceil();
        let (width, mut twin) = (end.ln() / cells, 4f64.ln() * 2.0 * (degree + real) / (end - 1.0));
        for cell in 0..cells as u32 {
            let points = [1e-6, 0.25, 0.5, 0.75, 1.0].map(|share| width * (f64::from(cell) + share));
            let most = |f: &dyn Fn(f64) -> f64| points.map(f).into_iter().fold(0.0, f64::max);
            let slope = most(&|x| (4f64.ln() - test_function(x / end.ln())) / x);
            let kernel = degree * most(&|x| x / x.sinh()) + real * most(&|x| x) * most(&|x| 1.0 / (1.0 + x.cosh()));
            twin += width * slope * kernel;
        }
        assert!((places(degree, real, end) / twin - 1.0).abs() < 1e-5, "{degree}, {real}, {end}");
    }
}

#[test]
fn no_primes_give_no_bound() {
    let shape = Shape { real: 2, complex: 0, discriminant: 5.into() };
    assert!([0, 1].into_iter().all(|end| explicit_bound(&shape, &Tally::of(0..end, std::iter::empty()), &[]).is_err()));
}

#[test]
fn a_prime_in_a_bin_weighs_no_less_than_where_it_is() {
    let shape = Shape { real: 2, complex: 0, discriminant: 5.into() };
    let bound = |p: u64, deficit: u32| explicit_bound(&shape, &Tally::of(0..9000, [(p, deficit)].into_iter()), &[]);
    for p in [131, 257, 1031, 4099] {
        let (n, y) = (p as f64, (p as f64).log(9000.0));
        let weight = 1.0 / n - y * test_function(y) / (n + 1.0);
        assert!(bound(p, 1).unwrap() - bound(p, 2).unwrap() > weight - 1e-14, "{p}");
    }
}

#[test]
fn the_powers_past_the_last_are_charged_together() {
    let shape = Shape { real: 3, complex: 0, discriminant: 49.into() };
    let bound = |end: u64| explicit_bound(&shape, &Tally::of(0..end, std::iter::empty()), &[]).unwrap();
    assert!((bound(LAST_POWER + 1) - bound(LAST_POWER) - 6.0 / 65536.0).abs() < 1e-9);
}
