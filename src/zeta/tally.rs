//! How the rational primes split, in the two forms that the upper bounds read.
//!
//! Let Nₖ(p) be the number of ring homomorphisms from O to the field with pᵏ elements: the sum of the residue degrees
//! over p that divide k. Then log ζ_K(s) = Σ Nₖ(p)/k · p^(−ks), and Nₖ(p) ≤ d.

use super::Shape;
use super::series::bin_above;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// More prime powers than this are refused, which keeps a series within the terms that its error bound allows.
const MOST_POWERS: usize = 1 << 19;

/// Nₖ(p).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Points {
    pub p: u64,
    pub k: u32,
    pub count: u32,
}

/// The deficits d − N₁(p) of all the primes in a range, summed in bins. Its size is logarithmic.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    range: Range<u64>,
    pub(super) bins: Vec<Bin>,
}

/// Primes that differ by at most 1/64 of the least. Under 128, a single prime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Bin {
    pub number: usize,
    pub primes: u64,
    /// The sum of the deficits, and the sum of each times its prime.
    pub deficit: u64,
    moment: u128,
}

impl Bin {
    /// The centre of mass, unless the deficit is 0.
    pub fn centre(&self) -> f64 {
        self.moment as f64 / self.deficit as f64
    }
}

impl Tally {
    /// `deficits` has each prime of the range, in order, with d − N₁(p).
    pub fn of(range: Range<u64>, deficits: impl Iterator<Item = (u64, u32)>) -> Tally {
        let mut tally = Tally { range, bins: Vec::new() };
        for (p, deficit) in deficits {
            let moment = u128::from(p) * u128::from(deficit);
            tally.add(Bin { number: bin_above(p), primes: 1, deficit: deficit.into(), moment });
        }
        tally
    }

    /// The same from a slice of the primes, in order, and one of their deficits. `of` is its plain twin.
    #[inline(always)]
    pub fn of_slices(range: Range<u64>, mut primes: &[u64], mut deficits: &[u32]) -> Tally {
        assert_eq!(primes.len(), deficits.len());
        let mut tally = Tally { range, bins: Vec::new() };
        while let Some(&first) = primes.first() {
            let number = bin_above(first);
            let count = primes.partition_point(|&p| bin_above(p) == number);
            let (mut deficit, mut moment) = (0u64, 0u128);
            for (&p, &own) in primes.iter().zip(&deficits[..count]) {
                (deficit, moment) = (deficit + u64::from(own), moment + u128::from(p) * u128::from(own));
            }
            tally.add(Bin { number, primes: count as u64, deficit, moment });
            (primes, deficits) = (&primes[count..], &deficits[count..]);
        }
        tally
    }

    #[inline(always)]
    fn add(&mut self, bin: Bin) {
        match self.bins.last_mut() {
            Some(last) if last.number == bin.number => {
                last.primes += bin.primes;
                last.deficit += bin.deficit;
                last.moment += bin.moment;
            }
            _ => self.bins.push(bin),
        }
    }

    /// Adds the next range. A prime that was taken twice would make the bound false.
    pub fn append(&mut self, next: &Tally) {
        assert_eq!(self.range.end, next.range.start);
        self.range.end = next.range.end;
        next.bins.iter().for_each(|&bin| self.add(bin));
    }

    /// The primes below this are in the tally.
    pub fn end(&self) -> u64 {
        self.range.end
    }

    /// Whether it has the form of a tally from 0 on, as one from a file might not.
    pub fn is_well_formed(&self) -> bool {
        let holds_its_centre = |bin: &Bin| {
            let centre = bin.moment.checked_div(bin.deficit.into()).and_then(|centre| u64::try_from(centre).ok());
            centre.is_some_and(|centre| (2..self.range.end).contains(&centre) && bin_above(centre) == bin.number)
        };
        let is_within =
            |bin: &Bin| (2..=bin_above(self.range.end.max(1))).contains(&bin.number) && bin.primes < 1 << 50;
        self.range.start == 0
            && self.bins.iter().all(|bin| is_within(bin) && (bin.deficit == 0 || holds_its_centre(bin)))
            && self.bins.windows(2).all(|pair| pair[0].number < pair[1].number)
    }
}

/// Refuses what cannot be a tally and the distinct higher powers of a field of this shape.
pub(super) fn check_splittings(shape: &Shape, tally: &Tally, powers: &[Points]) -> Result<()> {
    shape.check()?;
    let degree = shape.degree() as u32;
    let is_power = |at: &Points| at.k > 1 && at.p > 1 && at.p.checked_pow(at.k).is_some() && at.count <= degree;
    let are_distinct = powers.windows(2).all(|pair| (pair[0].p, pair[0].k) < (pair[1].p, pair[1].k));
    if !(tally.is_well_formed() && powers.len() <= MOST_POWERS && are_distinct && powers.iter().all(is_power)) {
        return Err(Error::internal("these are not the splittings of distinct primes"));
    }
    Ok(())
}
