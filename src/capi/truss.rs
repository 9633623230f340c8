//! The truss, in one call or step by step.

use super::graph::purlin_graph;
use super::pointers::{self, Handle, Options, borrow, borrow_mut, choose, free, make, output};
use super::result::*;
use super::status::{guard, purlin_status};
use crate::context::Context;
use crate::error::Result;
use crate::kernels::truss::{Decomposition, SupportUpdate, Truss, TrussOptions, decompose_truss};

/// A graph's edges, being peeled step by step. In the K-truss, each edge lies in at least K - 2
/// triangles. K is at least 2, and may rise from call to call but never fall. After a step fails
/// midway, the handle can only be freed.
pub struct purlin_truss {
    context: Context,
    truss: Truss,
}

impl Handle for purlin_truss {
    const NAME: &str = "truss";

    fn context(&self) -> &Context {
        &self.context
    }
}

/// Each thread lowers the supports that it owns, without locks.
pub const PURLIN_UPDATE_LOCK_FREE: u32 = 0;
/// Threads lower supports under per-vertex locks. The results are the same.
pub const PURLIN_UPDATE_LOCKED: u32 = 1;

/// The options of the truss functions.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct purlin_truss_options {
    pub size: u64,
    /// PURLIN_UPDATE_LOCK_FREE, which is the default, or PURLIN_UPDATE_LOCKED.
    pub update: u32,
    /// Leave at 0.
    pub reserved: u32,
}

impl Options for purlin_truss_options {
    const DEFAULT: Self = Self { size: 0, update: PURLIN_UPDATE_LOCK_FREE, reserved: 0 };
}

/// Sets the defaults. `size` is `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_truss_options_init(
    options: *mut purlin_truss_options,
    size: u64,
) -> purlin_status {
    unsafe { pointers::init_options(options, size) }
}

unsafe fn translate(options: *const purlin_truss_options) -> Result<TrussOptions> {
    let updates = [
        (PURLIN_UPDATE_LOCK_FREE, SupportUpdate::LockFree),
        (PURLIN_UPDATE_LOCKED, SupportUpdate::Locked),
    ];
    let options = unsafe { pointers::read_options(options) }?;
    Ok(TrussOptions { update: choose(options.update, &updates, "update")? })
}

pub(super) unsafe fn peeled(
    graph: &purlin_graph,
    k: u64,
    options: *const purlin_truss_options,
) -> Result<Truss> {
    let mut truss = Truss::new(&graph.0, &unsafe { translate(options) }?)?;
    truss.peel(k)?;
    Ok(truss)
}

fn groups_of(context: &Context, truss: &Truss) -> Result<purlin_result> {
    let groups = truss.groups()?;
    let totals =
        [(PURLIN_TOTAL_TRUSS_EDGES, truss.edge_count()), (PURLIN_TOTAL_GROUPS, groups.count())];
    Ok(purlin_result::with_rows(context, &totals, groups, crate::Groups::table))
}

/// Collective. The `k`-truss, ignoring directions. Totals: TRUSS_EDGES, GROUPS. A row for each
/// vertex in it: GROUP. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_k_truss(
    graph: *const purlin_graph,
    k: u64,
    options: *const purlin_truss_options,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe { make(graph, result, |graph| groups_of(graph.context(), &peeled(graph, k, options)?)) }
}

/// Collective. Every edge's trussness, ignoring directions. Totals: MAX_TRUSS. A row for each edge,
/// smaller id first: NEIGHBOUR, TRUSSNESS. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_decompose_truss(
    graph: *const purlin_graph,
    options: *const purlin_truss_options,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let found = decompose_truss(&graph.0, &translate(options)?)?;
            let totals = [(PURLIN_TOTAL_MAX_TRUSS, found.max_truss())];
            Ok(purlin_result::with_rows(graph.context(), &totals, found, Decomposition::table))
        })
    }
}

/// The number of edges whose trussness is `k`, in a result of purlin_decompose_truss.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_edges_by_truss(
    result: *const purlin_result,
    k: u64,
    edges: *mut u64,
) -> purlin_status {
    guard(|| unsafe {
        let found: &Decomposition = borrow(result, "result")?.found("purlin_decompose_truss")?;
        let entry = found.edges_by_truss().iter().find(|entry| entry.0 == k);
        output(edges, "edges")?.set(entry.map_or(0, |entry| entry.1))
    })
}

/// Collective. Gives each edge to the rank of its lower-degree end, ties by id, ignoring
/// directions. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_truss_create(
    graph: *const purlin_graph,
    options: *const purlin_truss_options,
    truss: *mut *mut purlin_truss,
) -> purlin_status {
    unsafe {
        make(graph, truss, |graph| {
            let truss = Truss::new(&graph.0, &translate(options)?)?;
            Ok(purlin_truss { context: graph.context().clone(), truss })
        })
    }
}

/// Collective. Deletes the vertices with fewer than `k` - 1 neighbours, until there are none.
/// It must come before the supports are counted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_truss_prefilter(truss: *mut purlin_truss, k: u64) -> purlin_status {
    guard(|| unsafe { borrow_mut(truss, "truss") }?.truss.prefilter(k))
}

/// Collective. Counts the triangles on each edge that is left. Rounds do this if it is not done.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_truss_count_supports(truss: *mut purlin_truss) -> purlin_status {
    guard(|| unsafe { borrow_mut(truss, "truss") }?.truss.count_supports())
}

/// Collective. One round: deletes the edges that lie in fewer than `k` - 2 triangles now, and gives
/// their number on all ranks. When that is 0, the `k`-truss is left.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_truss_round(
    truss: *mut purlin_truss,
    k: u64,
    deleted: *mut u64,
) -> purlin_status {
    guard(|| {
        let purlin_truss { context, truss } = unsafe { borrow_mut(truss, "truss") }?;
        let deleted = context.together(|| unsafe { output(deleted, "deleted") })?;
        deleted.set(truss.round(k)?)
    })
}

/// Collective. Does whatever steps remain to leave the `k`-truss.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_truss_peel(truss: *mut purlin_truss, k: u64) -> purlin_status {
    guard(|| unsafe { borrow_mut(truss, "truss") }?.truss.peel(k))
}

/// Collective. Totals: TRUSS_EDGES. A row for each edge that is left, on the rank that owns it:
/// VERTEX is its lower-degree end; NEIGHBOUR; and SUPPORT, once the supports are counted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_truss_edges(
    truss: *const purlin_truss,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(truss, result, |purlin_truss { context, truss }| {
            let totals = [(PURLIN_TOTAL_TRUSS_EDGES, truss.edge_count())];
            Ok(purlin_result::of_table(context, &totals, truss.edges()?))
        })
    }
}

/// Collective. The connected components of the edges that are left, as purlin_k_truss gives them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_truss_groups(
    truss: *const purlin_truss,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe { make(truss, result, |handle| groups_of(&handle.context, &handle.truss)) }
}

/// Results of the truss stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_truss_free(truss: *mut purlin_truss) {
    unsafe { free(truss) }
}
