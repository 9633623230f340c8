//! Improves a split by moving vertices, all at once, and restoring the balance after.

use std::collections::BTreeSet;
use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::boundary::{Boundary, GRAIN, Move};
use crate::context::Context;
use crate::error::Result;
use crate::exchange::contraction::SizedGraph;
use crate::graph::NONE;
use crate::graph::vertex::Vertex;
use crate::parallel::sort::sort;
use crate::util::memory::{self, TryGrow};
use crate::util::order::inserted;

/// Refinement ends after this many steps without a clearly better split.
const PATIENCE: usize = 12;

#[derive(Clone, Copy)]
pub struct Bounds {
    pub parts: usize,
    /// The largest size that a part may have.
    pub most: u64,
    /// Whether a vertex may be too large to fit into any other part.
    pub has_vertex_weights: bool,
    pub has_edge_weights: bool,
}

pub struct Split {
    /// The part of each own vertex.
    pub parts: Vec<u32>,
    pub cut: u64,
    pub sizes: Vec<u64>,
}

impl Split {
    /// The size above the bounds, then the cut. Lower is better.
    pub fn score(&self, bounds: Bounds) -> [u64; 2] {
        [self.sizes.iter().map(|size| size.saturating_sub(bounds.most)).sum(), self.cut]
    }
}

/// Collective. The best split met on the way from `parts`.
pub fn refine(
    context: &Context,
    level: &SizedGraph,
    parts: Vec<u32>,
    bounds: Bounds,
) -> Result<Split> {
    let mut boundary = Boundary::new(context, level, &parts, bounds.parts)?;
    drop(parts);
    let mut wishes = context.team().zeroed(level.halo.known())?;
    let (mut best, mut idle, mut was_balanced) = (None::<Split>, 0, true);
    let (mut rests_in, mut step) = (context.team().zeroed::<u32>(level.sizes.len())?, 0);
    while idle < PATIENCE {
        context.report("partitioning", 0, 0)?;
        let sizes = boundary.sizes()?;
        let is_crowded = |part: u32| sizes[part as usize] > bounds.most;
        let is_balanced = !(0..bounds.parts as u32).any(is_crowded);
        // In a skewed graph, the cheapest vertices to move out lie inside a part. In a mesh they lie
        // on its boundary, and the others are looked at only if those were too few.
        if !is_balanced && (!was_balanced || boundary.is_thick()) {
            boundary.watch_parts(is_crowded)?;
        }
        let (moves, cut) =
            boundary.best_moves(|part| is_balanced || sizes[part as usize] < bounds.most)?;
        let now = Split { parts: Vec::new(), cut, sizes: sizes.clone() };
        let (score, before) =
            (now.score(bounds), best.as_ref().map_or([u64::MAX; 2], |best| best.score(bounds)));
        idle = if score < [before[0], before[1] - before[1] / 1000] { 0 } else { idle + 1 };
        if score < before {
            best = Some(now);
            boundary.keep();
        }
        if is_balanced {
            step += 1;
            // A vertex that has moved rests for a step, so that neighbours do not swap forever.
            let is_rested = |own: &Move| rests_in[own.local as usize] != step;
            let made = move_together(&boundary, &moves, is_rested, &mut wishes)?;
            made.iter().for_each(|&[local, _]| rests_in[local as usize] = step + 1);
            boundary.apply(&made)?;
        } else {
            rebalance(&mut boundary, &moves, sizes, bounds)?;
        }
        was_balanced = is_balanced;
    }
    Ok(Split { parts: boundary.into_kept(), ..best.expect("there was a step") })
}

/// A move that a vertex has in mind. All zeros is none.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Wish {
    /// One more than the part.
    to: u32,
    gain: f32,
}

