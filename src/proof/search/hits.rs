//! From equal keys to units.
//!
//! A hit names a key and a giant segment, and the stock adds baby segments. Walking those again gives
//! positions, each within gap/16. They are merged modulo the lattice, within a segment and then across
//! segments, which adds gap/64 each time. If a pair comes from a unit ε, their difference is so within
//! gap/4 of ±Log ε plus a lattice vector. If it is within gap/2 of the lattice, ε is in the lattice;
//! otherwise the membership test finds it.
//!
//! Where the regulator is small, a few ideals recur all over the box. Only their classes are paired,
//! since pairing their positions would take as long as all baby steps times all giant steps.

use super::budget::most_positions;
use super::stock::Shard;
use crate::infrastructure::{Point, Side, Steps, difference, magnitude};
use crate::proof::Proof;
use crate::units::{Unit, from_stored, to_stored};
use crate::{Error, Result};
use std::collections::{HashMap, HashSet};

/// Segments of each side that are walked again in one parallel batch.
const BATCH: usize = 32;
/// The coming hits, and baby segments, among which a batch is looked for.
const LOOKAHEAD: usize = 64 * BATCH;

/// This rank's hits in one stock, examined as far as the next new unit.
pub struct Hits<'a> {
    steps: &'a dyn Steps,
    shards: &'a [Shard],
    /// The round's hits that are not yet accounted for, the next one last.
    waiting: Vec<Hit>,
    /// The keys of all the round's hits.
    keys: HashSet<u64>,
    /// By side and segment, the classes of each of those keys.
    located: HashMap<(Side, u64), HashMap<u64, Vec<Point>>>,
    located_positions: usize,
    known: HashMap<u64, Classes>,
    known_positions: usize,
    /// Past this many positions in either cache, what can be computed again is forgotten.
    most_positions: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Hit {
    giant: u64,
    key: u64,
    shard: usize,
}

/// A key's positions modulo the lattice. An enlargement only makes them finer than they need be.
#[derive(Default)]
struct Classes {
    babies: Vec<Point>,
    /// The key's baby segments that `babies` does not cover yet.
    unopened: Vec<u64>,
    /// The giants that have met every baby of the key, and gave no new unit.
    cleared: Vec<Point>,
}

impl Classes {
    /// Its memory, in positions. Sixteen segments' numbers take less than one.
    fn size(&self) -> usize {
        1 + self.babies.len() + self.cleared.len() + self.unopened.len() / 16
    }
}

