//! The small rational matrix F = B·A⁻¹·V, for t random columns V, and what its denominators tell. Nothing here is trusted.
//!
//! If c·F is integral, then c·B is almost surely a combination of A. If F·w is integral, then A⁻¹·V·w is a character of
//! the group. Both kinds of vector are the short ones of a lattice that F gives modulo pˢ. With k rows in B, that takes
//! only 1/k + 1/t of the determinant's bits, where a fraction by itself would take twice them all.

use super::matrix::Equations;
use crate::Result;
use crate::arith::lanes::{dot, vectorised};
use crate::arith::{Int, Matrix, Random};
use crate::control::Control;
use crate::lattice::reduce;
use crate::relations::lifting::{Expansion, System};
use crate::relations::quotient::shortened;
use serde::{Deserialize, Serialize};

/// The entries of V are at most this.
const ENTRY_SIZE: u64 = 100;
/// The true vectors must be shorter than the others by so many bits, which chance never makes them.
const GAP_BITS: u64 = 48;
/// Bits beyond the estimate, for the gap and for the size of F as a real matrix.
const MARGIN_BITS: u64 = 128;
/// A lifting reports so many times.
const ROUNDS: u64 = 32;

/// F modulo pˢ, and the residuals from which it goes on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lifted {
    steps: u32,
    values: Vec<Vec<Int>>,
    residuals: Vec<Vec<f64>>,
}

/// Hears of the lifting after each round, with the share that is done.
pub type Watch<'a> = &'a dyn Fn(&Lifted, f64) -> Result<()>;

pub struct Projection {
    /// The columns of V.
    sides: Vec<Vec<f64>>,
    lifted: Lifted,
    /// The bits of pˢ to reach next, and those that always suffice.
    wanted_bits: u64,
    most_bits: u64,
}

/// A reduced basis of the (c, z) with z ≡ c·F modulo pˢ. In its first k rows, z = c·F.
pub struct Solutions {
    lattice: Matrix,
    sides: Vec<Vec<f64>>,
    steps: u32,
}

/// The vectors V·w, for a basis of the w that make F·w integral.
pub struct CharacterSides {
    combinations: Matrix,
    sides: Vec<Vec<f64>>,
}

impl Lifted {
    fn new(rows: Vec<Vec<f64>>, t: usize) -> Lifted {
        Lifted { steps: 0, values: vec![vec![Int::ZERO; t]; rows.len()], residuals: rows }
    }

    /// Whether it has the shape of a lifting of this size, as one from a file might not.
    fn fits(&self, k: usize, n: usize, t: usize, most_bits: u64) -> bool {
        let is_residual = |x: &f64| x.fract() == 0.0 && x.abs() < 1e15;
        (self.values.len(), self.residuals.len()) == (k, k)
            && u64::from(self.steps) < most_bits
            && self.values.iter().all(|row| row.len() == t)
            && self.residuals.iter().all(|row| row.len() == n && row.iter().all(is_residual))
    }

    fn modulus(&self, equations: &Equations) -> Int {
        Int::from(equations.modulus().p as u64).pow(self.steps.into())
    }

    fn advance(&mut self, steps: u32, sides: &[Vec<f64>], equations: &Equations, control: &Control) -> Result<()> {
        let (mut power, p) = (self.modulus(equations), Int::from(equations.modulus().p as u64));
        for _ in 0..steps {
            let digits = equations.step(&mut self.residuals, control)?;
            for (values, digits) in self.values.iter_mut().zip(&digits) {
                for (value, side) in values.iter_mut().zip(sides) {
                    value.add_mul(&power, &Int::from(vectorised!(control.kernel, dot(digits, side)) as i64));
                }
            }
            power *= &p;
        }
        self.steps += steps;
        Ok(())
    }
}

impl Projection {
    /// For the rows of B, and |det A| ≤ 2^bits.
    pub fn new(spare: &[Vec<f64>], n: usize, t: usize, bits: u64, earlier: Option<Lifted>) -> Projection {
        let (k, mut random) = (spare.len(), Random::new(t as u64));
        let mut entry = || random.below(2 * ENTRY_SIZE + 1) as f64 - ENTRY_SIZE as f64;
        let sides = (0..t).map(|_| (0..n).map(|_| entry()).collect()).collect();
        let wanted_bits = bits / k.max(1) as u64 + bits / t as u64 + MARGIN_BITS;
        // The minors of an ill-conditioned matrix can be far larger than its determinant, but not than Hadamard's bound.
        let most_bits = 2 * bits + 32 * n as u64 + 8 * MARGIN_BITS;
        let earlier = earlier.filter(|lifted| lifted.fits(k, n, t, most_bits));
        Projection { sides, lifted: earlier.unwrap_or_else(|| Lifted::new(spare.to_vec(), t)), wanted_bits, most_bits }
    }

    pub fn solutions(&mut self, equations: &Equations, watch: Watch, control: &Control) -> Result<Option<Solutions>> {
        let lattice = self.lattice(false, equations, watch, control)?;
        Ok(lattice.map(|lattice| Solutions { lattice, sides: self.sides.clone(), steps: self.lifted.steps }))
    }

