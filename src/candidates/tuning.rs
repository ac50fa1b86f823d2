//! The parameters of index calculus, all in one place. None of them can change an answer.
//!
//! `scripts/bench sweep` varies each in turn through the variable `FUNDUNIT_TUNING`, which holds factors
//! such as `primes=1.5,line=0.5`, and times the whole proved run.

use super::block::{LONGEST_BLOCK, PIECE};
use super::conjugates::symmetries;
use super::family::LONGEST_LINE;
use crate::field::Field;
use std::sync::LazyLock;

/// The sizes that a base can have. Its primes must stay under 2^24.
pub const PRIMES: std::ops::Range<usize> = 10..800_000;
/// From a base of this size, which a quadratic field of about 70 digits has, a second large prime pays for its false alarms.
/// In other degrees it has not paid at any size that we have run.
const TWO_LARGE_PRIMES: f64 = 13_000.0;
/// The two together may be this power of the bound for one. Few products that are nearer its square split evenly enough.
const PAIR_POWER: f64 = 1.9;
/// From this length, the lines of a quadratic field are sieved as blocks.
const SHORTEST_BLOCK: f64 = 2048.0;

/// The share of the columns that elimination leaves in a large field.
const CORE_SHARE: f64 = 0.48;
/// The columns at which a sparse core and a dense one take equally long in a quadratic field. In a cubic one the dense
/// core is still a little faster there.
const SPARSE_COLUMNS: f64 = 1000.0;
/// Conjugate relations miss the same things, so an orbit counts for little more than one spare relation.
const SPARE_ORBITS: usize = 3;

pub struct Tuning {
    /// Whether index calculus can finish at all.
    pub feasible: bool,
    /// Steps of the walk before any sieving, and for each later job.
    pub first_steps: u64,
    pub steps_per_job: f64,
    /// Prime ideals in the factor base. More make smooth elements commoner, and the matrix larger.
    pub primes: usize,
    /// A large prime may be this many times the largest prime of the base, and the large primes of an element
    /// together this power of that. Higher bounds give more pairs, for more false alarms and more memory.
    pub large_factor: f64,
    pub large_power: f64,
    /// Primes below this are not sieved, and the threshold is lowered by `slack` bits instead.
    pub unsieved: u32,
    pub slack: f64,
    /// Bits allowed for higher powers and for the rounding of logarithms, once the unsieved primes are known.
    pub leeway: f64,
    /// Elements on a line, and in a job. Short lines and jobs have smaller norms, but cost more to set up.
    pub line: usize,
    pub job: usize,
    /// The most that the logarithm of a typical prime in a line's ideal should be.
    pub usual: f64,
    /// Short vectors in a job's pool, or 0 to sieve lines instead; and the relations that end such a job.
    pub pool: usize,
    pub share: usize,
    /// The least logarithm of the norm of a pool's ideal, without the prime whose turn it is.
    pub ideal: f64,
    /// Spare relations beyond the rank. Each halves the chance of a proper subgroup.
    pub surplus: usize,
    /// Further relations, for those that symmetry makes dependent.
    pub redundancy: usize,
    /// A model of the seconds on one thread for a job, and for a whole presentation.
    pub job_seconds: f64,
    pub seconds: f64,
}

/// The factor by which a sweep has changed a parameter.
fn swept(name: &str) -> f64 {
    static SETTINGS: LazyLock<String> = LazyLock::new(|| std::env::var("FUNDUNIT_TUNING").unwrap_or_default());
    let setting = SETTINGS.split(',').find_map(|setting| setting.strip_prefix(name)?.strip_prefix('=')?.parse().ok());
    setting.filter(|factor| (0.01..=100.0).contains(factor)).unwrap_or(1.0)
}

/// The cost of finding smooth numbers of this logarithm is a power of e^level.
fn level(log_norm: f64) -> f64 {
    let size = (2.0 * log_norm).max(4.0);
    (size * size.ln()).sqrt()
}

/// The logarithm of a typical norm among the shortest vectors of an ideal, over the ideal's own.
fn short_log_norm(field: &Field) -> f64 {
    let d = field.degree() as f64;
    // Their squared length over Δ^(1/d), which LLL lets grow with the degree. Unequal coordinates gain
    // about 0.6 at each place, over the inequality of the means.
    let hermite = 1.2 + d / 12.0 + (d / 40.0).powi(3);
    0.5 * field.discriminant.ln() + 0.5 * d * (hermite / d).ln() - 0.6 * field.places.count() as f64
}

