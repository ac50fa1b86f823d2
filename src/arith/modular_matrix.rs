//! Matrices over a prime field of one word. Vectors are rows, as for `Matrix`.

use super::Matrix;
use super::word::mul_add_mod;
use flint3_sys as f;
use std::mem::MaybeUninit;
use std::ops::{Index, IndexMut, Mul};

/// A dense matrix of reduced residues; `matrix[i]` is a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModularMatrix {
    p: u64,
    rows: usize,
    columns: usize,
    entries: Vec<u64>,
}

impl ModularMatrix {
    /// `entry` must give reduced residues.
    pub fn from_fn(p: u64, rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> u64) -> ModularMatrix {
        assert!(p > 1);
        let mut entries = Vec::with_capacity(rows * columns);
        for i in 0..rows {
            entries.extend((0..columns).map(|j| entry(i, j)));
        }
        ModularMatrix { p, rows, columns, entries }
    }

    pub fn of(matrix: &Matrix, p: u64) -> ModularMatrix {
        ModularMatrix::from_fn(p, matrix.rows(), matrix.columns(), |i, j| matrix[i][j].residue(p))
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn transpose(&self) -> ModularMatrix {
        ModularMatrix::from_fn(self.p, self.columns, self.rows, |i, j| self[j][i])
    }

    /// vector · self.
    pub fn apply(&self, vector: &[u64]) -> Vec<u64> {
        (&ModularMatrix::from_fn(self.p, 1, vector.len(), |_, j| vector[j]) * self).entries
    }

    /// g(self), for a monic g that is not constant.
    pub fn substituted_in(&self, g: &[u64]) -> ModularMatrix {
        let mut value = self.clone();
        for (k, &c) in g[..g.len() - 1].iter().enumerate().rev() {
            (0..self.rows).for_each(|i| value[i][i] = mul_add_mod(value[i][i], 1, c, self.p));
            if k > 0 {
                value = &value * self;
            }
        }
        value
    }

    /// The reduced echelon basis of the rows' span, and its pivot columns.
    pub fn echelon(mut self) -> (ModularMatrix, Vec<usize>) {
        // SAFETY: the modulus is prime, and the rows are changed in place.
        self.rows = unsafe { f::nmod_mat_rref(&mut self.view_mut()) } as usize;
        self.entries.truncate(self.rows * self.columns);
        let pivots = (0..self.rows).filter_map(|i| self[i].iter().position(|&c| c != 0)).collect();
        (self, pivots)
    }

    /// A basis of the x with x · self = 0.
    pub fn kernel(&self) -> ModularMatrix {
        let (conditions, pivots) = self.transpose().echelon();
        let free: Vec<usize> = (0..self.rows).filter(|j| !pivots.contains(j)).collect();
        let mut kernel = ModularMatrix::from_fn(self.p, free.len(), self.rows, |k, j| u64::from(j == free[k]));
        for (k, &j) in free.iter().enumerate() {
            for (i, &pivot) in pivots.iter().enumerate() {
                kernel[k][pivot] = (self.p - conditions[i][j]) % self.p;
            }
        }
        kernel
    }

    pub fn determinant(&self) -> u64 {
        assert_eq!(self.rows, self.columns);
        // SAFETY: the matrix is square, the modulus is prime, and FLINT works on a copy.
        unsafe { f::nmod_mat_det(&self.view()) }
    }

    pub fn characteristic_polynomial(&self) -> Vec<u64> {
        assert_eq!(self.rows, self.columns);
        let mut raw = MaybeUninit::uninit();
        // SAFETY: the matrix is square; the polynomial is initialised first, read within its length, and cleared last.
        unsafe {
            f::nmod_poly_init(raw.as_mut_ptr(), self.p);
            f::nmod_mat_charpoly(raw.as_mut_ptr(), &self.view());
            let poly = raw.assume_init_ref();
            let out = std::slice::from_raw_parts(poly.coeffs, poly.length as usize).to_vec();
            f::nmod_poly_clear(raw.as_mut_ptr());
            out
        }
    }

    /// The entries as a FLINT window, which the functions called below never reallocate.
    fn window(&self, entries: *mut u64) -> f::nmod_mat_struct {
        let (r, c) = (self.rows as i64, self.columns as i64);
        let mut modulus = MaybeUninit::uninit();
        // SAFETY: the modulus is positive, and `nmod_init` sets every field.
        let mod_ = unsafe {
            f::nmod_init(modulus.as_mut_ptr(), self.p);
            modulus.assume_init()
        };
        f::nmod_mat_struct { entries, r, c, stride: c, mod_ }
    }

    fn view(&self) -> f::nmod_mat_struct {
        self.window(self.entries.as_ptr().cast_mut())
    }

    fn view_mut(&mut self) -> f::nmod_mat_struct {
        let entries = self.entries.as_mut_ptr();
        self.window(entries)
    }

    /// The inverse, unless the matrix is singular.
    pub fn inverse(&self) -> Option<ModularMatrix> {
        assert_eq!(self.rows, self.columns);
        let mut out = self.clone();
        // SAFETY: both matrices are square, of one size, and the modulus is prime.
        (unsafe { f::nmod_mat_inv(&mut out.view_mut(), &self.view()) } != 0).then_some(out)
    }
}

impl Index<usize> for ModularMatrix {
    type Output = [u64];
    #[inline]
    fn index(&self, row: usize) -> &[u64] {
        &self.entries[row * self.columns..][..self.columns]
    }
}

impl IndexMut<usize> for ModularMatrix {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.entries[row * self.columns..][..self.columns]
    }
}

impl Mul<&ModularMatrix> for &ModularMatrix {
    type Output = ModularMatrix;
    fn mul(self, other: &ModularMatrix) -> ModularMatrix {
        assert!(self.columns == other.rows && self.p == other.p);
        let mut out = ModularMatrix::from_fn(self.p, self.rows, other.columns, |_, _| 0);
        // SAFETY: the shapes and moduli agree and the output is fresh.
        unsafe { f::nmod_mat_mul(&mut out.view_mut(), &self.view(), &other.view()) };
        out
    }
}
