//! Label propagation.

use super::graph::purlin_graph;
use super::pointers::{Handle, make};
use super::result::{PURLIN_TOTAL_COMMUNITIES, purlin_result};
use super::status::purlin_status;
use crate::kernels::cdlp::{Communities, cdlp};

/// Collective. Takes so many steps of label propagation, as LDBC Graphalytics defines it.
/// Totals: COMMUNITIES. A row for each vertex: LABEL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_cdlp(
    graph: *const purlin_graph,
    iterations: u64,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let found = cdlp(&graph.0, iterations)?;
            let totals = [(PURLIN_TOTAL_COMMUNITIES, found.count())];
            Ok(purlin_result::with_rows(graph.context(), &totals, found, Communities::table))
        })
    }
}
