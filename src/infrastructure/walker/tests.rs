//! A walker's error bounds against exact sites, and the checks that stop it.

use super::*;
use crate::arith::{Int, Random};
use crate::control::Control;
use crate::field::Field;
use crate::infrastructure::tests::{fields, random_point};
use crate::infrastructure::{add_times, difference, magnitude};
use crate::lattice::with_dimension;

fn length<const D: usize>(vector: &[f64; D]) -> f64 {
    dot(vector, vector).sqrt()
}

/// The same walker with its rows changed, entry by entry.
fn changed<const D: usize>(walker: &Walker<D>, entry: impl Fn(&[f64; D], usize) -> f64) -> Walker<D> {
    let rows = walker.frame.rows.map(|row| std::array::from_fn(|i| entry(&row, i)));
    Walker { frame: Frame::new(walker.frame.dimension(), rows).unwrap(), ..*walker }
}

fn anywhere<const D: usize>(field: &Field, random: &mut Random) -> Walker<D> {
    Walker::at(&Site::at(field, &random_point(field, 1e3, random), &Control::default()).unwrap()).unwrap()
}

#[test]
fn a_walker_goes_far_and_stays_within_the_error_that_it_claims() {
    fn check<const D: usize>(field: &Field, random: &mut Random) {
        let (control, spectrum) = (Control::default(), Spectrum::new(field).unwrap());
        for scale in [3.0, 1e6] {
            let (mut point, step) = (random_point(field, 1e3, random), random_point(field, scale, random));
            let stride = Stride::<D>::new(field, &step, &control).unwrap().unwrap();
            let mut walker = Walker::<D>::at(&Site::at(field, &point, &control).unwrap()).unwrap();
            for count in 1..=400 {
                add_times(&mut point, &step, &Int::ONE);
                let drift = walker.drift;
                walker.advance(&stride, &spectrum).unwrap();
                assert!(drift < walker.drift && walker.error() <= ERROR_BUDGET);
                if count % 57 == 0 {
                    let least = |frame: &Frame<D>| length(&frame.vector(&frame.shortest().unwrap()));
                    let (exact, error) = Site::at(field, &point, &control).unwrap().approximation.frame::<D>().unwrap();
                    assert!((least(&walker.frame) / least(&exact) - 1.0).abs() <= walker.error() + error + 1e-14);
                }
            }
        }
    }
    let mut random = Random::new(13);
    for field in fields() {
        with_dimension!(field.degree(), D => check::<D>(&field, &mut random));
    }
}

#[test]
fn a_projection_removes_mixing_down_to_the_error_that_it_claims() {
    fn check<const D: usize>(field: &Field, random: &mut Random) {
        let (exact, d) = (anywhere::<D>(field, random), field.degree());
        // Each coordinate gains a little of another place's.
        let mut mixed =
            changed(&exact, |row, i| if i < d { row[i] + 1e-7 * row[(i + d.div_ceil(2).min(2)) % d] } else { 0.0 });
        mixed.refresh(&Spectrum::new(field).unwrap()).unwrap();
        assert!(mixed.mixing < 1e-10 && mixed.drift == exact.drift + mixed.mixing / 2.0);
        for (ours, wanted) in mixed.frame.rows.iter().zip(&exact.frame.rows) {
            let off: [f64; D] = std::array::from_fn(|i| ours[i] - wanted[i]);
            assert!(length(&off) <= (mixed.drift + exact.drift) * length(wanted));
        }
    }
    let mut random = Random::new(29);
    // In a complex cubic field the shift would mix a place with itself.
    for field in fields().iter().filter(|field| field.degree() != 3 || field.places.real == 3) {
        with_dimension!(field.degree(), D => check::<D>(field, &mut random));
    }
}

/// The bounds are relative, so a slip in one of their formulas tends to show as a dependence on scale.
#[test]
fn the_claimed_errors_do_not_depend_on_the_scale() {
    let (field, mut random) = (&fields()[4], Random::new(30));
    let (spectrum, step) = (Spectrum::new(field).unwrap(), random_point(field, 3.0, &mut random));
    let stride = Stride::<4>::new(field, &step, &Control::default()).unwrap().unwrap();
    let start = Walker { drift: 0.0, mixing: 0.0, ..anywhere(field, &mut random) };
    let errors = [1.0, 1024.0].map(|scale| {
        let mut walker = changed(&start, |row, i| scale * row[i]);
        walker.advance(&stride, &spectrum).unwrap();
        let stepped = walker.error();
        walker.refresh(&spectrum).unwrap();
        [stepped, walker.mixing]
    });
    assert!(errors[0] == errors[1] && errors[0].iter().all(|&error| error > 24.0 * ROUNDOFF));
}

