//! LLL and enumeration with error bounds. Nothing here knows about number fields.
//!
//! Reduction is untrusted: it only ever applies integer row operations, so at worst it leaves a
//! poor basis. A [`Frame`] then certifies whatever basis it is given, or refuses it, and then balls take over.

mod certified;
mod frame;
mod lll;
mod nearest;
mod reduce;
mod triangle;
mod wide;
mod zigzag;

pub use certified::{Approximation, integers};
pub use frame::{ERROR_BUDGET, Frame, ROUNDOFF, TOLERANCE};
pub use lll::{RowOperations, Transformation, lll};
pub use nearest::NearestPlane;
pub use reduce::{reduce, reduce_reproducibly};
pub use triangle::Triangle;

/// The largest dimension of a frame, and so the largest degree of a field.
pub const MAX_DIMENSION: usize = 128;
/// The largest dimension for which `with_dimension` has an array size.
pub const KERNEL_DIMENSION: usize = 64;

/// The true dimension in arrays of size `D`: sizes up to 8 are exact, so that loops unroll, and
/// larger ones are capacities, padded with zeros.
#[inline(always)]
pub const fn dimension<const D: usize>(actual: usize) -> usize {
    if D <= 8 { D } else { actual }
}

/// Evaluates an expression with a constant set to the array size for a dimension up to `KERNEL_DIMENSION`.
macro_rules! with_dimension {
    ($dimension:expr, $size:ident => $body:expr) => {
        $crate::lattice::with_dimension!($dimension, $size => $body;
            0..=2 => 2, 3 => 3, 4 => 4, 5 => 5, 6 => 6, 7 => 7, 8 => 8, 9..=16 => 16, _ => 64)
    };
    ($dimension:expr, $size:ident => $body:expr; $($pattern:pat => $value:literal),*) => {
        match $dimension {
            $($pattern => {
                const $size: usize = $value;
                $body
            })*
        }
    };
}
pub(crate) use with_dimension;

#[inline(always)]
pub fn dot<const C: usize>(a: &[f64; C], b: &[f64; C]) -> f64 {
    (1..C).fold(a[0] * b[0], |sum, i| sum + a[i] * b[i])
}

/// Σ xₖ · rowₖ over the first `count` rows.
#[inline(always)]
pub fn combination<const D: usize>(count: usize, x: &[i64; D], rows: &[[f64; D]; D]) -> [f64; D] {
    let mut sum = [0.0; D];
    for k in 0..count {
        let factor = x[k] as f64;
        (0..D).for_each(|i| sum[i] += factor * rows[k][i]);
    }
    sum
}

/// An upper bound for Hermite's constant: a lattice of covolume 1 has a vector of at most this
/// squared length. Exact to dimension 8 (Blichfeldt); 1 + d/4 follows from Minkowski's theorem.
pub fn hermite_constant(d: usize) -> f64 {
    const POWERS: [f64; 8] = [1.0, 4.0 / 3.0, 2.0, 4.0, 8.0, 64.0 / 3.0, 64.0, 256.0];
    POWERS.get(d - 1).map_or(1.0 + d as f64 / 4.0, |power| power.powf(1.0 / d as f64) * (1.0 + 1e-9))
}

#[cfg(test)]
mod tests {
    use super::hermite_constant;

    /// The root lattices to E₈ attain the constant. Beyond are Λ₉, K₁₂, Barnes–Wall and Leech.
    #[test]
    fn no_known_lattice_passes_hermites_constant() {
        for (d, determinant) in (1..).zip([2.0, 3.0, 4.0, 4.0, 4.0, 3.0, 2.0, 1.0f64]) {
            let attained = 2.0 / determinant.powf(1.0 / d as f64);
            assert!((1e-10..1e-8).contains(&(hermite_constant(d) / attained - 1.0)));
        }
        for (d, attained) in [(9, 2.0), (12, 2.31), (16, 2.83), (24, 4.0)] {
            assert!(hermite_constant(d) > attained && hermite_constant(d) == (d + 4) as f64 / 4.0);
        }
    }
}
