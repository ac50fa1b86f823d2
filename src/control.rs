//! What every phase needs from its caller: resources, a way to stop, and a way to report.

use crate::arith::lanes::Kernel;
use crate::arith::{self, Int};
use crate::{Error, Result};
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

/// A stage of the work, in the order of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Factoring the discriminant and finding the maximal order.
    Field,
    /// Finding or checking independent units.
    Candidates,
    /// Showing that no small prime divides the index.
    Saturation,
    /// Filling the baby stock.
    BabySteps,
    /// Looking the giant steps up in it.
    GiantSteps,
}

/// Something that a run reports on its way.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A phase begins. The phases of the proof can recur.
    Phase(Phase),
    /// This fraction of the current phase is done.
    Progress(f64),
    /// The proof is predicted to take this long from now. The first forecast, made before any unit is
    /// known, is rough.
    Forecast(Duration),
    /// A named fact is known, and replaces any earlier one of that name.
    Known(&'a str, &'a str),
}

/// Follows a run. The library never prints; it calls this, from any thread.
pub trait Observer: Send + Sync {
    /// Takes note of an event.
    fn observe(&self, event: Event);

    /// Polled often; returning true ends the run with [`Error::Limit`].
    fn should_stop(&self) -> bool {
        false
    }
}

/// The processes of a cluster job. All run the same pipeline and meet in `exchange`.
pub trait Crew: Send + Sync {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    /// Sends the i-th message to rank i, and returns the message from each rank.
    fn exchange(&self, messages: Vec<Vec<u64>>) -> Vec<Vec<u64>>;
}

/// The resources and the surroundings of one run.
#[derive(Clone)]
pub struct Control {
    /// Threads in this process. With one, no thread pool is touched.
    pub threads: usize,
    /// Bytes that this process may hold.
    pub memory: u64,
    pub deadline: Option<Instant>,
    pub seed: u64,
    pub kernel: Kernel,
    pub observer: Option<Arc<dyn Observer>>,
    pub crew: Option<Arc<dyn Crew>>,
}

impl Default for Control {
    fn default() -> Control {
        Control {
            threads: 1,
            memory: 1 << 30,
            deadline: None,
            seed: 0,
            kernel: Kernel::Auto,
            observer: None,
            crew: None,
        }
    }
}

impl Control {
    /// Fails once the run should end.
    pub fn check(&self) -> Result<()> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Error::limit("the time limit was reached"))
        } else if self.observer.as_ref().is_some_and(|observer| observer.should_stop()) {
            Err(Error::limit("interrupted"))
        } else {
            Ok(())
        }
    }

    pub fn report(&self, event: Event) {
        if let Some(observer) = &self.observer {
            observer.observe(event);
        }
    }

    /// The bytes that this process may give to relations or to the baby stock.
    pub fn table_bytes(&self) -> u64 {
        self.memory.saturating_sub(self.fixed_bytes()).max(1 << 17)
    }

    pub fn fixed_bytes(&self) -> u64 {
        arith::memory::PROGRAM_BYTES + self.threads as u64 * arith::memory::THREAD_BYTES
    }

    pub fn rank(&self) -> usize {
        self.crew.as_ref().map_or(0, |crew| crew.rank())
    }

    pub fn ranks(&self) -> usize {
        self.crew.as_ref().map_or(1, |crew| crew.size())
    }

    /// Threads in all ranks.
    pub fn workers(&self) -> usize {
        self.threads * self.ranks()
    }

    /// Does each job on this process's threads; the results are in order.
    pub fn map<J: Sync, T: Send>(&self, jobs: &[J], work: impl Fn(&J) -> Result<T> + Sync) -> Result<Vec<T>> {
        let checked = |job| self.check().and_then(|()| work(job));
        if self.threads == 1 || jobs.len() < 2 {
            jobs.iter().map(checked).collect()
        } else {
            jobs.par_iter().with_max_len(1).map(checked).collect()
        }
    }

    /// Runs a call into FLINT, which cannot be interrupted. If it may be `long` it gets a thread of its
    /// own, which a stopped run leaves to finish alone.
    pub fn abandonable<T: Send + 'static>(&self, long: bool, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        if !long {
            return Ok(work());
        }
        let (sender, receiver) = mpsc::channel();
        let task = move || {
            _ = sender.send(work());
            arith::release_thread_caches();
        };
        std::thread::Builder::new()
            .spawn(task)
            .map_err(|cause| Error::limit(format!("cannot start a thread: {cause}")))?;
        loop {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Ok(value) => return Ok(value),
                Err(mpsc::RecvTimeoutError::Timeout) => self.check()?,
                Err(mpsc::RecvTimeoutError::Disconnected) => return Err(Error::internal("a thread died")),
            }
        }
    }

    /// [`arith::factor`], open to a stop. Up to 140 bits it takes milliseconds anyway.
    pub fn factor(&self, n: &Int, hints: Vec<Int>) -> Result<BTreeMap<Int, u64>> {
        let n = n.clone();
        self.abandonable(n.bits() > 140, move || arith::factor(&n, &hints))?
    }

    /// This rank's part of some numbered jobs.
    pub fn own(&self, jobs: Range<u64>) -> Vec<u64> {
        jobs.skip(self.rank()).step_by(self.ranks()).collect()
    }

    /// Shares numbered jobs among all threads of all ranks. Every rank gets every result, in order,
    /// with the number of the job that produced it.
    pub fn share<T>(&self, jobs: Range<u64>, work: impl Fn(u64) -> Result<T> + Sync) -> Result<Vec<(u64, T)>>
    where
        T: Send + Serialize + DeserializeOwned,
    {
        let own = self.map(&self.own(jobs), |&job| Ok((job, work(job)?)));
        let mut all: Vec<_> = self.gather(own)?.into_iter().flatten().collect();
        all.sort_by_key(|&(job, _)| job);
        Ok(all)
    }

    /// Every rank's value, or the same error in all ranks if one of them failed.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, own: Result<T>) -> Result<Vec<T>> {
        let Some(crew) = &self.crew else { return Ok(vec![own?]) };
        let garbled = |cause: serde_json::Error| Error::internal(format!("a message between ranks: {cause}"));
        let own = own.map_err(|error| match error {
            Error::Input(cause) => (0, cause),
            Error::Limit(cause) => (1, cause),
            Error::Internal(cause) => (2, cause),
        });
        let mut text = serde_json::to_vec(&own).map_err(garbled)?;
        text.resize(text.len().next_multiple_of(8), b' ');
        let words: Vec<u64> = text.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)).collect();
        let read = |words: Vec<u64>| {
            let text: Vec<u8> = words.into_iter().flat_map(u64::to_le_bytes).collect();
            let value: std::result::Result<T, (usize, String)> = serde_json::from_slice(&text).map_err(garbled)?;
            value.map_err(|(kind, cause)| [Error::Input, Error::Limit, Error::Internal][kind](cause))
        };
        crew.exchange(vec![words; crew.size()]).into_iter().map(read).collect()
    }

    /// This rank's own value, unless some rank failed.
    pub fn gather_status<T>(&self, own: Result<T>) -> Result<T> {
        self.gather(own.as_ref().map(|_| ()).map_err(Error::clone))?;
        own
    }

    /// Rank 0's value, for choices that depend on a clock but must be the same everywhere.
    pub fn agree<T: Serialize + DeserializeOwned>(&self, own: Result<T>) -> Result<T> {
        Ok(self.gather(own)?.swap_remove(0))
    }
}
