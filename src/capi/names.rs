//! The names of vertices and of columns.

use std::ffi::{CString, c_char};

use super::graph::purlin_graph;
use super::pointers::{
    Room, array, borrow, compute, copy_out, free, inspect, into_handle, kept, make, output, text,
    texts,
};
use super::status::{guard, purlin_status};
use crate::error::error;

/// The names of some vertices, labels or columns, in UTF-8.
pub struct purlin_names(Vec<CString>);

impl purlin_names {
    pub(super) fn of<'a>(words: impl IntoIterator<Item = &'a String>) -> Self {
        Self(words.into_iter().map(|word| kept(word)).collect())
    }
}

/// 1 if the graph was read from a file of names. A vertex's id is then its name's place in byte
/// order, from 0, and the files that Purlin writes hold the names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_has_names(
    graph: *const purlin_graph,
    has_names: *mut u32,
) -> purlin_status {
    unsafe { inspect(graph, has_names, "has_names", |graph| graph.0.has_names().into()) }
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

/// Collective. Copies the ids of `count` names into `ids`, which has room for `capacity`. Each rank may
/// ask for its own. May return _INPUT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_find_names(
    graph: *const purlin_graph,
    names: *const *const c_char,
    count: u64,
    ids: *mut u64,
    capacity: u64,
) -> purlin_status {
    unsafe {
        copy_out(graph, [Room(ids, capacity, "ids")], |graph| {
            Ok([graph.0.find_names(&texts(names, count, "names")?)?.into()])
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
        make(graph, names, |graph| Ok(purlin_names::of(&graph.0.names(array(ids, count, "ids")?)?)))
    }
}

/// How an edge list or a Parquet file was understood: the columns of the source and the target, from
/// 1, and `count` names. The first is the delimiter, which is empty for Parquet, and any others are
/// the header, so that name i is that of column i. The caller frees `names`. Returns _ARGUMENT for a
/// graph from elsewhere.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_table(
    graph: *const purlin_graph,
    source: *mut u64,
    target: *mut u64,
    count: *mut u64,
    names: *mut *mut purlin_names,
) -> purlin_status {
    guard(|| unsafe {
        let table = borrow(graph, "graph")?.0.table_info();
        let table = table.ok_or_else(|| error!(Argument, "the graph was not read from a table"))?;
        let (source, target) = (output(source, "source")?, output(target, "target")?);
        let (count, names) = (output(count, "count")?, output(names, "names")?);
        let delimiter = table.delimiter.clone().unwrap_or_default();
        let words = purlin_names::of([&delimiter].into_iter().chain(&table.header));
        source.set(table.columns[0])?;
        target.set(table.columns[1])?;
        count.set(words.0.len() as u64)?;
        names.set(into_handle(words))
    })
}

/// The `index`-th name, from 0. It lasts as long as `names`.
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