/// Relations from subfields never reach full rank, so their norms must not be the smallest. In an ideal of norm N, the
/// members of a subfield of index k have norms from Nᵏ. A subfield of index 2 comes with an automorphism.
fn least_log_ideal(field: &Field) -> f64 {
    let least_index = if symmetries(field).len() % 2 == 1 { 2 } else { 3 };
    let index = (least_index..field.degree()).find(|&k| field.degree().is_multiple_of(k));
    index.map_or(0.0, |k| (short_log_norm(field).max(0.0) + 2.0) / (k - 1) as f64)
}

/// The logarithm of a typical norm on a line, less that of the line's length. Each real place beyond the third
/// is a further chance of a small conjugate.
fn line_log_norm(field: &Field) -> f64 {
    0.5 * field.discriminant.ln() - 0.9 * field.places.real.saturating_sub(3) as f64
}

/// Conjugate quadratic primes share a column.
fn primes_per_column(field: &Field) -> f64 {
    if field.degree() == 2 { 2.0 } else { 1.0 }
}

/// A line should be long enough to pay for its pass over the base, and short enough for the cache.
fn line_length(degree: usize, primes: f64) -> f64 {
    let cells_per_prime = if degree == 2 { 28.0 } else { 16.0 };
    let most = if degree == 2 { LONGEST_BLOCK } else { 2 * LONGEST_BLOCK };
    let best = (primes * cells_per_prime * (primes / 100.0).min(1.0)).clamp(16.0, most as f64);
    let length = (best * swept("line")).clamp(16.0, LONGEST_LINE as f64);
    if degree == 2 && length > SHORTEST_BLOCK { length - length % PIECE as f64 } else { length }
}

/// A job pays once for an inverse modulo each prime. Self-initialisation makes further lines free.
fn lines_in_a_job(degree: usize, primes: f64) -> f64 {
    match degree {
        2 => (primes / 16.0).clamp(16.0, 4096.0).log2().floor().exp2(),
        3 => 8.0,
        4 => 16.0,
        _ => 24.0,
    }
}

/// The best base, or a smaller one whose linear algebra takes a third of the memory.
fn affordable_primes(field: &Field, memory: f64) -> usize {
    let best = best_primes(field) * swept("primes");
    // Under an eighth of the best, the sieve would hardly end.
    let affordable = (0.5 * primes_per_column(field) * memory.sqrt()).max(best / 8.0);
    // Over fewer columns, a small quadratic field runs out of smooth elements.
    let fewest = if field.degree() == 2 { 22 } else { 10 + field.degree() };
    (best.min(affordable) as usize).max(fewest)
}

/// The base that makes the whole proved run shortest. A thin order has smaller norms, and could do with half of it,
/// but counting needs a base that suits √|Δ|.
fn best_primes(field: &Field) -> f64 {
    let least = 1.5 * (0.3 * level(line_log_norm(field))).exp();
    if field.degree() == 2 {
        // Counting is sharper here, so a larger base only has to pay for itself in the sieve.
        return least * (1.2 + 0.6 * (least / 3000.0).min(1.0));
    }
    // A small base gains nothing by growing.
    let growth = (least / 300.0 - 0.3).clamp(0.0, 1.0);
    least * (1.0 + 1.2 * growth)
}

impl Tuning {
    /// `primes` is the size of the base, if that is settled.
    pub fn of(field: &Field, memory: u64, primes: Option<usize>) -> Tuning {
        let d = field.degree() as f64;
        if d * swept("degree") > 8.5 && short_log_norm(field) < (16.0 + 0.9 * d) * swept("short") {
            Tuning::short_vectors(field, primes)
        } else {
            Tuning::lines(field, memory as f64, primes)
        }
    }

    /// Whether progress is worth a look at all the proposals, and the linear algebra a phase of its own.
    pub fn is_long(&self) -> bool {
        self.seconds > 0.2
    }

    /// Whether the field is so large that `plan` only samples its relations.
    pub fn is_record(&self, field: &Field) -> bool {
        let most_digits = if field.degree() == 2 { 75 } else { 70 };
        field.discriminant.digits() > most_digits && self.seconds > 60.0
    }

    /// The columns from which a core is better left sparse. That way reduces a lattice whose dimension grows with the
    /// spare rows.
    pub fn sparse_from(&self, spare: usize) -> usize {
        (SPARSE_COLUMNS * (spare as f64 / 12.0).max(1.0) * swept("sparse")) as usize
    }

    /// About the rows of the core.
    fn core(&self, field: &Field) -> f64 {
        CORE_SHARE * self.primes as f64 / primes_per_column(field)
    }

