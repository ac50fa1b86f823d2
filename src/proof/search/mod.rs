//! The search: every unit of the box lies in the lattice, so the index is at most N.
//!
//! Work goes in rounds. Each thread of each rank walks some segments, the keys travel to the shards
//! that own them, and there they are stored or looked up. A stock too large for memory is filled in
//! strips, and every strip meets all the giant steps.

mod hits;
mod stock;

use super::ledger::{Search, Strip, advance};
use super::{Finder, Plan, Proof, bounds};
use crate::arith::{Int, memory};
use crate::control::{Control, Event, Phase};
use crate::infrastructure::{Side, Steps};
use crate::units::UnitLattice;
use crate::{Error, Result};
use std::ops::Range;
use std::sync::Mutex;
use stock::{Shard, owner};

/// Seconds of one job: short enough to share out evenly and to stop promptly.
const JOB_SECONDS: f64 = 0.2;
/// Jobs for each thread in a round.
const ROUND: u64 = 4;
/// Room in the stock, if memory allows, for each key expected.
const SPARE: f64 = 1.5;

/// Bytes for the keys of a round in this process.
fn buffer_bytes(control: &Control) -> u64 {
    (control.table_bytes() / 12).min((16 << 20) * control.threads as u64)
}

/// Keys that all ranks together can hold, beside the program and a round's buffers.
pub fn capacity(control: &Control) -> u64 {
    Shard::capacity(control.table_bytes() / 64 * 63 - 4 * buffer_bytes(control)) * control.ranks() as u64
}

/// The peak bytes in each process for a stock of this many keys.
pub fn peak_bytes(control: &Control, keys: f64) -> u64 {
    let keys = (SPARE * keys).min(capacity(control) as f64) / control.ranks() as f64;
    control.fixed_bytes() + (9.2 * keys + (32.0 * keys).min(2.0 * buffer_bytes(control) as f64)) as u64
}

/// One side's segments, shared out in rounds.
struct Rounds<'a> {
    steps: &'a dyn Steps,
    side: Side,
    control: &'a Control,
    /// Segments in a job.
    length: u64,
}

impl<'a> Rounds<'a> {
    fn new(steps: &'a dyn Steps, side: Side, seconds: f64, keys: f64, plan: &Plan, control: &'a Control) -> Rounds<'a> {
        let (segments, workers) = (steps.segments(side) as f64, control.workers() as f64);
        // A job starts with a jump, so it should be many jumps long, unless threads would stand idle.
        let even = (seconds / (20.0 * plan.jump_seconds) / workers).clamp(1.0, ROUND as f64).floor() * workers;
        let for_time = seconds / JOB_SECONDS.max(40.0 * plan.jump_seconds);
        let room = (buffer_bytes(control) as f64 / 16.0).min(capacity(control) as f64 / 4.0 / control.ranks() as f64);
        let for_memory = keys * (ROUND * control.threads as u64) as f64 / room;
        let jobs = if seconds < 2.0 * plan.jump_seconds { 1.0 } else { even }.max(for_time).max(for_memory);
        let batch = steps.batch(side);
        let length = (segments / jobs).ceil() as u64;
        Rounds { steps, side, control, length: if length > batch { length.next_multiple_of(batch) } else { length } }
    }

    /// Walks the next round from the start of a range. Returns where it ended and, for each shard of
    /// this rank, lists in which keys and segments alternate.
    fn walk(&self, rest: Range<u64>) -> Result<(u64, Vec<Vec<Vec<u64>>>)> {
        let (control, shards) = (self.control, self.control.workers());
        let jobs = (rest.end - rest.start).div_ceil(self.length).min(ROUND * shards as u64);
        let range = |job: u64| rest.start + job * self.length..rest.end.min(rest.start + (job + 1) * self.length);
        let walked = control.map(&control.own(0..jobs), |&job| {
            let (mut lists, mut mark) = (vec![Vec::new(); shards], range(job).start);
            self.steps.walk(self.side, range(job), &mut |segment, keys| {
                mark += u64::from(segment == mark);
                keys.iter().for_each(|&key| lists[owner(key, shards)].extend([key, segment]));
            })?;
            Ok((range(job).start..mark, lists))
        });
        let ranges = walked
            .as_ref()
            .map(|jobs| jobs.iter().map(|(range, _)| range.clone()).collect::<Vec<_>>())
            .map_err(Error::clone);
        let mut finished: Vec<Range<u64>> = control.gather(ranges)?.into_iter().flatten().collect();
        finished.sort_by_key(|range| range.start);
        let mut end = rest.start;
        finished.into_iter().try_for_each(|range| advance(&mut end, range))?;
        let mut by_shard: Vec<Vec<Vec<u64>>> = vec![Vec::new(); shards];
        for (_, lists) in walked? {
            by_shard.iter_mut().zip(lists).for_each(|(all, list)| all.push(list));
        }
        let Some(crew) = &control.crew else { return Ok((end, by_shard)) };
        // Shard s belongs to thread s / ranks of rank s % ranks.
        let mut lists = by_shard.into_iter().map(|lists| lists.concat());
        Ok((end, (0..control.threads).map(|_| crew.exchange(lists.by_ref().take(crew.size()).collect())).collect()))
    }
}

