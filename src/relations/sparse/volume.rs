//! An upper bound for |det A| that is good to a few bits, from a Cholesky factor in floats.
//!
//! G = AᵀA is exact. Its diagonal is multiplied by 1 + c, and the result factored as LLᵀ. In an entry's sum no term
//! meets more than m roundings, so entry (i, j) of LLᵀ is off by at most 1.01·m·u·(|Gᵢⱼ| + ‖Lᵢ‖·‖Lⱼ‖), to first order in c.
//! That is under 2.1·m·u·√(Gᵢᵢ·Gⱼⱼ), so by Cauchy's inequality the errors are outweighed by c·diag G for c = 3·n·m·u.
//! Then LLᵀ − G is positive semidefinite, and |det A| ≤ ∏ Lᵢᵢ. Since Gᵢᵢ ≥ 1, the margin in c covers any underflow.
//!
//! The columns of L are found a block at a time. A finished row is used once and dropped, so at most n²/4 entries are
//! held. Each block of rows belongs to one rank.

use super::matrix::Rows;
use crate::arith::Ball;
use crate::arith::lanes::{Aligned, each, vectorised};
use crate::control::Control;
use crate::lattice::ROUNDOFF;
use crate::{Error, Result};
use rayon::prelude::*;

/// The rows and columns of a block.
const BLOCK: usize = 128;
/// Rows that go side by side, and columns that meet them together.
const LANES: usize = 16;
const ABREAST: usize = 4;
/// Columns of G that are summed side by side.
const GROUP: usize = 8;
/// Strips in one job. They share what they read from memory.
const JOB_STRIPS: usize = 4;

/// A block of columns in `LANES` rows.
type Panel = Vec<Aligned<LANES>>;
/// `GROUP` columns of G, from the first row of their block down.
type Columns = Vec<Aligned<GROUP>>;

/// `LANES` rows of L, as far as they are known.
struct Strip {
    first: usize,
    panels: Vec<Panel>,
}

/// G, with its diagonal raised. It is filled up with the identity to whole blocks.
struct Gram<'a> {
    rows: &'a Rows,
    columns: &'a Rows,
    shift: f64,
}

/// A b with |det A| ≤ 2ᵇ, where A is the first rows. It must have no column of zeros.
pub fn determinant_bits(rows: &Rows, columns: &Rows, progress: &dyn Fn(f64), control: &Control) -> Result<u64> {
    let bound = determinant_bound(rows, columns, progress, control)?;
    if !bound.is_finite() {
        return Err(Error::internal("a Cholesky factor broke down"));
    }
    // The margin covers the rounding of a number under 2^30.
    let logarithm = (&bound.log() / &Ball::from_f64(2.0, 128).log()).to_f64();
    Ok((logarithm + 1e-3).ceil().max(0.0) as u64)
}

pub fn determinant_bound(rows: &Rows, columns: &Rows, progress: &dyn Fn(f64), control: &Control) -> Result<Ball> {
    let blocks = rows.width.div_ceil(BLOCK);
    // A term is summed within its block, and the blocks in turn. The rest is its product, the shift and the last step.
    let roundings = 2 * BLOCK + blocks + 6;
    let gram = Gram { rows, columns, shift: 3.0 * (rows.width * roundings) as f64 * ROUNDOFF };
    let owner = |block: usize| block % control.ranks();
    let own = (0..blocks * BLOCK).step_by(LANES).filter(|first| owner(first / BLOCK) == control.rank());
    let mut strips: Vec<Strip> = own.map(|first| Strip { first, panels: Vec::new() }).collect();
    let mut bound = Ball::from_f64(1.0, 128);
    for block in 0..blocks {
        let gram = control.gather_status(gram.block(block, control))?;
        let mut finished = Vec::new();
        if owner(block) == control.rank() {
            finished = strips.drain(..BLOCK / LANES).collect();
            finish(&mut finished, &gram, control);
        }
        let finished = broadcast(finished, block, control)?;
        for j in 0..BLOCK {
            bound = &bound * &Ball::from_f64(entry(&finished, block, j, j), 128);
        }
        let extend = |strips: &mut [Strip]| {
            let panels = vectorised!(control.kernel, complements(strips, &finished, block, &gram));
            for (strip, mut panel) in strips.iter_mut().zip(panels) {
                vectorised!(control.kernel, divide(&mut panel, &finished, block));
                strip.panels.push(panel);
            }
        };
        if control.threads == 1 {
            strips.chunks_mut(JOB_STRIPS).for_each(extend);
        } else {
            strips.par_chunks_mut(JOB_STRIPS).for_each(extend);
        }
        let x = (block + 1) as f64 / blocks as f64;
        progress(x * x * (3.0 - 2.0 * x));
    }
    Ok(bound)
}

/// Entry (i, j) of a block, in its rows.
#[inline(always)]
fn entry(rows: &[Strip], block: usize, i: usize, j: usize) -> f64 {
    rows[i / LANES].panels[block][j].0[i % LANES]
}

/// Gives every rank the finished rows that one of them holds.
fn broadcast(rows: Vec<Strip>, block: usize, control: &Control) -> Result<Vec<Strip>> {
    if control.ranks() == 1 {
        return Ok(rows);
    }
    let own =
        rows.into_iter().map(|strip| strip.panels.iter().flatten().flat_map(|column| column.0).collect()).collect();
    let mut strips = Vec::new();
    for (first, entries) in (block * BLOCK..).step_by(LANES).zip(control.gather_arrays(Ok(own))?.into_iter().flatten())
    {
        let panel = |columns: &[[f64; LANES]]| columns.iter().copied().map(Aligned).collect();
        strips.push(Strip { first, panels: entries.as_chunks().0.chunks(BLOCK).map(panel).collect() });
    }
    Ok(strips)
}