/// Collective. Those of the `moves` that lose little alone, and nothing once the better moves around
/// them are made. `wishes` has room for each known vertex, and no own one has a wish between calls.
fn move_together(
    boundary: &Boundary,
    moves: &[Move],
    may_move: impl Fn(&Move) -> bool + Sync,
    wishes: &mut [Wish],
) -> Result<Vec<[u32; 2]>> {
    const TOLERATED_LOSS: f32 = 0.5;
    let (context, SizedGraph { halo, rows, .. }, parts) =
        (boundary.context, boundary.level, &boundary.parts);
    let is_promising = |own: &Move| own.to != NONE && own.gain >= -TOLERATED_LOSS * own.inner;
    let is_candidate = |at: usize| is_promising(&moves[at]) && may_move(&moves[at]);
    let (moves, first) = (context.team().filter(moves, is_candidate)?, halo.own().start);
    for own in &moves {
        wishes[first + own.local as usize] = Wish { to: own.to + 1, gain: own.gain };
    }
    halo.pull(context, wishes)?;
    let pays = |own: &&Move| {
        let gain = |&[other, weight]: &[u32; 2]| {
            let Wish { to, gain } = wishes[other as usize];
            let is_later = other as usize > first + own.local as usize;
            let goes_first = (to != 0) & ((gain > own.gain) | (gain == own.gain) & is_later);
            let part = select_unpredictable(goes_first, to.wrapping_sub(1), parts[other as usize]);
            i64::from(weight) * (i64::from(part == own.to) - i64::from(part == own.from))
        };
        rows.row(own.local as usize).iter().map(gain).sum::<i64>() >= 0
    };
    let made = context.team().pack(moves.chunks(GRAIN), |run, made| {
        made.try_extend_uncounted(run.iter().filter(pays).map(|own| [own.local, own.to]))
    })?;
    moves.iter().for_each(|own| wishes[first + own.local as usize] = Wish::zeroed());
    Ok(made)
}

/// A vertex that could leave a part. The one that loses least for its size sorts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C, packed)]
struct Offer {
    /// The bits of a positive float, which order as its value does.
    loss: u32,
    vertex: Vertex,
    size: u32,
    from: u32,
    wish: u32,
}

/// Collective. Moves the vertices that lose least out of the parts that are too large. All ranks
/// learn just enough offers for that, and pick from them alike.
fn rebalance(
    boundary: &mut Boundary,
    moves: &[Move],
    mut sizes: Vec<u64>,
    bounds: Bounds,
) -> Result<()> {
    let (context, level) = (boundary.context, boundary.level);
    let (comm, own) = (context.comm(), level.ranges.own());
    let offer = |&Move { local, from, to: wish, gain, .. }: &Move| {
        let size = level.sizes[local as usize];
        let loss = (-gain / size as f32).max(0.0).to_bits();
        Offer { loss, vertex: Vertex::new(own.start + local as usize), size, from, wish }
    };
    let room = bounds.most.saturating_sub(sizes.iter().copied().min().unwrap_or(0));
    let can_move = |own: &&Move| {
        !bounds.has_vertex_weights || u64::from(level.sizes[own.local as usize]) <= room
    };
    let crowded =
        moves.iter().filter(|own| sizes[own.from as usize] > bounds.most).filter(can_move);
    let offers =
        comm.merge_lists(memory::collect_uncounted(crowded.map(offer))?, |mut offers| {
            let mut after = sizes.clone();
            sort(context.team(), &mut offers)?;
            offers.retain(|&Offer { size, from, .. }| {
                let is_needed = after[from as usize] > bounds.most;
                after[from as usize] -= if is_needed { size.into() } else { 0 };
                is_needed
            });
            Ok(offers)
        })?;
    let mut made = Vec::new();
    let mut by_size: BTreeSet<_> = inserted(sizes.iter().copied().zip(0..));
    for Offer { vertex, size, from, wish, .. } in offers {
        let fits = |to: &u32| {
            sizes.get(*to as usize).is_some_and(|held| held + u64::from(size) <= bounds.most)
        };
        let to = [wish, by_size.first().map_or(NONE, |smallest| smallest.1)].into_iter().find(fits);
        let Some(to) = to.filter(|_| sizes[from as usize] > bounds.most) else { continue };
        for (part, change) in [(from, -i64::from(size)), (to, i64::from(size))] {
            let held = &mut sizes[part as usize];
            by_size.remove(&(*held, part));
            *held = held.saturating_add_signed(change);
            by_size.insert((*held, part));
        }
        made.try_extend(level.ranges.local(vertex).map(|local| [local.index() as u32, to]))?;
    }
    boundary.apply(&made)
}
