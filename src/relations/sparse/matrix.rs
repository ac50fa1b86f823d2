//! A sparse matrix, and the equations that it makes with its factors.

use super::factors::Factors;
use crate::Result;
use crate::arith::lanes::{Aligned, each, vectorised};
use crate::arith::{Int, Matrix};
use crate::control::{Control, digest};
use crate::relations::eliminate::{LARGEST_ENTRY, Sparse};
use crate::relations::lifting::System;
use crate::relations::modulus::Modulus;

/// The most rows and columns. A sum of so many products of entries is under 2^52, and so exact in floats.
const LARGEST_SIZE: usize = 1 << 20;
/// Vectors that are multiplied side by side.
const LANES: usize = 8;
/// Sums in one job.
const CHUNK: usize = 512;

pub struct Rows {
    pub rows: Vec<Sparse>,
    pub width: usize,
}

impl Rows {
    pub fn new(rows: Vec<Sparse>, width: usize) -> Rows {
        assert!(rows.len().max(width) <= LARGEST_SIZE);
        assert!(rows.iter().all(|row| row.is_sorted_by(|a, b| a.0 < b.0)));
        assert!(
            rows.iter().flatten().all(|&(j, entry)| (j as usize) < width && i64::from(entry).abs() < LARGEST_ENTRY)
        );
        Rows { rows, width }
    }

    pub fn transposed(&self) -> Rows {
        let mut weights = vec![0; self.width];
        self.rows.iter().flatten().for_each(|&(j, _)| weights[j as usize] += 1);
        let mut columns: Vec<Sparse> = weights.into_iter().map(Vec::with_capacity).collect();
        for (i, row) in (0..).zip(&self.rows) {
            row.iter().for_each(|&(j, entry)| columns[j as usize].push((i, entry)));
        }
        Rows { rows: columns, width: self.rows.len() }
    }

    /// A, which is the first rows, and the others.
    pub fn split(&self) -> (&[Sparse], &[Sparse]) {
        self.rows.split_at(self.width)
    }

    /// These small combinations of the rows that follow A.
    pub fn combinations_of_others(&self, mixing: &Matrix) -> Vec<Vec<f64>> {
        let combine = |factors: &[Int]| {
            let mut sum = vec![0.0; self.width];
            for (factor, row) in factors.iter().map(Int::to_f64).zip(self.split().1) {
                row.iter().for_each(|&(j, entry)| sum[j as usize] += factor * f64::from(entry));
            }
            sum
        };
        mixing.iter().map(combine).collect()
    }

    pub fn digest(&self) -> String {
        let of_row = |row: &Sparse| {
            let words = row.iter().map(|&(j, entry)| u64::from(j) << 32 | u64::from(entry as u32));
            digest(&words.flat_map(u64::to_le_bytes).collect::<Vec<u8>>())
        };
        digest(format!("{} {}", self.width, self.rows.iter().map(of_row).collect::<String>()).as_bytes())
    }
}

/// z·M = v, from the factors of M's first rows and the columns of all of M.
pub struct Equations<'a> {
    pub factors: &'a Factors,
    pub columns: &'a Rows,
}

impl System for Equations<'_> {
    fn modulus(&self) -> Modulus {
        self.factors.modulus
    }

    fn size(&self) -> usize {
        self.factors.size()
    }

    fn solve(&self, sides: &[Vec<f64>], control: &Control) -> Result<Vec<Vec<f64>>> {
        self.factors.solve(sides, control)
    }

    fn shared<T>(&self, own: Result<T>, control: &Control) -> Result<T> {
        control.gather_status(own)
    }

    fn subtract(&self, digits: &[Vec<f64>], residuals: &mut [Vec<f64>], control: &Control) -> Result<()> {
        let chunks: Vec<&[Sparse]> = self.columns.rows[..self.size()].chunks(CHUNK).collect();
        for (digits, residuals) in digits.chunks(LANES).zip(residuals.chunks_mut(LANES)) {
            let mut lanes = vec![Aligned::ZERO; digits[0].len()];
            for (lane, row) in digits.iter().enumerate() {
                lanes.iter_mut().zip(row).for_each(|(entry, &digit)| entry.0[lane] = digit);
            }
            // The other rows come last in each column, and are all that known coefficients need.
            let first = lanes.iter().position(|entry| entry.0 != [0.0; LANES]).unwrap_or(lanes.len());
            let sums = control.map(&chunks, |chunk| Ok(vectorised!(control.kernel, products(chunk, &lanes, first))))?;
            for (lane, residual) in residuals.iter_mut().enumerate() {
                residual.iter_mut().zip(sums.iter().flatten()).for_each(|(entry, sum)| *entry -= sum[lane]);
            }
        }
        Ok(())
    }
}

/// The inner products of some columns with vectors that are 0 before `first`, and past their end.
#[inline(always)]
fn products(columns: &[Sparse], vectors: &[Aligned<LANES>], first: usize) -> Vec<[f64; LANES]> {
    let add = |sum: [f64; LANES], (i, entry): (u32, i32)| {
        let vector = &vectors[i as usize].0;
        each!(lane < LANES => sum[lane] + f64::from(entry) * vector[lane])
    };
    let mut sums = Vec::with_capacity(columns.len());
    for column in columns {
        let start = if first == 0 { 0 } else { column.partition_point(|&(i, _)| (i as usize) < first) };
        let end = column.iter().rposition(|&(i, _)| (i as usize) < vectors.len()).map_or(start, |last| last + 1);
        // Four sums take turns, so that none waits for its last addition.
        let (fours, rest) = column[start..end].as_chunks::<4>();
        let [mut a, mut b, mut c, mut d] = [[0.0; LANES]; 4];
        for terms in fours {
            (a, b, c, d) = (add(a, terms[0]), add(b, terms[1]), add(c, terms[2]), add(d, terms[3]));
        }
        for &term in rest {
            a = add(a, term);
        }
        sums.push(each!(lane < LANES => (a[lane] + b[lane]) + (c[lane] + d[lane])));
    }
    sums
}
