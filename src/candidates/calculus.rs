//! Buchmann's index calculus: from proposals to a presentation, and from that to units.

use super::collector::Collector;
use super::kernel::unit_logarithms;
use super::tables::Tables;
use super::tuning::Tuning;
use super::{Ground, Keeper, Storage};
use crate::control::{Control, Event};
use crate::field::Field;
use crate::relations::{Algebra, Draft, FactorBase, Presentation, Relation};
use crate::units::{UnitLattice, canonical};
use crate::{Error, Result};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// h'R' is taken for hR if it is within this factor of the Euler product's estimate. An index is at least 2.
const TOLERANCE: f64 = 1.6;
/// So many presentations in a row are made while they lack most of the base.
const THIN_PRESENTATIONS: usize = 3;
/// The cost of factoring a smooth element, and of checking that.
const PROPOSAL_SECONDS: f64 = 5e-6;
/// A sample takes this share of the model's time, within these seconds on one thread.
const SAMPLE_SHARE: f64 = 0.005;
const SAMPLE_SECONDS: (f64, f64) = (4.0, 60.0);
/// A proposal with its factors, its row in the filter and its text in a checkpoint.
const PROPOSAL_BYTES: f64 = 700.0;

/// What a first presentation should cost, in wall seconds and in bytes of each process.
pub struct Prediction {
    pub seconds: f64,
    pub bytes: u64,
}

pub struct Calculus {
    pub(super) tuning: Tuning,
    base: Arc<FactorBase>,
    tables: Tables,
    collector: Collector,
    keeper: Option<Arc<dyn Keeper>>,
    draft: Option<Draft>,
    /// For the next presentation: the relations wanted beyond their primes, and the combinations of them.
    excess: usize,
    spare: usize,
    presentation: Option<Presentation>,
    /// Units that did not agree with the class number formula, and log h'R' for them.
    doubtful: Option<(UnitLattice, f64)>,
}

impl Calculus {
    /// Takes over what a stopped run left, and then keeps the base that it had.
    pub(super) fn new(field: &Field, tuning: Tuning, storage: &mut Storage, control: &Control) -> Result<Calculus> {
        if !tuning.feasible {
            return Err(Error::limit("the discriminant is too large for index calculus"));
        }
        control.report(Event::Forecast(Duration::from_secs_f64(tuning.seconds / control.workers() as f64)));
        let base = Arc::new(FactorBase::new(field, tuning.primes, control)?);
        let tables = Tables::new(&base, field.degree());
        let ground = Ground { field, base: &base, tables: &tables, tuning: &tuning };
        let collector = Collector::new(ground, storage.harvest.take(), control.seed);
        let spare = field.rank() + tuning.surplus;
        let excess = spare + tuning.redundancy;
        let (keeper, draft) = (storage.keeper.clone(), storage.draft.take());
        Ok(Calculus {
            tuning,
            base,
            tables,
            collector,
            keeper,
            draft,
            excess,
            spare,
            presentation: None,
            doubtful: None,
        })
    }

    /// The latest presentation.
    pub fn presentation(&self) -> Option<&Presentation> {
        self.presentation.as_ref()
    }

    /// Collects until there is a new presentation. Each call uses more relations than the last.
    pub fn present(&mut self, field: &Field, control: &Control) -> Result<&Presentation> {
        let mut attempts = 0;
        while attempts < THIN_PRESENTATIONS {
            let Some(relations) = self.enough(field, control)? else {
                self.round(field, control)?;
                continue;
            };
            self.solve(field, relations, control)?;
            self.admit(field, control)?;
            if !self.is_thin(field) {
                break;
            }
            attempts += 1;
        }
        self.presentation.as_ref().ok_or_else(|| Error::internal("there is no presentation yet"))
    }

    /// Whether S lacks most of the base. With subfields, relations can outnumber their primes long before they have
    /// full rank.
    fn is_thin(&self, field: &Field) -> bool {
        let primes = self.presentation.iter().flat_map(|presentation| presentation.primes(field));
        self.tuning.ideal > 0.0 && 2 * primes.filter_map(|id| id.number()).count() < self.base.linear
    }

    /// Starts again over a base of twice the size.
    pub fn widen(&mut self, field: &Field, control: &Control) -> Result<()> {
        let tuning = Tuning::of(field, control.table_bytes(), Some(2 * self.base.linear));
        let mut storage = Storage { keeper: self.keeper.clone(), ..Storage::default() };
        *self = Calculus::new(field, tuning, &mut storage, control)?;
        Ok(())
    }

    /// Does as many jobs again, and brings the primes that they find into S.
    pub fn extend(&mut self, field: &Field, control: &Control) -> Result<&Presentation> {
        self.tuning.large_factor = self.tuning.large_factor.max(16.0);
        let target = 2 * self.collector.harvest.jobs;
        while self.collector.harvest.jobs < target {
            let most = (1.0 / self.tuning.job_seconds).ceil() as u64 * control.workers() as u64;
            self.collect(field, most.min(target - self.collector.harvest.jobs), control)?;
            control.report(Event::Progress(2.0 * self.collector.harvest.jobs as f64 / target as f64 - 1.0));
        }
        self.admit(field, control)
    }

    /// Seconds on one thread that the jobs so far should have taken.
    pub(super) fn spent_seconds(&self) -> f64 {
        let harvest = &self.collector.harvest;
        harvest.jobs as f64 * self.tuning.job_seconds + harvest.proposals.len() as f64 * PROPOSAL_SECONDS
    }

