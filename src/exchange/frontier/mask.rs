//! The vertices that a search need not visit, or not again.

use std::ops::Range;
use std::sync::atomic::AtomicU64;

use crate::graph::vertex::{Local, Vertex};
use crate::util::{bits, memory};

/// A bit for each vertex of all ranks. Own bits are exact, and the others may be missing.
#[derive(Clone, Copy)]
pub struct Mask<'a> {
    words: &'a [AtomicU64],
    /// The first own vertex, and the end of them.
    own: (usize, usize),
}

impl<'a> Mask<'a> {
    pub fn new(words: &'a mut [u64], own: Range<usize>) -> Self {
        Self { words: memory::atomic_u64(words), own: (own.start, own.end) }
    }

    #[inline(always)]
    pub fn has(self, vertex: Vertex) -> bool {
        bits::get_shared(self.words, vertex.number())
    }

    #[inline(always)]
    pub fn is_own(self, vertex: Vertex) -> bool {
        (self.own.0..self.own.1).contains(&vertex.number())
    }

    /// Adds a vertex of the calling thread's lane, and says whether it is new.
    #[inline(always)]
    pub fn add_own(self, local: Local) -> bool {
        bits::claim_alone(self.words, self.own.0 + local.index())
    }

    /// Adds another rank's vertex, and says whether it may be new. This can undo another thread's
    /// write, so a word that has own bits too is left alone.
    #[inline(always)]
    pub fn add_foreign(self, vertex: Vertex) -> bool {
        bits::words_of(&(self.own.0..self.own.1)).contains(&(vertex.number() / 64))
            || bits::claim_alone(self.words, vertex.number())
    }
}
