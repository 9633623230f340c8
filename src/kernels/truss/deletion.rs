//! Deletes a batch of edges: finds the triangles they break, and which surviving edges lose one.
//!
//! A dying edge's higher end usually has by far the longer row, and loses several edges at once.
//! So the batch is grouped by that end, whose row is marked once and probed with the short ones.
//! If the lower end loses all its edges, the roles are swapped: then only the short upper part of
//! the higher end's row can hold survivors that this edge must list.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::incidence::{Entries, Incidence, Listed};
use super::supports::GONE;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::channel::Mailbox;
use crate::exchange::router::{Owner, Parcels};
use crate::graph::ranges::Ranges;
use crate::parallel::sort::sort_by_key;
use crate::parallel::team::{PerThread, Team, chunks};
use crate::simd::{BrokenEdge, Positions, Simd, prefetch};
use crate::util::gallop;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

/// The least work of a task, in triangles.
const LEAST_TASK_COST: usize = 1 << 9;

/// Stale rows are compacted once they hold this many entries for each further thread.
const STALE_ENTRIES_A_THREAD: usize = 1 << 12;

/// An edge that is being deleted. Its ends are degree orders, except while it travels.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Dying<End = u32> {
    pub lower: End,
    pub higher: End,
    pub support: u32,
}

impl Dying {
    /// Deleting an edge costs about as much as following this many triangles.
    pub const BASE_COST: usize = 16;

    /// The edges of `out` with these indexes, which mostly ascend. `name` renumbers an end.
    pub fn list<End: Pod + Send>(
        team: &Team,
        out: &Rows,
        indexes: &[u32],
        name: impl Fn(u32) -> End + Sync,
        support: impl Fn(usize) -> u32 + Sync,
    ) -> Result<Vec<Dying<End>>> {
        let grain = (indexes.len() / (2 * team.threads())).clamp(128, 1 << 10);
        let mut edges = memory::zeroed(indexes.len())?;
        team.for_each(edges.chunks_mut(grain).zip(indexes.chunks(grain)), |(edges, indexes)| {
            let mut row = 0;
            for (edge, index) in edges.iter_mut().zip(indexes.iter().map(|&index| index as usize)) {
                if !out.span(row).contains(&index) {
                    row = out.row_of_from(if index < out.offsets[row] { 0 } else { row }, index);
                }
                let (lower, higher) = (name(row as u32), name(out.items[index]));
                *edge = Dying { lower, higher, support: support(index) };
            }
        });
        Ok(edges)
    }

    /// The work of deleting it, in triangles.
    pub fn cost(&self) -> usize {
        self.support as usize + Self::BASE_COST
    }
}

/// One thread's buffers.
struct Scratch {
    marked: Positions,
    /// The own edges that lose a triangle, in a list for either end of the dying edges.
    losses: [Vec<u32>; 2],
    /// The edges of other owners that lose one.
    parcels: Parcels<u32>,
    /// The rows that are due to be compacted, and their entries.
    stale_rows: Vec<u32>,
    stale_entries: usize,
    searched: Vec<Dying>,
}

pub struct Deleter {
    incidence: Incidence,
    /// The owner of each vertex, and which of them this rank is.
    owners: Vec<Owner>,
    me: Owner,
    /// Marks the entries that die in this batch. Every batch has its own.
    stamp: u32,
    scratch: PerThread<Scratch>,
}

impl Deleter {
    /// For the edges of `out` whose `words` are not gone, and for the `foreign` ones of [`Entries`].
    pub fn new(
        team: &Team,
        ranges: &Ranges,
        (out, words): (&Rows, &[u32]),
        (owners, me): (Vec<Owner>, Owner),
        foreign: Rows<Listed>,
    ) -> Result<Self> {
        let incidence = Incidence::new(team, Entries { out, words, owners: &owners, me, foreign })?;
        let scratch = team.per_thread(|| {
            Ok(Scratch {
                marked: Positions::new(out.count(), team.threads())?,
                losses: Default::default(),
                parcels: Parcels::new(ranges),
                stale_rows: Vec::new(),
                stale_entries: 0,
                searched: Vec::new(),
            })
        })?;
        Ok(Self { incidence, owners, me, stamp: u32::MAX, scratch })
    }

    /// Whether the stamps have run out, so that a new deleter is needed.
    pub fn is_spent(&self) -> bool {
        self.stamp == GONE
    }

