//! A table that one process writes as its rows come, in the encoding that its name asks for.

use std::path::Path;

use super::encoding::{Encoding, PieceIndex};
use super::field::Field;
use super::staging::SerialFile;
use crate::error::Result;

pub struct RowFile {
    file: SerialFile,
    encoding: Encoding,
    /// Lines that are too few to compress yet.
    pending: Vec<u8>,
    len: usize,
    index: PieceIndex,
}

impl RowFile {
    pub fn create(path: &Path, fields: &[Field]) -> Result<Self> {
        Self::begin(SerialFile::create(path)?, Encoding::of(path, fields)?)
    }

    pub fn begin(mut file: SerialFile, encoding: Encoding) -> Result<Self> {
        let opening = encoding.opening()?;
        file.append(&opening)?;
        let (len, index) = (opening.len(), PieceIndex::default());
        Ok(Self { file, encoding, pending: Vec::new(), len, index })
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
        self.len = self.index.add(self.len, std::slice::from_ref(&piece))?;
        self.file.append(&piece.bytes)
    }

    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.file.append(&self.encoding.closing(&self.index)?)?;
        self.file.finish()
    }
}
