//! Thins a sample toward the original's degree quantiles and clustering.
//!
//! Each vertex gets the degree that its rank in the sample has in the original. Each edge has a
//! *worth*, and stays if that exceeds the *prices* of its two ends. Every vertex moves its price
//! until it keeps the edges it should, as in an auction. Worth is random, plus a *bias* for or
//! against edges in triangles, which is set by measuring the clustering.

use std::ops::RangeInclusive;

use super::shrink::Goal;
use super::wedges;
use crate::compare::histogram::Histogram;
use crate::error::Result;
use crate::graph::{Graph, NONE};
use crate::triangles::by_arc;
use crate::util::memory;
use crate::util::random::{Random, mix};

/// The worth of an edge that holds a component together: more than any two prices.
const BINDING: f32 = 16.0;
/// A vertex that must shed edges outbids a neighbour that would keep them.
const PRICES: RangeInclusive<f32> = -1.0..=3.0;
const BIDDING_ROUNDS: usize = 6;
const BIAS_TRIALS: usize = 6;

/// How often half of the surplus may be taken off, to count the triangles afresh.
const STAGES: usize = 4;

pub struct Thinned {
    pub graph: Graph,
    /// As [`Goal::error`] gives it.
    pub error: f64,
}

/// Collective. The sample with at most the goal's edges. `sources` are those of the fire, whose
/// spanning forest is kept.
pub fn thin(sample: &Graph, sources: &[u32], goal: &Goal, seed: u64) -> Result<Thinned> {
    let mut best = None::<Thinned>;
    let mut judge = |graph: Graph| {
        let clustering = wedges::clustering(&graph, 1, seed)?.1;
        goal.spend(sample.arc_count());
        let error = goal.error(&graph, clustering)?;
        best = best.take().filter(|best| best.error <= error).or(Some(Thinned { graph, error }));
        Ok(if goal.accepts(error) { 0.0 } else { goal.clustering_error(clustering) })
    };
    let mut left = sample.clone();
    let mut missed = f64::INFINITY;
    for _ in 0..=STAGES {
        if left.edge_count() as usize <= goal.edges {
            judge(left)?;
            break;
        }
        let mut auction = Auction::new(&left, sources, goal, seed)?;
        let Some((bias, error)) = find_bias(|bias| judge(auction.run(bias as f32, goal.edges)?))?
        else {
            break;
        };
        // Even the strongest bias falls short, since it goes by triangles that thinning destroys.
        if error > 0.9 * std::mem::replace(&mut missed, error) {
            break;
        }
        left = auction.run_halfway(bias as f32, goal.edges)?;
    }
    Ok(best.expect("a result was judged"))
}

/// Searches for a bias whose `error` is small. If there is none, returns the closest and its miss.
fn find_bias(mut error_of: impl FnMut(f64) -> Result<f64>) -> Result<Option<(f64, f64)>> {
    // The nearest biases known to give too little clustering and too much, with their errors.
    let (mut bias, mut bracket) = (0.0, [None::<(f64, f64)>; 2]);
    for trial in 0..BIAS_TRIALS {
        let error = error_of(bias)?;
        bracket[usize::from(error > 0.0)] = Some((bias, error));
        bias = match bracket {
            _ if error.abs() < 0.9 => break,
            [Some((low, under)), Some((high, over))] => {
                low + (high - low) * (under / (under - over)).clamp(0.15, 0.85)
            }
            _ if trial == 0 => -error.signum(),
            _ => return Ok(Some((bias, error.abs()))),
        };
    }
    Ok(None)
}

/// An edge as one of its ends sees it.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Lot {
    /// The other end, among the known vertices.
    other: u32,
    /// From 0 to 1; or [`BINDING`] and more.
    luck: f32,
    /// How much clustering it makes, at its ends and at their common neighbours: from 0 to 1.5.
    closure: f32,
}

