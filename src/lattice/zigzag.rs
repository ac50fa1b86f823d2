//! The order in which an enumeration tries the values of a coordinate: by their distance from its centre.

use crate::arith::lanes::nearest;

/// The integer nearest to the centre, and the step to the second nearest.
#[inline(always)]
pub fn start(centre: f64) -> (f64, f64) {
    let x = nearest(centre);
    (x, 1f64.copysign(centre - x))
}

/// Moves the coordinate of this level to its next value. Levels from `top` up have only zeros above them, so there
/// it runs through 0, 1, 2, …, which leaves one of each pair of opposite vectors.
#[inline(always)]
pub fn advance(x: &mut f64, step: &mut f64, level: usize, top: &mut usize) {
    if level >= *top {
        *top = level;
        *x += 1.0;
    } else {
        *x += *step;
        *step = -*step - 1f64.copysign(*step);
    }
}
