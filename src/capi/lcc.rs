//! Local clustering coefficients.

use super::graph::purlin_graph;
use super::pointers::{Handle, make};
use super::result::{PURLIN_TOTAL_CLUSTERING, purlin_result};
use super::status::purlin_status;
use crate::kernels::lcc::{Clustering, lcc};

/// Collective. Follows directions, as LDBC Graphalytics defines it. Totals: the real CLUSTERING.
/// A row for each vertex: the real COEFFICIENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_lcc(
    graph: *const purlin_graph,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let found = lcc(&graph.0)?;
            let mean = (PURLIN_TOTAL_CLUSTERING, found.mean());
            Ok(purlin_result::with_rows(graph.context(), &[], found, Clustering::table)
                .with_reals([mean]))
        })
    }
}
