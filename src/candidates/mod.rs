//! Units and relations, by any heuristic. A fault here can cost time, never truth: a unit leaves this
//! folder only through the membership test, and a relation only through the exact check.
//!
//! A short walk settles small regulators, whatever the discriminant. Otherwise index calculus finds
//! smooth elements, by a line sieve or among short vectors, and combines them into units.

mod block;
mod buckets;
mod calculus;
mod cells;
mod collector;
mod conjugates;
mod family;
mod filter;
mod harvest;
mod kernel;
mod outlook;
mod reduction;
mod short;
mod sieve;
mod smallest;
mod smooth;
mod tables;
mod tuning;
mod walk;

pub use calculus::{Calculus, Prediction};
pub use harvest::Harvest;

use crate::control::{Control, Event, Phase};
use crate::field::Field;
use crate::relations::{Draft, FactorBase, Presentation};
use crate::structure::cyclotomic_units;
use crate::units::{Supply, UnitLattice};
use crate::{Error, Result};
use std::sync::Arc;
use tables::Tables;
use tuning::Tuning;
use walk::Walk;

/// A subgroup whose index seems to pass this is better enlarged from relations than by saturation.
const LARGE_INDEX: f64 = 6.0;

/// Beyond this degree, cyclotomic units cost less than the units that relations give.
const CYCLOTOMIC_DEGREE: usize = 8;

/// Keeps the work of a long run. Each part is offered after every round, and urgently when it is complete.
pub trait Keeper: Send + Sync {
    fn keep_relations(&self, harvest: &Harvest, urgent: bool) -> Result<()>;
    fn keep_algebra(&self, draft: &Draft, urgent: bool) -> Result<()>;
}

/// What a stopped run left, and who keeps the work of this one.
#[derive(Default)]
pub struct Storage {
    pub harvest: Option<Harvest>,
    pub draft: Option<Draft>,
    pub keeper: Option<Arc<dyn Keeper>>,
}

/// What every job reads.
#[derive(Clone, Copy)]
struct Ground<'a> {
    field: &'a Field,
    base: &'a FactorBase,
    tables: &'a Tables,
    tuning: &'a Tuning,
}

/// The source of one field's units and relations. It starts index calculus when that is first needed.
#[derive(Default)]
pub struct Candidates {
    storage: Storage,
    calculus: Option<Calculus>,
    /// Whether the proof has had the present presentation, and the units that go with it.
    presentation_is_spent: bool,
    units_are_spent: bool,
}

impl Candidates {
    pub fn new(mut storage: Storage) -> Candidates {
        storage.harvest = storage.harvest.filter(|harvest| tuning::PRIMES.contains(&harvest.primes));
        Candidates { storage, ..Candidates::default() }
    }

    fn tuning(&self, field: &Field, control: &Control) -> Tuning {
        Tuning::of(field, control.table_bytes(), self.storage.harvest.as_ref().map(|harvest| harvest.primes))
    }

    /// Whether index calculus can finish at all.
    pub fn is_feasible(&self, field: &Field, control: &Control) -> bool {
        self.calculus.is_some() || self.tuning(field, control).feasible
    }

    pub fn calculus(&mut self, field: &Field, control: &Control) -> Result<&mut Calculus> {
        let calculus = match self.calculus.take() {
            Some(calculus) => calculus,
            None => Calculus::new(field, self.tuning(field, control), &mut self.storage, control)?,
        };
        Ok(self.calculus.insert(calculus))
    }

    /// About the seconds on one thread until there is a presentation.
    pub fn seconds_to_present(&self, field: &Field, control: &Control) -> f64 {
        let has_one = self.calculus.as_ref().is_some_and(|calculus| calculus.presentation().is_some());
        if has_one { 0.0 } else { self.tuning(field, control).seconds }
    }

