//! A tree of shortest paths, from the distances.
//!
//! An arc is *tight* if its tail's distance and its weight add up to its head's. A vertex's parent
//! is the smallest tail of a tight arc from a closer vertex. Arcs that add nothing could form a
//! cycle, so a vertex that has only those takes its parent in a breadth-first search along them.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::lengths::{Distance, Weight};
use crate::error::Result;
use crate::exchange::frontier::{EdgeMap, Stage};
use crate::graph::Graph;
use crate::graph::vertex::{Local, Vertex};
use crate::util::{bits, memory};

/// Collective. The parent of each own vertex. That of the source is itself.
pub fn find<D: Distance, W: Weight>(
    graph: &Graph,
    weights: &[W],
    own: &[D],
    source: Vertex,
) -> Result<Vec<Vertex>> {
    let (context, ranges, rows) = (graph.context(), graph.ranges(), graph.rows());
    let (team, halo) = (context.team(), &*graph.halo()?);
    let distances = halo.spread(context, |local| own[local])?;
    let mut parents = team.tabulate(own.len(), |_| u64::MAX)?;
    let mut is_placed = team.cleared(own.len())?;
    if let Some(local) = ranges.local(source) {
        parents[local.index()] = source.into();
        bits::set(&mut is_placed, local.index());
    }
    let (shared, is_placed) =
        (memory::atomic_u64(&mut parents), memory::atomic_u64(&mut is_placed));
    let mut edge_map = EdgeMap::new(team, ranges, rows)?;
    let mut follow = |tails: &[Local], is_level: bool| {
        let offer = |tail: Local, arcs: Range<usize>, stage: &mut Stage<Vertex>| {
            let from = own[tail.index()];
            for (&head, &weight) in rows.items[arcs.clone()].iter().zip(&weights[arcs]) {
                let to = distances[halo.index(head)];
                if from.plus(weight) == to && (from == to) == is_level {
                    stage.offer(head, ranges.vertex(tail));
                }
            }
        };
        let visit = |head: Local, tail: Vertex| {
            !bits::get_shared(is_placed, head.index())
                && shared[head.index()].fetch_min(tail.into(), Relaxed) == u64::MAX
        };
        let placed = edge_map.push_with(context, tails, offer, visit)?;
        team.set_bits(is_placed, placed.len(), |at| placed[at].index());
        Ok::<_, crate::Error>(placed)
    };
    let is_reached = |local: usize| (own[local] != D::UNREACHED).then(|| Local::new(local));
    let reached = team.filter_map(own.len(), is_reached)?;
    let mut level = follow(&reached, false)?;
    level.extend(ranges.local(source));
    let mut left = reached.len() - level.len();
    while context.comm().any(left > 0)? {
        level = follow(&level, true)?;
        left -= level.len();
    }
    team.convert(parents, |parent| {
        if parent == u64::MAX { Vertex::NONE } else { Vertex::new(parent as usize) }
    })
}
