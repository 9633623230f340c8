//! Results where the caller wants them, and results of the caller's own.

use super::graph::purlin_graph;
use super::pointers::{Handle, array, make};
use super::result::{column_numbered, purlin_column, purlin_result};
use super::status::purlin_status;
use crate::error::Result;
use crate::results::Table;

unsafe fn select(
    result: *const purlin_result,
    selected: *mut *mut purlin_result,
    work: impl FnOnce(&Table) -> Result<Table>,
) -> purlin_status {
    unsafe { make(result, selected, |result| Ok(result.with_table(work(result.table()?)?))) }
}

/// Collective. A new result with the same totals, and on each rank the rows of the `count` ids that it
/// asks for, in their order. A vertex without a row gives none. Returns _INPUT for an unknown id, and
/// _ARGUMENT on a result of this function or of purlin_result_top.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_lookup(
    result: *const purlin_result,
    ids: *const u64,
    count: u64,
    found: *mut *mut purlin_result,
) -> purlin_status {
    unsafe { select(result, found, |table| table.lookup(array(ids, count, "ids")?)) }
}

/// Collective. Like purlin_result_lookup, but a vertex without a row, as one outside a truss, gives one
/// whose other columns hold PURLIN_UNREACHED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_lookup_each(
    result: *const purlin_result,
    ids: *const u64,
    count: u64,
    found: *mut *mut purlin_result,
) -> purlin_status {
    unsafe { select(result, found, |table| table.lookup_each(array(ids, count, "ids")?)) }
}

/// Collective. A new result with the same totals, and the `count` rows that have the largest values in
/// `column`, largest first, on every rank. Ties keep their order. Unreached vertices and NaNs are left out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_top(
    result: *const purlin_result,
    column: purlin_column,
    count: u64,
    top: *mut *mut purlin_result,
) -> purlin_status {
    unsafe { select(result, top, |table| table.top(column_numbered(column)?, count as usize)) }
}

/// Collective. Likewise with all the rows on rank `root`, and none on the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_gather(
    result: *const purlin_result,
    root: u32,
    gathered: *mut *mut purlin_result,
) -> purlin_status {
    unsafe { select(result, gathered, |table| table.gather(root as usize)) }
}

/// Collective. Likewise with each row on the rank that passed its vertex to purlin_graph_from_csr.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_to_callers_layout(
    result: *const purlin_result,
    moved: *mut *mut purlin_result,
) -> purlin_status {
    unsafe { select(result, moved, Table::to_callers_layout) }
}

/// Collective. The result of a kernel of your own, from `count` values: one for each of this rank's
/// vertices. No totals. A row for each vertex: VALUE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_from_values(
    graph: *const purlin_graph,
    values: *const u64,
    count: u64,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let table = Table::from_values(&graph.0, array(values, count, "values")?)?;
            Ok(purlin_result::of_table(graph.context(), &[], table))
        })
    }
}

/// Collective. Likewise with the real VALUE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_from_real_values(
    graph: *const purlin_graph,
    values: *const f64,
    count: u64,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let table = Table::from_real_values(&graph.0, array(values, count, "values")?)?;
            Ok(purlin_result::of_table(graph.context(), &[], table))
        })
    }
}
