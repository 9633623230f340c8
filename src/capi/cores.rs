//! Core numbers.

use super::graph::purlin_graph;
use super::pointers::{Handle, make};
use super::result::{PURLIN_TOTAL_MAX_CORE, purlin_result};
use super::status::purlin_status;
use crate::kernels::cores::{Cores, cores};

/// Collective. Ignores directions. Totals: MAX_CORE. A row for each vertex: CORE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_cores(
    graph: *const purlin_graph,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let found = cores(&graph.0)?;
            let totals = [(PURLIN_TOTAL_MAX_CORE, found.max_core())];
            Ok(purlin_result::with_rows(graph.context(), &totals, found, Cores::table))
        })
    }
}
