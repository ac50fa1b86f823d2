//! Families of lines to sieve. A line is β + xα for 0 ≤ x < length; a family shares α.
//!
//! Both lie in an ideal I, a product of primes of the base, chosen so that α is about `length` times
//! shorter than the other basis vectors. The norms on a line are then about N(I)·√|Δ|·length in every
//! degree. In a quadratic field α = N(I), and switching primes of I for their conjugates gives many β
//! for one α: the self-initialising quadratic sieve.

use super::Ground;
use super::smallest::orthogonalised;
use crate::arith::lanes::{dot, nearest};
use crate::arith::word::{inverse_mod, mul_mod};
use crate::arith::{Int, Matrix, Random};
use crate::lattice;

/// Bits after the point in the embedding that families are built with.
const POINT: i64 = 80;

/// After so many stalls, the primes of an ideal come from the whole base.
const MOST_STALLS: u32 = 12;
/// Draws for one prime of an ideal. If all fail, the next prime makes up for it.
const DRAWS: usize = 40;
/// A new line is compared with so many before it. Repeats are harmless, and mostly recent.
const RECENT_LINES: usize = 32;

/// Cells in the longest line.
pub const LONGEST_LINE: usize = 1 << 18;

pub struct Family {
    /// α, then the vectors whose combinations are the β.
    pub vectors: Matrix,
    /// The same in Minkowski space.
    pub embedded: Vec<Vec<f64>>,
    pub lines: Vec<Line>,
    /// Whether the lines are all the sums of β and some later vectors, in Gray's order.
    pub is_self_initialising: bool,
}

pub struct Line {
    /// β in terms of the family's vectors.
    pub start: Vec<i64>,
    pub length: usize,
}

/// What all families of a field share.
pub struct Families<'a> {
    ground: Ground<'a>,
    embedding: Matrix,
    /// The logarithm of the best norm for I.
    target: f64,
    /// How far to stray from it, and from the best primes, once the best ideals are used up.
    stalls: u32,
}

