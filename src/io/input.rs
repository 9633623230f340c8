//! An opened input: its first bytes on every rank, and a way to the rest.
//!
//! A plain file is read in slices by all ranks. What can only be read from the start (a compressed
//! file, a pipe) is a stream on rank 0.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use super::fields;
use super::lines::Start;
use crate::comm::file::SlicedFile;
use crate::context::Context;
use crate::error::{Error, Result, ensure, error};

/// The most that is read ahead in search of a file's first rows.
const LONGEST_HEAD: usize = 64 << 20;

pub type Stream = Box<dyn Read>;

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
        let (mut rest, mut complete) = (None, false);
        let head = comm.made_by_first(|| {
            let failed = |cause| read_failure(path, &cause);
            let (mut stream, plain) = open_stream(path).map_err(failed)?;
            let mut head = Vec::new();
            complete = read_head(&mut stream, &mut head).map_err(failed)?;
            rest = (!plain).then_some(stream);
            Ok(head)
        })?;
        let [complete, streamed] = comm.sums([complete.into(), rest.is_some().into()])?;
        let body = if streamed > 0 {
            Body::Streamed(rest)
        } else {
            let file = SlicedFile::open(comm, path)?;
            let same = comm.max(file.size())? == file.size();
            ensure!(same, Input, "{}: the ranks see different files", path.display());
            Body::Sliced(file)
        };
        Ok(Self { context, path, head, complete: complete > 0, body })
    }

    /// The extension in lower case, looking past that of a compressor.
    pub fn extension(&self) -> String {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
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

/// Names the cause of a failed read.
pub fn read_failure(path: &Path, cause: &io::Error) -> Error {
    let name = path.display();
    match (cause.raw_os_error(), cause.kind()) {
        (Some(_), _) => Error::from_io(path, cause),
        (_, io::ErrorKind::OutOfMemory) => error!(Memory, "{name}: out of memory while reading"),
        (_, io::ErrorKind::UnexpectedEof) => {
            error!(Input, "{name}: the compressed data is truncated")
        }
        _ => error!(Input, "{name}: the compressed data is damaged: {cause}"),
    }
}

/// The decompressed bytes, and whether they are just those of a regular file.
fn open_stream(path: &Path) -> io::Result<(Stream, bool)> {
    let (mut raw, regular): (Stream, _) = if path == Path::new("-") {
        (Box::new(io::stdin()), false)
    } else {
        let file = File::open(path)?;
        let regular = file.metadata()?.is_file();
        (Box::new(file), regular)
    };
    let mut magic = Vec::new();
    raw.by_ref().take(4).read_to_end(&mut magic)?;
    let whole = Cursor::new(magic.clone()).chain(raw);
    Ok(match magic[..] {
        [0x1F, 0x8B, 8, _] => (Box::new(flate2::read::MultiGzDecoder::new(whole)), false),
        _ => (Box::new(whole), regular),
    })
}

/// Reads past any opening comments, and says whether that reached the end.
fn read_head(stream: &mut Stream, head: &mut Vec<u8>) -> io::Result<bool> {
    const ROWS: usize = 16;
    loop {
        let wanted = head.len().max(1 << 16);
        if stream.by_ref().take(wanted as u64).read_to_end(head)? < wanted {
            return Ok(true);
        }
        let rows = fields::head_lines(head, false).filter(|line| line.has_content());
        if head.len() >= LONGEST_HEAD || head.contains(&0) || rows.take(ROWS).count() == ROWS {
            return Ok(false);
        }
    }
}
