//! What one thread does in a push.
//!
//! On a mesh or a road map, a plain loop mispredicts a branch and misses the cache at nearly every
//! vertex. So arcs go through short stages that have no branch, and whose misses overlap: they are
//! copied from their rows, sifted by the mask, sorted by owner, and then visited.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::mask::Mask;
use super::stage::{ROOM, RUN, Stage};
use crate::error::Result;
use crate::exchange::channel::Mailbox;
use crate::exchange::router::Delivery;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::team::chunks;
use crate::simd::prefetch;
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;

/// A row this short is copied in one move, together with whatever follows it.
const SHORT_ROW: usize = 8;
/// How many tails ahead their rows are asked for.
const AHEAD: usize = 12;

/// What a push does along an arc, and at its head.
pub trait Visitor: Copy + Sync {
    type Message: Pod + Send + Sync;

    /// Makes at most one offer for each of these `arcs` of `tail`.
    fn follow(&self, tail: Local, arcs: Range<usize>, stage: &mut Stage<Self::Message>);

    /// Takes an offer, and says whether that puts `head` into the next frontier. Only the thread that
    /// has `head` in its lane calls this.
    fn visit(&self, head: Local, message: Self::Message) -> bool;

    /// Follows whole rows. A visitor may have a faster way, such as [`Pusher::sift_rows`].
    #[inline(always)]
    fn follow_rows(
        &self,
        rows: &Rows<Vertex>,
        tails: &[Local],
        lane: &mut Pusher<Self::Message>,
    ) -> Result<()> {
        tails.iter().enumerate().try_for_each(|(at, &tail)| {
            ask_for_rows((&rows.offsets, &rows.items), tails, at);
            lane.follow(self, tail, rows.span(tail.index()))
        })
    }

    /// Prefetches what a visit will need.
    #[inline(always)]
    fn ask_for(&self, _head: Local) {}

    /// Whether a head must get the offers of one rank in the order of the frontier.
    const KEEPS_ORDER: bool = false;

    /// Whether an offer for another rank's vertex is worth sending.
    #[inline(always)]
    fn is_news(&self, _head: Vertex) -> bool {
        true
    }

    /// Sees a lane's part of the next frontier, after all visits. Returns the arcs that leave it.
    fn finish(&self, rows: &Rows<Vertex>, found: &[Local]) -> usize {
        found.iter().map(|head| rows.degree(head.index())).sum()
    }
}

pub struct Pusher<M> {
    pub(super) mailbox: Mailbox<M>,
    /// The first own vertex.
    first: usize,
    buffers: Box<Buffers<M>>,
    /// Its part of the next frontier, and the arcs that leave that.
    pub(super) found: Vec<Local>,
    pub(super) arcs: usize,
}

#[derive(Zeroable)]
struct Buffers<M> {
    stage: Stage<M>,
    leaving: Stage<M>,
    fresh: [Local; ROOM],
}

impl<M> AsMut<Mailbox<M>> for Pusher<M> {
    fn as_mut(&mut self) -> &mut Mailbox<M> {
        &mut self.mailbox
    }
}

#[inline(always)]
fn ask_for_rows((offsets, items): (&[usize], &[Vertex]), tails: &[Local], at: usize) {
    if let Some(&[near, .., far]) = tails.get(at + AHEAD..at + 3 * AHEAD) {
        prefetch(offsets, far.index());
        let start = offsets[near.index()];
        prefetch(items, start);
        prefetch(items, start + SHORT_ROW - 1);
    }
}

impl<M: Pod> Pusher<M> {
    pub(super) fn new(mailbox: Mailbox<M>, first: usize) -> Self {
        Self { mailbox, first, buffers: bytemuck::zeroed_box(), found: Vec::new(), arcs: 0 }
    }

    /// Follows any number of `arcs` of `tail`.
    #[inline(always)]
    pub(super) fn follow(
        &mut self,
        visitor: &impl Visitor<Message = M>,
        tail: Local,
        arcs: Range<usize>,
    ) -> Result<()> {
        for run in chunks(arcs, RUN) {
            visitor.follow(tail, run, &mut self.buffers.stage);
            self.make_room(visitor)?;
        }
        Ok(())
    }

