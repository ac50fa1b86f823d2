//! polynomial → field → verified units → proof.

use super::subfields::Subfields;
use super::{NumberField, Options, Polynomial, Subgroup, UnitGroup};
use crate::arith::{Int, Matrix};
use crate::candidates::{Candidates, Keeper, Storage};
use crate::certificate::Verified;
use crate::classes::{self, Classes, Request, class_group};
use crate::control::{Control, Event, Phase};
use crate::field::{Element, Field};
use crate::formats::checkpoint::{self, Checkpoint, Saved, Task};
use crate::proof::{self, Journal, Ledger, Proof, Proved, Strategy};
use crate::units::UnitLattice;
use crate::zeta::Tally;
use crate::{ClassProof, Error, Result};
use std::sync::Arc;

/// The torsion, fundamental units and regulator of the field of an irreducible polynomial.
///
/// # Errors
/// [`Error::Input`](crate::Error::Input) if the polynomial is constant or reducible, and
/// [`Error::Limit`](crate::Error::Limit) if a limit stops the work.
pub fn units(polynomial: &Polynomial, options: &Options) -> Result<UnitGroup> {
    options.run(|control| NumberField::open(polynomial, options, control)?.unit_group(control))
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
    if options.order.is_some() {
        return Err(Error::input("certify is about the ring of integers, so it cannot go with --order"));
    }
    let mut strategy = Strategy { suspicious: true, ..options.strategy() };
    let mut options = options.clone();
    if let Some((bound, seed)) = subgroup.earlier_proof() {
        // Seeds that differ modulo 8 choose other auxiliary primes.
        strategy.earlier_bound = Some(bound);
        options.seed = options.seed.wrapping_add(u64::from(options.seed % 8 == seed % 8));
    }
    options.run(|control| {
        let mut run = Run::start(polynomial, Some(subgroup), &options, control)?;
        if options.prove {
            run.prove(&strategy)?;
        }
        if let Some(proof) = options.class_group {
            run.classify(proof, classes::Subgroup::default())?;
        }
        run.report_with_certificate(polynomial, &options)
    })
}

/// A field with a verified subgroup of its units.
pub(super) struct Run {
    pub field: Arc<Field>,
    pub lattice: UnitLattice,
    pub ledger: Ledger,
    /// The relations, which later questions use again.
    pub candidates: Candidates,
    /// The subfields that the proof rests on, if it does.
    pub subfields: Option<Subfields>,
    /// Only `classify` sets this. The tally is what an earlier run left of it.
    pub classes: Option<Classes>,
    tally: Option<Tally>,
    /// Set only from a [`proof::Proved`], or from a certificate that has been checked.
    proved: bool,
    /// Kept by rank 0 alone.
    checkpoint: Option<Arc<Checkpoint>>,
    pub control: Control,
}

impl Run {
    pub fn start(
        polynomial: &Polynomial,
        subgroup: Option<&Subgroup>,
        options: &Options,
        control: &Control,
    ) -> Result<Run> {
        let opening = Opening::new(polynomial, subgroup, options, control)?;
        Run::start_in(agreed_field(polynomial, options, control)?, opening, subgroup, options, control)
    }

    pub fn start_in(
        field: Arc<Field>,
        Opening { checkpoint, saved }: Opening,
        subgroup: Option<&Subgroup>,
        options: &Options,
        control: &Control,
    ) -> Result<Run> {
        control.confirm_same("maximal order", &definition(&field))?;
        control.report(Event::Phase(Phase::Candidates));
        let keeper = checkpoint.clone().map(|checkpoint| checkpoint as Arc<dyn Keeper>);
        let mut candidates = Candidates::new(Storage { harvest: saved.harvest, draft: saved.draft, keeper });
        let given = match subgroup {
            Some(subgroup) => Some(control.gather_status(subgroup.lattice(&field, control))?),
            None => None,
        };
        let has_units = saved.proof.is_some() || given.is_some();
        let subfields = Subfields::start(&field, has_units, options, control)?;
        let (lattice, ledger) = match (saved.proof, given, &subfields) {
            (Some(stored), given, _) => resumed(&field, stored, given.as_ref(), options, control)?,
            (None, Some(given), _) => (given, Ledger::default()),
            (None, None, Some(subfields)) => (subfields.units(&field, control)?, Ledger::default()),
            (None, None, None) => (candidates.units(&field, control)?, Ledger::default()),
        };
        lattice.report(&field, control);
        if let Some(checkpoint) = &checkpoint {
            checkpoint.save(&lattice, &ledger, true)?;
        }
        Ok(Run {
            field,
            lattice,
            ledger,
            candidates,
            subfields: subfields.filter(|_| options.may_descend()),
            classes: None,
            tally: saved.tally,
            proved: false,
            checkpoint,
            control: control.clone(),
        })
    }

    /// The run that a certificate stands for.
    pub fn verified(field: Field, verified: Verified, control: &Control) -> Run {
        let Verified { lattice, ledger, classes } = verified;
        Run {
            field: Arc::new(field),
            lattice,
            ledger,
            candidates: Candidates::default(),
            subfields: None,
            classes,
            tally: None,
            proved: true,
            checkpoint: None,
            control: control.clone(),
        }
    }

