//! Graphs that are made from another.

use std::ffi::c_char;

use super::graph::purlin_graph;
use super::pointers::{self, array, make};
use super::status::purlin_status;
use crate::error::Result;
use crate::graph::Graph;

unsafe fn derive(
    graph: *const purlin_graph,
    derived: *mut *mut purlin_graph,
    work: impl FnOnce(&Graph) -> Result<Graph>,
) -> purlin_status {
    unsafe { make(graph, derived, |graph| work(&graph.0).map(purlin_graph)) }
}

/// Collective. A new graph of the vertices whose `ids` any rank lists, and all edges between them.
/// Like the subgraphs below, it keeps the ids or names, the labels, both kinds of weights and the
/// directions, and is balanced over the ranks anew. Returns _INPUT for an unknown id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_induced_subgraph(
    graph: *const purlin_graph,
    ids: *const u64,
    count: u64,
    subgraph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe { derive(graph, subgraph, |graph| graph.induced_subgraph(array(ids, count, "ids")?)) }
}

/// Collective. Likewise from a file with an id or a name on each line, or from a table that has a
/// column named vertex, node, id or name. May return _IO or _INPUT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_read_subgraph(
    graph: *const purlin_graph,
    path: *const c_char,
    subgraph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe { derive(graph, subgraph, |graph| graph.read_subgraph(pointers::path(path, "path")?)) }
}

/// Collective. The connected component with the most vertices, ignoring directions; in a tie, the
/// one with the smallest id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_largest_component(
    graph: *const purlin_graph,
    subgraph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe { derive(graph, subgraph, Graph::largest_component) }
}

/// Collective. The `k`-core, ignoring directions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_core_subgraph(
    graph: *const purlin_graph,
    k: u64,
    subgraph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe { derive(graph, subgraph, |graph| graph.core_subgraph(k)) }
}

/// Collective. The edges of the `k`-truss and their ends, ignoring directions. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_truss_subgraph(
    graph: *const purlin_graph,
    k: u64,
    subgraph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe { derive(graph, subgraph, |graph| graph.truss_subgraph(k)) }
}

/// Collective. A new graph without the directions. Returns _INPUT if two opposite arcs have different
/// weights, and the graph was made with PURLIN_MERGE_NONE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_undirected(
    graph: *const purlin_graph,
    undirected: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe { derive(graph, undirected, Graph::undirected_without_note) }
}

/// Collective. Likewise, and `merge`, a PURLIN_MERGE constant, settles the weights of two opposite arcs.
/// PURLIN_MERGE_NONE takes the one that the graph was made with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_undirected_merging(
    graph: *const purlin_graph,
    merge: u32,
    undirected: *mut *mut purlin_graph,
) -> purlin_status {
    let make = |graph: &Graph| match super::graph::merge(merge)? {
        Some(merge) => graph.undirected_merging(merge),
        None => graph.undirected_without_note(),
    };
    unsafe { derive(graph, undirected, make) }
}

/// Collective. A new graph with every arc turned around.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_transposed(
    graph: *const purlin_graph,
    transposed: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe { derive(graph, transposed, Graph::transposed) }
}

/// A second handle to the graph, at no cost. New labels or vertex weights for one do not reach the other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_clone(
    graph: *const purlin_graph,
    clone: *mut *mut purlin_graph,
) -> purlin_status {
    super::status::guard(|| unsafe {
        let (graph, clone) = (pointers::borrow(graph, "graph")?, pointers::output(clone, "clone")?);
        clone.set(pointers::into_handle(purlin_graph(graph.0.clone())))
    })
}
