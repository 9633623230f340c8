//! Graphs.

use std::ffi::c_char;

use super::context::purlin_context;
use super::pointers::{self, Handle, Options, array, borrow, choose, free, make, output};
use super::result::*;
use super::status::{guard, purlin_status};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, Merge};
use crate::io::{Decimal, ReadOptions};
use crate::util::memory;

/// A simple graph, spread over the ranks of a context.
pub struct purlin_graph(pub(super) Graph);

impl Handle for purlin_graph {
    const NAME: &str = "graph";

    fn context(&self) -> &Context {
        self.0.context()
    }
}

/// Let the reader decide.
pub const PURLIN_DETECT: u32 = 0;
/// Override the reader: it is so.
pub const PURLIN_YES: u32 = 1;
/// Override the reader: it is not so.
pub const PURLIN_NO: u32 = 2;

/// The weights of a file are skipped.
pub const PURLIN_WEIGHTS_NONE: u32 = 0;
/// They are kept, and must be finite.
pub const PURLIN_WEIGHTS_ANY: u32 = 1;
/// A negative one is an error too. Unlike a kernel, the reader can name its line.
pub const PURLIN_WEIGHTS_NONNEGATIVE: u32 = 2;
/// They are lengths for purlin_sssp, which must not be negative. With PURLIN_MERGE_NONE a repeated edge takes
/// its least, and two opposite rows must agree unless the file or `directed` says whether they are one edge.
pub const PURLIN_WEIGHTS_LENGTHS: u32 = 3;

/// The decimal sign of a weight is a point, and commas may group its thousands.
pub const PURLIN_DECIMAL_POINT: u32 = 1;
/// It is a comma, and points may group the thousands.
pub const PURLIN_DECIMAL_COMMA: u32 = 2;

/// The repeats of an edge must have one weight.
pub const PURLIN_MERGE_NONE: u32 = 0;
/// The edge takes the least of their weights.
pub const PURLIN_MERGE_MIN: u32 = 1;
/// It takes the largest.
pub const PURLIN_MERGE_MAX: u32 = 2;
/// It takes the sum of all.
pub const PURLIN_MERGE_SUM: u32 = 3;

pub(super) fn merge(constant: u32) -> Result<Option<Merge>> {
    const MERGES: [(u32, Option<Merge>); 4] = [
        (PURLIN_MERGE_NONE, None),
        (PURLIN_MERGE_MIN, Some(Merge::Min)),
        (PURLIN_MERGE_MAX, Some(Merge::Max)),
        (PURLIN_MERGE_SUM, Some(Merge::Sum)),
    ];
    choose(constant, &MERGES, "way to merge weights")
}

/// The options of purlin_graph_read.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct purlin_read_options {
    pub size: u64,
    /// The format, as `purlin --format` spells it. NULL detects it.
    pub format: *const c_char,
    /// The `.dat` of a `.gra` file. NULL looks for X.dat beside X.gra.
    pub offsets_path: *const c_char,
    /// Whether edges have a direction: PURLIN_DETECT, PURLIN_YES or PURLIN_NO.
    pub directed: u32,
    /// Whether an edge list's first row names its columns, likewise.
    pub header: u32,
    /// Whether an edge list's ids are names, likewise.
    pub names: u64,
    /// A table's source, target and maybe weight columns, as in "user,friend" or "2,3". NULL detects them.
    pub columns: *const c_char,
    /// What divides a table's cells. NULL detects it.
    pub delimiter: *const c_char,
    /// A PURLIN_WEIGHTS constant. The default skips them.
    pub weights: u32,
    /// A PURLIN_MERGE constant. The default is PURLIN_MERGE_NONE.
    pub merge: u32,
    /// A table's column of edge labels, by name or by number from 1. NULL reads none.
    pub edge_labels: *const c_char,
    /// 1 if sources and targets are different things, even where their ids are equal. Each vertex is then
    /// named by its side and its own id, as in "movieId:1".
    pub bipartite: u32,
    /// 1 to take a table's cells for just what they say: NA is a name, and no later line is a comment.
    pub literal: u32,
    /// The decimal sign of the weights: PURLIN_DETECT or a PURLIN_DECIMAL constant.
    pub decimal: u64,
}

impl Options for purlin_read_options {
    const DEFAULT: Self = Self {
        size: 0,
        format: std::ptr::null(),
        offsets_path: std::ptr::null(),
        directed: PURLIN_DETECT,
        header: PURLIN_DETECT,
        names: PURLIN_DETECT as u64,
        columns: std::ptr::null(),
        delimiter: std::ptr::null(),
        weights: PURLIN_WEIGHTS_NONE,
        merge: PURLIN_MERGE_NONE,
        edge_labels: std::ptr::null(),
        bipartite: 0,
        literal: 0,
        decimal: PURLIN_DETECT as u64,
    };
}

/// Sets the defaults. `size` is `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_read_options_init(
    options: *mut purlin_read_options,
    size: u64,
) -> purlin_status {
    unsafe { pointers::init_options(options, size) }
}

