//! One lane's part of a round: it expands its closest vertices, a batch at a time.
//!
//! A batch passes through several short loops, which mostly take no branch on the data. So their
//! cache misses overlap, and a short row costs no wrong guess of where it ends.

use std::collections::VecDeque;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::frontier::{Entry, Frontier, Search};
use super::lengths::{BLOCK, Distance, Weight};
use crate::error::{Result, error};
use crate::exchange::channel::{Inbox, Mailbox};
use crate::graph::vertex::Vertex;
use crate::simd::{Simd, prefetch};
use crate::util::{bits, block_at};

/// A larger batch would hold more vertices whose distances are not final.
const BATCH: usize = 256;
const OFFERS: usize = 1024;
const SHORT_ROW: usize = 8;
/// Starting on a row costs about as much as following this many arcs.
const ROW_COST: usize = 4;

/// What happened in a round. Work is counted in arcs.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Tally {
    /// The vertices expanded for the first time, and their arcs.
    pub vertices: usize,
    pub arcs: usize,
    /// The work on vertices that had been expanded before.
    pub repeated: usize,
    /// The arcs of the rows that were put off, and of those that were taken up again.
    pub deferred: usize,
    pub resumed: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Arcs {
    Light,
    Heavy,
}

pub struct Lane<D> {
    pub frontier: Frontier<D>,
    /// The expanded vertices whose heavy arcs are still to be followed, roughly by distance.
    pub deferred: VecDeque<Entry<D>>,
    batch: Vec<Entry<D>>,
    /// Distances for vertices, and for the heads of arcs that have not been read yet.
    offers: Box<Offers<Vertex, D>>,
    by_arc: Box<Offers<usize, D>>,
    pub tally: Tally,
    /// The largest distance expanded in this round.
    pub farthest: D,
}

#[derive(Clone, Copy, Zeroable)]
struct Offers<T, D> {
    to: [T; OFFERS + BLOCK],
    distances: [D; OFFERS + BLOCK],
}

impl<D> AsMut<Mailbox<D>> for Lane<D> {
    fn as_mut(&mut self) -> &mut Mailbox<D> {
        &mut self.frontier.mailbox
    }
}

impl<D: Distance> Lane<D> {
    pub fn new(frontier: Frontier<D>) -> Self {
        Self {
            frontier,
            deferred: VecDeque::new(),
            batch: Vec::with_capacity(2 * BATCH),
            offers: bytemuck::zeroed_box(),
            by_arc: bytemuck::zeroed_box(),
            tally: Tally::zeroed(),
            farthest: D::zeroed(),
        }
    }

    /// About the least distance at which this lane has work, or has given another some.
    pub fn next_distance<W: Weight>(&self, search: &Search<D, W>) -> D {
        let queued = self.frontier.queue.lower_bound().map_or(D::UNREACHED, D::of_key);
        let due = self
            .deferred
            .front()
            .zip(search.heavy)
            .map(|(first, heavy)| first.distance.plus(heavy));
        queued.min(self.frontier.least_sent).min(due.unwrap_or(D::UNREACHED))
    }

    /// The least distance that a deferred arc could give.
    pub fn horizon<W: Weight>(&self, heavy: W) -> D {
        let least = self.deferred.iter().map(|entry| entry.distance).min();
        least.map_or(D::UNREACHED, |least| least.plus(heavy))
    }

    /// Works on the distances up to `limit`, until its budget is spent.
    pub fn round<W: Weight>(
        &mut self,
        search: &Search<D, W>,
        inbox: Inbox<D>,
        limit: D,
    ) -> Result<()> {
        (self.tally, self.frontier.least_sent, self.farthest) =
            (Tally::zeroed(), D::UNREACHED, D::zeroed());
        Simd::best().widen(
            #[inline(always)]
            || {
                self.frontier.receive(search, inbox)?;
                let mut work = 0;
                while work < search.budget
                    && self.tally.resumed < search.heavy_budget
                    && let Some(arcs) = self.take_batch(search, limit)?
                {
                    work += self.expand(search, arcs, search.budget - work)?;
                }
                Ok(())
            },
        )
    }

