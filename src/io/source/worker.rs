//! What a thread keeps while it parses chunks: its state, and the first fault that it met.

use crate::error::{Error, Result};
use crate::io::text::lines;

/// Why a parser stopped.
pub enum Fault {
    /// The line that holds this byte of the chunk is malformed.
    At(usize, String),
    Other(Error),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// Adds a chunk of whole lines to a thread's state, and sums it up.
pub trait Parser<S, T>: Fn(&mut S, &[u8]) -> Result<T, Fault> + Sync {}

impl<S, T, F: Fn(&mut S, &[u8]) -> Result<T, Fault> + Sync> Parser<S, T> for F {}

/// A parsed chunk.
pub struct Chunk<T> {
    /// Its position in the input.
    pub offset: usize,
    pub(super) lines: usize,
    /// The thread whose state holds what was parsed.
    pub thread: usize,
    pub summary: T,
}

pub struct Worker<S, T> {
    pub state: S,
    pub chunks: Vec<Chunk<T>>,
    /// The offset of a malformed chunk, the lines in it before the fault, and the cause.
    pub fault: Option<(usize, usize, String)>,
    /// Whether quoted cells may hold line breaks, which count as lines.
    has_quotes: bool,
}

impl<S, T> Worker<S, T> {
    pub fn new(state: S, has_quotes: bool) -> Self {
        Self { state, chunks: Vec::new(), fault: None, has_quotes }
    }

    pub fn parse(
        &mut self,
        offset: usize,
        text: &mut [u8],
        parse: &impl Parser<S, T>,
    ) -> Result<()> {
        if self.fault.is_some() {
            return Ok(());
        }
        lines::replace_lone_returns(text);
        let lines_in = |text: &[u8]| {
            let inner = if self.has_quotes { lines::count_inner_breaks(text) } else { 0 };
            memchr::memchr_iter(b'\n', text).count() + inner
        };
        match parse(&mut self.state, text) {
            Ok(summary) => {
                self.chunks.push(Chunk { offset, lines: lines_in(text), thread: 0, summary })
            }
            Err(Fault::At(byte, cause)) => {
                self.fault = Some((offset, lines_in(&text[..byte]), cause))
            }
            Err(Fault::Other(error)) => return Err(error),
        }
        Ok(())
    }

    /// Records that the row at `offset`, after all that was parsed, does not close its quote.
    pub fn refuse_unclosed(&mut self, offset: usize) {
        let cause = "a cell opens with a quote, and no quote closes it at the end of a cell";
        self.fault.get_or_insert((offset, 0, cause.into()));
    }
}
