//! The two ways in which the library numbers a vertex. A user's id is a third, and a plain `u64`.

use bytemuck::{Pod, Zeroable};

/// A vertex's number on all ranks: the position of its id among all ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Vertex(pub u32);

/// A vertex's position among those of the rank that owns it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Local(pub u32);

impl Vertex {
    /// The vertices that stored rows and labels hold as bare words.
    #[inline]
    pub fn all(words: &[u32]) -> &[Self] {
        bytemuck::cast_slice(words)
    }
}

impl Local {
    #[inline]
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// Where it lies in an array with an entry for each own vertex.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
