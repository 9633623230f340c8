//! The top-down step: the frontier claims its unvisited neighbours.
//!
//! Without parents, a claim sets the visited bit. With them it is an offer that keeps the smallest
//! parent, and the bit is set only after the level.

use std::ops::Range;

use bytemuck::Pod;

use super::lattice::Lattice;
use crate::error::Result;
use crate::exchange::frontier::{Mask, Pusher, Stage, Visitor};
use crate::graph::vertex::{Local, Vertex};
use crate::kernels::bfs::traversal::tree::SharedTree;
use crate::util::rows::Rows;

/// What a claim carries: its tail, or nothing.
pub trait Parent: Pod + Send + Sync {
    fn of(tail: Vertex) -> Self;
    fn tail(self) -> Option<Vertex>;
}

impl Parent for Vertex {
    #[inline(always)]
    fn of(tail: Vertex) -> Self {
        tail
    }

    #[inline(always)]
    fn tail(self) -> Option<Vertex> {
        Some(self)
    }
}

impl Parent for () {
    #[inline(always)]
    fn of(_: Vertex) {}

    #[inline(always)]
    fn tail(self) -> Option<Vertex> {
        None
    }
}

#[derive(Clone, Copy)]
pub struct Claims<'a, P> {
    pub heads: &'a [Vertex],
    /// The first own vertex.
    pub first: usize,
    pub lattice: Option<&'a Lattice>,
    pub visited: Mask<'a>,
    pub tree: SharedTree<'a>,
    /// That of the level being found.
    pub depth: u32,
    /// A lane need not count more arcs than this.
    pub enough: usize,
    /// Any parent. It only gives the type.
    pub parent: P,
}

impl<P: Parent> Claims<'_, P> {
    #[inline(always)]
    fn has_parents(&self) -> bool {
        self.parent.tail().is_some()
    }

    #[inline(always)]
    fn vertex(&self, local: Local) -> Vertex {
        Vertex::new(self.first + local.index())
    }
}

impl<P: Parent> Visitor for Claims<'_, P> {
    type Message = P;

    #[inline(always)]
    fn follow(&self, tail: Local, arcs: Range<usize>, stage: &mut Stage<P>) {
        stage.sift_row(self.visited, &self.heads[arcs], P::of(self.vertex(tail)));
    }

    #[inline(always)]
    fn follow_rows(
        &self,
        rows: &Rows<Vertex>,
        tails: &[Local],
        lane: &mut Pusher<P>,
    ) -> Result<()> {
        let Some(lattice) = self.lattice else {
            return lane
                .sift_rows(self, (rows, self.visited), tails, |tail| P::of(self.vertex(tail)));
        };
        let visited = self.visited;
        for &local in tails {
            let tail = self.vertex(local);
            lattice.for_each_neighbour(
                rows,
                tail,
                local.index(),
                #[inline(always)]
                |head| {
                    if visited.has(head) { Ok(()) } else { lane.offer_now(self, head, P::of(tail)) }
                },
            )?;
        }
        Ok(())
    }

    #[inline(always)]
    fn ask_for(&self, head: Local) {
        if self.has_parents() {
            self.tree.prefetch_parent(head.index());
        }
    }

    #[inline(always)]
    fn visit(&self, head: Local, parent: P) -> bool {
        let Some(tail) = parent.tail() else { return self.visited.add_own(head) };
        if !self.visited.is_own(tail) {
            // Knowing that a parent is visited spares a claim on it in the next step.
            self.visited.add_foreign(tail);
        }
        self.tree.offer(head.index(), self.depth, tail)
    }

    #[inline(always)]
    fn is_news(&self, head: Vertex) -> bool {
        self.has_parents() || self.visited.add_foreign(head)
    }

    /// Records what the claims have not.
    fn finish(&self, rows: &Rows<Vertex>, found: &[Local]) -> usize {
        let (visited, tree, depth) = (self.visited, self.tree, self.depth);
        for &local in found {
            match self.has_parents() {
                true => _ = visited.add_own(local),
                false => tree.set(local.index(), depth, Vertex::NONE),
            }
        }
        let degree = |local: &Local| match self.lattice {
            Some(lattice) if lattice.is_regular(local.index()) => lattice.degree(),
            _ => rows.degree(local.index()),
        };
        let add = |arcs: usize, run: &[Local]| {
            arcs + if arcs <= self.enough { run.iter().map(degree).sum() } else { 0 }
        };
        found.chunks(1 << 9).fold(0, add)
    }
}
