//! Improves a split by moving vertices, all at once, and restoring the balance after.

use std::collections::BTreeSet;

use bytemuck::{Pod, Zeroable};

use super::level::Level;
use super::tally::Tally;
use crate::comm::Reduction;
use crate::error::Result;
use crate::graph::NONE;
use crate::graph::vertex::Vertex;
use crate::util::memory;

/// Refinement ends after this many steps without a clearly better split.
const PATIENCE: usize = 12;

#[derive(Clone, Copy)]
pub struct Bounds {
    pub parts: usize,
    /// The largest size that a part may have.
    pub most: u64,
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

/// A vertex's best move.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Move {
    pub from: u32,
    /// [`NONE`] if it has no neighbour in a part that it could join.
    to: u32,
    /// By how much the cut would fall.
    gain: f32,
    /// The weight of its edges within its part.
    pub inner: f32,
}

/// Collective. The best split met on the way from `parts`.
pub fn refine(level: &Level, mut parts: Vec<u32>, bounds: Bounds) -> Result<Split> {
    let (mut best, mut idle) = (None::<Split>, 0);
    let mut resting = memory::collect(parts.iter().map(|_| false))?;
    while idle < PATIENCE {
        let mut sizes = vec![0; bounds.parts];
        parts
            .iter()
            .zip(&level.sizes)
            .for_each(|(&part, &size)| sizes[part as usize] += u64::from(size));
        level.context.comm().reduce(&mut sizes, Reduction::Sum)?;
        let balanced = sizes.iter().all(|&size| size <= bounds.most);
        let (moves, cut) =
            best_moves(level, &parts, |part| balanced || sizes[part as usize] < bounds.most)?;
        let now = Split { parts: memory::collect(parts.iter().copied())?, cut, sizes };
        let (score, before) =
            (now.score(bounds), best.as_ref().map_or([u64::MAX; 2], |best| best.score(bounds)));
        idle = if score < [before[0], before[1] - before[1] / 1000] { 0 } else { idle + 1 };
        if balanced {
            move_together(level, moves, &mut parts, &mut resting)?;
        } else {
            rebalance(level, &moves, &mut parts, now.sizes.clone(), bounds)?;
        }
        best = if score < before { Some(now) } else { best };
    }
    Ok(best.expect("there was a step"))
}

/// Collective. Each own vertex's best move into a part that is `open`, and the cut.
pub fn best_moves(
    level: &Level,
    parts: &[u32],
    open: impl Fn(u32) -> bool + Sync,
) -> Result<(Vec<Move>, u64)> {
    let Level { context, halo, rows, .. } = level;
    let known = halo.spread(context, |local| parts[local])?;
    let found = context.team().try_map(rows.tasks(), |task| {
        let (mut tally, mut moves, mut cut) =
            (Tally::default(), memory::with_capacity(task.len())?, 0);
        for local in task {
            let (from, mut inner, mut best) = (parts[local], 0, (0, NONE));
            for entry in tally.of(rows.row(local), |other| known[other as usize])? {
                if entry.label == from {
                    inner = entry.weight;
                    continue;
                }
                cut += entry.weight as usize;
                best = if entry.weight > best.0 && open(entry.label) {
                    (entry.weight, entry.label)
                } else {
                    best
                };
            }
            moves.push(Move {
                from,
                to: best.1,
                gain: best.0 as f32 - inner as f32,
                inner: inner as f32,
            });
        }
        Ok((moves, cut))
    })?;
    let cut = context.comm().sum(found.iter().map(|found| found.1).sum())? as u64 / 2;
    Ok((memory::concat(found.into_iter().map(|found| found.0))?, cut))
}

/// Collective. Makes each move that loses little alone, and nothing once the better moves around it
/// are made. A vertex that has moved rests for a step, so that neighbours do not swap forever.
fn move_together(
    level: &Level,
    moves: Vec<Move>,
    parts: &mut [u32],
    resting: &mut Vec<bool>,
) -> Result<()> {
    const TOLERATED_LOSS: f32 = 0.5;
    let Level { context, halo, rows, .. } = level;
    let known = halo.spread(context, |local| {
        let promising =
            !resting[local] && moves[local].gain >= -TOLERATED_LOSS * moves[local].inner;
        Move { to: if promising { moves[local].to } else { NONE }, ..moves[local] }
    })?;
    let first = halo.own().start;
    *resting = context.team().tabulate(parts.len(), |local| {
        let own = known[first + local];
        let gain = |&[other, weight]: &[u32; 2]| {
            let theirs = known[other as usize];
            let goes_first =
                theirs.to != NONE && (theirs.gain, other as usize) > (own.gain, first + local);
            let part = if goes_first { theirs.to } else { theirs.from };
            i64::from(weight) * (i64::from(part == own.to) - i64::from(part == own.from))
        };
        own.to != NONE && rows.row(local).iter().map(gain).sum::<i64>() >= 0
    })?;
    (0..parts.len())
        .filter(|&local| resting[local])
        .for_each(|local| parts[local] = moves[local].to);
    Ok(())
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
    level: &Level,
    moves: &[Move],
    parts: &mut [u32],
    mut sizes: Vec<u64>,
    bounds: Bounds,
) -> Result<()> {
    let (comm, own) = (level.context.comm(), level.ranges.own());
    let offer = |local: usize| {
        let (size, Move { gain, to: wish, .. }) = (level.sizes[local], moves[local]);
        let loss = (-gain / size as f32).max(0.0).to_bits();
        Offer { loss, vertex: Vertex::new(own.start + local), size, from: parts[local], wish }
    };
    let crowded = (0..own.len()).filter(|&local| sizes[parts[local] as usize] > bounds.most);
    let offers = comm.merge_lists(memory::collect(crowded.map(offer))?, |mut offers| {
        let mut after = sizes.clone();
        offers.sort_unstable();
        offers.retain(|&Offer { size, from, .. }| {
            let is_needed = after[from as usize] > bounds.most;
            after[from as usize] -= if is_needed { size.into() } else { 0 };
            is_needed
        });
        Ok(offers)
    })?;
    let mut by_size: BTreeSet<_> = sizes.iter().copied().zip(0..).collect();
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
        if let Some(part) = parts.get_mut(vertex.offset_from(own.start)) {
            *part = to;
        }
    }
    Ok(())
}
