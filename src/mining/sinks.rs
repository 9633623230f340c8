//! Where listed matches go: a file, a callback, or a witness.

use std::fs::{File, OpenOptions};
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::farm::{Flow, Tally};
use crate::error::{Error, Result};
use crate::io::staging::{self, Staged};
use crate::util::files::MutedSignals;

/// Rank 0's file of matches, a line each. It saves the number of lines, then of bytes.
pub struct MatchFile<'a> {
    path: &'a Path,
    sink: Sink,
    limit: u64,
    lines: u64,
    bytes: u64,
    _muted: MutedSignals,
}

enum Sink {
    /// On any other rank.
    Absent,
    Stream(File),
    Beside(Staged),
    /// It outlives a failure, so that a checkpoint can go on with it.
    Partial(File, PathBuf),
}

impl<'a> MatchFile<'a> {
    pub fn create(path: &'a Path, limit: u64, is_writer: bool, resumable: bool) -> Result<Self> {
        let sink = if !is_writer {
            Sink::Absent
        } else if let Some(stream) = staging::open_stream(path)? {
            Sink::Stream(stream)
        } else if resumable {
            let mut partial = path.as_os_str().to_owned();
            partial.push(".partial");
            let file = OpenOptions::new().write(true).create(true).truncate(false).open(&partial);
            Sink::Partial(file.map_err(|cause| Error::from_io(path, &cause))?, partial.into())
        } else {
            Sink::Beside(Staged::beside(path)?)
        };
        Ok(Self { path, sink, limit, lines: 0, bytes: 0, _muted: MutedSignals::new() })
    }

    pub fn put_in_place(self) -> Result<()> {
        match self.sink {
            Sink::Beside(staged) => staged.put_in_place(),
            Sink::Partial(file, partial) => file
                .set_len(self.bytes)
                .and_then(|()| std::fs::rename(partial, self.path))
                .map_err(|cause| Error::from_io(self.path, &cause)),
            Sink::Absent | Sink::Stream(_) => Ok(()),
        }
    }

    fn failure(&self, cause: &std::io::Error) -> Error {
        Error::from_io(self.path, cause)
    }
}

/// The first two numbers that a tally saved.
pub fn saved_numbers(saved: &[u8]) -> [u64; 2] {
    [0, 1].map(|at| saved.as_chunks().0.get(at).map_or(0, |&word| u64::from_le_bytes(word)))
}

impl Tally for MatchFile<'_> {
    fn absorb(&mut self, mut piece: &[u8]) -> Result<Flow> {
        let (ends, room) = (memchr::memchr_iter(b'\n', piece), self.limit - self.lines);
        let lines = ends.clone().count() as u64;
        if lines > room {
            piece = &piece[..ends.take(room as usize).last().map_or(0, |end| end + 1)];
        }
        let written = match &mut self.sink {
            Sink::Stream(file) | Sink::Partial(file, _) | Sink::Beside(Staged { file, .. }) => {
                file.write_all(piece)
            }
            Sink::Absent => Ok(()),
        };
        written.map_err(|cause| self.failure(&cause))?;
        self.lines += lines.min(room);
        self.bytes += piece.len() as u64;
        Ok(if self.lines == self.limit { Flow::Stop } else { Flow::Go })
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        if let Sink::Partial(file, _) = &self.sink {
            file.sync_data().map_err(|cause| self.failure(&cause))?;
        }
        Ok([self.lines, self.bytes].map(u64::to_le_bytes).concat())
    }

    fn restore(&mut self, saved: &[u8]) -> Result<bool> {
        let [lines, bytes] = saved_numbers(saved);
        if let Sink::Partial(file, _) = &mut self.sink {
            if file.metadata().is_ok_and(|kept| kept.len() < bytes) {
                return Ok(false);
            }
            file.seek(SeekFrom::Start(bytes)).map_err(|cause| Error::from_io(self.path, &cause))?;
        }
        (self.lines, self.bytes) = (lines, bytes);
        Ok(true)
    }
}

/// Hands each piece to a callback on the rank that made it. Only a wish to stop travels on.
pub struct Callback<F> {
    pub take: F,
    pub ids: u64,
    pub has_stopped: bool,
}

impl<F: FnMut(&[u64]) -> bool> Tally for Callback<F> {
    fn intercept(&mut self, piece: &mut Vec<u8>) {
        if !self.has_stopped && !piece.is_empty() {
            self.ids += piece.len() as u64 / 8;
            self.has_stopped = !match bytemuck::try_cast_slice(piece) {
                Ok(ids) => (self.take)(ids),
                Err(_) => (self.take)(&bytemuck::pod_collect_to_vec(piece)),
            };
        }
        piece.truncate(self.has_stopped.into());
    }

    fn absorb(&mut self, _: &[u8]) -> Result<Flow> {
        Ok(Flow::Stop)
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }

    fn restore(&mut self, _: &[u8]) -> Result<bool> {
        Ok(false)
    }
}

/// Keeps the first piece.
#[derive(Default)]
pub struct First(Vec<u8>);

impl Tally for First {
    fn absorb(&mut self, piece: &[u8]) -> Result<Flow> {
        self.0 = piece.to_vec();
        Ok(Flow::Stop)
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        Ok(self.0.clone())
    }

    fn restore(&mut self, saved: &[u8]) -> Result<bool> {
        self.0 = saved.to_vec();
        Ok(true)
    }
}