impl<'a> Hits<'a> {
    pub fn new(steps: &'a dyn Steps, shards: &'a [Shard], proof: &Proof) -> Hits<'a> {
        let most_positions = most_positions(proof.control, proof.field);
        let (waiting, keys, located, known) = Default::default();
        Hits { steps, shards, waiting, keys, located, located_positions: 0, known, known_positions: 0, most_positions }
    }

    /// Looks up a round of giant steps. The hits of the round before must all be accounted for.
    pub fn gather(&mut self, lists: &[Vec<Vec<u64>>], proof: &Proof) -> Result<()> {
        assert!(self.waiting.is_empty());
        let mut jobs: Vec<(usize, &Vec<u64>)> = Vec::new();
        for (shard, own) in lists.iter().enumerate() {
            jobs.extend(own.iter().map(|list| (shard, list)));
        }
        let found = proof.control.map(&jobs, |&(shard, list)| {
            let pairs = self.shards[shard].hits(list);
            Ok(pairs.into_iter().map(|[key, giant]| Hit { giant, key, shard }).collect::<Vec<_>>())
        });
        self.waiting = proof.control.gather_status(found)?.concat();
        self.waiting.sort_unstable_by(|a, b| b.cmp(a));
        self.waiting.dedup();
        self.keys = self.waiting.iter().map(|hit| hit.key).collect();
        (self.located, self.located_positions) = Default::default();
        Ok(())
    }

    /// Makes a key's classes available, first forgetting all others if they fill their share of memory.
    fn recall(&mut self, hit: Hit) {
        if self.known.contains_key(&hit.key) {
            return;
        }
        if self.known_positions > self.most_positions {
            // A located baby segment leaves out the keys that had no more use for it.
            self.located.retain(|&(side, _), _| side == Side::Giant);
            self.located_positions = self.located.values().flat_map(HashMap::values).map(Vec::len).sum();
            (self.known, self.known_positions) = Default::default();
        }
        let classes = Classes { unopened: self.shards[hit.shard].segments(hit.key).collect(), ..Classes::default() };
        self.known_positions += classes.size();
        self.known.insert(hit.key, classes);
    }

    /// A unit outside the lattice, the same in all ranks; None once every hit of every rank is accounted for.
    pub fn next_new_unit(&mut self, proof: &Proof) -> Result<Option<Unit>> {
        let own = self.next_own(proof).map(|point| point.map(|point| to_stored(&point)));
        let Some(point) = proof.control.gather(own)?.into_iter().flatten().next() else { return Ok(None) };
        let unit = Unit::near(proof.field, &from_stored(&point), proof.control)?;
        unit.map(Some).ok_or_else(|| Error::internal("a unit that the search found vanished"))
    }

    /// The logarithm of a new unit. Its hit stays, to be examined again against the larger lattice.
    fn next_own(&mut self, proof: &Proof) -> Result<Option<Point>> {
        while let Some(&hit) = self.waiting.last() {
            let Hit { giant, key, .. } = hit;
            self.recall(hit);
            let giants = self.positions(Side::Giant, giant, key, proof)?;
            // A baby segment may be a false hit, but the giant segment gave this very key.
            if giants.is_empty() {
                return Err(Error::internal("a giant segment gave other keys when it was walked again"));
            }
            for giant in giants {
                if is_new(&giant, &self.known[&key].cleared, proof) {
                    if let Some(log) = self.meet_babies(key, &giant, proof)? {
                        return Ok(Some(log));
                    }
                    self.classes(key).cleared.push(giant);
                    self.known_positions += 1;
                }
            }
            self.waiting.pop();
        }
        Ok(None)
    }

    fn classes(&mut self, key: u64) -> &mut Classes {
        self.known.get_mut(&key).expect("the key was recalled")
    }

    /// Pairs a giant with each class of babies of its key, opening segments only as they are needed.
    fn meet_babies(&mut self, key: u64, giant: &Point, proof: &Proof) -> Result<Option<Point>> {
        let mut met = 0;
        loop {
            for baby in &self.known[&key].babies[met..] {
                if let Some(log) = new_unit(&difference(giant, baby), proof)? {
                    return Ok(Some(log));
                }
            }
            met = self.known[&key].babies.len();
            let Some(&segment) = self.known[&key].unopened.last() else { return Ok(None) };
            let positions = self.positions(Side::Baby, segment, key, proof)?;
            let classes = self.classes(key);
            merge(&mut classes.babies, positions, proof);
            classes.unopened.pop();
            self.known_positions += self.known[&key].babies.len() - met;
        }
    }

    /// The classes of a key in one segment. The segments that the next hits will need are walked with it.
    fn positions(&mut self, side: Side, segment: u64, key: u64, proof: &Proof) -> Result<Vec<Point>> {
        if !self.located.contains_key(&(side, segment)) {
            if self.located_positions > self.most_positions {
                (self.located, self.located_positions) = Default::default();
            }
            let next = || self.waiting.iter().rev().take(LOOKAHEAD);
            let babies = next().flat_map(|hit| self.unopened(hit)).map(|baby| (Side::Baby, baby));
            let mut segments = vec![(side, segment)];
            self.add_batch(&mut segments, next().map(|hit| (Side::Giant, hit.giant)));
            self.add_batch(&mut segments, babies.take(LOOKAHEAD));
            let found = proof.control.map(&segments, |&(side, segment)| self.locate(side, segment, proof))?;
            self.located_positions += found.iter().flat_map(HashMap::values).map(Vec::len).sum::<usize>();
            self.located.extend(segments.into_iter().zip(found));
        }
        Ok(self.located[&(side, segment)].get(&key).cloned().unwrap_or_default())
    }

    /// The next few baby segments that a hit will open, in that order.
    fn unopened(&self, hit: &Hit) -> Vec<u64> {
        let last = |segments: &[u64]| segments.iter().rev().take(LOOKAHEAD).copied().collect();
        match self.known.get(&hit.key) {
            Some(classes) => last(&classes.unopened),
            None => last(&self.shards[hit.shard].segments(hit.key).collect::<Vec<_>>()),
        }
    }

    fn add_batch(&self, segments: &mut Vec<(Side, u64)>, wanted: impl Iterator<Item = (Side, u64)>) {
        let limit = segments.len() + BATCH;
        for segment in wanted.filter(|segment| !self.located.contains_key(segment)) {
            if segments.len() < limit && !segments.contains(&segment) {
                segments.push(segment);
            }
        }
    }

    fn locate(&self, side: Side, segment: u64, proof: &Proof) -> Result<HashMap<u64, Vec<Point>>> {
        let is_exhausted = |key: u64| self.known.get(&key).is_some_and(|classes| classes.unopened.is_empty());
        let wanted = |key: u64| self.keys.contains(&key) && (side == Side::Giant || !is_exhausted(key));
        let mut by_key: HashMap<u64, Vec<Point>> = HashMap::new();
        for (key, point) in self.steps.locate(side, segment, &wanted)? {
            merge(by_key.entry(key).or_default(), [proof.lattice.remainder(&point)], proof);
        }
        Ok(by_key)
    }
}

