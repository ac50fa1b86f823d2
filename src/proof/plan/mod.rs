//! Choosing N, the cuts and the grids. No choice made here can make a proof wrong:
//! `Proof::conclude` checks the finished work against the argument, not against the plan.

mod costs;
mod counting;
mod layout;
mod sample;

use super::region::Region;
use super::{Proof, bounds, saturation, search};
use crate::arith::Random;
use crate::arith::lanes::Kernel;
use crate::control::Event;
use crate::infrastructure::{quadratic, size};
use crate::{Error, Result};
pub(super) use costs::Costs;
use layout::{Designer, Priced};
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// Plans predicted to take longer than this are worth a sample of the true costs.
const SAMPLING_SECONDS: f64 = 0.15;
/// Primes up to here remove most of a stray index, so they come before any costly planning.
const FIRST_PRIMES: u64 = 64;

/// Seconds after which probes give up on a subgroup.
const LONGEST_PROBE: f64 = 200.0;

/// The algorithm of a proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// The cheapest mix of counting, saturation and search.
    #[default]
    Hybrid,
    /// Fontein and Jacobson's Algorithm 1: membership tests and a slab, about R^(n/(2n+1)) steps.
    Paper,
    /// Buchmann's search of the whole parallelepiped: about R^(1/2) steps.
    Bsgs,
    /// Counting and saturation, with no search. Heuristically subexponential.
    Count,
    /// Saturation and a search of a box, with no counting: about R^(1/3) steps.
    Search,
}

impl Method {
    /// Whether primes are ruled out by p-adic logarithms and characters.
    fn saturates_by_maps(self) -> bool {
        matches!(self, Method::Hybrid | Method::Count | Method::Search)
    }
}

/// What a proof should do next.
#[derive(Serialize, Deserialize)]
pub enum Step {
    Count,
    Work(Plan),
}

/// The user's say in the plan.
#[derive(Clone, Debug, Default)]
pub struct Strategy {
    pub method: Method,
    pub bound: Option<u64>,
    pub delta: Option<f64>,
    /// The subgroup came from outside, so its index may be enormous.
    pub suspicious: bool,
    /// The prime bound of an earlier proof, which this one must not share.
    pub earlier_bound: Option<u64>,
}

/// The next stage of a proof.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub method: Method,
    pub prime_bound: u64,
    /// None if the lower bound for the regulator is enough.
    pub region: Option<Region>,
    /// A search of a small box, for luck: it proves nothing, but ends a huge index early.
    pub is_probe: bool,
    /// Saturation of the first primes only, with more to be planned afterwards.
    pub is_prelude: bool,
    /// Seconds on one thread.
    pub prime_seconds: f64,
    pub baby_seconds: f64,
    pub giant_seconds: f64,
    pub jump_seconds: f64,
    /// Seconds of wall time in all.
    pub seconds: f64,
    pub keys: f64,
}

pub struct Planner<'a> {
    strategy: &'a Strategy,
    sampled: Option<Costs>,
    /// Seconds that the next probe may take, and the enlargements when the last one began.
    probe_seconds: f64,
    probed_at: usize,
    /// Counts asked for so far.
    counts: u32,
}

