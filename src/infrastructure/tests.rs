//! Walkers against exact sites, and units planted where a tile only just covers them.

use super::*;
use crate::arith::Random;
use crate::arith::lanes::Kernel;
use crate::control::{Control, Polls};
use crate::field::Field;
use crate::field::tests::field;
use crate::lattice::{Approximation, Frame, TOLERANCE};
use std::sync::Arc;

/// A field of each degree with a kernel of its own and beyond, some of them skewed.
pub(super) fn fields() -> Vec<Field> {
    let polynomials: [&[i128]; 13] = [
        &[1, 109476915, 2330929214741824],
        &[1, 9047031, 37068867417736, 50753237131707154306],
        &[1, 1135, 360076, 26033253],
        &[1, -1000003, -1000006, -1],
        &[1, 581, 180606, 32181081, 3650196764],
        &[1, 91, 2583, 25037, 71615],
        &[1, 0, -2000016, 0, 999996000004],
        &[1, 26, 385, 3374, 18633, 50493],
        &[1, 10, -21, -172, 78, 618, -28],
        &[1, 0, 0, 0, 0, 0, 1101708],
        &[1, -5, 12, -42, 263, -848, 1213, -480],
        &[1, 12, 74, 278, 710, 1267, 1568, 1246, 518],
        &[1, 0, 0, 0, 0, 0, 0, 0, 0, 0, -3],
    ];
    polynomials.into_iter().map(field).collect()
}

pub(super) fn random_point(field: &Field, scale: f64, random: &mut Random) -> Point {
    field.places.trace_free(
        &(0..field.places.count()).map(|_| Ball::from_f64(scale * (random.fraction() - 0.5), 200)).collect::<Point>(),
    )
}

/// Random edges of a tile of the given radius.
fn tile(field: &Field, radius: f64, random: &mut Random) -> Vec<Point> {
    let edges: Vec<Point> = (0..field.rank()).map(|_| random_point(field, 1.0, random)).collect();
    let width = (0..field.places.count())
        .map(|i| edges.iter().map(|edge| edge[i].magnitude()).sum::<f64>())
        .fold(0.0, f64::max);
    edges.iter().map(|edge| scaled(edge, &Ball::from_f64(2.0 * radius / width, 200))).collect()
}

fn all(steps: &dyn Steps, side: Side) -> Vec<(u64, Point)> {
    let mut located = Vec::new();
    let mut check = |segment: u64, keys: &[u64]| {
        let here = steps.locate(side, segment, &|_| true).unwrap();
        assert!(side == Side::Baby || keys.iter().all(|key| here.iter().any(|(other, _)| other == key)));
        located.extend(here.into_iter().filter(|(key, _)| keys.contains(key)));
    };
    steps.walk(side, 0..steps.segments(side), &mut check).unwrap();
    located
}

fn is_among(field: &Field, (key, point): &(u64, Point), others: &[(u64, Point)]) -> bool {
    others.iter().any(|(other, place)| other == key && magnitude(&difference(point, place)) < field.places.gap() / 8.0)
}

