//! The array of a self-initialising sieve, whose many lines have one length and fit the first cache.
//!
//! The primes shorter than a line have roots of 16 bits. The others come from buckets, eight lines at a time.
//! Nothing wraps: a place on the line and a short prime are each at most 2^15.

use super::Ground;
use super::buckets::{Buckets, CORNERS, Cube, LONGEST_RUN, PLACE_BITS};
use super::cells::{Divisors, MARK, each_passing, matches, survivors};
use crate::arith::lanes::Kernel;
use std::ops::Range;

pub const LONGEST_BLOCK: usize = 1 << PLACE_BITS;
/// The cells that share a threshold. A line is a whole number of them.
pub const PIECE: usize = 256;
/// Primes that go through the line side by side.
const ABREAST: usize = 4;
/// Primes tested by one mask.
const LANES: usize = 32;

/// Any 16 bits are an index, so none is checked. The few cells past the line take the misses, which avoids a branch.
#[repr(align(64))]
struct Array([u8; 1 << 16]);

/// Primes that add the same logarithm. Short ones all hit `count` times, or once more.
struct Run {
    primes: Range<usize>,
    log: u8,
    count: usize,
}

pub struct Block<'a> {
    kernel: Kernel,
    length: usize,
    cells: Box<Array>,
    /// The short primes, padded to whole masks: p, the test of `Tables`, the roots and the family's steps.
    p: Vec<u16>,
    inverse: Vec<u16>,
    limit: Vec<u16>,
    roots: Vec<u16>,
    short_steps: Vec<Vec<u16>>,
    /// The first prime that is sieved, and the first long one.
    first: usize,
    long: usize,
    short_runs: Vec<Run>,
    long_runs: Vec<Run>,
    /// For all primes: p, the family's steps, and the roots of the cube's first corner.
    all_p: &'a [u32],
    steps: &'a [Vec<u32>],
    cube_roots: Vec<u32>,
    buckets: Buckets,
    /// Where each long run ends in each bucket.
    ends: Vec<[usize; CORNERS]>,
    corner: usize,
}

