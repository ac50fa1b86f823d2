//! polynomial → field → verified units → proof.

use super::{Options, Polynomial, Subgroup, UnitGroup};
use crate::control::{Control, Event, Phase};
use crate::field::Field;
use crate::formats::checkpoint::{Checkpoint, Stage, Task};
use crate::proof::{self, Journal, Ledger, Proof, Strategy};
use crate::units::UnitLattice;
use crate::{Result, candidates};
use std::borrow::Cow;
use std::sync::Once;
use std::time::Duration;

/// The torsion, fundamental units and regulator of the field of an irreducible polynomial.
///
/// # Errors
/// [`Error::Input`](crate::Error::Input) if the polynomial is constant or reducible, and
/// [`Error::Limit`](crate::Error::Limit) if a limit stops the work.
pub fn units(polynomial: &Polynomial, options: &Options) -> Result<UnitGroup> {
    options.run(|control| {
        Run::start(polynomial, None, options, control)?
            .finish(options, &options.strategy())?
            .report(polynomial, options)
    })
}

/// The whole unit group, found and proved from a full-rank subgroup alone. The index of the subgroup
/// is in the result's `proof`.
///
/// ```
/// use fundunit::{Options, Subgroup, certify};
/// let group = certify(&"x^2 - 2".parse()?, &Subgroup::from_units("(x + 1)^12"), &Options::default())?;
/// assert_eq!(group.proof.unwrap().index, "12");
/// assert_eq!(group.units[0].expanded.as_deref(), Some("x + 1"));
/// # Ok::<(), fundunit::Error>(())
/// ```
pub fn certify(polynomial: &Polynomial, subgroup: &Subgroup, options: &Options) -> Result<UnitGroup> {
    let mut strategy = Strategy { suspicious: true, ..options.strategy() };
    let mut options = options.clone();
    if let Some((bound, seed)) = subgroup.earlier_proof() {
        // Seeds that differ modulo 8 choose other auxiliary primes.
        strategy.earlier_bound = Some(bound);
        options.seed = options.seed.wrapping_add(u64::from(options.seed % 8 == seed % 8));
    }
    options.run(|control| {
        Run::start(polynomial, Some(subgroup), &options, control)?
            .finish(&options, &strategy)?
            .report(polynomial, &options)
    })
}

/// A field with a verified subgroup of its units.
pub(super) struct Run<'a> {
    pub field: Field,
    pub lattice: UnitLattice,
    pub ledger: Ledger,
    /// Only `finish` sets this, and only from a [`proof::Proved`].
    proved: bool,
    /// Kept by rank 0 alone.
    checkpoint: Option<Checkpoint>,
    pub control: &'a Control,
}

impl<'a> Run<'a> {
    pub fn start(
        polynomial: &Polynomial,
        subgroup: Option<&Subgroup>,
        options: &Options,
        control: &'a Control,
    ) -> Result<Run<'a>> {
        let task = || Task { polynomial: polynomial.to_string(), subgroup: subgroup.map(Subgroup::checksum) };
        let opened = options
            .checkpoint
            .as_ref()
            .filter(|_| control.rank() == 0)
            .map(|directory| Checkpoint::open(directory, task()));
        let (checkpoint, stage) = control.gather_status(opened.transpose())?.unzip();
        let stage = control.agree(Ok(stage.flatten()))?;
        let field = control.gather_status(options.field(polynomial, control))?;
        control.report(Event::Phase(Phase::Candidates));
        // The first relations show that the regulator is not small, which is the time to warn.
        let warning = Once::new();
        let keep = |harvest: &_| {
            let seconds =
                || Duration::from_secs_f64((proof::rough_seconds(&field) / control.workers() as f64).min(1e18));
            warning.call_once(|| {
                if options.prove {
                    control.report(Event::Forecast(seconds()))
                }
            });
            checkpoint
                .as_ref()
                .map_or(Ok(()), |checkpoint| checkpoint.keep(false, || Stage::Relations(Cow::Borrowed(harvest))))
        };
        let (lattice, ledger) = match (stage, subgroup) {
            (Some(Stage::Proof { basis, ledger }), _) => (UnitLattice::restored(&field, &basis, control)?, *ledger),
            (_, Some(subgroup)) => (control.gather_status(subgroup.lattice(&field, control))?, Ledger::default()),
            (Some(Stage::Relations(harvest)), None) => {
                (candidates::find(&field, Some(harvest.into_owned()), &keep, control)?, Ledger::default())
            }
            (None, None) => (candidates::find(&field, None, &keep, control)?, Ledger::default()),
        };
        lattice.report(&field, control);
        checkpoint.as_ref().map_or(Ok(()), |checkpoint| checkpoint.save(&lattice, &ledger, true))?;
        Ok(Run { field, lattice, ledger, proved: false, checkpoint, control })
    }

    pub fn proof(&self) -> Proof<'_> {
        let journal = self.checkpoint.as_ref().map(|checkpoint| checkpoint as &dyn Journal);
        Proof {
            field: &self.field,
            lattice: self.lattice.clone(),
            ledger: self.ledger.clone(),
            journal,
            control: self.control,
        }
    }

    /// Proves the group, unless the options say not to.
    pub fn finish(self, options: &Options, strategy: &Strategy) -> Result<Run<'a>> {
        if !options.prove {
            return Ok(self);
        }
        let (lattice, ledger) = proof::prove(self.proof(), strategy)?.into_parts();
        Ok(Run { lattice, ledger, proved: true, ..self })
    }

    pub fn is_proved(&self) -> bool {
        self.proved
    }
}
