//! The array of a line sieve: a byte for each element, to which the primes that hold it add their logarithms.
//!
//! Small primes go through the line a block at a time, within the first cache. Primes longer than the line
//! meet it at most once; their hits are listed, and the list later says which of them hold a survivor.
//! No index wraps: positions and primes are under 2^25.

use super::Ground;
use super::family::LONGEST_LINE;
use super::tables::Tables;
use crate::arith::lanes::Kernel;
use std::hint::select_unpredictable;

const BLOCK: usize = 1 << 15;
/// Misses go to spare cells past the end, which avoids a branch.
const SPARE: usize = 64;
/// Primes tested by one mask.
const LANES: usize = 32;
/// Primes that go through a block side by side. They share one loop, whose end is hard to predict.
const ABREAST: usize = 4;
/// A cell starts this far below the top bit, less its threshold.
pub const MARK: u8 = 128;
const MARKS: u64 = u64::from_le_bytes([MARK; 8]);

/// Tells which primes hold a cell of the line that was sieved last.
pub trait Divisors {
    fn unsieved(&self, x: usize, divisors: &mut Vec<u32>);
    fn sieved(&self, x: usize, divisors: &mut Vec<u32>);
}

pub struct Cells<'a> {
    tables: &'a Tables,
    kernel: Kernel,
    cells: Vec<u8>,
    length: usize,
    /// The first prime that is sieved, and the first that is as long as the line.
    first: usize,
    long: usize,
    /// Where each small prime enters the next block.
    offsets: Vec<u32>,
    /// The long primes that meet the line, and where.
    hit_primes: Vec<u32>,
    hit_places: Vec<u32>,
}

