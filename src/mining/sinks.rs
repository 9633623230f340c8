//! Where listed matches go: a file or a callback.

use std::fs::{File, OpenOptions};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::pen::with_ids;
use super::scheduler::{Flow, Tally};
use crate::error::{Error, Result};
use crate::io::output::encoding::Encoding;
use crate::io::output::field::Field;
use crate::io::output::row_file::RowFile;
use crate::io::output::staging;
use crate::io::text::blocks::Blocks;
use crate::util::files::{self, MutedSignals};

/// How many matches are kept to be shown.
pub const SHOWN: usize = 5;

/// Rank 0's file of matches, a line each.
pub struct MatchFile<'a> {
    path: &'a Path,
    columns: Vec<Field>,
    sink: Sink,
    limit: u64,
    listed: Listed,
    _muted: MutedSignals,
}

/// What has been written so far.
#[derive(Default)]
pub struct Listed {
    pub lines: u64,
    bytes: u64,
    /// The first [`SHOWN`] lines.
    pub opening: Vec<u8>,
}

enum Sink {
    /// On any other rank.
    Absent,
    Serial(Box<RowFile>),
    /// It outlives a failure, so that a checkpoint can go on with it. It is plain text.
    Partial(File, PathBuf),
}

impl<'a> MatchFile<'a> {
    pub fn create(
        path: &'a Path,
        columns: Vec<Field>,
        limit: u64,
        is_writer: bool,
        resumable: bool,
    ) -> Result<Self> {
        let sink = if !is_writer {
            Sink::Absent
        } else if resumable && !staging::is_stream(path) {
            let mut partial = path.as_os_str().to_owned();
            partial.push(".partial");
            let file = OpenOptions::new().write(true).create(true).truncate(false).open(&partial);
            Sink::Partial(file.map_err(|cause| Error::from_io(path, &cause))?, partial.into())
        } else {
            Sink::Serial(RowFile::create(path, &columns)?.into())
        };
        let _muted = MutedSignals::new();
        Ok(Self { path, columns, sink, limit, listed: Listed::default(), _muted })
    }

    pub fn put_in_place(self) -> Result<()> {
        match self.sink {
            Sink::Serial(file) => file.finish(),
            Sink::Partial(_, partial) if !Encoding::of(self.path, &self.columns)?.is_verbatim() => {
                encode(&partial, self.listed.bytes, RowFile::create(self.path, &self.columns)?)
            }
            Sink::Partial(file, partial) => file
                .set_len(self.listed.bytes)
                .and_then(|()| files::seal(file))
                .and_then(|()| std::fs::rename(partial, self.path))
                .and_then(|()| files::sync_folder_of(self.path))
                .map_err(|cause| Error::from_io(self.path, &cause)),
            Sink::Absent => Ok(()),
        }
    }
}

/// Moves the first `bytes` of a file of lines to `output`, and then removes that file.
fn encode(lines: &Path, bytes: u64, mut output: RowFile) -> Result<()> {
    let failed = |cause| Error::from_io(lines, &cause);
    let mut unread = File::open(lines).map_err(failed)?.take(bytes);
    let mut blocks = Blocks::new(lines, 0, 1 << 20, |room: &mut [u8]| {
        let len = room.len().min(unread.limit() as usize);
        unread.read_exact(&mut room[..len]).map(|()| len).map_err(failed)
    });
    while let Some((_, block)) = blocks.next()? {
        output.append(block)?;
    }
    output.finish()?;
    std::fs::remove_file(lines).map_err(failed)
}

impl Listed {
    /// Reads what a [`MatchFile`] saved. Release 1.1 saved no opening.
    pub fn from_saved(saved: &[u8]) -> Self {
        let number = |at| saved.as_chunks().0.get(at).map_or(0, |&word| u64::from_le_bytes(word));
        Self { lines: number(0), bytes: number(1), opening: saved.get(16..).unwrap_or(&[]).into() }
    }
}

/// Up to `count` lines from the start of `text`.
fn first_lines(text: &[u8], count: u64) -> &[u8] {
    &text[..memchr::memchr_iter(b'\n', text).take(count as usize).last().map_or(0, |end| end + 1)]
}

impl Tally for MatchFile<'_> {
    fn absorb(&mut self, mut piece: &[u8]) -> Result<Flow> {
        let (listed, lines) = (&mut self.listed, memchr::memchr_iter(b'\n', piece).count() as u64);
        let room = self.limit - listed.lines;
        if lines > room {
            piece = first_lines(piece, room);
        }
        let failed = |cause| Error::from_io(self.path, &cause);
        match &mut self.sink {
            Sink::Serial(file) => file.append(piece)?,
            Sink::Partial(file, _) => file.write_all(piece).map_err(failed)?,
            Sink::Absent => {}
        }
        listed.opening.extend(first_lines(piece, (SHOWN as u64).saturating_sub(listed.lines)));
        listed.lines += lines.min(room);
        listed.bytes += piece.len() as u64;
        Ok(if listed.lines == self.limit { Flow::Stop } else { Flow::Go })
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        if let Sink::Partial(file, _) = &self.sink {
            files::sync(file).map_err(|cause| Error::from_io(self.path, &cause))?;
        }
        let Listed { lines, bytes, opening } = &self.listed;
        Ok([&lines.to_le_bytes(), &bytes.to_le_bytes(), &opening[..]].concat())
    }

    fn restore(&mut self, saved: &[u8]) -> Result<bool> {
        let listed = Listed::from_saved(saved);
        if let Sink::Partial(file, _) = &mut self.sink {
            if file.metadata().is_ok_and(|kept| kept.len() < listed.bytes) {
                return Ok(false);
            }
            let end = SeekFrom::Start(listed.bytes);
            file.seek(end).map_err(|cause| Error::from_io(self.path, &cause))?;
        }
        self.listed = listed;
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
    fn intercept(&mut self, piece: &mut Vec<u8>) -> Result<()> {
        if !self.has_stopped && !piece.is_empty() {
            self.ids += piece.len() as u64 / 8;
            self.has_stopped = !with_ids(piece, &mut self.take);
        }
        piece.truncate(self.has_stopped.into());
        Ok(())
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