    /// Whether a first presentation can be had, but not within the patience of a plan.
    pub fn is_record(&self, field: &Field, control: &Control) -> bool {
        let tuning = self.tuning(field, control);
        tuning.feasible && tuning.is_record(field)
    }

    /// Predicts a first presentation from a sample, unless the short walk finds the units without one.
    pub fn sample(&mut self, field: &Field, control: &Control) -> Result<Option<Prediction>> {
        let tuning = self.tuning(field, control);
        if field.rank() > 0 && Walk::new(field, control.seed).extend(tuning.first_steps, control)?.is_some() {
            return Ok(None);
        }
        let prediction = self.calculus(field, control)?.sample(field, control)?;
        Ok(Some(prediction))
    }

    /// A full-rank subgroup of the units, usually the whole group.
    pub fn units(&mut self, field: &Field, control: &Control) -> Result<UnitLattice> {
        if field.rank() == 0 {
            return UnitLattice::with_basis(field, &[], control)?.ok_or_else(|| Error::internal("no empty lattice"));
        }
        if field.degree() > CYCLOTOMIC_DEGREE
            && let Some(units) = cyclotomic_units(field)
            && let Ok(lattice) = UnitLattice::of_units(field, &units, None, control)?
        {
            return Ok(lattice);
        }
        let (tuning, mut walk) = (self.tuning(field, control), Walk::new(field, control.seed));
        if let Some(lattice) = walk.extend(if tuning.feasible { tuning.first_steps } else { u64::MAX }, control)? {
            return Ok(lattice);
        }
        if !tuning.feasible {
            return Err(Error::limit(
                "the regulator is not small, and the discriminant is too large for index calculus; \
                 try `certify` with known units",
            ));
        }
        let announce = |phase: Phase| {
            if tuning.is_long() {
                control.report(Event::Phase(phase));
            }
        };
        let (calculus, mut steps) = (self.calculus(field, control)?, 0.0);
        loop {
            if let Some(relations) = calculus.enough(field, control)? {
                announce(Phase::LinearAlgebra);
                calculus.solve(field, relations, control)?;
                if let Some(lattice) = calculus.units(field, control)? {
                    self.units_are_spent = true;
                    return Ok(lattice);
                }
                announce(Phase::Candidates);
            }
            steps += calculus.round(field, control)? as f64 * tuning.steps_per_job;
            if let Some(lattice) = walk.extend(steps as u64, control)? {
                return Ok(lattice);
            }
            steps = steps.fract();
        }
    }
}

impl Supply for Candidates {
    fn seconds(&self, field: &Field, control: &Control) -> Option<f64> {
        match &self.calculus {
            Some(calculus) if self.presentation_is_spent => Some(calculus.spent_seconds()),
            Some(calculus) if calculus.presentation().is_some() => Some(0.0),
            _ => Some(self.tuning(field, control)).filter(|tuning| tuning.feasible).map(|tuning| tuning.seconds),
        }
    }

    fn presentation(&mut self, field: &Field, control: &Control) -> Result<&Presentation> {
        let is_spent = std::mem::replace(&mut self.presentation_is_spent, true);
        let calculus = self.calculus(field, control)?;
        if calculus.presentation().is_none() {
            calculus.present(field, control)
        } else if is_spent {
            calculus.extend(field, control)
        } else {
            calculus.admit(field, control)
        }
    }

    fn more_units(&mut self, field: &Field, lattice: &UnitLattice, control: &Control) -> Result<Option<UnitLattice>> {
        let Some(calculus) = self.calculus.as_mut().filter(|calculus| calculus.presentation().is_some()) else {
            return Ok(None);
        };
        if self.units_are_spent || calculus.excess_volume(field, lattice) < LARGE_INDEX.ln() {
            return Ok(None);
        }
        (self.units_are_spent, self.presentation_is_spent) = (true, false);
        loop {
            if let Some(found) = calculus.units(field, control)? {
                return Ok(Some(found));
            }
            calculus.present(field, control)?;
        }
    }
}