    /// Deletes edges that go by their lower ends, and lists the losses in place of the last ones. Given
    /// about how many those are, `mailboxes` says where threads may send them instead.
    pub fn delete<'a>(
        &mut self,
        team: &Team,
        by_lower: &[Dying],
        mailboxes: impl FnOnce(usize) -> Vec<&'a mut Mailbox<()>>,
    ) -> Result<()> {
        self.scratch.iter_mut().flat_map(|own| &mut own.losses).for_each(Vec::clear);
        let (me, mut by_higher) = (self.me, team.copy(by_lower)?);
        sort_by_key(team, &mut by_higher, |edge| edge.higher)?;
        self.stamp_entries(team, by_lower, &by_higher)?;

        let (incidence, owners, stamp) = (&self.incidence, &self.owners[..], self.stamp);
        let search = Search { incidence, owners, me, stamp, simd: Simd::best() };
        let stride = by_lower.len() / 64 + 1;
        let cost = stride * by_lower.iter().step_by(stride).map(Dying::cost).sum::<usize>();
        let task_cost = LEAST_TASK_COST.max(cost / (6 * team.threads()).max(64));
        let grain = (by_lower.len() * task_cost).div_ceil(cost + 1).max(1);
        let threads = if by_lower.len() < 8 { 1 } else { team.threads() };
        let tasks = chunks(0..by_lower.len(), grain);
        let mut mailboxes = mailboxes(cost).into_iter();
        let mut states =
            Vec::from_iter(self.scratch[..threads].iter_mut().map(|own| (own, mailboxes.next())));
        team.try_for_each_with(&mut states, tasks, |(scratch, mailbox), run| {
            search.around_dead_ends(&by_lower[run.clone()], scratch)?;
            search.around_higher_ends(whole_groups(&by_higher, run, 4 * grain), scratch)?;
            let Some(mailbox) = mailbox else { return Ok(()) };
            mailbox.resume();
            scratch
                .losses
                .iter_mut()
                .try_for_each(|own| mailbox.send_runs(own).map(|()| own.clear()))
        })?;
        // A step for a few rows would cost more than their dead entries do.
        if self.scratch.iter().map(|own| own.stale_entries).sum::<usize>()
            < STALE_ENTRIES_A_THREAD * (team.threads() - 1)
        {
            return Ok(());
        }
        let stale = team.concat(&Vec::from_iter(self.scratch.iter().map(|own| &own.stale_rows)))?;
        self.scratch.iter_mut().for_each(|own| {
            own.stale_rows.clear();
            own.stale_entries = 0;
        });
        // SAFETY: a row becomes stale once between two compactions.
        unsafe { self.incidence.compact(team, &stale) };
        Ok(())
    }

    /// Lists that name each own edge once for each triangle that this rank saw it lose.
    pub fn losses(&self) -> Vec<&[u32]> {
        self.scratch.iter().flat_map(|scratch| &scratch.losses).map(Vec::as_slice).collect()
    }

    /// Collective. Sends the other owners their losses, and appends those that come to `arrived`.
    pub fn trade_losses(&mut self, context: &Context, arrived: &mut Vec<u32>) -> Result<()> {
        Parcels::deliver_all(context, self.scratch.iter_mut().map(|own| &mut own.parcels), arrived)
    }

    /// Marks each edge as dying in the rows that hold it here: one for each own end.
    fn stamp_entries(
        &mut self,
        team: &Team,
        by_lower: &[Dying],
        by_higher: &[Dying],
    ) -> Result<()> {
        const AHEAD: usize = 8;
        self.stamp -= 1;
        let me = self.me;
        let (stamper, stamp, owners) = (self.incidence.stamper(), self.stamp, &self.owners);
        let grain = (by_lower.len() / (2 * team.threads())).max(32);
        let runs = by_lower
            .chunks(grain)
            .map(|run| (run, 0))
            .chain(by_higher.chunks(grain).map(|run| (run, 1)));
        let threads = if by_lower.len() < 32 { 1 } else { team.threads() };
        team.try_for_each_with(&mut self.scratch[..threads], runs, |scratch, (run, side)| {
            let end = |edge: &Dying, side: usize| if side == 0 { edge.lower } else { edge.higher };
            let mut done = 0;
            for group in run.chunk_by(|a, b| end(a, side) == end(b, side)) {
                done += group.len();
                run.get(done + AHEAD)
                    .into_iter()
                    .for_each(|later| stamper.prefetch(end(later, side)));
                let others = group.iter().map(|edge| end(edge, 1 - side));
                let row = end(&group[0], side);
                if stamper.stamp(row, others.filter(|&other| owners[other as usize] == me), stamp) {
                    scratch.stale_rows.try_push(row)?;
                    scratch.stale_entries += stamper.len(row);
                }
            }
            Ok(())
        })
    }
}

