//! Results: one kind of handle for all kernels.

use std::any::Any;
use std::cell::OnceCell;
use std::ffi::c_char;
use std::rc::Rc;

use bytemuck::Zeroable;

use super::pointers::{self, Handle, Room, borrow, choose, collectively, copy_out, free, output};
use super::status::{guard, purlin_status};
use crate::context::Context;
use crate::error::{Result, error};
use crate::results::{Column, Table};

/// What a kernel found: *totals*, which are the same on all ranks, and *rows*, of which each rank
/// holds one run, in ascending order of PURLIN_COLUMN_VERTEX. Each kernel lists the ones it gives.
pub struct purlin_result {
    context: Context,
    totals: Vec<(purlin_total, u64)>,
    reals: Vec<(purlin_total, f64)>,
    found: Rc<dyn Any>,
    make_table: Option<Box<dyn Fn() -> Result<Table>>>,
    /// Built on first use, since many callers want only the totals.
    table: OnceCell<Table>,
}

/// The depth and the parent of a vertex that a search did not reach.
#[allow(dead_code, reason = "it is for the header")]
pub const PURLIN_UNREACHED: u64 = 9223372036854775807;

/// Names a total.
pub type purlin_total = u32;

/// The largest degree; in a directed graph, out-degree.
pub const PURLIN_TOTAL_MAX_DEGREE: purlin_total = 1;
/// The vertices with no edge.
pub const PURLIN_TOTAL_ISOLATED: purlin_total = 2;
/// The input's edges from a vertex to itself.
pub const PURLIN_TOTAL_SELF_LOOPS_DROPPED: purlin_total = 3;
/// The input's edges that repeated an earlier one.
pub const PURLIN_TOTAL_DUPLICATES_DROPPED: purlin_total = 4;
/// The vertices reached, the source included.
pub const PURLIN_TOTAL_REACHED: purlin_total = 5;
/// The depth of the farthest of them.
pub const PURLIN_TOTAL_MAX_DEPTH: purlin_total = 6;
/// The connected components.
pub const PURLIN_TOTAL_COMPONENTS: purlin_total = 7;
/// The vertices in the largest of them.
pub const PURLIN_TOTAL_LARGEST: purlin_total = 8;
/// The triangles.
pub const PURLIN_TOTAL_TRIANGLES: purlin_total = 9;
/// The largest K whose truss has an edge, or 0.
pub const PURLIN_TOTAL_MAX_TRUSS: purlin_total = 10;
/// The edges that are left in the truss.
pub const PURLIN_TOTAL_TRUSS_EDGES: purlin_total = 11;
/// The connected components of those edges.
pub const PURLIN_TOTAL_GROUPS: purlin_total = 12;
/// The vertices with neighbours in enough of those groups.
pub const PURLIN_TOTAL_INFLUENCERS: purlin_total = 13;
/// The steps that PageRank took.
pub const PURLIN_TOTAL_ITERATIONS: purlin_total = 14;
/// 1 if the last of them changed the scores by less than the tolerance.
pub const PURLIN_TOTAL_CONVERGED: purlin_total = 15;
/// The vertices of the graph that was written or measured.
pub const PURLIN_TOTAL_VERTICES: purlin_total = 16;
/// Its edges.
pub const PURLIN_TOTAL_EDGES: purlin_total = 17;
/// The edges between parts.
pub const PURLIN_TOTAL_CUT_EDGES: purlin_total = 18;
/// Real: the share by which the largest part exceeds the mean.
pub const PURLIN_TOTAL_IMBALANCE: purlin_total = 19;
/// Real: the share of all pairs of vertices that are edges.
pub const PURLIN_TOTAL_DENSITY: purlin_total = 20;
/// Real: twice the edges over the vertices.
pub const PURLIN_TOTAL_MEAN_DEGREE: purlin_total = 21;
/// Real: the mean local clustering coefficient.
pub const PURLIN_TOTAL_CLUSTERING: purlin_total = 22;
/// Real: the mean distance from 32 seeded vertices of the largest component to its others.
pub const PURLIN_TOTAL_MEAN_DISTANCE: purlin_total = 23;
/// Real: the forest fire's time in moving the graph to the workers.
pub const PURLIN_TOTAL_LOADING_SECONDS: purlin_total = 24;
/// Real: the slowest worker's time in spread steps.
pub const PURLIN_TOTAL_SPREADING_SECONDS: purlin_total = 25;
/// Real: likewise, in exchanging burn requests.
pub const PURLIN_TOTAL_BURN_REQUEST_SECONDS: purlin_total = 26;
/// Real: likewise, in sending heartbeats.
pub const PURLIN_TOTAL_HEARTBEAT_SECONDS: purlin_total = 27;
/// Real: likewise, in waiting for the head.
pub const PURLIN_TOTAL_WAITING_SECONDS: purlin_total = 28;
/// Real: the head's time in stitching.
pub const PURLIN_TOTAL_STITCHING_SECONDS: purlin_total = 29;
/// The largest core number.
pub const PURLIN_TOTAL_MAX_CORE: purlin_total = 30;
/// Real: the distance of the farthest vertex reached.
pub const PURLIN_TOTAL_MAX_DISTANCE: purlin_total = 31;
/// The distinct labels that propagation has left.
pub const PURLIN_TOTAL_COMMUNITIES: purlin_total = 32;
/// Real: the total weight of the edges between parts.
pub const PURLIN_TOTAL_CUT_WEIGHT: purlin_total = 33;
/// Real: the correlation between the degrees at the two ends of an edge.
pub const PURLIN_TOTAL_ASSORTATIVITY: purlin_total = 34;
/// Real: the Kolmogorov-Smirnov distance of a scaled graph's degrees from their goal.
pub const PURLIN_TOTAL_DEGREE_KS: purlin_total = 35;
/// Real: the share of its vertices that are in its largest component.
pub const PURLIN_TOTAL_LARGEST_SHARE: purlin_total = 36;
/// Real: the mean of its ten largest degrees.
pub const PURLIN_TOTAL_HUB_DEGREE: purlin_total = 37;
/// Real: what its mean degree should be.
pub const PURLIN_TOTAL_GOAL_MEAN_DEGREE: purlin_total = 38;
/// Real: likewise, its clustering.
pub const PURLIN_TOTAL_GOAL_CLUSTERING: purlin_total = 39;
/// Real: likewise, the share of its largest component.
pub const PURLIN_TOTAL_GOAL_LARGEST_SHARE: purlin_total = 40;
/// Real: likewise, the mean of its ten largest degrees.
pub const PURLIN_TOTAL_GOAL_HUB_DEGREE: purlin_total = 41;
/// Real: the power of the vertices that a network's edges grew as.
pub const PURLIN_TOTAL_DENSIFICATION: purlin_total = 42;
/// Real: the power of the edges that its ten largest degrees grew as.
pub const PURLIN_TOTAL_HUB_EXPONENT: purlin_total = 43;

