//! The degree prefilter: a vertex of the K-truss has at least K - 1 neighbours in it.

use crate::error::Result;
use crate::exchange::cascade::Cascade;
use crate::graph::Graph;

/// Collective. Removes vertices with fewer than `least` neighbours left, until there are none.
/// Returns 1 for each known vertex that stays, and 0 for the others.
pub fn core(graph: &Graph, least: u32) -> Result<Vec<u8>> {
    let degrees = degrees_in_core(graph, least)?;
    graph.halo()?.spread(graph.context(), |local| u8::from(degrees[local] >= least))
}

/// Collective. The degree of each own vertex in that core. It is below `least` for the others.
pub fn degrees_in_core(graph: &Graph, least: u32) -> Result<Vec<u32>> {
    graph.context().report("filtering", 0, 0)?;
    let mut cascade = Cascade::new(graph)?;
    cascade.remove_under(least)?;
    Ok(cascade.into_degrees())
}
