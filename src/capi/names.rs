//! Vertex names.

use std::ffi::{CString, c_char};

use super::graph::purlin_graph;
use super::pointers::{array, borrow, compute, free, kept, make, output, text};
use super::status::{guard, purlin_status};
use crate::error::error;

/// Some vertices' names, in UTF-8.
pub struct purlin_names(Vec<CString>);

/// 1 if the graph was read from a file of names. A vertex's id is then its name's place in byte
/// order, from 0, and the files that Purlin writes hold the names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_has_names(
    graph: *const purlin_graph,
    has_names: *mut u32,
) -> purlin_status {
    guard(|| unsafe {
        output(has_names, "has_names")?.set(borrow(graph, "graph")?.0.has_names().into())
    })
}

/// Collective. The id of the vertex with this name, which all ranks ask for. May return _INPUT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_find_name(
    graph: *const purlin_graph,
    name: *const c_char,
    id: *mut u64,
) -> purlin_status {
    unsafe {
        compute(graph, id, |graph| {
            let name = text(name, "name")?;
            graph.0.find_name(name)?.ok_or_else(|| error!(Input, "no vertex is named '{name}'"))
        })
    }
}

/// Collective. The names of `count` vertices. Each rank may ask for its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_names(
    graph: *const purlin_graph,
    ids: *const u64,
    count: u64,
    names: *mut *mut purlin_names,
) -> purlin_status {
    unsafe {
        make(graph, names, |graph| {
            let names = graph.0.names(array(ids, count, "ids")?)?;
            Ok(purlin_names(names.iter().map(|name| kept(name)).collect()))
        })
    }
}

/// The name of the `index`-th vertex that was asked for. It lasts as long as `names`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_names_get(
    names: *const purlin_names,
    index: u64,
    name: *mut *const c_char,
) -> purlin_status {
    guard(|| unsafe {
        let found = borrow(names, "names")?.0.get(index as usize);
        output(name, "name")?
            .set(found.ok_or_else(|| error!(Argument, "there is no name {index}"))?.as_ptr())
    })
}

/// Releases the names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_names_free(names: *mut purlin_names) {
    unsafe { free(names) }
}
