//! The degree prefilter: a vertex of the K-truss has at least K - 1 neighbours in it.

use std::sync::atomic::Ordering::Relaxed;

use crate::error::Result;
use crate::graph::Graph;
use crate::util::memory::{self, TryGrow};

/// Collective. Removes vertices with fewer than `least` neighbours left, until there are none.
/// Returns 1 for each known vertex that stays, and 0 for the others.
pub fn core(graph: &Graph, least: u32) -> Result<Vec<u8>> {
    let (context, ranges, rows) = (graph.context(), graph.ranges(), graph.rows());
    let (comm, team, own) = (context.comm(), context.team(), ranges.own());
    let mut degrees = team.tabulate(own.len(), |local| rows.degree(local) as u32)?;
    let mut removed =
        team.filter_map(own.len(), |at| (degrees[at] < least).then_some(at as u32))?;
    let shared = memory::atomic_u32(&mut degrees);
    let lose_neighbour = |local: usize, removed: &mut Vec<u32>| {
        let falls =
            shared[local].load(Relaxed) >= least && shared[local].fetch_sub(1, Relaxed) == least;
        if falls { removed.try_push(local as u32) } else { Ok(()) }
    };
    let mut states = team.per_thread(|| Ok((Vec::new(), comm.outboxes())))?;
    while comm.any(!removed.is_empty())? {
        context.report("filtering", 0, 0)?;
        // A thread follows a cascade to its end, so only those that cross ranks need a round.
        team.try_for_each_with(&mut states, removed.chunks(1 << 10), |state, run| {
            let (stack, outboxes) = &mut **state;
            stack.try_append(run)?;
            while let Some(local) = stack.pop() {
                for &neighbour in rows.row(local as usize) {
                    match (neighbour as usize).wrapping_sub(own.start) {
                        local if local < own.len() => lose_neighbour(local, stack)?,
                        _ => outboxes[ranges.owner(neighbour)].try_push(neighbour)?,
                    }
                }
            }
            Ok(())
        })?;
        let mut arrived: Vec<u32> = Vec::new();
        comm.exchange_parts(states.iter_mut().map(|state| &mut state.1), &mut arrived)?;
        removed.clear();
        arrived.iter().try_for_each(|&v| lose_neighbour(v as usize - own.start, &mut removed))?;
    }
    graph.halo()?.spread(context, |local| u8::from(degrees[local] >= least))
}
