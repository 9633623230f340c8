//! The levels of a search: a frontier that is pushed along out-arcs (top-down), or that unvisited
//! vertices pull along their in-arcs (bottom-up).
//!
//! Every layout picks the same parents: a vertex's smallest in-neighbour in the frontier, unless a
//! bottom-up step finds its [hub](hubs) there.

mod grid_hubs;
mod hubs;
mod on_grid;
mod on_ranges;
mod tree;

use std::ops::Range;

pub use tree::Tree;

use crate::error::Result;
use crate::exchange::choice;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;

/// Which vertices a search has visited, as far as this rank knows.
pub struct Visited {
    /// A bit for each vertex of `known`, which includes the own ones.
    pub words: Vec<u64>,
    pub known: Range<usize>,
}

/// A search under way. Every function is collective, and its counts are those of all ranks.
/// `depth` is that of the frontier.
pub trait Traversal {
    /// The arcs that leave the frontier.
    fn frontier_arcs(&self) -> Result<usize>;

    /// Replaces the frontier, given its vertices and its arcs, by the next level. Returns the
    /// same of that. Counting arcs may stop once there are more than `enough`.
    fn step_top_down(&mut self, depth: u32, size: [usize; 2], enough: usize) -> Result<[usize; 2]>;

    /// Visits the next level, and returns its size.
    fn step_bottom_up(&mut self, depth: u32) -> Result<usize>;

    /// Makes the last level of a run of bottom-up steps the frontier.
    fn end_bottom_up(&mut self) -> Result<()>;

    fn into_tree(self: Box<Self>) -> Result<Tree>;

    fn into_visited(self: Box<Self>) -> Result<Visited>;
}

/// Collective. A search whose frontier is `source`, on the layout that suits the graph.
pub fn start(graph: &Graph, source: Vertex, mut tree: Tree) -> Result<Box<dyn Traversal + '_>> {
    if let Some(local) = graph.ranges().local(source) {
        tree.shared().set(local.index(), 0, source);
    }
    let hubs = hubs::Usage::new(graph, tree.is_recorded());
    Ok(match choice::search_uses_grid(graph)? {
        true => Box::new(on_grid::OnGrid::new(graph, source, tree, hubs)?),
        false => Box::new(on_ranges::OnRanges::new(graph, source, tree, hubs)?),
    })
}

/// Collective. Builds the indexes that pay off over many searches.
pub fn prepare(graph: &Graph) -> Result<()> {
    let candidates = hubs::candidates(graph)?;
    match choice::search_uses_grid(graph)? {
        true => on_grid::prepare(graph, candidates),
        false => on_ranges::prepare(graph, candidates),
    }
}
