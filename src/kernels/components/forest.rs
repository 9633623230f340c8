//! A concurrent union-find.
//!
//! The larger root is linked under the smaller with a compare-and-swap, so a root is the smallest
//! element of its set and no cycle can form. With path halving this takes the place of union by
//! size, which would need a second word to change atomically.
//!
//! Jayanti and Tarjan, "A Randomized Concurrent Algorithm for Disjoint Set Union", PODC 2016.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::parallel::team::{Team, chunks};
use crate::util::memory;
use crate::util::random::sample_positions;

/// A view of an array in which each element points at itself or at a smaller one.
#[derive(Clone, Copy)]
pub struct Forest<'a>(pub(super) &'a [AtomicU32]);

impl<'a> Forest<'a> {
    pub fn new(parents: &'a mut [u32]) -> Self {
        Self(memory::atomic_u32(parents))
    }

    #[inline]
    pub fn parent(self, element: u32) -> u32 {
        self.0[element as usize].load(Relaxed)
    }

    /// The smallest element of the set.
    #[inline]
    pub fn find(self, mut element: u32) -> u32 {
        loop {
            let parent = self.parent(element);
            let grandparent = self.parent(parent);
            if parent == grandparent {
                return parent;
            }
            // A plain store will do: this is no root, and any ancestor is a valid parent.
            self.0[element as usize].store(grandparent, Relaxed);
            element = grandparent;
        }
    }

    /// Joins two sets.
    #[inline]
    pub fn union(self, mut a: u32, mut b: u32) {
        if self.parent(a) == self.parent(b) {
            return;
        }
        loop {
            (a, b) = (self.find(a), self.find(b));
            let (low, high) = (a.min(b), a.max(b));
            if a == b || self.0[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok()
            {
                return;
            }
        }
    }

    /// Points `element` at its root and returns that. Only other calls of this may run meanwhile.
    #[inline]
    pub fn flatten(self, element: u32) -> u32 {
        let parent = self.parent(element);
        // Most trees are shallow, and steps that need no test cannot be mispredicted.
        let mut root = self.parent(self.parent(parent));
        while self.parent(root) != root {
            root = self.parent(root);
        }
        self.0[element as usize].store(root, Relaxed);
        root
    }

    /// The root of a tree that holds over half of a sample, if there is one. It flattens those.
    pub fn large_root(self) -> Option<u32> {
        const SAMPLES: usize = 64;
        let sample = sample_positions(self.0.len().min(SAMPLES), self.0.len());
        let mut roots = Vec::from_iter(sample.map(|at| self.flatten(at as u32)));
        roots.sort_unstable();
        Some(roots.chunk_by(u32::eq).find(|run| 2 * run.len() > roots.len())?[0])
    }

    /// Points every element at its root.
    pub fn flatten_all(self, team: &Team) {
        team.for_each(chunks(0..self.0.len(), 1 << 14), |run| {
            run.for_each(|element| _ = self.flatten(element as u32));
        });
    }
}
