//! The finite group Zⁿ/(A, B) that the core presents, as the image of a map x ↦ x·Y modulo D.
//!
//! A is a regular block of the core, and B a few combinations of its other rows. `dense` finds the map for a small
//! core and `sparse` for a large one. Each has its own proof that the order is exact.

use super::dense::DenseCore;
use super::sparse::SparseCore;
use crate::Result;
use crate::arith::{Hermite, Int, Matrix, Random};
use crate::control::Control;
use std::borrow::Cow;

/// What was asked of a core, or else some of its columns that depend on the others.
pub type Outcome<T> = std::result::Result<T, Vec<usize>>;

pub struct Quotient {
    pub order: Int,
    /// The core's rows: those of A, then the others.
    pub rows: Vec<usize>,
    /// Y and D.
    characters: Matrix,
    modulus: Int,
    /// Hermite bases for the images of Zⁿ and of B, each with D·Zᵗ.
    pub whole: Matrix,
    pub trivial: Matrix,
    core: Core,
}

pub(super) enum Core {
    Dense(DenseCore),
    Sparse(SparseCore),
}

impl Quotient {
    /// The caller has shown that the group is `whole` over `trivial`.
    pub(super) fn of_images(
        rows: Vec<usize>,
        characters: Matrix,
        modulus: Int,
        whole: Hermite,
        trivial: Hermite,
        core: Core,
    ) -> Quotient {
        let order = trivial.index().div_exact(&whole.index());
        Quotient { order, rows, characters, modulus, whole: whole.finish(), trivial: trivial.finish(), core }
    }

    /// The image of a column of the core.
    pub fn image(&self, column: usize) -> &[Int] {
        &self.characters[column]
    }

    /// Whether some vectors generate the group.
    pub fn is_generated_by(&self, vectors: &[Vec<Int>]) -> bool {
        let images = vectors.iter().map(|vector| self.characters.apply(vector));
        let generators = self.trivial.iter().map(<[Int]>::to_vec).chain(images);
        Hermite::spanned(self.characters.columns(), &self.modulus, generators) == self.whole
    }

    /// A short basis of the integer combinations of A and B that vanish, as coefficients of `rows`.
    /// With k rows in B, they have only a k-th of the determinant's bits.
    pub fn kernel(&self, control: &Control) -> Result<Cow<'_, Matrix>> {
        match &self.core {
            Core::Dense(core) => core.kernel(control).map(Cow::Owned),
            Core::Sparse(core) => Ok(Cow::Borrowed(core.kernel())),
        }
    }

    /// Coefficients of `rows` that add up to a vector, if it is 0 in the group.
    pub fn express(&self, vector: &[Int], control: &Control) -> Result<Option<Vec<Int>>> {
        let image = self.characters.apply(vector);
        match &self.core {
            Core::Dense(core) => core.express(vector, &image, control),
            // Here the characters vanish on B as well.
            Core::Sparse(_) if image.iter().any(|x| !x.modulo(&self.modulus).is_zero()) => Ok(None),
            Core::Sparse(core) => core.express(vector, control).map(Some),
        }
    }
}

/// The numbers under `count`, with these first.
pub(super) fn regular_first(regular: &[usize], count: usize) -> Vec<usize> {
    let mut is_regular = vec![false; count];
    regular.iter().for_each(|&k| is_regular[k] = true);
    regular.iter().copied().chain((0..count).filter(|&k| !is_regular[k])).collect()
}

/// At most `spare` combinations of some rows. Each takes one row of its own and a random half of those left
/// over, so that a rare row that matters is not missed. The first columns are the identity, so the coefficients of the
/// first other rows are those of B.
pub(super) fn mixing(others: usize, spare: usize) -> Matrix {
    let (count, mut random) = (others.min(spare), Random::new(1));
    let entry =
        |i: usize, j: usize| if j < count { i32::from(i == j) } else { [0, 0, 1, -1][random.below(4) as usize] }.into();
    Matrix::from_fn(count, others, entry)
}

/// A vector less a near member of a reduced lattice of full rank, as a row.
pub(super) fn shortened(vector: &[Int], reduced: &Matrix) -> Matrix {
    let mut row = Matrix::from_fn(1, vector.len(), |_, j| vector[j].clone());
    if !vector.is_empty() {
        let (coordinates, denominator) = row.over(reduced);
        let nearest = &coordinates.map(|x| x.div_nearest(&denominator)) * reduced;
        row.add_mul(&Int::from(-1), &nearest);
    }
    row
}
