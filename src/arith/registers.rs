//! [`Floats`](super::residues::Floats) in the registers of x86-64, operation for operation and within the same limits.
//!
//! In a long unrolled product the compiler loses track of an array's lanes, and spends its time on shuffles.

use super::lanes::{Instructions, Kernel, ROUNDER, each};
use super::residues::Residues;
use std::arch::x86_64::*;
use std::mem::transmute;

macro_rules! residues_in {
    ($name:ident, $vector:ty, $lanes:literal, $features:literal, $add:ident, $sub:ident, $mul:ident,
     $mul_add:ident, $mul_sub:ident, $negated_mul_add:ident) => {
        /// Only `new` makes one, and only on a processor that has the instructions.
        #[derive(Clone, Copy)]
        pub struct $name<const SMALL: bool = false> {
            modulus: $vector,
            inverse: $vector,
        }

        impl<const SMALL: bool> $name<SMALL> {
            #[inline(always)]
            fn pack(lanes: [f64; $lanes]) -> $vector {
                // SAFETY: both types are so many floats, with any bits.
                unsafe { transmute(lanes) }
            }

            #[inline(always)]
            fn unpack(vector: $vector) -> [f64; $lanes] {
                // SAFETY: as in `pack`.
                unsafe { transmute(vector) }
            }

            /// a − m·round(a/m).
            #[inline(always)]
            fn remainder(&self, a: $vector) -> $vector {
                let rounder = self.constant(ROUNDER);
                // SAFETY, here and below: `self` shows that the processor has the instructions.
                unsafe { $negated_mul_add($sub($mul_add(a, self.inverse, rounder), rounder), self.modulus, a) }
            }
        }

        impl<const SMALL: bool> Residues for $name<SMALL> {
            type Value = $vector;
            const LANES: usize = $lanes;

            fn new(moduli: &[u64]) -> Self {
                assert!(Kernel::Auto.instructions() >= Instructions::$name);
                assert!(moduli.iter().all(|m| (8..1 << 50).contains(m)));
                let modulus: [f64; $lanes] = each!(i < $lanes => moduli[i.min(moduli.len() - 1)] as i64 as f64);
                $name { modulus: Self::pack(modulus), inverse: Self::pack(modulus.map(f64::recip)) }
            }

            #[inline(always)]
            fn run<T>(&self, work: impl FnOnce() -> T) -> T {
                #[target_feature(enable = $features)]
                fn enabled<T>(work: impl FnOnce() -> T) -> T {
                    work()
                }
                unsafe { enabled(work) }
            }

            #[inline(always)]
            fn constant(&self, value: f64) -> $vector {
                Self::pack([value; $lanes])
            }

            #[inline(always)]
            fn add(&self, a: $vector, b: $vector) -> $vector {
                unsafe { $add(a, b) }
            }

            #[inline(always)]
            fn sub(&self, a: $vector, b: $vector) -> $vector {
                unsafe { $sub(a, b) }
            }

            #[inline(always)]
            fn mul(&self, a: $vector, b: $vector) -> $vector {
                unsafe {
                    let high = $mul(a, b);
                    $add(self.remainder(high), $mul_sub(a, b, high))
                }
            }

            #[inline(always)]
            fn add_product(&self, sum: $vector, a: $vector, b: $vector) -> $vector {
                if SMALL { unsafe { $mul_add(a, b, sum) } } else { self.add(sum, self.mul(a, b)) }
            }

            #[inline(always)]
            fn reduce(&self, a: $vector) -> $vector {
                self.remainder(a)
            }

            #[inline(always)]
            fn select(exponents: &[u64], bit: u32, a: $vector, b: $vector) -> $vector {
                Self::pack(super::residues::Floats::<$lanes>::select(exponents, bit, Self::unpack(a), Self::unpack(b)))
            }

            #[inline(always)]
            fn lane(&self, value: &$vector, lane: usize) -> i128 {
                i128::from(Self::unpack(*value)[lane] as i64)
            }
        }
    };
}

#[rustfmt::skip]
residues_in!(Avx2, __m256d, 4, "avx2,fma,bmi2",
    _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd, _mm256_fmadd_pd, _mm256_fmsub_pd, _mm256_fnmadd_pd);
#[rustfmt::skip]
residues_in!(Avx512, __m512d, 8, "avx512f,avx512dq,avx512vl,avx2,fma,bmi2",
    _mm512_add_pd, _mm512_sub_pd, _mm512_mul_pd, _mm512_fmadd_pd, _mm512_fmsub_pd, _mm512_fnmadd_pd);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;
    use crate::arith::residues::Floats;

    /// Every operation once, on operands up to their limits.
    fn outcomes<R: Residues>(seed: u64) -> Vec<i128> {
        let mut random = Random::new(seed);
        let moduli: Vec<u64> = (0..R::LANES).map(|_| 8 + (random.below((1 << 50) - 8) >> (seed % 45))).collect();
        let r = R::new(&moduli);
        let [a, b] = [(); 2].map(|()| r.constant((random.word() as i64 >> 16) as f64));
        let (x, y) = (r.reduce(a), r.reduce(b));
        let values =
            r.run(|| [x, r.mul(a, y), r.sub(r.add(x, y), a), r.add_product(x, x, y), R::select(&moduli, 1, x, y)]);
        values.iter().flat_map(|value| (0..R::LANES).map(|lane| r.lane(value, lane))).collect()
    }

    /// A sum of whole products, which must not be reduced, for fewer moduli than there are lanes.
    fn check_whole_products<R: Residues>(seed: u64) {
        let mut random = Random::new(seed);
        let moduli: Vec<u64> = (0..=random.below(R::LANES as u64)).map(|_| 8 + random.below(1 << 26)).collect();
        let r = R::new(&moduli);
        let given = [(); 3].map(|()| random.word() as i64 >> 16);
        let [x, y, z] = given.map(|value| r.reduce(r.constant(value as f64)));
        let sum = r.run(|| r.add_product(r.add_product(z, x, y), y, z));
        for lane in 0..R::LANES {
            let [x, y, z, sum] = [x, y, z, sum].map(|value| r.lane(&value, lane));
            assert_eq!(sum, z + x * y + y * z);
            assert_eq!((x - i128::from(given[0])) % i128::from(moduli[lane.min(moduli.len() - 1)]), 0);
        }
    }

    fn check<R: Residues, Small: Residues, const L: usize>() {
        for seed in 0..3000 {
            assert_eq!(outcomes::<R>(seed), outcomes::<Floats<L>>(seed));
            assert_eq!(outcomes::<Small>(seed), outcomes::<Floats<L, true>>(seed));
            check_whole_products::<Small>(seed);
            check_whole_products::<Floats<L, true>>(seed);
        }
        assert!([7, 1 << 50].into_iter().all(|modulus| std::panic::catch_unwind(|| _ = R::new(&[modulus])).is_err()));
    }

    #[test]
    fn registers_hold_what_arrays_do() {
        if Kernel::Auto.instructions() >= Instructions::Avx2 {
            check::<Avx2, Avx2<true>, 4>();
        }
        if Kernel::Auto.instructions() >= Instructions::Avx512 {
            check::<Avx512, Avx512<true>, 8>();
        }
    }
}