impl<'a> Cells<'a> {
    pub fn new(ground: Ground<'a>, kernel: Kernel) -> Cells<'a> {
        let (tables, first) = (ground.tables, ground.tables.p.partition_point(|&p| p < ground.tuning.unsieved));
        let (cells, offsets, hit_primes, hit_places) = Default::default();
        Cells { tables, kernel, cells, length: 0, first, long: first, offsets, hit_primes, hit_places }
    }

    /// Leaves the top bit set in the cells whose primes reach the threshold of their piece.
    #[inline(always)]
    pub fn sieve(&mut self, length: usize, piece: usize, thresholds: &[u8], roots: &[u32]) {
        assert!(length <= LONGEST_LINE);
        let (p, logs) = (&self.tables.p, &self.tables.logs);
        let below = |bound: usize| p.partition_point(|&p| (p as usize) < bound).max(self.first);
        // A line of little more than one block is not worth dividing.
        let block = length.div_ceil((length + BLOCK * 3 / 4) / BLOCK + usize::from(length < BLOCK / 4));
        let (small, long) = (self.first..below(block / 2), below(length));
        (self.length, self.long) = (length, long);
        self.cells.clear();
        for (number, &threshold) in (1..).zip(thresholds) {
            self.cells.resize(length.min(number * piece), MARK - threshold);
        }
        self.cells.resize(length + SPARE, 0);
        self.offsets.clear();
        self.offsets.extend_from_slice(&roots[small.clone()]);
        for start in (0..length).step_by(block) {
            let (cells, size) = (&mut self.cells[start..], block.min(length - start));
            sieve_block(cells, size, &p[small.clone()], &logs[small.clone()], &mut self.offsets);
        }
        // Each of these primes hits `count` times, or once less. Equal counts make the branches predictable.
        let mut from = small.end;
        while from < long {
            let count = length.div_ceil(p[from] as usize);
            let to = from + p[from..long].partition_point(|&p| p as usize * (count - 1) < length);
            sieve_evenly(&mut self.cells, count, &p[from..to], &logs[from..to], &roots[from..to]);
            from = to;
        }
        self.kernel.list_below(length as u32, roots, long, &mut self.hit_primes, &mut self.hit_places);
        for (&prime, &place) in self.hit_primes.iter().zip(&self.hit_places) {
            let cell = &mut self.cells[place as usize];
            *cell = cell.wrapping_add(logs[prime as usize]);
        }
        self.cells[length..].fill(0);
    }

    #[inline(always)]
    pub fn survivors(&self, piece: usize, thresholds: &[u8]) -> Vec<(usize, u8)> {
        survivors(&self.cells, piece, thresholds)
    }

    #[inline(always)]
    fn divisors_among(&self, primes: std::ops::Range<usize>, x: usize, roots: &[u32], divisors: &mut Vec<u32>) {
        let tables = self.tables;
        let divides = |p: u32, root: u32, inverse: u32, limit: u32| {
            (x as u32).wrapping_add(p).wrapping_sub(root).wrapping_mul(inverse) <= limit
        };
        let operands = [&tables.p[..], roots, &tables.inverse, &tables.limit];
        let [(p, _), (root, _), (inverse, _), (limit, _)] =
            operands.map(|all| all[primes.clone()].as_chunks::<LANES>());
        let mut from = primes.start;
        for (((p, root), inverse), limit) in p.iter().zip(root).zip(inverse).zip(limit) {
            let test = |k: usize| divides(p[k], root[k], inverse[k], limit[k]);
            each_passing(test, |k| divisors.push((from + k) as u32));
            from += LANES;
        }
        for (i, &root) in (from..).zip(&roots[from..primes.end]) {
            if divides(tables.p[i], root, tables.inverse[i], tables.limit[i]) {
                divisors.push(i as u32);
            }
        }
    }
}

/// The cells, with the roots that they were sieved with.
impl Divisors for (&Cells<'_>, &[u32]) {
    #[inline(always)]
    fn unsieved(&self, x: usize, divisors: &mut Vec<u32>) {
        let (cells, roots) = self;
        cells.divisors_among(0..cells.first, x, roots, divisors);
    }

    #[inline(always)]
    fn sieved(&self, x: usize, divisors: &mut Vec<u32>) {
        let (cells, roots) = self;
        cells.divisors_among(cells.first..cells.long, x, roots, divisors);
        matches(&cells.hit_places, |place| place == x as u32, |k| divisors.push(cells.hit_primes[k]));
    }
}

/// The cells that reached their threshold, with the bits that they received.
#[inline(always)]
pub fn survivors(cells: &[u8], piece: usize, thresholds: &[u8]) -> Vec<(usize, u8)> {
    let mut survivors = Vec::new();
    for (number, bytes) in cells.as_chunks::<SPARE>().0.iter().enumerate() {
        let words = bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
        if words.clone().fold(0, |any, word| any | word) & MARKS == 0 {
            continue;
        }
        for (first, word) in (SPARE * number..).step_by(8).zip(words) {
            let mut marked = word & MARKS;
            while marked != 0 {
                let x = first + marked.trailing_zeros() as usize / 8;
                survivors.push((x, (cells[x] - MARK).saturating_add(thresholds[x / piece])));
                marked &= marked - 1;
            }
        }
    }
    survivors
}

/// Sieves the first `size` cells, and moves the offsets on to the next block. The last cells are spare.
#[inline(always)]
fn sieve_block(cells: &mut [u8], size: usize, p: &[u32], logs: &[u8], offsets: &mut [u32]) {
    let spare = cells.len() - SPARE;
    let ((groups, other_primes), (group_offsets, other_offsets)) =
        (p.as_chunks::<ABREAST>(), offsets.as_chunks_mut::<ABREAST>());
    for ((p, logs), offsets) in groups.iter().zip(logs.as_chunks::<ABREAST>().0).zip(group_offsets) {
        let (mut places, steps, log) = (offsets.map(|x| x as usize), p.map(|p| p as usize), logs[0]);
        // Each of them hits at least as often as the largest is sure to.
        for _ in 0..size as u32 / p[ABREAST - 1] {
            for k in 0..ABREAST {
                cells[places[k]] = cells[places[k]].wrapping_add(log);
                places[k] = places[k].wrapping_add(steps[k]);
            }
        }
        for k in 0..ABREAST {
            let hits = places[k] < size;
            let last = select_unpredictable(hits, places[k], spare.wrapping_add(k));
            cells[last] = cells[last].wrapping_add(log);
            let next = places[k].wrapping_add(select_unpredictable(hits, steps[k], 0));
            offsets[k] = finish_block(&mut cells[..size], next, steps[k], log);
        }
    }
    for ((&p, &log), offset) in other_primes.iter().zip(&logs[groups.len() * ABREAST..]).zip(other_offsets) {
        *offset = finish_block(&mut cells[..size], *offset as usize, p as usize, log);
    }
}

/// Takes one prime to the end of a block, and returns where it enters the next.
#[inline(always)]
fn finish_block(cells: &mut [u8], mut x: usize, p: usize, log: u8) -> u32 {
    while let Some(cell) = cells.get_mut(x) {
        *cell = cell.wrapping_add(log);
        x = x.wrapping_add(p);
    }
    x.wrapping_sub(cells.len()) as u32
}

#[inline(always)]
fn sieve_evenly(cells: &mut [u8], count: usize, p: &[u32], logs: &[u8], roots: &[u32]) {
    let length = cells.len() - SPARE;
    for (k, ((&p, &log), &root)) in p.iter().zip(logs).zip(roots).enumerate() {
        let mut x = root as usize;
        for _ in 1..count {
            cells[x] = cells[x].wrapping_add(log);
            x = x.wrapping_add(p as usize);
        }
        let last = x.min(length.wrapping_add(k % SPARE));
        cells[last] = cells[last].wrapping_add(log);
    }
}

/// Reports the lanes that pass a test. Mostly none does, which is quick to see.
#[inline(always)]
pub fn each_passing(test: impl Fn(usize) -> bool, mut found: impl FnMut(usize)) {
    let mut any = false;
    for k in 0..LANES {
        any |= test(k);
    }
    if any {
        let mut mask = 0u32;
        for k in 0..LANES {
            mask |= u32::from(test(k)) << k;
        }
        while mask != 0 {
            found(mask.trailing_zeros() as usize);
            mask &= mask.wrapping_sub(1);
        }
    }
}

/// Reports the positions of the values that pass a test.
#[inline(always)]
pub fn matches(values: &[u32], test: impl Fn(u32) -> bool, mut found: impl FnMut(usize)) {
    let (chunks, rest) = values.as_chunks::<LANES>();
    for (number, chunk) in chunks.iter().enumerate() {
        each_passing(|k| test(chunk[k]), |k| found(number * LANES + k));
    }
    for (k, &value) in rest.iter().enumerate() {
        if test(value) {
            found(chunks.len() * LANES + k);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Random;
    use crate::candidates::tuning::Tuning;
    use crate::control::Control;
    use crate::field::tests::field;
    use crate::relations::FactorBase;

    #[test]
    fn the_cells_and_their_divisors_are_those_of_trial_division() {
        let (field, mut random) = (field(&[1, 0, -1009]), Random::new(47));
        let base = FactorBase::new(&field, 9000, &Control::default()).unwrap();
        let (tables, tuning) = (Tables::new(&base, 2), Tuning::of(&field, 1 << 30, Some(9000)));
        let ground = Ground { field: &field, base: &base, tables: &tables, tuning: &tuning };
        for (length, kernel) in [(5, Kernel::Auto), (3000, Kernel::Portable), (70_001, Kernel::Auto)] {
            let roots: Vec<u32> = tables.p.iter().map(|&p| random.below(p.into()) as u32).collect();
            let mut cells = Cells::new(ground, kernel);
            cells.sieve(length, length, &[MARK], &roots);
            for x in (0..length).step_by(length / 300 + 1).chain([length - 1]) {
                let holds = |&i: &u32| x as u32 % tables.p[i as usize] == roots[i as usize];
                let (wanted, mut found): (Vec<u32>, _) = ((0..roots.len() as u32).filter(holds).collect(), Vec::new());
                (&cells, &roots[..]).unsieved(x, &mut found);
                let sieved = &wanted[found.len()..];
                (&cells, &roots[..]).sieved(x, &mut found);
                assert_eq!(found, wanted);
                // Primes that go abreast all add the logarithm of the least.
                let bits: usize = sieved.iter().map(|&i| usize::from(tables.logs[i as usize])).sum();
                assert!((bits - sieved.len()..=bits).contains(&usize::from(cells.cells[x])));
            }
        }
    }
}
