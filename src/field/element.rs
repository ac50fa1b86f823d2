//! Elements of the field.

use super::Order;
use crate::arith::{Int, Matrix};

/// An algebraic integer over a positive rational integer, in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    /// Coordinates in the integral basis.
    pub numerator: Vec<Int>,
    pub denominator: Int,
}

impl Element {
    pub fn new(numerator: Vec<Int>, denominator: Int) -> Element {
        let (numerator, denominator) = Matrix::from_rows([numerator]).lowest_terms(denominator);
        Element { numerator: numerator[0].to_vec(), denominator }
    }

    pub fn integral(numerator: Vec<Int>) -> Element {
        Element { numerator, denominator: Int::ONE }
    }

    pub fn one(order: &Order) -> Element {
        Element::integral(order.integer(Int::ONE))
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.iter().all(Int::is_zero)
    }

    pub fn is_one(&self) -> bool {
        self.denominator.is_one() && self.numerator[0].is_one() && self.numerator[1..].iter().all(Int::is_zero)
    }

    pub fn times(&self, other: &Element, order: &Order) -> Element {
        Element::new(order.multiply(&self.numerator, &other.numerator), &self.denominator * &other.denominator)
    }

    pub fn power(&self, exponent: u64, order: &Order) -> Element {
        (0..64 - exponent.leading_zeros()).rev().fold(Element::one(order), |power, bit| {
            let square = power.times(&power, order);
            if exponent >> bit & 1 == 1 { square.times(self, order) } else { square }
        })
    }
}