/// Adds the diagonal block to its rows. A pivot that is not positive leaves entries that are not finite.
fn finish(rows: &mut [Strip], gram: &[Columns], control: &Control) {
    let block = rows[0].panels.len();
    let of_strip = |strips: &[Strip]| vectorised!(control.kernel, complements(strips, rows, block, gram));
    let mut panels: Vec<Panel> =
        if control.threads == 1 { of_strip(rows) } else { rows.par_chunks(1).flat_map_iter(of_strip).collect() };
    for j in 0..BLOCK {
        let row: Vec<f64> = panels[j / LANES].iter().map(|column| column.0[j % LANES]).collect();
        let pivot = row[..j].iter().fold(row[j], |rest, x| rest - x * x).sqrt();
        for panel in &mut panels[j / LANES..] {
            substitute(panel, j, |k| row[k], pivot);
        }
        panels[j / LANES][j].0[j % LANES] = if pivot > 0.0 { pivot } else { f64::NAN };
    }
    rows.iter_mut().zip(panels).for_each(|(strip, panel)| strip.panels.push(panel));
}

/// Turns the complement of a panel into its part of L.
#[inline(always)]
fn divide(panel: &mut Panel, finished: &[Strip], block: usize) {
    for j in 0..BLOCK {
        let row = &finished[j / LANES].panels[block];
        substitute(panel, j, |k| row[k].0[j % LANES], row[j].0[j % LANES]);
    }
}

/// Finds column j from the earlier ones, and row j of the diagonal block.
#[inline(always)]
fn substitute(panel: &mut Panel, j: usize, row: impl Fn(usize) -> f64, pivot: f64) {
    let mut rest = panel[j].0;
    for (k, column) in panel[..j].iter().enumerate() {
        let factor = row(k);
        rest = each!(i < LANES => rest[i] - factor * column.0[i]);
    }
    panel[j].0 = each!(i < LANES => rest[i] / pivot);
}

/// A block of columns of G in some strips, less their products with the block's own rows over the earlier columns.
#[inline(always)]
fn complements(strips: &[Strip], rows: &[Strip], block: usize, gram: &[Columns]) -> Vec<Panel> {
    let of_gram = |strip: &Strip| {
        let first = strip.first - block * BLOCK;
        (0..BLOCK).map(|j| Aligned(each!(i < LANES => gram[j / GROUP][first + i].0[j % GROUP]))).collect()
    };
    let mut panels: Vec<Panel> = strips.iter().map(of_gram).collect();
    for earlier in 0..block {
        for (strip, panel) in strips.iter().zip(&mut panels) {
            for (row, columns) in rows.iter().zip(panel.chunks_mut(LANES)) {
                for (group, columns) in columns.chunks_mut(ABREAST).enumerate() {
                    let sums = products(&strip.panels[earlier], &row.panels[earlier], group);
                    for (column, sum) in columns.iter_mut().zip(sums) {
                        column.0 = each!(i < LANES => column.0[i] - sum[i]);
                    }
                }
            }
        }
    }
    panels
}

/// The inner products of the rows of one panel with a group of the rows of another.
#[inline(always)]
fn products(panel: &Panel, other: &Panel, group: usize) -> [[f64; LANES]; ABREAST] {
    let [mut first, mut second, mut third, mut fourth] = [[0.0; LANES]; ABREAST];
    for (Aligned(column), Aligned(others)) in panel.iter().zip(other) {
        let [a, b, c, d] = others.as_chunks::<ABREAST>().0[group];
        for i in 0..LANES {
            first[i] += a * column[i];
            second[i] += b * column[i];
            third[i] += c * column[i];
            fourth[i] += d * column[i];
        }
    }
    [first, second, third, fourth]
}

impl Gram<'_> {
    fn block(&self, block: usize, control: &Control) -> Result<Vec<Columns>> {
        let firsts: Vec<usize> = (block * BLOCK..).step_by(GROUP).take(BLOCK / GROUP).collect();
        control.map(&firsts, |&first| Ok(vectorised!(control.kernel, self.group(first, block * BLOCK))))
    }

    /// The columns from `first` on, in the rows from `top` down.
    #[inline(always)]
    fn group(&self, first: usize, top: usize) -> Columns {
        let n = self.rows.width;
        let mut of_a = vec![[0.0; GROUP]; self.columns.width];
        for (lane, column) in self.columns.rows.iter().skip(first).take(GROUP).enumerate() {
            column.iter().for_each(|&(i, entry)| of_a[i as usize][lane] = entry.into());
        }
        let mut sums: Columns = vec![Aligned::ZERO; n.next_multiple_of(BLOCK) - top];
        for (row, factors) in self.rows.split().0.iter().zip(of_a).filter(|(_, factors)| *factors != [0.0; GROUP]) {
            for &(k, entry) in row.iter().rev() {
                let Some(below_top) = (k as usize).checked_sub(top) else { break };
                let sum = &mut sums[below_top].0;
                *sum = each!(lane < GROUP => sum[lane] + f64::from(entry) * factors[lane]);
            }
        }
        for (lane, j) in (first..first + GROUP).enumerate() {
            let diagonal = &mut sums[j - top].0[lane];
            *diagonal = if j < n { *diagonal * (1.0 + self.shift) } else { 1.0 };
        }
        sums
    }
}
