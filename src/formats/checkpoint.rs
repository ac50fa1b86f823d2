//! Checkpoints: four files, each replaced atomically, in a directory that one run holds at a time.
//!
//! `relations` has what index calculus has proposed, `algebra` the work on a large matrix, `state` the units and their
//! proof so far, and `primes` the tally of split primes for a class group.
//! Each is a header line `fundunit checkpoint <version> <CRC-32 of the rest>` and a JSON body.
//! Relations and units are checked again when they are used; the ledger, the tally and the bound on a determinant
//! are trusted.
//!
//! Format 1 is read as format 2 with two things missing: a search's itinerary (see `Search::continues`)
//! and the subgroup's digest (see [`Fingerprint`]). It kept the relations in `state`, until there were units.

use crate::arith::Int;
use crate::candidates::{Harvest, Keeper};
use crate::control::digest;
use crate::proof::{Journal, Ledger};
use crate::relations::Draft;
use crate::units::UnitLattice;
use crate::zeta::Tally;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

const VERSION: u32 = 2;
const FILE: &str = "state";
const RELATIONS_FILE: &str = "relations";
const ALGEBRA_FILE: &str = "algebra";
const PRIMES_FILE: &str = "primes";
const LONGEST_INTERVAL: Duration = Duration::from_secs(20);
/// A run saves after each of its first rounds, so that even a job that is often cut short gets on.
const FIRST_ROUNDS: u64 = 8;

/// Which computation a checkpoint belongs to.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Task {
    pub polynomial: String,
    /// None if the units come from index calculus.
    pub subgroup: Option<Fingerprint>,
}

/// Names the text of a given subgroup.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Fingerprint {
    /// Format 1. Two texts can share it, so it only screens: the pipeline compares the lattices themselves.
    Checksum(u32),
    Digest {
        sha256: String,
        crc32: u32,
    },
}

impl Fingerprint {
    /// `kind` says how the text is read.
    pub fn new(kind: &str, text: &str) -> Fingerprint {
        let sha256 = digest(format!("{kind}\n{text}").as_bytes());
        Fingerprint::Digest { sha256, crc32: crc32fast::hash(text.as_bytes()) }
    }
}

