//! One lane's part of a round: it expands its closest vertices, a batch at a time.
//!
//! A batch passes through several short loops, which mostly take no branch on the data. So their
//! cache misses overlap, and a short row costs no wrong guess of where it ends.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{Pod, Zeroable};

use super::lengths::{BLOCK, Distance, Weight};
use crate::error::{Result, error};
use crate::exchange::lanes::Mailbox;
use crate::graph::vertex::{Local, Vertex};
use crate::simd::{Simd, prefetch};
use crate::util::radix_queue::{Keyed, RadixQueue};
use crate::util::rows::Rows;
use crate::util::{bits, block_at};

/// A larger batch would hold more vertices whose distances are not final.
const BATCH: usize = 256;
const OFFERS: usize = 1024;
const SHORT_ROW: usize = 8;
/// Starting on a row costs about as much as following this many arcs.
const ROW_COST: usize = 4;

/// What the lanes of a rank share.
pub struct Search<'a, D: Distance, W> {
    pub rows: &'a Rows<Vertex>,
    pub weights: &'a [W],
    /// The distances of the vertices from `first` on. A ghost's is the least that was sent to it.
    pub distances: &'a [D::Shared],
    pub first: usize,
    /// Where the own vertices lie among those.
    pub own: Range<usize>,
    /// A bit for each own vertex that has been expanded.
    pub expanded: &'a [AtomicU64],
    /// Arcs of this weight or more are *heavy*, and are put off until they could matter.
    pub heavy: Option<W>,
}

#[derive(Clone, Copy)]
pub struct Entry<D> {
    distance: D,
    vertex: Local,
}

impl<D: Distance> Keyed for Entry<D> {
    #[inline(always)]
    fn key(self) -> u64 {
        self.distance.into()
    }
}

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

/// A lane's vertices that have come closer, and wait to be expanded.
pub struct Frontier<'a, D> {
    pub mailbox: Mailbox<'a, D>,
    queue: RadixQueue<Entry<D>>,
    /// The least distance sent in this round.
    least_sent: D,
}

pub struct Lane<'a, D> {
    pub frontier: Frontier<'a, D>,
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

