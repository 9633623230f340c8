//! An opened input: its first bytes on every rank, and a way to the rest.
//!
//! A plain file is read in slices by all ranks. What can only be read from the start (a compressed
//! file, an archive, UTF-16, a pipe) is a stream on rank 0.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::folder::{self, Part};
use super::same_file;
use super::stream::{self, Stream};
use crate::comm::file::SlicedFile;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::io::errors::malformed;
use crate::io::text::lines::{self, Line, Start};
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
    pub path: PathBuf,
    /// What the caller has named: this file, or the folder that it is a part of.
    pub given: PathBuf,
    /// The name of the file, or of the graph in an archive.
    name: String,
    /// If a folder was opened and has several files, all of them. This input is one of them.
    pub parts: Vec<Part>,
    /// The first bytes, decompressed: enough for a text file's first rows.
    pub head: Vec<u8>,
    /// Whether the head is all there is.
    pub complete: bool,
    pub body: Body,
}

impl<'a> Input<'a> {
    /// Collective. Opens a file, or a typical part of a folder.
    pub fn open(context: &'a Context, path: &Path) -> Result<Self> {
        let parts = folder::list(context, path)?;
        parts.iter().for_each(|part| context.record_input(&part.path));
        // A small part may hold nothing but a header.
        let largest = parts.iter().map(|part| part.size).max().unwrap_or(0);
        let typical = parts.iter().find(|part| part.size + part.size / 4 >= largest);
        let input = Self::open_file(context, typical.map_or(path, |part| &part.path))?;
        let parts = if parts.len() > 1 { parts } else { Vec::new() };
        Ok(Self { parts, given: path.into(), ..input })
    }

    /// Collective.
    pub fn open_file(context: &'a Context, path: &Path) -> Result<Self> {
        let comm = context.comm();
        context.record_input(path);
        let (mut rest, mut complete, mut name) = (None, false, String::new());
        let head = comm.made_by_first(|| {
            let (mut stream, mut head) = (Stream::open(path)?, Vec::new());
            complete = read_head(&mut stream, &mut head)?;
            name = std::mem::take(&mut stream.name);
            rest = (!stream.is_plain).then_some(stream);
            Ok(head)
        })?;
        let name = String::from_utf8_lossy(&comm.broadcast(0, name.into_bytes())?).into();
        let [complete, streamed] = comm.sums([complete.into(), rest.is_some().into()])?;
        same_file::require(context, path)?;
        let body = match streamed {
            0 => Body::Sliced(SlicedFile::open(comm, path)?),
            _ => Body::Streamed(rest),
        };
        Ok(Self {
            context,
            path: path.into(),
            given: path.into(),
            name,
            parts: Vec::new(),
            head,
            complete: complete > 0,
            body,
        })
    }

    /// The extension in lower case, looking past that of a compressor.
    pub fn extension(&self) -> String {
        let name = stream::unpacked_name(&self.name).to_lowercase();
        name.rsplit_once('.').map_or("", |(_, extension)| extension).into()
    }

    /// The whole lines of the head.
    pub fn head_lines(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        lines::head_lines(&self.head, self.complete)
    }

    /// Those that are neither blank nor comments.
    pub fn head_rows(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        self.head_lines().filter(Line::has_content)
    }

    /// The start of the text, past any byte order mark.
    pub fn first_line(&self) -> Start {
        lines::first_line(&self.head)
    }

    /// The file of a binary format, which is read at offsets.
    pub fn sliced(&self) -> Result<&SlicedFile> {
        match &self.body {
            Body::Sliced(file) => Ok(file),
            Body::Streamed(_) => {
                Err(self.error("a binary graph must be a plain file, not packed or piped"))
            }
        }
    }

    /// Leaves a note about this input, or about its folder if it is a part.
    pub fn note(&self, remark: impl Display) {
        self.context.add_note(format!("{}: {remark}", self.given.display()));
    }

    /// An error about this input.
    pub fn error(&self, cause: impl Display) -> Error {
        malformed(&self.path, cause)
    }

    /// An error about one line of this input.
    pub fn error_at(&self, line: usize, cause: impl Display) -> Error {
        self.error(format_args!("line {line}: {cause}"))
    }
}

/// Reads past any opening comments, and says whether that reached the end.
pub(super) fn read_head(stream: &mut Stream, head: &mut Vec<u8>) -> Result<bool> {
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
        let is_row =
            |line: &Line| line.has_content() && lines::words(line.text).next() != Some(b"c");
        let rows = lines::head_lines(head, false).filter(is_row);
        if head.len() >= LONGEST_HEAD || head.contains(&0) || rows.take(ROWS).count() == ROWS {
            return Ok(false);
        }
    }
}
