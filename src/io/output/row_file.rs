//! A table that one process writes as its rows come, in the encoding that its name asks for.

use std::path::Path;

use super::encoding::Encoding;
use super::field::Field;
use super::staging::SerialFile;
use crate::error::Result;

pub struct RowFile {
    file: SerialFile,
    encoding: Encoding,
    /// Lines that are too few to compress yet.
    pending: Vec<u8>,
    len: usize,
    entries: Vec<(usize, Vec<u8>)>,
}

impl RowFile {
    pub fn create(path: &Path, fields: &[Field]) -> Result<Self> {
        Self::begin(SerialFile::create(path)?, Encoding::of(path, fields))
    }

    pub fn begin(mut file: SerialFile, encoding: Encoding) -> Result<Self> {
        let opening = encoding.opening()?;
        file.append(&opening)?;
        Ok(Self { file, encoding, pending: Vec::new(), len: opening.len(), entries: Vec::new() })
    }

    /// Takes whole lines of words.
    pub fn append(&mut self, lines: &[u8]) -> Result<()> {
        if self.encoding.is_verbatim() {
            return self.file.append(lines);
        }
        self.pending.extend_from_slice(lines);
        if self.pending.len() < self.encoding.piece_bytes() { Ok(()) } else { self.flush() }
    }

    fn flush(&mut self) -> Result<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let piece = self.encoding.encode(std::mem::take(&mut self.pending))?;
        self.entries.extend((!piece.entry.is_empty()).then_some((self.len, piece.entry)));
        self.len += piece.bytes.len();
        self.file.append(&piece.bytes)
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let entries: Vec<_> =
            self.entries.iter().map(|(start, entry)| (*start, &entry[..])).collect();
        self.file.append(&self.encoding.closing(&entries)?)?;
        self.file.finish()
    }
}
