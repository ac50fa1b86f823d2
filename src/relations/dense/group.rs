//! The finite group that a dense core presents, with its exact order.
//!
//! Let A be a regular block of the core, and B a few combinations of the other rows. An exact solution of
//! A·Y = D·V, for random columns V, gives a homomorphism x ↦ x·Y from Zⁿ/A to (Z/D)ᵗ. The order of its image
//! divides |det A|. Once it passes half of an upper bound for |det A|, or congruences close the gap to a loose
//! bound, the map is injective. The group Zⁿ/(A, B) is then the image of Zⁿ over the image of B, and both are
//! lattices of dimension t only.

use super::{Inverse, MOST_ROWS, Solver, determinant_bound, exact, invert};
use crate::arith::word::is_prime;
use crate::arith::{Ball, Hermite, Int, Matrix, ModularMatrix, Random, congruence_lattice};
use crate::control::Control;
use crate::lattice::reduce;
use crate::relations::determinant::{Congruences, Residue};
use crate::relations::lifting::System;
use crate::relations::modulus::Modulus;
use crate::relations::quotient::{Core, Outcome, Quotient, mixing, regular_first, shortened};
use crate::{Error, Result};
use std::sync::OnceLock;

/// Columns of V at first. They tell apart all the elements of a random cokernel 13 times in 14.
const FIRST_CHARACTERS: usize = 4;
/// The entries of V are at most this.
const CHARACTER_SIZE: u64 = 1000;
/// Determinants are taken modulo the primes from here on, for which FLINT sums whole products in one word.
const LEAST_PRIME: u64 = 1 << 26;

/// What is kept of the core, to combine its rows.
pub struct DenseCore {
    /// B, in terms of the other rows.
    mixing: Matrix,
    /// D, and B·Y modulo D.
    modulus: Int,
    spare_images: Matrix,
    solver: Solver,
    /// A reduced basis of the combinations of B that lie in the lattice of A.
    reduced: OnceLock<Matrix>,
}

impl Quotient {
    /// The group of a core with n columns and at most `spare` rows in B.
    pub fn new(core: &[Vec<i32>], n: usize, spare: usize, control: &Control) -> Result<Outcome<Quotient>> {
        if core.len() > MOST_ROWS {
            return Err(Error::limit(format!("the matrix of relations has over {MOST_ROWS} rows after elimination")));
        }
        let mut inverted = invert(core, n, Modulus::for_sums_of(core.len(), 0), control)?;
        // Small cores all get the same prime, so more relations would not help a class number that it divides.
        if inverted.is_err() && core.len() <= Modulus::SHARED_TERMS {
            inverted = invert(core, n, Modulus::for_sums_of(core.len(), 1), control)?;
        }
        let inverse = match inverted {
            Ok(inverse) => inverse,
            Err(dependent) => return Ok(Err(dependent)),
        };
        let rows = regular_first(&inverse.rows, core.len());
        let ordered: Vec<&[i32]> = rows.iter().map(|&k| &core[k][..]).collect();
        let (regular, others) = ordered.split_at(n);
        let (characters, modulus, whole) = faithful_characters(regular, &inverse, control)?;
        let mixing = mixing(others.len(), spare);
        let spare_rows = &mixing * &exact(others, n);
        let spare_images = (&spare_rows * &characters).map(|x| x.modulo(&modulus));
        let mut trivial = Hermite::new(characters.columns(), &modulus);
        spare_images.iter().for_each(|image| trivial.insert(image.to_vec()));
        let solver = Solver::left(&ordered, &inverse);
        let kept = DenseCore { mixing, modulus: modulus.clone(), spare_images, solver, reduced: OnceLock::new() };
        Ok(Ok(Quotient::of_images(rows, characters, modulus, whole, trivial, Core::Dense(kept))))
    }
}

impl DenseCore {
    fn reduced(&self) -> &Matrix {
        self.reduced.get_or_init(|| {
            let conditions = (0..self.spare_images.columns()).map(|j| self.spare_images.column(j));
            let mut basis = congruence_lattice(self.mixing.rows(), &self.modulus, conditions);
            if basis.rows() > 1 {
                reduce(&mut basis);
            }
            basis
        })
    }

    pub fn kernel(&self, control: &Control) -> Result<Matrix> {
        let zeros = Matrix::zero(self.mixing.rows(), self.solver.size());
        self.complete(&zeros, self.reduced(), control)
    }

    /// Coefficients of the rows that add up to a vector x, given x·Y. None if x is not 0 in the group.
    pub fn express(&self, vector: &[Int], image: &[Int], control: &Control) -> Result<Option<Vec<Int>>> {
        let k = self.mixing.rows();
        // The combinations (c, m) with c·B·Y ≡ m·x·Y form a lattice, whose last Hermite vector has the least m.
        let condition = |j: usize| self.spare_images.column(j).into_iter().chain([-&image[j]]).collect();
        let solutions = congruence_lattice(k + 1, &self.modulus, (0..image.len()).map(condition));
        if !solutions[k][k].is_one() {
            return Ok(None);
        }
        let spare = shortened(&solutions[k][..k], self.reduced());
        let target = Matrix::from_fn(1, vector.len(), |_, j| vector[j].clone());
        Ok(Some(self.complete(&target, &spare, control)?[0].to_vec()))
    }

