//! The finite group G that a large, sparse core presents, with its exact order.
//!
//! Let A be a regular block of the core, B a few combinations of the other rows, and L the lattice of the c for which
//! c·B is a combination of A. Then |det A| = [Zᵏ : L]·|G|. Three facts are checked, however they were found:
//!
//! 1. Exact solutions of X·A + C·B = 0 give a divisor of [Zᵏ : L] (`kernel`).
//! 2. Characters that vanish on A and B have an image whose order divides |G| (`characters`).
//! 3. The product of the two is |det A|, by an upper bound and a few residues (`determinant`).
//!
//! So the characters are faithful. The solutions and the characters both come from `projection`, which is a heuristic.
//! The only dense things are the factors of A modulo a prime and, for a while, a quarter of a Cholesky factor.

mod characters;
mod determinant;
mod factors;
mod kernel;
mod matrix;
mod projection;
#[cfg(test)]
mod tests;
mod tile;
mod volume;

use super::eliminate::Sparse;
use super::lifting::System;
use super::quotient::{Core, Outcome, Quotient, mixing, regular_first, shortened};
use crate::arith::{Hermite, Int, Matrix};
use crate::control::{Control, Event};
use crate::{Error, Result};
use characters::Characters;
use determinant::Determinant;
use factors::Factors;
use matrix::{Equations, Rows};
use projection::{Lifted, Projection, Solutions};
use serde::{Deserialize, Serialize};

/// The random columns of a first projection. They must outnumber the cyclic factors of Zⁿ/A, of which there are
/// seldom more than a few. More need fewer digits, and a longer lattice reduction.
const FIRST_WIDTH: usize = 12;
/// The columns are doubled so many times at most.
const ATTEMPTS: u32 = 5;
/// The entries of A⁻¹ are expected to have fewer bits than this. Each attempt allows four times as many.
const INVERSE_BITS: u64 = 256;
/// By Hadamard's bound, no row adds more bits to a determinant.
const HADAMARD_BITS: u64 = 27;
/// The shares of the work that are done after the factors, the volume and the projection.
const MILESTONES: [f64; 3] = [0.15, 0.5, 0.75];

/// What a checkpoint keeps of this work.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Draft {
    /// The digest of the rows, with A first.
    matrix: String,
    /// |det A| ≤ 2^bits. This alone is believed.
    bits: u64,
    lifted: Option<Lifted>,
}

/// Receives each newer draft, and whether it is urgent.
pub type KeepDraft<'a> = &'a (dyn Fn(&Draft, bool) -> Result<()> + Sync);

/// What is kept of the core, to combine its rows.
pub struct SparseCore {
    factors: Factors,
    /// The transpose of all the rows, with A first.
    columns: Rows,
    /// B, in terms of the other rows.
    mixing: Matrix,
    solutions: Solutions,
    kernel: Matrix,
    bits: u64,
}

impl Quotient {
    /// The group of a core with n columns and at most `spare` rows in B. All ranks must call this together.
    pub(super) fn of_sparse(
        mut core: Vec<Sparse>,
        n: usize,
        spare: usize,
        earlier: Option<&Draft>,
        keep: KeepDraft,
        control: &Control,
    ) -> Result<Outcome<Quotient>> {
        let progress =
            |from: f64, to: f64| move |share: f64| control.report(Event::Progress(from + share * (to - from)));
        // A prime that divides the order makes any choice of rows look singular.
        let mut factored = Factors::new(&core, n, 0, &progress(0.0, MILESTONES[0]), control)?;
        if factored.is_err() {
            factored = Factors::new(&core, n, 1, &|_| (), control)?;
        }
        let (mut factors, regular) = match factored {
            Ok(found) => found,
            Err(dependent) => return Ok(Err(dependent)),
        };
        let order = regular_first(&regular, core.len());
        let rows = Rows::new(order.iter().map(|&k| std::mem::take(&mut core[k])).collect(), n);
        let (columns, mixing) = (rows.transposed(), mixing(order.len() - n, spare));
        let spare_rows = rows.combinations_of_others(&mixing);

        let matrix = rows.digest();
        let mut draft = match earlier.filter(|draft| draft.matrix == matrix && draft.bits <= HADAMARD_BITS * n as u64) {
            Some(draft) => draft.clone(),
            None => {
                let bits = volume::determinant_bits(&rows, &columns, &progress(MILESTONES[0], MILESTONES[1]), control)?;
                Draft { matrix, bits, lifted: None }
            }
        };
        // Only one rank writes, and so only one can fail to.
        let keep = |draft: &Draft, urgent: bool| control.gather_status(keep(draft, urgent));
        keep(&draft, true)?;
        let (bits, mut lifted) = (draft.bits, draft.lifted.take());
        let mut determinant = Determinant::new(&rows, bits, &factors);
        let watch = |lifted: &Lifted, share: f64| {
            keep(&Draft { lifted: Some(lifted.clone()), ..draft.clone() }, share >= 1.0)?;
            progress(MILESTONES[1], MILESTONES[2])(share);
            Ok(())
        };

        for attempt in 0..ATTEMPTS {
            let left = Equations { factors: &factors, columns: &columns };
            let mut projection = Projection::new(&spare_rows, n, FIRST_WIDTH << attempt, bits, lifted.take());
            let Some(solutions) = projection.solutions(&left, &watch, control)? else { continue };
            let known = &solutions.basis() * &mixing;
            let zeros = Matrix::zero(known.rows(), n);
            let Some(kernel) = left.integral(&zeros, &known, INVERSE_BITS << (2 * attempt), control)? else { continue };
            let index = kernel::index(&kernel, n);
            if index.is_zero() {
                continue;
            }
            let mut characters = Characters::trivial(n);
            if !determinant.is(&index, control)? {
                let Some(sides) = projection.sides_of_characters(&left, &watch, control)? else { continue };
                let order_bits = (bits + 1).saturating_sub(index.bits());
                factors.transpose();
                let proposed = sides.solve(&Equations { factors: &factors, columns: &rows }, order_bits, control);
                factors.transpose();
                let checked = Characters::checked(proposed?, &rows, &mixing, control);
                let Some(checked) = control.gather_status(checked)? else { continue };
                if !determinant.is(&(&index * &checked.order()), control)? {
                    continue;
                }
                characters = checked;
            }
            let Characters { values, modulus, image } = characters;
            let trivial = Hermite::new(values.columns(), &modulus);
            let kept = Core::Sparse(SparseCore { factors, columns, mixing, solutions, kernel, bits });
            return Ok(Ok(Quotient::of_images(order, values, modulus, image, trivial, kept)));
        }
        Err(Error::internal("the characters of a matrix do not reach its determinant"))
    }
}

impl SparseCore {
    pub fn kernel(&self) -> &Matrix {
        &self.kernel
    }

    /// Coefficients of the rows that add up to a vector that is 0 in the group.
    pub fn express(&self, vector: &[Int], control: &Control) -> Result<Vec<Int>> {
        // A rank may ask this alone.
        let control = &Control { crew: None, ..control.clone() };
        let left = Equations { factors: &self.factors, columns: &self.columns };
        let target = Matrix::from_rows([vector.to_vec()]);
        let spare = shortened(&self.solutions.combination_for(&target, &left, control)?, &self.solutions.basis());
        match left.integral(&target, &(&spare * &self.mixing), self.bits + INVERSE_BITS, control)? {
            Some(coefficients) => Ok(coefficients[0].to_vec()),
            None => Err(Error::internal("a vector with trivial characters is not in the lattice")),
        }
    }
}
