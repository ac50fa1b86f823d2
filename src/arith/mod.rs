//! Safe wrappers over FLINT, and word-sized arithmetic. Every call into FLINT is in this folder.
//!
//! FLINT aborts on a bad argument, so each wrapper asserts the preconditions first. Outputs are
//! fresh values unless FLINT's manual allows aliasing for the type, as it does for `fmpz` and `arb`.

mod algebraic;
#[cfg(test)]
pub mod analytic;
mod ball;
mod cgroup;
mod complex;
mod compress;
mod factor;
mod hermite;
mod int;
pub mod lanes;
mod matrix;
pub mod memory;
pub mod modular;
mod modular_matrix;
mod montgomery;
mod poly;
mod random;
#[cfg(target_arch = "x86_64")]
pub mod registers;
pub mod residues;
mod roots;
pub mod wheel;
mod wide_modular;
pub mod word;

pub use algebraic::Algebraic;
pub use ball::{Ball, Balls};
pub use complex::Complex;
pub use factor::{factor, smooth_factors};
pub use hermite::{Hermite, congruence_lattice, scaled_inverse};
pub use int::Int;
pub use matrix::Matrix;
pub use modular_matrix::ModularMatrix;
pub use montgomery::Montgomery;
pub use poly::{Poly, RatPoly};
pub use random::Random;

use std::ffi::{CStr, c_char};

/// Copies and frees a string that FLINT allocated.
///
/// # Safety
/// `text` must be a NUL-terminated string from `flint_malloc`, not used afterwards.
unsafe fn take_string(text: *mut c_char) -> String {
    // SAFETY: the caller's contract.
    unsafe {
        let copy = CStr::from_ptr(text).to_string_lossy().into_owned();
        flint3_sys::flint_free(text.cast());
        copy
    }
}

/// Frees the caches that FLINT keeps for this thread. Call it last on a thread that ends.
pub fn release_thread_caches() {
    // SAFETY: live values stay valid; FLINT frees a block of integers once all have been returned.
    unsafe { flint3_sys::flint_cleanup() }
}
