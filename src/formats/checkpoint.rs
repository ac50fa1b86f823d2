//! Checkpoints: one file, replaced atomically, in a directory that one run holds at a time.
//!
//! The file is a header line `fundunit checkpoint <version> <CRC-32 of the rest>` and a JSON body.
//! Units in it are verified again when it is read; its ledger of finished ranges is trusted.

use crate::arith::Int;
use crate::candidates::Harvest;
use crate::proof::{Journal, Ledger};
use crate::units::UnitLattice;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// A ledger counts segments, so this must change if the meaning of a segment's number ever does.
const VERSION: u32 = 1;
const FILE: &str = "state";
const LONGEST_INTERVAL: Duration = Duration::from_secs(20);

/// Which computation a checkpoint belongs to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub polynomial: String,
    /// A checksum of the given subgroup; None if the units come from index calculus.
    pub subgroup: Option<u32>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage<'a> {
    Relations(Cow<'a, Harvest>),
    Proof { basis: Vec<Vec<Int>>, ledger: Box<Ledger> },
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
    opened: Instant,
    due: Mutex<Instant>,
}

fn refusal(directory: &Path, cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the checkpoint in {} {cause}; it was left as it is", directory.display()))
}

fn read(directory: &Path, task: &Task) -> Result<Option<Stage<'static>>> {
    let bytes = match fs::read(directory.join(FILE)) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|cause| refusal(directory, format!("cannot be read: {cause}")))?,
    };
    let damaged = |cause: &str| refusal(directory, format!("is damaged: {cause}"));
    let (header, body) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1));
    let header = String::from_utf8_lossy(header);
    let ["fundunit", "checkpoint", version, checksum] = header.split_whitespace().collect::<Vec<_>>()[..] else {
        return Err(damaged("it has no header"));
    };
    if version != VERSION.to_string() {
        return Err(refusal(
            directory,
            format!("has format {}, and this program reads format {VERSION}", super::excerpt(version)),
        ));
    } else if checksum != format!("{:08x}", crc32fast::hash(body)) {
        return Err(damaged("its checksum is wrong"));
    }
    let body: Body = serde_json::from_slice(body).map_err(|cause| damaged(&cause.to_string()))?;
    if body.task.polynomial != task.polynomial {
        Err(refusal(directory, format!("belongs to another field, that of {}", super::excerpt(&body.task.polynomial))))
    } else if body.task != *task {
        Err(refusal(directory, "belongs to a run that started from another subgroup"))
    } else {
        Ok(Some(body.stage))
    }
}

impl Checkpoint {
    /// Takes the directory, and returns what an earlier run left there.
    pub fn open(directory: &Path, task: Task) -> Result<(Checkpoint, Option<Stage<'static>>)> {
        // A first look, so that a refused directory does not even gain a lock file.
        read(directory, &task)?;
        let unusable =
            |cause: io::Error| Error::input(format!("cannot keep a checkpoint in {}: {cause}", directory.display()));
        fs::create_dir_all(directory).map_err(unusable)?;
        let lock = File::options().create(true).append(true).open(directory.join("lock")).map_err(unusable)?;
        lock.try_lock().map_err(|cause| match cause {
            TryLockError::WouldBlock => refusal(directory, "is in use by another run"),
            TryLockError::Error(cause) => unusable(cause),
        })?;
        let (stage, now) = (read(directory, &task)?, Instant::now());
        Ok((
            Checkpoint { directory: directory.to_owned(), task, _lock: lock, opened: now, due: Mutex::new(now) },
            stage,
        ))
    }

    /// Saves if it is urgent or due. Young runs save more often, since they have less to write.
    pub fn keep<'a>(&self, urgent: bool, stage: impl FnOnce() -> Stage<'a>) -> Result<()> {
        let mut due = self.due.lock().expect("no thread panicked");
        if urgent || Instant::now() >= *due {
            self.write(&Body { task: self.task.clone(), stage: stage() }).map_err(|cause| {
                Error::limit(format!("cannot write the checkpoint in {}: {cause}", self.directory.display()))
            })?;
            *due = Instant::now() + (self.opened.elapsed() / 16).min(LONGEST_INTERVAL);
        }
        Ok(())
    }

    fn write(&self, body: &Body) -> io::Result<()> {
        let (body, temporary) = (serde_json::to_vec(body)?, self.directory.join("state.new"));
        let mut file = File::create(&temporary)?;
        file.write_all(format!("fundunit checkpoint {VERSION} {:08x}\n", crc32fast::hash(&body)).as_bytes())?;
        file.write_all(&body)?;
        file.sync_all()?;
        fs::rename(temporary, self.directory.join(FILE))?;
        File::open(&self.directory)?.sync_all()
    }
}

impl Journal for Checkpoint {
    fn save(&self, lattice: &UnitLattice, ledger: &Ledger, urgent: bool) -> Result<()> {
        self.keep(urgent, || Stage::Proof { basis: lattice.stored(), ledger: Box::new(ledger.clone()) })
    }
}
