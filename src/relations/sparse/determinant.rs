//! Deciding whether a divisor d of det A is all of it.
//!
//! Suppose that det A ≡ ±d modulo a product m of primes that do not divide it. The cofactor is then ±1, or at least
//! m − 1 in size. An upper bound for |det A| that is under (m − 1)·d leaves only the first.

use super::factors::Factors;
use super::matrix::Rows;
use crate::arith::Int;
use crate::control::Control;
use crate::{Error, Result};

/// The primes that the factors can have. A bound that needs more of them is of no use.
const MOST_PRIMES: usize = 500;

pub struct Determinant<'a> {
    rows: &'a Rows,
    bound: Int,
    /// Distinct primes, each with det A modulo it, which is not 0.
    residues: Vec<(u64, u64)>,
    attempts: usize,
}

impl<'a> Determinant<'a> {
    /// From |det A| ≤ 2^bits, and the factors of A.
    pub fn new(rows: &'a Rows, bits: u64, factors: &Factors) -> Determinant<'a> {
        Determinant { rows, bound: &Int::ONE << bits, residues: vec![residue(factors)], attempts: 0 }
    }

    /// Whether a positive divisor of det A is |det A|.
    pub fn is(&mut self, divisor: &Int, control: &Control) -> Result<bool> {
        if *divisor > self.bound {
            return Err(Error::internal("a divisor of a determinant passes its upper bound"));
        }
        loop {
            let agrees = |value: &Int| self.residues.iter().all(|&(p, residue)| value.residue(p) == residue);
            if !agrees(divisor) && !agrees(&-divisor) {
                return Ok(false);
            }
            let modulus = self.residues.iter().fold(Int::ONE, |product, &(p, _)| &product * &p.into());
            if &(&modulus - &Int::ONE) * divisor > self.bound {
                return Ok(true);
            }
            self.add_prime(control)?;
        }
    }

    fn add_prime(&mut self, control: &Control) -> Result<()> {
        while self.attempts < MOST_PRIMES {
            self.attempts += 1;
            if let Ok((factors, _)) =
                Factors::new(self.rows.split().0, self.rows.width, self.attempts, &|_| (), control)?
                && self.residues.iter().all(|known| known.0 != residue(&factors).0)
            {
                self.residues.push(residue(&factors));
                return Ok(());
            }
        }
        Err(Error::limit("the matrix of relations is too ill-conditioned for the bound on its determinant"))
    }
}

fn residue(factors: &Factors) -> (u64, u64) {
    let p = factors.modulus.p;
    (p as u64, factors.determinant.rem_euclid(p) as u64)
}