impl Lot {
    #[inline]
    fn worth(&self, bias: f32) -> f32 {
        (1.0 - 0.9 * bias.abs()) * self.luck.min(1.0)
            + (self.luck - 1.0).max(0.0)
            + bias * (self.closure - 0.5)
    }
}

struct Auction<'a> {
    sample: &'a Graph,
    /// Alongside the sample's arcs.
    lots: Vec<Lot>,
    has_closure: bool,
    /// The degree that each own vertex should keep.
    targets: Vec<u32>,
    /// For each known vertex.
    prices: Vec<f32>,
    seed: u64,
}

/// The same random word at both ends of an edge.
#[inline]
pub fn edge_word(seed: u64, a: u32, b: u32) -> u64 {
    mix(mix(seed) ^ (u64::from(a.min(b)) << 32 | u64::from(a.max(b))))
}

impl<'a> Auction<'a> {
    fn new(sample: &'a Graph, sources: &[u32], goal: &Goal, seed: u64) -> Result<Self> {
        let (context, rows, first) = (sample.context(), sample.rows(), sample.layout().own().start);
        let halo = &*sample.halo()?;
        let sources_of = halo.spread(context, |local| sources[local])?;
        let mut lots = memory::zeroed::<Lot>(rows.items.len())?;
        context.team().for_each(rows.tasks_with(&mut lots), |(task, lots)| {
            for (lot, (local, arc)) in lots.iter_mut().zip(rows.entries(task)) {
                let (from, to, other) =
                    ((first + local) as u32, rows.items[arc], halo.index(rows.items[arc]));
                let binding = [NONE, from].contains(&sources_of[other]) || sources[local] == to;
                let luck = (edge_word(seed, from, to) >> 40) as f32 / (1 << 24) as f32;
                *lot = Lot {
                    other: other as u32,
                    luck: luck + if binding { BINDING } else { 0.0 },
                    closure: 0.0,
                };
            }
        });
        Ok(Self {
            sample,
            lots,
            has_closure: false,
            targets: targets(sample, goal, seed)?,
            prices: memory::zeroed(halo.known())?,
            seed,
        })
    }

    /// Collective. Counts triangles, which only a bias needs.
    fn measure_closure(&mut self) -> Result<()> {
        let (context, rows) = (self.sample.context(), self.sample.rows());
        let (supports, credits) =
            (by_arc::supports(self.sample)?, wedges::credits(self.sample, self.seed)?);
        let degrees = self.sample.halo()?.spread(context, |local| rows.degree(local) as u32)?;
        context.team().for_each(rows.tasks_with(&mut self.lots), |(task, lots)| {
            for (lot, (local, arc)) in lots.iter_mut().zip(rows.entries(task)) {
                let possible =
                    (degrees[lot.other as usize].min(rows.degree(local) as u32) - 1).max(1);
                lot.closure =
                    (supports[arc] as f32 / possible as f32 + 2.0 * credits[arc]).min(2.0).sqrt();
            }
        });
        Ok(())
    }

    /// Collective. The sample with exactly `edges` edges.
    fn run(&mut self, bias: f32, edges: usize) -> Result<Graph> {
        self.sample.context().report("thinning", 0, 0)?;
        if bias != 0.0 && !std::mem::replace(&mut self.has_closure, true) {
            self.measure_closure()?;
        }
        (0..BIDDING_ROUNDS).try_for_each(|_| self.bid(bias))?;
        let (context, rows, first) =
            (self.sample.context(), self.sample.rows(), self.sample.layout().own().start);
        let Self { lots, prices, seed, .. } = &*self;
        let own_prices = &prices[self.sample.halo()?.own()];
        // Ascending keys put the largest margins first. Floats of one sign order as their bits do.
        let key = |local: usize, arc: usize| {
            let margin =
                lots[arc].worth(bias) - (own_prices[local] + prices[lots[arc].other as usize]);
            u64::from((4.0 * BINDING - margin).to_bits()) << 32
                | edge_word(*seed, (first + local) as u32, rows.items[arc]) & 0xFFFF_FFFF
        };
        let mut keys = memory::zeroed(rows.items.len())?;
        context.team().for_each(rows.tasks_with(&mut keys), |(task, keys)| {
            keys.iter_mut()
                .zip(rows.entries(task))
                .for_each(|(slot, (local, arc))| *slot = key(local, arc));
        });
        let bar = context.comm().bar_above(&keys, 2 * edges)?;
        self.sample.with_rows(rows.filtered(context.team(), |arc| keys[arc] < bar)?, false)
    }

