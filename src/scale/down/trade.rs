//! Trades vertices of a burned region for others, until the subgraph that it induces has the goal's degrees.
//!
//! A fire and thinning cannot do that in a sparse graph without communities, where a vertex keeps a high
//! degree only if many of its leaves are taken too. Each step up in degree has a *price*, which rises while
//! too few vertices have taken that step. A vertex is worth the prices of its own steps, and of the step that
//! it gives each neighbour. Only leaves of the fire's spanning forest go, so the region stays connected.

use super::burn::Burned;
use super::goal::Goal;
use super::smooth::{first_by_key, flip};
use crate::comm::Reduction;
use crate::error::Result;
use crate::exchange::router::flag_at_owners;
use crate::graph::Graph;
use crate::graph::vertex::{Local, Vertex};
use crate::util::random::Random;

const CYCLES: usize = 32;
/// The share of the region that the first cycle trades. Later ones trade less, and leave less to luck.
const FIRST_TRADE: f64 = 0.05;
/// The steps from this degree on have one price.
const STEPS: usize = 256;
/// The share of a price that lasts into the next turn.
const INERTIA: f64 = 0.9;
/// The region aims at this multiple of the edges, so that thinning can make their number exact.
const SURPLUS: f64 = 1.02;

/// Collective. Keeps the number of vertices, and leaves small components alone.
pub fn trade(graph: &Graph, burned: &mut Burned, goal: &Goal, seed: u64) -> Result<()> {
    let (context, rows, halo) = (graph.context(), graph.rows(), &*graph.halo()?);
    let (team, comm, first) = (context.team(), context.comm(), graph.ranges().own().start);
    let (mut pressures, mut count) = ([0.0; STEPS], 0);
    for turn in 0..2 * CYCLES {
        context.report("trading vertices", turn, 2 * CYCLES)?;
        let (leaving, left) = (turn % 2 == 0, 1.0 - turn as f64 / (2 * CYCLES) as f64);
        let size = press(graph, burned, goal, &mut pressures)?;
        let largest = pressures.iter().fold(f64::MIN_POSITIVE, |most, own| own.abs().max(most));
        let prices = pressures.map(|pressure| (pressure / largest) as f32);
        let mut worths = [0.0; STEPS];
        (1..STEPS).for_each(|degree| worths[degree] = worths[degree - 1] + prices[degree - 1]);

        let is_source = if leaving { sources_in(graph, burned)? } else { Vec::new() };
        let Burned { chosen, degrees, sources } = &*burned;
        let step = |degree: u32| (degree as usize).min(STEPS - 1);
        let gains = halo.spread(context, |local| match chosen[local] {
            true => prices[step(degrees[local].saturating_sub(leaving.into()))],
            false => 0.0,
        })?;
        let keys = team.filter_map(rows.count(), |local| {
            let is_free = match leaving {
                true => chosen[local] && sources[local] != Vertex::NONE && !is_source[local],
                false => !chosen[local] && degrees[local] > 0,
            };
            is_free.then(|| {
                let around: f32 = rows.row(local).iter().map(|&to| gains[halo.index(to)]).sum();
                let luck =
                    Random::new(seed.wrapping_add(turn as u64), (first + local) as u64).unit();
                let worth = worths[step(degrees[local])] + around + (left * luck) as f32;
                // Positive floats order as their bits do.
                let score = 1024.0 + if leaving { worth } else { -worth };
                Vertex::new(first + local).keyed(score.max(0.0).to_bits())
            })
        })?;
        if leaving {
            let wanted = (FIRST_TRADE * (0.1 + 0.9 * left) * size as f64).ceil() as usize;
            count = wanted.min(comm.sum(keys.len())?);
        }
        let traded = first_by_key(graph, &keys, count)?;
        if !leaving {
            adopt(graph, burned, &traded)?;
        }
        flip(graph, burned, &traded, !leaving)?;
    }
    Ok(())
}

/// Collective. Raises the pressure on each step by how far the region lags there, and in its edges. Gives
/// the region's size.
fn press(graph: &Graph, burned: &Burned, goal: &Goal, pressures: &mut [f64; STEPS]) -> Result<u64> {
    // The vertices of each degree, and then the arcs.
    let mut counts = [0; STEPS + 1];
    for degree in burned.inner_degrees() {
        counts[degree.min(STEPS - 1)] += 1;
        counts[STEPS] += degree as u64;
    }
    graph.context().comm().reduce(&mut counts, Reduction::Sum)?;
    let (size, mut at_most) = (counts[..STEPS].iter().sum::<u64>(), 0);
    let lacking = SURPLUS - counts[STEPS] as f64 / (2 * goal.edges).max(1) as f64;
    for (degree, pressure) in pressures.iter_mut().enumerate() {
        at_most += counts[degree];
        let lag = at_most as f64 / size.max(1) as f64 - goal.degrees.below(degree as u64 + 1);
        *pressure = INERTIA * *pressure + if degree + 1 < STEPS { lag } else { 0.0 } + lacking;
    }
    Ok(size)
}

/// Collective. Whether each own vertex is the source of a chosen one.
fn sources_in(graph: &Graph, burned: &Burned) -> Result<Vec<bool>> {
    let sources = burned.sources.iter().zip(&burned.chosen).filter(|entry| *entry.1);
    flag_at_owners(graph, sources.filter_map(|entry| entry.0.existing()))
}

/// Collective. Makes each newcomer's source its chosen neighbour of the highest degree, which is the least
/// likely to be traded.
fn adopt(graph: &Graph, burned: &mut Burned, newcomers: &[Local]) -> Result<()> {
    let (Burned { chosen, degrees, sources }, halo) = (burned, graph.halo()?);
    let standing =
        halo.spread(graph.context(), |local| u32::from(chosen[local]) * (1 + degrees[local]))?;
    for local in newcomers.iter().map(|local| local.index()) {
        let best = graph.rows().row(local).iter().max_by_key(|&&to| standing[halo.index(to)]);
        sources[local] = *best.expect("a newcomer has a chosen neighbour");
    }
    Ok(())
}