impl<'a, D: Distance> Lane<'a, D> {
    pub fn new(mailbox: Mailbox<'a, D>) -> Self {
        Self {
            frontier: Frontier { mailbox, queue: RadixQueue::default(), least_sent: D::UNREACHED },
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

    /// Works on the distances up to `limit`, until it has followed about `budget` arcs.
    pub fn round<W: Weight>(
        &mut self,
        search: &Search<D, W>,
        limit: D,
        budget: usize,
    ) -> Result<()> {
        (self.tally, self.frontier.least_sent, self.farthest) =
            (Tally::zeroed(), D::UNREACHED, D::zeroed());
        Simd::best().widen(
            #[inline(always)]
            || {
                self.frontier.receive(search)?;
                let mut work = 0;
                while work < budget
                    && let Some(arcs) = self.take_batch(search, limit)?
                {
                    work += self.expand(search, arcs)?;
                }
                Ok(())
            },
        )
    }

    /// Heavy arcs go first if they could beat the closest vertex of the queue.
    #[inline(always)]
    fn take_batch<W: Weight>(&mut self, search: &Search<D, W>, limit: D) -> Result<Option<Arcs>> {
        const HEAVY_BATCH: usize = 32;
        if let Some(heavy) = search.heavy {
            let now =
                self.frontier.queue.lower_bound().map_or(limit, |key| D::of_key(key).min(limit));
            let is_due = |entry: &&Entry<D>| entry.distance.plus(heavy) <= now;
            if let due @ 1.. = self.deferred.iter().take(HEAVY_BATCH).take_while(is_due).count() {
                self.batch.clear();
                self.batch.extend(self.deferred.drain(..due));
                return Ok(Some(Arcs::Heavy));
            }
        }
        let wanted = (self.frontier.queue.count() / 4).clamp(4, BATCH);
        self.frontier.queue.pop(limit.into(), wanted, &mut self.batch)?;
        Ok((!self.batch.is_empty()).then_some(Arcs::Light))
    }

    /// Follows these `arcs` of the batch, and returns the work.
    #[inline(always)]
    fn expand<W: Weight>(&mut self, search: &Search<D, W>, arcs: Arcs) -> Result<usize> {
        let (Search { rows, weights, heavy, .. }, mut batch) =
            (search, std::mem::take(&mut self.batch));
        drop_stale(search, &mut batch);
        for span in batch.iter().map(|entry| rows.span(entry.vertex.index())) {
            let is_whole = heavy.is_none() || span.len() <= SHORT_ROW;
            let read = span.len().next_multiple_of(if is_whole { SHORT_ROW } else { BLOCK });
            prefetch_run(weights, span.start, read);
            if is_whole {
                prefetch_run(&rows.items, span.start, read);
            }
        }
        let (mut offered, mut picked, mut work) = (0, 0, ROW_COST * batch.len());
        for &entry in &batch {
            let span = rows.span(entry.vertex.index());
            work += span.len();
            let Some(heavy) = heavy.filter(|_| span.len() > SHORT_ROW) else {
                offered = self.offer_all(search, span, entry.distance, offered)?;
                continue;
            };
            if arcs == Arcs::Heavy {
                self.tally.resumed += span.len();
            } else {
                self.tally.deferred += span.len();
                self.deferred
                    .try_reserve(1)
                    .map_err(|_| error!(Memory, "out of memory while searching"))?;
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
            let (word, bit) = (&search.expanded[vertex.index() / 64], vertex.index() % 64);
            let (before, degree) = (word.load(Relaxed), search.rows.degree(vertex.index()));
            word.store(before | 1 << bit, Relaxed);
            let is_first = !(before >> bit) as usize & 1;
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
    (line..last).step_by(line).chain([0, last]).for_each(|ahead| prefetch(items, start + ahead));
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

impl<D: Distance> Frontier<'_, D> {
    /// Takes those of the `distances` for the `heads` that are shorter, or sends them on.
    #[inline(never)]
    fn relax<W>(
        &mut self,
        search: &Search<D, W>,
        heads: &mut [Vertex],
        distances: &mut [D],
    ) -> Result<()> {
        const AHEAD: usize = 48;
        let (known, first, distances) =
            (search.distances, search.first, &mut distances[..heads.len()]);
        let held = |head: Vertex| known.get(head.offset_from(first));
        heads.iter().take(AHEAD).for_each(|head| prefetch(known, head.offset_from(first)));
        let mut better = 0;
        for at in 0..heads.len() {
            prefetch(known, heads[(at + AHEAD).min(heads.len() - 1)].offset_from(first));
            let (head, distance) = (heads[at], distances[at]);
            (heads[better], distances[better]) = (head, distance);
            better += usize::from(distance < held(head).map_or(D::UNREACHED, D::load));
        }
        for (&head, &distance) in heads[..better].iter().zip(&*distances) {
            match (self.mailbox.kept(head), held(head)) {
                (Some(vertex), Some(held)) if distance < D::load(held) => {
                    distance.store(held);
                    self.queue.push(Entry { distance, vertex })?;
                }
                (Some(_), _) => {}
                (None, held) => {
                    let is_ghost = !search.own.contains(&head.offset_from(first));
                    held.filter(|_| is_ghost).into_iter().for_each(|held| distance.store(held));
                    self.least_sent = self.least_sent.min(distance);
                    self.mailbox.send(head, distance)?;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn receive<W>(&mut self, search: &Search<D, W>) -> Result<()> {
        const AHEAD: usize = 16;
        let (own, queue) = (&search.distances[search.own.clone()], &mut self.queue);
        self.mailbox.receive(|offers| {
            for (at, offer) in offers.iter().enumerate() {
                prefetch(own, offers[(at + AHEAD).min(offers.len() - 1)].to.index());
                let (vertex, distance) = (offer.to, offer.message);
                if distance < D::load(&own[vertex.index()]) {
                    distance.store(&own[vertex.index()]);
                    queue.push(Entry { distance, vertex })?;
                }
            }
            Ok(())
        })
    }
}
