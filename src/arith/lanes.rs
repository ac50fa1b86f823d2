//! Work in lanes, and the choice of vector instructions.
//!
//! A vector kernel is ordinary Rust on arrays, compiled once for each instruction set. It uses only
//! correctly rounded operations, so all versions give the same bits.

/// The instructions that a kernel may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// Machine words and floats, with the widest vector instructions that the processor has.
    #[default]
    Auto,
    /// The same code, without vector instructions beyond the platform's baseline.
    Portable,
    /// Exact ideals for every step and one prime at a time. Slow; for cross-checks.
    Plain,
}

/// Each set includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub(crate) enum Instructions {
    Baseline,
    Avx2,
    Avx512,
}

impl Kernel {
    /// The widest that this kernel may use on this processor.
    #[inline(always)]
    pub(crate) fn instructions(self) -> Instructions {
        static WIDEST: std::sync::LazyLock<Instructions> = std::sync::LazyLock::new(|| {
            #[cfg(target_arch = "x86_64")]
            {
                use std::arch::is_x86_feature_detected as has;
                if has!("avx2") && has!("fma") && has!("bmi2") {
                    let is_wide = has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl");
                    return if is_wide { Instructions::Avx512 } else { Instructions::Avx2 };
                }
            }
            Instructions::Baseline
        });
        if self == Kernel::Auto { *WIDEST } else { Instructions::Baseline }
    }

    /// Compiles a closure for each instruction set, and runs the best version. The closure, and all in
    /// it that should be vectorised, must be marked `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[inline(never)]
        fn portable<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx2,fma,bmi2")]
            fn avx512<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            #[target_feature(enable = "avx2,fma,bmi2")]
            fn avx2<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: the processor has every feature that the chosen function enables.
            match self.instructions() {
                Instructions::Avx512 => return unsafe { avx512(work) },
                Instructions::Avx2 => return unsafe { avx2(work) },
                Instructions::Baseline => {}
            }
        }
        portable(work)
    }
}

/// `kernel.run` on an expression.
macro_rules! vectorised {
    ($kernel:expr, $body:expr) => {
        $kernel.run(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorised;

/// Builds an array by a plain loop, which the compiler turns into vector instructions.
macro_rules! each {
    ($i:ident < $count:expr => $value:expr) => {{
        let mut out = [Default::default(); $count];
        for ($i, slot) in out.iter_mut().enumerate() {
            *slot = $value;
        }
        out
    }};
}
pub(crate) use each;

/// A loop to at most 8, written out. Left rolled, it may be vectorised across its turns instead of across the lanes.
macro_rules! unrolled {
    ($i:ident < $count:expr => $body:block) => {
        assert!($count <= 8);
        unrolled!($i, $count, $body, 0 1 2 3 4 5 6 7)
    };
    ($i:ident, $count:expr, $body:block, $($value:literal)*) => {
        $(if let Some($i) = Some($value).filter(|&turn: &usize| turn < $count) $body)*
    };
}
pub(crate) use unrolled;

/// Lanes that start at a line of the cache, so that no load of them straddles two.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Aligned<const LANES: usize>(pub [f64; LANES]);

impl<const LANES: usize> Aligned<LANES> {
    pub const ZERO: Self = Aligned([0.0; LANES]);
}

/// Adding and subtracting this rounds a float under 2^51 to an integer.
pub const ROUNDER: f64 = (3u64 << 51) as f64;

/// The integer nearest to a float under 2^51 in size; some nearby integer for a larger one.
#[inline(always)]
pub fn nearest(value: f64) -> f64 {
    (value + ROUNDER) - ROUNDER
}

/// An inner product, summed in eight lanes.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        sums = each!(i < 8 => sums[i] + a[i] * b[i]);
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    rest + ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}
