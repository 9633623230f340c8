//! Finds how many edges a lift should rewire, by measuring its distances.
//!
//! No lift has shorter distances than its base, and more rewiring brings them closer. But it also
//! undoes short cycles, so the least that does nearly as well as all is chosen. The lift is searched
//! without being built: a vertex has a word with a bit for each of its copies.

use std::sync::atomic::Ordering::Relaxed;

use super::lift::{Arcs, Wiring};
use crate::compare::mean_distance;
use crate::components::components;
use crate::error::Result;
use crate::graph::Graph;
use crate::util::bits::RankedSet;
use crate::util::memory::{self, TryGrow};

/// Distances up to this many times the base's are close enough to try rewiring less.
const CLOSE: f64 = 1.1;
/// Beyond this, edges in triangles are rewired too, at a small cost in clustering.
const TOO_FAR: f64 = 1.25;
/// One bit is left for the sample. A lift with more copies is measured on this many.
const MOST_COPIES: usize = 63;
/// A level goes out in batches of this many arcs, which bounds the messages in memory.
const BATCH_ARCS: usize = 1 << 18;

/// Collective.
pub fn choose_wiring(
    base: &Graph,
    arcs: Arcs,
    whole: usize,
    sample: Option<&RankedSet>,
    seed: u64,
) -> Result<Wiring> {
    let (found, whole) = (components(base)?, whole.min(MOST_COPIES));
    // The ratio from one source is steady in a large graph.
    let sources = found.sample_largest(if base.arc_count() < 1 << 22 { 3 } else { 1 }, seed)?;
    let original = mean_distance(base, &sources)?.max(1.0);
    let (giant, label) = (found.largest() as usize, found.largest_label()?);
    let labels = base.layout().own().zip(found.into_labels());
    let sampled = labels
        .filter(|&(vertex, other)| other == label && sample.is_some_and(|s| s.contains(vertex)));
    let connected = whole * giant + base.context().comm().sum(sampled.count())?;

    let measure = |wiring: Wiring| {
        let add = |sum: [usize; 2], &source: &u32| {
            search(base, arcs, whole, wiring, source)
                .map(|[reached, total]| [sum[0] + reached, sum[1] + total])
        };
        sources
            .iter()
            .try_fold([0; 2], add)
            .map(|[reached, total]| (reached / sources.len(), total as f64 / reached as f64))
    };
    let stretch = |wiring| {
        base.context().report("measuring distances", 0, 0)?;
        let (reached, mean) = measure(wiring)?;
        Ok::<_, crate::Error>(if 100 * reached < 99 * connected {
            f64::INFINITY
        } else {
            mean / original
        })
    };

    let mut wiring = Wiring { loose: 1.0, tight: 0.0 };
    let mut best = stretch(wiring)?;
    if best > TOO_FAR {
        for tight in [1.0 / 4096.0, 1.0 / 512.0, 1.0 / 128.0] {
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
        let less = Wiring { loose: 0.25f64.powi(steps as i32), ..wiring };
        if stretch(less)? > CLOSE.max(1.02 * best) {
            far = steps;
        } else {
            (close, wiring) = (steps, less);
        }
    }
    Ok(wiring)
}

/// Collective. How many vertices of the lift a search from the first copy of `source` reaches, and
/// the sum of their depths.
fn search(
    base: &Graph,
    arcs: Arcs,
    whole: usize,
    wiring: Wiring,
    source: u32,
) -> Result<[usize; 2]> {
    let (context, layout, own) = (base.context(), base.layout(), base.layout().own());
    let (comm, team) = (context.comm(), context.team());
    let (mut visited, mut arriving) =
        (memory::zeroed::<u64>(own.len())?, memory::zeroed(own.len())?);
    let mut frontier = Vec::new();
    if let Some(visited) = visited.get_mut((source as usize).wrapping_sub(own.start)) {
        frontier.push((source as usize - own.start, 1u64));
        *visited = 1;
    }
    let mut states = team.per_thread(|| Ok((Vec::new(), comm.outboxes::<[u64; 2]>())))?;
    let mut totals = [0; 2];
    for depth in 0.. {
        let size = comm.sum(frontier.iter().map(|entry| entry.1.count_ones() as usize).sum())?;
        if size == 0 {
            break;
        }
        totals = [totals[0] + size, totals[1] + size * depth];
        let shared = memory::atomic_u64(&mut arriving);
        let reach = |local: usize, copies: u64, touched: &mut Vec<usize>| {
            let fresh = copies & !visited[local] & !shared[local].load(Relaxed);
            if fresh != 0 && shared[local].fetch_or(fresh, Relaxed) == 0 {
                touched.try_push(local)
            } else {
                Ok(())
            }
        };
        let mut waiting = &frontier[..];
        while comm.any(!waiting.is_empty())? {
            let mut batch_arcs = 0;
            let fits = |entry: &&(usize, u64)| {
                batch_arcs += arcs.rows.degree(entry.0);
                batch_arcs <= BATCH_ARCS
            };
            let batch;
            (batch, waiting) =
                waiting.split_at(waiting.len().min(waiting.iter().take_while(fits).count() + 1));
            team.try_for_each_with(&mut states, batch.chunks(256), |state, run| {
                let (touched, outboxes) = &mut **state;
                for &(local, copies) in run {
                    for arc in arcs.rows.span(local) {
                        let (to, moved) = (
                            arcs.rows.items[arc],
                            rotate(copies, arcs.shift(local, arc, whole, wiring)),
                        );
                        match (to as usize).wrapping_sub(own.start) {
                            local if local < own.len() => reach(local, moved, touched)?,
                            _ => outboxes[layout.owner(to)].try_push([to.into(), moved])?,
                        }
                    }
                }
                Ok(())
            })?;
            let mut arrived: Vec<[u64; 2]> = Vec::new();
            comm.exchange_parts(states.iter().map(|state| &state.1), &mut arrived)?;
            arrived.iter().try_for_each(|&[to, copies]| {
                reach(to as usize - own.start, copies, &mut states[0].0)
            })?;
            states.iter_mut().flat_map(|state| &mut state.1).for_each(Vec::clear);
        }
        frontier.clear();
        for (touched, _) in states.iter_mut().map(|state| &mut **state) {
            frontier.try_extend(
                touched.drain(..).map(|local| (local, std::mem::take(&mut arriving[local]))),
            )?;
        }
        frontier.iter().for_each(|&(local, copies)| visited[local] |= copies);
    }
    Ok(totals)
}

/// Rotates the low `width` bits of `copies` left by `shift`, and drops the others.
#[inline]
fn rotate(copies: u64, (width, shift): (usize, usize)) -> u64 {
    let mask = u64::MAX >> (64 - width);
    if shift == 0 {
        copies & mask
    } else {
        (copies << shift | (copies & mask) >> (width - shift)) & mask
    }
}