    /// The coefficients of all the rows that give each target, from those of B.
    fn complete(&self, targets: &Matrix, spare: &Matrix, control: &Control) -> Result<Matrix> {
        // By Hadamard's bound, no minor of A has more bits.
        let minor_bits = 24 * self.solver.size() as u64;
        let coefficients = self.solver.integral(targets, &(spare * &self.mixing), minor_bits, control)?;
        coefficients.ok_or_else(|| Error::internal("a vector with trivial characters is not in the lattice"))
    }
}

/// Y and D for which the map on Zⁿ/A is injective, and its image.
fn faithful_characters(a: &[&[i32]], inverse: &Inverse, control: &Control) -> Result<(Matrix, Int, Hermite)> {
    let n = a.len();
    let mut bound = determinant_bound(a, control)?;
    if !bound.is_finite() {
        bound = Ball::from_int(&exact(a, n).determinant().abs(), 64);
    }
    // The ball lies under twice the greater of its midpoint and its radius.
    let mut congruences = Congruences::new(bound.exponent().max(bound.radius_exponent()).max(0) as u64 + 1);
    let mut primes = (LEAST_PRIME..).filter(|&p| is_prime(p));
    let mut another = || control.check().map(|()| determinant_modulo(a, primes.next().expect("primes never end")));
    let (solver, mut random) = (Solver::right(a, inverse), Random::new(0));
    let (mut characters, mut modulus) = (Matrix::zero(n, 0), Int::ONE);
    loop {
        let t = characters.columns();
        let mut draw = || (0..n).map(|_| random.below(2 * CHARACTER_SIZE + 1) as f64 - CHARACTER_SIZE as f64).collect();
        let sides: Vec<Vec<f64>> = (0..t.max(FIRST_CHARACTERS)).map(|_| draw()).collect();
        let (more, denominator) = solver.rational(&sides, bound.exponent().max(0) as u64, control)?;
        (characters, modulus) = side_by_side((&characters, &modulus), (&more.transpose(), &denominator));
        let (image, order) = image(&characters, &modulus, &bound);
        if is_whole(&order, &bound) || congruences.show(&order, &mut another)? {
            return Ok((characters, modulus, image));
        }
        if t > 4 * n + 64 {
            return Err(Error::internal("the characters of a matrix do not reach its determinant"));
        }
    }
}

fn determinant_modulo(a: &[&[i32]], p: u64) -> Residue {
    let entry = |i: usize, j: usize| i64::from(a[i][j]).rem_euclid(p as i64) as u64;
    (p, ModularMatrix::from_fn(p, a.len(), a.len(), entry).determinant())
}

/// The columns of two matrices of fractions, over their common denominator.
fn side_by_side((left, left_over): (&Matrix, &Int), (right, right_over): (&Matrix, &Int)) -> (Matrix, Int) {
    let (common, t) = (left_over.lcm(right_over), left.columns());
    let (left_scale, right_scale) = (common.div_exact(left_over), common.div_exact(right_over));
    let entry = |i: usize, j: usize| if j < t { &left[i][j] * &left_scale } else { &right[i][j - t] * &right_scale };
    (Matrix::from_fn(left.rows(), t + right.columns(), entry), common)
}

/// Whether a divisor of the determinant must be the determinant.
fn is_whole(divisor: &Int, bound: &Ball) -> bool {
    (&Ball::from_int(&(divisor << 1), 64) - bound).is_positive()
}

/// The lattice of the rows modulo D, and the order of that group.
fn image(rows: &Matrix, modulus: &Int, bound: &Ball) -> (Hermite, Int) {
    let (mut lattice, volume) = (Hermite::new(rows.columns(), modulus), modulus.pow(rows.columns() as u64));
    let mut order = Int::ONE;
    // The first few rows nearly always generate it all.
    for (count, row) in (1..).zip(rows.iter()) {
        lattice.insert(row.to_vec());
        if count == rows.rows() || usize::is_power_of_two(count) {
            order = volume.div_exact(&lattice.index());
            if is_whole(&order, bound) {
                break;
            }
        }
    }
    (lattice, order)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::relations::dense::random_rows;

    /// The group is (Z/2)ⁿ, of which the first characters see only a part.
    #[test]
    fn a_loose_bound_lets_no_proper_divisor_pass_for_the_determinant() {
        let (control, mut loose) = (Control::default(), 0);
        for (n, seed) in (5..9).flat_map(|n| (0..20).map(move |seed| (n, seed))) {
            // Unit triangular factors make an ill-conditioned matrix of determinant 1.
            let (lower, upper) = (random_rows(n, n, 60, seed), random_rows(n, n, 60, !seed));
            let factor = |m: &[Vec<i32>], i: usize, k: usize| if k < i { m[i][k] } else { i32::from(k == i) };
            let entry = |i: usize, j: usize| (0..n).map(|k| 2 * factor(&lower, i, k) * factor(&upper, j, k)).sum();
            let rows: Vec<Vec<i32>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
            let order = Quotient::new(&rows, n, 0, &control).unwrap().ok().unwrap().order;
            assert_eq!(order, &Int::ONE << n as u64);
            let bound = determinant_bound(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>(), &control).unwrap();
            loose += usize::from(bound.is_finite() && !is_whole(&order, &bound));
        }
        assert!(loose > 20, "{loose}");
    }
}
