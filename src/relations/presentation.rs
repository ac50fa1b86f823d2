//! A set S of primes, and a finite group of known order that maps onto the classes that S generates.
//!
//! S starts as the primes of the core. A prime joins it when some relation holds that prime with exponent
//! ±1, and otherwise only primes that are already in S. That changes neither the group nor its image.

use super::eliminate::{Eliminated, Operation, Pivot, Remainder, Sparse, eliminate};
use super::quotient::Quotient;
use super::sparse::{Draft, KeepDraft};
use super::{FactorBase, PrimeId, Relation};
use crate::Result;
use crate::arith::{Int, Matrix};
use crate::control::Control;
use crate::field::Field;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::sync::Arc;

pub struct Presentation {
    pub(super) base: Arc<FactorBase>,
    /// Those that went into the elimination, then those that admitted a prime afterwards.
    pub(super) relations: Vec<Relation>,
    pub(super) columns: Columns,
    /// Whether each column's prime is in S.
    pub(super) members: Vec<bool>,
    /// The rows that admitted the primes outside the core, in the order of admission.
    pub(super) definitions: Vec<Pivot>,
    pub(super) operations: Vec<Operation>,
    /// The core's columns, and its rows in the quotient's order.
    pub(super) core_columns: Vec<u32>,
    pub(super) core_rows: Vec<u32>,
    pub(super) quotient: Quotient,
}

/// Products of the relations' elements that are units, up to a rational factor in a quadratic field.
pub struct Dependencies<'a> {
    pub relations: &'a [Relation],
    /// After these row operations, each row of `kernel` combines the relations numbered in `rows`.
    pub operations: &'a [Operation],
    pub rows: &'a [u32],
    pub kernel: Cow<'a, Matrix>,
}

/// How the linear algebra is done.
pub struct Algebra<'a> {
    /// Of the relations beyond a regular set, so many combinations are used.
    pub spare: usize,
    /// From so many columns, the core stays sparse.
    pub sparse_from: usize,
    /// What a stopped run had done on a sparse core, and who keeps what this one does.
    pub earlier: Option<&'a Draft>,
    pub keep: KeepDraft<'a>,
}

#[cfg(test)]
impl Algebra<'_> {
    pub fn new(spare: usize, sparse_from: usize) -> Self {
        Algebra { spare, sparse_from, earlier: None, keep: &|_, _| Ok(()) }
    }
}

/// The primes that have a column. In a quadratic field 𝔭·𝔭̄ is principal, so the two share one, with
/// opposite signs, and an inert prime needs none.
#[derive(Default)]
pub(super) struct Columns {
    pub primes: Vec<PrimeId>,
    numbers: FxHashMap<PrimeId, u32>,
}

impl FactorBase {
    /// The prime whose column stands for this one, and the sign: 0 if it needs no column.
    pub fn representative(&self, field: &Field, id: PrimeId) -> (PrimeId, i32) {
        if field.degree() != 2 {
            return (id, 1);
        }
        let conjugate = self.conjugate(field, id);
        let is_inert = self.below(id).1 == 2;
        if is_inert {
            (id, 0)
        } else if conjugate < id {
            (conjugate, -1)
        } else {
            (id, 1)
        }
    }
}

impl Columns {
    pub fn find(&self, representative: PrimeId) -> Option<u32> {
        self.numbers.get(&representative).copied()
    }

    fn find_or_add(&mut self, representative: PrimeId) -> u32 {
        *self.numbers.entry(representative).or_insert_with(|| {
            self.primes.push(representative);
            self.primes.len() as u32 - 1
        })
    }

    /// A relation's row. Its primes get columns if they have none.
    fn row(&mut self, field: &Field, base: &FactorBase, relation: &Relation) -> Sparse {
        let mut terms = Vec::with_capacity(relation.factors().len());
        for &(id, exponent) in relation.factors() {
            let (representative, sign) = base.representative(field, id);
            if sign != 0 {
                terms.push((self.find_or_add(representative), sign * exponent));
            }
        }
        // Conjugates share a column, and may cancel.
        terms.sort_unstable();
        let mut row = Sparse::with_capacity(terms.len());
        for same_column in terms.chunk_by(|a, b| a.0 == b.0) {
            let entry: i32 = same_column.iter().map(|&(_, exponent)| exponent).sum();
            if entry != 0 {
                row.push((same_column[0].0, entry));
            }
        }
        row
    }
}

