//! Triangles.

use super::graph::purlin_graph;
use super::pointers::{Handle, compute, make};
use super::result::{PURLIN_TOTAL_TRIANGLES, purlin_result};
use super::status::purlin_status;
use crate::kernels::triangles::{VertexTriangles, count_triangles, vertex_triangles};

/// Collective. The number of triangles, ignoring directions. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_count_triangles(
    graph: *const purlin_graph,
    triangles: *mut u64,
) -> purlin_status {
    unsafe { compute(graph, triangles, |graph| count_triangles(&graph.0)) }
}

/// Collective. Ignores directions. Totals: TRIANGLES. A row for each vertex: TRIANGLES.
/// May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_vertex_triangles(
    graph: *const purlin_graph,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let found = vertex_triangles(&graph.0)?;
            let totals = [(PURLIN_TOTAL_TRIANGLES, found.total())];
            Ok(purlin_result::with_rows(graph.context(), &totals, found, VertexTriangles::table))
        })
    }
}