    /// Heavy arcs go first if they could beat the closest vertex of the queue.
    #[inline(always)]
    fn take_batch<W: Weight>(&mut self, search: &Search<D, W>, limit: D) -> Result<Option<Arcs>> {
        if let Some(heavy) = search.heavy {
            let now =
                self.frontier.queue.lower_bound().map_or(limit, |key| D::of_key(key).min(limit));
            let mut arcs = 0;
            self.batch.clear();
            while self.batch.len() < BATCH / 4
                && arcs < search.heavy_budget
                && let Some(&due) =
                    self.deferred.front().filter(|entry| entry.distance.plus(heavy) <= now)
            {
                arcs += search.rows.degree(due.vertex.index());
                self.batch.extend(self.deferred.pop_front());
            }
            if !self.batch.is_empty() {
                return Ok(Some(Arcs::Heavy));
            }
        }
        let wanted = (self.frontier.queue.count() / 4).clamp(4, BATCH);
        self.frontier.queue.pop(limit.into(), wanted, &mut self.batch)?;
        Ok((!self.batch.is_empty()).then_some(Arcs::Light))
    }

    /// Follows these `arcs` of the batch, or of as much of it as the budget has `left`. Returns the work.
    #[inline(always)]
    fn expand<W: Weight>(
        &mut self,
        search: &Search<D, W>,
        arcs: Arcs,
        left: usize,
    ) -> Result<usize> {
        let (Search { rows, weights, heavy, .. }, mut batch) =
            (search, std::mem::take(&mut self.batch));
        drop_stale(search, &mut batch);
        let (mut taken, mut work) = (0, 0);
        while let Some(entry) = batch.get(taken).filter(|_| work < left || arcs == Arcs::Heavy) {
            let span = rows.span(entry.vertex.index());
            (taken, work) = (taken + 1, work + ROW_COST + span.len());
            let is_whole = heavy.is_none() || span.len() <= SHORT_ROW;
            let read = span.len().next_multiple_of(if is_whole { SHORT_ROW } else { BLOCK });
            prefetch_run(weights, span.start, read);
            if is_whole {
                prefetch_run(&rows.items, span.start, read);
            }
        }
        // A batch of hubs would keep the other lanes waiting.
        batch.drain(taken..).try_for_each(|entry| self.frontier.queue.push(entry))?;
        let (mut offered, mut picked) = (0, 0);
        for &entry in &batch {
            let span = rows.span(entry.vertex.index());
            let Some(heavy) = heavy.filter(|_| span.len() > SHORT_ROW) else {
                offered = self.offer_all(search, span, entry.distance, offered)?;
                continue;
            };
            if arcs == Arcs::Heavy {
                self.tally.resumed += span.len();
            } else {
                self.tally.deferred += span.len();
                let room = self.deferred.try_reserve(1);
                room.map_err(|_| error!(Memory, "out of memory while searching"))?;
                self.deferred.push_back(entry);
            }
            picked = self.pick(search, span, entry.distance, (arcs, heavy), picked)?;
        }
        self.relax(search, offered)?;
        self.relax_picked(search, picked)?;
        if arcs == Arcs::Light {
            self.count(search, &batch);
        }
        self.batch = batch;
        Ok(work)
    }

    #[inline(always)]
    fn count<W>(&mut self, search: &Search<D, W>, batch: &[Entry<D>]) {
        let (mut tally, mut farthest) = (self.tally, self.farthest);
        for &Entry { distance, vertex } in batch {
            let degree = search.rows.degree(vertex.index());
            let is_first = usize::from(bits::claim_alone(search.expanded, vertex.index()));
            tally.vertices += is_first;
            tally.arcs += is_first * degree;
            tally.repeated += (1 - is_first) * (degree + ROW_COST);
            farthest = farthest.max(distance);
        }
        (self.tally, self.farthest) = (tally, farthest);
    }