impl Presentation {
    /// The group that some relations over this base present. All ranks must call this together.
    pub fn new(
        field: &Field,
        base: Arc<FactorBase>,
        mut relations: Vec<Relation>,
        algebra: &Algebra,
        control: &Control,
    ) -> Result<Presentation> {
        loop {
            let mut columns = Columns::default();
            let rows = relations.iter().map(|relation| columns.row(field, &base, relation)).collect();
            let (eliminated, core) = eliminate(rows, columns.primes.len(), algebra.sparse_from, control)?;
            let (n, spare) = (eliminated.columns.len(), algebra.spare);
            let outcome = match core {
                Remainder::Dense(core) => Quotient::new(&core, n, spare, control)?,
                Remainder::Sparse(core) => Quotient::of_sparse(core, n, spare, algebra.earlier, algebra.keep, control)?,
            };
            match outcome {
                Ok(quotient) => return Ok(Presentation::assemble(base, relations, columns, eliminated, quotient)),
                Err(dependent) => {
                    // The relations give these primes no finite order, so S must do without them.
                    let prime = |k: usize| columns.primes[eliminated.columns[k] as usize];
                    let loose: FxHashSet<PrimeId> = dependent.into_iter().map(prime).collect();
                    let is_loose = |&(id, _): &(PrimeId, i32)| loose.contains(&base.representative(field, id).0);
                    relations.retain(|relation| !relation.factors().iter().any(is_loose));
                }
            }
        }
    }

    fn assemble(
        base: Arc<FactorBase>,
        relations: Vec<Relation>,
        columns: Columns,
        eliminated: Eliminated,
        quotient: Quotient,
    ) -> Presentation {
        let mut members = vec![false; columns.primes.len()];
        for &column in &eliminated.columns {
            members[column as usize] = true;
        }
        let mut presentation = Presentation {
            base,
            relations,
            columns,
            members,
            definitions: Vec::new(),
            operations: eliminated.operations,
            core_columns: eliminated.columns,
            core_rows: quotient.rows.iter().map(|&k| eliminated.numbers[k]).collect(),
            quotient,
        };
        for pivot in eliminated.pivots.into_iter().rev() {
            presentation.define(pivot.row, pivot.entries);
        }
        presentation
    }

    /// Lets a row bring its one new prime into S, if it has exactly one, with exponent ±1.
    fn define(&mut self, row: u32, entries: Sparse) -> bool {
        let mut strangers = entries.iter().filter(|&&(column, _)| !self.members[column as usize]);
        let Some(&(column, exponent)) = strangers.next() else { return false };
        if exponent.abs() != 1 || strangers.next().is_some() {
            return false;
        }
        self.members[column as usize] = true;
        self.definitions.push(Pivot { column, row, entries });
        true
    }

    /// Lets a further relation bring a prime into S, and says whether it did.
    pub fn admit(&mut self, field: &Field, relation: Relation) -> bool {
        let entries = self.columns.row(field, &self.base, &relation);
        self.members.resize(self.columns.primes.len(), false);
        let admitted = self.define(self.relations.len() as u32, entries);
        if admitted {
            self.relations.push(relation);
        }
        admitted
    }

    pub fn relations(&self) -> &[Relation] {
        &self.relations
    }

    pub fn base(&self) -> &Arc<FactorBase> {
        &self.base
    }

    /// h', the order of the group. The order of the subgroup that S generates divides it.
    pub fn order(&self) -> &Int {
        &self.quotient.order
    }

    pub fn contains(&self, field: &Field, id: PrimeId) -> bool {
        let (representative, sign) = self.base.representative(field, id);
        sign == 0 || self.columns.find(representative).is_some_and(|column| self.members[column as usize])
    }

    /// S, in order.
    pub fn primes(&self, field: &Field) -> Vec<PrimeId> {
        let mut primes = Vec::new();
        for (&id, &is_member) in self.columns.primes.iter().zip(&self.members) {
            if is_member {
                primes.push(id);
            }
        }
        if field.degree() == 2 {
            let conjugates: Vec<PrimeId> = primes.iter().map(|&id| self.base.conjugate(field, id)).collect();
            let inert = (self.base.linear..self.base.primes.len()).map(PrimeId::base);
            primes.extend(conjugates);
            primes.extend(inert);
        }
        primes.sort_unstable();
        primes.dedup();
        primes
    }

    pub fn dependencies(&self, control: &Control) -> Result<Dependencies<'_>> {
        let kernel = self.quotient.kernel(control)?;
        Ok(Dependencies { relations: &self.relations, operations: &self.operations, rows: &self.core_rows, kernel })
    }
}
