//! Removes the vertices whose degrees are under a threshold, and then those that this brings under it.
//!
//! Each lane of a [`Channel`] follows a chain among its own vertices to the end, so a deep graph needs
//! few rounds. No two threads ever lower one degree, so a hub's stays in one cache. Long rows are
//! shared evenly among the threads.

use std::sync::atomic::{AtomicU32, AtomicU64};

use super::channel::{Channel, Mailbox};
use super::frontier::ArcShares;
use super::router::Delivery;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::buckets::Buckets;
use crate::parallel::lanes::Lanes;
use crate::parallel::team::chunks;
use crate::simd::prefetch;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{bits, block_at, even_share};

/// A lane follows about this many arcs in a round.
const ARCS_A_ROUND: usize = 1 << 17;
/// The removed vertices whose rows a lane fetches at once.
const BATCH: usize = 128;
/// A row this short is copied in one move.
const SHORT_ROW: usize = 8;
const LONG_ROW: usize = 1024;

pub struct Cascade<'a> {
    graph: &'a Graph,
    channel: Channel<Remover, ()>,
    /// That of each own vertex among those that are left. It stops falling once it is under the threshold.
    degrees: Vec<u32>,
    /// A bit for each own vertex that has been removed, and a last one that is never set.
    removed: Vec<u64>,
}

/// What the lanes share.
#[derive(Clone, Copy)]
struct Peeled<'a> {
    rows: &'a Rows<Vertex>,
    first: usize,
    degrees: &'a [AtomicU32],
    removed: &'a [AtomicU64],
}

/// One lane's state.
struct Remover {
    mailbox: Mailbox<()>,
    /// The due vertices have been removed, and their arcs are still to be followed.
    buckets: Buckets,
    /// Those that wait for all threads to follow theirs.
    hubs: Vec<Local>,
    heads: Vec<Vertex>,
    /// The vertices removed in this round.
    count: usize,
}

impl AsMut<Mailbox<()>> for Remover {
    fn as_mut(&mut self) -> &mut Mailbox<()> {
        &mut self.mailbox
    }
}

impl<'a> Cascade<'a> {
    pub fn new(graph: &'a Graph) -> Result<Self> {
        let (team, rows) = (graph.context().team(), graph.rows());
        let lanes = Lanes::new(team.threads(), rows.count(), 64);
        let channel = Channel::new(team, graph.ranges(), lanes, |mailbox| {
            let (buckets, heads) = (Buckets::new(lanes, mailbox.lane, u32::MAX), Vec::new());
            Ok(Remover { mailbox, buckets, hubs: Vec::new(), heads, count: 0 })
        })?;
        let degrees = team.tabulate(rows.count(), |local| rows.degree(local) as u32)?;
        Ok(Self { graph, channel, degrees, removed: team.cleared(rows.count() + 1)? })
    }

    pub fn into_degrees(self) -> Vec<u32> {
        self.channel.close(self.graph.context().team());
        self.degrees
    }

    /// Collective. A degree that none of the vertices left is below. It is the least, or a good step toward it.
    pub fn lower_bound(&mut self) -> Result<u32> {
        let (context, degrees) = (self.graph.context(), memory::atomic_u32(&mut self.degrees));
        let of_lanes =
            context.team().map(self.channel.states(), |lane| lane.buckets.least(degrees));
        context.comm().min(of_lanes.into_iter().fold(u32::MAX, u32::min))
    }

    /// Collective. Removes vertices until none has a degree under `threshold`, which may only rise.
    /// Returns the number removed on all ranks.
    pub fn remove_under(&mut self, threshold: u32) -> Result<usize> {
        let (context, rows, channel) = (self.graph.context(), self.graph.rows(), &mut self.channel);
        let (team, budget, mut total) = (context.team(), context.batch(ARCS_A_ROUND), 0);
        let shared = Peeled {
            rows,
            first: self.graph.ranges().own().start,
            degrees: memory::atomic_u32(&mut self.degrees),
            removed: memory::atomic_u64(&mut self.removed),
        };
        for round in 0.. {
            channel.each_lane(team, |lane, inbox| {
                if round == 0 {
                    lane.buckets.raise(shared.degrees, threshold)?;
                    lane.remove_due(shared, 0);
                }
                inbox.lists().try_for_each(|heads| lane.lower(shared, heads))?;
                let mut work = 0;
                while work < budget && !lane.buckets.due.is_empty() {
                    work += lane.follow_batch(shared)?;
                }
                Ok(())
            })?;
            let hubs = channel.states().iter_mut().map(|own| std::mem::take(&mut own.hubs));
            let hubs = memory::concat(hubs)?;
            if !hubs.is_empty() {
                let shares = ArcShares::new(team, rows, &hubs)?;
                channel.each_lane(team, |lane, _| lane.follow_hubs(shared, &shares))?;
            }
            let count = channel.states().iter_mut().map(|own| std::mem::take(&mut own.count)).sum();
            let is_busy = channel.has_sent()
                || channel.states().iter().any(|own| !own.buckets.due.is_empty());
            let [count, busy] = context.comm().sums([count, is_busy.into()])?;
            total += count;
            if busy == 0 {
                break;
            }
            channel.deliver(context)?;
        }
        Ok(total)
    }
}

