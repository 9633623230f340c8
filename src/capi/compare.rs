//! Comparing graphs.

use std::ffi::c_char;

use super::graph::purlin_graph;
use super::pointers::{Handle, borrow, make, output, path};
use super::result::*;
use super::status::{guard, purlin_status};
use crate::error::Result;
use crate::kernels::compare::{Properties, properties};

/// Collective. Measures a graph, ignoring directions. Totals: VERTICES, EDGES, COMPONENTS, LARGEST,
/// MAX_DEGREE, MAX_CORE, and the real DENSITY, MEAN_DEGREE, CLUSTERING, MEAN_DISTANCE, ASSORTATIVITY.
/// No rows. May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_properties(
    graph: *const purlin_graph,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let found = properties(&graph.0)?;
            let totals = [
                (PURLIN_TOTAL_VERTICES, found.vertices),
                (PURLIN_TOTAL_EDGES, found.edges),
                (PURLIN_TOTAL_COMPONENTS, found.components),
                (PURLIN_TOTAL_LARGEST, found.largest),
                (PURLIN_TOTAL_MAX_DEGREE, found.max_degree),
                (PURLIN_TOTAL_MAX_CORE, found.max_core),
            ];
            let reals = [
                (PURLIN_TOTAL_DENSITY, found.density),
                (PURLIN_TOTAL_MEAN_DEGREE, found.mean_degree),
                (PURLIN_TOTAL_CLUSTERING, found.clustering),
                (PURLIN_TOTAL_MEAN_DISTANCE, found.mean_distance),
                (PURLIN_TOTAL_ASSORTATIVITY, found.assortativity),
            ];
            Ok(purlin_result::new(graph.context(), &totals, found).with_reals(reals))
        })
    }
}

unsafe fn measured<'a>(result: *const purlin_result, name: &str) -> Result<&'a Properties> {
    unsafe { borrow(result, name) }?.found("purlin_properties")
}

/// The Kolmogorov-Smirnov distance between the degrees in two results of purlin_properties.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_degree_distance(
    a: *const purlin_result,
    b: *const purlin_result,
    distance: *mut f64,
) -> purlin_status {
    guard(|| unsafe {
        output(distance, "distance")?.set(measured(a, "a")?.degree_distance(measured(b, "b")?))
    })
}

/// Collective over the context of `a`. Draws the degree and clustering distributions in two results
/// of purlin_properties, with their names, as an SVG. May return _IO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_plot(
    a: *const purlin_result,
    a_name: *const c_char,
    b: *const purlin_result,
    b_name: *const c_char,
    svg_path: *const c_char,
) -> purlin_status {
    guard(|| unsafe {
        let context = borrow(a, "a")?.context();
        context.together(|| {
            let names = [path(a_name, "a_name")?, path(b_name, "b_name")?]
                .map(|name| name.to_string_lossy());
            let graphs = [(&*names[0], measured(a, "a")?), (&*names[1], measured(b, "b")?)];
            Properties::plot(context, graphs, path(svg_path, "svg_path")?)
        })
    })
}