#[test]
fn a_walker_stops_when_its_floats_or_its_words_no_longer_serve() {
    let (field, mut random, control) = (&fields()[4], Random::new(31), Control::default());
    let (mut spectrum, step) = (Spectrum::new(field).unwrap(), random_point(field, 3.0, &mut random));
    let (stride, walker) =
        (Stride::<4>::new(field, &step, &control).unwrap().unwrap(), anywhere::<4>(field, &mut random));
    let worn = |drift: f64| Walker { drift, ..changed(&walker, |row, i| row[i]) };
    assert!(worn(ERROR_BUDGET / 2.0).advance(&stride, &spectrum).is_some());
    assert!(
        worn(ERROR_BUDGET).advance(&stride, &spectrum).is_none() && worn(ERROR_BUDGET).refresh(&spectrum).is_none()
    );
    let largest = |values: [f64; 4]| values.into_iter().fold(0.0, f64::max);
    assert!(walker.action.as_flattened().iter().all(
        |entry| entry.abs() as f64 <= spectrum.radius * largest(walker.frame.length) * largest(walker.frame.reach)
    ));
    let mut stretched = worn(0.0);
    stretched.frame.length[0] *= 2f64.powi(62);
    assert!(worn(0.0).refresh(&spectrum).is_some() && stretched.refresh(&spectrum).is_none());
    let long = Stride::<4>::new(field, &random_point(field, 1e6, &mut random), &control).unwrap().unwrap();
    for (share, exact) in [(0.99, true), (1.01, false)] {
        spectrum.radius = share * 2f64.powi(62) / largest(walker.frame.length) / largest(walker.frame.reach);
        assert_eq!(walker.action_is_exact(&spectrum), exact);

        assert_eq!(worn(0.0).reduce(walker.frame.rows, Some(&long.passages[0]), &spectrum).is_some(), exact);
    }
    let rough: Point = step.iter().map(|x| x.widened(&Ball::from_f64(1e-15, 64))).collect();
    assert!(Stride::<4>::new(field, &rough, &control).unwrap().is_none());
}

#[test]
fn an_offset_is_sharp_or_refused() {
    let (field, mut random) = (&fields()[0], Random::new(32));
    let site = Site::at(field, &random_point(field, 1e3, &mut random), &Control::default()).unwrap();
    let (walker, gap) = (Walker::<2>::at(&site).unwrap(), field.places.gap());
    let offset = walker.offset(&field.places, &[1, 1]).unwrap();
    assert!(magnitude(&difference(&offset, &site.offset(&[1, 1]))) < 1e-9);
    // An error of the whole budget, with a 64th more for the dot product, must be under gap/64 of each part.
    let is_sharp = |share: f64| {
        let least = share * ERROR_BUDGET * 65.0 / gap;
        let frame = Frame::new(2, [[1e3, 1e3 * least], [0.0, 1e3]]).unwrap();
        Walker { frame, drift: ERROR_BUDGET, mixing: 0.0, ..walker }.offset(&field.places, &[1, 0]).is_some()
    };
    assert_eq!([0.99, 1.01].map(is_sharp), [false, true]);
}

#[test]
fn the_form_of_a_prime_is_exact_for_the_largest_residues() {
    const P: i64 = (1 << 30) - 35;
    let frame = Frame::new(16, std::array::from_fn(|k| std::array::from_fn(|i| f64::from(i == k)))).unwrap();
    let action: [[i64; 16]; 16] = std::array::from_fn(|k| std::array::from_fn(|j| P - 1 - (k * j) as i64));
    let passage = Passage { p: P, inverse: 0, cofactor: vec![1; 16] };
    let horner = |column: [i128; 16], _| {
        let entry = |k: usize| (0..16).map(|j| i128::from(action[k][j]) * column[j]).sum::<i128>() + i128::from(k == 0);
        std::array::from_fn(|k| entry(k) % i128::from(P))
    };
    let wanted = (0..16).fold([0; 16], horner);
    let (pivot, form) = Walker { frame, action, drift: 0.0, mixing: 0.0 }.form(&passage).unwrap();
    assert!((0..16).all(|k| (i128::from(form[k]) * wanted[pivot] - wanted[k]) % i128::from(P) == 0));
}