    /// The presentation, with every prime that the proposals in hand can bring into S.
    pub fn admit(&mut self, field: &Field, control: &Control) -> Result<&Presentation> {
        let ground = Ground { field, base: &self.base, tables: &self.tables, tuning: &self.tuning };
        let presentation = self.presentation.as_mut().ok_or_else(|| Error::internal("there is no presentation yet"))?;
        self.collector.admit(ground, presentation, control)?;
        Ok(presentation)
    }

    /// Collects for one round, and says how many jobs that was.
    pub(super) fn round(&mut self, field: &Field, control: &Control) -> Result<u64> {
        let ground = Ground { field, base: &self.base, tables: &self.tables, tuning: &self.tuning };
        let jobs = self.collector.next_round(ground, control);
        self.collect(field, jobs, control)?;
        let progress = if self.tuning.is_long() { self.share(field) } else { self.collector.progress() };
        control.report(Event::Progress(progress));
        Ok(jobs)
    }

    /// About the share of the collection that is done.
    pub(super) fn share(&self, field: &Field) -> f64 {
        self.collector.share(Ground { field, base: &self.base, tables: &self.tables, tuning: &self.tuning })
    }

    /// Collects for a short while, and predicts the rest from that.
    pub(super) fn sample(&mut self, field: &Field, control: &Control) -> Result<Prediction> {
        let seconds = (SAMPLE_SHARE * self.tuning.seconds).clamp(SAMPLE_SECONDS.0, SAMPLE_SECONDS.1);
        let jobs = ((seconds / self.tuning.job_seconds).ceil() as u64).next_multiple_of(control.workers() as u64);
        let start = Instant::now();
        self.collect(field, jobs, control)?;
        let (job_seconds, share) = (start.elapsed().as_secs_f64() / jobs as f64, self.share(field));
        let harvest = &self.collector.harvest;
        let jobs_left = harvest.jobs as f64 * (1.0 / share - 1.0);
        Ok(Prediction {
            seconds: jobs_left * job_seconds
                + self.tuning.algebra_seconds(field, control.ranks()) / control.threads as f64,
            bytes: (PROPOSAL_BYTES * harvest.proposals.len() as f64 / share + self.tuning.algebra_bytes(field)) as u64,
        })
    }

    fn collect(&mut self, field: &Field, jobs: u64, control: &Control) -> Result<()> {
        let ground = Ground { field, base: &self.base, tables: &self.tables, tuning: &self.tuning };
        self.collector.collect(ground, jobs, control)?;
        self.save(false)
    }

    fn save(&self, urgent: bool) -> Result<()> {
        match &self.keeper {
            Some(keeper) => keeper.keep_relations(&self.collector.harvest, urgent),
            None => Ok(()),
        }
    }

    /// The relations for a new presentation, if there are enough.
    pub(super) fn enough(&mut self, field: &Field, control: &Control) -> Result<Option<Vec<Relation>>> {
        let ground = Ground { field, base: &self.base, tables: &self.tables, tuning: &self.tuning };
        let relations = self.collector.relations(ground, self.excess, control)?;
        if relations.is_some() {
            self.save(true)?;
        }
        Ok(relations)
    }

    pub(super) fn solve(&mut self, field: &Field, relations: Vec<Relation>, control: &Control) -> Result<()> {
        // The old one goes first, to make room.
        self.presentation = None;
        let keep = |draft: &Draft, urgent: bool| match &self.keeper {
            Some(keeper) => keeper.keep_algebra(draft, urgent),
            None => Ok(()),
        };
        let sparse_from = self.tuning.sparse_from(self.spare);
        let algebra = Algebra { spare: self.spare, sparse_from, earlier: self.draft.as_ref(), keep: &keep };
        self.presentation = Some(Presentation::new(field, self.base.clone(), relations, &algebra, control)?);
        // Symmetric fields have many relations among relations, which give only the unit 1.
        self.excess = 2 * self.excess + 4;
        self.spare = (self.spare + 4).min(field.rank() + 4 * self.tuning.surplus);
        Ok(())
    }

    /// The logarithm of h'R' over the class number formula's estimate of hR.
    pub(super) fn excess_volume(&self, field: &Field, lattice: &UnitLattice) -> f64 {
        let order = self.presentation.as_ref().map_or(0.0, |presentation| presentation.order().ln());
        order + lattice.regulator(field).log().to_f64() - self.base.class_number_formula(field)
    }

    /// The units of the latest presentation, unless more relations would probably give more of them.
    pub(super) fn units(&mut self, field: &Field, control: &Control) -> Result<Option<UnitLattice>> {
        let Some(presentation) = &self.presentation else { return Ok(None) };
        let basis = unit_logarithms(field, presentation, control)?;
        if basis.len() < field.rank() {
            return Ok(None);
        }
        let Some(mut lattice) = UnitLattice::with_basis(field, &canonical(basis)?, control)? else { return Ok(None) };
        let mut last_excess = f64::INFINITY;
        if let Some((earlier, excess)) = self.doubtful.take() {
            (lattice, last_excess) = (merged(field, &earlier, &lattice, control)?, excess);
        }
        let excess = self.excess_volume(field, &lattice);
        // A short Euler product can be far off, so a value that more relations confirm is accepted too.
        if excess < TOLERANCE.ln() || (excess - last_excess).abs() < 0.1 {
            return Ok(Some(lattice));
        }
        self.doubtful = Some((lattice, excess));
        Ok(None)
    }
}

fn merged(field: &Field, a: &UnitLattice, b: &UnitLattice, control: &Control) -> Result<UnitLattice> {
    let logs = |bits: i64| Ok(a.units().iter().chain(b.units()).map(|unit| unit.log(field, bits)).collect());
    UnitLattice::generated(field, logs, Some(b), control)?
        .map_err(|_| Error::internal("merging two lattices lost rank"))
}
