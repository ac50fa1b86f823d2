//! An order, held as the multiplication table of a basis that starts with 1.

use crate::arith::{Int, Matrix};

/// Its elements are rows of integer coordinates.
pub struct Order {
    /// Row j of the i-th matrix holds ωᵢωⱼ.
    table: Vec<Matrix>,
}

impl Order {
    pub(super) fn new(table: Vec<Matrix>) -> Order {
        Order { table }
    }

    pub fn degree(&self) -> usize {
        self.table.len()
    }

    /// A rational integer as an element.
    pub fn integer(&self, value: Int) -> Vec<Int> {
        let mut coordinates = vec![Int::ZERO; self.degree()];
        coordinates[0] = value;
        coordinates
    }

    /// The matrix of multiplication by each basis element.
    pub fn table(&self) -> &[Matrix] {
        &self.table
    }

    /// The matrix of multiplication by an element.
    pub fn matrix(&self, element: &[Int]) -> Matrix {
        let mut sum = Matrix::scalar(self.degree(), &element[0]);
        element.iter().zip(&self.table).skip(1).for_each(|(c, matrix)| sum.add_mul(c, matrix));
        sum
    }

    pub fn multiply(&self, a: &[Int], b: &[Int]) -> Vec<Int> {
        self.matrix(a).apply(b)
    }

    /// A power, its coordinates reduced modulo m.
    pub fn power_mod(&self, base: &[Int], exponent: &Int, modulus: &Int) -> Vec<Int> {
        let reduced = |x: Vec<Int>| -> Vec<Int> { x.iter().map(|c| c.modulo(modulus)).collect() };
        let matrix = self.matrix(base);
        (0..exponent.bits()).rev().fold(self.integer(Int::ONE), |power, bit| {
            let square = self.multiply(&power, &power);
            reduced(if (exponent >> bit).residue(2) == 1 { matrix.apply(&square) } else { square })
        })
    }

    pub fn norm(&self, element: &[Int]) -> Int {
        self.matrix(element).determinant()
    }

    /// The trace of each basis element.
    pub fn traces(&self) -> Vec<Int> {
        self.table.iter().map(Matrix::trace).collect()
    }

    /// The order with basis rows / denominator, which must be closed under multiplication.
    pub(super) fn in_basis(&self, rows: &Matrix, denominator: &Int) -> Order {
        let (inverse, scale) = rows.inverse();
        let divisor = &scale * denominator;
        Order {
            table: rows
                .iter()
                .map(|row| (&(rows * &self.matrix(row)) * &inverse).map(|c| c.div_exact(&divisor)))
                .collect(),
        }
    }
}
