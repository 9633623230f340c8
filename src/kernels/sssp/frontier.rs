//! A lane's vertices that have come closer, and the offers that bring them there.

use std::ops::Range;
use std::sync::atomic::AtomicU64;

use super::lengths::Distance;
use crate::error::Result;
use crate::exchange::channel::{Inbox, Mailbox};
use crate::graph::vertex::{Local, Vertex};
use crate::simd::prefetch;
use crate::util::radix_queue::{Keyed, RadixQueue};
use crate::util::random::{GOLDEN, scaled_below};
use crate::util::rows::Rows;
use crate::util::{bits, memory};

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
    /// A bit for each own vertex whose one edge leads back to where it was reached from.
    pub leaves: &'a [u64],
    /// Arcs of this weight or more are *heavy*, and are put off until they could matter.
    pub heavy: Option<W>,
    /// About the most arcs that a lane follows in a round, and the most in rows that were put off.
    pub budget: usize,
    pub heavy_budget: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry<D> {
    pub distance: D,
    pub vertex: Local,
}

impl<D: Distance> Keyed for Entry<D> {
    #[inline(always)]
    fn key(self) -> u64 {
        self.distance.into()
    }
}

pub struct Frontier<D> {
    pub mailbox: Mailbox<D>,
    pub queue: RadixQueue<Entry<D>>,
    /// The least distance sent in this round.
    pub least_sent: D,
    /// Where the search keeps no distances of ghosts: a cache of what was sent to them. It mostly
    /// holds hubs, which would get the most offers.
    sent: Vec<(Vertex, D)>,
}

impl<D: Distance> Frontier<D> {
    /// Its cache has room for so many `ghosts`, and at least one.
    pub fn new(mailbox: Mailbox<D>, ghosts: usize) -> Result<Self> {
        let sent =
            memory::collect(std::iter::repeat_n((Vertex::NONE, D::UNREACHED), ghosts.max(1)))?;
        Ok(Self { mailbox, queue: RadixQueue::default(), least_sent: D::UNREACHED, sent })
    }

    /// Takes those of the `distances` for the `heads` that are shorter, or sends them on.
    #[inline(never)]
    pub fn relax<W>(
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
            match held(head) {
                Some(held) if distance >= D::load(held) => continue,
                Some(held) => {
                    if let Some(vertex) = self.mailbox.kept(head) {
                        distance.store(held);
                        if !bits::get(search.leaves, vertex.index()) {
                            self.queue.push(Entry { distance, vertex })?;
                        }
                        continue;
                    } else if !search.own.contains(&head.offset_from(first)) {
                        distance.store(held);
                    }
                }
                None if self.was_sent_better(head, distance) => continue,
                None => {}
            }
            self.least_sent = self.least_sent.min(distance);
            self.mailbox.send(head, distance)?;
        }
        Ok(())
    }

    /// If not, it remembers the `distance`.
    #[inline]
    fn was_sent_better(&mut self, ghost: Vertex, distance: D) -> bool {
        let at = scaled_below(u64::from(ghost).wrapping_mul(GOLDEN), self.sent.len() as u64);
        let entry = &mut self.sent[at as usize];
        let was_sent = entry.0 == ghost && entry.1 <= distance;
        *entry = if was_sent { *entry } else { (ghost, distance) };
        was_sent
    }

    /// Takes the offers of other lanes.
    #[inline(always)]
    pub fn receive<W>(&mut self, search: &Search<D, W>, inbox: Inbox<D>) -> Result<()> {
        const AHEAD: usize = 16;
        let (own, queue) = (&search.distances[search.own.clone()], &mut self.queue);
        inbox.lists().try_for_each(|offers| {
            offers.iter().take(AHEAD).for_each(|offer| prefetch(own, offer.to.index()));
            for (at, offer) in offers.iter().enumerate() {
                prefetch(own, offers[(at + AHEAD).min(offers.len() - 1)].to.index());
                let (vertex, distance) = (offer.to, offer.message);
                if distance < D::load(&own[vertex.index()]) {
                    distance.store(&own[vertex.index()]);
                    if !bits::get(search.leaves, vertex.index()) {
                        queue.push(Entry { distance, vertex })?;
                    }
                }
            }
            Ok(())
        })
    }
}