#[test]
fn walkers_give_the_keys_and_positions_of_exact_sites() {
    let mut random = Random::new(11);
    let controls = [Kernel::Auto, Kernel::Plain].map(|kernel| Control { kernel, ..Control::default() });
    for field in fields() {
        let counts = |first: u64| {
            (0..field.rank())
                .map(|j| if field.rank() == 1 { 4 * first } else { [first, 4, 1][j.min(2)] })
                .collect::<Vec<u64>>()
        };
        // The baby steps start at the origin, where O is at its most skewed.
        let babies = Grid {
            origin: random_point(&field, 0.0, &mut random),
            edges: tile(&field, tile_radius(&field), &mut random),
            counts: counts(if field.degree() < 6 { 80 } else { 6 }),
        };
        let edges =
            (0..field.rank()).map(|j| random_point(&field, if j == 1 { 3.0 } else { 1e7 }, &mut random)).collect();
        let giants = Grid { origin: random_point(&field, 1e4, &mut random), edges, counts: counts(8) };
        let [fast, plain] =
            [0, 1].map(|k| general_steps(&field, babies.clone(), giants.clone(), &controls[k]).unwrap());
        let (ours, exact) = (all(&*fast, Side::Giant), all(&*plain, Side::Giant));
        // Symmetric fields have ties for the shortest vector, which the two may break differently.
        assert!(
            ours.iter().filter(|giant| !is_among(&field, giant, &exact)).count()
                <= usize::from(field.torsion.order > 2) * ours.len() / 8
        );
        // Each filters with its own basis, so either may keep spare vectors; the planted test below
        // shows that none is lost. What the walker keeps must be real.
        let (ours, exact) = (all(&*fast, Side::Baby), all(&*plain, Side::Baby));
        assert!(
            exact.iter().filter(|baby| is_among(&field, baby, &ours)).count() * 10 >= exact.len() * 7,
            "{}",
            field.discriminant
        );
        for (key, point) in ours.iter().step_by(ours.len() / 10 + 1) {
            let site = Site::at(&field, &field.places.trace_free(point), &controls[0]).unwrap();
            let square =
                (0..field.places.count()).map(|i| field.places.weight(i) as f64 * point[i].to_f64()).sum::<f64>() * 2.0
                    / field.degree() as f64;
            let vectors = site.approximation.short_vectors(1.01 * field.degree() as f64 * square.exp()).unwrap();
            assert!(vectors.iter().any(|x| key::key_of_norm(&field, &site.norm(x)) == *key));
        }
    }
}

/// With ε = 1 the giant points lie in the tiles themselves, and the lattice there is as good as any.
#[test]
fn a_tile_holds_the_shortest_vector_of_its_every_corner() {
    let mut random = Random::new(12);
    for (field, kernel) in fields().iter().flat_map(|field| [(field, Kernel::Auto), (field, Kernel::Plain)]) {
        let control = Control { kernel, ..Control::default() };
        for round in 0..if field.degree() < 6 { 150 } else { 12 } {
            let edges = tile(field, [tile_radius(field), 0.1][round % 3 / 2], &mut random);
            let centre = random_point(field, [40.0, 2000.0][round % 2], &mut random);
            let mut corner = centre.clone();
            edges.iter().for_each(|edge| add_times(&mut corner, &scaled(edge, &Ball::from_f64(-0.5, 200)), &Int::ONE));
            // Every other round has a row of three tiles, with the giants at its outer corners.
            let counts: Vec<u64> = (0..field.rank())
                .map(|j| if j == round / 2 % field.rank() { 1 + 2 * (round as u64 % 2) } else { 1 })
                .collect();
            let babies = Grid { origin: centre, edges: edges.clone(), counts: counts.clone() };
            let edges = edges
                .iter()
                .zip(counts)
                .map(|(edge, count)| scaled(edge, &Ball::from_f64(count as f64, 200)))
                .collect();
            let steps =
                general_steps(field, babies, Grid { origin: corner, edges, counts: vec![2; field.rank()] }, &control)
                    .unwrap();
            let stock = all(&*steps, Side::Baby);
            assert!(
                all(&*steps, Side::Giant).iter().all(|giant| is_among(field, giant, &stock)),
                "Δ = {}, round {round}",
                field.discriminant
            );
        }
    }
}

#[test]
fn a_tile_keeps_what_a_giant_step_could_take_as_shortest() {
    let tile = tile::Tile::<2>::new(&field(&[1, 0, -(1 << 89) + 1]), &[vec![Ball::zero(64); 2]]).unwrap();
    for size in [2.0, 1e6] {
        let frame = Frame::new(2, [[size, 0.0], [0.0, size * (1.0 + 5.0 * TOLERANCE).sqrt()]]).unwrap();
        let mut kept = Vec::new();
        assert!(tile.select(&frame, |x| kept.push(*x)));
        assert_eq!(kept, [[1, 0], [0, 1]]);
    }
}