impl<'a> Planner<'a> {
    pub fn new(strategy: &'a Strategy) -> Planner<'a> {
        Planner { strategy, sampled: None, probe_seconds: 0.004, probed_at: usize::MAX, counts: 0 }
    }

    /// The next stage: a count, a prelude, a probe, or the rest of the proof.
    pub fn next(&mut self, proof: &Proof) -> Result<Step> {
        if let Some(plan) = &proof.ledger.plan
            && plan.method == self.strategy.method
            && self.strategy.bound.is_none_or(|bound| bound == plan.prime_bound)
        {
            return Ok(Step::Work(plan.clone()));
        }
        if self.counts == 0 && self.wants_count(proof) {
            return Ok(Step::Count);
        }
        let costs = self.costs(proof);
        let seconds = self.choose(proof, &costs).map_or(f64::INFINITY, |plan| plan.seconds);
        if seconds > SAMPLING_SECONDS && self.strategy.method.saturates_by_maps() {
            // With no search to fall back on, a fixed bound is the only way to remove an index.
            let first = match self.strategy.bound {
                Some(bound) if self.strategy.method == Method::Count => bound,
                bound => bound.unwrap_or(u64::MAX).min(FIRST_PRIMES),
            };
            if proof.ledger.saturated < first {
                return Ok(Step::Work(Plan { is_prelude: true, ..self.assemble(proof, &costs, first, None) }));
            }
        }
        if self.counts > 0 && self.wants_count(proof) {
            return Ok(Step::Count);
        }
        // A probe that found something is repeated; one that did not is followed by a longer one.
        let enlargements = proof.ledger.enlargements.len();
        if self.probed_at == enlargements {
            self.probe_seconds *= 8.0;
        }
        let may_probe = self.strategy.suspicious && self.strategy.method != Method::Count;
        // A probe may take a hundredth of the plan's work. Both are counted on one thread.
        let work = seconds * proof.control.workers() as f64;
        if may_probe && self.probe_seconds < (work / 100.0).min(LONGEST_PROBE) {
            self.probed_at = enlargements;
            if let Some(probe) = self.probe(proof, &costs) {
                return Ok(Step::Work(probe));
            }
        }
        self.full(proof).map(Step::Work)
    }

    /// Whether a count would save more than it costs. If so, it is taken as done.
    pub fn wants_count(&mut self, proof: &Proof) -> bool {
        let Some(seconds) = self.counting_seconds(proof) else { return false };
        // Designing searches takes time too, so the plan with none is priced first.
        let costs = self.costs(proof);
        let direct = bounds::largest_index(proof).map(|index| self.assemble(proof, &costs, index.max(1), None));
        let is_cheaper = |plan: Option<Plan>| plan.is_some_and(|plan| plan.seconds < seconds);
        let wanted = (self.strategy.bound.is_some() || !is_cheaper(direct))
            && (seconds < 6.0 * costs.jump || !is_cheaper(self.choose(proof, &costs)));
        self.counts += u32::from(wanted);
        wanted
    }

    /// Whether units may be taken from the relations of an earlier count. A fixed bound leaves larger primes
    /// to the search.
    pub fn may_enlarge(&self) -> bool {
        self.counts > 1 && self.strategy.bound.is_none()
    }

    /// The plan for all that remains.
    pub fn full(&mut self, proof: &Proof) -> Result<Plan> {
        let mut costs = self.costs(proof);
        let hopeless = || {
            Error::limit(match (self.strategy.method, self.strategy.bound) {
                (Method::Count, Some(_)) => {
                    "counting does not bring the index down to --bound; raise it, or leave it out"
                }
                (Method::Count, None) => "counting gives no useful bound for this field; try --method hybrid",
                _ => "the regulator is too large: its proof would need more than 10^18 steps",
            })
        };
        let mut plan = self.choose(proof, &costs).ok_or_else(hopeless)?;
        if plan.seconds > SAMPLING_SECONDS && self.sampled.is_none() {
            // A plan far from the model's is sampled again, where it will really run.
            for _ in 0..if plan.seconds > 30.0 { 2 } else { 1 } {
                costs = proof.control.agree(sample::corrected(proof, &plan, costs))?;
                plan = self.choose(proof, &costs).ok_or_else(hopeless)?;
            }
            self.sampled = Some(costs);
        }
        proof.control.report(Event::Forecast(Duration::from_secs_f64(plan.seconds.min(1e18))));
        proof.control.agree(Ok(plan))
    }

    fn costs(&self, proof: &Proof) -> Costs {
        let doublings: usize = proof.lattice.units().iter().map(|unit| unit.factors().len()).sum();
        self.sampled.clone().unwrap_or_else(|| Costs::model(proof.field, doublings as f64, proof.control.kernel))
    }

    fn designer<'p>(&self, proof: &Proof<'p>, costs: &'p Costs) -> Designer<'p> {
        let mut designer =
            Designer::new(proof.field, proof.lattice.logs(), costs, 0.85 * search::capacity(proof.control) as f64);
        designer.line = proof.control.kernel != Kernel::Plain && quadratic::serves(proof.field);
        designer.seed = Random::mix(proof.control.seed ^ self.strategy.earlier_bound.unwrap_or(0));
        designer
    }

    fn choose(&self, proof: &Proof, costs: &Costs) -> Option<Plan> {
        let (strategy, rank) = (self.strategy, proof.lattice.rank() as f64);
        let mut designer = self.designer(proof, costs);
        let weights = (0..proof.lattice.rank()).map(|place| proof.field.places.weight(place) as f64).product::<f64>();
        // The logarithm of the paper's det Λ'.
        let determinant = proof.lattice.regulator(proof.field).log().to_f64() - weights.ln();
        let largest = bounds::largest_index(proof);
        let searching = |designer: &Designer, bound: u64, delta: Option<f64>| {
            let cut = (bound as f64).ln() * (1.0 - 1e-12);
            let giants = delta.map(|delta| (1.0 - delta) * (determinant - cut).max(0.0));
            Some(self.assemble(proof, costs, bound, Some(designer.design(cut, giants)?)))
        };
        match strategy.method {
            Method::Bsgs => searching(&designer, 1, strategy.delta),
            Method::Paper => {
                let (bound, delta) = paper_parameters(determinant, rank, designer.capacity);
                designer.most_cuts = 1;
                searching(&designer, strategy.bound.unwrap_or(bound), strategy.delta.or(Some(delta)))
            }
            Method::Hybrid | Method::Count | Method::Search => {
                let at = |bound: u64| match largest {
                    Some(largest) if bound >= largest => Some(self.assemble(proof, costs, bound, None)),
                    _ if strategy.method == Method::Count => None,
                    _ => searching(&designer, bound, strategy.delta),
                };
                if let Some(bound) = strategy.bound {
                    return at(bound);
                }
                let direct = largest.and_then(|largest| at(largest.max(1)));
                let best = match direct {
                    Some(plan) if plan.seconds < 6.0 * costs.jump || strategy.method == Method::Count => plan,
                    _ => {
                        let cheapest = |plans: &mut dyn Iterator<Item = Option<Plan>>| {
                            plans.flatten().min_by(|a, b| a.seconds.total_cmp(&b.seconds))
                        };
                        let floor = proof.ledger.saturated;
                        let coarse = cheapest(&mut (0..22).map(|k| at(floor.max(1 << (2 * k)))).chain([direct]))?;
                        let near = |k: i32| at(floor.max((coarse.prime_bound as f64 * 1.2f64.powi(k)) as u64));
                        cheapest(&mut (-8..=8).map(near))?
                    }
                };
                match strategy.earlier_bound {
                    Some(earlier) if best.prime_bound.abs_diff(earlier) <= earlier / 8 => at(earlier + earlier / 4 + 1),
                    _ => Some(best),
                }
            }
        }
    }

    fn assemble(&self, proof: &Proof, costs: &Costs, prime_bound: u64, search: Option<Priced>) -> Plan {
        let (method, workers) = (self.strategy.method, proof.control.workers() as f64);
        let tests = |bound: u64| match method {
            Method::Paper => saturation::tests_up_to(bound, method, proof.lattice.rank()),
            _ => saturation::effort_up_to(bound, proof.field),
        };
        let remaining = (tests(prime_bound) - tests(proof.ledger.saturated)).max(0.0);
        let prime_seconds = remaining * if method == Method::Paper { costs.jump } else { costs.prime };
        let part = |value: fn(&Priced) -> f64| search.as_ref().map_or(0.0, value);
        Plan {
            method,
            prime_bound,
            is_probe: false,
            is_prelude: false,
            prime_seconds,
            baby_seconds: part(|search| search.baby_seconds),
            giant_seconds: part(|search| search.giant_seconds),
            jump_seconds: costs.jump,
            seconds: prime_seconds / workers + search.as_ref().map_or(0.0, |search| search.seconds(workers)),
            keys: part(|search| search.keys),
            region: search.map(|search| search.region),
        }
    }

    /// The largest box that can be searched within the probe's time.
    fn probe(&self, proof: &Proof, costs: &Costs) -> Option<Plan> {
        let designer = self.designer(proof, costs);
        let whole: f64 =
            proof.lattice.logs().iter().map(|vector| (size(vector) + 3) as f64 * std::f64::consts::LN_2).sum();
        let boxes = (1..100).map_while(|k| designer.design((whole - f64::from(k)).max(0.0), None));
        let search =
            boxes.take_while(|search| search.baby_seconds + search.giant_seconds < self.probe_seconds).last()?;
        Some(Plan { is_probe: true, ..self.assemble(proof, costs, proof.ledger.saturated, Some(search)) })
    }
}

/// B and δ by the paper's last two corollaries, from log det Λ', the rank and the room for baby steps.
pub(super) fn paper_parameters(determinant: f64, rank: f64, room: f64) -> (u64, f64) {
    let free = (determinant - 2.0 * rank.ln()) / (2.0 * rank + 1.0);
    let room = room.ln();
    let (bound, delta) = if 0.5 * (determinant - free) <= room {
        (free, 0.5)
    } else {
        ((determinant - room) / (rank + 1.0), (1.0 + rank) * room / (room + rank * determinant))
    };
    ((bound.exp() as u64).clamp(1, 1 << 60), delta)
}
