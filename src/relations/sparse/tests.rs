//! Each of the three facts is offered something false, and the whole is compared with the dense core.

mod margins;
mod ranks;

use super::characters::Characters;
use super::determinant::Determinant;
use super::factors::Factors;
use super::matrix::Rows;
use super::tile::PRIME_LIMIT;
use super::volume::{determinant_bits, determinant_bound};
use super::*;
use crate::arith::lanes::Kernel;
use crate::arith::{Ball, Random};
use crate::relations::dense::{exact, random_rows};
use crate::relations::modulus::Modulus;
use std::sync::Mutex;

fn sparse(rows: &[Vec<i32>]) -> Vec<Sparse> {
    rows.iter().map(|row| (0..).zip(row.clone()).filter(|&(_, entry)| entry != 0).collect()).collect()
}

/// About twelve entries in a row, of which one makes the first n rows likely to be regular.
fn thin_rows(count: usize, n: usize, seed: u64) -> Vec<Vec<i32>> {
    let (mut random, mut rows) = (Random::new(seed), vec![vec![0; n]; count]);
    for (k, row) in rows.iter_mut().enumerate() {
        (0..11).for_each(|_| row[random.below(n as u64) as usize] = random.below(7) as i32 - 3);
        row[(count - k) % n] = 4;
    }
    rows
}

fn factored(rows: &[Vec<i32>], n: usize, control: &Control) -> Outcome<(Factors, Vec<usize>)> {
    Factors::new(&sparse(rows), n, 0, &|_| (), control).unwrap()
}

fn quotient(rows: &[Vec<i32>], n: usize, spare: usize) -> Quotient {
    Quotient::of_sparse(sparse(rows), n, spare, None, &|_, _| Ok(()), &Control::default()).unwrap().ok().unwrap()
}

fn first_prime() -> i32 {
    Modulus::below(PRIME_LIMIT, 0).p as i32
}

#[test]
fn the_factors_solve_on_both_sides_and_pass_over_dependent_rows() {
    for (n, threads, kernel) in
        [(1, 1, Kernel::Auto), (128, 1, Kernel::Portable), (129, 2, Kernel::Auto), (700, 9, Kernel::Auto)]
    {
        let (mut rows, control) = (thin_rows(n + 3, n, n as u64), Control { threads, kernel, ..Control::default() });
        rows.insert(n / 2 + 1, rows[0].clone());
        let (mut factors, regular) = factored(&rows, n, &control).ok().unwrap();
        assert!(!regular.contains(&(n / 2 + 1)) || !regular.contains(&0));
        let mut a = exact(&regular.iter().map(|&k| &rows[k]).collect::<Vec<_>>(), n);
        let (sides, p) = (random_rows(5, n, 1 << 30, 3), factors.modulus.p as u64);
        for _ in 0..2 {
            let floats: Vec<Vec<f64>> = sides.iter().map(|row| row.iter().map(|&x| x.into()).collect()).collect();
            let z = factors.solve(&floats, &control).unwrap();
            let product = &Matrix::from_fn(5, n, |i, j| (z[i][j] as i64).into()) * &a;
            assert_eq!(product.map(|x| x.residue(p).into()), exact(&sides, n).map(|x| x.residue(p).into()));
            factors.transpose();
            a = a.transpose();
        }
    }
}

#[test]
fn the_factors_know_the_determinant_with_its_sign() {
    for (n, seed) in [2, 3, 17, 131, 260].into_iter().flat_map(|n| (0..3).map(move |seed| (n, seed))) {
        let rows = thin_rows(n, n, seed);
        let (factors, _) = factored(&rows, n, &Control::default()).ok().unwrap();
        let p = factors.modulus.p;
        assert_eq!(factors.determinant.rem_euclid(p) as u64, exact(&rows, n).determinant().residue(p as u64));
    }
}

#[test]
fn a_singular_matrix_has_no_order() {
    for (n, column) in [(3, 2), (200, 40), (200, 199)] {
        let mut rows = thin_rows(n + 20, n, 1);
        rows.iter_mut().for_each(|row| row[column] = 3 * row[0] - 2 * row[1]);
        let outcome = Quotient::of_sparse(sparse(&rows), n, 8, None, &|_, _| Ok(()), &Control::default()).unwrap();
        assert!(matches!(outcome.err().unwrap()[..], [named] if [0, 1, column].contains(&named)));
        assert!(factored(&rows[..n - 1], n, &Control::default()).is_err());
    }
}

