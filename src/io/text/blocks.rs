//! Cuts a text into blocks of whole rows, and a block into chunks for threads.

use std::ops::Range;
use std::path::Path;

use super::dialect::Dialect;
use super::lines::{after_first_line, after_last_line};
use super::quotes::{self, Ending};
use crate::error::{Result, ensure};
use crate::parallel::team::Team;

const LONGEST_ROW: usize = 1 << 30;

/// Cuts what `fill` reads. A short fill is the end.
pub struct Blocks<'a, F> {
    path: &'a Path,
    fill: F,
    block_bytes: usize,
    /// The dialect, if quoted cells may hold line breaks.
    pub quoting: Option<Dialect>,
    /// Threads that help to look for such cells, and to prepare the buffer.
    pub team: Option<&'a Team>,
    /// The position of a row whose quote did not close, before which the blocks end.
    pub unclosed: Option<(usize, Ending)>,
    buffer: Vec<u8>,
    /// The position of the buffer in the input.
    offset: usize,
    /// The part of the buffer that has been read and not handed out.
    pending: Range<usize>,
}

impl<'a, F: FnMut(&mut [u8]) -> Result<usize>> Blocks<'a, F> {
    pub fn new(path: &'a Path, offset: usize, block_bytes: usize, fill: F) -> Self {
        let (quoting, team, unclosed, buffer) = (None, None, None, Vec::new());
        Self { path, fill, block_bytes, quoting, team, unclosed, buffer, offset, pending: 0..0 }
    }

    /// The next block, with its position in the input.
    pub fn next(&mut self) -> Result<Option<(usize, &mut [u8])>> {
        if self.unclosed.is_some() {
            return Ok(None);
        }
        self.buffer.copy_within(self.pending.clone(), 0);
        self.offset += self.pending.start;
        let mut held = self.pending.len();
        let end = loop {
            ensure!(
                held < LONGEST_ROW,
                Limit,
                "{}: byte {}: the line is longer than the limit of {LONGEST_ROW} bytes",
                self.path.display(),
                self.offset
            );
            let wanted = self.block_bytes.max(2 * held);
            let missing = wanted.saturating_sub(self.buffer.len());
            self.team.unwrap_or(&Team::ALONE).extend(&mut self.buffer, missing, |_| 0)?;
            held += (self.fill)(&mut self.buffer[held..wanted])?;
            let is_last = held < wanted;
            let end = if is_last { Some(held) } else { after_last_line(&self.buffer[..held]) };
            match end.map(|end| (end, self.join_rows(end))) {
                Some((end, Ok(()))) => break end,
                Some((_, Err((0, Ending::Open)))) if !is_last && held < LONGEST_ROW => {}
                Some((_, Err((start @ 1.., Ending::Open)))) if !is_last => break start,
                Some((_, Err((start, ending)))) => {
                    self.unclosed = Some((self.offset + start, ending));
                    break start;
                }
                None => {}
            }
        };
        self.pending = end..held;
        Ok((end > 0).then(|| (self.offset, &mut self.buffer[..end])))
    }

    fn join_rows(&mut self, end: usize) -> Result<(), (usize, Ending)> {
        let text = &mut self.buffer[..end];
        let Some(dialect) = self.quoting else { return Ok(()) };
        let has_quote = |text: &[u8]| memchr::memchr(b'"', text).is_some();
        let is_plain = match self.team.filter(|team| team.threads() > 1) {
            // Quotes are common, and line breaks in them are rare.
            Some(team) => {
                let has_break = |(_, chunk): (_, &mut [u8])| {
                    has_quote(chunk) && quotes::next_long_row(&dialect, chunk, 0).is_some()
                };
                !team.map(chunks(0, text, end / team.threads()), has_break).contains(&true)
            }
            None => !has_quote(text),
        };
        if is_plain { Ok(()) } else { quotes::join_rows(&dialect, text) }
    }
}

/// Runs of whole lines of about `bytes`, each with its position.
pub fn chunks(mut offset: usize, mut block: &mut [u8], bytes: usize) -> Vec<(usize, &mut [u8])> {
    let mut chunks = Vec::new();
    while !block.is_empty() {
        let end = block.get(bytes..).and_then(after_first_line);
        let len = end.map_or(block.len(), |end| bytes + end);
        chunks.extend(block.split_off_mut(..len).map(|chunk| (offset, chunk)));
        offset += len;
    }
    chunks
}
