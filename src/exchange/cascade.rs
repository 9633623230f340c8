//! Removes vertices, and then those that the removals bring down, until none is left to remove.
//!
//! Each [lane](super::lanes) follows a chain among its own vertices to the end, so a deep graph needs
//! few rounds. No two threads ever visit one vertex, so a hub's count stays in one cache.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_utils::CachePadded;

use super::frontier::BATCH_ARCS;
use super::lanes::Mailbox;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::{Local, Vertex};
use crate::simd::prefetch;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{bits, block_at};

/// The removed vertices whose rows a lane fetches at once.
const BATCH: usize = 128;
const BLOCK: usize = 8;

pub struct Cascade<'a> {
    graph: &'a Graph,
    lanes: Vec<CachePadded<Lane<'a>>>,
    /// A bit for each own vertex that has been removed, and a last one that is never set.
    removed: Vec<u64>,
}

struct Lane<'a> {
    mailbox: Mailbox<'a, ()>,
    /// The removed vertices whose arcs are still to be followed.
    waiting: Vec<Local>,
    heads: Vec<Vertex>,
    /// The vertices removed in this round.
    count: usize,
}

impl<'a> Cascade<'a> {
    pub fn new(graph: &'a Graph) -> Result<Self> {
        let lane =
            |mailbox| Lane { mailbox, waiting: Vec::new(), heads: Vec::new(), count: 0 }.into();
        let lanes = Mailbox::for_each_lane(graph).map(lane).collect();
        Ok(Self { graph, lanes, removed: bits::cleared(graph.rows().count() + 1)? })
    }

    /// Collective. The least `key` of the vertices that are left, or else the largest number.
    pub fn least(&self, key: impl Fn(Local) -> u32 + Sync) -> Result<u32> {
        let (context, removed) = (self.graph.context(), &self.removed);
        let least = context.team().map(&self.lanes, |lane| {
            let left = lane.mailbox.blocks().flat_map(|block| bits::zeros_in(removed, block));
            left.map(|local| key(Local::new(local))).min()
        });
        context.comm().min(least.into_iter().flatten().min().unwrap_or(u32::MAX))
    }

    /// Collective. Removes the vertices that are left and are `doomed`. Then `visit` sees the head of each
    /// arc from a removed vertex, and says whether to remove it too. It may be spared a head that has
    /// been removed, and must not remove one again.
    /// Returns the number removed on all ranks.
    pub fn run(
        &mut self,
        doomed: impl Fn(Local) -> bool + Sync,
        visit: impl Fn(Local) -> bool + Sync,
    ) -> Result<usize> {
        let (context, rows, first) =
            (self.graph.context(), self.graph.rows(), self.graph.ranges().own().start);
        let (removed, budget) =
            (memory::atomic_u64(&mut self.removed), context.batch(BATCH_ARCS / 8));
        let mut total = 0;
        for round in 0.. {
            context.team().try_for_each_seated(&mut self.lanes, |lane| {
                if round == 0 {
                    lane.start(removed, &doomed)?;
                }
                lane.receive(removed, &visit)?;
                let mut work = 0;
                while work < budget && !lane.waiting.is_empty() {
                    work += lane.follow(rows, first, removed)?;
                    lane.receive(removed, &visit)?;
                }
                Ok(())
            })?;
            let is_busy =
                |lane: &&CachePadded<Lane>| !lane.waiting.is_empty() || lane.mailbox.has_sent();
            let count = self.lanes.iter_mut().map(|lane| std::mem::take(&mut lane.count)).sum();
            let [count, busy] =
                context.comm().sums([count, self.lanes.iter().filter(is_busy).count()])?;
            total += count;
            if busy == 0 {
                break;
            }
            Mailbox::deliver_all(
                context,
                &mut Vec::from_iter(self.lanes.iter_mut().map(|lane| &mut lane.mailbox)),
            )?;
        }
        Ok(total)
    }
}

impl Lane<'_> {
    fn start(&mut self, removed: &[AtomicU64], doomed: impl Fn(Local) -> bool) -> Result<()> {
        for block in self.mailbox.blocks() {
            for (start, word) in block.clone().step_by(64).zip(&removed[block.start / 64..]) {
                let left =
                    !word.load(Relaxed) & u64::MAX >> 64usize.saturating_sub(block.end - start);
                let chosen = bits::ones_of(left).fold(0, |chosen, bit| {
                    chosen | u64::from(doomed(Local::new(start + bit))) << bit
                });
                if chosen != 0 {
                    word.store(word.load(Relaxed) | chosen, Relaxed);
                    self.waiting.try_extend_uncounted(
                        bits::ones_of(chosen).map(|bit| Local::new(start + bit)),
                    )?;
                    self.count += chosen.count_ones() as usize;
                }
            }
        }
        Ok(())
    }

    /// Tells the heads of a batch's arcs, unless they are known to be gone. Returns the work.
    fn follow(
        &mut self,
        rows: &Rows<Vertex>,
        first: usize,
        removed: &[AtomicU64],
    ) -> Result<usize> {
        let rest = self.waiting.len().saturating_sub(BATCH);
        let spans = self.waiting[rest..].iter().map(|tail| rows.span(tail.index()));
        self.waiting[rest..].iter().for_each(|tail| prefetch(&rows.offsets, tail.index()));
        let mut arcs = 0;
        for span in spans.clone() {
            [0, BLOCK - 1].into_iter().for_each(|ahead| prefetch(&rows.items, span.start + ahead));
            arcs += span.len();
        }
        self.heads.try_extend(std::iter::repeat_n(
            Vertex::NONE,
            (arcs + BLOCK).saturating_sub(self.heads.len()),
        ))?;
        let (heads, mut listed, mut kept) = (&mut self.heads[..], 0, 0);
        for span in spans {
            match span.len() {
                0 => {}
                1..=BLOCK => heads[listed..][..BLOCK]
                    .copy_from_slice(&block_at::<_, BLOCK>(&rows.items[span.start..])),
                len => heads[listed..][..len].copy_from_slice(&rows.items[span.clone()]),
            }
            listed += span.len();
        }
        for at in 0..listed {
            heads[kept] = heads[at];
            kept += usize::from(!bits::get_shared(
                removed,
                heads[at].offset_from(first).min(rows.count()),
            ));
        }
        heads[..kept].iter().try_for_each(|&head| self.mailbox.send(head, ()))?;
        Ok(arcs + self.waiting.drain(rest..).len())
    }

    fn receive(&mut self, removed: &[AtomicU64], visit: impl Fn(Local) -> bool) -> Result<()> {
        const RUN: usize = 256;
        let (Self { mailbox, waiting, count, .. }, mut fallen) = (self, [Local::new(0); RUN]);
        mailbox.receive(|arrived| {
            for run in arrived.chunks(RUN) {
                let mut len = 0;
                for delivery in run {
                    fallen[len % RUN] = delivery.to;
                    len += usize::from(visit(delivery.to));
                }
                fallen[..len]
                    .iter()
                    .for_each(|local| _ = bits::claim_alone(removed, local.index()));
                waiting.try_append(&fallen[..len])?;
                *count += len;
            }
            Ok(())
        })
    }
}
