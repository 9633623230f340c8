//! Pattern mining.

use std::ffi::{c_char, c_void};
use std::time::Duration;

use super::context::purlin_context;
use super::graph::purlin_graph;
use super::pattern::{pattern_at, purlin_pattern, purlin_pattern_list, purlin_uint128};
use super::pointers::{self, Options, array, borrow, choose, compute, make, output};
use super::status::{guard, purlin_status};
use crate::error::{Result, ensure, error};
use crate::layout::Placement;
use crate::mining::{self, FsmLabels, FsmLimit, MiningOptions};

/// Replicated if that fits the memory of every rank, and otherwise partitioned.
pub const PURLIN_PLACEMENT_AUTO: u32 = 0;
/// Every rank holds the whole graph.
pub const PURLIN_PLACEMENT_REPLICATED: u32 = 1;
/// A rank holds its own rows and a bounded cache, and fetches the others.
pub const PURLIN_PLACEMENT_PARTITIONED: u32 = 2;

const PLACEMENTS: [(u32, Placement); 3] = [
    (PURLIN_PLACEMENT_AUTO, Placement::Auto),
    (PURLIN_PLACEMENT_REPLICATED, Placement::Replicated),
    (PURLIN_PLACEMENT_PARTITIONED, Placement::Partitioned),
];

/// The options of the mining calls. Those return _MEMORY if the graph does not fit.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct purlin_mining_options {
    pub size: u64,
    /// A file in which rank 0 records progress, and from which the same call resumes. It is removed
    /// on success. With it, a call may return _IO or _INPUT.
    pub checkpoint_path: *const c_char,
    /// If not 0, the tasks of a rank that dies or stalls go to the others. Rank 0 must live.
    /// A partitioned graph must come from a .purlin file. See purlin_context_lost_ranks.
    pub fault_tolerant: u64,
    /// The seconds for which a rank may hold a task before another is given it too. 5 by default.
    pub worker_timeout: f64,
    /// The seconds after which the search ends with _CANCELLED. The default, 0, sets no limit.
    pub time_limit: f64,
    /// A PURLIN_PLACEMENT constant. The default is _AUTO.
    pub placement: u64,
    /// If not 0, the resident bytes that this rank's process may have in all.
    pub memory: u64,
    /// If not 0, the bytes of other ranks' rows that a rank keeps if the graph is partitioned.
    pub cache: u64,
}

impl Options for purlin_mining_options {
    const DEFAULT: Self = Self {
        size: 0,
        checkpoint_path: std::ptr::null(),
        fault_tolerant: 0,
        worker_timeout: 5.0,
        time_limit: 0.0,
        placement: PURLIN_PLACEMENT_AUTO as u64,
        memory: 0,
        cache: 0,
    };
}

/// Sets the defaults. `size` is `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_mining_options_init(
    options: *mut purlin_mining_options,
    size: u64,
) -> purlin_status {
    unsafe { pointers::init_options(options, size) }
}

pub(super) unsafe fn translate(options: *const purlin_mining_options) -> Result<MiningOptions> {
    let options = unsafe { pointers::read_options(options) }?;
    let timeout = Duration::try_from_secs_f64(options.worker_timeout);
    let limit = Duration::try_from_secs_f64(options.time_limit)
        .map_err(|_| error!(Argument, "the time limit must be a finite number from 0 up"))?;
    let [memory, cache] = [options.memory, options.cache].map(|bytes| (bytes > 0).then_some(bytes));
    let placement = options.placement.try_into().unwrap_or(u32::MAX);
    Ok(MiningOptions {
        placement: choose(placement, &PLACEMENTS, "placement")?,
        memory,
        cache,
        time_limit: Some(limit).filter(|limit| !limit.is_zero()),
        fault_tolerant: options.fault_tolerant != 0,
        worker_timeout: timeout
            .map_err(|_| error!(Argument, "the worker timeout must be above 0"))?,
        checkpoint: unsafe { pointers::path(options.checkpoint_path, "") }.ok().map(Into::into),
    })
}

/// How the last mining call placed the graph: PURLIN_PLACEMENT_REPLICATED or _PARTITIONED. Before the
/// first, it is _AUTO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_last_placement(
    context: *const purlin_context,
    placement: *mut u32,
) -> purlin_status {
    guard(|| unsafe {
        let last = borrow(context, "context")?.0.last_placement().unwrap_or_default();
        let known =
            PLACEMENTS.into_iter().find(|known| known.1 == last).expect("each has a constant");
        output(placement, "placement")?.set(known.0)
    })
}

/// Collective. The number of matches. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_count_matches(
    graph: *const purlin_graph,
    pattern: *const purlin_pattern,
    options: *const purlin_mining_options,
    count: *mut purlin_uint128,
) -> purlin_status {
    unsafe {
        compute(graph, count, |graph| {
            mining::count_matches(&graph.0, pattern_at(pattern)?, &translate(options)?)
                .map(Into::into)
        })
    }
}

/// Collective. Every connected shape of `size` vertices, from 2 to 7, with its number of matches,
/// which are vertex-induced if `induced` is not 0. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_count_motifs(
    graph: *const purlin_graph,
    size: u32,
    induced: u32,
    options: *const purlin_mining_options,
    motifs: *mut *mut purlin_pattern_list,
) -> purlin_status {
    unsafe {
        make(graph, motifs, |graph| {
            mining::count_motifs(&graph.0, size as usize, induced != 0, &translate(options)?)
                .map(purlin_pattern_list::new)
        })
    }
}

