//! Chooses the edges that a thinned sample keeps.
//!
//! Each vertex gets the degree that its rank in the sample has in the original. Each edge has a
//! *worth*, and stays if that exceeds the *prices* of its two ends. Every vertex moves its price
//! until it keeps the edges it should. Worth is random, plus a *bias* for or against the edge's
//! *closure*: how much clustering it makes, at its ends and at their common neighbours.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::goal::Goal;
use crate::error::Result;
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, reverse_arcs};
use crate::kernels::compare::histogram::Histogram;
use crate::kernels::triangles::overlap;
use crate::scale::wedges;
use crate::util::memory;
use crate::util::random::{Random, edge_word};

/// The worth of an edge that holds a component together: more than any two prices.
const BINDING_WORTH: f32 = 16.0;
/// A vertex that must shed edges outbids a neighbour that would keep them.
const PRICES: RangeInclusive<f32> = -1.0..=3.0;
const BIDDING_ROUNDS: usize = 6;
/// A vertex with twice this many edges bids on an even sample of about this many.
const BID_ON: usize = 128;

/// An arc's *traits* are this flag, and below it the closure in units of 1 / [`FULL_CLOSURE`].
const BINDING: u8 = 128;
const FULL_CLOSURE: f32 = 88.0;

pub struct Auction<'a> {
    sample: &'a Graph,
    goal: &'a Goal,
    /// Each arc's head, among the known vertices.
    heads: Cow<'a, [u32]>,
    traits: Vec<u8>,
    has_closure: bool,
    /// The degree that each own vertex should keep.
    targets: Vec<u32>,
    /// For each known vertex.
    prices: Vec<f32>,
    seed: u64,
}

impl<'a> Auction<'a> {
    /// Collective. `sources` are those of the fire, whose spanning forest is kept.
    pub fn new(sample: &'a Graph, sources: &[Vertex], goal: &'a Goal, seed: u64) -> Result<Self> {
        let (context, rows, first) = (sample.context(), sample.rows(), sample.ranges().own().start);
        let (team, halo) = (context.team(), &*sample.halo()?);
        let heads = halo.indexes_in_parallel(team, &rows.items)?;
        let sources_of = halo.spread(context, |local| sources[local])?;
        let mut traits = memory::zeroed(rows.items.len())?;
        rows.update_alongside(team, &mut traits, |local, traits| {
            for (traits, arc) in traits.iter_mut().zip(rows.span(local)) {
                let theirs = sources_of[heads[arc] as usize];
                let binding = (theirs == Vertex::NONE)
                    | (theirs == Vertex::new(first + local))
                    | (sources[local] == rows.items[arc]);
                *traits = u8::from(binding) * BINDING;
            }
        });
        let (targets, prices) = (targets(sample, goal, seed)?, memory::zeroed(halo.known())?);
        Ok(Self { sample, goal, heads, traits, has_closure: false, targets, prices, seed })
    }

    /// Collective. The sample with exactly `edges` edges.
    pub fn run(&mut self, bias: f32, edges: usize) -> Result<Graph> {
        self.sample.context().report("thinning", 0, 0)?;
        if bias != 0.0 && !std::mem::replace(&mut self.has_closure, true) {
            self.estimate_closure()?;
        }
        self.goal.spend(self.sample.arc_count());
        let worths = self.worths(bias)?;
        (0..BIDDING_ROUNDS).try_for_each(|_| self.bid(&worths))?;
        self.settle(worths, edges)
    }

    /// Collective. The sample with half of each vertex's surplus taken off.
    pub fn run_halfway(mut self, bias: f32, edges: usize) -> Result<Graph> {
        let (team, rows) = (self.sample.context().team(), self.sample.rows());
        team.update(&mut self.targets, |local, target| {
            *target = target.midpoint(rows.degree(local) as u32 + (local % 2) as u32)
        });
        self.run(bias, edges.midpoint(self.sample.edge_count() as usize))
    }

    /// Collective. Looks for triangles, which only a bias needs.
    fn estimate_closure(&mut self) -> Result<()> {
        const WHOLE: u16 = 1 << 13;
        self.goal.spend(self.sample.arc_count());
        let mut made = overlap::closed_shares(self.sample, WHOLE, self.seed)?;
        wedges::credit(self.sample, &mut made, 2 * WHOLE, self.seed)?;
        reverse_arcs::symmetrize(self.sample, &mut made, u16::saturating_add)?;
        self.sample.context().team().update(&mut self.traits, |arc, traits| {
            let closure = (f32::from(made[arc]) / f32::from(WHOLE)).min(2.0).sqrt();
            *traits |= (FULL_CLOSURE * closure) as u8;
        });
        Ok(())
    }

