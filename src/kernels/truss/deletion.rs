//! Deletes a batch of edges: finds the triangles they break, and which surviving edges lose one.
//!
//! A dying edge's higher end usually has by far the longer row, and loses several edges at once.
//! So the batch is grouped by that end, whose row is marked once and probed with the short ones.
//! If the lower end loses all its edges, the roles are swapped: then only the short upper part of
//! the higher end's row can hold survivors that this edge must list.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::incidence::{Entries, Incidence, Listed, Stale};
use super::supports::GONE;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::channel::Mailbox;
use crate::exchange::router::{Owner, Parcels};
use crate::graph::ranges::Ranges;
use crate::parallel::sort::{radix_sort, sort_by_key};
use crate::parallel::team::{PerThread, Team};
use crate::simd::{BrokenEdge, Positions, Simd, prefetch};
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;
use crate::util::{even_share, gallop};

/// The fewest edges that a task stamps.
const LEAST_TASK_EDGES: usize = 16;
/// The least work of a task that searches, in triangles.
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

impl<End> Dying<End> {
    pub fn renamed<New>(self, name: impl Fn(End) -> New) -> Dying<New> {
        Dying { lower: name(self.lower), higher: name(self.higher), support: self.support }
    }
}

impl Dying {
    /// Deleting an edge costs about as much as following this many triangles.
    pub const BASE_COST: usize = 16;

    /// Overwrites `edges` by those of `out` with these indexes, which mostly ascend.
    pub fn list(out: &Rows, indexes: &[u32], support: impl Fn(usize) -> u32, edges: &mut [Dying]) {
        let mut row = 0;
        for (edge, index) in edges.iter_mut().zip(indexes.iter().map(|&index| index as usize)) {
            if !out.span(row).contains(&index) {
                row = out.row_of_from(if index < out.offsets[row] { 0 } else { row }, index);
            }
            *edge = Dying { lower: row as u32, higher: out.items[index], support: support(index) };
        }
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
    stale: Stale,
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
    /// The batch, in the order of either end.
    by_lower: Vec<Dying>,
    by_higher: Vec<Dying>,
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
                stale: Stale::default(),
                searched: Vec::new(),
            })
        })?;
        let (by_lower, by_higher) = Default::default();
        Ok(Self { incidence, owners, me, stamp: u32::MAX, scratch, by_lower, by_higher })
    }

    /// Whether the stamps have run out, so that a new deleter is needed.
    pub fn is_spent(&self) -> bool {
        self.stamp == GONE
    }

    /// Starts on a `batch` of edges that go by their lower ends, and marks each as dying in the rows
    /// that hold it here. `describe` overwrites some edges by those that a run of the batch stands for.
    pub fn stamp<T: Sync>(
        &mut self,
        team: &Team,
        batch: &[T],
        describe: impl Fn(&[T], &mut [Dying]) + Sync,
    ) -> Result<()> {
        self.stamp -= 1;
        let (stamper, owners, me) = (self.incidence.stamper(self.stamp), &self.owners, self.me);
        let (by_lower, by_higher) = (&mut self.by_lower, &mut self.by_higher);
        let tasks = if team.threads() == 1 { 1 } else { 2 * team.threads() };
        let grain = batch.len().div_ceil(tasks).max(LEAST_TASK_EDGES);
        team.resize(by_lower, batch.len())?;
        team.resize(by_higher, batch.len())?;
        let copies = by_lower.chunks_mut(grain).zip(by_higher.chunks_mut(grain));
        let runs = batch.chunks(grain).zip(copies);
        team.try_for_each_with(&mut self.scratch, runs, |own, (run, (by_lower, by_higher))| {
            describe(run, by_lower);
            by_higher.copy_from_slice(by_lower);
            // Threads would fight over a hub's count of dead entries, if each edge raised it by itself.
            radix_sort(by_higher, |edge| edge.higher)?;
            let is_held = |&[_, neighbour]: &[u32; 2]| owners[neighbour as usize] == me;
            let in_lower = by_lower.iter().map(|edge| [edge.lower, edge.higher]);
            stamper.stamp(in_lower.filter(is_held), &mut own.stale)?;
            let in_higher = by_higher.iter().map(|edge| [edge.higher, edge.lower]);
            stamper.stamp(in_higher.filter(is_held), &mut own.stale)
        })?;
        sort_by_key(team, by_higher, |edge| edge.higher)
    }

    /// Deletes the stamped edges, and lists the losses in place of the last ones. Given about how
    /// many those are, `mailboxes` says where threads may send them instead.
    pub fn delete<'a>(
        &mut self,
        team: &Team,
        mailboxes: impl FnOnce(usize) -> Vec<&'a mut Mailbox<()>>,
    ) -> Result<()> {
        self.scratch.iter_mut().flat_map(|own| &mut own.losses).for_each(Vec::clear);
        let (me, by_lower, by_higher) = (self.me, &self.by_lower[..], &self.by_higher[..]);
        let (incidence, owners, stamp) = (&self.incidence, &self.owners[..], self.stamp);
        let search = Search { incidence, owners, me, stamp, simd: Simd::best() };
        let stride = by_lower.len() / 64 + 1;
        let cost = stride * by_lower.iter().step_by(stride).map(Dying::cost).sum::<usize>();
        let tasks = cost.div_ceil(LEAST_TASK_COST).clamp(1, (4 * team.threads()).max(64));
        let threads = if by_lower.len() < 8 { 1 } else { team.threads().min(tasks) };
        let (turns, mut mailboxes) = (tasks.div_ceil(threads), mailboxes(cost).into_iter());
        let reach = 2 * by_lower.len() / tasks + 4;
        let mut states =
            Vec::from_iter(self.scratch[..threads].iter_mut().map(|own| (own, mailboxes.next())));
        team.try_for_each_with(&mut states, 0..turns * threads, |(scratch, mailbox), task| {
            // The early edges take longest, so every thread starts on some of those.
            let part = task % turns * threads + task / turns;
            let run = even_share(by_lower.len(), turns * threads, part);
            search.around_dead_ends(&by_lower[run.clone()], scratch)?;
            search.around_higher_ends(whole_groups(by_higher, run, reach), scratch)?;
            let Some(mailbox) = mailbox else { return Ok(()) };
            mailbox.resume();
            scratch.losses.iter().try_for_each(|own| mailbox.send_runs(own))?;
            scratch.losses.iter_mut().for_each(Vec::clear);
            Ok(())
        })?;
        // A step for a few rows would cost more than their dead entries do.
        let entries: usize = self.scratch.iter().map(|own| own.stale.entries).sum();
        if entries < STALE_ENTRIES_A_THREAD * (team.threads() - 1) {
            return Ok(());
        }
        let lists = Vec::from_iter(self.scratch.iter().map(|own| &own.stale.orders));
        let orders = team.concat(&lists)?;
        for Stale { orders, entries } in self.scratch.iter_mut().map(|own| &mut own.stale) {
            orders.clear();
            *entries = 0;
        }
        // SAFETY: a row becomes stale once between two compactions.
        unsafe { self.incidence.compact(team, &Stale { orders, entries }) };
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
            let (marked, marked_indexes) = self.incidence.upper_row(lower);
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
                    let (ends, entries) = ([edge.higher, lower], [edge_indexes, marked_indexes]);
                    let broken = BrokenEdge { ends, keys, entries, dying: self.stamp };
                    self.list_losses(&broken, scratch)?;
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
