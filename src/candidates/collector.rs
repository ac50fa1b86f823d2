//! Collecting proposals in rounds of numbered jobs, and handing them to the exact check.

use super::Ground;
use super::conjugates::Conjugates;
use super::family::Families;
use super::filter::Filter;
use super::harvest::{Harvest, Proposal};
use super::outlook::Outlook;
use super::short::ShortVectors;
use super::sieve::Sieve;
use super::smallest::Smallest;
use crate::Result;
use crate::arith::lanes::vectorised;
use crate::control::Control;
use crate::relations::{Checker, Presentation, Relation, valuation};
use rustc_hash::FxHashSet;

/// The longest round, in seconds on each thread.
const ROUND_SECONDS: f64 = 2.0;
/// The least and the most that a round adds to the jobs so far. The least is what the last round may waste.
const ROUND_SHARES: (f64, f64) = (0.04, 3.0);
/// Broad relations for an order that its smallest elements do not generate. Each halves the chance of an index.
const BROAD: usize = 5;

pub struct Collector {
    pub harvest: Harvest,
    identities: FxHashSet<u64>,
    filter: Filter,
    /// For each proposal, false if it has failed the check.
    usable: Vec<bool>,
    smallest: Option<Smallest>,
    conjugates: Option<Conjugates>,
    /// The broad relations that the next presentation needs, and whether only they are missing.
    broad_wanted: usize,
    lacks_breadth: bool,
    /// With fewer cycles than this, the relations cannot outnumber their primes by enough.
    least_cycles: usize,
}

impl Collector {
    pub fn new(ground: Ground, earlier: Option<Harvest>, seed: u64) -> Collector {
        let (field, base) = (ground.field, ground.base);
        let mut harvest = earlier.unwrap_or(Harvest { primes: base.wanted, seed, ..Harvest::default() });
        let mut proposals = std::mem::take(&mut harvest.proposals);
        proposals.extend(harvest.released.drain(..).filter_map(|released| released.migrated(field, base)));
        proposals.extend(rational_primes(ground));
        let smallest = if ground.tuning.pool == 0 { Smallest::new(ground) } else { None };
        let needs_breadth = smallest.as_ref().is_some_and(|smallest| !smallest.outline.is_monogenic);
        let mut collector = Collector {
            harvest,
            identities: FxHashSet::default(),
            filter: Filter::new(field, base),
            usable: Vec::new(),
            broad_wanted: if needs_breadth { BROAD } else { 0 },
            lacks_breadth: false,
            least_cycles: 0,
            smallest,
            conjugates: Conjugates::new(field, base),
        };
        for proposal in proposals.into_iter().filter(|proposal| proposal.fits(field, base)) {
            collector.add(ground, proposal);
        }
        collector
    }

    fn add(&mut self, ground: Ground, proposal: Proposal) {
        if self.identities.insert(proposal.identity) {
            self.filter.add(ground.field, ground.base, &proposal);
            self.harvest.proposals.push(proposal);
            self.usable.push(true);
        }
    }

    /// About the share of the relations needed that is in hand.
    pub fn progress(&self) -> f64 {
        (self.filter.cycles as f64 / self.filter.width.max(1) as f64).min(1.0)
    }

    /// About the share of the work that is done, from all the proposals so far.
    pub fn share(&self, ground: Ground) -> f64 {
        let mut outlook = Outlook::new(ground.base.bound as f64, ground.largest_prime(), ground.field.degree());
        let found = self.harvest.proposals.iter().filter(|proposal| !proposal.is_rational());
        found.for_each(|proposal| outlook.add(proposal));
        let free = self.harvest.proposals.iter().filter(|proposal| proposal.is_rational()).count();
        outlook.share(self.filter.width.saturating_sub(free))
    }

    /// The jobs for the next round: many at first and few near the end, but never more than some seconds' worth.
    pub fn next_round(&self, ground: Ground, control: &Control) -> u64 {
        let (done, workers) = (self.harvest.jobs, control.workers() as u64);
        // Pairs of large primes come ever faster, so the end is nearer than it seems.
        let left_over_done = (0.9 - self.progress()) / self.progress().max(0.05);
        let share = (0.4 * left_over_done).clamp(ROUND_SHARES.0, ROUND_SHARES.1);
        let most = (ROUND_SECONDS / ground.tuning.job_seconds).ceil() as u64 * workers;
        if done == 0 { 1 } else { ((done as f64 * share) as u64).clamp(1, most).next_multiple_of(workers) }
    }

