//! Reading a rank's part of a graph.

use super::context::purlin_context;
use super::graph::purlin_graph;
use super::names::purlin_names;
use super::pointers::{Room, borrow, copy_out, inspect, into_handle, output};
use super::status::{guard, purlin_status};

/// A new handle to the context that the graph was made on, for a kernel that is given only the graph.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_context(
    graph: *const purlin_graph,
    context: *mut *mut purlin_context,
) -> purlin_status {
    guard(|| unsafe {
        let (graph, context) = (borrow(graph, "graph")?, output(context, "context")?);
        context.set(into_handle(purlin_context(graph.0.context().clone())))
    })
}

/// The number of vertices that this rank owns, and the total length of their rows. A rank owns a run
/// of the vertices in ascending order of id, which may be empty. A vertex's *row* holds its ascending
/// out-neighbours, so an undirected edge is in two. Either output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_local_size(
    graph: *const purlin_graph,
    vertices: *mut u64,
    arcs: *mut u64,
) -> purlin_status {
    guard(|| unsafe {
        let graph = &borrow(graph, "graph")?.0;
        _ = output(vertices, "").and_then(|wanted| wanted.set(graph.local_vertex_count() as u64));
        _ = output(arcs, "").and_then(|wanted| wanted.set(graph.local_arc_count() as u64));
        Ok(())
    })
}

/// Collective. Copies the ids of this rank's vertices into `ids`, which has room for `capacity`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_local_ids(
    graph: *const purlin_graph,
    ids: *mut u64,
    capacity: u64,
) -> purlin_status {
    unsafe {
        copy_out(graph, [Room(ids, capacity, "ids")], |graph| Ok([graph.0.local_ids()?.into()]))
    }
}

/// Collective. Likewise the length of each one's row.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_local_degrees(
    graph: *const purlin_graph,
    degrees: *mut u64,
    capacity: u64,
) -> purlin_status {
    let room = [Room(degrees, capacity, "degrees")];
    unsafe { copy_out(graph, room, |graph| Ok([graph.0.local_degrees()?.into()])) }
}

/// Collective. Likewise the rows, end to end, as ids.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_local_neighbours(
    graph: *const purlin_graph,
    neighbours: *mut u64,
    capacity: u64,
) -> purlin_status {
    let room = [Room(neighbours, capacity, "neighbours")];
    unsafe { copy_out(graph, room, |graph| Ok([graph.0.deferred_neighbours()?])) }
}

/// Collective. Likewise the weights that run alongside the rows, which the graph must have.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_local_weights(
    graph: *const purlin_graph,
    weights: *mut f64,
    capacity: u64,
) -> purlin_status {
    let room = [Room(weights, capacity, "weights")];
    unsafe { copy_out(graph, room, |graph| Ok([graph.0.deferred_weights()?])) }
}

/// 1 if the vertices have weights, and otherwise 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_has_vertex_weights(
    graph: *const purlin_graph,
    weighted: *mut u32,
) -> purlin_status {
    unsafe { inspect(graph, weighted, "weighted", |graph| graph.0.has_vertex_weights().into()) }
}

/// Collective. Copies the weight of each of this rank's vertices, which the graph must have.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_local_vertex_weights(
    graph: *const purlin_graph,
    weights: *mut u64,
    capacity: u64,
) -> purlin_status {
    let room = [Room(weights, capacity, "weights")];
    unsafe { copy_out(graph, room, |graph| Ok([graph.0.local_vertex_weights()?.into()])) }
}

/// 1 if the vertices have labels, and otherwise 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_has_labels(
    graph: *const purlin_graph,
    labelled: *mut u32,
) -> purlin_status {
    unsafe { inspect(graph, labelled, "labelled", |graph| graph.0.has_labels().into()) }
}

/// Collective. Copies the label of each of this rank's vertices, which the graph must have: the number
/// itself if all labels are numbers, and otherwise its place in purlin_graph_label_names, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_local_labels(
    graph: *const purlin_graph,
    labels: *mut u64,
    capacity: u64,
) -> purlin_status {
    let room = [Room(labels, capacity, "labels")];
    unsafe { copy_out(graph, room, |graph| Ok([graph.0.local_labels()?.into()])) }
}

/// The `count` distinct labels of all ranks, in byte order; or none if all are numbers. The caller
/// frees `names`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_label_names(
    graph: *const purlin_graph,
    count: *mut u64,
    names: *mut *mut purlin_names,
) -> purlin_status {
    guard(|| unsafe {
        let words = borrow(graph, "graph")?.0.label_names().unwrap_or(&[]);
        let (count, names) = (output(count, "count")?, output(names, "names")?);
        count.set(words.len() as u64).and(names.set(into_handle(purlin_names::of(words))))
    })
}

/// Collective. Copies this rank's rows in the form that ParMETIS and purlin_graph_from_csr take, with
/// each vertex numbered by its place among all ids, from 0. `vtxdist` needs room for the ranks plus 1,
/// `xadj` for the own vertices plus 1, and `adjncy` for the rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_to_csr(
    graph: *const purlin_graph,
    vtxdist: *mut u64,
    vtxdist_capacity: u64,
    xadj: *mut u64,
    xadj_capacity: u64,
    adjncy: *mut u64,
    adjncy_capacity: u64,
) -> purlin_status {
    let rooms = [
        Room(vtxdist, vtxdist_capacity, "vtxdist"),
        Room(xadj, xadj_capacity, "xadj"),
        Room(adjncy, adjncy_capacity, "adjncy"),
    ];
    unsafe { copy_out(graph, rooms, |graph| Ok(graph.0.deferred_csr())) }
}