    pub fn sides_of_characters(
        &mut self,
        equations: &Equations,
        watch: Watch,
        control: &Control,
    ) -> Result<Option<CharacterSides>> {
        let (t, lattice) = (self.sides.len(), self.lattice(true, equations, watch, control)?);
        Ok(lattice.map(|lattice| CharacterSides { combinations: corner(&lattice, t), sides: self.sides.clone() }))
    }

    /// Lifts until the lattice of F, or of its transpose, shows its true vectors.
    fn lattice(
        &mut self,
        transposed: bool,
        equations: &Equations,
        watch: Watch,
        control: &Control,
    ) -> Result<Option<Matrix>> {
        let (k, t) = (self.lifted.values.len(), self.sides.len());
        if k == 0 {
            return Ok(Some(Matrix::identity(t)));
        }
        while self.wanted_bits < self.most_bits {
            let steps = (self.wanted_bits as f64 / equations.modulus().p.log2()).ceil() as u32;
            while self.lifted.steps < steps {
                let round = steps.div_ceil(ROUNDS as u32).min(steps - self.lifted.steps);
                self.lifted.advance(round, &self.sides, equations, control)?;
                watch(&self.lifted, f64::from(self.lifted.steps) / f64::from(steps))?;
            }
            let (values, modulus) = (Matrix::from_rows(self.lifted.values.clone()), self.lifted.modulus(equations));
            let values = if transposed { values.transpose() } else { values };
            let found = control.abandonable(true, move || with_short_vectors_first(&values, &modulus));
            // Ranks whose floats differ must still go on with one basis.
            if let Some(rows) = control.agree(found)? {
                return Ok(Some(Matrix::from_rows(rows)));
            }
            // Some rows of B depend on few others, and leave all of the determinant to the rest.
            self.wanted_bits += self.wanted_bits / 3;
        }
        Ok(None)
    }
}

/// A reduced basis of the (c, z) with z ≡ c·F, if as many vectors as F has rows are far shorter than the others.
fn with_short_vectors_first(f: &Matrix, modulus: &Int) -> Option<Vec<Vec<Int>>> {
    let (k, t) = (f.rows(), f.columns());
    let entry = |i: usize, j: usize| match (i < k, j < k) {
        (true, false) => f[i][j - k].modulo(modulus),
        (true, true) => Int::from(i32::from(i == j)),
        (false, _) if i == j => modulus.clone(),
        (false, _) => Int::ZERO,
    };
    let mut lattice = Matrix::from_fn(k + t, k + t, entry);
    reduce(&mut lattice);
    let bits = |row: &Vec<Int>| row.iter().map(Int::bits).max().unwrap_or(0);
    let mut rows: Vec<Vec<Int>> = lattice.iter().map(<[Int]>::to_vec).collect();
    rows.sort_by_key(bits);
    (bits(&rows[k]) >= bits(&rows[k - 1]) + GAP_BITS).then_some(rows)
}

fn corner(matrix: &Matrix, size: usize) -> Matrix {
    Matrix::from_fn(size, size, |i, j| matrix[i][j].clone())
}

impl Solutions {
    /// C, a short basis of the c that make c·F integral.
    pub fn basis(&self) -> Matrix {
        corner(&self.lattice, self.lattice.rows() - self.sides.len())
    }

    /// A c for which x − c·B is a combination of A, if there is one. `target` is the row x.
    pub fn combination_for(&self, target: &Matrix, equations: &Equations, control: &Control) -> Result<Vec<Int>> {
        let (k, t) = (self.lattice.rows() - self.sides.len(), self.sides.len());
        // Modulo A, x is a power of p times a small residual r.
        let mut lifted = Lifted::new(vec![vec![0.0; equations.size()]], t);
        let (mut expansion, mut power) = (Expansion::new(target, equations.modulus()), Int::ONE);
        while !expansion.has_ended() {
            expansion.add_next(&mut lifted.residuals, 0);
            equations.step(&mut lifted.residuals, control)?;
            power *= &Int::from(equations.modulus().p as u64);
        }
        // If r·A⁻¹·V = c·F + z, then (0, r·A⁻¹·V) is the short vector (−c, z) away from the lattice.
        lifted.advance(self.steps, &self.sides, equations, control)?;
        let point = [vec![Int::ZERO; k], lifted.values.swap_remove(0)].concat();
        Ok(shortened(&point, &self.lattice)[0][..k].iter().map(|c| -&(c * &power)).collect())
    }
}

impl CharacterSides {
    /// Characters as rows of numerators over a denominator, from the equations of A's transpose.
    pub fn solve(&self, transposed: &Equations, order_bits: u64, control: &Control) -> Result<(Matrix, Int)> {
        // Taking out the long integer part of a solution leaves a small residual, and only multiplies the character
        // by a power of p.
        let t = self.sides.len();
        let mut residuals = vec![vec![0.0; transposed.size()]; t];
        let mut expansion = Expansion::new(&self.combinations, transposed.modulus());
        while !expansion.has_ended() {
            let mut digits = vec![vec![0.0; t]; t];
            expansion.add_next(&mut digits, 0);
            for (residual, digits) in residuals.iter_mut().zip(&digits) {
                for (digit, side) in digits.iter().zip(&self.sides) {
                    residual.iter_mut().zip(side).for_each(|(x, v)| *x += digit * v);
                }
            }
            transposed.step(&mut residuals, control)?;
        }
        transposed.rational(&residuals, order_bits, control)
    }
}