/// Collective. Likewise for the directed shapes of 3 or 4 vertices, in a directed graph.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_count_directed_motifs(
    graph: *const purlin_graph,
    size: u32,
    induced: u32,
    options: *const purlin_mining_options,
    motifs: *mut *mut purlin_pattern_list,
) -> purlin_status {
    unsafe {
        make(graph, motifs, |graph| {
            let options = translate(options)?;
            mining::count_directed_motifs(&graph.0, size as usize, induced != 0, &options)
                .map(purlin_pattern_list::new)
        })
    }
}

/// Collective. Writes a line for each match, up to `limit` (UINT64_MAX for all), and counts them.
/// A failure leaves an earlier file whole. May return _IO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_write_matches(
    graph: *const purlin_graph,
    pattern: *const purlin_pattern,
    path: *const c_char,
    limit: u64,
    options: *const purlin_mining_options,
    count: *mut u64,
) -> purlin_status {
    unsafe {
        compute(graph, count, |graph| {
            let (pattern, path) = (pattern_at(pattern)?, pointers::path(path, "path")?);
            mining::write_matches(&graph.0, pattern, path, Some(limit), &translate(options)?)
        })
    }
}

/// Takes `matches` matches, each `width` ids in the pattern's vertex order, end to end. The ids last
/// until it returns. Returning anything but 0 stops the search. It must not call into Purlin.
pub type purlin_match_callback = Option<
    unsafe extern "C" fn(user: *mut c_void, ids: *const u64, matches: u64, width: u64) -> i32,
>;

/// Collective. Hands every match to `callback`, on the calling thread of the rank that found it, and
/// counts those handed over on all ranks. After one rank's callback stops, the others stop soon.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_for_each_match(
    graph: *const purlin_graph,
    pattern: *const purlin_pattern,
    callback: purlin_match_callback,
    user: *mut c_void,
    count: *mut u64,
) -> purlin_status {
    unsafe {
        compute(graph, count, |graph| {
            let pattern = pattern_at(pattern)?;
            let callback = callback.ok_or_else(|| error!(Argument, "callback is NULL"))?;
            let width = pattern.width() as u64;
            mining::for_each_match(&graph.0, pattern, |ids| {
                callback(user, ids.as_ptr(), ids.len() as u64 / width, width) == 0
            })
        })
    }
}

/// Collective. Sets `exists` to 1 and copies a match's ids to `witness`, which has room for
/// `capacity` of them, or else sets it to 0. With a capacity of 0, no witness is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_find_match(
    graph: *const purlin_graph,
    pattern: *const purlin_pattern,
    options: *const purlin_mining_options,
    witness: *mut u64,
    capacity: u64,
    exists: *mut u32,
) -> purlin_status {
    let mut ids = Vec::new();
    unsafe {
        let status = compute(graph, exists, |graph| {
            let pattern = pattern_at(pattern)?;
            let (room, width) = (array(witness, capacity, "witness")?.len(), pattern.width());
            let fits = room == 0 || room >= width;
            ensure!(fits, Argument, "the capacity is {room}, but a match has {width} vertices");
            let found = mining::find_match(&graph.0, pattern, &translate(options)?)?;
            ids.extend(found.iter().flat_map(|found| &found.ids).take(room));
            Ok(found.is_some().into())
        });
        pointers::fill(witness, if status == super::status::PURLIN_OK { &ids } else { &[] });
        status
    }
}

/// Collective. The labelled patterns with a minimum image support of at least `support`. They have
/// at most `limit` edges; or, if `induced` is not 0, are vertex-induced with at most `limit`
/// vertices. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_frequent_patterns(
    graph: *const purlin_graph,
    support: u64,
    limit: u32,
    induced: u32,
    options: *const purlin_mining_options,
    patterns: *mut *mut purlin_pattern_list,
) -> purlin_status {
    let labels = PURLIN_LABELS_VERTICES;
    unsafe {
        purlin_frequent_patterns_by(graph, labels, support, limit, induced, options, patterns)
    }
}

/// Frequent patterns are bare shapes.
pub const PURLIN_LABELS_NONE: u32 = 0;
/// They have a label on each vertex.
pub const PURLIN_LABELS_VERTICES: u32 = 1;
/// They have one on each edge.
pub const PURLIN_LABELS_EDGES: u32 = 2;
/// They have both kinds.
pub const PURLIN_LABELS_BOTH: u32 = 3;

/// Collective. Like purlin_frequent_patterns, with the `labels` that a PURLIN_LABELS constant names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_frequent_patterns_by(
    graph: *const purlin_graph,
    labels: u32,
    support: u64,
    limit: u32,
    induced: u32,
    options: *const purlin_mining_options,
    patterns: *mut *mut purlin_pattern_list,
) -> purlin_status {
    const CHOICES: [(u32, FsmLabels); 4] = [
        (PURLIN_LABELS_NONE, FsmLabels::None),
        (PURLIN_LABELS_VERTICES, FsmLabels::Vertices),
        (PURLIN_LABELS_EDGES, FsmLabels::Edges),
        (PURLIN_LABELS_BOTH, FsmLabels::Both),
    ];
    let limit =
        if induced != 0 { FsmLimit::InducedVertices } else { FsmLimit::Edges }(limit as usize);
    unsafe {
        make(graph, patterns, |graph| {
            let labels = choose(labels, &CHOICES, "choice of labels")?;
            mining::frequent_patterns_by(&graph.0, labels, limit, support, &translate(options)?)
                .map(purlin_pattern_list::new)
        })
    }
}