impl Task {
    fn has_subgroup_of(&self, stored: &Task) -> bool {
        use Fingerprint::{Checksum, Digest};
        match (&self.subgroup, &stored.subgroup) {
            (None, None) => true,
            (Some(Digest { sha256, .. }), Some(Digest { sha256: stored, .. })) => sha256 == stored,
            (Some(Digest { crc32, .. }), Some(Checksum(stored))) => crc32 == stored,
            _ => false,
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Stage<'a> {
    Relations(Cow<'a, Harvest>),
    Algebra(Cow<'a, Draft>),
    Primes(Cow<'a, Tally>),
    Proof { basis: Vec<Vec<Int>>, ledger: Box<Ledger> },
}

/// What an earlier run left.
#[derive(Default, Serialize, Deserialize)]
pub struct Saved {
    pub harvest: Option<Harvest>,
    pub draft: Option<Draft>,
    pub tally: Option<Tally>,
    /// A stored basis of units, and what is known of it.
    pub proof: Option<(Vec<Vec<Int>>, Ledger)>,
}

#[derive(Serialize, Deserialize)]
struct Body<'a> {
    task: Task,
    stage: Stage<'a>,
}

pub struct Checkpoint {
    directory: PathBuf,
    task: Task,
    /// The system releases the lock when the process ends, however it ends.
    _lock: File,
    /// The file that is written and then renamed.
    temporary: PathBuf,
    opened: Instant,
    schedule: Mutex<Schedule>,
    tally_rounds: AtomicU64,
}

struct Schedule {
    rounds: u64,
    due: Instant,
}

/// The refusal of a checkpoint whose index is that of some other subgroup.
pub fn other_subgroup(directory: &Path) -> Error {
    refusal(directory, "belongs to a run that started from another subgroup")
}

/// Whether an error says only that the file system lacks a feature, as many Lustre and NFS mounts do.
fn is_unsupported(cause: &io::Error) -> bool {
    cause.kind() == io::ErrorKind::Unsupported
        || cause.raw_os_error().is_some_and(|code| [libc::ENOLCK, libc::ENOTSUP, libc::EINVAL].contains(&code))
}

/// The name under which a run writes, given how its attempt to lock went.
fn temporary_name(attempt: std::result::Result<(), TryLockError>) -> std::result::Result<String, TryLockError> {
    match attempt {
        Ok(()) => Ok(format!("{FILE}.new")),
        // Two runs may now share the directory. Each state is true by itself, if their writes do not mix.
        Err(TryLockError::Error(cause)) if is_unsupported(&cause) => {
            Ok(format!("{FILE}.{:016x}.new", RandomState::new().hash_one(std::process::id())))
        }
        Err(cause) => Err(cause),
    }
}

fn refusal(directory: &Path, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the checkpoint in {} {cause}; it was left as it is", directory.display()))
}

fn read(directory: &Path, task: &Task) -> Result<Saved> {
    let mut saved = Saved::default();
    for file in [FILE, RELATIONS_FILE, ALGEBRA_FILE, PRIMES_FILE] {
        match read_file(directory, file, task)? {
            Some(Stage::Relations(harvest)) => saved.harvest = Some(harvest.into_owned()),
            Some(Stage::Algebra(draft)) => saved.draft = Some(draft.into_owned()),
            Some(Stage::Primes(tally)) if tally.is_well_formed() => saved.tally = Some(tally.into_owned()),
            Some(Stage::Primes(_)) => return Err(refusal(directory, "is damaged: its tally of primes is impossible")),
            Some(Stage::Proof { basis, ledger }) => saved.proof = Some((basis, *ledger)),
            None => {}
        }
    }
    Ok(saved)
}

fn read_file(directory: &Path, file: &str, task: &Task) -> Result<Option<Stage<'static>>> {
    let bytes = match fs::read(directory.join(file)) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|cause| refusal(directory, format!("cannot be read: {cause}")))?,
    };
    let damaged = |cause: &str| refusal(directory, format!("is damaged: {cause}"));
    let (header, body) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
    let header = String::from_utf8_lossy(header);
    let ["fundunit", "checkpoint", version, checksum] = header.split_whitespace().collect::<Vec<_>>()[..] else {
        return Err(damaged("it has no header"));
    };
    if !(1..=VERSION).any(|known| version == known.to_string()) {
        return Err(refusal(
            directory,
            format!("has format {}, and this program reads formats 1 to {VERSION}", super::excerpt(version)),
        ));
    } else if checksum != format!("{:08x}", crc32fast::hash(body)) {
        return Err(damaged("its checksum is wrong"));
    }
    let body: Body = serde_json::from_slice(body).map_err(|cause| damaged(&cause.to_string()))?;
    if body.task.polynomial != task.polynomial {
        Err(refusal(directory, format!("belongs to another field, that of {}", super::excerpt(&body.task.polynomial))))
    } else if !task.has_subgroup_of(&body.task) {
        Err(other_subgroup(directory))
    } else {
        Ok(Some(body.stage))
    }
}

impl Checkpoint {
    /// Takes the directory, and returns what an earlier run left there.
    pub fn open(directory: &Path, task: Task) -> Result<(Checkpoint, Saved)> {
        // A first look, so that a refused directory does not even gain a lock file.
        read(directory, &task)?;
        let unusable =
            |cause: io::Error| Error::input(format!("cannot keep a checkpoint in {}: {cause}", directory.display()));
        fs::create_dir_all(directory).map_err(unusable)?;
        let lock = File::options().create(true).append(true).open(directory.join("lock")).map_err(unusable)?;
        let temporary = temporary_name(lock.try_lock()).map_err(|cause| match cause {
            TryLockError::WouldBlock => refusal(directory, "is in use by another run"),
            TryLockError::Error(cause) => unusable(cause),
        })?;
        let (saved, now) = (read(directory, &task)?, Instant::now());
        let checkpoint = Checkpoint {
            directory: directory.to_owned(),
            task,
            _lock: lock,
            temporary: directory.join(temporary),
            opened: now,
            schedule: Mutex::new(Schedule { rounds: 0, due: now }),
            tally_rounds: AtomicU64::new(0),
        };
        Ok((checkpoint, saved))
    }

