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
pub use width::{Count, shared_counts};

#[cfg(not(wide_vertices))]
mod width {
    /// A number of vertices on all ranks.
    pub type Count = u32;
    pub type AtomicCount = std::sync::atomic::AtomicU32;
    pub use crate::util::memory::atomic_u32 as shared_counts;
    /// The bits that a vertex's number may use.
    pub const BITS: u32 = 32;
}

#[cfg(wide_vertices)]
mod width {
    pub type Count = u64;
    pub type AtomicCount = std::sync::atomic::AtomicU64;
    pub use crate::util::memory::atomic_u64 as shared_counts;
    pub const BITS: u32 = 40;
}

/// A vertex's number on all ranks: the position of its id among all ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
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

    /// The vertex in a [`keyed`](Self::keyed) word.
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

/// An array of vertices that starts as [`Vertex::NONE`] throughout. Each entry is stored as one
/// more than its number, so that fresh pages need no filling.
#[derive(Default)]
pub struct Slots(Vec<Count>);

/// A view of [`Slots`] that threads can share.
#[derive(Clone, Copy)]
pub struct SharedSlots<'a>(&'a [width::AtomicCount]);

impl Slots {
    pub fn new(len: usize) -> Result<Self> {
        memory::zeroed(len).map(Self)
    }

    #[inline]
    pub fn get(&self, at: usize) -> Vertex {
        Vertex(self.0[at].wrapping_sub(1))
    }

    pub fn shared(&mut self) -> SharedSlots<'_> {
        SharedSlots(shared_counts(&mut self.0))
    }
}

impl SharedSlots<'_> {
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn set(self, at: usize, vertex: Vertex) {
        self.0[at].store(vertex.0.wrapping_add(1), Relaxed);
    }

    /// Keeps the smaller vertex, and says whether this was the first offer. Unless `CONTENDED`, no
    /// other thread may make one meanwhile.
    #[inline(always)]
    pub fn offer<const CONTENDED: bool>(self, at: usize, Vertex(offered): Vertex) -> bool {
        let entry = &self.0[at];
        let improve = |entry: Count| (offered < entry.wrapping_sub(1)).then_some(offered + 1);
        if CONTENDED {
            return entry.fetch_update(Relaxed, Relaxed, improve) == Ok(0);
        }
        let before = entry.load(Relaxed);
        entry.store(improve(before).unwrap_or(before), Relaxed);
        before == 0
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
