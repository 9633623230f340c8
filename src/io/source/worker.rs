//! What a thread keeps while it parses chunks: their lines, and the earliest fault that it met.

use crate::error::{Error, Result};
use crate::io::text::lines;

/// Why a parser stopped.
pub enum Fault {
    /// The line that holds this byte of the chunk is malformed.
    At(usize, String),
    Other(Error),
}

impl Fault {
    /// The outcome of two passes over one chunk. Of two faults, it is the one in the earlier row.
    pub fn earlier<T>(first: Result<(), Self>, second: Result<T, Self>) -> Result<T, Self> {
        match (first, second) {
            (Err(Self::At(later, _)), Err(Self::At(at, cause))) if at < later => {
                Err(Self::At(at, cause))
            }
            (first, second) => first.and(second),
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// Adds a chunk of whole lines to a thread's state, and sums it up.
pub trait Parser<S, T>: Fn(&mut S, &[u8]) -> Result<T, Fault> + Sync {}

impl<S, T, F: Fn(&mut S, &[u8]) -> Result<T, Fault> + Sync> Parser<S, T> for F {}

pub struct Worker {
    /// The position in the input of each chunk that it has parsed, and the number of its lines.
    pub chunks: Vec<[usize; 2]>,
    /// The offset of a malformed chunk, the lines in it before the fault, and the cause.
    pub fault: Option<(usize, usize, String)>,
    /// Whether quoted cells may hold line breaks, which count as lines.
    has_quotes: bool,
}

impl Worker {
    pub fn new(has_quotes: bool) -> Self {
        Self { chunks: Vec::new(), fault: None, has_quotes }
    }

    pub fn parse(
        &mut self,
        offset: usize,
        text: &mut [u8],
        parse: &mut dyn FnMut(&[u8]) -> Result<(), Fault>,
    ) -> Result<()> {
        if self.fault.as_ref().is_some_and(|fault| fault.0 < offset) {
            return Ok(());
        }
        lines::replace_lone_returns(text);
        let lines_in = |text: &[u8]| {
            let inner = if self.has_quotes { lines::count_inner_breaks(text) } else { 0 };
            memchr::memchr_iter(b'\n', text).count() + inner
        };
        match parse(text) {
            Ok(()) => self.chunks.push([offset, lines_in(text)]),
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
