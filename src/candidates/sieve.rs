//! Sieving the lines of a family for elements that are smooth but for their large primes.

use super::Ground;
use super::block::{Block, LONGEST_BLOCK, PIECE};
use super::buckets::CORNERS;
use super::cells::{Cells, Divisors};
use super::family::{Family, Line};
use super::harvest::Proposal;
use crate::arith::Int;
use crate::arith::lanes::Kernel;

/// The threshold follows the norm in this many steps along a line.
const PIECES: usize = 48;
/// The vectors of a self-initialising family that are switched most often.
const EDGES: [usize; 3] = [2, 3, 4];

pub struct Sieve<'a> {
    ground: Ground<'a>,
    family: &'a Family,
    /// For each vector v of the family, −v/α modulo each prime, as floats and as least residues.
    ratios: Vec<Vec<f64>>,
    steps: Vec<Vec<u32>>,
    /// The primes that hold α, and so all of a line or none of it, with each vector's residue.
    divisors_of_alpha: Vec<(usize, Vec<f64>)>,
    /// What the large primes of an element may make up, with the leeway of the second look.
    allowance: f64,
}

/// What is known of a line before it is sieved.
struct Position<'a> {
    line: &'a Line,
    /// Its β in Minkowski space.
    start: Vec<f64>,
    /// The primes that hold all of it, and their product.
    fixed: Vec<u32>,
    fixed_product: f64,
}

impl<'a> Sieve<'a> {
    #[inline(always)]
    pub fn proposals(ground: Ground<'a>, family: &'a Family, kernel: Kernel) -> Vec<Proposal> {
        let sieve = Sieve::new(ground, family);
        let fits_a_block = |line: &Line| line.length <= LONGEST_BLOCK && line.length.is_multiple_of(PIECE);
        if family.is_self_initialising && family.lines.len() >= CORNERS && fits_a_block(&family.lines[0]) {
            sieve.by_cubes(kernel)
        } else {
            sieve.by_lines(kernel)
        }
    }

    #[inline(always)]
    fn by_lines(&self, kernel: Kernel) -> Vec<Proposal> {
        let (mut cells, mut roots) = (Cells::new(self.ground, kernel), Vec::new());
        let (mut proposals, mut divisors, mut previous) = (Vec::new(), Vec::new(), None);
        for line in &self.family.lines {
            match previous.and_then(|previous| single_step(previous, line, 0)) {
                Some((k, subtract)) => self.ground.tables.shift(&mut roots, &self.steps[k], subtract),
                None => roots = self.roots(line),
            }
            previous = Some(line);
            let (position, piece) = (self.position(line), line.length.div_ceil(PIECES).max(2));
            let thresholds = self.thresholds(&position, piece);
            cells.sieve(line.length, piece, &thresholds, &roots);
            for survivor in cells.survivors(piece, &thresholds) {
                proposals.extend(self.examine(&position, survivor, &(&cells, &roots[..]), &mut divisors));
            }
        }
        proposals
    }

    /// In Gray's order every eight lines are the corners of a cube. All lines have nearly the same norms.
    #[inline(always)]
    fn by_cubes(&self, kernel: Kernel) -> Vec<Proposal> {
        let mut previous = &self.family.lines[0];
        let thresholds = self.thresholds(&self.position(previous), PIECE);
        let mut block = Block::new(self.ground, previous.length, &self.steps, self.roots(previous), kernel);
        let (mut proposals, mut divisors) = (Vec::new(), Vec::new());
        for cube in self.family.lines.chunks(CORNERS) {
            block.enter_cube(single_step(previous, &cube[0], EDGES[2] + 1), EDGES);
            for line in cube {
                if let Some((k, subtract)) = single_step(previous, line, 0) {
                    block.shift(k, subtract);
                }
                previous = line;
                let corner = (0..3).map(|bit| line.start[EDGES[bit]] << bit).sum::<i64>();
                let survivors = block.sieve(corner as usize, &thresholds);
                if survivors.is_empty() {
                    continue;
                }
                let position = self.position(line);
                for survivor in survivors {
                    proposals.extend(self.examine(&position, survivor, &block, &mut divisors));
                }
            }
        }
        proposals
    }