/// A `run` of the edges, moved on a little so that it seldom parts those with one higher end.
fn whole_groups(by_higher: &[Dying], run: Range<usize>, reach: usize) -> &[Dying] {
    let [start, end] = [run.start, run.end].map(|cut| {
        let Some(before) = by_higher[..cut].last() else { return cut };
        let rest = gallop(&by_higher[cut..], |edge| edge.higher == before.higher);
        if rest <= reach { cut + rest } else { cut }
    });
    &by_higher[start..end]
}

/// How many edges ahead their rows are asked for.
const AHEAD: usize = 3;

#[inline]
fn prefetch_start((keys, edge_indexes): (&[u32], &[u32])) {
    for at in (0..keys.len().min(128)).step_by(16) {
        prefetch(keys, at);
        prefetch(edge_indexes, at);
    }
}

struct Search<'a> {
    incidence: &'a Incidence,
    owners: &'a [Owner],
    me: Owner,
    stamp: u32,
    simd: Simd,
}

impl Search<'_> {
    /// Lists the losses from those `edges` whose lower end keeps an edge here.
    fn around_higher_ends(&self, edges: &[Dying], scratch: &mut Scratch) -> Result<()> {
        // Galloping for one key costs about as much as marking this many.
        const GALLOP_COST: usize = 24;
        let mut searched = std::mem::take(&mut scratch.searched);
        searched.clear();
        for &edge in edges {
            searched.try_push(edge)?;
            let skipped = (edge.support == 0) | self.incidence.is_dead(edge.lower);
            searched.truncate(searched.len() - usize::from(skipped));
        }
        let mut later = searched.iter().skip(AHEAD);
        for group in searched.chunk_by(|a, b| a.higher == b.higher) {
            let higher = group[0].higher;
            let (long, long_edge_indexes) = self.incidence.row(higher);
            let probes: usize =
                group.iter().map(|edge| self.incidence.row(edge.lower).0.len()).sum();
            let gallop = probes * GALLOP_COST < long.len();
            if gallop {
                scratch.marked.restart(long.len());
            } else {
                (0..long.len()).step_by(16).for_each(|at| prefetch(long_edge_indexes, at));
                scratch.marked.mark(long);
            }
            for edge in group {
                if let Some(later) = later.next() {
                    prefetch_start(self.incidence.row(later.lower));
                    prefetch_start(self.incidence.row(later.higher));
                }
                let (keys, edge_indexes) = self.incidence.row(edge.lower);
                if gallop {
                    scratch.marked.mark_only(long, keys);
                }
                let (ends, entries) = ([edge.lower, higher], [edge_indexes, long_edge_indexes]);
                self.list_losses(&BrokenEdge { ends, keys, entries, dying: self.stamp }, scratch)?;
            }
        }
        scratch.searched = searched;
        Ok(())
    }

    /// Lists the losses from those `edges` whose lower end has no edge left here.
    fn around_dead_ends(&self, edges: &[Dying], scratch: &mut Scratch) -> Result<()> {
        for group in edges.chunk_by(|a, b| a.lower == b.lower) {
            let lower = group[0].lower;
            let (marked, marked_edge_indexes) = self.incidence.upper_row(lower);
            if marked.is_empty() || !self.incidence.is_dead(lower) {
                continue;
            }
            scratch.marked.mark(marked);
            for (at, edge) in group.iter().enumerate() {
                if let Some(later) = group.get(at + AHEAD) {
                    prefetch_start(self.incidence.upper_row(later.higher));
                }
                if edge.support > 0 && !self.incidence.is_dead(edge.higher) {
                    let (keys, edge_indexes) = self.incidence.upper_row(edge.higher);
                    let (ends, entries) =
                        ([edge.higher, lower], [edge_indexes, marked_edge_indexes]);
                    self.list_losses(
                        &BrokenEdge { ends, keys, entries, dying: self.stamp },
                        scratch,
                    )?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn list_losses(&self, edge: &BrokenEdge, scratch: &mut Scratch) -> Result<()> {
        let above = self.simd.list_losses(edge, &scratch.marked, &mut scratch.losses)?;
        for (end, losses) in scratch.losses.iter_mut().enumerate() {
            // An edge belongs to its lower end. For the third vertices above `end`, that is `end`.
            let owner = self.owners[edge.ends[end] as usize];
            if owner != self.me {
                let kept = losses.len() - above[end];
                scratch.parcels.append(owner, &losses[kept..])?;
                losses.truncate(kept);
            }
        }
        Ok(())
    }
}
