//! Homomorphisms from the presented group to Z/D.

use super::matrix::Rows;
use crate::Result;
use crate::arith::{Hermite, Int, Matrix};
use crate::control::Control;
use crate::relations::eliminate::Sparse;

/// Rows in one job.
const CHUNK: usize = 64;

/// Y and D with A·Y ≡ B·Y ≡ 0 modulo D, and the lattice that the rows of Y span with D·Zᵗ.
pub struct Characters {
    pub values: Matrix,
    pub modulus: Int,
    pub image: Hermite,
}

impl Characters {
    pub fn trivial(n: usize) -> Characters {
        Characters { values: Matrix::zero(n, 1), modulus: Int::ONE, image: Hermite::new(1, &Int::ONE) }
    }

    /// From a proposal for the transpose of Y, and for D. None unless it vanishes on A and B.
    pub fn checked(
        (proposed, modulus): (Matrix, Int),
        rows: &Rows,
        mixing: &Matrix,
        control: &Control,
    ) -> Result<Option<Characters>> {
        let values = Matrix::from_fn(rows.width, proposed.rows(), |i, j| proposed[j][i].modulo(&modulus));
        let image_of = |row: &Sparse| {
            let mut sums = vec![Int::ZERO; values.columns()];
            for &(column, entry) in row {
                let factor = Int::from(entry);
                sums.iter_mut().zip(&values[column as usize]).for_each(|(sum, value)| sum.add_mul(&factor, value));
            }
            sums
        };
        let vanishes = |sums: &[Int]| sums.iter().all(|sum| sum.modulo(&modulus).is_zero());
        let (regular, others) = rows.split();
        let chunks: Vec<&[Sparse]> = regular.chunks(CHUNK).collect();
        let on_regular = control.map(&chunks, |chunk| Ok(chunk.iter().all(|row| vanishes(&image_of(row)))))?;
        let on_spare =
            others.is_empty() || (mixing * &Matrix::from_rows(others.iter().map(image_of))).iter().all(vanishes);
        if on_regular.contains(&false) || !on_spare {
            return Ok(None);
        }
        let mut image = Hermite::new(values.columns(), &modulus);
        values.iter().for_each(|row| image.insert(row.to_vec()));
        Ok(Some(Characters { values, modulus, image }))
    }

    /// The order of the image, which divides that of the group.
    pub fn order(&self) -> Int {
        self.modulus.pow(self.values.columns() as u64).div_exact(&self.image.index())
    }
}