    /// Adds an offer for each arc of `span` after the first `offered`, and returns their new number.
    #[inline(always)]
    fn offer_all<W: Weight>(
        &mut self,
        search: &Search<D, W>,
        mut span: Range<usize>,
        distance: D,
        mut offered: usize,
    ) -> Result<usize> {
        while span.start < span.end {
            let heads: [_; SHORT_ROW] = block_at(&search.rows.items[span.start..]);
            let weights: [_; SHORT_ROW] = block_at(&search.weights[span.start..]);
            self.offers.to[offered..][..SHORT_ROW].copy_from_slice(&heads);
            let distances = weights.map(|weight| distance.plus(weight));
            self.offers.distances[offered..][..SHORT_ROW].copy_from_slice(&distances);
            offered += span.len().min(SHORT_ROW);
            span.start += SHORT_ROW;
            if offered > OFFERS {
                self.relax(search, std::mem::take(&mut offered))?;
            }
        }
        Ok(offered)
    }

    /// Likewise for only the light or the heavy arcs, whose heads are fetched meanwhile.
    #[inline(always)]
    fn pick<W: Weight>(
        &mut self,
        search: &Search<D, W>,
        span: Range<usize>,
        distance: D,
        (arcs, heavy): (Arcs, W),
        mut picked: usize,
    ) -> Result<usize> {
        let flip = if arcs == Arcs::Heavy { u32::MAX } else { 0 };
        for start in span.clone().step_by(BLOCK) {
            let weights = &search.weights[start..];
            prefetch(weights, (span.end - start).min(8 * BLOCK));
            let within = u32::MAX >> BLOCK.saturating_sub(span.end - start);
            let chosen = (W::below(&block_at(weights), heavy) ^ flip) & within;
            for at in bits::ones_of(chosen.into()) {
                prefetch(&search.rows.items, start + at);
                self.by_arc.to[picked] = start + at;
                self.by_arc.distances[picked] = distance.plus(weights[at]);
                picked += 1;
            }
            if picked > OFFERS {
                self.relax_picked(search, std::mem::take(&mut picked))?;
            }
        }
        Ok(picked)
    }

    #[inline(never)]
    fn relax_picked<W>(&mut self, search: &Search<D, W>, picked: usize) -> Result<()> {
        let (Offers { to: arcs, distances }, mut heads) =
            (&mut *self.by_arc, [Vertex::NONE; OFFERS + BLOCK]);
        heads
            .iter_mut()
            .zip(&arcs[..picked])
            .for_each(|(head, &arc)| *head = search.rows.items[arc]);
        self.frontier.relax(search, &mut heads[..picked], distances)
    }

    #[inline(always)]
    fn relax<W>(&mut self, search: &Search<D, W>, offered: usize) -> Result<()> {
        self.frontier.relax(search, &mut self.offers.to[..offered], &mut self.offers.distances)
    }
}

/// Asks for the first few cache lines of `len` items from `start` on.
#[inline(always)]
fn prefetch_run<T>(items: &[T], start: usize, len: usize) {
    let line = 64 / size_of::<T>();
    let last = len.clamp(1, 4 * line) - 1;
    prefetch(items, start + last);
    for lines in 0..=last / line {
        prefetch(items, start + lines * line);
    }
}

/// Drops the entries of vertices that have come closer since.
#[inline(always)]
fn drop_stale<D: Distance, W>(search: &Search<D, W>, batch: &mut Vec<Entry<D>>) {
    let (own, mut current) = (&search.distances[search.own.clone()], 0);
    batch.iter().for_each(|entry| prefetch(own, entry.vertex.index()));
    for at in 0..batch.len() {
        let entry = batch[at];
        batch[current] = entry;
        current += usize::from(D::load(&own[entry.vertex.index()]) == entry.distance);
    }
    batch.truncate(current);
    batch.iter().for_each(|entry| prefetch(&search.rows.offsets, entry.vertex.index()));
}
