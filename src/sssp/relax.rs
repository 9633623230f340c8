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

pub struct Lane<'a, D> {
    pub mailbox: Mailbox<'a, D>,
    queue: RadixQueue<Entry<D>>,
    /// The expanded vertices whose heavy arcs are still to be followed, roughly by distance.
    pub deferred: VecDeque<Entry<D>>,
    batch: Vec<Entry<D>>,
    offers: Box<Offers<D>>,
    pub tally: Tally,
    /// The least distance sent in this round, and the largest expanded.
    least_sent: D,
    pub farthest: D,
}

/// Distances for the heads of arcs.
struct Offers<D> {
    heads: [Vertex; OFFERS + BLOCK],
    distances: [D; OFFERS + BLOCK],
}

impl<'a, D: Distance> Lane<'a, D> {
    pub fn new(mailbox: Mailbox<'a, D>) -> Self {
        Self {
            mailbox,
            queue: RadixQueue::default(),
            deferred: VecDeque::new(),
            batch: Vec::with_capacity(2 * BATCH),
            offers: Box::new(Offers { heads: [Vertex::new(0); _], distances: [D::zeroed(); _] }),
            tally: Tally::zeroed(),
            least_sent: D::UNREACHED,
            farthest: D::zeroed(),
        }
    }

    /// About the least distance at which this lane has work, or has given another some.
    pub fn next_distance<W: Weight>(&self, search: &Search<D, W>) -> D {
        let queued = self.queue.lower_bound().map_or(D::UNREACHED, D::of_key);
        let due = self
            .deferred
            .front()
            .zip(search.heavy)
            .map(|(first, heavy)| first.distance.plus(heavy));
        queued.min(self.least_sent).min(due.unwrap_or(D::UNREACHED))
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
        (self.tally, self.least_sent, self.farthest) = (Tally::zeroed(), D::UNREACHED, D::zeroed());
        Simd::best().widen(
            #[inline(always)]
            || {
                self.receive(search)?;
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

    /// Heavy arcs go first if they could beat the closest vertex of the queue.
    #[inline(always)]
    fn take_batch<W: Weight>(&mut self, search: &Search<D, W>, limit: D) -> Result<Option<Arcs>> {
        const HEAVY_BATCH: usize = 32;
        if let Some(heavy) = search.heavy {
            let now = self.queue.lower_bound().map_or(limit, |key| D::of_key(key).min(limit));
            let is_due = |entry: &&Entry<D>| entry.distance.plus(heavy) <= now;
            if let due @ 1.. = self.deferred.iter().take(HEAVY_BATCH).take_while(is_due).count() {
                self.batch.clear();
                self.batch.extend(self.deferred.drain(..due));
                return Ok(Some(Arcs::Heavy));
            }
        }
        let wanted = (self.queue.count() / 4).clamp(4, BATCH);
        self.queue.pop(limit.into(), wanted, &mut self.batch)?;
        Ok((!self.batch.is_empty()).then_some(Arcs::Light))
    }

    /// Follows these `arcs` of the batch, and returns the work.
    #[inline(always)]
    fn expand<W: Weight>(&mut self, search: &Search<D, W>, arcs: Arcs) -> Result<usize> {
        const AHEAD: usize = 8;
        let Search { rows, weights, heavy, .. } = *search;
        let (own, mut batch) =
            (&search.distances[search.own.clone()], std::mem::take(&mut self.batch));
        let mut current = 0;
        for at in 0..batch.len() {
            let entry = batch[at];
            prefetch(&rows.offsets, entry.vertex.index());
            batch[current] = entry;
            current += usize::from(D::load(&own[entry.vertex.index()]) == entry.distance);
        }
        batch.truncate(current);
        let fetch = |entry: &Entry<D>| {
            let span = rows.span(entry.vertex.index());
            for arc in [span.start, span.end.min(span.start + BLOCK)] {
                prefetch(&rows.items, arc);
                prefetch(weights, arc);
            }
            prefetch(&rows.items, (span.start + span.end.min(span.start + BLOCK)) / 2);
        };
        batch.iter().take(AHEAD).for_each(fetch);
        let (mut offered, mut work) = (0, 0);
        for (at, &Entry { distance, vertex }) in batch.iter().enumerate() {
            batch.get(at + AHEAD).into_iter().for_each(fetch);
            let span = rows.span(vertex.index());
            work += span.len();
            offered = match heavy {
                Some(heavy) => self.offer_some(search, span, distance, (arcs, heavy), offered)?,
                None => self.offer_all(search, span, distance, offered)?,
            };
        }
        self.relax(search, offered)?;
        if arcs == Arcs::Heavy {
            self.tally.resumed += work;
        } else {
            self.count(search, &batch);
            if heavy.is_some() {
                self.tally.deferred += work;
                let exhausted = |_| error!(Memory, "out of memory while searching");
                self.deferred.try_reserve(batch.len()).map_err(exhausted)?;
                self.deferred.extend(&batch);
            }
        }
        self.batch = batch;
        Ok(work + ROW_COST * current)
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
            self.offers.heads[offered..][..SHORT_ROW].copy_from_slice(&heads);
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

    /// Likewise for only the light or the heavy arcs.
    #[inline(always)]
    fn offer_some<W: Weight>(
        &mut self,
        search: &Search<D, W>,
        span: Range<usize>,
        distance: D,
        (arcs, heavy): (Arcs, W),
        mut offered: usize,
    ) -> Result<usize> {
        let flip = if arcs == Arcs::Heavy { u32::MAX } else { 0 };
        for start in span.clone().step_by(BLOCK) {
            let (heads, weights) = (&search.rows.items[start..], &search.weights[start..]);
            let within = u32::MAX >> BLOCK.saturating_sub(span.end - start);
            let chosen = (W::below(&block_at(weights), heavy) ^ flip) & within;
            for at in bits::ones_of(chosen.into()) {
                self.offers.heads[offered] = heads[at];
                self.offers.distances[offered] = distance.plus(weights[at]);
                offered += 1;
            }
            if offered > OFFERS {
                self.relax(search, std::mem::take(&mut offered))?;
            }
        }
        Ok(offered)
    }

    /// Takes those of the first `offered` offers that shorten a distance, or sends them on.
    #[inline(never)]
    fn relax<W>(&mut self, search: &Search<D, W>, offered: usize) -> Result<()> {
        const AHEAD: usize = 24;
        let (Offers { heads, distances }, known) = (&mut *self.offers, search.distances);
        let held = |head: Vertex| known.get(head.offset_from(search.first));
        let mut better = 0;
        for at in 0..offered {
            prefetch(known, heads[(at + AHEAD).min(offered)].offset_from(search.first));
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
                    let is_ghost = !search.own.contains(&head.offset_from(search.first));
                    held.filter(|_| is_ghost).into_iter().for_each(|held| distance.store(held));
                    self.least_sent = self.least_sent.min(distance);
                    self.mailbox.send(head, distance)?;
                }
            }
        }
        Ok(())
    }
}
