//! Which vectors a baby step must store: all that are nearly shortest somewhere in its tile.
//!
//! A tile is c + Σ tⱼ·edgeⱼ with |tⱼ| ≤ 1/2. Write sᵢ(ν) for the part of q_c(ν) at place i, so that
//! q_(c+δ)(ν) = Σ e^(−2δᵢ)·sᵢ(ν). See docs/proof.md, "Tiles".

use super::Point;
use crate::field::Field;
use crate::lattice::{Frame, TOLERANCE, dot, hermite_constant};
use crate::{Error, Result};

/// The largest |δᵢ| that a tile may have.
const LARGEST_RADIUS: f64 = 2.0;
/// How many basis vectors a candidate is compared with.
const RIVALS: usize = 3;

/// A compromise: larger tiles are fewer, but each enumerates more. Any radius up to the largest is sound.
pub fn tile_radius(field: &Field) -> f64 {
    if field.degree() <= 4 { 0.7 } else { (0.75 * field.rank() as f64 / field.degree() as f64).min(0.55) }
}

pub struct Tile<const D: usize> {
    real: usize,
    /// Bounds for e^(−2δᵢ) at each coordinate.
    low: [f64; D],
    high: [f64; D],
    low_root: [f64; D],
    /// The largest of `high`.
    swing: f64,
    edges: Vec<[f64; D]>,
    /// Covers the giant steps' own slack and every rounding error, enlarged by the weights.
    slack: f64,
    /// A bound for min q_x at every x.
    hermite: f64,
}

impl<const D: usize> Tile<D> {
    pub fn new(field: &Field, edges: &[Point]) -> Result<Self> {
        let d = field.degree();
        let by_coordinate = |value: &dyn Fn(usize) -> f64| {
            std::array::from_fn(|i| if i < d { value(field.places.of_coordinate(i)) } else { 0.0 })
        };
        let width = |place: usize| edges.iter().map(|edge| edge[place].magnitude()).sum::<f64>();
        let high: [f64; D] = by_coordinate(&|place| width(place).exp());
        let swing = high.iter().copied().fold(0.0, f64::max);
        if swing > (2.0 * LARGEST_RADIUS).exp() || edges.iter().flatten().any(|x| x.radius() > 1e-12) {
            return Err(Error::internal("a tile is too large or too rough for its error bound"));
        }
        Ok(Tile {
            real: field.places.real,
            low: by_coordinate(&|place| (-width(place)).exp()),
            low_root: by_coordinate(&|place| (-0.5 * width(place)).exp()),
            high,
            swing,
            edges: edges.iter().map(|edge| by_coordinate(&|place| edge[place].to_f64())).collect(),
            slack: 1.0 + 8.0 * TOLERANCE * (1.0 + swing * swing),
            hermite: hermite_constant(d) * (field.discriminant.ln() / d as f64).exp(),
        })
    }

    /// sᵢ at the first coordinate of each place, and 0 at the second.
    #[inline(always)]
    fn parts(&self, d: usize, vector: &[f64; D]) -> [f64; D] {
        let mut parts = vector.map(|x| x * x);
        for i in (self.real..d - 1).step_by(2) {
            (parts[i], parts[i + 1]) = (parts[i] + parts[i + 1], 0.0);
        }
        parts
    }

    /// Visits, up to sign, every ν with q_x(ν) ≤ (1 + 3·TOLERANCE)·min q_x for some x in the tile
    /// around the frame's point. Returns false if the frame cannot be enumerated.
    #[inline(always)]
    #[must_use]
    pub fn select(&self, frame: &Frame<D>, mut visit: impl FnMut(&[i64; D])) -> bool {
        let d = frame.dimension();
        let mut rivals = [[0.0; D]; RIVALS];
        let mut ceiling = self.hermite;
        for (rival, row) in rivals.iter_mut().zip(&frame.rows[..d]) {
            let parts = self.parts(d, row);
            ceiling = ceiling.min(dot(&parts, &self.high));
            *rival = parts.map(|s| s * self.slack);
        }
        // A wanted ν has q_x(ν) ≤ ceiling at its x, so Σ lowᵢ·sᵢ ≤ ceiling and q_c ≤ swing·ceiling.
        // The first ellipsoid is the smaller, and from degree 5 on that is worth a second frame.
        let ceiling = ceiling * self.slack;
        let weighted = |row: [f64; D]| std::array::from_fn(|i| row[i] * self.low_root[i]);
        let narrow = if d >= 5 { Frame::new(d, frame.rows.map(weighted)) } else { None };
        let (ellipsoid, bound) = match &narrow {
            Some(narrow) => (narrow, ceiling),
            None => (frame, ceiling * self.swing),
        };
        ellipsoid.enumerate(bound, |x, _| {
            let parts = self.parts(d, &frame.vector(x));
            // A rival that is shorter for all weights within the bounds is shorter all over the tile.
            let beaten_by = |rival: &[f64; D]| {
                let least = |i: usize| {
                    let excess = parts[i] - rival[i];
                    excess * if excess > 0.0 { self.low[i] } else { self.high[i] }
                };
                (0..d).map(least).sum::<f64>() > 0.0
            };
            // q_x(ν) is convex in x, so it lies above its tangent plane at the centre.
            let tangent =
                parts.iter().sum::<f64>() - self.edges.iter().map(|edge| dot(edge, &parts).abs()).sum::<f64>();
            if tangent <= ceiling && !rivals[..RIVALS.min(d)].iter().any(beaten_by) {
                visit(x);
            }
            bound
        })
    }
}