unsafe fn translate(options: *const purlin_read_options) -> Result<ReadOptions> {
    const CHOICES: [(u32, Option<bool>); 3] =
        [(PURLIN_DETECT, None), (PURLIN_YES, Some(true)), (PURLIN_NO, Some(false))];
    let options = unsafe { pointers::read_options(options) }?;
    let optional = |text| unsafe { pointers::path(text, "") }.ok();
    let weights = [
        (PURLIN_WEIGHTS_NONE, [false; 3]),
        (PURLIN_WEIGHTS_ANY, [true, false, false]),
        (PURLIN_WEIGHTS_NONNEGATIVE, [true, true, false]),
        (PURLIN_WEIGHTS_LENGTHS, [true; 3]),
    ];
    let [weighted, refuse_negative, lengths] =
        choose(options.weights, &weights, "choice for weights")?;
    let signs = [
        (PURLIN_DETECT, None),
        (PURLIN_DECIMAL_POINT, Some(Decimal::Point)),
        (PURLIN_DECIMAL_COMMA, Some(Decimal::Comma)),
    ];
    Ok(ReadOptions {
        format: optional(options.format).map(|name| name.to_string_lossy().parse()).transpose()?,
        directed: choose(options.directed, &CHOICES, "choice for directed")?,
        header: choose(options.header, &CHOICES, "choice for header")?,
        names: choose(options.names.try_into().unwrap_or(u32::MAX), &CHOICES, "choice for names")?,
        offsets: optional(options.offsets_path).map(Into::into),
        columns: optional(options.columns).map(|text| text.to_string_lossy().into()),
        delimiter: optional(options.delimiter).map(|text| text.to_string_lossy().into()),
        weighted,
        merge: merge(options.merge)?,
        refuse_negative,
        lengths,
        drops_directions: false,
        bipartite: options.bipartite != 0,
        literal: options.literal != 0,
        decimal: choose(options.decimal.try_into().unwrap_or(u32::MAX), &signs, "decimal sign")?,
        edge_labels: optional(options.edge_labels).map(|text| text.to_string_lossy().into()),
    })
}

/// Collective. Reads a file or a folder of parts, each rank its own byte range. May return _IO, _INPUT or _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_read(
    context: *const purlin_context,
    path: *const c_char,
    options: *const purlin_read_options,
    graph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe {
        make(context, graph, |context| {
            Graph::read(&context.0, pointers::path(path, "path")?, &translate(options)?)
                .map(purlin_graph)
        })
    }
}

/// The numbers of vertices and of edges (arcs, if directed) on all ranks, and 1 if it is directed.
/// Any of the outputs may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_size(
    graph: *const purlin_graph,
    vertices: *mut u64,
    edges: *mut u64,
    directed: *mut u32,
) -> purlin_status {
    guard(|| unsafe {
        let graph = &borrow(graph, "graph")?.0;
        _ = output(vertices, "").and_then(|wanted| wanted.set(graph.vertex_count()));
        _ = output(edges, "").and_then(|wanted| wanted.set(graph.edge_count()));
        _ = output(directed, "").and_then(|wanted| wanted.set(graph.is_directed().into()));
        Ok(())
    })
}

/// Collective. Totals: MAX_DEGREE, ISOLATED, SELF_LOOPS_DROPPED, DUPLICATES_DROPPED. No rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_info(
    graph: *const purlin_graph,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let info = graph.0.info()?;
            let totals = [
                (PURLIN_TOTAL_MAX_DEGREE, info.max_degree),
                (PURLIN_TOTAL_ISOLATED, info.isolated),
                (PURLIN_TOTAL_SELF_LOOPS_DROPPED, info.self_loops_dropped),
                (PURLIN_TOTAL_DUPLICATES_DROPPED, info.duplicates_dropped),
            ];
            Ok(purlin_result::new(graph.context(), &totals, ()))
        })
    }
}

/// Collective. Writes the graph in the format of the extension: .el, .wel, .txt, .csv, .tsv, .parquet,
/// .e, .graph, .mtx, .gra, .sg, .wsg or .purlin; a text may add .gz or .zst. A failure leaves earlier
/// files whole, and the graph's own input is refused. May return _IO or _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_write(
    graph: *const purlin_graph,
    path: *const c_char,
) -> purlin_status {
    unsafe { pointers::collectively(graph, |graph| graph.0.write(pointers::path(path, "path")?)) }
}

/// Collective. Replaces the graph by what `make` makes of it, if that succeeds.
pub(super) unsafe fn replace(
    graph: *mut purlin_graph,
    make: impl FnOnce(&Graph) -> Result<Graph>,
) -> purlin_status {
    guard(|| {
        let graph = &mut unsafe { pointers::borrow_mut(graph, "graph") }?.0;
        *graph = graph.context().together(|| make(graph))?;
        Ok(())
    })
}

/// Collective. Labels the vertices from a file with `vertex label` on each line, or just a label,
/// in the order of the ids. A label is a number or some words. Every vertex needs one, and others are
/// skipped. May return _IO or _INPUT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_read_labels(
    graph: *mut purlin_graph,
    path: *const c_char,
) -> purlin_status {
    unsafe { replace(graph, |graph| graph.read_labels(pointers::path(path, "path")?)) }
}

/// Collective. Likewise from memory: `pairs` holds an id and a label for each of `count` vertices,
/// which may be any. May return _INPUT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_set_labels(
    graph: *mut purlin_graph,
    pairs: *const u64,
    count: u64,
) -> purlin_status {
    unsafe { replace(graph, |graph| graph.with_labels(array(pairs.cast(), count, "pairs")?)) }
}

/// Collective. Likewise with labels that may be words, in UTF-8: one of `labels` for each of `ids`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_set_text_labels(
    graph: *mut purlin_graph,
    ids: *const u64,
    labels: *const *const c_char,
    count: u64,
) -> purlin_status {
    unsafe {
        replace(graph, |graph| {
            let (ids, labels) =
                (array(ids, count, "ids")?, pointers::texts(labels, count, "labels")?);
            graph.with_text_labels(&memory::collect(ids.iter().copied().zip(labels))?)
        })
    }
}

/// Results of the graph stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_free(graph: *mut purlin_graph) {
    unsafe { free(graph) }
}
