//! Graphs from the caller's arrays.

use std::borrow::Cow;
use std::ffi::{c_char, c_void};
use std::fmt::Display;

use super::context::purlin_context;
use super::graph::{self, PURLIN_MERGE_NONE, purlin_graph};
use super::numbers::{PURLIN_TYPE_DOUBLE, PURLIN_TYPE_NONE, PURLIN_TYPE_UINT64, with_type};
use super::pointers::{self, Options, array, make, texts};
use super::status::purlin_status;
use crate::context::Context;
use crate::error::{Result, ensure, error};
use crate::graph::from_memory::ArrayOptions;
use crate::graph::{Graph, MAX_VERTICES};
use crate::util::memory;

/// How to take the caller's arrays.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct purlin_array_options {
    pub size: u64,
    /// The PURLIN_TYPE of offsets, positions and CSR neighbours: an integer. The default is UINT64.
    pub index_type: u32,
    /// The PURLIN_TYPE of the weights. With the default, NONE, the graph has none.
    pub weight_type: u32,
    /// Anything but 0 counts offsets, positions and the vertices of CSR arrays from 1.
    pub one_based: u32,
    /// Anything but 0 takes each pair as an arc.
    pub directed: u32,
    /// A PURLIN_MERGE constant. The default is PURLIN_MERGE_NONE.
    pub merge: u32,
    /// Leave at 0.
    pub reserved: u32,
}

impl Options for purlin_array_options {
    const DEFAULT: Self = Self {
        size: 0,
        index_type: PURLIN_TYPE_UINT64,
        weight_type: PURLIN_TYPE_NONE,
        one_based: 0,
        directed: 0,
        merge: PURLIN_MERGE_NONE,
        reserved: 0,
    };
}

/// Sets the defaults. `size` is `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_array_options_init(
    options: *mut purlin_array_options,
    size: u64,
) -> purlin_status {
    unsafe { pointers::init_options(options, size) }
}

impl purlin_array_options {
    fn translate(&self) -> Result<ArrayOptions> {
        let (directed, one_based) = (self.directed != 0, self.one_based != 0);
        Ok(ArrayOptions { directed, one_based, merge: graph::merge(self.merge)? })
    }

    unsafe fn weights<'a>(
        &self,
        given: *const c_void,
        count: u64,
    ) -> Result<Option<Cow<'a, [f64]>>> {
        ensure!(
            given.is_null() || self.weight_type != PURLIN_TYPE_NONE,
            Argument,
            "there are weights, but the options' weight_type is PURLIN_TYPE_NONE"
        );
        Ok(match self.weight_type {
            PURLIN_TYPE_NONE => None,
            PURLIN_TYPE_DOUBLE => Some(unsafe { array(given.cast(), count, "weights") }?.into()),
            other => Some(Cow::Owned(with_type!(other, "type of weight", |T| {
                let given = unsafe { array(given.cast::<T>(), count, "weights") }?;
                #[allow(
                    clippy::unnecessary_cast,
                    clippy::cast_lossless,
                    reason = "it is any of the types"
                )]
                memory::collect(given.iter().map(|&weight| weight as f64))
            })?)),
        })
    }
}

/// Collective. The graph of all ranks' edges. `ends` holds two ids, which may be any, for each of
/// this rank's `edges`. Loops and repeats are dropped. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_from_edges(
    context: *const purlin_context,
    ends: *const u64,
    edges: u64,
    directed: u32,
    graph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe {
        make(context, graph, |context| {
            let edges = array(ends.cast::<[u64; 2]>(), edges, "ends")?;
            Graph::from_edges(&context.0, edges, directed != 0).map(purlin_graph)
        })
    }
}

/// Collective. A graph in the form that ParMETIS takes, with ids from 0. Rank r passes the vertices
/// from vtxdist[r] up to vtxdist[r + 1], and its i-th has the neighbours from adjncy[xadj[i]] up to
/// adjncy[xadj[i + 1]]. An undirected edge may be listed at one end or both. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_from_csr(
    context: *const purlin_context,
    vtxdist: *const u64,
    xadj: *const u64,
    adjncy: *const u64,
    directed: u32,
    graph: *mut *mut purlin_graph,
) -> purlin_status {
    let given = purlin_array_options { directed, ..Options::DEFAULT };
    let arrays = [vtxdist, xadj, adjncy].map(<*const u64>::cast);
    unsafe {
        make(context, graph, |context| {
            from_csr::<u64>(&context.0, arrays, std::ptr::null(), &given)
        })
    }
}

