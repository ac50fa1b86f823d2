//! The determinant of a sparse matrix, as far as its factors modulo some primes tell it.

use super::factors::Factors;
use super::matrix::Rows;
use crate::arith::Int;
use crate::control::Control;
use crate::relations::determinant::{Congruences, Residue};
use crate::{Error, Result};

/// The primes that the factors can have. A bound that needs more of them is of no use.
const MOST_PRIMES: usize = 500;

pub struct Determinant<'a> {
    rows: &'a Rows,
    congruences: Congruences,
    attempts: usize,
}

impl<'a> Determinant<'a> {
    /// From |det A| ≤ 2^bits, and the factors of A.
    pub fn new(rows: &'a Rows, bits: u64, factors: &Factors) -> Determinant<'a> {
        let mut congruences = Congruences::new(bits);
        congruences.add(residue(factors));
        Determinant { rows, congruences, attempts: 0 }
    }

    /// Whether a positive divisor of det A is |det A|.
    pub fn is(&mut self, divisor: &Int, control: &Control) -> Result<bool> {
        self.congruences.show(divisor, || {
            while self.attempts < MOST_PRIMES {
                self.attempts += 1;
                if let Ok((factors, _)) =
                    Factors::new(self.rows.split().0, self.rows.width, self.attempts, &|_| (), control)?
                {
                    return Ok(residue(&factors));
                }
            }
            Err(Error::limit("the matrix of relations is too ill-conditioned for the bound on its determinant"))
        })
    }
}

fn residue(factors: &Factors) -> Residue {
    let p = factors.modulus.p;
    (p as u64, factors.determinant.rem_euclid(p) as u64)
}
