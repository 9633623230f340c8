//! Scaling.

use std::ffi::c_char;

use super::graph::purlin_graph;
use super::pointers::{self, Handle, Options, borrow, choose, make, path};
use super::result::*;
use super::status::{PURLIN_OK, purlin_status};
use crate::error::Result;
use crate::scale::{
    Fidelity, Fire, ScaleMethod, ScaleOptions, Scaled, Stitch, dff_head, dff_worker, growth, scale,
};

/// Keep the degrees, the clustering and the components.
pub const PURLIN_SCALE_PRESERVE: u32 = 0;
/// The published distributed forest fire, with a head and workers.
pub const PURLIN_SCALE_DFF: u32 = 1;
/// Make the graph as it might be later: its hubs grow, and it densifies by the edge factor.
pub const PURLIN_SCALE_GROW: u32 = 2;

/// After each round, burn requests go to the workers that own the vertices.
pub const PURLIN_FIRE_WILD: u32 = 0;
/// The fire goes no further than a vertex across the border of its partition.
pub const PURLIN_FIRE_HALTED: u32 = 1;

/// Join each sample to the next.
pub const PURLIN_STITCH_RING: u32 = 0;
/// Join any two samples.
pub const PURLIN_STITCH_RANDOM: u32 = 1;
/// Add no edges.
pub const PURLIN_STITCH_NONE: u32 = 2;

/// The options of purlin_scale. Those from `fire` to `sample_size` are for PURLIN_SCALE_DFF alone.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct purlin_scale_options {
    pub size: u64,
    /// The same seed and rank count give the same file. The default is 1.
    pub seed: u64,
    /// The factor for the edges, except with PURLIN_SCALE_DFF. The default, 0, is that for vertices.
    pub edge_factor: f64,
    /// NULL, or a file to write as well, with each new id and its original on a line.
    pub map_path: *const c_char,
    /// PURLIN_SCALE_PRESERVE, which is the default, PURLIN_SCALE_GROW or PURLIN_SCALE_DFF.
    pub method: u32,
    /// PURLIN_FIRE_WILD, which is the default, or PURLIN_FIRE_HALTED.
    pub fire: u32,
    /// PURLIN_STITCH_RING, which is the default, PURLIN_STITCH_RANDOM or PURLIN_STITCH_NONE.
    pub stitch: u32,
    /// The spread steps between heartbeats. The default is 256.
    pub round_steps: u32,
    /// The edges that stitching adds for each vertex. The default is 0.1.
    pub connectivity: f64,
    /// The share of a vertex's unburned neighbours that catch fire. The default is 0.7.
    pub burn_rate: f64,
    /// NULL, or a METIS partition file: part i goes to worker i modulo the number of workers.
    pub partition_path: *const c_char,
    /// The most that a sample holds of the graph's vertices, as a share. With the default, 0, a factor
    /// up to 0.5 is one sample, and a larger one is samples of about 0.25.
    pub sample_size: f64,
    /// With PURLIN_SCALE_GROW, the mean of the ten largest degrees grows as this power of the edge
    /// factor. The default is 0.6, and purlin_growth fits it to a network.
    pub hub_exponent: f64,
    /// 1 to scale a directed graph as one. The default, 0, drops its directions.
    pub keep_directions: u64,
}

impl Options for purlin_scale_options {
    const DEFAULT: Self = Self {
        size: 0,
        seed: 1,
        edge_factor: 0.0,
        map_path: std::ptr::null(),
        method: PURLIN_SCALE_PRESERVE,
        fire: PURLIN_FIRE_WILD,
        stitch: PURLIN_STITCH_RING,
        round_steps: 256,
        connectivity: 0.1,
        burn_rate: 0.7,
        partition_path: std::ptr::null(),
        sample_size: 0.0,
        hub_exponent: 0.6,
        keep_directions: 0,
    };
}

/// Sets the defaults. `size` is `sizeof *options`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_scale_options_init(
    options: *mut purlin_scale_options,
    size: u64,
) -> purlin_status {
    unsafe { pointers::init_options(options, size) }
}

unsafe fn translate(options: *const purlin_scale_options) -> Result<ScaleOptions> {
    let methods = [
        (PURLIN_SCALE_PRESERVE, ScaleMethod::Preserve),
        (PURLIN_SCALE_DFF, ScaleMethod::Dff),
        (PURLIN_SCALE_GROW, ScaleMethod::Grow),
    ];
    let fires = [(PURLIN_FIRE_WILD, Fire::Wild), (PURLIN_FIRE_HALTED, Fire::Halted)];
    let stitches = [
        (PURLIN_STITCH_RING, Stitch::Ring),
        (PURLIN_STITCH_RANDOM, Stitch::Random),
        (PURLIN_STITCH_NONE, Stitch::None),
    ];
    let options = unsafe { pointers::read_options(options) }?;
    let optional = |text| unsafe { path(text, "") }.ok().map(Into::into);
    Ok(ScaleOptions {
        method: choose(options.method, &methods, "method")?,
        seed: options.seed,
        edge_factor: (options.edge_factor != 0.0).then_some(options.edge_factor),
        map: optional(options.map_path),
        fire: choose(options.fire, &fires, "fire")?,
        stitch: choose(options.stitch, &stitches, "stitch")?,
        connectivity: options.connectivity,
        burn_rate: options.burn_rate,
        round_steps: options.round_steps,
        partition: optional(options.partition_path),
        sample_size: (options.sample_size != 0.0).then_some(options.sample_size),
        hub_exponent: options.hub_exponent,
        keep_directions: options.keep_directions != 0,
    })
}

unsafe fn translate_for_dff(options: *const purlin_scale_options) -> Result<ScaleOptions> {
    let options = ScaleOptions { method: ScaleMethod::Dff, ..unsafe { translate(options) }? };
    options.check(1.0).map(|()| options)
}

