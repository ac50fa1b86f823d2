//! Where the primes that are longer than a line meet each of eight lines.
//!
//! The lines are the corners of a cube: their roots differ by the sums of three steps. So one pass over the primes
//! serves them all from registers, and leaves each line a bucket of hits. Nothing wraps, since primes are under 2^24.

use crate::arith::lanes::Kernel;

pub const CORNERS: usize = 8;
/// A hit is its place on the line, under the number of its prime in the run.
pub const PLACE_BITS: u32 = 15;
pub const LONGEST_RUN: usize = 1 << (32 - PLACE_BITS);

pub type Buckets = [Vec<u32>; CORNERS];

/// A run of primes, and how the roots of a cube's lines follow from those of the last cube's first.
pub struct Cube<'a> {
    pub length: u32,
    pub p: &'a [u32],
    /// The step to the first corner, and whether it is subtracted.
    pub entry: (&'a [u32], bool),
    pub edges: [&'a [u32]; 3],
}

impl Cube<'_> {
    /// Moves the roots to the first corner, and adds each corner's hits to its bucket.
    pub fn fill(&self, roots: &mut [u32], buckets: &mut Buckets, kernel: Kernel) {
        let count = roots.len();
        assert!(count <= LONGEST_RUN && self.length <= 1 << PLACE_BITS);
        assert!([self.p, self.entry.0].iter().chain(&self.edges).all(|operand| operand.len() == count));
        let done = self.fill_in_lanes(roots, buckets, kernel);
        self.fill_plainly(done, roots, buckets);
    }

    /// Returns the number of primes that it has done.
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    fn fill_in_lanes(&self, roots: &mut [u32], buckets: &mut Buckets, kernel: Kernel) -> usize {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the processor has the instructions, and `fill` has checked the lengths.
        match kernel.instructions() {
            crate::arith::lanes::Instructions::Avx512 => return unsafe { x86::avx512(self, roots, buckets) },
            crate::arith::lanes::Instructions::Avx2 => return unsafe { x86::avx2(self, roots, buckets) },
            crate::arith::lanes::Instructions::Baseline => {}
        }
        0
    }

    fn fill_plainly(&self, first: usize, roots: &mut [u32], buckets: &mut Buckets) {
        /// Primes whose hits are collected before they go to the buckets.
        const CHUNK: usize = 64;
        for from in (first..roots.len()).step_by(CHUNK) {
            let (mut hits, mut counts) = ([[0; CHUNK]; CORNERS], [0; CORNERS]);
            for (i, root) in roots.iter_mut().enumerate().skip(from).take(CHUNK) {
                let p = self.p[i];
                let add = |a: u32, b: u32| a.wrapping_add(b).min(a.wrapping_add(b).wrapping_sub(p));
                let step = if self.entry.1 { p.wrapping_sub(self.entry.0[i]) } else { self.entry.0[i] };
                *root = add(*root, step);
                for (corner, place) in corners(*root, self.edges.map(|edge| edge[i]), add).into_iter().enumerate() {
                    // A store for every root is cheaper than a branch for every hit.
                    hits[corner][counts[corner] % CHUNK] = (i as u32) << PLACE_BITS | place;
                    counts[corner] = counts[corner].wrapping_add(usize::from(place < self.length));
                }
            }
            (0..CORNERS).for_each(|corner| buckets[corner].extend_from_slice(&hits[corner][..counts[corner]]));
        }
    }
}

