//! Independent units, by any heuristic. A fault here can cost time, never truth: only what passes the
//! membership test leaves this folder.
//!
//! A short walk settles small regulators, whatever the discriminant. Otherwise Buchmann's index calculus
//! sieves for smooth elements and combines them into units. We need no class group, so the factor
//! base need not generate anything, and a few kernel vectors are enough.

mod base;
mod eliminate;
mod family;
mod kernel;
mod relations;
mod sieve;
mod tuning;
mod walk;

pub use relations::Harvest;

use crate::control::{Control, Event};
use crate::field::Field;
use crate::units::{UnitLattice, canonical};
use crate::{Error, Result};
use base::FactorBase;
use relations::Relations;
use tuning::Tuning;
use walk::Walk;

/// Receives the relations after each round, so that a long run can keep them.
pub type Keeper<'a> = &'a dyn Fn(&Harvest) -> Result<()>;

/// A full-rank subgroup of the units, usually the whole group. `earlier` continues a stopped run.
pub fn find(field: &Field, earlier: Option<Harvest>, keep: Keeper, control: &Control) -> Result<UnitLattice> {
    if field.rank() == 0 {
        return UnitLattice::with_basis(field, &[], control)?.ok_or_else(|| Error::internal("no empty lattice"));
    }
    let tuning = Tuning::of(field);
    let mut walk = Walk::new(field, control.seed);
    if let Some(lattice) = walk.extend(tuning.first_steps, control)? {
        return Ok(lattice);
    }
    if !tuning.feasible {
        return walk.extend(u64::MAX, control)?.ok_or_else(|| {
            Error::limit("the regulator is not small, and the discriminant is too large for index calculus; try `certify` with known units")
        });
    }
    let base = FactorBase::new(field, tuning.primes, control)?;
    let mut relations = Relations::new(field, &base, earlier, control.seed);
    let (mut vectors, mut excess) = (field.rank() + tuning.surplus, field.rank() + tuning.surplus);
    loop {
        let jobs = relations.collect(&tuning, control)?;
        keep(relations.harvest())?;
        control.report(Event::Progress(relations.progress()));
        if let Some(matrix) = relations.matrix(excess) {
            match kernel::unit_logarithms(field, matrix, vectors, control)? {
                // Symmetric fields have many relations among relations, which give only the unit 1.
                Some(basis) if basis.len() < field.rank() => {
                    vectors = (vectors + 4).min(field.rank() + 4 * tuning.surplus);
                    excess = relations.excess() * 3 / 2 + 4;
                }
                Some(basis) => match UnitLattice::with_basis(field, &canonical(basis)?, control)? {
                    Some(lattice) => return Ok(lattice),
                    None => relations.discard(),
                },
                // A relation misjudged by floats spoils every kernel vector.
                None => relations.discard(),
            }
        }
        if let Some(lattice) = walk.extend(jobs.div_ceil(tuning.jobs_per_step), control)? {
            return Ok(lattice);
        }
    }
}
