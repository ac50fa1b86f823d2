//! The quadratic kernel against the plain continued fraction, Gauss's composition and exact jumps.

use super::*;
use crate::arith::{Random, RatPoly};
use std::collections::HashSet;

/// Discriminants of every width up to the limit, odd and even, with long and with tiny periods.
pub(super) fn fields() -> Vec<Field> {
    let prime_below = |top: Int, class: u64| {
        (1..).map(|k| &top - &Int::from(k)).find(|n| n.residue(4) == class && n.is_probable_prime()).unwrap()
    };
    let mut radicands: Vec<Int> = [(18, 1), (30, 3), (64, 1), (127, 3), (131, 1), (200, 1), (248, 3), (250, 1)]
        .into_iter()
        .map(|(bits, class)| prime_below(&Int::ONE << bits, class))
        .collect();
    radicands.push(&Int::from(10).pow(40) + &Int::ONE);
    radicands.push(Int::from(2i64 * 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23 * 29 * 31 * 37 * 41));
    let field =
        |d: Int| Field::new(&RatPoly::new(vec![-&d, Int::ZERO, Int::ONE], Int::ONE), &[], &Control::default()).unwrap();
    radicands.into_iter().map(field).collect()
}

pub(super) fn with_reach<'a>(
    field: &'a Field,
    extent: f64,
    reach: f64,
    sparsity: u64,
    control: &'a Control,
) -> Quadratic<'a> {
    Quadratic::new(field, &Ball::from_f64(extent, 64), reach, &exact_margin(field, sparsity), sparsity, control)
        .unwrap()
}

/// The form has the discriminant, and the bounds that a hop relies on.
pub(super) fn assert_reduced(delta: &Discriminant, form: &Form) {
    let [a, b, c] = [form.a, form.b, form.c].map(Int::from);
    assert_eq!(&b.pow(2) - &(&(&a * &c) << 2), delta.value);
    assert!(a.to_f64().abs() <= 0.750_001 * delta.root && Form::root(delta, b.to_f64(), c.to_f64()).abs() <= 0.501);
}

/// The norms and positions of the minima from 1 on, by Lagrange's recurrence.
fn continued_fraction(delta: &Int) -> impl Iterator<Item = (Int, f64)> {
    let root = delta.sqrt();
    let (mut a, mut b, mut position) = (Int::ONE, delta.modulo(&Int::from(2)), 0.0);
    std::iter::repeat_with(move || {
        let here = (a.clone(), position);
        b = &(&(&b + &root).div_floor(&(&a << 1)) * &(&a << 1)) - &b;
        let next = (delta - &b.pow(2)).div_exact(&(&a << 2));
        position += (b.to_f64() + delta.to_f64().sqrt()).ln() - 0.5 * (&(&a * &next) << 2).ln();
        a = next;
        here
    })
}

fn position(steps: &Quadratic, point: &Point) -> Ball {
    point[1 - steps.plus].clone()
}

#[test]
fn baby_steps_meet_every_distinguished_ideal_at_its_position() {
    for field in fields() {
        for (sparsity, kernel) in [(8, Kernel::Auto), (11, Kernel::Portable), (200, Kernel::Auto)] {
            let (control, reach) = (Control { kernel, ..Control::default() }, 40_000.0);
            let steps = with_reach(&field, 1e6, reach, sparsity, &control);
            let mut found = HashSet::new();
            steps
                .walk(Side::Baby, 0..steps.segments(Side::Baby), &mut |segment, keys| {
                    let located = steps.locate(Side::Baby, segment, &|_| true).unwrap();
                    assert_eq!(located.iter().step_by(2).map(|(key, _)| *key).collect::<Vec<_>>(), keys);
                    found.extend(
                        located
                            .iter()
                            .map(|(key, point)| (*key, (position(&steps, point).to_f64() * 1e3).round() as i64)),
                    );
                })
                .unwrap();
            let bound = field.discriminant.sqrt().div_floor(&Int::from(sparsity));
            let wanted =
                continued_fraction(&field.discriminant).take_while(|(_, x)| *x <= reach).filter(|(a, _)| *a <= bound);
            for (a, x) in wanted {
                let met =
                    |x: f64| (-1..=1).any(|k| found.contains(&(a.low_bits() as u64, (x * 1e3).round() as i64 + k)));
                assert!(met(x) && met(-x), "Δ = {}, Q = {sparsity}: norm {a} at {x}", field.discriminant);
            }
        }
    }
}

