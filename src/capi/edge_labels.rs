//! Labels on edges, from the caller's arrays.

use std::ffi::c_char;

use super::graph::{purlin_graph, replace};
use super::pointers::{self, array, inspect};
use super::status::purlin_status;
use crate::util::memory;

/// Collective. Labels edges for mining, in place of any earlier labels. `ends` holds two ids for each of
/// this rank's `count` labels. An edge may have several, or none. Returns _INPUT if the graph lacks one
/// of the edges, other than a loop.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_set_edge_labels(
    graph: *mut purlin_graph,
    ends: *const u64,
    labels: *const u64,
    count: u64,
) -> purlin_status {
    unsafe {
        replace(graph, |graph| {
            let (ends, labels) =
                (array(ends.cast(), count, "ends")?, array(labels, count, "labels")?);
            graph.with_edge_labels(&memory::collect(ends.iter().copied().zip(labels))?)
        })
    }
}

/// Collective. Likewise with labels that may be words, in UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_set_text_edge_labels(
    graph: *mut purlin_graph,
    ends: *const u64,
    labels: *const *const c_char,
    count: u64,
) -> purlin_status {
    unsafe {
        replace(graph, |graph| {
            let (ends, labels) =
                (array(ends.cast(), count, "ends")?, pointers::texts(labels, count, "labels")?);
            graph.with_edge_labels(&memory::collect(ends.iter().copied().zip(labels))?)
        })
    }
}

/// 1 if any edge has a label, and otherwise 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_has_edge_labels(
    graph: *const purlin_graph,
    labelled: *mut u32,
) -> purlin_status {
    unsafe { inspect(graph, labelled, "labelled", |graph| graph.0.has_edge_labels().into()) }
}