/// Names a column of the rows: one of the PURLIN_COLUMN_ constants.
pub type purlin_column = u32;

pub(super) fn column_numbered(number: purlin_column) -> Result<Column> {
    choose(number, &Vec::from_iter((1..).zip(Column::ALL.iter().copied())), "column")
}

impl Handle for purlin_result {
    const NAME: &str = "result";

    fn context(&self) -> &Context {
        &self.context
    }
}

impl purlin_result {
    /// A result with only totals, which keeps what the kernel `found`.
    pub(super) fn new(context: &Context, totals: &[(purlin_total, u64)], found: impl Any) -> Self {
        let (context, totals, found) = (context.clone(), totals.to_vec(), Rc::new(found));
        Self { context, totals, reals: Vec::new(), found, make_table: None, table: OnceCell::new() }
    }

    /// A result whose rows `table` makes from what the kernel `found`.
    pub(super) fn with_rows<T: Any>(
        context: &Context,
        totals: &[(purlin_total, u64)],
        found: T,
        table: fn(&T) -> Result<Table>,
    ) -> Self {
        let (found, bare) = (Rc::new(found), Self::new(context, totals, ()));
        Self { found: found.clone(), make_table: Some(Box::new(move || table(&found))), ..bare }
    }

    pub(super) fn of_table(
        context: &Context,
        totals: &[(purlin_total, u64)],
        table: Table,
    ) -> Self {
        Self { table: table.into(), ..Self::new(context, totals, ()) }
    }

