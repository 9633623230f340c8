//! Graphs with weights, from the caller's arrays.

use std::ffi::c_char;

use super::arrays::{from_csr, purlin_array_options};
use super::context::purlin_context;
use super::graph::{self, purlin_graph};
use super::numbers::PURLIN_TYPE_DOUBLE;
use super::pointers::{self, Options, array, inspect, make};
use super::status::purlin_status;
use crate::graph::Graph;

/// Collective. Like purlin_graph_from_edges, with a finite weight for each edge. `merge` is a
/// PURLIN_MERGE constant. Returns _INPUT for a bad weight, or for repeats that it does not settle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_from_weighted_edges(
    context: *const purlin_context,
    ends: *const u64,
    weights: *const f64,
    edges: u64,
    directed: u32,
    merge: u32,
    graph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe {
        make(context, graph, |purlin_context(context)| {
            let (ends, weights) =
                (array(ends.cast(), edges, "ends")?, array(weights, edges, "weights")?);
            Graph::from_weighted_edges(context, ends, weights, directed != 0, graph::merge(merge)?)
                .map(purlin_graph)
        })
    }
}

/// Collective. Likewise for purlin_graph_from_csr, with a weight in `adjwgt` for each of `adjncy`.
/// An edge that has one weight at both its ends keeps it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_from_weighted_csr(
    context: *const purlin_context,
    vtxdist: *const u64,
    xadj: *const u64,
    adjncy: *const u64,
    adjwgt: *const f64,
    directed: u32,
    merge: u32,
    graph: *mut *mut purlin_graph,
) -> purlin_status {
    let weight_type = PURLIN_TYPE_DOUBLE;
    let given = purlin_array_options { weight_type, directed, merge, ..Options::DEFAULT };
    let arrays = [vtxdist, xadj, adjncy].map(<*const u64>::cast);
    unsafe {
        make(context, graph, |context| from_csr::<u64>(&context.0, arrays, adjwgt.cast(), &given))
    }
}

/// 1 if the edges have weights, and otherwise 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_has_weights(
    graph: *const purlin_graph,
    weighted: *mut u32,
) -> purlin_status {
    unsafe { inspect(graph, weighted, "weighted", |graph| graph.0.has_weights().into()) }
}

/// Collective. Gives the vertices the weights that purlin_partition balances, as
/// purlin_graph_set_labels gives labels. Each is at most 2^32 - 2. May return _INPUT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_set_vertex_weights(
    graph: *mut purlin_graph,
    pairs: *const u64,
    count: u64,
) -> purlin_status {
    unsafe {
        graph::replace(graph, |graph| {
            graph.with_vertex_weights(array(pairs.cast(), count, "pairs")?)
        })
    }
}

/// Collective. Likewise from a file, as purlin_graph_read_labels does. May return _IO or _INPUT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_read_vertex_weights(
    graph: *mut purlin_graph,
    path: *const c_char,
) -> purlin_status {
    unsafe {
        graph::replace(graph, |graph| graph.read_vertex_weights(pointers::path(path, "path")?))
    }
}
