//! The degree prefilter: a vertex of the K-truss has at least K - 1 neighbours in it.

use std::sync::atomic::Ordering::Relaxed;

use crate::error::Result;
use crate::exchange::cascade::Cascade;
use crate::graph::Graph;
use crate::kernels::cores::falls_to;
use crate::util::memory;

/// Collective. Removes vertices with fewer than `least` neighbours left, until there are none.
/// Returns 1 for each known vertex that stays, and 0 for the others.
pub fn core(graph: &Graph, least: u32) -> Result<Vec<u8>> {
    let degrees = degrees_in_core(graph, least)?;
    graph.halo()?.spread(graph.context(), |local| u8::from(degrees[local] >= least))
}

/// Collective. The degree of each own vertex in that core. It is below `least` for the others.
pub fn degrees_in_core(graph: &Graph, least: u32) -> Result<Vec<u32>> {
    let (context, team, rows) = (graph.context(), graph.context().team(), graph.rows());
    context.report("filtering", 0, 0)?;
    let mut degrees = team.tabulate(rows.count(), |local| rows.degree(local) as u32)?;
    let shared = memory::atomic_u32(&mut degrees);
    Cascade::new(graph)?.run(
        |vertex| shared[vertex.index()].load(Relaxed) < least,
        |neighbour| falls_to(least - 1, &shared[neighbour.index()]),
    )?;
    Ok(degrees)
}
