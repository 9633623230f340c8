//! Finds how many edges a lift should rewire, by measuring its distances.
//!
//! No lift has shorter distances than its base, and more rewiring brings them closer. But it also
//! undoes short cycles, so the least that does nearly as well as all is chosen.

use super::search::{MOST_COPIES, Unwired, search};
use super::wiring::{Arcs, Wiring};
use crate::compare::mean_distance;
use crate::components::components;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::scale::down::Sample;

/// Distances up to this many times the base's are close enough to try rewiring less.
const CLOSE: f64 = 1.1;
/// Beyond this, edges in triangles are rewired too, at a small cost in clustering.
const TOO_FAR: f64 = 1.25;

/// Collective.
pub fn choose_wiring(
    base: &Graph,
    arcs: Arcs,
    whole: usize,
    sample: Option<&Sample>,
    seed: u64,
) -> Result<Wiring> {
    let (found, whole) = (components(base)?, whole.min(MOST_COPIES));
    // The ratio from one source is steady in a large graph.
    let sources = found.sample_largest(if base.arc_count() < 1 << 22 { 3 } else { 1 }, seed)?;
    let original = mean_distance(base, &sources)?.max(1.0);
    let (giant, label) = (found.largest() as usize, found.largest_label()?);
    let labels = base.ranges().own_vertices().zip(found.into_labels());
    let is_sampled = |vertex| sample.is_some_and(|sample| sample.renumbering()(vertex).is_some());
    let sampled = labels.filter(|&(vertex, other)| other == label && is_sampled(vertex));
    let reachable = whole * giant + base.context().comm().sum(sampled.count())?;
    let lift = Unwired { base, arcs, whole, has_sample: sample.is_some(), reachable };

    let measure = |wiring: Wiring| {
        let add = |sum: [usize; 2], &source: &Vertex| {
            search(&lift, wiring, source).map(|[reached, total]| [sum[0] + reached, sum[1] + total])
        };
        sources
            .iter()
            .try_fold([0; 2], add)
            .map(|[reached, total]| (reached / sources.len(), total as f64 / reached as f64))
    };
    let stretch = |wiring| {
        base.context().report("measuring distances", 0, 0)?;
        let (reached, mean) = measure(wiring)?;
        Ok::<_, crate::Error>(if 100 * reached < 99 * reachable {
            f64::INFINITY
        } else {
            mean / original
        })
    };

    let mut wiring = Wiring::ALL_LOOSE;
    let mut best = stretch(wiring)?;
    if best > TOO_FAR {
        for tight in [12, 9, 7] {
            let tried = stretch(Wiring { tight, ..wiring })?;
            if tried < 0.95 * best {
                (wiring.tight, best) = (tight, tried);
            }
            if best <= TOO_FAR {
                break;
            }
        }
        return Ok(wiring);
    }
    // Each step rewires a quarter as much, down to one edge. A search costs a pass, so bisect.
    let (mut close, mut far) = (0, base.edge_count().next_power_of_two().ilog2().div_ceil(2) + 1);
    while far - close > 1 {
        let steps = close.midpoint(far);
        let less = Wiring { loose: 2 * steps as u8, ..wiring };
        if stretch(less)? > CLOSE.max(1.02 * best) {
            far = steps;
        } else {
            (close, wiring) = (steps, less);
        }
    }
    Ok(wiring)
}
