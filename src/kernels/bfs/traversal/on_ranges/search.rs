//! The state of a search on the ranges.

use crate::error::Result;
use crate::exchange::frontier::Subset;
use crate::exchange::router::unite_from_owners;
use crate::graph::Graph;
use crate::kernels::bfs::traversal::tree::Tree;
use crate::util::bits;

/// What all kinds of step share.
pub struct SearchState<'a> {
    pub graph: &'a Graph,
    pub tree: Tree,
    /// A bit for each vertex. Own bits are exact; the others may lag, except when going bottom-up.
    pub visited: Vec<u64>,
    /// The own vertices of the deepest level.
    pub frontier: Subset,
    pub depth: u32,
}

impl SearchState<'_> {
    /// Collective. Makes every rank's `visited` exact.
    pub fn share_visited(&mut self) -> Result<()> {
        let (context, ranges) = (self.graph.context(), self.graph.ranges());
        if context.ranks() == 1 {
            return Ok(());
        }
        let own = context.team().copy(&self.visited[bits::words_of(&ranges.own())])?;
        unite_from_owners(context, ranges, own, &mut self.visited)
    }
}