    pub fn proof(&mut self) -> Proof<'_> {
        Proof {
            field: &self.field,
            lattice: self.lattice.clone(),
            ledger: self.ledger.clone(),
            journal: self.checkpoint.as_deref().map(|checkpoint| checkpoint as &dyn Journal),
            supply: Some(&mut self.candidates),
            control: &self.control,
        }
    }

    /// Goes on under other resources, limits and observer.
    pub fn continue_under(&mut self, control: &Control) {
        self.control = control.clone();
        self.subfields.iter_mut().flat_map(|subfields| &mut subfields.runs).for_each(|run| run.continue_under(control));
    }

    /// Enlarges the lattice to the whole group, and proves that.
    pub fn prove(&mut self, strategy: &Strategy) -> Result<Proved> {
        let proved = match &mut self.subfields {
            Some(subfields) => {
                let (below, descent) = (subfields.prove(strategy)?, subfields.descent.clone());
                proof::prove_by_descent(self.proof(), &descent, &below)?
            }
            None => proof::prove(self.proof(), strategy)?,
        };
        (self.lattice, self.ledger) = proved.clone().into_parts();
        self.proved = true;
        Ok(proved)
    }

    /// Finds the class group, from proved units and a subgroup that the latest presentation is proved to have.
    pub fn classify(&mut self, proof: ClassProof, known: classes::Subgroup) -> Result<&Classes> {
        if !self.proved {
            return Err(Error::internal("a class group from unproved units"));
        }
        let keep = |tally: &Tally, urgent: bool| match &self.checkpoint {
            Some(checkpoint) => checkpoint.keep_tally(tally, urgent),
            None => Ok(()),
        };
        let request = Request { proof, known, earlier: self.tally.take(), keep: Some(&keep) };
        let found = class_group(&self.field, &self.lattice, &mut self.candidates, request, &self.control)?;
        Ok(self.classes.insert(found))
    }

    pub fn is_proved(&self) -> bool {
        self.proved
    }
}

/// The checkpoint, which rank 0 alone holds, and what an earlier run left there, which every rank knows.
pub(super) struct Opening {
    checkpoint: Option<Arc<Checkpoint>>,
    saved: Saved,
}

impl Opening {
    pub fn new(
        polynomial: &Polynomial,
        subgroup: Option<&Subgroup>,
        options: &Options,
        control: &Control,
    ) -> Result<Opening> {
        let task = Task { polynomial: polynomial.to_string(), subgroup: subgroup.map(Subgroup::checksum) };
        let choices = (options.method, options.bound, options.delta, options.prove, options.class_group, control.seed);
        control.confirm_same("field, subgroup and options", &(env!("CARGO_PKG_VERSION"), &task, choices))?;
        Opening::for_task(task, options, control)
    }

    pub fn has_units(&self) -> bool {
        self.saved.proof.is_some()
    }

    /// Index calculus as far as an earlier run took it. Nothing that it finds is kept.
    pub fn trial(&self) -> Candidates {
        Candidates::new(Storage { harvest: self.saved.harvest.clone(), ..Storage::default() })
    }

    pub fn for_task(task: Task, options: &Options, control: &Control) -> Result<Opening> {
        let opened = match &options.checkpoint {
            Some(directory) if control.rank() == 0 => {
                Checkpoint::open(directory, task).map(|(checkpoint, saved)| (Some(Arc::new(checkpoint)), saved))
            }
            _ => Ok((None, Saved::default())),
        };
        let (checkpoint, saved) = control.gather_status(opened)?;
        Ok(Opening { checkpoint, saved: control.agree(Ok(saved))? })
    }
}

/// The field, unless some rank fails to find it.
pub(super) fn agreed_field(polynomial: &Polynomial, options: &Options, control: &Control) -> Result<Arc<Field>> {
    control.gather_status(options.field(polynomial, control)).map(Arc::new)
}

/// A checkpoint's units, verified again, and its ledger, unless they grew from another subgroup than the one given.
fn resumed(
    field: &Field,
    (basis, ledger): (Vec<Vec<Int>>, Ledger),
    given: Option<&UnitLattice>,
    options: &Options,
    control: &Control,
) -> Result<(UnitLattice, Ledger)> {
    let lattice = UnitLattice::restored(field, &basis, control)?;
    if let Some(given) = given
        && index_in(field, given, &lattice, control)? != Some(ledger.index())
    {
        return Err(checkpoint::other_subgroup(&options.checkpoint.clone().unwrap_or_default()));
    }
    Ok((lattice, ledger))
}

/// The index of one lattice in another, if it lies in it. A ledger's primes and steps are facts about the
/// stored lattice, whatever subgroup it grew from, but its index holds only if this confirms it.
fn index_in(field: &Field, small: &UnitLattice, large: &UnitLattice, control: &Control) -> Result<Option<Int>> {
    let index_in_sum = |first: &UnitLattice, second: &UnitLattice| -> Result<Int> {
        let (mut sum, mut index) = (first.clone(), Int::ONE);
        for unit in second.units() {
            index = &index * &sum.enlarge(field, unit, control)?;
        }
        Ok(index)
    };
    if index_in_sum(large, small)?.is_one() { index_in_sum(small, large).map(Some) } else { Ok(None) }
}

/// What keys and relations are written in: the order's basis and the generator.
fn definition(field: &Field) -> (Vec<String>, Vec<Int>) {
    let basis = Matrix::identity(field.degree());
    let name = |row: &[Int]| field.polynomial_of(&Element::integral(row.to_vec())).to_string();
    (basis.iter().map(name).collect(), field.generator.polynomial.coefficients().to_vec())
}
