//! Mining jobs of the caller's own, and the counts at each vertex.

use std::ffi::{c_char, c_void};

use super::graph::purlin_graph;
use super::mining::{purlin_mining_options, translate};
use super::numbers::{reduction, with_type};
use super::pattern::{pattern_at, purlin_pattern};
use super::pointers::{self, array, array_mut, borrow, borrow_mut, free, make, output};
use super::status::{guard, purlin_status};
use crate::error::{Error, Result, ensure, error};
use crate::mining::{self, Aggregate};
use crate::util::memory::{self, TryGrow};
use crate::util::number::Number;

/// This rank's part of a job's result: keys of two numbers, each with a value. They ascend within and
/// across the ranks. After the loss of a rank, rank 0 has them all.
pub struct purlin_aggregate {
    matches: u64,
    keys: Vec<[u64; 2]>,
    /// The bits of each.
    values: Vec<u64>,
}

/// Where a callback puts its keys and values.
pub struct purlin_emitter {
    pairs: Vec<([u64; 2], u64)>,
    /// A callback may not look at the status that it gets.
    failure: Option<Error>,
}

impl purlin_aggregate {
    fn new<T: Number>(Aggregate { matches, keys, values }: Aggregate<T>) -> Result<Self> {
        let values = memory::convert(values, |value| Ok(bytemuck::cast(value)))?;
        Ok(Self { matches, keys, values })
    }
}

/// Takes `matches` matches, each `width` ids in the pattern's vertex order, end to end, and may pass
/// `emitter` to purlin_emit. Both last until it returns. It must make no other call into Purlin.
/// Returning anything but 0 ends the job with _CANCELLED.
pub type purlin_map_callback = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        ids: *const u64,
        matches: u64,
        width: u64,
        emitter: *mut purlin_emitter,
    ) -> i32,
>;

/// Adds `count` values of the job's type, and their `keys` of two numbers each, end to end. A failure
/// also ends the job.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_emit(
    emitter: *mut purlin_emitter,
    keys: *const u64,
    values: *const c_void,
    count: u64,
) -> purlin_status {
    guard(|| unsafe {
        let purlin_emitter { pairs, failure } = borrow_mut(emitter, "emitter")?;
        let mut add = || {
            let keys = array(keys.cast::<[u64; 2]>(), count, "keys")?.iter().copied();
            pairs
                .try_extend(keys.zip(array(values.cast::<u64>(), count, "values")?.iter().copied()))
        };
        add().inspect_err(|error| *failure = Some(error.clone()))
    })
}

/// Collective. Has `callback` turn the matches into keys and values, and combines the values of each key
/// with a PURLIN_REDUCE constant. They are of PURLIN_TYPE_INT64, _UINT64 or _DOUBLE.
///
/// The callback runs on the calling thread of the rank that found the matches. After a fault it may see
/// one again, but each counts once. A checkpoint knows the job by its `name`. May return _CANCELLED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_aggregate_matches(
    graph: *const purlin_graph,
    pattern: *const purlin_pattern,
    name: *const c_char,
    value_type: u32,
    reduce: u32,
    callback: purlin_map_callback,
    user: *mut c_void,
    options: *const purlin_mining_options,
    aggregate: *mut *mut purlin_aggregate,
) -> purlin_status {
    unsafe {
        make(graph, aggregate, |graph| {
            let (pattern, name) = (pattern_at(pattern)?, pointers::text(name, "name")?);
            let callback = callback.ok_or_else(|| error!(Argument, "callback is NULL"))?;
            let (how, options, width) =
                (reduction(reduce)?, translate(options)?, pattern.width() as u64);
            let mut emitter = purlin_emitter { pairs: Vec::new(), failure: None };
            with_type!(wide value_type, "type of a job's values", |T| {
                let map = |ids: &[u64], out: &mut Vec<([u64; 2], T)>| {
                    let status = callback(user, ids.as_ptr(), ids.len() as u64 / width, width, &raw mut emitter);
                    emitter.failure.take().map_or(Ok(()), Err)?;
                    ensure!(status == 0, Cancelled, "the job's callback has returned {status}");
                    out.try_extend(emitter.pairs.drain(..).map(|(key, bits)| (key, bytemuck::cast(bits))))
                };
                purlin_aggregate::new(mining::aggregate_matches(&graph.0, pattern, name, how, &options, map)?)
            })
        })
    }
}

/// Collective. For each vertex and each of the pattern's orbits, the number of matches that put the vertex
/// there, as a uint64_t. A key is the id and the orbit, and counts of 0 are left out. Unless `path` is
/// NULL or empty, that file gets a line for every vertex. May return _IO or _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_count_per_vertex(
    graph: *const purlin_graph,
    pattern: *const purlin_pattern,
    path: *const c_char,
    options: *const purlin_mining_options,
    aggregate: *mut *mut purlin_aggregate,
) -> purlin_status {
    unsafe {
        make(graph, aggregate, |graph| {
            let (pattern, path) = (pattern_at(pattern)?, pointers::path(path, "").ok());
            let path = path.filter(|path| !path.as_os_str().is_empty());
            let counts = mining::count_per_vertex(&graph.0, pattern, path, &translate(options)?)?;
            purlin_aggregate::new(counts)
        })
    }
}

/// The number of keys on this rank, and that of the matches on all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_aggregate_size(
    aggregate: *const purlin_aggregate,
    count: *mut u64,
    matches: *mut u64,
) -> purlin_status {
    guard(|| unsafe {
        let (found, count) = (borrow(aggregate, "aggregate")?, output(count, "count")?);
        output(matches, "matches")?.set(found.matches).and(count.set(found.keys.len() as u64))
    })
}

/// Copies this rank's keys and values. There is room for `capacity` values, and twice as many numbers in `keys`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_aggregate_copy(
    aggregate: *const purlin_aggregate,
    keys: *mut u64,
    values: *mut c_void,
    capacity: u64,
) -> purlin_status {
    guard(|| unsafe {
        let found = borrow(aggregate, "aggregate")?;
        let count = found.keys.len() as u64;
        let fits = capacity >= count;
        ensure!(fits, Argument, "the capacity is {capacity}, but there are {count} keys");
        let keys = array_mut(keys.cast::<[u64; 2]>(), count, "keys")?;
        array_mut(values.cast::<u64>(), count, "values")?.copy_from_slice(&found.values);
        keys.copy_from_slice(&found.keys);
        Ok(())
    })
}

/// Releases the aggregate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_aggregate_free(aggregate: *mut purlin_aggregate) {
    unsafe { free(aggregate) }
}