    pub fn keep_tally(&self, tally: &Tally, urgent: bool) -> Result<()> {
        // The run's first rounds may all have gone to the units.
        let is_early = self.tally_rounds.fetch_add(1, Ordering::Relaxed) < FIRST_ROUNDS;
        self.keep(urgent || is_early, || Stage::Primes(Cow::Borrowed(tally)))
    }

    /// Saves if it is urgent or due. Young runs save more often, since they have less to write.
    fn keep<'a>(&self, urgent: bool, stage: impl FnOnce() -> Stage<'a>) -> Result<()> {
        let mut schedule = self.schedule.lock().expect("no thread panicked");
        schedule.rounds += u64::from(!urgent);
        if urgent || schedule.rounds <= FIRST_ROUNDS || Instant::now() >= schedule.due {
            let start = Instant::now();
            self.write(&Body { task: self.task.clone(), stage: stage() }).map_err(|cause| {
                Error::limit(format!("cannot write the checkpoint in {}: {cause}", self.directory.display()))
            })?;
            // However many the relations, writing them takes at most a fortieth of the time.
            let interval = (self.opened.elapsed() / 16).min(LONGEST_INTERVAL).max(40 * start.elapsed());
            schedule.due = Instant::now() + interval;
        }
        Ok(())
    }

    fn write(&self, body: &Body) -> io::Result<()> {
        let name = match body.stage {
            Stage::Relations(_) => RELATIONS_FILE,
            Stage::Algebra(_) => ALGEBRA_FILE,
            Stage::Primes(_) => PRIMES_FILE,
            Stage::Proof { .. } => FILE,
        };
        let body = serde_json::to_vec(body)?;
        let mut file = File::create(&self.temporary)?;
        file.write_all(format!("fundunit checkpoint {VERSION} {:08x}\n", crc32fast::hash(&body)).as_bytes())?;
        file.write_all(&body)?;
        file.sync_all()?;
        fs::rename(&self.temporary, self.directory.join(name))?;
        match File::open(&self.directory)?.sync_all() {
            Err(cause) if is_unsupported(&cause) => Ok(()),
            outcome => outcome,
        }
    }
}

impl Keeper for Checkpoint {
    fn keep_relations(&self, harvest: &Harvest, urgent: bool) -> Result<()> {
        self.keep(urgent, || Stage::Relations(Cow::Borrowed(harvest)))
    }

    fn keep_algebra(&self, draft: &Draft, urgent: bool) -> Result<()> {
        self.keep(urgent, || Stage::Algebra(Cow::Borrowed(draft)))
    }
}

impl Journal for Checkpoint {
    fn save(&self, lattice: &UnitLattice, ledger: &Ledger, urgent: bool) -> Result<()> {
        self.keep(urgent, || Stage::Proof { basis: lattice.stored(), ledger: Box::new(ledger.clone()) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_locks_each_run_writes_a_file_of_its_own() {
        let name = |code: i32| temporary_name(Err(TryLockError::Error(io::Error::from_raw_os_error(code))));
        for code in [libc::ENOSYS, libc::ENOLCK, libc::EOPNOTSUPP] {
            assert_ne!(name(code).unwrap(), name(code).unwrap());
        }
        assert!(name(libc::EIO).is_err() && temporary_name(Err(TryLockError::WouldBlock)).is_err());
    }
}