    fn worths(&self, bias: f32) -> Result<Vec<f32>> {
        let (rows, first) = (self.sample.rows(), self.sample.ranges().own().start);
        let (traits, seed) = (&self.traits, self.seed);
        let mut worths = memory::zeroed(rows.items.len())?;
        rows.update_alongside(self.sample.context().team(), &mut worths, |local, worths| {
            let arcs = rows.row(local).iter().zip(&traits[rows.span(local)]);
            for (worth, (&to, &traits)) in worths.iter_mut().zip(arcs) {
                let word = edge_word(seed, Vertex::new(first + local), to);
                let luck = (word >> 40) as i32 as f32 / (1 << 24) as f32;
                let closure = f32::from(traits % BINDING) / FULL_CLOSURE;
                *worth = (1.0 - 0.9 * bias.abs()) * luck
                    + bias * (closure - 0.5)
                    + f32::from(traits / BINDING) * BINDING_WORTH;
            }
        });
        Ok(worths)
    }

    /// Collective. Moves each price halfway to where the vertex would keep its target.
    fn bid(&mut self, worths: &[f32]) -> Result<()> {
        let (context, rows, halo) =
            (self.sample.context(), self.sample.rows(), self.sample.halo()?);
        let (heads, targets, prices) = (&self.heads[..], &self.targets, &self.prices[..]);
        let own_prices = &prices[halo.own()];
        let bids = context.team().try_map(rows.tasks(context.team()), |task| {
            let mut costs = [0; 2 * BID_ON];
            memory::collect(task.map(|local| {
                let (span, degree) = (rows.span(local), rows.degree(local));
                let stride = (degree / BID_ON).max(1);
                let costs = &mut costs[..degree.div_ceil(stride)];
                for (slot, arc) in costs.iter_mut().zip(span.step_by(stride)) {
                    *slot = cost(worths[arc] - prices[heads[arc] as usize]);
                }
                let keep = (targets[local] as usize * costs.len() + degree / 2) / degree.max(1);
                let fair = clearing_price(costs, keep).clamp(*PRICES.start(), *PRICES.end());
                (own_prices[local] + fair) / 2.0
            }))
        })?;
        self.prices[halo.own()].copy_from_slice(&memory::concat(bids)?);
        halo.pull(context, &mut self.prices)
    }

    /// Collective. Keeps the `edges` edges whose worth most exceeds their ends' prices.
    fn settle(&self, worths: Vec<f32>, edges: usize) -> Result<Graph> {
        let (context, rows, first) =
            (self.sample.context(), self.sample.rows(), self.sample.ranges().own().start);
        let (team, heads, prices, seed) =
            (context.team(), &self.heads[..], &self.prices[..], self.seed);
        let own_prices = &prices[self.sample.halo()?.own()];
        let mut costs: Vec<u32> = bytemuck::cast_vec(worths);
        rows.update_alongside(team, &mut costs, |local, slots| {
            for (slot, &head) in slots.iter_mut().zip(&heads[rows.span(local)]) {
                *slot = cost(f32::from_bits(*slot) - (own_prices[local] + prices[head as usize]));
            }
        });
        let (threshold, ties) = context.comm().select(team, &costs, 2 * edges)?;
        let threshold = u32::try_from(threshold).unwrap_or(u32::MAX);
        // The arcs at the threshold get a random tie-break, and the winners go just under it.
        let tied = team.filter_map(costs.len(), |arc| (costs[arc] == threshold).then_some(arc))?;
        let tie_break =
            |&arc: &usize| edge_word(!seed, Vertex::new(first + rows.row_of(arc)), rows.items[arc]);
        let tie_breaks = memory::collect(tied.iter().map(tie_break))?;
        let losing = context.comm().threshold_above(team, &tie_breaks, ties)?;
        for (&arc, tie_break) in tied.iter().zip(tie_breaks) {
            costs[arc] -= u32::from(tie_break < losing);
        }
        self.sample.with_rows(rows.filtered(team, |arc| costs[arc] < threshold)?, false)
    }
}

/// Margins lie well within this distance of 0.
const MARGIN_LIMIT: f32 = 32.0;
/// Whole numbers sort faster than floats, so margins are compared as [`cost`]s, in these steps.
const COST_STEPS: f32 = (1 << 18) as f32;

/// Falls as the margin rises.
#[inline]
fn cost(margin: f32) -> u32 {
    ((MARGIN_LIMIT - margin) * COST_STEPS) as i32 as u32
}

/// A price that exactly `keep` of the margins exceed, given their `costs`.
fn clearing_price(costs: &mut [u32], keep: usize) -> f32 {
    const STEP: f32 = 0.1;
    let margin = |cost: u32| MARGIN_LIMIT - cost as f32 / COST_STEPS;
    let lowest = |costs: &[u32]| margin(costs.iter().fold(0, |most, &cost| most.max(cost)));
    if keep >= costs.len() {
        return (lowest(costs) - STEP).min(0.0);
    }
    let (kept, &mut next, _) = costs.select_nth_unstable(keep);
    let best_dropped = margin(next);
    best_dropped + ((lowest(kept) - best_dropped) / 2.0).min(STEP)
}

/// Collective. The degree at each own vertex's quantile in the goal, as far as it has that many
/// edges. The quantiles are shifted so that the degrees add up, which bounds the KS distance.
fn targets(sample: &Graph, goal: &Goal, seed: u64) -> Result<Vec<u32>> {
    let (context, rows, first) = (sample.context(), sample.rows(), sample.ranges().own().start);
    let degrees = Histogram::of_degrees(sample)?;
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
