//! What a kernel of the caller's own needs.

use std::ffi::c_void;

use super::graph::purlin_graph;
use super::numbers::{reduction, with_type};
use super::pointers::{Handle, Room, array_mut, collectively, copy_out, free, inspect, make};
use super::status::purlin_status;
use crate::context::Context;
use crate::error::{Result, ensure, error};
use crate::exchange::user_ghosts::Ghosts;

/// A rank's rows in local numbering, and a plan for exchanging values along them. A *ghost* is a
/// vertex of another rank that is in the row of an own vertex. The *local numbers* count the own
/// vertices from 0 and then the ghosts, each in ascending order of id.
pub struct purlin_ghosts(Ghosts);

impl Handle for purlin_ghosts {
    const NAME: &str = "ghosts";

    fn context(&self) -> &Context {
        self.0.graph().context()
    }
}

impl purlin_ghosts {
    /// The length of an array with `width` items for each of `count` local numbers.
    fn items(&self, count: u64, width: u64, name: &str) -> Result<u64> {
        ensure!(width > 0, Argument, "{name} is 0");
        self.0.check_count(count as usize)?;
        count.checked_mul(width).ok_or_else(|| error!(Argument, "{name} is too large"))
    }
}

/// Collective. The ghosts of the out-arcs. For the in-arcs, pass purlin_graph_transposed, and for
/// both purlin_graph_undirected: a rank owns the same vertices in all three.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_ghosts_create(
    graph: *const purlin_graph,
    ghosts: *mut *mut purlin_ghosts,
) -> purlin_status {
    unsafe { make(graph, ghosts, |graph| Ghosts::new(&graph.0).map(purlin_ghosts)) }
}

/// The number of ghosts on this rank.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_ghosts_count(
    ghosts: *const purlin_ghosts,
    count: *mut u64,
) -> purlin_status {
    unsafe { inspect(ghosts, count, "count", |ghosts| ghosts.0.count() as u64) }
}

/// Collective. Copies the id for each local number into `ids`, which has room for `capacity`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_ghosts_ids(
    ghosts: *const purlin_ghosts,
    ids: *mut u64,
    capacity: u64,
) -> purlin_status {
    unsafe { copy_out(ghosts, [Room(ids, capacity, "ids")], |ghosts| Ok([ghosts.0.ids()?.into()])) }
}

/// Collective. Copies the rows as local numbers, in the order of purlin_graph_local_neighbours. The
/// i-th own vertex has those from neighbours[offsets[i]] up to neighbours[offsets[i + 1]].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_ghosts_rows(
    ghosts: *const purlin_ghosts,
    offsets: *mut u64,
    offsets_capacity: u64,
    neighbours: *mut u64,
    neighbours_capacity: u64,
) -> purlin_status {
    let rooms = [
        Room(offsets, offsets_capacity, "offsets"),
        Room(neighbours, neighbours_capacity, "neighbours"),
    ];
    unsafe {
        copy_out(ghosts, rooms, |purlin_ghosts(ghosts)| {
            Ok([ghosts.graph().deferred_offsets(), ghosts.deferred_neighbours()])
        })
    }
}

/// Collective. Overwrites each ghost's value by its owner's. There are `count` values, one for each
/// local number, of `value_size` bytes each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_ghosts_exchange(
    ghosts: *const purlin_ghosts,
    values: *mut c_void,
    count: u64,
    value_size: u64,
) -> purlin_status {
    unsafe {
        collectively(ghosts, |ghosts| {
            let len = ghosts.items(count, value_size, "value_size")?;
            let bytes = array_mut(values.cast::<u8>(), len, "values")?;
            // With the usual sizes known, a value is one move.
            match value_size {
                4 => ghosts.0.exchange_runs(bytes.as_chunks_mut::<4>().0, 1),
                8 => ghosts.0.exchange_runs(bytes.as_chunks_mut::<8>().0, 1),
                _ => ghosts.0.exchange_runs(bytes, value_size as usize),
            }
        })
    }
}

/// Collective. Combines into each own vertex's value those of its ghosts on other ranks, in the order
/// of the ranks, with a PURLIN_REDUCE constant. There are `count` values, one for each local number,
/// of `width` numbers of a PURLIN_TYPE each. The ghosts' values stay as they are.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_ghosts_reduce(
    ghosts: *const purlin_ghosts,
    values: *mut c_void,
    count: u64,
    width: u64,
    value_type: u32,
    reduce: u32,
) -> purlin_status {
    unsafe {
        collectively(ghosts, |ghosts| {
            let (len, how) = (ghosts.items(count, width, "width")?, reduction(reduce)?);
            with_type!(value_type, "type", |T| {
                let values = array_mut(values.cast::<T>(), len, "values")?;
                ghosts.0.reduce_runs(values, width as usize, how)
            })
        })
    }
}

/// Releases the ghosts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_ghosts_free(ghosts: *mut purlin_ghosts) {
    unsafe { free(ghosts) }
}
