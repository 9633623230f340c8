//! The smallest use of each shared primitive. Vertices go by their numbers.

use std::sync::atomic::Ordering::Relaxed;

use crate::exchange::frontier::{EdgeMap, Stage};
use crate::exchange::sums::sum_by_vertex;
use crate::graph::vertex::{Local, Vertex};
use crate::kernels::partition::finest;
use crate::util::memory;
use crate::{Context, Graph, Result};

pub fn sort(context: &Context, pairs: &mut Vec<[u64; 2]>) -> Result<()> {
    crate::parallel::sort::sort(context.team(), pairs)
}

/// Collective. How often all ranks' `pairs` end in each vertex, by way of a channel.
pub fn count_ends(graph: &Graph, pairs: &[[u64; 2]]) -> Result<Vec<u32>> {
    let end = |at: usize| (Vertex::new(pairs[at][1] as usize), 1);
    let own = sum_by_vertex(graph.context(), graph.ranges(), pairs.len(), end)?;
    graph.context().comm().all_gather_items(own)
}

/// Collective. The hops from the nearest source to each vertex, or the largest `u32`.
pub fn hops_from(graph: &Graph, is_source: fn(usize) -> bool) -> Result<Vec<u32>> {
    let (context, rows, first) = (graph.context(), graph.rows(), graph.ranges().own().start);
    let (team, is_source) = (context.team(), |at: usize| is_source(first + at));
    let mut hops = team.tabulate(rows.count(), |at| if is_source(at) { 0 } else { u32::MAX })?;
    let mut frontier = team.filter_map(rows.count(), |at| is_source(at).then(|| Local::new(at)))?;
    let mut edge_map = EdgeMap::new(team, graph.ranges(), rows)?;
    let (shared, mut level) = (memory::atomic_u32(&mut hops), 0);
    while context.comm().any(!frontier.is_empty())? {
        level += 1;
        let follow = |_, arcs: std::ops::Range<usize>, stage: &mut Stage<()>| {
            rows.items[arcs].iter().for_each(|&head| stage.offer(head, ()));
        };
        let visit = |head: Local, ()| shared[head.index()].fetch_min(level, Relaxed) > level;
        frontier = edge_map.push_with(context, &frontier, follow, visit)?;
    }
    context.comm().all_gather_items(hops)
}

/// Collective. The sizes, and the `[tail, head, weight]` of the arcs, of the graph in which each
/// vertex has joined its `label`.
pub fn contract(graph: &Graph, label: fn(usize) -> usize) -> Result<(Vec<u32>, Vec<[u32; 3]>)> {
    let context = graph.context();
    let labels = Vec::from_iter(graph.ranges().own().map(label).map(Vertex::new));
    let whole = finest(graph)?.contract(context, &labels)?.0.gathered(context)?;
    let arc = |(tail, at): (usize, usize)| {
        [tail as u32, whole.rows.items[at][0], whole.rows.items[at][1]]
    };
    let arcs = whole.rows.entries(0..whole.rows.count()).map(arc).collect();
    Ok((whole.sizes, arcs))
}