impl<'a> Families<'a> {
    pub fn new(ground: Ground<'a>, stalls: u32) -> Families<'a> {
        let embedding = ground.field.places.fixed_point(POINT);
        let mut lengths: Vec<f64> = floats(&embedding).iter().map(|row| 0.5 * dot(row, row).ln()).collect();
        lengths.sort_by(f64::total_cmp);
        // A sublattice stretches the shortest directions first. Each that stays short costs a factor.
        let (longest, skew) = (lengths[lengths.len() - 1], skew(ground).ln());
        let short = (1..lengths.len()).find(|&m| lengths[m] + 1.5 >= longest - skew / (m + 1) as f64).unwrap_or(1);
        let target = lengths[..short].iter().map(|length| (longest - skew / short as f64 - length).max(0.0)).sum();
        Families { ground, embedding, target: ground.tuning.ideal.max(target), stalls: stalls.min(MOST_STALLS) }
    }

    /// The family of a job.
    pub fn family(&self, seed: u64, job: u64) -> Option<Family> {
        // Small norms offer few ideals, so each is used again with longer β.
        let ideals = (self.target.min(30.0).exp() / 4.0).max(1.0) as u64 * u64::from(1 + self.stalls).pow(2);
        let primes = self.primes(&mut Random::new(seed ^ Random::mix(job % ideals)), job % ideals);
        let mut random = Random::new(!seed ^ Random::mix(job));
        // A self-initialising family is the same each time that its ideal comes round.
        if self.ground.field.degree() == 2 && primes.len() > 1 && job < ideals {
            self.self_initialising(&primes, &self.norm(&primes))
        } else {
            self.reduced(&primes, job / ideals, &mut random)
        }
    }

    /// Primes over distinct p, with a product near the target.
    pub fn primes(&self, random: &mut Random, number: u64) -> Vec<usize> {
        let target = self.target + 0.5 * f64::from(self.stalls) * (2.0 * random.fraction() - 1.0);
        self.primes_near(target, random, number)
    }

    /// The same for any logarithm of the product. Later numbers draw from a wider range.
    pub fn primes_near(&self, target: f64, random: &mut Random, number: u64) -> Vec<usize> {
        let p = &self.ground.tables.p;
        // In a quadratic field more and smaller primes give more lines for each α.
        let quarters = if self.ground.field.degree() == 2 { 1 } else { 3 };
        let usual = f64::from(p[p.len() * quarters / 4]).ln().min(self.ground.tuning.usual);
        let count = if target > 1.0 { (target / usual).ceil() as usize } else { 0 };
        let (mut chosen, mut rest): (Vec<usize>, f64) = (Vec::new(), target);
        for left in (1..=count).rev() {
            let centre = p.partition_point(|&p| f64::from(p).ln() < rest / left as f64);
            // The last prime must meet the target, so it has the least freedom.
            let freedom = if left > 1 { centre / 2 + 3 } else { (centre / 2).min(number as usize / 4) + 2 };
            let spread = freedom + p.len() * self.stalls as usize / MOST_STALLS as usize;
            for _ in 0..DRAWS {
                let Some(i) = (centre + random.below(2 * spread as u64 + 1) as usize).checked_sub(spread) else {
                    continue;
                };
                if i < p.len() && chosen.iter().all(|&j| p[j] != p[i]) {
                    chosen.push(i);
                    rest -= f64::from(p[i]).ln();
                    break;
                }
            }
        }
        chosen
    }

    /// The multiple of norm/p that is `residue` modulo p.
    fn lift(norm: &Int, p: u64, residue: u64) -> Option<Int> {
        let cofactor = norm.div_exact(&Int::from(p));
        Some(&cofactor * &Int::from(mul_mod(residue, inverse_mod(cofactor.residue(p), p)?, p)))
    }

    /// ωₖ + t, for the t that puts it in all the primes.
    fn member(&self, primes: &[usize], norm: &Int, k: usize) -> Option<Vec<Int>> {
        let mut row = self.ground.field.order.integer(Int::ZERO);
        for prime in primes.iter().map(|&i| &self.ground.base.primes[i]) {
            row[0] -= &Families::lift(norm, prime.p, prime.residues[k])?;
        }
        row[k] = Int::ONE;
        Some(row)
    }

    fn norm(&self, primes: &[usize]) -> Int {
        primes.iter().fold(Int::ONE, |product, &i| &product * &Int::from(self.ground.tables.p[i]))
    }

    /// A triangular basis for the members of an ideal that lie in the first dimensions of the order.
    pub fn sublattice(&self, primes: &[usize], dimension: usize) -> Option<Matrix> {
        let norm = self.norm(primes);
        let mut rows = vec![self.ground.field.order.integer(norm.clone())];
        for k in 1..dimension {
            rows.push(self.member(primes, &norm, k)?);
        }
        Some(Matrix::from_rows(rows))
    }

    pub fn assemble(&self, vectors: Matrix) -> Family {
        Family {
            embedded: floats(&(&vectors * &self.embedding)),
            vectors,
            lines: Vec::new(),
            is_self_initialising: false,
        }
    }

    fn self_initialising(&self, primes: &[usize], norm: &Int) -> Option<Family> {
        let (order, trace) = (&self.ground.field.order, &self.ground.field.order.traces()[1]);
        let mut rows = vec![order.integer(norm.clone()), self.member(primes, norm, 1)?];
        // Switching all the primes would only conjugate the line, so one is never switched.
        let most_switches = (self.ground.tuning.job / self.ground.tuning.line).ilog2() as usize;
        for &i in primes[1..].iter().take(most_switches) {
            let prime = &self.ground.base.primes[i];
            // A ramified prime is its own conjugate.
            let difference = (&Int::from(2 * prime.residues[1]) - trace).residue(prime.p);
            if difference != 0 {
                rows.push(order.integer(Families::lift(norm, prime.p, difference)?));
            }
        }
        let mut family = self.assemble(Matrix::from_rows(rows));
        let (switches, length) = (family.vectors.rows() - 2, self.ground.tuning.line);
        let line = |bits: i64| Line {
            start: [-(length as i64) / 2, 1].into_iter().chain((0..switches).map(|j| bits >> j & 1)).collect(),
            length,
        };
        // In Gray's order each line differs from the last by one vector.
        family.lines = (0..1 << switches).map(|k| line(k ^ k >> 1)).collect();
        family.is_self_initialising = true;
        Some(family)
    }

    /// Lines through random short vectors of a reduced basis; later shells reach further out.
    fn reduced(&self, primes: &[usize], shell: u64, random: &mut Random) -> Option<Family> {
        let d = self.ground.field.degree();
        let mut basis = self.sublattice(primes, d)?;
        if !primes.is_empty() {
            basis = &lattice::reduce(&mut (&basis * &self.embedding)) * &basis;
        }
        let mut family = self.assemble(basis);
        let (heights, mu) = orthogonalised(&family.embedded);
        let top = heights.iter().copied().fold(0.0, f64::max);
        // The spread of a Gaussian that meets about as many elements as all shells so far.
        let wanted = (2 * self.ground.tuning.job) as f64 * (1 + 3 * shell) as f64;
        let mut spread = 0.25 * top;
        while heights.iter().map(|height| (2.5 * spread / height).max(1.0)).product::<f64>() < wanted {
            spread *= 1.0 + 0.4 / d as f64;
        }
        let mut budget = self.ground.tuning.job as i64;
        while budget > 0 {
            let (mut start, square) = random_start(&heights, &mu, spread, random);
            // A β much shorter than the longest direction lies in a subfield, or nearly.
            let repeated = family.lines.iter().rev().take(RECENT_LINES).any(|line| line.start[1..] == start[1..]);
            if repeated || square < 0.02 * top * top {
                (budget, spread) = (budget - 1, spread * (1.0 + 0.05 / d as f64));
                continue;
            }
            // The line reaches a little further than β is long, on both sides.
            let length = (2.4 * square.sqrt() / heights[0] + 3.0).min(4.0 * self.ground.tuning.line as f64) as usize;
            let length = length.min(LONGEST_LINE);
            start[0] -= length as i64 / 2;
            // A line costs a pass over the factor base, however short it is.
            budget -= (length + self.ground.tables.p.len() / 4) as i64;
            family.lines.push(Line { start, length });
        }
        Some(family)
    }
}

/// Klein's sampler: a lattice point whose distance from the line of the first vector is about Gaussian, with the
/// square of its length. Of ±β, it is the one whose last coordinate is positive.
fn random_start(heights: &[f64], mu: &[Vec<f64>], spread: f64, random: &mut Random) -> (Vec<i64>, f64) {
    let d = heights.len();
    let (mut start, mut square) = (vec![0i64; d], 0.0);
    for j in (0..d).rev() {
        let centre: f64 = (j + 1..d).map(|k| -(start[k] as f64) * mu[k][j]).sum();
        // Three uniform fractions have the mean 3/2 and the deviation 1/2.
        let gaussian =
            if j == 0 { 0.0 } else { 2.0 * (random.fraction() + random.fraction() + random.fraction() - 1.5) };
        start[j] = nearest(centre + gaussian * spread / heights[j]) as i64;
        square += ((start[j] as f64 - centre) * heights[j]).powi(2);
    }
    if start.iter().rev().find(|&&y| y != 0).is_some_and(|&y| y < 0) {
        start.iter_mut().for_each(|y| *y = -*y);
    }
    (start, square)
}

/// How many times shorter α should be than the other vectors.
fn skew(ground: Ground) -> f64 {
    // A quadratic form is least over a line that reaches √2 times as far as its roots.
    ground.tuning.line as f64 / if ground.field.degree() == 2 { 8f64.sqrt() } else { 2.0 }
}

fn floats(fixed_point: &Matrix) -> Vec<Vec<f64>> {
    fixed_point.iter().map(|row| row.iter().map(|c| c.scaled(-POINT)).collect()).collect()
}