#[test]
fn giant_steps_leave_no_gap_and_stand_where_they_say() {
    let (control, mut random) = (Control::default(), Random::new(10));
    for field in fields() {
        for (reach, sparsity) in [(20_000.0, 8), (3e12, 150)] {
            let extent = 700.3 * reach;
            let steps = with_reach(&field, extent, reach, sparsity, &control);
            let mut located = Vec::new();
            steps
                .walk(Side::Giant, 0..steps.segments(Side::Giant), &mut |segment, keys| {
                    let here = steps.locate(Side::Giant, segment, &|_| true).unwrap();
                    assert_eq!(here.iter().map(|(key, _)| *key).collect::<Vec<_>>(), keys);
                    located.extend(here);
                })
                .unwrap();
            let mut positions: Vec<f64> = located.iter().map(|(_, point)| position(&steps, point).to_f64()).collect();
            positions.sort_by(f64::total_cmp);
            assert!(positions[0] <= reach && positions[positions.len() - 1] >= extent - reach);
            assert!(positions.windows(2).all(|pair| pair[1] - pair[0] <= 2.0 * reach));
            for _ in 0..12 {
                let (key, point) = &located[random.below(located.len() as u64) as usize];
                let site = Site::at(&field, point, &control).unwrap();
                let offset = site.offset(&[1, 0]);
                assert_eq!(site.norm(&[1, 0]).low_bits() as u64, *key);
                assert!((&offset[0] - &offset[1]).magnitude() < 1e-6);
            }
        }
    }
}

#[test]
fn nucomp_agrees_with_gauss() {
    let control = Control::default();
    for field in fields() {
        let steps = with_reach(&field, 1e9, 1e7, 8, &control);
        let start: Vec<Form> =
            (0..40).map(|k| steps.form_near(&Int::from(k * 7919)).unwrap()).chain([steps.step.form()]).collect();
        let mut fast = start.clone();
        steps
            .step
            .compose(&steps.delta, &mut fast, &(0..start.len()).collect::<Vec<_>>(), &mut Scratch::default())
            .unwrap();
        for (form, fast) in start.iter().zip(fast) {
            let plain = steps.step.compose_exactly(&steps.delta, form).unwrap();
            // The two may stop at different reduced ideals, so compare the distinguished ones beyond both.
            let beyond = fast.distance.rough().max(plain.distance.rough()) + 100.0;
            let next = |form: Form| {
                let mut forms = [form];
                while forms[0].distance.rough() < beyond || !steps.sparsity.holds(&forms[0]) {
                    hop(&steps.delta, &steps.sparsity, &mut forms, &[0]).unwrap();
                    assert_reduced(&steps.delta, &forms[0]);
                }
                let (mantissa, exponent) = forms[0].distance.parts();
                (forms[0].a.abs(), mantissa.log2() + exponent as f64)
            };
            [fast, plain].iter().for_each(|product| assert_reduced(&steps.delta, product));
            let ((a, x), (b, y)) = (next(fast), next(plain));
            assert!(a == b && (x - y).abs() < 1e-9, "Δ = {}", field.discriminant);
        }
    }
}

/// With so small a margin the walk to a distinguished ideal is often too long.
#[test]
fn a_giant_segment_leaves_no_gap_or_is_refused() {
    let (field, control, mut whole) = (&fields()[1], Control::default(), 0);
    for reach in (550..570).map(f64::from) {
        let steps =
            Quadratic::new(field, &Ball::from_f64(1e6, 64), reach, &Ball::from_f64(500.0, 64), 200, &control).unwrap();
        let length = steps.courses[Side::Giant as usize].length.to_f64();
        for segment in 0..64 {
            let Ok(located) = steps.locate(Side::Giant, segment, &|_| true) else { continue };
            let start = segment as f64 * length;
            let positions = located.iter().map(|(_, point)| position(&steps, point).to_f64());
            let marks: Vec<f64> =
                [start - reach].into_iter().chain(positions).chain([start + length + reach]).collect();
            assert!(marks.windows(2).all(|pair| pair[1] - pair[0] <= 2.0 * reach));
            whole += 1;
        }
    }
    assert!((200..1100).contains(&whole), "{whole}");
}