/// Bit k of a corner's number says whether it has edge k.
#[inline(always)]
fn corners<T: Copy>(first: T, [x, y, z]: [T; 3], add: impl Fn(T, T) -> T) -> [T; CORNERS] {
    let second = add(first, x);
    let (third, fourth) = (add(first, y), add(second, y));
    [first, second, third, fourth, add(first, z), add(second, z), add(third, z), add(fourth, z)]
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::{Buckets, CORNERS, Cube, PLACE_BITS, corners};
    use std::arch::x86_64::*;

    /// Primes for whose hits room is made at a time.
    const CHUNK: usize = 2048;

    macro_rules! fill_in {
        ($name:ident, $features:literal, $vector:ty, $lanes:literal, $list:ident, $splat:ident, $add:ident, $sub:ident,
         $min:ident) => {
            /// All operands must be as long as the roots.
            #[target_feature(enable = $features)]
            pub unsafe fn $name(cube: &Cube, roots: &mut [u32], buckets: &mut Buckets) -> usize {
                let (whole, length) = (roots.len() / $lanes * $lanes, $splat(cube.length as i32));
                // SAFETY, for every load: a vector from i on lies under `whole`, or is all of `numbers`.
                let load = |all: &[u32], i: usize| unsafe { all.as_ptr().add(i).cast::<$vector>().read_unaligned() };
                let numbers: [u32; $lanes] = std::array::from_fn(|lane| (lane as u32) << PLACE_BITS);
                let mut numbers = load(&numbers, 0);
                for first in (0..whole).step_by(CHUNK) {
                    buckets.iter_mut().for_each(|bucket| bucket.reserve(CHUNK));
                    let mut ends =
                        buckets.each_mut().map(|bucket| bucket.spare_capacity_mut().as_mut_ptr().cast::<u32>());
                    for i in (first..whole.min(first + CHUNK)).step_by($lanes) {
                        let (p, step) = (load(cube.p, i), load(cube.entry.0, i));
                        let add = |a: $vector, b: $vector| $min($add(a, b), $sub($add(a, b), p));
                        let root = add(load(roots, i), if cube.entry.1 { $sub(p, step) } else { step });
                        let edges = [load(cube.edges[0], i), load(cube.edges[1], i), load(cube.edges[2], i)];
                        let places = corners(root, edges, add);
                        // SAFETY: each vector adds at most its lanes to a bucket, so its store ends within the room made.
                        unsafe {
                            roots.as_mut_ptr().add(i).cast::<$vector>().write_unaligned(root);
                            for corner in 0..CORNERS {
                                let (hits, count) = $list(places[corner], numbers, length);
                                ends[corner].cast::<$vector>().write_unaligned(hits);
                                ends[corner] = ends[corner].add(count as usize);
                            }
                        }
                        numbers = $add(numbers, $splat($lanes << PLACE_BITS));
                    }
                    for (bucket, end) in buckets.iter_mut().zip(ends) {
                        // SAFETY: all before the end has been written.
                        unsafe { bucket.set_len(end.offset_from_unsigned(bucket.as_ptr())) };
                    }
                }
                whole
            }
        };
    }

    #[rustfmt::skip]
    fill_in!(avx2, "avx2,popcnt", __m256i, 8, list_of_8,
        _mm256_set1_epi32, _mm256_add_epi32, _mm256_sub_epi32, _mm256_min_epu32);
    #[rustfmt::skip]
    fill_in!(avx512, "avx512f,popcnt", __m512i, 16, list_of_16,
        _mm512_set1_epi32, _mm512_add_epi32, _mm512_sub_epi32, _mm512_min_epu32);

    /// The hits among some places, moved to the first lanes, and their count.
    #[inline]
    #[target_feature(enable = "avx512f,popcnt")]
    fn list_of_16(places: __m512i, numbers: __m512i, length: __m512i) -> (__m512i, u32) {
        let (mask, hits) = (_mm512_cmplt_epu32_mask(places, length), _mm512_or_si512(places, numbers));
        (_mm512_mask_compress_epi32(hits, mask, hits), mask.count_ones())
    }

    #[inline]
    #[target_feature(enable = "avx2,popcnt")]
    fn list_of_8(places: __m256i, numbers: __m256i, length: __m256i) -> (__m256i, u32) {
        let mask = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(length, places))) as u8;
        let lanes = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(SET_BITS[usize::from(mask)]));
        (_mm256_permutevar8x32_epi32(_mm256_or_si256(places, numbers), lanes), mask.count_ones())
    }

    /// For each mask, the positions of its set bits, one to a byte.
    static SET_BITS: [i64; 256] = {
        let (mut table, mut mask) = ([0; 256], 1);
        while mask < 256 {
            table[mask] = table[mask & (mask - 1)] << 8 | mask.trailing_zeros() as i64;
            mask += 1;
        }
        table
    };
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;

    #[test]
    fn every_kernel_lists_the_hits_of_each_corner() {
        let mut random = Random::new(49);
        for (count, length, least, subtract) in
            [(5, 100, 100, false), (4200, 300, 200, true), (777, 1 << 15, 1 << 15, false)]
        {
            let p: Vec<u32> = (0..count).map(|_| least + random.below(least.into()) as u32).collect();
            let [roots, entry, x, y, z] =
                [(); 5].map(|()| p.iter().map(|&p| random.below(p.into()) as u32).collect::<Vec<_>>());
            let cube = Cube { length, p: &p, entry: (&entry, subtract), edges: [&x, &y, &z] };
            let moved: Vec<u32> =
                (0..count).map(|i| (roots[i] + if subtract { p[i] - entry[i] } else { entry[i] }) % p[i]).collect();
            let wanted: Buckets = std::array::from_fn(|corner| {
                let place = |i: usize| {
                    (moved[i] + (0..3).map(|k| (corner as u32 >> k & 1) * cube.edges[k][i]).sum::<u32>()) % p[i]
                };
                (0..count).filter(|&i| place(i) < length).map(|i| (i as u32) << PLACE_BITS | place(i)).collect()
            });
            let check = |fill: &dyn Fn(&mut [u32], &mut Buckets)| {
                let (mut roots, mut buckets) = (roots.clone(), Buckets::default());
                fill(&mut roots, &mut buckets);
                assert!(roots == moved && buckets == wanted);
            };
            check(&|roots, buckets| cube.fill(roots, buckets, Kernel::Auto));
            check(&|roots, buckets| cube.fill(roots, buckets, Kernel::Portable));
            #[cfg(target_arch = "x86_64")]
            if is_x86_feature_detected!("avx2") {
                // SAFETY: the processor has the instructions, and the operands are equally long.
                check(&|roots, buckets| cube.fill_plainly(unsafe { x86::avx2(&cube, roots, buckets) }, roots, buckets));
            }
        }
    }
}
