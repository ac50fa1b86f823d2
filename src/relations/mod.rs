//! Relations among prime ideals, on the trusted side.
//!
//! Anyone may propose that an element's ideal is a certain product of primes, but only the exact check
//! in `relation` makes a [`Relation`] of it. A [`Presentation`] takes such relations, and finds a set S of
//! primes and a finite group that maps onto the subgroup H of classes that S generates. The order of that
//! group is proved, and it is a multiple of |H|.

mod base;
mod dense;
mod determinant;
mod eliminate;
mod lifting;
mod modulus;
mod presentation;
mod quotient;
mod relation;
mod smith;
mod sparse;
mod structure;
#[cfg(test)]
mod tests;

pub use base::{FactorBase, PrimeId};
pub use dense::MOST_ROWS;
pub use eliminate::LARGEST_ENTRY;
pub use presentation::{Algebra, Dependencies, Presentation};
pub use quotient::Quotient;
pub use relation::{Checker, Norms, Relation, valuation};
pub use smith::smith;
pub use sparse::Draft;
pub use structure::Structure;