#[test]
fn moves_are_counted_and_too_many_leave_no_position() {
    let (field, control) = (&fields()[4], Control::default());
    let steps = with_reach(field, 1e7, 1e5, 8, &control);
    for side in [Side::Baby, Side::Giant] {
        let mut keys = 0;
        let mut count = |walk: &Walk, _: &Form| {
            assert!(walk.moves >= keys);
            keys += 1;
        };
        steps.visit(side, 1..2, &mut count).unwrap();
        assert!(keys > 10);
    }
    // A move may cost 2^-42, and gap/16 lies between 2^-8 and 2^-7.
    let places = |(moves, strides)| {
        steps.position(Side::Giant, &Walk { segment: 0, strides, mark: 0.0, moves }, &steps.step.form()).is_ok()
    };
    assert_eq!([(1 << 34, 0), (1 << 35, 0), (0, 1 << 18), (0, 1 << 19)].map(places), [true, false, true, false]);
}

/// Single steps would pass the other tests too, and leave the long ones untried.
#[test]
fn a_hop_is_many_steps_long() {
    let (field, control) = (&fields()[7], Control::default());
    let steps = with_reach(field, 1e9, 1e7, 1000, &control);
    let mut forms = [Form::principal(&steps.delta).unwrap()];
    (0..100).for_each(|_| hop(&steps.delta, &steps.sparsity, &mut forms, &[0]).unwrap());
    assert!(forms[0].distance.rough() > 1300.0);
}

#[test]
fn a_segment_has_the_same_keys_in_any_range() {
    let (field, control) = (&fields()[5], Control::default());
    let steps = with_reach(field, 1e8, 4e4, 20, &control);
    for side in [Side::Baby, Side::Giant] {
        let [all, later] = [0, 3].map(|first| {
            let mut keys = Vec::new();
            steps.walk(side, first..steps.segments(side), &mut |k, found| keys.push((k, found.to_vec()))).unwrap();
            keys
        });
        assert_eq!(all[3..], later);
    }
}

#[test]
fn a_form_at_the_edge_of_its_words_is_refused() {
    let normalises = |a: i128| {
        let delta = Discriminant::new(&(&(&Int::from(a) << 2) + &Int::ONE), Kernel::Auto).unwrap();
        Form { a, b: 1, c: -1, distance: Distance::new(0.0) }.normalise(&delta)
    };
    assert_eq!([9, 11].map(|tenths| normalises(tenths * 10i128.pow(37))), [true, false]);
}

/// A float stride just under or over an integer is truncated to either side, as `log` happens to round.
#[test]
fn a_stride_that_floats_could_move_is_exact_and_is_not_taken_for_that_of_format_1() {
    let (field, control) = (&fields()[1], Control::default());
    let lay = |margin: f64| {
        let margin = &Ball::from_f64(1000.0, 200) + &Ball::from_f64(margin, 200);
        let steps = Quadratic::new(field, &Ball::from_f64(1e9, 64), 1e5, &margin, 8, &control).unwrap();
        (steps.itinerary().unwrap().lengths[0].to_u64().unwrap(), steps.has_lengths_of_format_1())
    };
    assert_eq!([-1e-20, 1e-20, 0.5].map(lay), [(199_000, false), (198_999, false), (198_999, true)]);
}

/// An ideal that comes before the next segment's start may lie up to ¼·log Δ beyond it. A rough position is off by 1/2.
#[test]
fn a_baby_segment_goes_on_well_past_the_start_of_the_next() {
    let (field, control) = (&fields()[5], Control::default());
    let steps = with_reach(field, 1e6, 1e4, 8, &control);
    let course = &steps.courses[Side::Baby as usize];
    let starts = steps.starts(course, 0..course.segments + 1, &mut Scratch::default()).unwrap();
    let mut ends = vec![0.0; course.segments as usize];
    steps.babies(0..course.segments, &mut |walk, _| ends[walk.segment as usize] = walk.mark).unwrap();
    let least = course.length.to_f64() + field.discriminant.ln() / 4.0 + 1.0;
    assert!(ends.iter().zip(&starts[1..]).all(|(end, next)| end - next.distance.rough() >= least));
    assert!(ends[ends.len() - 1] >= least);
}

/// Reducing it further might pass a distinguished ideal.
#[test]
fn a_hop_that_ends_on_a_large_norm_is_an_error() {
    let delta = Discriminant::new(&Int::from((1u64 << 61) + 21), Kernel::Auto).unwrap();
    let (form, sparsity) = (Form::principal(&delta).unwrap(), Sparsity::new(&delta, 8));
    let hops = |scale: i128| {
        let mut forms = [Form { a: scale * form.a, b: scale * form.b, c: scale * form.c, ..form }];
        hop(&delta, &sparsity, &mut forms, &[0]).is_ok()
    };
    assert_eq!([1, 1000].map(hops), [true, false]);
}
