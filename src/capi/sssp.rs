//! Shortest paths.

use super::graph::purlin_graph;
use super::pointers::{self, Handle, Options, make};
use super::result::{PURLIN_TOTAL_MAX_DISTANCE, PURLIN_TOTAL_REACHED, purlin_result};
use super::status::purlin_status;
use crate::kernels::sssp::{Sssp, SsspOptions, sssp};

/// The options of purlin_sssp.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct purlin_sssp_options {
    pub size: u64,
    /// Anything but 0 finds parents as well as distances.
    pub parents: u64,
}

impl Options for purlin_sssp_options {
    const DEFAULT: Self = Self { size: 0, parents: 0 };
}

/// Sets the defaults. `size` is `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_sssp_options_init(
    options: *mut purlin_sssp_options,
    size: u64,
) -> purlin_status {
    unsafe { pointers::init_options(options, size) }
}

/// Collective. Finds the shortest paths along out-edges from the vertex with the id `source`.
/// Totals: REACHED, and the real MAX_DISTANCE. A row for each vertex: the real DISTANCE, and PARENT if
/// asked. Returns _ARGUMENT if the graph has no weights, _INPUT if one is negative or there is no such
/// source, and _LIMIT if a distance is more than a double holds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_sssp(
    graph: *const purlin_graph,
    source: u64,
    options: *const purlin_sssp_options,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let parents = pointers::read_options(options)?.parents != 0;
            let paths = sssp(&graph.0, &SsspOptions { source: Some(source), parents })?;
            let reached = (PURLIN_TOTAL_REACHED, paths.reached());
            let farthest = (PURLIN_TOTAL_MAX_DISTANCE, paths.max_distance());
            Ok(purlin_result::with_rows(graph.context(), &[reached], paths, Sssp::table)
                .with_reals([farthest]))
        })
    }
}
