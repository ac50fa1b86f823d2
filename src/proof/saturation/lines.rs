//! The paper's saturation: a membership test for one point on each line of Λ'/pΛ'.
//!
//! Its listing tests only the lines whose last coordinate is not 0 and leaves the rest to the slab.
//! After a change of basis such a point can fall outside the slab, so we test all (pⁿ − 1)/(p − 1).

use super::{JOB_SECONDS, Root, extract};
use crate::arith::word::is_prime;
use crate::control::Event;
use crate::proof::ledger::advance;
use crate::proof::{Method, Plan, Proof};
use crate::{Error, Result};

/// The vector (a₁, …, a_k, 1, 0, …, 0) with this number.
fn line(mut number: u64, p: u64, rank: usize) -> Vec<u64> {
    let mut free = 0;
    while number >= p.pow(free) {
        number -= p.pow(free);
        free += 1;
    }
    (0..rank as u32).map(|i| if i < free { number / p.pow(i) % p } else { u64::from(i == free) }).collect()
}

impl Proof<'_> {
    /// Advances the ledger to the plan's bound, or to just before the first prime with a root.
    pub(super) fn first_root_by_lines(&mut self, plan: &Plan) -> Result<Option<Root>> {
        let rank = self.lattice.rank();
        let round = self.control.workers() * (JOB_SECONDS / plan.jump_seconds).clamp(1.0, 256.0) as usize;
        let count = |p: u64| p.checked_pow(rank as u32).map(|power| (power - 1) / (p - 1));
        if plan.prime_bound > 1 && count(plan.prime_bound).is_none() {
            return Err(Error::limit("the paper's method would need more than 10^19 membership tests for one prime"));
        }
        let primes = (self.ledger.saturated + 1..=plan.prime_bound).filter(|&p| is_prime(p));
        let mut tests =
            primes.flat_map(|p| (0..count(p).unwrap_or(0)).map(move |number| (p, line(number, p, rank)))).peekable();
        while self.ledger.saturated < plan.prime_bound {
            let batch: Vec<Root> = tests.by_ref().take(round).collect();
            let found =
                self.control.share(0..batch.len() as u64, |k| Ok(extract(self, &batch[k as usize])?.is_some()))?;
            let mut tested = 0;
            found.iter().try_for_each(|&(k, _)| advance(&mut tested, k..k + 1))?;
            advance(&mut tested, batch.len() as u64..batch.len() as u64)?;
            let root = found.iter().position(|&(_, found)| found).map(|k| batch[k].clone());
            self.ledger.saturated = root.as_ref().or(tests.peek()).map_or(plan.prime_bound, |(p, _)| p - 1);
            self.ledger.saturation_steps += tested;
            if root.is_some() {
                return Ok(root);
            }
            let share = |bound: u64| super::tests_up_to(bound, Method::Paper, rank);
            self.control.report(Event::Progress(share(self.ledger.saturated) / share(plan.prime_bound)));
            self.save(false)?;
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::line;
    use std::collections::HashSet;

    #[test]
    fn the_lines_cover_every_non_zero_vector_once() {
        let multiples = (0..31)
            .flat_map(|number| (1..5).map(move |c| line(number, 5, 3).iter().map(|a| a * c % 5).collect::<Vec<_>>()));
        let all: HashSet<_> = multiples.collect();
        assert!(all.len() == 124 && !all.contains(&vec![0, 0, 0]));
    }
}
