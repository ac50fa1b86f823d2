//! Restoring a walker's floats from its exact matrix.
//!
//! Column i of the basis, its image at the i-th embedding, is an eigenvector of the action M of θ.
//! Applying ∏ (M − θⱼ)/(θᵢ − θⱼ) over j ≠ i keeps that column and removes whatever rounding has
//! mixed in from the others. See docs/proof.md, "Walkers".

use crate::arith::{Ball, Complex};
use crate::field::Field;
use crate::lattice::{Frame, ROUNDOFF};

/// A complex float.
type Pair = [f64; 2];

/// One factor (M − θⱼ)/(θᵢ − θⱼ).
struct Factor {
    root: Pair,
    inverse_gap: Pair,
    /// A bound for |1/(θᵢ − θⱼ)| times the most by which the later factors enlarge an error.
    gain: f64,
}

pub struct Spectrum {
    real: usize,
    /// A bound for every |θⱼ|.
    pub radius: f64,
    /// The factors for each place.
    projectors: Vec<Vec<Factor>>,
}

fn modulus(z: &Complex) -> f64 {
    z.re.magnitude().hypot(z.im.magnitude()) * (1.0 + 1e-9)
}

#[inline(always)]
fn times(a: Pair, b: Pair) -> Pair {
    [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
}

impl Spectrum {
    /// None if the conjugates of θ lie too close for floats to tell their differences.
    pub fn new(field: &Field) -> Option<Spectrum> {
        let real = field.places.real;
        let mut roots = field.places.embed(&field.generator.element, 150);
        let places = roots.len();
        roots.extend(roots[real..].iter().map(Complex::conjugate).collect::<Vec<_>>());
        let pair = |z: &Complex| [z.re.to_f64(), z.im.to_f64()];
        let distances: Vec<Vec<f64>> =
            roots.iter().map(|a| roots.iter().map(|b| modulus(&(a - b))).collect()).collect();
        let projector = |i: usize| {
            // Built from the last factor back. Near roots enlarge errors most, so they come first.
            let mut others: Vec<usize> = (0..roots.len()).filter(|&j| j != i).collect();
            others.sort_by(|&a, &b| distances[i][b].total_cmp(&distances[i][a]));
            let mut growth = vec![1.0; roots.len()];
            let mut factors = Vec::new();
            for j in others {
                let gap = &roots[i] - &roots[j];
                let inverse = Complex { re: &gap.re / &gap.norm(), im: -&(&gap.im / &gap.norm()) };
                let size = modulus(&inverse);
                let sharp = |x: &Ball| x.radius() < 1e-20 * size;
                if !(size < 1e100 && sharp(&inverse.re) && sharp(&inverse.im)) {
                    return None;
                }
                factors.push(Factor {
                    root: pair(&roots[j]),
                    inverse_gap: pair(&inverse),
                    gain: size * growth.iter().copied().fold(0.0, f64::max),
                });
                growth.iter_mut().zip(&distances[j]).for_each(|(g, distance)| *g *= distance * size);
            }
            factors.reverse();
            Some(factors)
        };
        let projectors = (0..places).map(projector).collect::<Option<_>>()?;
        Some(Spectrum { real, radius: roots.iter().map(modulus).fold(0.0, f64::max), projectors })
    }

    /// The projected basis, and a bound for the relative error that rounding put into it.
    #[inline(always)]
    pub fn project<const D: usize>(&self, frame: &Frame<D>, action: &[[i64; D]; D]) -> ([[f64; D]; D], f64) {
        let d = frame.dimension();
        let action = action.map(|row| row.map(|entry| entry as f64));
        // Rounding in a factor moves wₖ by at most γ·|1/(θᵢ − θⱼ)|·(Σ|Mₖₘ||wₘ| + |θⱼ||wₖ|), and
        // the reach zₖ turns that into a relative error.
        let mut exposure = [0.0; D];
        for m in 0..d {
            exposure[m] = (0..d).fold(self.radius * frame.reach[m], |sum, k| sum + frame.reach[k] * action[k][m].abs());
        }
        let (mut rows, mut error) = (frame.rows, 0.0);
        for (place, factors) in self.projectors.iter().enumerate() {
            let complex = place >= self.real;
            let column = if complex { 2 * place - self.real } else { place };
            let mut w = [[0.0; 2]; D];
            (0..d).for_each(|k| w[k] = [rows[k][column], if complex { rows[k][column + 1] } else { 0.0 }]);
            for factor in factors {
                error += factor.gain * (0..d).map(|m| exposure[m] * (w[m][0].abs() + w[m][1].abs())).sum::<f64>();
                let old = w;
                for k in 0..d {
                    let shift = times(factor.root, old[k]);
                    let image = (0..d).fold([-shift[0], -shift[1]], |z, m| {
                        [z[0] + action[k][m] * old[m][0], z[1] + action[k][m] * old[m][1]]
                    });
                    w[k] = times(image, factor.inverse_gap);
                }
            }
            for k in 0..d {
                rows[k][column] = w[k][0];
                if complex {
                    rows[k][column + 1] = w[k][1];
                }
            }
        }
        (rows, 2.0 * (d + 12) as f64 * ROUNDOFF * error)
    }
}