    /// Offers the `message` of each tail to its heads that are not in the `mask`, in no order.
    #[inline(always)]
    pub fn sift_rows(
        &mut self,
        visitor: &impl Visitor<Message = M>,
        (rows, mask): (&Rows<Vertex>, Mask),
        tails: &[Local],
        message: impl Fn(Local) -> M,
    ) -> Result<()> {
        let (offsets, items) = (&rows.offsets[..], &rows.items[..]);
        let mut heads = [Vertex::zeroed(); RUN + SHORT_ROW];
        let mut messages = [M::zeroed(); RUN + SHORT_ROW];
        for (run, start) in tails.chunks(RUN / SHORT_ROW).zip((0..).step_by(RUN / SHORT_ROW)) {
            let mut len = 0;
            for (at, &tail) in (start..).zip(run) {
                ask_for_rows((offsets, items), tails, at);
                let (start, end) = (offsets[tail.index()], offsets[tail.index() + 1]);
                if let Some(short) = items[start..].first_chunk::<SHORT_ROW>()
                    && end - start <= SHORT_ROW
                {
                    heads[len % RUN..][..SHORT_ROW].copy_from_slice(short);
                    messages[len % RUN..][..SHORT_ROW].fill(message(tail));
                    len += end - start;
                    continue;
                }
                if let Some(next) = tails.get(at + AHEAD / 2) {
                    (1..4).for_each(|line| prefetch(items, offsets[next.index()] + 16 * line));
                }

                self.follow(visitor, tail, start..end)?;
            }
            self.buffers
                .stage
                .sift(mask, heads[..len].iter().copied().zip(messages.iter().copied()));
            self.make_room(visitor)?;
        }
        Ok(())
    }

    /// Makes one offer, and takes it at once if `head` is this lane's. That suits a loop whose
    /// branches the processor learns, and a visitor that keeps no order.
    #[inline(always)]
    pub fn offer_now(
        &mut self,
        visitor: &impl Visitor<Message = M>,
        head: Vertex,
        message: M,
    ) -> Result<()> {
        match self.mailbox.kept(head) {
            Some(head) if visitor.visit(head, message) => self.found.try_push(head),
            Some(_) => Ok(()),
            None => {
                self.buffers.stage.offer(head, message);
                self.make_room(visitor)
            }
        }
    }

    #[inline(always)]
    fn make_room(&mut self, visitor: &impl Visitor<Message = M>) -> Result<()> {
        if self.buffers.stage.len > RUN { self.pass_on(visitor) } else { Ok(()) }
    }

    /// Empties the stage: takes this lane's offers, and sends the others.
    #[inline(never)]
    pub(super) fn pass_on<V: Visitor<Message = M>>(&mut self, visitor: &V) -> Result<()> {
        let Self { mailbox, found, first, buffers, .. } = self;
        let Buffers { stage, leaving, fresh, .. } = &mut **buffers;
        let (first, lanes, lane) = (*first, mailbox.lanes, mailbox.lane);
        let own = move |&(head, message): &(Vertex, M)| Delivery {
            to: Local::new(head.offset_from(first)),
            message,
        };
        if mailbox.has_peers() {
            for &(head, message) in stage.set_aside(leaving, |head| mailbox.own(head).is_some()) {
                if visitor.is_news(head) {
                    mailbox.send(head, message)?;
                }
            }
        }
        match lanes.count() {
            1 => {}
            // With many lanes, few offers are for this one.
            count if count > 4 || V::KEEPS_ORDER => {
                return mailbox.send_own(&stage.offers[..std::mem::take(&mut stage.len)], own);
            }
            count => {
                let others =
                    stage.set_aside(leaving, |head| lanes.of(head.offset_from(first)) == lane);
                match count {
                    2 => mailbox.list_for(1 - lane).try_extend(others.iter().map(own)),
                    _ => mailbox.send_own(others, own),
                }?;
            }
        }
        visit(visitor, stage.offers[..std::mem::take(&mut stage.len)].iter().map(own), fresh, found)
    }

    /// Takes the offers that other lanes have sent.
    pub(super) fn receive(
        &mut self,
        visitor: &impl Visitor<Message = M>,
        offers: &[Delivery<M>],
    ) -> Result<()> {
        offers.chunks(ROOM).try_for_each(|run| {
            visit(visitor, run.iter().copied(), &mut self.buffers.fresh, &mut self.found)
        })
    }
}

#[inline(always)]
fn visit<V: Visitor>(
    visitor: &V,
    offers: impl Iterator<Item = Delivery<V::Message>> + Clone,
    fresh: &mut [Local; ROOM],
    found: &mut Vec<Local>,
) -> Result<()> {
    // With a copy, the loop need not read the visitor again after each store.
    let visitor = *visitor;
    offers.clone().for_each(|offer| visitor.ask_for(offer.to));
    let mut len = 0;
    for Delivery { to, message } in offers {
        fresh[len % ROOM] = to;
        len += usize::from(visitor.visit(to, message));
    }
    found.try_append(&fresh[..len])
}
