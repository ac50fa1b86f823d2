//! Inputs at the very edge of each inequality, and faults that sit where a check could stop short.

use super::*;
use crate::lattice::ROUNDOFF;

fn diagonal(entries: &[i32]) -> Vec<Vec<i32>> {
    let n = entries.len();
    (0..n).map(|i| (0..n).map(|j| if i == j { entries[i] } else { 0 }).collect()).collect()
}

/// Real errors are far under the worst case, so only the bound of the identity shows the size of the shift.
#[test]
fn the_diagonal_is_raised_by_more_than_the_worst_rounding() {
    for n in [1, 9, 130] {
        let least_shift = 2.1 * n as f64 * 256.0 * ROUNDOFF;
        assert!(excess(&diagonal(&vec![1; n]), n, &Control::default()) > 0.5 * n as f64 * least_shift);
    }
}

#[test]
fn a_determinant_just_over_a_power_of_two_takes_another_bit() {
    let matrix = Rows::new(sparse(&[vec![1 << 15, 1], vec![-1, 1 << 15]]), 2);
    assert_eq!(determinant_bits(&matrix, &matrix.transposed(), &|_| (), &Control::default()).unwrap(), 31);
}

#[test]
fn a_factor_that_breaks_down_bounds_nothing() {
    // A whole block has no padding for the fault to spread to.
    for (n, column) in [(3, 0), (128, 127)] {
        let entries: Vec<i32> = (0..n).map(|j| i32::from(j != column)).collect();
        let matrix = Rows::new(sparse(&diagonal(&entries)), n);
        assert!(determinant_bits(&matrix, &matrix.transposed(), &|_| (), &Control::default()).is_err());
    }
}

fn passes_for_the_determinant(rows: &[Vec<i32>], divisor: i32, bits: u64) -> bool {
    let (matrix, control) = (Rows::new(sparse(rows), rows.len()), Control::default());
    assert!(exact(rows, rows.len()).determinant().abs() <= &Int::ONE << bits);
    let (factors, _) = factored(rows, rows.len(), &control).ok().unwrap();
    Determinant::new(&matrix, bits, &factors).is(&divisor.into(), &control).unwrap()
}

#[test]
fn the_least_cofactor_is_seen_under_the_tightest_bound() {
    // (p − 1)·d ≤ 2^28 < p·d.
    let (p, d) = (first_prime(), (1 << 28) / (first_prime() - 1));
    assert!(!passes_for_the_determinant(&diagonal(&[p - 1, d]), d, 28));
}

#[test]
fn the_cofactor_must_have_one_sign_modulo_all_primes() {
    let (p, q) = (first_prime(), Modulus::below(PRIME_LIMIT, 1).p as i32);
    // kp − 1 is −1 modulo p, and 1 modulo q.
    let k = (1..q).find(|k| k * p % q == 2).unwrap();
    assert!(!passes_for_the_determinant(&[vec![p, 1], vec![1, k]], 1, 25));
}

#[test]
fn a_cofactor_that_passes_for_a_sign_stays_in_the_order() {
    for entry in [first_prime() - 1, first_prime() + 1] {
        assert_eq!(quotient(&diagonal(&[entry, 1]), 2, 0).order, Int::from(entry));
    }
}

#[test]
fn a_column_that_waits_for_the_next_block_changes_the_sign() {
    for (late, sign) in [(127, -1.0), (126, 1.0), (5, -1.0)] {
        let mut rows = diagonal(&[1; 129]);
        rows[late..].rotate_left(1);
        assert_eq!(factored(&rows, 129, &Control::default()).ok().unwrap().0.determinant, sign);
    }
}

#[test]
fn one_character_that_misses_one_row_spoils_all() {
    // A has two chunks of rows, and B has two rows.
    let n = 70;
    let is_accepted = |odd_row: Option<usize>| {
        let mut rows = diagonal(&vec![2; n]);
        rows.extend([rows[1].clone(), rows[2].clone()]);
        odd_row.into_iter().for_each(|i| rows[i][n - 1] += 1);
        let proposal = (Matrix::from_fn(2, n, |i, j| i32::from(j == i * (n - 1)).into()), Int::from(2));
        let checked = Characters::checked(proposal, &Rows::new(sparse(&rows), n), &mixing(2, 2), &Control::default());
        checked.unwrap().is_some()
    };
    assert!(is_accepted(None));
    assert!([0, 63, 64, n - 1, n, n + 1].into_iter().all(|i| !is_accepted(Some(i))));
}

#[test]
fn a_lifting_goes_on_past_digits_that_are_zero() {
    let (rows, control) = ([vec![2, 1], vec![0, 3], vec![2, 4]], Control::default());
    let (factors, _) = factored(&rows, 2, &control).ok().unwrap();
    let equations = Equations { factors: &factors, columns: &Rows::new(sparse(&rows), 2).transposed() };
    let power = Int::from(first_prime()).pow(3);
    // Only the side is long, then only the known coefficient.
    for small in [[1, 1, 0], [-1, -1, 1]] {
        let z = exact(&[small], 3).map(|x| x * &power);
        let (side, known) = (&z * &exact(&rows, 2), Matrix::from_fn(1, 1, |_, _| z[0][2].clone()));
        assert_eq!(equations.integral(&side, &known, 10, &control).unwrap(), Some(z));
    }
    assert_eq!(equations.integral(&exact(&[[1, 0]], 2), &Matrix::zero(1, 1), 10, &control).unwrap(), None);
}

#[test]
fn a_lifting_goes_on_until_its_longest_solution_ends() {
    let (rows, control) = ([vec![1, 60_000], vec![0, 1]], Control::default());
    let (factors, _) = factored(&rows, 2, &control).ok().unwrap();
    let equations = Equations { factors: &factors, columns: &Rows::new(sparse(&rows), 2).transposed() };
    let found = equations.integral(&exact(&[[0, 1], [1, 0]], 2), &Matrix::zero(2, 0), 20, &control).unwrap();
    assert_eq!(found, Some(exact(&[[0, 1], [1, -60_000]], 2)));
}

#[test]
fn the_digest_tells_apart_matrices_of_the_same_entries() {
    let matrices = [
        [[1, 0], [1, 2], [0, 5]],
        [[0, 1], [1, 2], [0, 5]],
        [[1, 0], [-1, 2], [0, 5]],
        [[1, 0], [0, 5], [1, 2]],
        [[1, 0], [1, 2], [0, 6]],
    ];
    let digests = matrices.map(|rows| Rows::new(sparse(&rows.map(Vec::from)), 2).digest());
    assert_eq!(std::collections::BTreeSet::from(digests).len(), matrices.len());
}

#[test]
fn rows_that_the_sums_would_get_wrong_are_refused() {
    let is_refused = |row: Sparse| std::panic::catch_unwind(|| Rows::new(vec![row], 2)).is_err();
    assert!(!is_refused(vec![(0, 65535), (1, -65535)]));
    assert!([vec![(0, -65536)], vec![(1, 1), (0, 1)], vec![(0, 1), (0, 1)], vec![(2, 1)]].into_iter().all(is_refused));
}
