//! Betweenness.

use super::graph::purlin_graph;
use super::pointers::{Handle, make, optional_list};
use super::result::purlin_result;
use super::status::purlin_status;
use crate::kernels::betweenness::{Betweenness, BetweennessOptions, betweenness};

/// Collective. Sums the dependencies of the `count` ids in `sources`, which are the same on all ranks;
/// NULL and 0 stand for all vertices. Paths follow out-edges and count hops, and the sums of an
/// undirected graph are halved. A row for each vertex: the real SCORE. Returns _INPUT for an unknown id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_betweenness(
    graph: *const purlin_graph,
    sources: *const u64,
    count: u64,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let options = BetweennessOptions { sources: optional_list(sources, count, "sources")? };
            let found = betweenness(&graph.0, &options)?;
            Ok(purlin_result::with_rows(graph.context(), &[], found, Betweenness::table))
        })
    }
}
