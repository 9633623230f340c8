//! Pushes a frontier along its arcs.
//!
//! Threads that update the same vertices spend their time passing cache lines back and forth. So each
//! follows an even share of the arcs, and sends its offers through a [`Channel`] to the thread that
//! has the head. No update needs to be atomic.

use std::ops::Range;

use bytemuck::Pod;

use super::arc_shares::{ArcShare, ArcShares};
use super::pusher::{Pusher, Visitor};
use super::stage::Stage;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::channel::Channel;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::lanes::Lanes;
use crate::parallel::team::Team;
use crate::simd::Simd;
use crate::util::even_share;
use crate::util::rows::Rows;

/// A thread joins a level only for this many arcs. Fewer would be over before it could help.
const LEAST_ARCS_A_THREAD: usize = 1 << 9;
/// A thread follows this many between two deliveries, so that its offers stay in cache.
const ARCS_A_BATCH: usize = 1 << 16;
/// With many ranks, a batch also has this many for each of them, up to a limit.
const ARCS_A_MESSAGE: usize = 1 << 14;
const LARGE_BATCH: usize = 1 << 20;
/// Up to this mean degree, even shares of the tails are taken for even shares of the arcs.
const SHORT_ROWS: usize = 16;

/// Holds the buffers that last from level to level.
pub struct EdgeMap<'a, M> {
    rows: &'a Rows<Vertex>,
    own: Range<usize>,
    channel: Channel<Pusher<M>, M>,
    batch: usize,
}

/// Many blocks spread a wave over all lanes, and few keep most of a mesh's arcs within one.
fn lanes(threads: usize, own: &Range<usize>) -> Lanes {
    Lanes::new(threads, own.len(), 16).aligned_to(own.start)
}

impl<'a, M: Pod + Send + Sync> EdgeMap<'a, M> {
    pub fn new(team: &Team, ranges: &Ranges, rows: &'a Rows<Vertex>) -> Result<Self> {
        let own = ranges.own();
        let make = |mailbox| Ok(Pusher::new(mailbox, own.start));
        let channel = Channel::new(team, ranges, lanes(team.threads(), &own), make)?;
        let for_peers = LARGE_BATCH.min(ARCS_A_MESSAGE * ranges.ranks());
        Ok(Self { rows, own, channel, batch: for_peers.max(ARCS_A_BATCH * team.threads()) })
    }

    /// Makes the order of all offers independent of the threads, for a visitor that keeps order.
    pub fn with_fixed_batches(self) -> Self {
        Self { batch: LARGE_BATCH, ..self }
    }

    /// Collective. Follows the arcs of the own vertices `tails`. All ranks' tails have about
    /// `all_arcs`. Returns the own part of the next frontier, in no order, and the arcs that leave it.
    pub fn push(
        &mut self,
        context: &Context,
        tails: &[Local],
        all_arcs: usize,
        visitor: &impl Visitor<Message = M>,
    ) -> Result<(Vec<Local>, usize)> {
        let (team, rows, batch) = (context.team(), self.rows, context.batch(self.batch));
        let threads = (all_arcs / context.ranks() / LEAST_ARCS_A_THREAD).clamp(1, team.threads());
        let is_uneven = threads > 1 && all_arcs > SHORT_ROWS * tails.len();
        let is_large = all_arcs > batch && threads * context.ranks() > 1;
        let shares =
            (is_uneven || is_large).then(|| ArcShares::new(team, rows, tails)).transpose()?;
        let work = shares.as_ref().map_or(0, ArcShares::total);
        let batch = if is_large { batch } else { work.max(1) };
        let mut batches = work.div_ceil(batch).max(1);
        // The ranks agree beforehand, so that none waits between its batches to hear of more.
        if all_arcs > context.batch(ARCS_A_BATCH) {
            batches = context.comm().max(batches)?;
        }
        let lanes = lanes(threads, &self.own);
        self.channel.use_lanes(lanes);
        self.channel.states().iter_mut().for_each(|lane| lane.found.clear());
        for at in 0..batches {
            let (done, is_last) = (work.min(at * batch), at + 1 == batches);
            self.channel.each_lane(team, |lane, _| {
                let part = |len: usize| even_share(len, lanes.count(), lane.mailbox.lane);
                let (of_arcs, of_tails) = (part(batch.min(work - done)), part(tails.len()));
                let share = match &shares {
                    Some(shares) => shares.share(done + of_arcs.start..done + of_arcs.end),
                    None if at > 0 => return Ok(()),
                    None => ArcShare::of(&tails[of_tails]),
                };
                follow(visitor, rows, share, lane)
            })?;
            self.channel.deliver(context)?;
            self.channel.each_lane(team, |lane, inbox| {
                inbox.lists().try_for_each(|offers| lane.receive(visitor, offers))?;
                lane.arcs = if is_last { visitor.finish(rows, &lane.found) } else { 0 };
                Ok(())
            })?;
        }
        let lanes = self.channel.states();
        let found = team.concat(&Vec::from_iter(lanes.iter().map(|lane| &lane.found[..])))?;
        Ok((found, lanes.iter().map(|lane| lane.arcs).sum()))
    }

    /// Collective. A [`push`](Self::push) with the two functions of a [`Visitor`] that
    /// [keeps order](Visitor::KEEPS_ORDER).
    pub fn push_with(
        &mut self,
        context: &Context,
        tails: &[Local],
        follow: impl Fn(Local, Range<usize>, &mut Stage<M>) + Sync,
        visit: impl Fn(Local, M) -> bool + Sync,
    ) -> Result<Vec<Local>> {
        let rows = self.rows;
        let arcs = context.team().sum(tails.len(), |at| rows.degree(tails[at].index()));
        let visitor =
            Functions { follow: &follow, visit: &visit, message: std::marker::PhantomData };
        Ok(self.push(context, tails, context.comm().sum(arcs)?, &visitor)?.0)
    }

    pub fn close(self, team: &Team) {
        self.channel.close(team);
    }
}

fn follow<V: Visitor>(
    visitor: &V,
    rows: &Rows<Vertex>,
    ArcShare { ends: [first, last], whole }: ArcShare,
    lane: &mut Pusher<V::Message>,
) -> Result<()> {
    Simd::best().widen(
        #[inline(always)]
        || {
            for (part, whole) in [(first, whole), (last, &[])] {
                part.map_or(Ok(()), |(tail, arcs)| lane.follow(visitor, tail, arcs))?;
                visitor.follow_rows(rows, whole, lane)?;
            }
            lane.pass_on(visitor)
        },
    )
}

#[derive(Clone, Copy)]
struct Functions<F, V, M> {
    follow: F,
    visit: V,
    message: std::marker::PhantomData<M>,
}

impl<F, V, M: Pod + Send + Sync> Visitor for Functions<F, V, M>
where
    F: Fn(Local, Range<usize>, &mut Stage<M>) + Copy + Sync,
    V: Fn(Local, M) -> bool + Copy + Sync,
{
    type Message = M;

    #[inline(always)]
    fn follow(&self, tail: Local, arcs: Range<usize>, stage: &mut Stage<M>) {
        (self.follow)(tail, arcs, stage);
    }

    #[inline(always)]
    fn visit(&self, head: Local, message: M) -> bool {
        (self.visit)(head, message)
    }

    const KEEPS_ORDER: bool = true;

    fn finish(&self, _: &Rows<Vertex>, _: &[Local]) -> usize {
        0
    }
}