/// Each jump polls the observer. Were walkers to fail at every step, the other tests would still pass.
#[test]
fn walkers_take_most_steps_and_can_start_at_any_segment() {
    let (field, mut random) = (&fields()[1], Random::new(27));
    let babies =
        Grid { origin: random_point(field, 40.0, &mut random), edges: tile(field, 0.5, &mut random), counts: vec![1] };
    let giants = Grid { edges: vec![random_point(field, 6.0, &mut random)], counts: vec![640], ..babies.clone() };
    let walk = |kernel: Kernel, first: u64| {
        let (polls, mut keys) = (Arc::new(Polls::default()), Vec::new());
        let control = Control { kernel, observer: Some(polls.clone()), ..Control::default() };
        let steps = general_steps(field, babies.clone(), giants.clone(), &control).unwrap();
        steps.walk(Side::Giant, first..10, &mut |segment, found| keys.push((segment, found.to_vec()))).unwrap();
        (keys, polls.count())
    };
    let (fast, later, plain) = (walk(Kernel::Auto, 0), walk(Kernel::Auto, 3), walk(Kernel::Plain, 0));
    assert!(fast.0 == plain.0 && fast.0[3..] == later.0);
    assert!(fast.1 < 64 && plain.1 > 640);
}

#[test]
fn only_near_positions_of_one_key_are_merged() {
    let mut found = Vec::new();
    for (key, x) in [(7, 0.0), (7, 0.03), (8, 0.0), (7, 0.032)] {
        steps::note(&mut found, key, vec![Ball::from_f64(x, 64)], 1.0);
    }
    assert_eq!(found.iter().map(|(key, _)| *key).collect::<Vec<_>>(), [7, 8, 7]);
}

#[test]
fn a_sites_floats_are_within_the_errors_that_it_claims() {
    let (mut random, control) = (Random::new(28), Control::default());
    for field in fields().iter().filter(|field| field.places.real > 0) {
        let site = Site::at(field, &random_point(field, 1e5, &mut random), &control).unwrap();
        let Approximation { rows, errors, distortion } = &site.approximation;
        for (k, row) in rows.iter().enumerate() {
            let x: Vec<i64> = (0..rows.len()).map(|j| i64::from(j == k)).collect();
            let error = (&site.absolute_values(&site.element(&x))[0] - &Ball::from_f64(row[0].abs(), 96)).magnitude();
            assert!(error <= errors[k] + distortion * row[0].abs());
        }
    }
}

#[test]
fn a_tile_that_is_too_large_or_too_rough_is_refused() {
    let field = field(&[1, 0, -2]);
    let serves = |width: f64, radius: f64| {
        let edge = [width, -width].map(|x| Ball::from_f64(x, 64).widened(&Ball::from_f64(radius, 64)));
        tile::Tile::<2>::new(&field, &[edge.to_vec()]).is_ok()
    };
    assert_eq!([serves(3.99, 0.0), serves(4.01, 0.0), serves(1.0, 1e-11)], [true, false, false]);
}

/// Halfway between 1 and 1 + √2 both are shortest, and the first walk may have taken either.
#[test]
fn a_second_walk_finds_both_sides_of_a_tie() {
    let (field, half) = (field(&[1, 0, -2]), 1f64.asinh() / 2.0);
    let at = |x: f64| vec![Ball::from_f64(x, 200), Ball::from_f64(-x, 200)];
    for kernel in [Kernel::Auto, Kernel::Plain] {
        let control = Control { kernel, ..Control::default() };
        let grid = Grid { origin: at(half + 1e-7), edges: vec![at(0.1)], counts: vec![1] };
        let steps = general_steps(&field, grid.clone(), grid, &control).unwrap();
        assert_eq!(steps.locate(Side::Giant, 0, &|_| true).unwrap().len(), 2);
    }
}