/// The bound over the determinant, less 1.
fn excess(rows: &[Vec<i32>], n: usize, control: &Control) -> f64 {
    let (matrix, determinant) = (Rows::new(sparse(rows), n), exact(&rows[..n], n).determinant().abs());
    let bits = determinant_bits(&matrix, &matrix.transposed(), &|_| (), control).unwrap();
    let bound = determinant_bound(&matrix, &matrix.transposed(), &|_| (), control).unwrap();
    assert!(determinant <= &Int::ONE << bits && !(&bound - &Ball::from_int(&(&Int::ONE << bits), 64)).is_positive());
    (&(&bound / &Ball::from_int(&determinant, 128)) - &Ball::from_f64(1.0, 128)).to_f64()
}

#[test]
fn the_bound_lies_just_above_the_determinant() {
    for (n, threads) in [(1, 1), (17, 1), (128, 2), (270, 1), (270, 2)] {
        let (rows, control) = (thin_rows(n + 2, n, 7), Control { threads, ..Control::default() });
        assert!((0.0..1e-2).contains(&excess(&rows, n, &control)));
    }
}

/// Here rounding alone would decide the last pivot, and half the time make it too small.
#[test]
fn the_bound_holds_however_ill_conditioned_the_matrix() {
    for (n, seed) in [2, 3, 4, 6].into_iter().flat_map(|n| (0..40).map(move |seed| (n, seed))).chain([(140, 0)]) {
        // Unit triangular factors give determinant 1, with entries up to 2^16.
        let size = if n < 10 { 100 } else { 3 };
        let (lower, upper) = (random_rows(n, n, size, seed), random_rows(n, n, size, !seed));
        let factor = |m: &[Vec<i32>], i: usize, k: usize| if k < i { m[i][k] } else { i32::from(k == i) };
        let entry = |i: usize, j: usize| (0..n).map(|k| factor(&lower, i, k) * factor(&upper, j, k)).sum();
        let rows: Vec<Vec<i32>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
        assert!(excess(&rows, n, &Control::default()) >= 0.0);
        assert!(seed > 0 || quotient(&rows, n, 0).order.is_one());
    }
}

#[test]
fn a_cofactor_that_the_first_primes_cannot_see_is_not_missed() {
    let (p, q, control) = (first_prime(), Modulus::below(PRIME_LIMIT, 1).p as i32, Control::default());
    // The cofactors are p + 1, p − 1, pq + 1 and q(p + 1), and the last is 0 modulo the second prime.
    for block in [[p + 1, 0, 0, 1], [p - 1, 0, 0, 1], [p, 1, -1, q], [p + 1, 0, 0, q]] {
        let rows = [vec![64, 0, 0], vec![0, block[0], block[1]], vec![0, block[2], block[3]]];
        let (matrix, whole) = (Rows::new(sparse(&rows), 3), exact(&rows, 3).determinant().abs());
        for bits in [whole.bits(), whole.bits() + 50] {
            let mut determinant = Determinant::new(&matrix, bits, &factored(&rows, 3, &control).ok().unwrap().0);
            assert!(!determinant.is(&64.into(), &control).unwrap());
            assert!(!determinant.is(&(64 * block[3]).into(), &control).unwrap());
            assert!(determinant.is(&whole, &control).unwrap());
        }
    }
}

#[test]
fn a_prime_counts_once_towards_the_determinant() {
    // The factors are those of the second prime q, and the cofactor q² + 1 passes for 1 modulo q².
    let (q, control) = (Modulus::below(PRIME_LIMIT, 1).p as i32, Control::default());
    let matrix = Rows::new(sparse(&[vec![q, 1], vec![-1, q]]), 2);
    let (factors, _) = Factors::new(&matrix.rows, 2, 1, &|_| (), &control).unwrap().ok().unwrap();
    assert!(!Determinant::new(&matrix, 25, &factors).is(&Int::ONE, &control).unwrap());
}

#[test]
fn multiples_of_solutions_do_not_raise_the_index() {
    let (n, rows) = (30, thin_rows(33, 30, 5));
    let group = quotient(&rows, n, 3);
    let kernel = group.kernel(&Control::default()).unwrap();
    let regular: Vec<&Vec<i32>> = group.rows[..n].iter().map(|&k| &rows[k]).collect();
    let index = exact(&regular, n).determinant().abs().div_exact(&group.order);
    for change in
        [[[1, 0, 0], [0, 1, 0], [0, 0, 1]], [[6, 0, 0], [1, 2, 0], [0, 5, 1009]], [[2, 0, 0], [0, 2, 0], [0, 0, 2]]]
    {
        assert_eq!(kernel::index(&(&exact(&change, 3) * &kernel), n), index);
    }
    assert!(kernel::index(&(&exact(&[[1, 0, 0], [2, 0, 0], [0, 0, 1]], 3) * &kernel), n).is_zero());
}

