//! The levels of a search: a frontier that is pushed along out-arcs (top-down), or that unvisited
//! vertices pull along their in-arcs (bottom-up).
//!
//! Every layout picks the same parents. Top-down, that is the smallest neighbour in the frontier.
//! Bottom-up, it is the vertex's *hub* if that is in the frontier, and else the smallest. The hub is
//! the in-neighbour of highest degree among the first few, and usually spares reading the row.

mod grid_hubs;
mod on_grid;
mod on_ranges;

use std::ops::Range;

use super::choice;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::{Slots, Vertex};

/// In a long row, the best of the first few is nearly as good a hub as the best of all.
const HUB_CANDIDATES: usize = 32;

/// A degree in one byte, which stays in cache better. The top bits of a float are a rough logarithm.
fn rough_degree(degree: usize) -> u8 {
    ((((degree + 1) as f32).to_bits() >> 20) - (127 << 3)).min(255) as u8
}

/// An entry for each own vertex. An array that was not asked for is empty.
#[derive(Default)]
pub struct Tree {
    /// One more than each depth, so that fresh zeros mean "unreached".
    pub depths: Vec<u32>,
    pub parents: Slots,
}

impl Tree {
    /// Makes `source` the root, if it is an own vertex.
    fn plant(&mut self, graph: &Graph, source: Vertex) {
        if let Some(local) = graph.ranges().local(source) {
            self.depths.get_mut(local.index()).into_iter().for_each(|depth| *depth = 1);
            let parents = self.parents.shared();
            if !parents.is_empty() {
                parents.set(local.index(), source);
            }
        }
    }
}

/// Which vertices a search has visited, as far as this rank knows.
pub struct Visited {
    /// A bit for each vertex of `known`, which includes the own ones.
    pub words: Vec<u64>,
    pub known: Range<usize>,
}

/// A search under way. Every function is collective, and its counts are those of all ranks.
/// `depth` is that of the frontier.
pub trait Traversal {
    /// The arcs that leave the frontier. Counting may stop once there are more than `enough`.
    fn frontier_arcs(&self, enough: usize) -> Result<usize>;

    /// Replaces the frontier, which has `arcs` arcs, by the next level. Returns its size, and its
    /// arcs as [`frontier_arcs`](Self::frontier_arcs) counts them.
    fn step_top_down(&mut self, depth: u32, arcs: usize, enough: usize) -> Result<[usize; 2]>;

    /// Visits the next level, and returns its size.
    fn step_bottom_up(&mut self, depth: u32) -> Result<usize>;

    /// Makes the last level of a run of bottom-up steps the frontier.
    fn end_bottom_up(&mut self) -> Result<()>;

    fn into_tree(self: Box<Self>) -> Result<Tree>;

    fn into_visited(self: Box<Self>) -> Result<Visited>;
}

/// Collective. A search whose frontier is `source`, on the layout that suits the graph.
pub fn start(
    graph: &Graph,
    source: Vertex,
    mut tree: Tree,
    with_parents: bool,
) -> Result<Box<dyn Traversal + '_>> {
    tree.plant(graph, source);
    Ok(match choice::search_uses_grid(graph)? {
        true => Box::new(on_grid::OnGrid::new(graph, source, tree, with_parents)?),
        false => Box::new(on_ranges::OnRanges::new(graph, source, tree, with_parents)?),
    })
}

/// Collective. Builds the indexes that searches would otherwise build on first use.
pub fn prepare(graph: &Graph) -> Result<()> {
    if choice::search_uses_grid(graph)? {
        on_grid::prepare(graph)
    } else {
        on_ranges::prepare(graph)
    }
}
