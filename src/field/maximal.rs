//! The maximal order, by Zassenhaus's Round 2.
//!
//! An order is maximal at p if and only if it is the ring of multipliers of its radical at p
//! (Pohst and Zassenhaus). Only a prime whose square divides the discriminant can fail that.

use super::{Ideal, Order};
use crate::Result;
use crate::arith::{Int, Matrix, Poly};
use crate::control::Control;

/// An order with its place in Q(x).
pub struct Embedded {
    pub order: Order,
    /// Row k holds the powers of x in the k-th basis element, over a common denominator.
    pub basis: (Matrix, Int),
    pub discriminant: Int,
}

pub fn maximal_order(f: &Poly, hints: &[Int], control: &Control) -> Result<Embedded> {
    let mut current = dedekind_order(f);
    // Numbers that often share factors with the discriminant, as in xᵈ − a, and cost only a gcd.
    let hints: Vec<Int> = hints.iter().chain(f.coefficients()).filter(|hint| !hint.is_zero()).cloned().collect();
    for (p, _) in control.factor(&current.discriminant, hints)? {
        let square = &p * &p;
        while current.discriminant.checked_div(&square).is_some() {
            control.check()?;
            let radical = Ideal::radical(&current.order, &p);
            let multiple = Ideal { basis: radical.basis.map(|c| c * &p) };
            // p times the ring of multipliers.
            let ring = multiple.colon(&radical, &current.order);
            let index = p.pow(f.degree() as u64).div_exact(&ring.norm());
            if index.is_one() {
                break;
            }
            current = Embedded {
                order: current.order.in_basis(&ring.basis, &p),
                basis: (&ring.basis * &current.basis.0).lowest_terms(&current.basis.1 * &p),
                discriminant: current.discriminant.div_exact(&(&index * &index)),
            };
        }
    }
    Ok(current)
}

/// The order with basis 1 and ζₖ = a_d·xᵏ + … + a_(d−k+1)·x. It has the discriminant of f, whether
/// or not f is monic.
fn dedekind_order(f: &Poly) -> Embedded {
    let (d, a) = (f.degree(), f.coefficients());
    let basis = Matrix::from_fn(d, d, |k, j| match (k, j) {
        (0, 0) => Int::ONE,
        _ if j == 0 || j > k => Int::ZERO,
        _ => a[d - k + j].clone(),
    });
    // Nakagawa's formula: with bₖ = a_(d−k) and ζ_d = −a₀, for 1 ≤ i ≤ j < d,
    // ζᵢζⱼ = Σ_(j < k ≤ min(i+j, d)) b_(i+j−k)·ζₖ − Σ_(max(i+j−d, 1) ≤ k ≤ i) b_(i+j−k)·ζₖ.
    let product = |i: usize, j: usize| {
        let (i, j) = (i.min(j), i.max(j));
        let mut row = vec![Int::ZERO; d + 1];
        if i == 0 {
            row[j] = Int::ONE;
        } else {
            (j + 1..=d.min(i + j)).for_each(|k| row[k] += &a[d + k - i - j]);
            ((i + j).saturating_sub(d).max(1)..=i).for_each(|k| row[k] -= &a[d + k - i - j]);
        }
        let top = row.pop().unwrap_or_default();
        row[0].sub_mul(&top, &a[0]);
        row
    };
    let table = (0..d).map(|i| Matrix::from_rows((0..d).map(|j| product(i, j)))).collect();
    Embedded { order: Order::new(table), basis: (basis, Int::ONE), discriminant: f.discriminant() }
}
