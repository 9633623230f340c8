//! A split that is being refined, with the vertices on the boundaries of its parts.
//!
//! Only those can gain by moving. In a mesh they are few, so a step costs far less than the graph.

use bytemuck::{Pod, Zeroable};

use crate::comm::Reduction;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::contraction::SizedGraph;
use crate::graph::NONE;
use crate::parallel::counting::{CountingPass, parts_for};
use crate::parallel::team::Team;
use crate::util::even_share;
use crate::util::memory::{self, TryGrow};
use crate::util::tally::Tally;

/// The vertices that a thread takes at a time.
pub const GRAIN: usize = 256;

/// A vertex's best move.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Move {
    pub local: u32,
    pub from: u32,
    /// [`NONE`] if it has no neighbour in a part that it could join.
    pub to: u32,
    /// By how much the cut would fall.
    pub gain: f32,
    /// The weight of its edges within its part.
    pub inner: f32,
}

/// For each of so many parts, the total `size` of the own vertices in it.
pub fn sum_by_part(
    team: &Team,
    parts: &[u32],
    count: usize,
    size: impl Fn(usize) -> u32 + Sync,
) -> Result<Vec<u64>> {
    let shares = parts_for(team, parts.len(), count);
    let counted = CountingPass::new(team, shares, count, &|sums: &mut [usize], share| {
        even_share(parts.len(), shares, share)
            .for_each(|at| sums[parts[at] as usize] += size(at) as usize);
    })?;
    memory::collect(counted.offsets.windows(2).map(|span| (span[1] - span[0]) as u64))
}

pub struct Boundary<'a> {
    pub context: &'a Context,
    pub level: &'a SizedGraph,
    /// The part of each known vertex. Those of ghosts are as of the last [`best_moves`](Self::best_moves).
    pub parts: Vec<u32>,
    /// The size of the own vertices in each part.
    own_sizes: Vec<u64>,
    /// Own vertices, among them all that have a neighbour in another part or on another rank.
    watched: Vec<u32>,
    is_watched: Vec<bool>,
    /// Each vertex that has moved since the last [`keep`](Self::keep), and the part that it left.
    undo: Vec<[u32; 2]>,
}

impl<'a> Boundary<'a> {
    /// Collective. `own` has the part of each own vertex.
    pub fn new(
        context: &'a Context,
        level: &'a SizedGraph,
        own: &[u32],
        count: usize,
    ) -> Result<Self> {
        let SizedGraph { halo, rows, sizes, .. } = level;
        let (parts, known) = (halo.spread(context, |local| own[local])?, halo.own());
        let is_watched = context.team().tabulate(own.len(), |local| {
            let is_outer = |at: usize| (parts[at] != own[local]) | !known.contains(&at);
            rows.row(local).iter().fold(false, |any, arc| any | is_outer(arc[0] as usize))
        })?;
        let watched =
            context.team().filter_map(own.len(), |at| is_watched[at].then_some(at as u32))?;
        let own_sizes = sum_by_part(context.team(), own, count, |local| sizes[local])?;
        Ok(Self { context, level, parts, own_sizes, watched, is_watched, undo: Vec::new() })
    }

    /// Collective. The size of each part.
    pub fn sizes(&self) -> Result<Vec<u64>> {
        let mut sizes = self.own_sizes.clone();
        self.context.comm().reduce(&mut sizes, Reduction::Sum).map(|()| sizes)
    }

    /// Whether it has so many of the own vertices that looking at all costs little more.
    pub fn is_thick(&self) -> bool {
        4 * self.watched.len() > self.is_watched.len()
    }

    fn watch(&mut self, local: usize) -> Result<()> {
        let is_new = !std::mem::replace(&mut self.is_watched[local], true);
        if is_new { self.watched.try_push(local as u32) } else { Ok(()) }
    }

    /// Has the next [`best_moves`](Self::best_moves) look at all vertices of the `chosen` parts.
    pub fn watch_parts(&mut self, chosen: impl Fn(u32) -> bool + Sync) -> Result<()> {
        let (parts, is_watched) = (&self.parts[self.level.halo.own()], &self.is_watched);
        let is_new =
            |local: usize| (chosen(parts[local]) && !is_watched[local]).then_some(local as u32);
        let new = self.context.team().filter_map(parts.len(), is_new)?;
        new.into_iter().try_for_each(|local| self.watch(local as usize))
    }