impl<'a> Block<'a> {
    /// For a family with these steps, starting from the first corner of its first cube.
    pub fn new(ground: Ground<'a>, length: usize, steps: &'a [Vec<u32>], roots: Vec<u32>, kernel: Kernel) -> Block<'a> {
        assert!(length <= LONGEST_BLOCK && length.is_multiple_of(PIECE));
        let tables = ground.tables;
        let long = tables.p.partition_point(|&p| (p as usize) < length);
        let short = |values: &[u32], padding: u16| {
            let mut short: Vec<u16> = values[..long].iter().map(|&value| value as u16).collect();
            short.resize(long.next_multiple_of(LANES), padding);
            short
        };
        // The padding is 2^15 with the root 0 and the limit 0, which holds no cell. The prime 2 has its own test.
        let (mut inverse, p) = (short(&tables.inverse, 1), short(&tables.p, 1 << 15));
        let mut limit: Vec<u16> = p.iter().map(|&p| if p % 2 == 0 { 0 } else { u16::MAX / p }).collect();
        (0..long).filter(|&i| p[i] == 2).for_each(|i| (inverse[i], limit[i]) = (1 << 15, 0));
        let first = tables.p.partition_point(|&p| p < ground.tuning.unsieved).min(long);
        // The primes that do not fill a group stay unsieved.
        let first = first + (long - first) % ABREAST;
        let mut short_runs: Vec<Run> = Vec::new();
        for from in (first..long).step_by(ABREAST) {
            let (log, count) = (tables.logs[from], length / usize::from(p[from + ABREAST - 1]));
            match short_runs.last_mut() {
                Some(run) if (run.log, run.count) == (log, count) => run.primes.end += ABREAST,
                _ => short_runs.push(Run { primes: from..from + ABREAST, log, count }),
            }
        }
        let (mut long_runs, mut from) = (Vec::new(), long);
        while from < tables.p.len() {
            let log = tables.logs[from];
            // Runs that end at multiples of the lanes keep their vectors whole.
            let end = tables.logs.partition_point(|&other| other <= log).next_multiple_of(LANES);
            let end = end.min(from + LONGEST_RUN).min(tables.p.len());
            long_runs.push(Run { primes: from..end, log, count: 0 });
            from = end;
        }
        Block {
            kernel,
            length,
            cells: Box::new(Array([0; 1 << 16])),
            p,
            inverse,
            limit,
            roots: short(&roots, 0),
            short_steps: steps.iter().map(|step| short(step, 0)).collect(),
            first,
            long,
            short_runs,
            long_runs,
            all_p: &tables.p,
            steps,
            cube_roots: roots,
            buckets: Buckets::default(),
            ends: Vec::new(),
            corner: 0,
        }
    }

    /// Goes on to the cube that has step k once more or once less, or stays if there is none. Its edges are these steps.
    pub fn enter_cube(&mut self, entry: Option<(usize, bool)>, edges: [usize; 3]) {
        let none = vec![0; if entry.is_none() { self.all_p.len() } else { 0 }];
        let (step, subtract) = entry.map_or((&none, false), |(k, subtract)| (&self.steps[k], subtract));
        self.buckets.iter_mut().for_each(Vec::clear);
        self.ends.clear();
        for Run { primes, .. } in &self.long_runs {
            let cube = Cube {
                length: self.length as u32,
                p: &self.all_p[primes.clone()],
                entry: (&step[primes.clone()], subtract),
                edges: edges.map(|k| &self.steps[k][primes.clone()]),
            };
            cube.fill(&mut self.cube_roots[primes.clone()], &mut self.buckets, self.kernel);
            self.ends.push(self.buckets.each_ref().map(Vec::len));
        }
    }

    /// Moves the short primes to the line that has step k once more or once less.
    #[inline(always)]
    pub fn shift(&mut self, k: usize, subtract: bool) {
        for ((root, &step), &p) in self.roots.iter_mut().zip(&self.short_steps[k]).zip(&self.p) {
            let sum = root.wrapping_add(if subtract { p.wrapping_sub(step) } else { step });
            *root = sum.min(sum.wrapping_sub(p));
        }
    }

    /// Sieves the line at a corner of the cube. Returns the cells that reach the threshold of their piece, with their bits.
    #[inline(always)]
    pub fn sieve(&mut self, corner: usize, thresholds: &[u8]) -> Vec<(usize, u8)> {
        self.corner = corner;
        let cells = &mut self.cells.0;
        for (piece, &threshold) in cells[..self.length].as_chunks_mut().0.iter_mut().zip(thresholds) {
            *piece = [MARK - threshold; PIECE];
        }
        for run in &self.short_runs {
            let (p, roots) = (&self.p[run.primes.clone()], &self.roots[run.primes.clone()]);
            add_short_primes(cells, self.length as u16, p, roots, run.count, run.log);
        }
        let mut from = 0;
        for (run, ends) in self.long_runs.iter().zip(&self.ends) {
            add_hits(cells, &self.buckets[corner][from..ends[corner]], run.log);
            from = ends[corner];
        }
        survivors(&cells[..self.length], PIECE, thresholds)
    }

    #[inline(always)]
    fn divisors_among(&self, primes: Range<usize>, x: usize, divisors: &mut Vec<u32>) {
        let masks = primes.start / LANES..primes.end.div_ceil(LANES);
        let operands = [&self.p, &self.roots, &self.inverse, &self.limit];
        let [p, roots, inverse, limit] = operands.map(|all| &all.as_chunks::<LANES>().0[masks.clone()]);
        for (number, (((p, root), inverse), limit)) in masks.zip(p.iter().zip(roots).zip(inverse).zip(limit)) {
            let holds =
                |k: usize| (x as u16).wrapping_add(p[k]).wrapping_sub(root[k]).wrapping_mul(inverse[k]) <= limit[k];
            each_passing(holds, |k| {
                let i = number * LANES + k;
                if primes.contains(&i) {
                    divisors.push(i as u32);
                }
            });
        }
    }
}

impl Divisors for Block<'_> {
    #[inline(always)]
    fn unsieved(&self, x: usize, divisors: &mut Vec<u32>) {
        self.divisors_among(0..self.first, x, divisors);
    }

    #[inline(always)]
    fn sieved(&self, x: usize, divisors: &mut Vec<u32>) {
        self.divisors_among(self.first..self.long, x, divisors);
        let bucket = &self.buckets[self.corner];
        let prime = |k: usize| {
            let run = &self.long_runs[self.ends.partition_point(|ends| ends[self.corner] <= k)];
            run.primes.start as u32 + (bucket[k] >> PLACE_BITS)
        };
        matches(bucket, |hit| hit as usize % LONGEST_BLOCK == x, |k| divisors.push(prime(k)));
    }
}

