//! PageRank.

use super::graph::purlin_graph;
use super::pointers::{self, Handle, Options, make, optional_list};
use super::result::{PURLIN_TOTAL_CONVERGED, PURLIN_TOTAL_ITERATIONS, purlin_result};
use super::status::purlin_status;
use crate::error::Result;
use crate::kernels::pagerank::{PageRankOptions, pagerank};

/// The options of purlin_pagerank.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct purlin_pagerank_options {
    pub size: u64,
    /// At least 0 and below 1. The default is 0.85.
    pub damping: f64,
    /// Stop when a step changes the scores by less than this in all. The default is 1e-7.
    pub tolerance: f64,
    /// If not 0, take exactly this many steps instead.
    pub iterations: u64,
    /// The ids on which the walk starts and to which it jumps, and their number. They are the same on
    /// all ranks. The default, NULL and 0, stands for all vertices.
    pub personalize: *const u64,
    pub personalize_count: u64,
    /// One number from 0 up for each of those ids, which gets that share of their sum. With the default,
    /// NULL, the shares are even.
    pub personalize_weights: *const f64,
}

impl Options for purlin_pagerank_options {
    const DEFAULT: Self = Self {
        size: 0,
        damping: 0.85,
        tolerance: 1e-7,
        iterations: 0,
        personalize: std::ptr::null(),
        personalize_count: 0,
        personalize_weights: std::ptr::null(),
    };
}

/// Sets the defaults. `size` is `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pagerank_options_init(
    options: *mut purlin_pagerank_options,
    size: u64,
) -> purlin_status {
    unsafe { pointers::init_options(options, size) }
}

unsafe fn translate(options: *const purlin_pagerank_options) -> Result<PageRankOptions> {
    let given = unsafe { pointers::read_options(options) }?;
    let (weights, count) = (given.personalize_weights, given.personalize_count);
    let weight_count = if weights.is_null() { 0 } else { count };
    let personalize = unsafe { optional_list(given.personalize, count, "personalize") }?;
    let personalize_weights =
        unsafe { optional_list(weights, weight_count, "personalize_weights") }?;
    let (damping, tolerance) = (given.damping, given.tolerance);
    let iterations = (given.iterations > 0).then_some(given.iterations);
    Ok(PageRankOptions { damping, tolerance, iterations, personalize, personalize_weights })
}

/// Collective. Follows out-edges, by their weights if they have any. Totals: ITERATIONS, CONVERGED.
/// A row for each vertex: SCORE. Returns _INPUT for a negative weight or an unknown id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_pagerank(
    graph: *const purlin_graph,
    options: *const purlin_pagerank_options,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let found = pagerank(&graph.0, &translate(options)?)?;
            let totals = [
                (PURLIN_TOTAL_ITERATIONS, found.iterations()),
                (PURLIN_TOTAL_CONVERGED, found.converged().into()),
            ];
            Ok(purlin_result::with_rows(graph.context(), &totals, found, crate::PageRank::table))
        })
    }
}