impl Proof<'_> {
    /// Searches the plan's box. Returns false if the proof must be planned again.
    pub(super) fn search(&mut self, plan: &Plan) -> Result<bool> {
        let Some(region) = &plan.region else {
            return Ok(
                bounds::largest_index(self.field, &self.lattice).is_some_and(|index| index <= self.ledger.saturated)
            );
        };
        let resumed = self.ledger.search.take().filter(|search| search.region == *region);
        // The box stays over its own basis. All that it needs is to lie in the present lattice.
        let base = match &resumed {
            Some(search) => UnitLattice::restored(self.field, &search.basis, self.control)?,
            None => self.lattice.clone(),
        };
        if base.logs().iter().any(|log| self.lattice.coordinates(log, self.field.places.gap()).is_none()) {
            return Err(Error::internal("a search over a basis that is not in the lattice"));
        }
        let steps = region.steps(self.field, base.logs(), self.control)?;
        let (baby_segments, giant_segments) = (steps.segments(Side::Baby), steps.segments(Side::Giant));
        let fresh = || Search {
            region: region.clone(),
            basis: base.stored(),
            baby_segments,
            giant_segments,
            strips: vec![Strip { babies: 0..baby_segments, giants: 0 }],
        };
        let fits = |search: &Search| (search.baby_segments, search.giant_segments) == (baby_segments, giant_segments);
        self.ledger.search = Some(resumed.filter(fits).unwrap_or_else(fresh));
        let counts = region.step_counts(base.logs());
        let finished = self.search_strips(&*steps, plan, counts)? && !plan.is_probe;
        if !finished {
            (self.ledger.search, self.ledger.plan) = (None, None);
        }
        Ok(finished)
    }

    fn strips(&mut self) -> &mut Vec<Strip> {
        &mut self.ledger.search.as_mut().expect("a search is under way").strips
    }

    fn search_strips(&mut self, steps: &dyn Steps, plan: &Plan, (baby_steps, giant_steps): (f64, f64)) -> Result<bool> {
        let (control, giants) = (self.control, steps.segments(Side::Giant));
        let baby_rounds = Rounds::new(steps, Side::Baby, plan.baby_seconds, plan.keys, plan, control);
        let giant_rounds = Rounds::new(steps, Side::Giant, plan.giant_seconds, giant_steps, plan, control);
        let share = |range: Range<u64>, side: Side, total: f64| {
            (total * (range.end - range.start) as f64 / steps.segments(side) as f64).ceil() as u64
        };
        let start_index = self.ledger.index();
        while let Some(k) = self.strips().iter().position(|strip| strip.giants < giants) {
            let Strip { babies, giants: done } = self.strips()[k].clone();
            let (shards, filled) = fill(&baby_rounds, babies.clone())?;
            if filled < babies.end {
                self.strips()[k].babies.end = filled;
                self.strips().insert(k + 1, Strip { babies: filled..babies.end, giants: done });
            }
            self.ledger.baby_steps += share(babies.start..filled, Side::Baby, baby_steps);
            control.report(Event::Phase(Phase::GiantSteps));
            while self.strips()[k].giants < giants {
                let start = self.strips()[k].giants;
                let (end, lists) = giant_rounds.walk(start..giants)?;
                self.ledger.giant_steps += share(start..end, Side::Giant, giant_steps);
                let mut hits = hits::Hits::gather(steps, &shards, &lists, control)?;
                while let Some(unit) = hits.next_new_unit(self)? {
                    self.enlarge(&unit, Finder::Search)?;
                    // A new search would cost about 2/√gain of these giant steps; else the stock still serves.
                    let (gain, left) =
                        (self.ledger.index().div_exact(&start_index), (giants - start) as f64 / giants as f64);
                    if plan.is_probe || gain > Int::from(1 << 20) || left * left * gain.to_f64() > 4.0 {
                        return Ok(false);
                    }
                }
                advance(&mut self.strips()[k].giants, start..end)?;
                control.report(Event::Progress(end as f64 / giants as f64));
                self.save(false)?;
            }
        }
        Ok(true)
    }
}

/// Fills this rank's shards from the start of a range, and says how far that got.
fn fill(rounds: &Rounds, babies: Range<u64>) -> Result<(Vec<Shard>, u64)> {
    let control = rounds.control;
    control.report(Event::Phase(Phase::BabySteps));
    let (mut shards, mut filled): (Vec<Mutex<Shard>>, u64) = (Vec::new(), babies.start);
    let threads: Vec<usize> = (0..control.threads).collect();
    while filled < babies.end {
        let (end, lists) = rounds.walk(filled..babies.end)?;
        let keys = |thread: usize| lists[thread].iter().map(|list| list.len() / 2).sum::<usize>();
        if shards.is_empty() {
            memory::release_free_pages();
            // The first round tells how many keys to expect. Spare room also makes lookups faster.
            let rounds_in_all = (babies.end - filled) as f64 / (end - filled) as f64;
            let room = capacity(control) / control.workers() as u64;
            let expected = |thread: usize| {
                ((SPARE * rounds_in_all * (keys(thread) + 16) as f64) as u64).min(room).max(keys(thread) as u64)
            };
            let segments = rounds.steps.segments(Side::Baby);
            shards = control
                .gather_status(control.map(&threads, |&thread| {
                    Shard::new(expected(thread), control.workers(), segments).map(Mutex::new)
                }))?;
        }
        let shard = |thread: usize| shards[thread].lock().expect("no thread panicked");
        let fits = threads.iter().all(|&thread| shard(thread).has_room_for(keys(thread)));
        if control.gather(Ok(fits))?.contains(&false) {
            break;
        }
        control.gather_status(control.map(&threads, |&thread| {
            lists[thread].iter().for_each(|list| shard(thread).insert(list));
            Ok(())
        }))?;
        filled = end;
        control.report(Event::Progress((filled - babies.start) as f64 / (babies.end - babies.start) as f64));
    }
    Ok((shards.into_iter().map(|shard| shard.into_inner().expect("no thread panicked")).collect(), filled))
}
