//! The parameters of index calculus, all in one place.

use crate::field::Field;

pub struct Tuning {
    /// Whether coordinates fit in 128 bits and the matrix in memory.
    pub feasible: bool,
    /// Steps of the walk before any sieving, and sieving jobs for each later step.
    pub first_steps: u64,
    pub jobs_per_step: u64,
    /// Prime ideals in the factor base.
    pub primes: usize,
    /// A large prime may be this many times the largest prime of the base.
    pub large_factor: f64,
    /// Primes below this are not sieved, and the threshold is lowered by `slack` bits instead.
    pub unsieved: u32,
    pub slack: f64,
    /// Elements on a line, and in a job.
    pub line: usize,
    pub job: usize,
    /// Kernel vectors beyond the rank. Each halves the chance of a proper subgroup.
    pub surplus: usize,
}

impl Tuning {
    /// `primes` is the size of an earlier run's factor base, if this one continues it.
    pub fn of(field: &Field, memory: u64, primes: Option<usize>) -> Tuning {
        let (d, size) = (field.degree(), field.discriminant.ln().max(4.0));
        // The cost of index calculus is a power of L = exp √(log Δ · log log Δ).
        let level = (size * size.ln()).sqrt();
        let best = ((if d == 2 { 1.85 } else { 1.5 }) * (0.3 * level).exp()).max((10 + d) as f64);
        // The matrix is dense while it is eliminated. Conjugate quadratic primes share a column.
        let affordable = (memory as f64 / if d == 2 { 6.0 } else { 24.0 }).sqrt().max(best / 8.0);
        let primes = primes.map_or(best.min(affordable).floor(), |primes| primes as f64);
        let line = (primes * (if d == 2 { 20.0 } else { 12.0 }) * (primes / 100.0).min(1.0)).clamp(16.0, 65536.0);
        Tuning {
            feasible: field.discriminant.digits() <= if d == 2 { 76 } else { 70 },
            first_steps: (0.35 * (0.33 * level).exp() / (d * d) as f64).min(4000.0) as u64 + if d == 2 { 4 } else { 0 },
            jobs_per_step: 4,
            primes: primes as usize,
            // Unpaired relations are most of the memory, and a smaller bound keeps fewer.
            large_factor: (primes / 12.0).min(100.0).min(memory as f64 / primes / 2000.0).max(1.0),
            unsieved: (primes / 16.0).min(48.0) as u32,
            slack: 1.0 + 1.1 * primes.ln(),
            line: line as usize,
            job: (line * [16.0, 5.0, 12.0, 24.0][(d - 2).min(3)]) as usize,
            surplus: 7,
        }
    }
}
