//! Influencers.

use super::graph::purlin_graph;
use super::pointers::{Handle, make};
use super::result::*;
use super::status::purlin_status;
use super::truss::{peeled, purlin_truss_options};
use crate::kernels::truss::Influencers;

/// Collective. The vertices with neighbours in at least `min_groups` groups of the `k`-truss,
/// ignoring directions. Totals: INFLUENCERS, GROUPS. A row for each of them: GROUPS_TOUCHED.
/// May return _LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_influencers(
    graph: *const purlin_graph,
    k: u64,
    min_groups: u64,
    options: *const purlin_truss_options,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(graph, result, |graph| {
            let groups = peeled(graph, k, options)?.groups()?;
            let found = groups.influencers(min_groups)?;
            let totals =
                [(PURLIN_TOTAL_INFLUENCERS, found.count()), (PURLIN_TOTAL_GROUPS, groups.count())];
            Ok(purlin_result::with_rows(graph.context(), &totals, found, crate::Influencers::table))
        })
    }
}

/// Collective. From a result of purlin_influencers, a new one with no totals, and a row for each
/// influencer and each group that it touches: GROUP.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_result_touched_groups(
    influencers: *const purlin_result,
    result: *mut *mut purlin_result,
) -> purlin_status {
    unsafe {
        make(influencers, result, |influencers| {
            let found: &Influencers = influencers.found("purlin_influencers")?;
            Ok(purlin_result::of_table(influencers.context(), &[], found.touched_groups()?))
        })
    }
}