/// Each prime hits at least `count` times. The few that should hit more than once again lose the rest.
#[inline(never)]
fn add_short_primes(cells: &mut [u8; 1 << 16], length: u16, p: &[u16], roots: &[u16], count: usize, log: u8) {
    // With a known count the inner loop disappears.
    match count {
        1 => add_abreast(cells, length, p, roots, 1, log),
        2 => add_abreast(cells, length, p, roots, 2, log),
        3 => add_abreast(cells, length, p, roots, 3, log),
        _ => add_abreast(cells, length, p, roots, count, log),
    }
}

#[inline(always)]
fn add_abreast(cells: &mut [u8; 1 << 16], length: u16, p: &[u16], roots: &[u16], count: usize, log: u8) {
    for (p, roots) in p.as_chunks::<ABREAST>().0.iter().zip(roots.as_chunks::<ABREAST>().0) {
        let (steps, mut places) = (p.map(u32::from), roots.map(u32::from));
        for _ in 0..count {
            for k in 0..ABREAST {
                let cell = &mut cells[usize::from(places[k] as u16)];
                (*cell, places[k]) = (cell.wrapping_add(log), places[k].wrapping_add(steps[k]));
            }
        }
        for (k, place) in places.into_iter().enumerate() {
            let cell = &mut cells[usize::from(place.min(u32::from(length).wrapping_add(k as u32)) as u16)];
            *cell = cell.wrapping_add(log);
        }
    }
}

#[inline(never)]
fn add_hits(cells: &mut [u8; 1 << 16], hits: &[u32], log: u8) {
    for &hit in hits {
        let cell = &mut cells[hit as usize % LONGEST_BLOCK];
        *cell = cell.wrapping_add(log);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;
    use crate::candidates::tables::Tables;
    use crate::candidates::tuning::Tuning;
    use crate::control::Control;
    use crate::field::tests::field;
    use crate::relations::FactorBase;

    #[test]
    fn the_cells_and_their_divisors_are_those_of_trial_division() {
        let (field, mut random) = (field(&[1, 0, -1009]), Random::new(50));
        let base = FactorBase::new(&field, 9000, &Control::default()).unwrap();
        let (tables, tuning) = (Tables::new(&base, 2), Tuning::of(&field, 1 << 30, Some(9000)));
        let ground = Ground { field: &field, base: &base, tables: &tables, tuning: &tuning };
        for (length, kernel) in [(PIECE, Kernel::Auto), (3 * PIECE, Kernel::Portable), (LONGEST_BLOCK, Kernel::Auto)] {
            let mut residues = || tables.p.iter().map(|&p| random.below(p.into()) as u32).collect::<Vec<_>>();
            let (roots, steps) = (residues(), [(); 4].map(|()| residues()));
            let mut block = Block::new(ground, length, &steps, roots.clone(), kernel);
            block.enter_cube(None, [0, 1, 2]);
            block.enter_cube(Some((3, true)), [0, 1, 2]);
            [(3, true), (0, false), (2, false)].into_iter().for_each(|(k, subtract)| block.shift(k, subtract));
            block.sieve(0b101, &vec![MARK; length / PIECE]);
            let (mut added, mut due) = (0, 0);
            for x in (0..length).step_by(length / 200).chain([length - 1]) {
                let holds = |i: usize| {
                    (x as u32 + steps[3][i]) % tables.p[i] == (roots[i] + steps[0][i] + steps[2][i]) % tables.p[i]
                };
                let wanted: Vec<u32> = (0..roots.len()).filter(|&i| holds(i)).map(|i| i as u32).collect();
                let mut found = Vec::new();
                block.unsieved(x, &mut found);
                let bits: usize = wanted[found.len()..].iter().map(|&i| usize::from(tables.logs[i as usize])).sum();
                block.sieved(x, &mut found);
                assert!(found == wanted && usize::from(block.cells.0[x]) <= bits);
                (added, due) = (added + usize::from(block.cells.0[x]), due + bits);
            }
            assert!(added as f64 > 0.97 * due as f64);
        }
    }
}