/// Whether a point is gap/64 or more from all of these.
fn is_new(point: &Point, classes: &[Point], proof: &Proof) -> bool {
    let least = proof.field.places.gap() / 64.0;
    let differs = |class: &Point| class.iter().zip(point).any(|(a, b)| (a - b).magnitude() >= least);
    classes.iter().all(differs)
}

fn merge(classes: &mut Vec<Point>, points: impl IntoIterator<Item = Point>, proof: &Proof) {
    for point in points {
        if is_new(&point, classes, proof) {
            classes.push(point);
        }
    }
}

/// Whether a point is within gap/2 of the lattice, so that any unit within gap/4 of it is in the lattice.
fn is_explained(point: &Point, proof: &Proof) -> bool {
    let radius = proof.field.places.gap() / 2.0;
    // Nearly all hits are of the unit 1.
    magnitude(point) < radius || proof.lattice.coordinates(point, radius).is_some()
}

/// The logarithm of a unit near this point, if there is one outside the lattice.
fn new_unit(point: &Point, proof: &Proof) -> Result<Option<Point>> {
    let (field, gap) = (proof.field, proof.field.places.gap());
    proof.control.check()?;
    if is_explained(point, proof) {
        return Ok(None);
    }
    let Some(unit) = Unit::near(field, point, proof.control)? else { return Ok(None) };
    let log = unit.log(field, 64);
    let is_outside = proof.lattice.coordinates(&log, gap).is_none();
    Ok(is_outside.then_some(log))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::{Ball, Int, Random};
    use crate::control::Control;
    use crate::infrastructure::{Itinerary, combination};
    use crate::proof::planted::{KNOWN, start};
    use std::ops::Range;

    #[test]
    fn only_positions_that_agree_modulo_the_lattice_share_a_class() {
        let (known, control) = (&KNOWN[0], Control::default());
        let points = [(0, 0.0), (5, 0.9), (-3, 1.1)].map(|(multiple, share): (i32, f64)| {
            let shift = Ball::from_f64(share * known.field.places.gap() / 64.0, 64);
            let point = combination(&[Int::from(multiple)], known.whole.logs());
            vec![&point[0] + &shift, &point[1] - &shift]
        });
        let (proof, mut classes) = (start(&known.field, known.whole.clone(), &control), Vec::new());
        merge(&mut classes, points.iter().map(|point| known.whole.remainder(point)), &proof);
        assert_eq!(classes.len(), 2);
    }

    /// Each side's positions, two to a segment, each with all of the keys 7, 8 and 9.
    struct Listed([Vec<Point>; 2]);

    impl Steps for Listed {
        fn segments(&self, side: Side) -> u64 {
            self.0[side as usize].len() as u64 / 2
        }

        fn itinerary(&self) -> Result<Itinerary> {
            Ok(Itinerary::default())
        }

        fn walk(&self, _: Side, segments: Range<u64>, sink: &mut dyn FnMut(u64, &[u64])) -> Result<()> {
            segments.for_each(|segment| sink(segment, &[7, 8, 9]));
            Ok(())
        }

        fn locate(&self, side: Side, segment: u64, wanted: &dyn Fn(u64) -> bool) -> Result<Vec<(u64, Point)>> {
            let points = self.0[side as usize][2 * segment as usize..][..2].iter();
            let pairs = points.flat_map(|point| [7, 8, 9].map(|key| (key, point.clone())));
            Ok(pairs.filter(|&(key, _)| wanted(key)).collect())
        }
    }

    #[test]
    fn a_unit_between_any_giant_and_any_baby_of_a_key_is_found() {
        let (known, control) = (&KNOWN[0], Control::default());
        let proof = start(&known.field, known.planted(&[5], &mut Random::new(0)).0, &control);
        let mut shards = [Shard::new(3, 1, 3).unwrap()];
        shards[0].insert(&[7, 0, 7, 1, 7, 2]);
        let spaced = |step: f64| {
            (1..=6).map(|k| [step, -step].map(|x| Ball::from_f64(x * f64::from(k), 128)).to_vec()).collect()
        };
        for (giant, baby) in (0..6).flat_map(|giant| (0..6).map(move |baby| (giant, baby))) {
            let mut steps = Listed([spaced(0.37), spaced(3.1)]);
            steps.0[1][giant] = difference(&steps.0[0][baby], &known.whole.logs()[0]);
            let mut hits = Hits::new(&steps, &shards, &proof);
            let round = [vec![7, 0, 7, 1], vec![7, 2]].into_iter().position(|list| {
                hits.gather(&[vec![list]], &proof).unwrap();
                hits.next_new_unit(&proof).unwrap().is_some()
            });
            assert_eq!(round, Some(giant / 4));
        }
    }

    /// Each round and each key need several batches, and all is forgotten between them.
    #[test]
    fn forgetting_positions_loses_no_unit() {
        let (known, control, count) = (&KNOWN[0], Control::default(), 4 * BATCH);
        let proof = start(&known.field, known.planted(&[5], &mut Random::new(0)).0, &control);
        let list = |segments: Range<usize>| segments.flat_map(|segment| [7, segment as u64]).collect::<Vec<_>>();
        let mut shards = [Shard::new(count as u64, 1, count as u64).unwrap()];
        shards[0].insert(&list(0..count));
        let at = |x: f64| vec![Ball::from_f64(x, 128), Ball::from_f64(-x, 128)];
        let places = [0, count - 1, count, 2 * count - 1];
        for (giant, baby) in places.into_iter().flat_map(|giant| places.map(|baby| (giant, baby))) {
            let mut steps = Listed([vec![at(0.37); 2 * count], vec![at(3.1); 2 * count]]);
            (steps.0[0][baby], steps.0[1][giant]) = (at(1.3), difference(&at(1.3), &known.whole.logs()[0]));
            let mut hits = Hits { most_positions: 0, ..Hits::new(&steps, &shards, &proof) };
            let round = [0..count / 2, count / 2..count].into_iter().position(|segments| {
                hits.gather(&[vec![list(segments)]], &proof).unwrap();
                hits.next_new_unit(&proof).unwrap().is_some()
            });
            assert_eq!(round, Some(giant / count));
        }
    }

    /// Key 7 has all its babies open when a segment is walked for key 8, and is forgotten when key 9 comes.
    #[test]
    fn a_key_that_was_forgotten_meets_all_its_babies_again() {
        let (known, control) = (&KNOWN[0], Control::default());
        let proof = start(&known.field, known.planted(&[5], &mut Random::new(0)).0, &control);
        let mut shards = [Shard::new(4, 1, 2).unwrap()];
        shards[0].insert(&[7, 0, 8, 0, 8, 1, 9, 1]);
        let at = |x: f64| vec![Ball::from_f64(x, 128), Ball::from_f64(-x, 128)];
        let mut steps = Listed([(1..5).map(|k| at(0.37 * f64::from(k))).collect(), vec![at(3.1); 6]]);
        steps.0[1][4] = difference(&steps.0[0][0], &known.whole.logs()[0]);
        for most_positions in 0..20 {
            let mut hits = Hits { most_positions, ..Hits::new(&steps, &shards, &proof) };
            let rounds = [vec![7, 0], vec![8, 1, 9, 1, 7, 2]].map(|list| {
                hits.gather(&[vec![list]], &proof).unwrap();
                hits.next_new_unit(&proof).unwrap().is_some()
            });
            assert_eq!(rounds, [false, true]);
        }
    }

    #[test]
    fn only_a_hit_within_half_the_gap_of_the_lattice_is_passed_over() {
        let (known, control) = (&KNOWN[0], Control::default());
        let proof = start(&known.field, known.whole.clone(), &control);
        for (multiple, share) in [(0, 0.49), (0, 0.51), (3, 0.49), (3, 0.51)] {
            let shift = [share, -share].map(|x| Ball::from_f64(x * known.field.places.gap(), 128));
            let point = difference(&combination(&[Int::from(multiple)], known.whole.logs()), &shift);
            assert_eq!(is_explained(&point, &proof), share < 0.5);
        }
    }

    #[test]
    fn a_key_that_a_second_walk_does_not_meet_is_an_error() {
        let (known, control) = (&KNOWN[0], Control::default());
        let proof = start(&known.field, known.whole.clone(), &control);
        let mut shards = [Shard::new(1, 1, 1).unwrap()];
        shards[0].insert(&[5, 0]);
        let points = vec![vec![Ball::zero(64); 2]; 2];
        let steps = Listed([points.clone(), points]);
        let mut hits = Hits::new(&steps, &shards, &proof);
        hits.gather(&[vec![vec![5, 0]]], &proof).unwrap();
        assert!(matches!(hits.next_new_unit(&proof), Err(Error::Internal(_))));
    }
}
