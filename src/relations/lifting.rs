//! Exact solutions of linear systems, by Dixon's p-adic lifting.
//!
//! After s steps, z·M + pˢ·residual is the right-hand side, where z holds the digits so far. Each step checks
//! that its division by p is exact, so this identity does not depend on the solution modulo p being right.

use super::modulus::Modulus;
use crate::arith::lanes::vectorised;
use crate::arith::{Int, Matrix};
use crate::control::{Control, Event};
use crate::{Error, Result};

/// Bits by which a solution's numerators may pass the determinant before more digits are needed.
const SPARE_BITS: u64 = 40;
/// Bits for the sign of a numerator's product with the matrix, and for the right-hand side.
const SIGN_BITS: u64 = 6;
/// From so many bits, lifting takes seconds.
const LONG_LIFT: u64 = 16_000;
/// Entries that are put together from their digits in one job.
const CHUNK: usize = 256;

/// The equations z·M = v, where the first n rows of M are regular modulo p and the coefficients of the others are given.
/// The entries of M are under 2^16.
pub trait System {
    fn modulus(&self) -> Modulus;

    /// n.
    fn size(&self) -> usize;

    /// Solves z·M = v modulo p for the first n coefficients, if the others are 0.
    fn solve(&self, sides: &[Vec<f64>], control: &Control) -> Result<Vec<Vec<f64>>>;

    /// residuals −= z·M, exactly, for digits z of all the rows or of the first n.
    fn subtract(&self, digits: &[Vec<f64>], residuals: &mut [Vec<f64>], control: &Control) -> Result<()>;

    /// The outcome of work that each rank does alone. Ranks that solve together must also stop together.
    fn shared<T>(&self, own: Result<T>, _control: &Control) -> Result<T> {
        own
    }

    /// The next digit of each solution.
    fn step(&self, residuals: &mut [Vec<f64>], control: &Control) -> Result<Vec<Vec<f64>>> {
        let (modulus, digits) = (self.modulus(), self.solve(residuals, control)?);
        self.shared(self.subtract(&digits, residuals, control).and(control.check()), control)?;
        if !residuals.iter_mut().all(|row| vectorised!(control.kernel, divide(row, modulus))) {
            return Err(Error::internal("a step of p-adic lifting left a remainder"));
        }
        Ok(digits)
    }

    /// (Y, D) with Y/D the solution for each of these small right-hand sides. D should have at most `bits` bits.
    /// The equations are proved only for sides under 2^16; for larger ones the caller must check them.
    fn rational(&self, sides: &[Vec<f64>], bits: u64, control: &Control) -> Result<(Matrix, Int)> {
        let mut residuals = sides.to_vec();
        let mut digits = Digits::new(self.modulus(), sides.len(), self.size());
        let mut spare = SPARE_BITS;
        loop {
            // A fraction is found from twice its bits; once its denominator is known, once suffices.
            let wanted = 2 * (bits + spare) + product_bits(self.size());
            while digits.bits() < wanted {
                if wanted > LONG_LIFT {
                    control.report(Event::Progress(digits.bits() as f64 / wanted as f64));
                }
                digits.push(&self.step(&mut residuals, control)?);
            }
            if let Some(solution) = self.shared(digits.fractions(bits + spare, control), control)? {
                return Ok(solution);
            }
            spare *= 2;
        }
    }

    /// The coefficients of all the rows, for these right-hand sides and known coefficients. None if they are not
    /// integers, or if the entries of A⁻¹ have more than `bits` bits.
    fn integral(&self, sides: &Matrix, known: &Matrix, bits: u64, control: &Control) -> Result<Option<Matrix>> {
        let (modulus, n) = (self.modulus(), self.size());
        let mut digits = Digits::new(modulus, sides.rows(), n);
        let most_bits = sides.bits().max(known.bits()) + bits + 2 * product_bits(n);
        let (mut sides, mut others) = (Expansion::new(sides, modulus), Expansion::new(known, modulus));
        let mut residuals = vec![vec![0.0; n]; known.rows()];
        // Digits may be negative, so those of an integer come to an end.
        while !sides.has_ended() || !others.has_ended() || residuals.iter().flatten().any(|&x| x != 0.0) {
            if digits.bits() > most_bits {
                return Ok(None);
            }
            sides.add_next(&mut residuals, 0);
            if !others.has_ended() {
                let mut given = vec![vec![0.0; n + known.columns()]; known.rows()];
                others.add_next(&mut given, n);
                self.shared(self.subtract(&given, &mut residuals, control), control)?;
            }
            digits.push(&self.step(&mut residuals, control)?);
        }
        let mut found = self.shared(digits.integers(control), control)?.into_iter();
        let entry = |i: usize, j: usize| if j < n { found.next().unwrap_or_default() } else { known[i][j - n].clone() };
        Ok(Some(Matrix::from_fn(known.rows(), n + known.columns(), entry)))
    }
}