    #[inline(always)]
    fn new(ground: Ground<'a>, family: &'a Family) -> Sieve<'a> {
        let (tables, count) = (ground.tables, ground.tables.p.len());
        let mut ratios = Vec::new();
        for vector in family.vectors.iter() {
            ratios.push(tables.reduce(vector));
        }
        let holding = (0..count).filter(|&i| ratios[0][i] == 0.0);
        let divisors_of_alpha: Vec<_> = holding.map(|i| (i, ratios.iter().map(|ratio| ratio[i]).collect())).collect();
        let mut inverses = tables.negated_inverses(&ratios[0]);
        // These get the root 0, which only adds a few false hits.
        divisors_of_alpha.iter().for_each(|&(i, _)| inverses[i] = 0.0);
        let mut steps = Vec::new();
        for ratio in &mut ratios {
            tables.multiply(ratio, &inverses);
            let mut step = vec![0; count];
            tables.positive(ratio, &mut step);
            steps.push(step);
        }
        let allowance = ground.largest_cofactor() * ground.tuning.leeway.exp2();
        Sieve { ground, family, ratios, steps, divisors_of_alpha, allowance }
    }

    /// Where each prime first meets a line.
    #[inline(always)]
    fn roots(&self, line: &Line) -> Vec<u32> {
        let count = self.ground.tables.p.len();
        let (mut sums, mut roots) = (vec![0.0; count], vec![0; count]);
        for (&y, ratio) in line.start.iter().zip(&self.ratios).filter(|(y, _)| **y != 0) {
            sums.iter_mut().zip(ratio).for_each(|(sum, r)| *sum += y as f64 * r);
        }
        self.ground.tables.positive(&sums, &mut roots);
        roots
    }

    #[inline(always)]
    fn position(&self, line: &'a Line) -> Position<'a> {
        let mut start = vec![0.0; self.ground.field.degree()];
        for (&y, embedded) in line.start.iter().zip(&self.family.embedded) {
            start.iter_mut().zip(embedded).for_each(|(sum, e)| *sum += y as f64 * e);
        }
        let mut fixed = Vec::with_capacity(self.divisors_of_alpha.len());
        for (i, residues) in &self.divisors_of_alpha {
            let residue: i64 = line.start.iter().zip(residues).map(|(y, &r)| y * r as i64).sum();
            if residue % i64::from(self.ground.tables.p[*i]) == 0 {
                fixed.push(*i as u32);
            }
        }
        Position { line, start, fixed_product: self.product(&fixed), fixed }
    }

    #[inline(always)]
    fn coordinate(&self, position: &Position, i: usize, x: usize) -> f64 {
        position.start[i] + x as f64 * self.family.embedded[0][i]
    }

    #[inline(always)]
    fn norm(&self, position: &Position, x: usize) -> f64 {
        let (real, at) = (self.ground.field.places.real, |i: usize| self.coordinate(position, i, x));
        let complex = (real..position.start.len()).step_by(2).map(|i| 0.5 * (at(i) * at(i) + at(i + 1) * at(i + 1)));
        (0..real).map(at).chain(complex).product::<f64>().abs()
    }

    fn product(&self, primes: &[u32]) -> f64 {
        primes.iter().map(|&i| f64::from(self.ground.tables.p[i as usize])).product()
    }

    /// For each piece of the line, the bits that the sieved primes must make up.
    #[inline(always)]
    fn thresholds(&self, position: &Position, piece: usize) -> Vec<u8> {
        let excused = position.fixed_product * self.ground.largest_cofactor() * self.ground.tuning.slack.exp2();
        let bits = |from: usize| exponent(self.norm(position, from + piece / 2) / excused).clamp(0, 128) as u8;
        (0..position.line.length).step_by(piece).map(bits).collect()
    }

    /// A survivor is looked at again with the unsieved primes, before all the others are tried.
    #[inline(always)]
    fn examine(
        &self,
        position: &Position,
        (x, sieved_bits): (usize, u8),
        cells: &impl Divisors,
        divisors: &mut Vec<u32>,
    ) -> Option<Proposal> {
        // Only the primes that hold α have −α/α = 0.
        let is_free = |i: &u32| self.steps[0][*i as usize] != 0;
        let norm = self.norm(position, x);
        divisors.clear();
        cells.unsieved(x, divisors);
        divisors.retain(is_free);
        if exponent(norm / (self.product(divisors) * position.fixed_product * self.allowance)) >= sieved_bits.into() {
            return None;
        }
        cells.sieved(x, divisors);
        divisors.retain(is_free);
        divisors.extend(&position.fixed);
        let first_place = if self.ground.field.places.real > 0 { 0..1 } else { 0..2 };
        let size = first_place.map(|i| self.coordinate(position, i, x).powi(2)).sum();
        self.ground.propose(divisors, norm, size, || {
            let mut coefficients: Vec<Int> = position.line.start.iter().map(|&y| y.into()).collect();
            coefficients[0] += &x.into();
            self.family.vectors.apply(&coefficients)
        })
    }
}

/// ⌊log₂ x⌋.
#[inline(always)]
fn exponent(x: f64) -> i64 {
    (x.to_bits() >> 52) as i64 - 1023
}

/// The one vector from the `first` on by which two lines differ, if there is one, and whether the second has it less often.
fn single_step(from: &Line, to: &Line, first: usize) -> Option<(usize, bool)> {
    let mut changes = (first..from.start.len()).map(|k| (k, to.start[k] - from.start[k])).filter(|step| step.1 != 0);
    match (changes.next(), changes.next()) {
        (Some((k, change @ (1 | -1))), None) => Some((k, change < 0)),
        _ => None,
    }
}
