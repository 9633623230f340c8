//! Adds edges, for an edge factor that the graph's own edges cannot meet.

use super::wedges::random_wedge;
use crate::error::Result;
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, build};
use crate::util::memory;
use crate::util::random::Random;

/// Collective. The graph with new edges up to `edges` in all.
///
/// They close random wedges, which keeps them local. Once that yields little, they are uniform.
pub fn densify(mut graph: Graph, edges: usize, seed: u64) -> Result<Graph> {
    let (context, ranges) = (graph.context().clone(), graph.ranges().clone());
    let (own, all, mut by_wedges) = (ranges.own(), ranges.vertices() as u64, true);
    for round in 0.. {
        let missing = edges.saturating_sub(graph.edge_count() as usize);
        if missing == 0 {
            break;
        }
        context.report("adding edges", edges - missing, edges)?;
        let seed = Random::new(seed, round).word();
        let draw = |draw: u64| {
            let mut random = Random::new(seed, draw);
            let vertex = random.below(all) as usize;
            let row = graph.rows().row(own.contains(&vertex).then(|| vertex - own.start)?);
            if by_wedges {
                random_wedge(row, &mut random)
            } else {
                Some([vertex, random.below(all) as usize].map(Vertex::new))
            }
        };
        // A draw adds at most one edge, so the count is never passed.
        let mut pairs = build::pairs_of(&context, &ranges, graph.rows(), |u, v| [u, v])?;
        pairs.push(memory::collect((0..missing as u64).filter_map(draw))?);
        graph = graph.with_rows(build::undirected_rows(&context, &ranges, pairs)?, false)?;
        by_wedges &= edges - (graph.edge_count() as usize) < missing - missing / 4;
    }
    Ok(graph)
}
