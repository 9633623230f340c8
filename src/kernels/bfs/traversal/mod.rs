//! The levels of a search: a frontier that is pushed along out-arcs (top-down), or that unvisited
//! vertices pull along their in-arcs (bottom-up).
//!
//! Every layout picks the same parents: a vertex's smallest in-neighbour in the frontier, unless a
//! bottom-up step finds its [hub](hubs) there.

mod grid_hubs;
mod hubs;
mod linked;
mod on_grid;
mod on_ranges;
mod steps;
mod tree;

pub use linked::Linked;
use on_ranges::{OnRanges, Sweep};
pub use steps::{Traversal, Visited};
pub use tree::Tree;

use crate::error::Result;
use crate::exchange::choice;
use crate::exchange::grid::Grid;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;

/// Collective. A search whose frontier is `source`, on the layout that suits the graph.
pub fn start(graph: &Graph, source: Vertex, mut tree: Tree) -> Result<Box<dyn Traversal + '_>> {
    if let Some(local) = graph.ranges().local(source) {
        tree.shared().set(local.index(), 0, source);
    }
    Ok(match choice::search_uses_grid(graph)? {
        true => Box::new(on_grid::OnGrid::new(graph, source, tree)?),
        false if tree.has_parents() => Box::new(OnRanges::<Vertex>::new(graph, source, tree)?),
        false => Box::new(OnRanges::<()>::new(graph, source, tree)?),
    })
}

/// Collective. Builds the indexes that pay off over many searches.
pub fn prepare(graph: &Graph) -> Result<()> {
    Linked::of(graph)?;
    let candidates = hubs::candidates(graph)?;
    match choice::search_uses_grid(graph)? {
        true => grid_hubs::Hubs::of(graph, &*Grid::of(graph)?, candidates).map(drop),
        false => Sweep::new(graph, Some(candidates)).map(drop),
    }
}
