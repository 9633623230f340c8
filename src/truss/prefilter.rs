//! The degree prefilter: a vertex of the K-truss has at least K - 1 neighbours in it.

use std::sync::atomic::Ordering::Relaxed;

use crate::error::Result;
use crate::exchange::frontier;
use crate::graph::Graph;
use crate::graph::vertex::Local;
use crate::util::memory;

/// Collective. Removes vertices with fewer than `least` neighbours left, until there are none.
/// Returns 1 for each known vertex that stays, and 0 for the others.
pub fn core(graph: &Graph, least: u32) -> Result<Vec<u8>> {
    let (context, team, rows) = (graph.context(), graph.context().team(), graph.rows());
    context.report("filtering", 0, 0)?;
    let mut degrees = team.tabulate(rows.count(), |local| rows.degree(local) as u32)?;
    let removed =
        team.filter_map(rows.count(), |at| (degrees[at] < least).then(|| Local::new(at)))?;
    let shared = memory::atomic_u32(&mut degrees);
    frontier::cascade(graph, removed, |neighbour| {
        let degree = &shared[neighbour.index()];
        degree.load(Relaxed) >= least && degree.fetch_sub(1, Relaxed) == least
    })?;
    graph.halo()?.spread(context, |local| u8::from(degrees[local] >= least))
}