    /// Collective. The sample with half of each vertex's surplus taken off.
    fn run_halfway(mut self, bias: f32, edges: usize) -> Result<Graph> {
        let (team, rows) = (self.sample.context().team(), self.sample.rows());
        team.update(&mut self.targets, |local, target| {
            *target = target.midpoint(rows.degree(local) as u32 + (local % 2) as u32)
        });
        self.run(bias, edges.midpoint(self.sample.edge_count() as usize))
    }

    /// Collective. Moves each price halfway to where the vertex would keep its target.
    fn bid(&mut self, bias: f32) -> Result<()> {
        let (context, rows, halo) =
            (self.sample.context(), self.sample.rows(), self.sample.halo()?);
        let Self { lots, targets, prices, .. } = &*self;
        let own_prices = &prices[halo.own()];
        let bids = context.team().try_map(rows.tasks(), |task| {
            let mut margins = Vec::new();
            memory::collect(task.map(|local| {
                margins.clear();
                margins.extend(
                    lots[rows.span(local)]
                        .iter()
                        .map(|lot| lot.worth(bias) - prices[lot.other as usize]),
                );
                let fair = clearing_price(&mut margins, targets[local] as usize);
                (own_prices[local] + fair.clamp(*PRICES.start(), *PRICES.end())) / 2.0
            }))
        })?;
        self.prices[halo.own()].copy_from_slice(&memory::concat(bids)?);
        halo.pull(context, &mut self.prices)
    }
}

/// A price that exactly `keep` of the margins exceed.
fn clearing_price(margins: &mut [f32], keep: usize) -> f32 {
    const STEP: f32 = 0.1;
    let lowest = |margins: &[f32]| margins.iter().copied().fold(f32::INFINITY, f32::min);
    if keep >= margins.len() {
        return (lowest(margins) - STEP).min(0.0);
    }
    let (kept, &mut best_dropped, _) = margins.select_nth_unstable_by(keep, |a, b| b.total_cmp(a));
    best_dropped + ((lowest(kept) - best_dropped) / 2.0).min(STEP)
}

/// Collective. The degree at each own vertex's quantile in the goal, as far as it has that many
/// edges. The quantiles are shifted so that the degrees add up, which bounds the KS distance.
fn targets(sample: &Graph, goal: &Goal, seed: u64) -> Result<Vec<u32>> {
    let (context, rows, first) = (sample.context(), sample.rows(), sample.layout().own().start);
    let degrees =
        Histogram::new(context.comm(), (0..rows.count()).map(|local| rows.degree(local)))?;
    let quantiles = context.team().tabulate(rows.count(), |local| {
        let [below, through] = [0, 1].map(|more| degrees.below(rows.degree(local) as u64 + more));
        below + (through - below) * Random::new(seed, (first + local) as u64).unit()
    })?;
    let wanted = &goal.degrees;
    let shifted = |shift: f64| {
        let target = |local: usize| {
            wanted.quantile(quantiles[local] + shift).max(1).min(rows.degree(local) as u64) as u32
        };
        context.team().tabulate(rows.count(), target)
    };
    let (mut low, mut high) = (-0.25, 0.25);
    for _ in 0..12 {
        let shift = (low + high) / 2.0;
        let arcs =
            context.comm().sum(shifted(shift)?.iter().map(|&degree| degree as usize).sum())?;
        if arcs < 2 * goal.edges { low = shift } else { high = shift }
    }
    shifted(high)
}