    pub fn collect(&mut self, ground: Ground, jobs: u64, control: &Control) -> Result<()> {
        let Harvest { seed, jobs: all_jobs, smallest_jobs, stalls, .. } = self.harvest;
        let (mut first, mut smallest) = (all_jobs - smallest_jobs.min(all_jobs), None);
        if let Some(source) = &mut self.smallest
            && !self.lacks_breadth
            && stalls < 2
        {
            source.prepare(smallest_jobs + jobs, seed);
            (first, smallest) = (smallest_jobs, Some(&*source));
            self.harvest.smallest_jobs += jobs;
        }
        let families = Families::new(ground, stalls);
        let short = (ground.tuning.pool > 0).then(|| ShortVectors::new(ground, stalls));
        let work = |job: u64| {
            if let Some(short) = &short
                && let Some(found) = vectorised!(control.kernel, short.proposals(&families, seed, job))
            {
                return Ok(found);
            }
            let family = match smallest {
                Some(smallest) => smallest.family(&families, seed, job),
                None => families.family(seed, job),
            };
            let Some(family) = family else { return Ok(Vec::new()) };
            Ok(vectorised!(control.kernel, Sieve::proposals(ground, &family, control.kernel)))
        };
        let work = |job: u64| match &self.conjugates {
            Some(conjugates) => Ok(conjugates.orbits(ground, work(job)?)),
            None => work(job),
        };
        let found: Vec<Proposal> =
            control.share(first..first + jobs, work)?.into_iter().flat_map(|job| job.1).collect();
        let (count, before) = (found.len(), self.harvest.proposals.len());
        found.into_iter().for_each(|proposal| self.add(ground, proposal));
        let new = self.harvest.proposals.len() - before;
        let is_barren = count == 0 && jobs > ground.tuning.primes as u64 && !self.lacks_breadth;
        self.harvest.stalls += u32::from(2 * new < count || is_barren);
        self.harvest.jobs += jobs;
        Ok(())
    }

    /// Checked relations that outnumber their primes by at least `excess`, if there are such yet.
    pub fn relations(&mut self, ground: Ground, excess: usize, control: &Control) -> Result<Option<Vec<Relation>>> {
        // Until most of the base is met, there is no need to count.
        if self.filter.cycles < excess.max(self.filter.width / 2).max(self.least_cycles) {
            return Ok(None);
        }
        let (numbers, found) = self.filter.select(&self.usable, 3 * excess);
        if found < excess as i64 {
            // Each further cycle adds at most 1 to the excess.
            self.least_cycles = self.filter.cycles + (excess as i64 - found) as usize;
            return Ok(None);
        }
        self.lacks_breadth = self.filter.broad.len() < self.broad_wanted;
        if self.lacks_breadth {
            return Ok(None);
        }
        if self.smallest.is_some() {
            // Whoever asks again has found something missing, which more of the same may never bring.
            self.broad_wanted += BROAD;
        }
        Ok(Some(self.check(ground, &numbers, control)?))
    }

    fn check(&mut self, ground: Ground, numbers: &[usize], control: &Control) -> Result<Vec<Relation>> {
        let (checker, proposals) = (Checker::new(ground.field, ground.base), &self.harvest.proposals);
        let check = |chunk: &&[usize]| Ok(chunk.iter().map(|&k| proposals[k].checked(&checker)).collect::<Vec<_>>());
        let checked = control.map(&numbers.chunks(128).collect::<Vec<_>>(), check)?;
        let mut relations = Vec::with_capacity(numbers.len());
        for (&number, relation) in numbers.iter().zip(checked.into_iter().flatten()) {
            self.usable[number] = relation.is_some();
            relations.extend(relation);
        }
        Ok(relations)
    }

    /// Brings into S every prime that the proposals in hand can.
    pub fn admit(&mut self, ground: Ground, presentation: &mut Presentation, control: &Control) -> Result<()> {
        let field = ground.field;
        let mut waiting: Vec<usize> = (0..self.usable.len()).filter(|&k| self.usable[k]).collect();
        loop {
            let (mut ready, mut claimed) = (Vec::new(), FxHashSet::default());
            let mut still_waiting = Vec::new();
            for k in waiting {
                let primes = self.harvest.proposals[k].primes();
                let mut strangers = primes.filter(|&(id, _)| !presentation.contains(field, id));
                match (strangers.next(), strangers.next()) {
                    (Some(_), Some(_)) => still_waiting.push(k),
                    (Some((id, 1)), None) if claimed.insert(id) => ready.push(k),
                    _ => {}
                }
            }
            waiting = still_waiting;
            if ready.is_empty() {
                return Ok(());
            }
            for relation in self.check(ground, &ready, control)? {
                presentation.admit(field, relation);
            }
        }
    }
}

/// The relations (p) = ∏ 𝔭ᵉ, which cost nothing.
fn rational_primes(ground: Ground) -> Vec<Proposal> {
    let (field, primes) = (ground.field, &ground.base.primes);
    let mut numbers: Vec<usize> = (0..primes.len()).collect();
    numbers.sort_by_key(|&i| primes[i].p);
    let mut proposals = Vec::new();
    for over in numbers.chunk_by(|&i, &j| primes[i].p == primes[j].p) {
        let p = primes[over[0]].p;
        let (element, is_ramified) = (field.order.integer(p.into()), field.discriminant.residue(p) == 0);
        let exponent = |i: usize| if is_ramified { valuation(field, &primes[i], &element).unwrap_or(0) } else { 1 };
        let factors: Vec<(u32, i32)> = over.iter().map(|&i| (i as u32, exponent(i) as i32)).collect();
        let degree: i32 = factors.iter().map(|&(i, e)| e * primes[i as usize].degree as i32).sum();
        // A quadratic presentation knows the others without being told.
        if degree as usize == field.degree() && (degree > 2 || is_ramified) {
            proposals.push(Proposal { element, factors, large: Vec::new(), identity: p });
        }
    }
    proposals
}