    pub(super) fn with_reals(self, reals: impl IntoIterator<Item = (purlin_total, f64)>) -> Self {
        Self { reals: reals.into_iter().collect(), ..self }
    }

    /// The kernel's own result, which must come from `maker`.
    pub(super) fn found<T: Any>(&self, maker: &str) -> Result<&T> {
        self.found.downcast_ref().ok_or_else(|| error!(Argument, "the result is not from {maker}"))
    }

    /// A result with the same totals, and other rows.
    pub(super) fn with_table(&self, table: Table) -> Self {
        Self::of_table(&self.context, &self.totals, table).with_reals(self.reals.clone())
    }

    /// Collective.
    pub(super) fn table(&self) -> Result<&Table> {
        if let Some(table) = self.table.get() {
            return Ok(table);
        }
        let missing = || error!(Argument, "the result has only totals");
        let table = self.make_table.as_ref().ok_or_else(missing)?()?;
        Ok(self.table.get_or_init(|| table))
    }
}

/// One of the totals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_total(
    result: *const purlin_result,
    total: purlin_total,
    value: *mut u64,
) -> purlin_status {
    guard(|| unsafe {
        let found = choose(total, &borrow(result, "result")?.totals, "total for this result")?;
        output(value, "value")?.set(found)
    })
}

/// One of the totals that are real numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_real_total(
    result: *const purlin_result,
    total: purlin_total,
    value: *mut f64,
) -> purlin_status {
    guard(|| unsafe {
        let found = choose(total, &borrow(result, "result")?.reals, "real total for this result")?;
        output(value, "value")?.set(found)
    })
}

/// Collective. The number of rows on this rank.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_rows(
    result: *const purlin_result,
    rows: *mut u64,
) -> purlin_status {
    let count = |result: &purlin_result| result.table().map(Table::local_rows);
    unsafe { pointers::deliver(result, rows, "rows", count, |count| count as u64) }
}

/// Collective. Copies what `read` makes of a column into `values`.
unsafe fn copy_column<T: Copy + Send + Zeroable>(
    result: *const purlin_result,
    column: purlin_column,
    values: *mut T,
    capacity: u64,
    read: impl FnOnce(&Table, Column) -> Result<Vec<T>>,
) -> purlin_status {
    unsafe {
        copy_out(result, [Room(values, capacity, "values")], |result| {
            Ok([read(result.table()?, column_numbered(column)?)?.into()])
        })
    }
}

/// Collective. Copies a column of this rank's rows into `values`, which has room for `capacity`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_column(
    result: *const purlin_result,
    column: purlin_column,
    values: *mut u64,
    capacity: u64,
) -> purlin_status {
    unsafe { copy_column(result, column, values, capacity, Table::column) }
}

/// Collective. Like purlin_result_column, for a column of real numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_real_column(
    result: *const purlin_result,
    column: purlin_column,
    values: *mut f64,
    capacity: u64,
) -> purlin_status {
    unsafe { copy_column(result, column, values, capacity, Table::real_column) }
}

/// Collective. Writes the rows as the `purlin` command does, each rank its own part. A failure
/// leaves an earlier file whole. May return _IO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_write(
    result: *const purlin_result,
    path: *const c_char,
) -> purlin_status {
    unsafe { collectively(result, |result| result.table()?.write(pointers::path(path, "path")?)) }
}

/// Releases the result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_free(result: *mut purlin_result) {
    unsafe { free(result) }
}
