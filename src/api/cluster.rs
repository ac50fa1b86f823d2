//! MPI. Every rank runs the whole pipeline, and all that they share goes through one exchange.

use super::Options;
use crate::Result;
use crate::control::{Control, Crew};
use mpi::Threading;
use mpi::datatype::{Partition, PartitionMut};
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};
use std::sync::{Arc, Mutex};

/// This process's place in an MPI job. Dropping it waits for the other ranks, so after an error that
/// they may not share, end the process instead.
pub struct Cluster {
    rank: usize,
    size: usize,
    /// Ranks on this machine.
    neighbours: usize,
    /// Held during each call, since MPI is told that they never overlap.
    universe: Mutex<Universe>,
}

impl Cluster {
    /// Starts MPI if this process was launched by `mpirun` or `srun`. Call it once.
    pub fn join() -> Option<Cluster> {
        ["OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"].iter().find_map(std::env::var_os)?;
        let (universe, _) = mpi::initialize_with_threading(Threading::Serialized)?;
        let world = universe.world();
        let neighbours = world.split_shared(world.rank()).size() as usize;
        Some(Cluster {
            rank: world.rank() as usize,
            size: world.size() as usize,
            neighbours,
            universe: Mutex::new(universe),
        })
    }

    /// This process's number, from 0. Every rank gets the result; one should write it.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// Joins a run to the job. Ranks on one machine share its defaults, and all take the least that
    /// any has, since they must divide the work in the same way.
    pub(super) fn enlist(self: &Arc<Self>, mut control: Control, options: &Options) -> Result<Control> {
        // SAFETY: `sysconf` takes any name.
        let cores = unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }.max(1) as usize;
        let threads = control.threads.min(options.threads.unwrap_or(cores / self.neighbours)).max(1);
        let memory = options.memory.unwrap_or(control.memory / self.neighbours as u64);
        control.crew = Some(self.clone());
        (control.threads, control.memory) = control
            .gather(Ok((threads, memory)))?
            .into_iter()
            .fold((threads, memory), |a, b| (a.0.min(b.0), a.1.min(b.1)));
        Ok(control)
    }
}

impl Crew for Cluster {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn exchange(&self, mut messages: Vec<Vec<u64>>) -> Vec<Vec<u64>> {
        // What a rank sends to itself need not be copied.
        let mut own = std::mem::take(&mut messages[self.rank]);
        let _turn = self.universe.lock().expect("no thread panicked");
        let world = SimpleCommunicator::world();
        let count = |words: usize| i32::try_from(words).expect("a round's messages are under 16 GiB");
        let starts = |counts: &[i32]| {
            counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count))).collect::<Vec<i32>>()
        };
        let (sent, mut expected): (Vec<i32>, _) =
            (messages.iter().map(|message| count(message.len())).collect(), vec![0i32; self.size]);
        world.all_to_all_into(&sent[..], &mut expected[..]);
        // A spare word keeps the buffers from being empty, when MPI could mistake their addresses.
        messages.push(vec![0]);
        let (outgoing, mut incoming) = (messages.concat(), vec![0u64; expected.iter().sum::<i32>() as usize + 1]);
        world.all_to_all_varcount_into(
            &Partition::new(&outgoing[..], &sent[..], starts(&sent)),
            &mut PartitionMut::new(&mut incoming[..], &expected[..], starts(&expected)),
        );
        let parts = starts(&expected)
            .into_iter()
            .zip(expected)
            .map(|(start, count)| incoming[start as usize..][..count as usize].to_vec());
        parts.enumerate().map(|(rank, part)| if rank == self.rank { std::mem::take(&mut own) } else { part }).collect()
    }
}