#[test]
fn a_character_must_vanish_on_every_row() {
    let rows = Rows::new(sparse(&[vec![12, 0], vec![0, 4], vec![6, 0]]), 2);
    let order = |values: [i32; 2]| {
        let proposal = (exact(&[values], 2), Int::from(24));
        Characters::checked(proposal, &rows, &mixing(1, 1), &Control::default()).unwrap().map(|found| found.order())
    };
    assert_eq!((order([4, 6]), order([12, 12])), (Some(12.into()), Some(2.into())));
    assert_eq!((order([4, 3]), order([2, 6])), (None, None));
}

#[test]
fn the_group_and_its_combinations_are_those_of_the_dense_core() {
    let control = Control::default();
    let shapes = [(1, 1, 3), (2, 2, 0), (9, 0, 1), (9, 5, 6), (40, 3, 0), (40, 23, 8), (150, 0, 8), (150, 2, 5)];
    for (seed, (n, cyclic_factors, spare)) in (0..).zip(shapes) {
        let mut rows = thin_rows(n + 2 * spare, n, seed);
        let scales = [first_prime(), 2, 6, 4, 1009];
        for row in &mut rows {
            row[..cyclic_factors].iter_mut().zip(scales.iter().cycle()).for_each(|(x, scale)| *x *= scale);
        }
        // A repeated row gives a solution far shorter than the others.
        if seed % 2 == 1 && spare > 1 {
            rows.truncate(n + spare - 1);
            rows.push(rows[0].clone());
        }
        let (group, dense) =
            (quotient(&rows, n, spare), Quotient::new(&rows, n, spare, &control).unwrap().ok().unwrap());
        assert_eq!(group.order, dense.order);
        let matrix = exact(&group.rows.iter().map(|&k| &rows[k]).collect::<Vec<_>>(), n);
        assert_eq!(&*group.kernel(&control).unwrap() * &matrix, Matrix::zero(spare, n));
        for scale in [Int::ZERO, Int::ONE, group.order.clone(), &group.order << 300] {
            let vector: Vec<Int> = random_rows(1, n, 9, seed)[0].iter().map(|&x| &scale * &x.into()).collect();
            let found = group.express(&vector, &control).unwrap();
            assert_eq!(found.is_some(), dense.express(&vector, &control).unwrap().is_some());
            assert!(found.is_none_or(|coefficients| matrix.apply(&coefficients) == vector));
        }
    }
}

#[test]
fn a_draft_saves_work_on_its_own_matrix_and_misleads_no_other() {
    let run = |rows: &[Vec<i32>], earlier: Option<&Draft>| {
        let drafts = Mutex::new(Vec::new());
        let keep = |draft: &Draft, _| {
            drafts.lock().unwrap().push(draft.clone());
            Ok(())
        };
        let group = Quotient::of_sparse(sparse(rows), 60, 4, earlier, &keep, &Control::default()).unwrap();
        (group.ok().unwrap().order, drafts.into_inner().unwrap())
    };
    let mut rows = thin_rows(64, 60, 9);
    let (order, drafts) = run(&rows, None);
    let (again, later) = run(&rows, Some(&drafts[drafts.len() / 2]));
    assert!(again == order && later.len() < drafts.len());

    let mut damaged = serde_json::to_value(&drafts[drafts.len() / 2]).unwrap();
    damaged["lifted"]["values"][0][0] = "1".into();
    assert_eq!(run(&rows, Some(&serde_json::from_value(damaged.clone()).unwrap())).0, order);
    damaged["lifted"]["residuals"][1] = serde_json::json!([0.5]);
    assert_eq!(run(&rows, Some(&serde_json::from_value(damaged).unwrap())).0, order);

    // The old bound would be too small for this matrix, whose order passes for the old one modulo the first prime.
    rows.iter_mut().for_each(|row| row[0] *= first_prime() + 1);
    assert_eq!(run(&rows, Some(&drafts[0])).0, run(&rows, None).0);
}
