//! What rank 0 and a worker write to each other, and the plain encoding that checkpoints share.
//!
//! A worker has at most one report unanswered, which bounds what waits at rank 0. Its `DONE`
//! and rank 0's verdict are the last messages each way.

use crate::error::{Error, Result, error};
use crate::util::memory::TryGrow;

/// From a worker: the round, the tasks wanted, then pieces as task, number, last, bytes.
pub const REPORT: u64 = 1;
/// From a worker: its peak memory, its traffic, and any error.
pub const DONE: u64 = 2;
/// The answer to a report: the tasks done so far, and new tasks.
pub const GRANT: u64 = 3;
/// To all: the round's outcome.
pub const OUTCOME: u64 = 4;
/// To all: there will be no outcome.
pub const ABANDON: u64 = 5;
/// To all: the lost ranks, each rank's memory and traffic, and any error.
pub const VERDICT: u64 = 6;

/// Little-endian numbers, and byte strings after their lengths.
#[derive(Default)]
pub struct Writer(pub Vec<u8>);

impl Writer {
    pub fn of(numbers: &[u64]) -> Self {
        let mut writer = Self::default();
        writer.numbers(numbers);
        writer
    }

    pub fn numbers(&mut self, numbers: &[u64]) {
        self.0.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.numbers(&[bytes.len() as u64]);
        self.0.try_append(bytes)
    }

    pub fn failure(&mut self, failure: Option<&Error>) -> Result<()> {
        self.bytes(&failure.map(Error::to_bytes).unwrap_or_default())
    }
}

pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or_else(|| error!(Internal, "a record ends early"))
    }

    pub fn numbers<const N: usize>(&mut self) -> Result<[u64; N]> {
        let (words, _) = self.take(8 * N)?.as_chunks();
        Ok(std::array::from_fn(|at| u64::from_le_bytes(words[at])))
    }

    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let [len] = self.numbers()?;
        self.take(len as usize)
    }

    pub fn list<T: bytemuck::Pod>(&mut self) -> Result<Vec<T>> {
        self.bytes().map(bytemuck::pod_collect_to_vec)
    }

    pub fn failure(&mut self) -> Result<Option<Error>> {
        Ok(Some(self.bytes()?).filter(|bytes| !bytes.is_empty()).map(Error::from_bytes))
    }
}
