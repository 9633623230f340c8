//! Partitioning.

use super::graph::purlin_graph;
use super::pointers::{Handle, make};
use super::result::*;
use super::status::purlin_status;
use crate::kernels::partition::partition;

/// Collective. Splits the vertices into `parts` parts, within 3% of the mean size, ignoring
/// directions. It heeds any weights of the edges and the vertices. Totals: CUT_EDGES, and the real
/// IMBALANCE and CUT_WEIGHT. A row for each vertex: PART. Returns _INPUT for a negative weight.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_partition(
    graph: *const purlin_graph,
    parts: u32,
    seed: u64,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let found = partition(&graph.0, parts, seed)?;
            let cut = (PURLIN_TOTAL_CUT_EDGES, found.cut_edges());
            let imbalance = (PURLIN_TOTAL_IMBALANCE, found.imbalance());
            let weight = (PURLIN_TOTAL_CUT_WEIGHT, found.cut_weight());
            Ok(purlin_result::with_rows(graph.context(), &[cut], found, crate::Partition::table)
                .with_reals([imbalance, weight]))
        })
    }
}
