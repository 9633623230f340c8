//! What a search records for each own vertex. Every entry is stored as its complement, so that
//! fresh zeros mean "unreached".

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use crate::graph::NONE;
use crate::graph::vertex::Vertex;
use crate::simd::prefetch;
use crate::util::memory;

pub enum Tree {
    Unrecorded,
    Depths(Vec<u32>),
    /// Each parent, tagged with its child's depth. One word makes for one cache miss.
    Parents(Vec<u64>),
}

/// A view of a [`Tree`] that threads can share. At most one array has entries.
#[derive(Clone, Copy)]
pub struct SharedTree<'a> {
    depths: &'a [AtomicU32],
    parents: &'a [AtomicU64],
}

impl Tree {
    pub fn is_recorded(&self) -> bool {
        !matches!(self, Self::Unrecorded)
    }

    pub fn has_parents(&self) -> bool {
        matches!(self, Self::Parents(_))
    }

    /// [`NONE`] if the vertex was not reached.
    #[inline]
    pub fn depth(&self, local: usize) -> u32 {
        match self {
            Self::Depths(depths) => !depths[local],
            Self::Parents(words) if words[local] != 0 => Vertex::tag_of(!words[local]),
            _ => NONE,
        }
    }

    /// [`Vertex::NONE`] if the vertex was not reached.
    #[inline]
    pub fn parent(&self, local: usize) -> Vertex {
        match self {
            Self::Parents(words) if words[local] != 0 => Vertex::of_key(!words[local]),
            _ => Vertex::NONE,
        }
    }

    pub fn shared(&mut self) -> SharedTree<'_> {
        match self {
            Self::Unrecorded => SharedTree { depths: &[], parents: &[] },
            Self::Depths(depths) => SharedTree { depths: memory::atomic_u32(depths), parents: &[] },
            Self::Parents(words) => SharedTree { depths: &[], parents: memory::atomic_u64(words) },
        }
    }
}

impl SharedTree<'_> {
    /// Records as much as the tree holds.
    #[inline(always)]
    pub fn set(self, local: usize, depth: u32, parent: Vertex) {
        if let Some(word) = self.parents.get(local) {
            word.store(!parent.tagged(depth), Relaxed);
        } else if let Some(word) = self.depths.get(local) {
            word.store(!depth, Relaxed);
        }
    }

    #[inline(always)]
    pub fn prefetch_parent(self, local: usize) {
        prefetch(self.parents, local);
    }

    /// Keeps the smaller parent, while other threads may make offers too unless this one `is_alone`.
    #[inline(always)]
    pub fn offer_shared(self, local: usize, depth: u32, parent: Vertex, is_alone: bool) {
        match is_alone {
            true => _ = self.offer(local, depth, parent),
            false => _ = self.parents[local].fetch_max(!parent.tagged(depth), Relaxed),
        }
    }

    /// Keeps the smaller parent, and says whether this was the first offer. No other thread may
    /// make one for this vertex meanwhile.
    #[inline(always)]
    pub fn offer(self, local: usize, depth: u32, parent: Vertex) -> bool {
        let word = &self.parents[local];
        let before = word.load(Relaxed);
        word.store(before.max(!parent.tagged(depth)), Relaxed);
        before == 0
    }
}
