//! The state of a search on the ranges.

use std::rc::Rc;

use super::lattice::Lattice;
use crate::error::Result;
use crate::exchange::router::unite_from_owners;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::kernels::bfs::traversal::tree::Tree;
use crate::util::{bits, memory};

/// What all kinds of step share.
pub struct Search<'a> {
    pub graph: &'a Graph,
    pub lattice: Rc<Option<Lattice>>,
    pub tree: Tree,
    /// A bit for each vertex. Own bits are exact; the others may lag, except when going bottom-up.
    pub visited: Vec<u64>,
    /// The own vertices of the deepest level, while going top-down.
    pub frontier: Vec<Vertex>,
    pub depth: u32,
    pub all_threads: usize,
}

impl Search<'_> {
    /// Whether a level with `arcs` arcs on all ranks outweighs a bitmap for every thread.
    pub fn is_wide(&self, arcs: usize) -> bool {
        /// More bitmaps would take more memory than the depths.
        const MOST_THREADS: usize = 32;
        self.all_threads <= MOST_THREADS * self.graph.context().ranks()
            && arcs > self.all_threads * (self.graph.ranges().vertices() / 64 + 64)
    }

    /// Whether rows are long enough for each thread to take a piece of each.
    pub fn are_long(&self, mean_degree: usize) -> bool {
        const ARCS_A_PIECE: usize = 8;
        mean_degree >= ARCS_A_PIECE * self.all_threads / self.graph.context().ranks()
    }

    /// Collective. Makes every rank's `visited` exact.
    pub fn share_visited(&mut self) -> Result<()> {
        if self.graph.context().ranks() > 1 {
            let own = bits::words_of(&self.graph.ranges().own());
            self.merge_visited(memory::collect(self.visited[own].iter().copied())?)?;
        }
        Ok(())
    }

    /// Collective. Adds to `visited` the words that each rank has for its own vertices.
    pub fn merge_visited(&mut self, own_words: Vec<u64>) -> Result<()> {
        unite_from_owners(self.graph.context(), self.graph.ranges(), own_words, &mut self.visited)
    }
}