fn result_of(graph: &purlin_graph, scaled: Scaled) -> purlin_result {
    let totals = [(PURLIN_TOTAL_VERTICES, scaled.vertices), (PURLIN_TOTAL_EDGES, scaled.edges)];
    let seconds = scaled.dff_seconds.map(|seconds| {
        [
            (PURLIN_TOTAL_LOADING_SECONDS, seconds.loading),
            (PURLIN_TOTAL_SPREADING_SECONDS, seconds.spreading),
            (PURLIN_TOTAL_BURN_REQUEST_SECONDS, seconds.burn_requests),
            (PURLIN_TOTAL_HEARTBEAT_SECONDS, seconds.heartbeats),
            (PURLIN_TOTAL_WAITING_SECONDS, seconds.waiting),
            (PURLIN_TOTAL_STITCHING_SECONDS, seconds.stitching),
        ]
    });
    let Fidelity { mean_degree, degree_ks, clustering, largest_component, hub_degree } =
        scaled.fidelity;
    let aims = [
        (PURLIN_TOTAL_MEAN_DEGREE, PURLIN_TOTAL_GOAL_MEAN_DEGREE, Some(mean_degree)),
        (PURLIN_TOTAL_CLUSTERING, PURLIN_TOTAL_GOAL_CLUSTERING, Some(clustering)),
        (PURLIN_TOTAL_LARGEST_SHARE, PURLIN_TOTAL_GOAL_LARGEST_SHARE, Some(largest_component)),
        (PURLIN_TOTAL_HUB_DEGREE, PURLIN_TOTAL_GOAL_HUB_DEGREE, hub_degree),
    ];
    let aims = aims
        .into_iter()
        .filter_map(|(result, goal, aim)| Some([(result, aim?.result), (goal, aim?.goal)]));
    let reals = aims.flatten().chain([(PURLIN_TOTAL_DEGREE_KS, degree_ks)]);
    purlin_result::new(graph.context(), &totals, ())
        .with_reals(reals.chain(seconds.into_iter().flatten()))
}

/// Collective. Writes a graph with `factor` times the vertices, in the format of the extension of
/// `output_path`. A vertex has the label and the weight of its original. An edge has the weight, the
/// labels and any direction of the edge between its ends' originals, or if there is none, of a seeded
/// random edge. Totals: VERTICES, EDGES, and the real DEGREE_KS; MEAN_DEGREE, CLUSTERING, LARGEST_SHARE
/// and with PURLIN_SCALE_GROW HUB_DEGREE, each with its GOAL_; for the forest fire, those that end in
/// _SECONDS. No rows. May return _IO, _INPUT or _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_scale(
    graph: *const purlin_graph,
    factor: f64,
    options: *const purlin_scale_options,
    output_path: *const c_char,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let (options, path) = (translate(options)?, path(output_path, "output_path")?);
            Ok(result_of(graph, scale(&graph.0, factor, &options, path)?))
        })
    }
}

/// Collective. The graph that purlin_scale would write, as a new handle. Ids and names stay if no
/// vertex is copied twice: up to a factor of 1, or in a single sample of the forest fire. Otherwise the
/// ids count from 0. `originals` may be NULL, and else gets a result with a row for each new vertex:
/// ORIGINAL. May return _IO, _INPUT or _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_graph_scaled(
    graph: *const purlin_graph,
    factor: f64,
    options: *const purlin_scale_options,
    scaled: *mut *mut purlin_graph,
    originals: *mut *mut purlin_result,
) -> purlin_status {
    let mut rows = None;
    unsafe {
        let status = make(graph, scaled, |graph| {
            let (scaled, table) = graph.0.scaled(factor, &translate(options)?)?;
            rows = Some(purlin_result::of_table(graph.context(), &[], table));
            Ok(purlin_graph(scaled))
        });
        if let (PURLIN_OK, Some(rows), Ok(wanted)) = (status, rows, pointers::output(originals, ""))
        {
            _ = wanted.set(pointers::into_handle(rows));
        }
        status
    }
}

/// Collective. Fits the growth from one snapshot of a network to a later one, ignoring directions. Real
/// totals: HUB_EXPONENT, and DENSIFICATION: to go on so by a factor F, the edge factor is F to that power.
/// No rows. Returns _ARGUMENT unless `earlier` has edges, and `later` more of them and more vertices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_growth(
    earlier: *const purlin_graph,
    later: *const purlin_graph,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(later, result, |later| {
            let found = growth(&borrow(earlier, "earlier")?.0, &later.0)?;
            let reals = [
                (PURLIN_TOTAL_DENSIFICATION, found.densification),
                (PURLIN_TOTAL_HUB_EXPONENT, found.hub_exponent),
            ];
            Ok(purlin_result::new(later.context(), &[], ()).with_reals(reals))
        })
    }
}

/// Collective. The forest fire's head loop, for rank 0, while every other rank calls purlin_dff_worker
/// with the same options. On a lone rank it runs the worker too. Otherwise as purlin_scale.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_dff_head(
    graph: *const purlin_graph,
    factor: f64,
    options: *const purlin_scale_options,
    output_path: *const c_char,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let (options, path) = (translate_for_dff(options)?, path(output_path, "output_path")?);
            Ok(result_of(graph, dff_head(&graph.0, factor, &options, path)?))
        })
    }
}

/// Collective. A worker's loop, for every rank but 0. It gives the same status and result as the head's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_dff_worker(
    graph: *const purlin_graph,
    options: *const purlin_scale_options,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            Ok(result_of(graph, dff_worker(&graph.0, &translate_for_dff(options)?)?))
        })
    }
}