/// Collective. Like purlin_graph_from_csr or purlin_graph_from_weighted_csr, for the types that
/// the options name. If the arrays count from 1, so do the ids. May return _INPUT or _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_from_csr_arrays(
    context: *const purlin_context,
    vtxdist: *const c_void,
    xadj: *const c_void,
    adjncy: *const c_void,
    adjwgt: *const c_void,
    options: *const purlin_array_options,
    graph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe {
        make(context, graph, |purlin_context(context)| {
            let given = pointers::read_options(options)?;
            with_type!(integer given.index_type, "type of index", |I| {
                from_csr::<I>(context, [vtxdist, xadj, adjncy], adjwgt, &given)
            })
        })
    }
}

pub(super) unsafe fn from_csr<I: Copy + TryInto<u64> + Display + Sync + From<bool>>(
    context: &Context,
    [vtxdist, xadj, adjncy]: [*const c_void; 3],
    adjwgt: *const c_void,
    given: &purlin_array_options,
) -> Result<purlin_graph> {
    let (options, rank) = (given.translate()?, context.rank());
    unsafe {
        let vtxdist = array(vtxdist.cast::<I>(), context.ranks() as u64 + 1, "vtxdist")?;
        let [start, end] = [rank, rank + 1].map(|at| options.offset(vtxdist[at]));
        let own = start.zip(end).and_then(|(start, end)| end.checked_sub(start));
        let first = u8::from(options.one_based);
        let disorder =
            || error!(Argument, "vtxdist must ascend from {first}, to at most {MAX_VERTICES}");
        let own = own.filter(|&own| own <= MAX_VERTICES).ok_or_else(disorder)?;
        let empty = [I::from(options.one_based)];
        let xadj = if own == 0 { &empty } else { array(xadj.cast(), own + 1, "xadj")? };
        // An offset that makes no sense is refused later, and must not be used here.
        let arcs = options.offset(xadj[own as usize]).unwrap_or(0);
        let (adjncy, weights) =
            (array(adjncy.cast(), arcs, "adjncy")?, given.weights(adjwgt, arcs)?);
        Graph::from_csr_arrays(context, vtxdist, xadj, adjncy, weights.as_deref(), &options)
            .map(purlin_graph)
    }
}

/// Collective. The graph of the `vertices` that have these `ids`, with edges or without. `ends` holds
/// two positions in this rank's list for each of its `edges`, and `weights` is NULL or one for each. A
/// vertex may be in the lists of several ranks. May return _INPUT or _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_from_id_list(
    context: *const purlin_context,
    ids: *const u64,
    vertices: u64,
    ends: *const c_void,
    weights: *const c_void,
    edges: u64,
    options: *const purlin_array_options,
    graph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe {
        make(context, graph, |purlin_context(context)| {
            let (ids, given) = (array(ids, vertices, "ids")?, pointers::read_options(options)?);
            let (weights, options) = (given.weights(weights, edges)?, given.translate()?);
            with_type!(integer given.index_type, "type of index", |I| {
                let ends = array(ends.cast::<[I; 2]>(), edges, "ends")?;
                Graph::from_id_list(context, ids, ends, weights.as_deref(), &options).map(purlin_graph)
            })
        })
    }
}

/// Collective. Likewise for a graph of names, which are in UTF-8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_from_name_list(
    context: *const purlin_context,
    names: *const *const c_char,
    vertices: u64,
    ends: *const c_void,
    weights: *const c_void,
    edges: u64,
    options: *const purlin_array_options,
    graph: *mut *mut purlin_graph,
) -> purlin_status {
    unsafe {
        make(context, graph, |purlin_context(context)| {
            let (names, given) =
                (texts(names, vertices, "names")?, pointers::read_options(options)?);
            let (weights, options) = (given.weights(weights, edges)?, given.translate()?);
            with_type!(integer given.index_type, "type of index", |I| {
                let ends = array(ends.cast::<[I; 2]>(), edges, "ends")?;
                Graph::from_name_list(context, &names, ends, weights.as_deref(), &options).map(purlin_graph)
            })
        })
    }
}
