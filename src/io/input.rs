//! An opened input: its first bytes on every rank, and a way to the rest.
//!
//! A plain file is read in slices by all ranks. What can only be read from the start (a compressed
//! file, UTF-16, a pipe) is a stream on rank 0.

use std::fmt::Display;
use std::path::Path;

use super::fields::Start;
use super::stream::Stream;
use super::{fields, same_file};
use crate::comm::file::SlicedFile;
use crate::context::Context;
use crate::error::{Error, Result, error};
use crate::util::memory::TryGrow;

/// The most that is read ahead in search of a file's first rows.
const LONGEST_HEAD: usize = 64 << 20;

pub enum Body {
    Sliced(SlicedFile),
    /// What follows the head, on rank 0.
    Streamed(Option<Stream>),
}

pub struct Input<'a> {
    pub context: &'a Context,
    pub path: &'a Path,
    /// The first bytes, decompressed: enough for a text file's first rows.
    pub head: Vec<u8>,
    /// Whether the head is all there is.
    pub complete: bool,
    pub body: Body,
}

impl<'a> Input<'a> {
    /// Collective.
    pub fn open(context: &'a Context, path: &'a Path) -> Result<Self> {
        let comm = context.comm();
        context.record_input(path);
        let (mut rest, mut complete) = (None, false);
        let head = comm.made_by_first(|| {
            let (mut stream, mut head) = (Stream::open(path)?, Vec::new());
            complete = read_head(&mut stream, &mut head)?;
            rest = (!stream.is_plain).then_some(stream);
            Ok(head)
        })?;
        let [complete, streamed] = comm.sums([complete.into(), rest.is_some().into()])?;
        same_file::require(context, path)?;
        let body = match streamed {
            0 => Body::Sliced(SlicedFile::open(comm, path)?),
            _ => Body::Streamed(rest),
        };
        Ok(Self { context, path, head, complete: complete > 0, body })
    }

    /// The extension in lower case, looking past that of a compressor.
    pub fn extension(&self) -> String {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let bare = [".gz", ".bz2", ".zst"].iter().find_map(|suffix| name.strip_suffix(suffix));
        let name = bare.unwrap_or(&name);
        name.rsplit_once('.').map_or("", |(_, extension)| extension).into()
    }

    /// The start of the text, past any byte order mark.
    pub fn first_line(&self) -> Start {
        fields::head_lines(&self.head, true)
            .next()
            .map_or(Start { offset: self.head.len(), lines_before: 0 }, |line| line.start())
    }

    /// The file of a binary format, which is read at offsets.
    pub fn sliced(&self) -> Result<&SlicedFile> {
        match &self.body {
            Body::Sliced(file) => Ok(file),
            Body::Streamed(_) => {
                Err(self.error("a binary graph must be a plain file, not compressed or piped"))
            }
        }
    }

    /// An error about this input.
    pub fn error(&self, cause: impl Display) -> Error {
        error!(Input, "{}: {cause}", self.path.display())
    }

    /// An error about one line of this input.
    pub fn error_at(&self, line: usize, cause: impl Display) -> Error {
        self.error(format_args!("line {line}: {cause}"))
    }
}

/// Reads past any opening comments, and says whether that reached the end.
fn read_head(stream: &mut Stream, head: &mut Vec<u8>) -> Result<bool> {
    const ROWS: usize = 16;
    loop {
        let (held, wanted) = (head.len(), head.len().max(1 << 16));
        head.try_extend(std::iter::repeat_n(0, wanted))?;
        let len = stream.fill(&mut head[held..])?;
        head.truncate(held + len);
        if len < wanted {
            return Ok(true);
        }
        // DIMACS opens a comment with a `c`.
        let is_row = |line: &fields::Line| {
            line.has_content() && fields::words(line.text).next() != Some(b"c")
        };
        let rows = fields::head_lines(head, false).filter(is_row);
        if head.len() >= LONGEST_HEAD || head.contains(&0) || rows.take(ROWS).count() == ROWS {
            return Ok(false);
        }
    }
}
