//! Rank 0's record of a call's progress, from which the call can resume.
//! docs/formats.md gives it byte by byte. Every version that was ever written must stay readable.

use std::collections::VecDeque;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bytemuck::cast_slice;

use super::leases::FINISHED;
use super::messages::{Reader, Writer};
use super::round::{Round, Tally};
use crate::error::{Error, Result, ensure, error};
use crate::io::output::staging::Staged;

const MAGIC: u64 = u64::from_le_bytes(*b"\x89PURLCK\n");
const VERSION: u64 = 1;
/// The least time between two records. They also keep to a twentieth of the time.
const INTERVAL: Duration = Duration::from_secs(1);

/// Hashes of what a call is about.
#[derive(Clone, Copy)]
pub struct Fingerprints {
    pub graph: u64,
    pub query: u64,
}

struct Record {
    signature: u64,
    /// The piece that is due from each task. Empty if the round is over.
    due: Vec<u32>,
    tally: Vec<u8>,
}

pub struct Checkpoint {
    path: PathBuf,
    fingerprints: Fingerprints,
    /// The rounds that this run has finished, then those of an earlier run that it has yet to reach.
    finished: Vec<Record>,
    ahead: VecDeque<Record>,
    next_write: Instant,
}

impl Checkpoint {
    /// Reads the file if it exists.
    pub fn open(path: &Path, fingerprints: Fingerprints) -> Result<Self> {
        let ahead = match std::fs::read(path) {
            Ok(bytes) if bytes.is_empty() => VecDeque::new(),
            Ok(bytes) => parse(&bytes, fingerprints)
                .map_err(|cause| error!(Input, "{}: {cause}", path.display()))?,
            Err(cause) if cause.kind() == ErrorKind::NotFound => VecDeque::new(),
            Err(cause) => return Err(Error::from_io(path, &cause)),
        };
        let (finished, next_write) = (Vec::new(), Instant::now());
        Ok(Self { path: path.into(), fingerprints, finished, ahead, next_write })
    }

    /// Those of the rounds that an earlier run began.
    pub fn signatures(&self) -> impl Iterator<Item = u64> {
        self.ahead.iter().map(|record| record.signature)
    }

    /// Restores the tally, and gives the piece due from each task, if an earlier run began this
    /// round. A round whose tasks were cut otherwise, as another release may, starts afresh.
    pub fn resume(&mut self, round: Round, tally: &mut dyn Tally) -> Result<Option<Vec<u32>>> {
        let record = self.ahead.pop_front().filter(|record| {
            record.signature == round.signature && [0, round.tasks].contains(&record.due.len())
        });
        Ok(match record {
            Some(Record { due, tally: saved, .. }) if tally.restore(&saved)? => {
                Some(if due.is_empty() { vec![FINISHED; round.tasks] } else { due })
            }
            _ => None,
        })
    }

    pub fn finish_round(&mut self, round: Round, outcome: &[u8]) {
        let signature = round.signature;
        self.finished.push(Record { signature, due: Vec::new(), tally: outcome.to_vec() });
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.next_write
    }

    /// Replaces the file by the state of things in the middle of `round`.
    pub fn write(&mut self, round: Round, due: &[u32], tally: &mut dyn Tally) -> Result<()> {
        let start = Instant::now();
        let current =
            Record { signature: round.signature, due: due.to_vec(), tally: tally.save()? };
        let mut out =
            Writer::of(&[MAGIC, VERSION, self.fingerprints.graph, self.fingerprints.query]);
        for record in self.finished.iter().chain([&current]) {
            out.numbers(&[record.signature]);
            out.bytes(cast_slice(&record.due))?;
            out.bytes(&record.tally)?;
        }
        out.numbers(&[crc32fast::hash(&out.0).into()]);
        let mut staged = Staged::beside(&self.path)?;
        staged.append(&out.0)?;
        staged.put_in_place()?;
        self.next_write = Instant::now() + INTERVAL.max(20 * start.elapsed());
        Ok(())
    }

    pub fn remove(self) -> Result<()> {
        match std::fs::remove_file(&self.path) {
            Err(cause) if cause.kind() != ErrorKind::NotFound => {
                Err(Error::from_io(&self.path, &cause))
            }
            _ => Ok(()),
        }
    }
}

fn parse(bytes: &[u8], fingerprints: Fingerprints) -> Result<VecDeque<Record>> {
    ensure!(bytes.starts_with(&MAGIC.to_le_bytes()), Input, "byte 0: this is not a checkpoint");
    let (body, checksum) = bytes.split_at(bytes.len() - 8);
    let mut reader = Reader(body);
    let [_, version, graph, query] =
        reader.numbers().map_err(|_| error!(Input, "the checkpoint is truncated"))?;
    ensure!(version <= VERSION, Input, "byte 8: checkpoint version {version} needs a newer Purlin");
    let whole = Reader(checksum).numbers()? == [crc32fast::hash(body).into()];
    ensure!(whole, Input, "the checksum is wrong: the checkpoint is damaged");
    let is_same_graph = graph == fingerprints.graph;
    ensure!(is_same_graph, Input, "the checkpoint is from another graph, or other labels");
    ensure!(query == fingerprints.query, Input, "the checkpoint is from another query");
    let mut records = VecDeque::new();
    while !reader.0.is_empty() {
        let ([signature], due) = (reader.numbers()?, reader.list()?);
        records.push_back(Record { signature, due, tally: reader.bytes()?.to_vec() });
    }
    Ok(records)
}
