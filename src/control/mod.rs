//! What every phase needs from its caller: resources, a way to stop, and a way to report.

mod crew;
mod digest;
mod numbers;
mod observer;

pub use crew::Crew;
pub use digest::digest;
#[cfg(test)]
pub use observer::Polls;
pub use observer::{Event, Observer, Phase};

use crate::arith::lanes::Kernel;
use crate::arith::{self, Int};
use crate::{Error, Result};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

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
}