/// A numerator times n entries under 2^16 gains fewer bits than this.
fn product_bits(n: usize) -> u64 {
    16 + u64::from(n.next_power_of_two().ilog2()) + SIGN_BITS
}

/// Divides by p, and says whether that was exact.
#[inline(always)]
fn divide(values: &mut [f64], modulus: Modulus) -> bool {
    let mut exact = true;
    for value in values {
        let quotient = modulus.quotient(*value);
        exact &= quotient * modulus.p == *value;
        *value = quotient;
    }
    exact
}

/// The entries of a matrix, given out a digit at a time from the lowest.
pub struct Expansion {
    modulus: Modulus,
    /// What is left of each entry that is not 0 yet, with its row and column.
    rest: Vec<(usize, usize, Int)>,
}

impl Expansion {
    pub fn new(matrix: &Matrix, modulus: Modulus) -> Expansion {
        let mut rest = Vec::new();
        for (i, row) in matrix.iter().enumerate() {
            rest.extend((0..row.len()).filter(|&j| !row[j].is_zero()).map(|j| (i, j, row[j].clone())));
        }
        Expansion { modulus, rest }
    }

    pub fn has_ended(&self) -> bool {
        self.rest.is_empty()
    }

    /// Adds the next digits to some rows, from this column on.
    pub fn add_next(&mut self, sums: &mut [Vec<f64>], first_column: usize) {
        let p = self.modulus.p as u64;
        for (i, j, entry) in &mut self.rest {
            let digit = self.modulus.reduce(entry.residue(p) as f64);
            sums[*i][first_column + *j] += digit;
            *entry = (&*entry - &Int::from(digit as i64)).div_exact(&p.into());
        }
        self.rest.retain(|(_, _, entry)| !entry.is_zero());
    }
}

/// The p-adic digits of a matrix of solutions.
struct Digits {
    p: i64,
    rows: usize,
    columns: usize,
    /// For each entry, its digits from the lowest.
    entries: Vec<Vec<i32>>,
    count: usize,
    /// p^(2^k), as far as the digits reach.
    powers: Vec<Int>,
}

impl Digits {
    fn new(modulus: Modulus, rows: usize, columns: usize) -> Digits {
        let p = modulus.p as i64;
        Digits { p, rows, columns, entries: vec![Vec::new(); rows * columns], count: 0, powers: vec![p.into()] }
    }

    /// A lower bound for the bits of pˢ.
    fn bits(&self) -> u64 {
        (self.count as f64 * (self.p as f64).log2()) as u64
    }

    fn push(&mut self, digits: &[Vec<f64>]) {
        let digits = digits.iter().flatten();
        self.entries.iter_mut().zip(digits).for_each(|(entry, &digit)| entry.push(digit as i32));
        self.count += 1;
        if self.count > 1 << self.powers.len() {
            self.powers.push(self.powers[self.powers.len() - 1].pow(2));
        }
    }

    /// An entry, from at most this many digits.
    fn value(&self, entry: usize, count: usize) -> Int {
        self.join(&self.entries[entry][..count.min(self.count)])
    }

    fn join(&self, digits: &[i32]) -> Int {
        if digits.len() <= 4 {
            return digits.iter().rev().fold(0, |sum, &digit| sum * i128::from(self.p) + i128::from(digit)).into();
        }
        let level = (digits.len() - 1).ilog2() as usize;
        let (low, high) = digits.split_at(1 << level);
        let mut sum = self.join(low);
        sum.add_mul(&self.join(high), &self.powers[level]);
        sum
    }

    /// The entries themselves, row by row.
    fn integers(&self, control: &Control) -> Result<Vec<Int>> {
        let chunks: Vec<&[Vec<i32>]> = self.entries.chunks(CHUNK).collect();
        let found =
            control.map(&chunks, |chunk| Ok(chunk.iter().map(|digits| self.join(digits)).collect::<Vec<_>>()))?;
        Ok(found.into_iter().flatten().collect())
    }