    /// A model of the linear algebra on one thread of each rank, fitted to the records. Ranks share its cubic part.
    pub fn algebra_seconds(&self, field: &Field, ranks: usize) -> f64 {
        let n = self.core(field);
        5.5e-11 * n.powi(3) / ranks as f64 + 1.5e-7 * n * n
    }

    /// The factors modulo a prime, a quarter of the Cholesky factor, and the sparse matrix twice.
    pub fn algebra_bytes(&self, field: &Field) -> f64 {
        5.5 * self.core(field).powi(2)
    }

    fn lines(field: &Field, memory: f64, primes: Option<usize>) -> Tuning {
        let (d, level) = (field.degree(), level(line_log_norm(field)));
        let primes = primes.unwrap_or_else(|| affordable_primes(field, memory)) as f64;
        let line = line_length(d, primes);
        let job = line * (lines_in_a_job(d, primes) * swept("job")).max(1.0);
        let most_digits = if d == 2 { 111 } else { 81 };
        // The walk gets about a tenth of the time that sieving would take.
        let first_steps = (0.35 * (0.33 * level).exp() / (d * d) as f64).min(4000.0) as u64;
        // Unpaired relations are most of the memory. Their number grows as the square root of this factor.
        let affordable_factor = (memory / primes / 2000.0).powi(2);
        let large_factor = ((primes / 16.0).min(100.0) * swept("large")).min(affordable_factor);
        let large_power = if d == 2 && primes > TWO_LARGE_PRIMES { PAIR_POWER } else { 1.0 };
        Tuning {
            feasible: field.discriminant.digits() <= most_digits && PRIMES.contains(&(primes as usize)),
            first_steps: first_steps + if d == 2 { 4 } else { 0 },
            steps_per_job: 0.25,
            primes: primes as usize,
            large_factor: large_factor.max(1.0),
            large_power: (large_power * swept("power")).clamp(1.0, 2.0),
            unsieved: ((primes / 16.0).min(48.0).max(primes / 48.0).min(256.0) * swept("unsieved")) as u32,
            slack: (1.0 + 1.1 * primes.ln() + (primes / 2000.0).min(5.0)) * swept("slack"),
            leeway: 4.0 * swept("leeway"),
            line: line as usize,
            job: job as usize,
            usual: if d == 2 { 7.5 } else { 8.0 } * swept("usual"),
            pool: 0,
            share: 0,
            ideal: 0.0,
            surplus: (7.0 * swept("surplus")).ceil() as usize,
            redundancy: SPARE_ORBITS * symmetries(field).len(),
            job_seconds: 2e-5 + 1.2e-9 * job + 3e-8 * primes,
            seconds: 3e-4 * d as f64 + 3e-9 * (d * d) as f64 * (0.76 * level).exp(),
        }
    }

    fn short_vectors(field: &Field, primes: Option<usize>) -> Tuning {
        let (d, level) = (field.degree() as f64, level(short_log_norm(field).max(0.0) + 4.0));
        // Conjugates make relations cheap, and the primes come in orbits, of which the base needs several.
        let orbit = (1 + symmetries(field).len()) as f64;
        let best = (1.5 * (0.3 * level).exp() * orbit.powf(0.4)).max(10.0 + 1.5 * d + 3.0 * (orbit - 1.0));
        let best = best * swept("primes");
        let primes = primes.map_or(best.floor().max(10.0), |primes| primes as f64);
        let pool = ((2.0 * d).max(primes / 3.0).min(300.0) * swept("pool")).min(4000.0);
        let job_seconds = 2e-5 + 1.5e-8 * d.powi(3) + 1e-8 * pool * pool;
        Tuning {
            feasible: PRIMES.contains(&(primes as usize)),
            first_steps: 0,
            steps_per_job: 0.01,
            primes: primes as usize,
            large_factor: (10.0 * swept("large")).max(1.0),
            large_power: 1.0,
            unsieved: 0,
            slack: 4.0,
            leeway: 4.0,
            // A skew of 1 asks for an ideal whose reduced basis is even.
            line: 2,
            usual: 8.0,
            job: 200,
            pool: pool as usize,
            share: ((2.0 + primes / orbit / 24.0) * swept("share")).ceil() as usize,
            ideal: (least_log_ideal(field) * swept("ideal") - 0.5 * primes.ln()).max(0.0),
            surplus: (7.0 * swept("surplus")).ceil() as usize,
            redundancy: SPARE_ORBITS * symmetries(field).len() + if orbit > 1.0 { primes as usize / 2 } else { 0 },
            job_seconds,
            seconds: 5e-7 * primes * d * d + 0.3 * primes / orbit * job_seconds,
        }
    }
}