impl Remover {
    /// Marks the due vertices after the first `known`.
    fn remove_due(&mut self, shared: Peeled, known: usize) {
        let new = &self.buckets.due[known..];
        new.iter().for_each(|&local| _ = bits::claim_alone(shared.removed, local as usize));
        self.count += new.len();
    }

    fn lower(&mut self, shared: Peeled, heads: &[Delivery<()>]) -> Result<()> {
        let known = self.buckets.due.len();
        self.buckets.lower::<true, _, _>(shared.degrees, heads, drop)?;
        self.remove_due(shared, known);
        Ok(())
    }

    /// Follows the arcs of some due vertices, and lowers the heads in this lane. Returns the work.
    fn follow_batch(&mut self, shared: Peeled) -> Result<usize> {
        let (rows, lane, is_alone) =
            (shared.rows, self.mailbox.lane, self.mailbox.lanes.count() == 1);
        let rest = self.buckets.due.len().saturating_sub(BATCH);
        let (batch, mut arcs, mut listed) = (&self.buckets.due[rest..], 0, 0);
        batch.iter().for_each(|&tail| prefetch(&rows.offsets, tail as usize));
        for span in batch.iter().map(|&tail| rows.span(tail as usize)) {
            [0, SHORT_ROW - 1]
                .into_iter()
                .for_each(|ahead| prefetch(&rows.items, span.start + ahead));
            arcs += span.len();
        }
        let room = if is_alone { arcs } else { arcs.min(BATCH * LONG_ROW) } + SHORT_ROW;
        self.heads
            .try_extend(std::iter::repeat_n(Vertex::NONE, room.saturating_sub(self.heads.len())))?;
        for &tail in batch {
            let (span, heads) = (rows.span(tail as usize), &mut self.heads[listed..]);
            match span.len() {
                0 => {}
                1..=SHORT_ROW => heads[..SHORT_ROW]
                    .copy_from_slice(&block_at::<_, SHORT_ROW>(&rows.items[span.start..])),
                LONG_ROW.. if !is_alone => {
                    self.hubs.try_push(Local::new(tail as usize))?;
                    continue;
                }
                len => heads[..len].copy_from_slice(&rows.items[span.clone()]),
            }
            listed += span.len();
        }
        let work = arcs + self.buckets.due.drain(rest..).len();
        self.tell(shared, listed)?;
        let mut own = std::mem::take(self.mailbox.list_for(lane));
        self.lower(shared, &own)?;
        own.clear();
        *self.mailbox.list_for(lane) = own;
        Ok(work)
    }

    fn follow_hubs(&mut self, shared: Peeled, shares: &ArcShares) -> Result<()> {
        const RUN: usize = 1 << 10;
        let Mailbox { lanes, lane, .. } = self.mailbox;
        let share = shares.share(even_share(shares.total(), lanes.count(), lane));
        for run in share.spans(shared.rows).flat_map(|span| chunks(span, RUN)) {
            self.heads.clear();
            self.heads.try_append(&shared.rows.items[run])?;
            self.tell(shared, self.heads.len())?;
        }
        Ok(())
    }

    /// Sends word to the first `count` heads, unless they are known to be gone.
    #[inline(always)]
    fn tell(&mut self, Peeled { rows, first, removed, .. }: Peeled, count: usize) -> Result<()> {
        let (heads, mut kept) = (&mut self.heads[..count], 0);
        for at in 0..count {
            heads[kept] = heads[at];
            let local = heads[at].offset_from(first).min(rows.count());
            kept += usize::from(!bits::get_shared(removed, local));
        }
        if self.mailbox.has_peers() {
            return heads[..kept].iter().try_for_each(|&head| self.mailbox.send(head, ()));
        }
        let own = |head: &Vertex| Delivery { to: Local::new(head.number()), message: () };
        self.mailbox.send_own(&heads[..kept], own)
    }
}
