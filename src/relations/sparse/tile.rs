//! Square tiles of 13-bit residues, laid out for the instruction that multiplies pairs of 16-bit words and adds them.

use crate::arith::lanes::{Kernel, vectorised};

pub const SIDE: usize = 128;
/// Modulo a prime under this, residues are under 2^12 in size, and a sum of `SIDE` products is under 2^31.
pub const PRIME_LIMIT: u64 = 8190;
/// Rows that meet a strip together.
pub const ABREAST: usize = 4;
/// The columns of a strip.
const STRIP: usize = 32;

pub type Residues = [i16; SIDE];
pub type Sums = [f64; SIDE];
/// For each pair of rows, their two entries in each column.
type Strip = [[[i16; 2]; STRIP]; SIDE / 2];
type Products = [[i32; STRIP]; ABREAST];

#[derive(Clone)]
#[repr(align(64))]
pub struct Tile([Strip; SIDE / STRIP]);

impl Tile {
    pub fn from_fn(entry: impl Fn(usize, usize) -> i16) -> Tile {
        let mut tile = Tile([[[[0; 2]; STRIP]; SIDE / 2]; SIDE / STRIP]);
        for i in 0..SIDE {
            (0..SIDE).for_each(|j| *tile.at_mut(i, j) = entry(i, j));
        }
        tile
    }

    #[inline]
    pub fn at(&self, i: usize, j: usize) -> i16 {
        self.0[j / STRIP][i / 2][j % STRIP][i % 2]
    }

    #[inline]
    pub fn at_mut(&mut self, i: usize, j: usize) -> &mut i16 {
        &mut self.0[j / STRIP][i / 2][j % STRIP][i % 2]
    }

    /// sums += left · self, for a multiple of `ABREAST` rows.
    pub fn add_products(&self, left: &[Residues], sums: &mut [Sums], kernel: Kernel) {
        assert!(left.len() == sums.len() && left.len().is_multiple_of(ABREAST));
        vectorised!(kernel, self.add_products_by(fastest(kernel), left, sums));
    }

    #[inline(always)]
    fn add_products_by(&self, multiply: Multiply, left: &[Residues], sums: &mut [Sums]) {
        for (number, strip) in self.0.iter().enumerate() {
            for (left, sums) in left.as_chunks().0.iter().zip(sums.chunks_mut(ABREAST)) {
                // SAFETY: `fastest` gives only a function whose instructions the processor has.
                let products = unsafe { multiply(left, strip) };
                for (sums, products) in sums.iter_mut().zip(&products) {
                    let sums = &mut sums.as_chunks_mut::<STRIP>().0[number];
                    for j in 0..STRIP {
                        sums[j] += f64::from(products[j]);
                    }
                }
            }
        }
    }
}

type Multiply = unsafe fn(&[Residues; ABREAST], &Strip) -> Products;

#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn fastest(kernel: Kernel) -> Multiply {
    #[cfg(target_arch = "x86_64")]
    match kernel.instructions() {
        crate::arith::lanes::Instructions::Avx512 => return x86::avx512,
        crate::arith::lanes::Instructions::Avx2 => return x86::avx2,
        crate::arith::lanes::Instructions::Baseline => {}
    }
    plain
}

/// No sum wraps, by `PRIME_LIMIT`.
fn plain(left: &[Residues; ABREAST], strip: &Strip) -> Products {
    let mut products = [[0i32; STRIP]; ABREAST];
    for (row, sums) in left.iter().zip(&mut products) {
        for (&[a, b], entries) in row.as_chunks().0.iter().zip(strip) {
            for (sum, &[x, y]) in sums.iter_mut().zip(entries) {
                *sum = sum.wrapping_add(i32::from(a) * i32::from(x)).wrapping_add(i32::from(b) * i32::from(y));
            }
        }
    }
    products
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::{ABREAST, Products, Residues, SIDE, STRIP, Strip};
    use std::arch::x86_64::*;

    macro_rules! products_in {
        ($name:ident, $features:literal, $vector:ty, $lanes:literal, $splat:ident, $multiply:ident, $add:ident) => {
            #[target_feature(enable = $features)]
            pub fn $name(left: &[Residues; ABREAST], strip: &Strip) -> Products {
                let mut products = [[0; STRIP]; ABREAST];
                for first in (0..STRIP).step_by(2 * $lanes) {
                    let (columns, mut sums) = (first..first + 2 * $lanes, [[$splat(0); 2]; ABREAST]);
                    for k in 0..SIDE / 2 {
                        // SAFETY, here and below: each slice has the size of what is read from it or written to it.
                        let [low, high] =
                            unsafe { strip[k][columns.clone()].as_ptr().cast::<[$vector; 2]>().read_unaligned() };
                        for (row, sums) in left.iter().zip(&mut sums) {
                            let pair = $splat(unsafe { row[2 * k..][..2].as_ptr().cast::<i32>().read_unaligned() });
                            *sums = [$add(sums[0], $multiply(pair, low)), $add(sums[1], $multiply(pair, high))];
                        }
                    }
                    for (row, sums) in products.iter_mut().zip(sums) {
                        unsafe { row[columns.clone()].as_mut_ptr().cast::<[$vector; 2]>().write_unaligned(sums) };
                    }
                }
                products
            }
        };
    }

    products_in!(avx2, "avx2", __m256i, 8, _mm256_set1_epi32, _mm256_madd_epi16, _mm256_add_epi32);
    products_in!(avx512, "avx512f,avx512bw", __m512i, 16, _mm512_set1_epi32, _mm512_madd_epi16, _mm512_add_epi32);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::relations::dense::random_rows;
    use crate::relations::modulus::Modulus;

    #[test]
    fn every_kernel_is_exact_up_to_the_largest_residues() {
        let largest = Modulus::below(PRIME_LIMIT, 0).p as i32 / 2 + 1;
        let mut kernels: Vec<Multiply> = vec![plain, fastest(Kernel::Auto)];
        #[cfg(target_arch = "x86_64")]
        kernels.extend(is_x86_feature_detected!("avx2").then_some(x86::avx2 as Multiply));
        let (mut a, mut b) = (random_rows(8, SIDE, largest as u64, 1), random_rows(SIDE, SIDE, largest as u64, 2));
        (a[0], a[5]) = (vec![largest; SIDE], vec![-largest; SIDE]);
        b.iter_mut().for_each(|row| row[77] = largest);
        let left: Vec<Residues> = a.iter().map(|row| std::array::from_fn(|j| row[j] as i16)).collect();
        for multiply in kernels {
            let mut sums = [[1.0; SIDE]; 8];
            Tile::from_fn(|i, j| b[i][j] as i16).add_products_by(multiply, &left, &mut sums);
            for (i, j) in (0..8).flat_map(|i| (0..SIDE).map(move |j| (i, j))) {
                assert_eq!(sums[i][j], 1.0 + (0..SIDE).map(|k| f64::from(a[i][k] * b[k][j])).sum::<f64>());
            }
        }
    }
}
