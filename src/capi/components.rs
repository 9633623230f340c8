//! Connected components.

use super::graph::purlin_graph;
use super::pointers::{Handle, make};
use super::result::{PURLIN_TOTAL_COMPONENTS, PURLIN_TOTAL_LARGEST, purlin_result};
use super::status::purlin_status;
use crate::kernels::components::components;

/// Collective. Ignores directions. Totals: COMPONENTS, LARGEST. A row for each vertex: COMPONENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_components(
    graph: *const purlin_graph,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let found = components(&graph.0)?;
            let totals =
                [(PURLIN_TOTAL_COMPONENTS, found.count()), (PURLIN_TOTAL_LARGEST, found.largest())];
            Ok(purlin_result::with_rows(graph.context(), &totals, found, crate::Components::table))
        })
    }
}
