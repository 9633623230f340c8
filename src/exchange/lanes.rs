//! Gives each thread vertices of its own, so that it can update them with no atomic operation.
//!
//! A *lane* is a thread's share of its rank's vertices: every so-manyth block of them. Blocks keep
//! a mesh's neighbours together, and dealing them out gives every lane a part of any region. What a
//! lane finds for a vertex of another, on any rank, goes there as a message between two rounds.

use std::ops::Range;

use bytemuck::Pod;

use super::router::{Delivery, Outbox};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::team::chunks;
use crate::util::memory::TryGrow;

/// Every lane has a list for every other, which more lanes would not repay.
const MOST_LANES: usize = 64;
const BLOCKS_A_LANE: usize = 64;
/// A block covers whole words of a bitmap.
const SMALLEST_BLOCK: usize = 64;

/// Which lane has each own vertex.
#[derive(Clone)]
struct Lanes {
    own: Range<usize>,
    shift: u32,
    lane_of_block: Vec<u8>,
}

impl Lanes {
    #[inline(always)]
    fn of(&self, local: usize) -> usize {
        self.lane_of_block[local >> self.shift].into()
    }
}

/// A lane's messages.
pub struct Mailbox<'a, M> {
    lanes: Lanes,
    lane: usize,
    from_lanes: Vec<Vec<Delivery<M>>>,
    to_lanes: Vec<Vec<Delivery<M>>>,
    outbox: Outbox<'a, M>,
}

impl<'a, M: Pod> Mailbox<'a, M> {
    pub fn for_each_lane(graph: &'a Graph) -> impl Iterator<Item = Self> {
        let (own, count) = (graph.ranges().own(), graph.context().threads().min(MOST_LANES));
        let shift = (own.len() / (count * BLOCKS_A_LANE)).max(SMALLEST_BLOCK).ilog2();
        let lane_of_block =
            (0..own.len().div_ceil(1 << shift)).map(|block| (block % count) as u8).collect();
        let (lanes, lists) = (Lanes { own, shift, lane_of_block }, vec![Vec::new(); count]);
        (0..count).map(move |lane| Self {
            lanes: lanes.clone(),
            lane,
            from_lanes: lists.clone(),
            to_lanes: lists.clone(),
            outbox: Outbox::new(graph.ranges()),
        })
    }

    /// This lane's runs of own vertices.
    pub fn blocks(&self) -> impl Iterator<Item = Range<usize>> + use<M> {
        chunks(0..self.lanes.own.len(), 1 << self.lanes.shift)
            .skip(self.lane)
            .step_by(self.to_lanes.len())
    }

    /// What this rank calls `vertex`, if it is this lane's.
    #[inline(always)]
    pub fn kept(&self, vertex: Vertex) -> Option<Local> {
        let local = vertex.offset_from(self.lanes.own.start);
        (local < self.lanes.own.len() && self.lanes.of(local) == self.lane)
            .then(|| Local::new(local))
    }

    #[inline(always)]
    pub fn send(&mut self, to: Vertex, message: M) -> Result<()> {
        match to.offset_from(self.lanes.own.start) {
            local if local < self.lanes.own.len() => self.to_lanes[self.lanes.of(local)]
                .try_push(Delivery { to: Local::new(local), message }),
            _ => self.outbox.send(to, message),
        }
    }

    /// Whether any message waits to be delivered.
    pub fn has_sent(&self) -> bool {
        self.to_lanes.iter().any(|list| !list.is_empty()) || !self.outbox.is_empty()
    }

    /// Hands over the messages that have come, a list at a time. Its own need no delivery.
    #[inline(always)]
    pub fn receive(&mut self, mut take: impl FnMut(&[Delivery<M>]) -> Result<()>) -> Result<()> {
        let mut lists = self.from_lanes.iter_mut().chain([&mut self.to_lanes[self.lane]]);
        lists.try_for_each(|list| take(list).map(|()| list.clear()))
    }

    /// Collective. Moves what all of a rank's `mailboxes` have sent. They must have received the last.
    pub fn deliver_all(context: &Context, mailboxes: &mut [&mut Self]) -> Result<()> {
        let count = mailboxes.len();
        for (from, to) in (0..count).flat_map(|from| (0..count).map(move |to| (from, to))) {
            let sent = std::mem::take(&mut mailboxes[from].to_lanes[to]);
            mailboxes[from].to_lanes[to] =
                std::mem::replace(&mut mailboxes[to].from_lanes[from], sent);
        }
        if context.ranks() == 1 {
            return Ok(());
        }
        let mut arrived = Vec::new();
        Outbox::deliver_all(
            context,
            mailboxes.iter_mut().map(|own| &mut own.outbox),
            &mut arrived,
        )?;
        Self::post(mailboxes, &arrived)
    }

    /// Puts messages for own vertices where their lanes will receive them.
    pub fn post(mailboxes: &mut [&mut Self], messages: &[Delivery<M>]) -> Result<()> {
        messages.iter().try_for_each(|&message| {
            let lane = mailboxes[0].lanes.of(message.to.index());
            mailboxes[lane].from_lanes[lane].try_push(message)
        })
    }
}
