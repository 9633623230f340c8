//! Supports laid out alongside the graph's own rows, so that both ends of an edge have its support.

use std::sync::atomic::Ordering::Relaxed;

use super::support;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::oriented::Oriented;
use crate::util::memory::{self, TryGrow};

/// Collective. The number of triangles on each arc of an undirected graph.
pub fn supports(graph: &Graph) -> Result<Vec<u32>> {
    let (context, layout, rows) = (graph.context(), graph.layout(), graph.rows());
    let (oriented, own) = (Oriented::of(graph)?, layout.own());
    let (out, atlas) = (&oriented.out, oriented.atlas());
    let by_slot = support::count(graph, &oriented, out)?;
    let mut by_arc = memory::zeroed(rows.items.len())?;
    let shared = memory::atomic_u32(&mut by_arc);
    let record = |[from, to, support]: [u32; 3]| {
        shared[rows.position(from as usize - own.start, to)].store(support, Relaxed);
    };
    let mut outboxes = context.team().per_thread(|| Ok(context.comm().outboxes()))?;
    context.team().try_for_each_with(&mut outboxes, out.tasks(), |outboxes, task| {
        for (place, slot) in out.entries(task) {
            let (lower, higher) = (atlas.vertex(place as u32), atlas.vertex(out.items[slot]));
            record([lower, higher, by_slot[slot]]);
            if own.contains(&(higher as usize)) {
                record([higher, lower, by_slot[slot]]);
            } else {
                outboxes[layout.owner(higher)].try_push([higher, lower, by_slot[slot]])?;
            }
        }
        Ok(())
    })?;
    let mut arrived = Vec::new();
    context.comm().exchange_parts(outboxes.iter().map(|own| &**own), &mut arrived)?;
    context.team().for_each(arrived.chunks(1 << 12), |arcs| arcs.iter().copied().for_each(record));
    Ok(by_arc)
}