    /// Collective. Each watched vertex's best move into a part that is `open`, and the cut.
    pub fn best_moves(&mut self, open: impl Fn(u32) -> bool + Sync) -> Result<(Vec<Move>, u64)> {
        let (context, SizedGraph { halo, rows, .. }) = (self.context, self.level);
        halo.pull(context, &mut self.parts)?;
        let (parts, own) = (&self.parts[..], halo.own());
        let found = context.team().try_map(self.watched.chunks(GRAIN), |run| {
            let (mut tally, mut cut) = (Tally::default(), 0);
            let (mut moves, mut inside) = (memory::with_capacity(run.len())?, Vec::new());
            for &local in run {
                let (row, from) = (rows.row(local as usize), parts[own.start + local as usize]);
                // Most vertices border on one other part at most, and then need no tally.
                let (mut inner, mut outer, mut others) = (0, 0, [NONE, 0]);
                for &[other, weight] in row {
                    let (part, weight) = (parts[other as usize], u64::from(weight));
                    let mask = u32::from(part == from).wrapping_neg();
                    inner += weight & u64::from(mask);
                    outer += weight & u64::from(!mask);
                    others = [others[0].min(part | mask), others[1].max(part & !mask)];
                }
                let mut best = if others[0] == others[1] && open(others[0]) {
                    (outer, others[0])
                } else {
                    (0, NONE)
                };
                if others[0] < others[1] {
                    for entry in tally.of(row, |[other, weight]| (parts[other as usize], weight))? {
                        if entry.weight > best.0 && entry.label != from && open(entry.label) {
                            best = (entry.weight, entry.label);
                        }
                    }
                }
                let is_own = |arc: &[u32; 2]| own.contains(&(arc[0] as usize));
                if outer == 0 && row.first().is_none_or(is_own) && row.last().is_none_or(is_own) {
                    inside.push(local);
                }
                cut += outer as usize;
                let (gain, inner) = (best.0 as f32 - inner as f32, inner as f32);
                moves.push(Move { local, from, to: best.1, gain, inner });
            }
            Ok((moves, cut, inside))
        })?;
        let inside = found.iter().flat_map(|found| &found.2);
        inside.for_each(|&local| self.is_watched[local as usize] = false);
        let (watched, is_watched) = (&self.watched, &self.is_watched);
        self.watched = context.team().filter(watched, |at| is_watched[watched[at] as usize])?;
        let cut = context.comm().sum(found.iter().map(|found| found.1).sum())? as u64 / 2;
        Ok((context.team().join(found.into_iter().map(|found| found.0).collect())?, cut))
    }

    /// Makes some `moves`, each of an own vertex to a part.
    pub fn apply(&mut self, moves: &[[u32; 2]]) -> Result<()> {
        let (level, own, is_watched) = (self.level, self.level.halo.own(), &self.is_watched);
        let stirred = self.context.team().pack(moves.chunks(GRAIN / 4), |run, list| {
            let around = run.iter().flat_map(|&[local, _]| {
                let row = level.rows.row(local as usize).iter();
                row.map(|arc| (arc[0] as usize).wrapping_sub(own.start)).chain([local as usize])
            });
            list.try_extend_uncounted(around.filter(|&at| is_watched.get(at) == Some(&false)))
        })?;
        for &[local, to] in moves {
            let from = std::mem::replace(&mut self.parts[own.start + local as usize], to);
            self.own_sizes[from as usize] -= u64::from(level.sizes[local as usize]);
            self.own_sizes[to as usize] += u64::from(level.sizes[local as usize]);
            self.undo.try_push([local, from])?;
        }
        stirred.into_iter().try_for_each(|local| self.watch(local))
    }

    /// Marks the split as it stands as the one to return.
    pub fn keep(&mut self) {
        self.undo.clear();
    }

    /// The part of each own vertex, as of the last [`keep`](Self::keep).
    pub fn into_kept(mut self) -> Vec<u32> {
        let own = self.level.halo.own();
        self.parts.truncate(own.end);
        self.parts.drain(..own.start);
        self.undo.iter().rev().for_each(|&[local, from]| self.parts[local as usize] = from);
        self.parts
    }
}
