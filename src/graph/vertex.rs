//! The two ways in which the library numbers a vertex. A user's id is a third, and a plain `u64`.
//!
//! Only this file knows how wide a [`Vertex`] is. `make lint` keeps that so, by also compiling the
//! library with `--cfg wide_vertices`.

use std::borrow::Cow;
use std::fmt;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::util::memory;
use crate::util::random::GOLDEN;
pub use width::Count;

/// The most vertices that a graph may have: neighbour arrays are 32-bit.
pub const MAX_VERTICES: u64 = u32::MAX as u64 - 1;

#[cfg(not(wide_vertices))]
mod width {
    /// A number of vertices on all ranks.
    pub type Count = u32;
    pub use crate::util::memory::atomic_u32 as atomic;
    pub use std::sync::atomic::AtomicU32 as Atomic;
    /// The bits that a vertex's number may use.
    pub const BITS: u32 = 32;
}

#[cfg(wide_vertices)]
mod width {
    pub type Count = u64;
    pub use crate::util::memory::atomic_u64 as atomic;
    pub use std::sync::atomic::AtomicU64 as Atomic;
    pub const BITS: u32 = 40;
}

/// A vertex's number on all ranks: the position of its id among all ids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Vertex(Count);

/// A vertex's position among those of the rank that owns it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Local(u32);

/// An odd multiplier that spreads neighbouring numbers, and its inverse by Newton's iteration.
const SCRAMBLE: Count = (GOLDEN >> (64 - Count::BITS)) as Count;
const UNSCRAMBLE: Count = {
    let mut inverse = SCRAMBLE;
    while inverse.wrapping_mul(SCRAMBLE) != 1 {
        inverse = inverse.wrapping_mul(Count::wrapping_sub(2, inverse.wrapping_mul(SCRAMBLE)));
    }
    inverse
};

impl Vertex {
    /// No vertex. It sorts after all that there are.
    pub const NONE: Self = Self(Count::MAX);

    #[inline]
    pub fn new(number: usize) -> Self {
        Self(number as Count)
    }

    #[inline]
    pub fn number(self) -> usize {
        self.0 as usize
    }

    /// Itself, unless it is [`NONE`](Self::NONE).
    #[inline]
    pub fn existing(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }

    /// How far it lies after the vertex numbered `first`. One before that is farther than any after.
    #[inline]
    pub fn offset_from(self, first: usize) -> usize {
        self.number().wrapping_sub(first)
    }

    /// A word that sorts by the leading bits of `score`, and then by this vertex.
    #[inline]
    pub fn keyed(self, score: u32) -> u64 {
        u64::from(score) >> (width::BITS - 32) << width::BITS | u64::from(self)
    }

    /// A word that sorts by `tag`, and then by this vertex. The tag has the bits that a vertex leaves.
    #[inline]
    pub fn tagged(self, tag: u32) -> u64 {
        u64::from(tag) << width::BITS | u64::from(self)
    }

    /// The tag in a [`tagged`](Self::tagged) word.
    #[inline]
    pub fn tag_of(key: u64) -> u32 {
        (key >> width::BITS) as u32
    }

    /// The vertex in a [`keyed`](Self::keyed) or [`tagged`](Self::tagged) word.
    #[inline]
    pub fn of_key(key: u64) -> Self {
        Self((key % (1 << width::BITS)) as Count)
    }

    /// The lowest word with the same score as a [`keyed`](Self::keyed) one.
    pub fn first_key_like(key: u64) -> u64 {
        key >> width::BITS << width::BITS
    }

    /// Its place in a fixed shuffle of all numbers, in which [`NONE`](Self::NONE) stays itself.
    #[inline]
    pub fn scrambled(self) -> Self {
        Self(!(!self.0).wrapping_mul(SCRAMBLE))
    }

    #[inline]
    pub fn unscrambled(self) -> Self {
        Self(!(!self.0).wrapping_mul(UNSCRAMBLE))
    }

    /// The vertices with these 32-bit numbers, as files hold them.
    pub fn from_words(words: Vec<u32>) -> Result<Vec<Self>> {
        match Count::BITS == u32::BITS {
            true => Ok(bytemuck::cast_vec(words)),
            false => memory::collect(words.into_iter().map(|word| Self::new(word as usize))),
        }
    }

    /// The same memory as 32-bit words, if that is what it holds.
    #[inline]
    pub fn as_words(vertices: &[Self]) -> Option<&[u32]> {
        (Count::BITS == u32::BITS).then(|| bytemuck::cast_slice(vertices))
    }

    /// The numbers of `vertices`, for a file that has checked that they fit 32 bits.
    pub fn to_words(vertices: &[Self]) -> Result<Cow<'_, [u32]>> {
        let copy = || memory::collect(vertices.iter().map(|vertex| vertex.number() as u32));
        Self::as_words(vertices).map_or_else(|| copy().map(Cow::Owned), |words| Ok(words.into()))
    }
}

/// Vertices that threads read and write side by side.
#[derive(Clone, Copy)]
pub struct SharedVertices<'a>(&'a [width::Atomic]);

impl<'a> SharedVertices<'a> {
    pub fn new(vertices: &'a mut [Vertex]) -> Self {
        Self(width::atomic(bytemuck::cast_slice_mut(vertices)))
    }

    #[inline]
    pub fn get(self, local: Local) -> Vertex {
        Vertex(self.0[local.index()].load(Relaxed))
    }

    #[inline]
    pub fn set(self, local: Local, vertex: Vertex) {
        self.0[local.index()].store(vertex.0, Relaxed);
    }
}

impl From<Vertex> for u64 {
    #[inline]
    fn from(vertex: Vertex) -> Self {
        vertex.number() as Self
    }
}

impl fmt::Display for Vertex {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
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

impl From<Local> for u64 {
    #[inline]
    fn from(local: Local) -> Self {
        local.0.into()
    }
}

#[test]
fn keys_and_scrambles_keep_the_vertex() {
    let vertices = [0, 1, 77, u32::MAX as usize - 1].map(Vertex::new);
    for vertex in vertices {
        assert_eq!(vertex.scrambled().unscrambled(), vertex);
        assert_eq!(Vertex::of_key(vertex.keyed(u32::MAX)), vertex);
        assert_eq!(Vertex::first_key_like(vertex.keyed(1 << 30)), vertices[0].keyed(1 << 30));
        assert!(vertex.keyed(1 << 30) < vertices[0].keyed(1 << 31));
    }
    assert!(vertices.map(|vertex| vertex.keyed(5)).is_sorted());
    assert_eq!(Vertex::NONE.scrambled(), Vertex::NONE);
}