    /// The entries as numerators over one denominator, if all of those have at most `bits` bits.
    ///
    /// Then Y·M and D·v agree modulo a power of p that is more than twice their sizes, so they are equal.
    fn fractions(&self, bits: u64, control: &Control) -> Result<Option<(Matrix, Int)>> {
        let (p, needed) = (Int::from(self.p), bits + product_bits(self.columns));
        let count = ((needed as f64 / (self.p as f64).log2()).ceil() as usize).min(self.count);
        let (short, long) = (p.pow(count as u64), p.pow(self.count as u64));
        if short.bits() < needed {
            return Err(Error::internal("too few p-adic digits"));
        }
        let (mut denominator, mut numerators) = (Int::ONE, Vec::new());
        while numerators.len() < self.entries.len() {
            control.check()?;
            // The entry that failed usually completes the denominator, so the next ones come in a batch.
            let batch: Vec<usize> = (numerators.len()..self.entries.len().min(8 * numerators.len() + 1)).collect();
            let chunks: Vec<&[usize]> = batch.chunks(CHUNK).collect();
            let numerator = |&entry: &usize| {
                let product = &self.value(entry, count) * &denominator;
                &product - &(&product.div_nearest(&short) * &short)
            };
            let found = control.map(&chunks, |chunk| Ok(chunk.iter().map(numerator).collect::<Vec<_>>()))?;
            numerators.extend(found.into_iter().flatten().take_while(|numerator| numerator.bits() <= bits));
            if numerators.len() <= batch[batch.len() - 1] {
                let scaled = &self.value(numerators.len(), self.count) * &denominator;
                let Some(factor) = scaled.rational_denominator(&long).filter(|factor| !factor.is_one()) else {
                    return Ok(None);
                };
                denominator *= &factor;
                numerators.iter_mut().for_each(|numerator| *numerator *= &factor);
                if denominator.bits() > bits || numerators.iter().any(|numerator| numerator.bits() > bits) {
                    return Ok(None);
                }
            }
        }
        let mut numerators = numerators.into_iter();
        Ok(Some((Matrix::from_fn(self.rows, self.columns, |_, _| numerators.next().unwrap_or_default()), denominator)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expanded(entries: &[Int], modulus: Modulus, count: usize) -> Digits {
        let n = entries.len();
        let mut expansion = Expansion::new(&Matrix::from_rows([entries.to_vec()]), modulus);
        let mut digits = Digits::new(modulus, 1, n);
        for _ in 0..count {
            let mut next = [vec![0.0; n]];
            expansion.add_next(&mut next, 0);
            digits.push(&next);
        }
        digits
    }

    /// Y·M − D·v can be nearly (n + 1)·2^(bits + 16), so it may be a multiple of any smaller power and yet not 0.
    #[test]
    fn a_numerator_is_not_believed_modulo_a_power_that_its_products_can_reach() {
        for (n, bits) in [1, 2, 3, 64, 65, 5000].into_iter().flat_map(|n| (20..26).map(move |bits| (n, bits))) {
            let power = 3u64.pow(((n as u64 + 1) << (bits + 16)).ilog(3));
            let mut entries = vec![Int::from(7); n];
            let read = |entries: &[Int]| {
                expanded(entries, Modulus::below(4, 0), 80).fractions(bits, &Control::default()).unwrap()
            };
            let sevens = Some((Matrix::from_rows([entries.clone()]), Int::ONE));
            assert!(read(&entries) == sevens);
            entries[n - 1] += &power.into();
            assert!(read(&entries) != sevens, "{n} entries of {bits} bits");
        }
    }

    /// 1/3 and 1/5 modulo a large power, behind an integer that passes the limit once it is multiplied by 15.
    #[test]
    fn a_numerator_that_a_later_denominator_makes_too_large_is_refused() {
        let modulus = Modulus::below(1 << 20, 0);
        let power = Int::from(modulus.p as u64).pow(12);
        let entries = [Int::from(1u64 << 38), power.xgcd(&3.into()).2, power.xgcd(&5.into()).2];
        let digits = expanded(&entries, modulus, 12);
        assert!(digits.fractions(41, &Control::default()).unwrap().is_none());
        assert_eq!(digits.fractions(42, &Control::default()).unwrap().unwrap().1, Int::from(15));
    }
}
