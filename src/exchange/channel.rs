//! Threads put messages for a vertex, and the thread that has the vertex takes them, on this rank or
//! another.
//!
//! Each [lane](crate::parallel::lanes) has a list for every other. A delivery only swaps a lane's
//! lists for the ones that were read last, so no message between threads is copied or looked at twice.
//! A lane takes its messages in the order of the sending lanes, and then those of other ranks by rank.

use bytemuck::Pod;
use crossbeam_utils::CachePadded;

use super::router::{Delivery, Parcels};
use crate::context::Context;
use crate::error::Result;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::group::Indexed;
use crate::parallel::lanes::Lanes;
use crate::parallel::team::{PerThread, Team};
use crate::simd::{Simd, prefetch};
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;
use crate::util::{bits, block_at};

/// The messages that are sent together.
const BLOCK: usize = 8;

/// One lane's messages for each lane.
type Lists<M> = Vec<Vec<Delivery<M>>>;

/// Where a lane puts its messages.
pub struct Mailbox<M> {
    pub lanes: Lanes,
    pub lane: usize,
    ranges: Ranges,
    /// The first own vertex, and their number.
    own: (usize, usize),
    to_lanes: Lists<M>,
    to_ranks: Parcels<Delivery<M>>,
    /// Whether the lists still hold messages that have been read.
    is_stale: bool,
    has_sent: bool,
}

impl<M: Pod> Mailbox<M> {
    /// What this rank calls `vertex`, if it owns it.
    #[inline(always)]
    pub fn own(&self, vertex: Vertex) -> Option<Local> {
        let local = vertex.offset_from(self.own.0);
        (local < self.own.1).then(|| Local::new(local))
    }

    /// What this rank calls `vertex`, if it is this lane's.
    #[inline(always)]
    pub fn kept(&self, vertex: Vertex) -> Option<Local> {
        self.own(vertex).filter(|local| self.lanes.of(local.index()) == self.lane)
    }

    #[inline(always)]
    pub fn send(&mut self, to: Vertex, message: M) -> Result<()> {
        match self.own(to) {
            Some(to) => self.to_lanes[self.lanes.of(to.index())].try_push(Delivery { to, message }),
            None => self.to_ranks.send(&self.ranges, to, message),
        }
    }

    /// Sends the message that `make` makes of each item. All are for own vertices.
    #[inline(always)]
    pub fn send_own<T>(&mut self, items: &[T], make: impl Fn(&T) -> Delivery<M>) -> Result<()> {
        let (lanes, lists) = (self.lanes, &mut self.to_lanes[..]);
        if lanes.count() == 1 {
            return lists[0].try_extend(items.iter().map(make));
        }
        // With their lanes worked out first, several pushes overlap.
        let (blocks, rest) = items.as_chunks::<BLOCK>();
        for block in blocks.iter().map(|block| block.each_ref().map(&make)) {
            let targets = block.map(|own| lanes.of(own.to.index()));
            for (own, lane) in block.into_iter().zip(targets) {
                lists[lane].try_push(own)?;
            }
        }
        rest.iter().map(make).try_for_each(|own| lists[lanes.of(own.to.index())].try_push(own))
    }

    /// The messages for one lane. Those that a lane has sent to itself need no delivery.
    #[inline(always)]
    pub fn list_for(&mut self, lane: usize) -> &mut Vec<Delivery<M>> {
        &mut self.to_lanes[lane]
    }

    #[inline(always)]
    pub fn has_peers(&self) -> bool {
        self.ranges.ranks() > 1
    }

    /// Readies it for sending, outside of [`Channel::each_lane`].
    pub fn resume(&mut self) {
        self.open();
        self.has_sent = true;
    }

    fn open(&mut self) {
        if std::mem::take(&mut self.is_stale) {
            self.to_lanes.iter_mut().for_each(Vec::clear);
        }
    }
}

impl Mailbox<()> {
    /// Sends word to own `items`, which often follow each other within a block of a lane.
    pub fn send_runs(&mut self, items: &[u32]) -> Result<()> {
        let (lanes, simd) = (self.lanes, Simd::best());
        let word = |item: u32| Delivery { to: Local::new(item as usize), message: () };
        let mut rest = items;
        simd.widen(
            #[inline(always)]
            || {
                while let Some(group) = rest.first_chunk::<{ 64 + BLOCK }>() {
                    let changes: [u32; 64] =
                        std::array::from_fn(|at| lanes.block_change(group[at], group[at + 1]));
                    // A run also ends with each block of items, so it is copied in one move.
                    let mut start = 0;
                    for last in bits::ones_of(simd.nonzeros(&changes) | 0x8080_8080_8080_8080) {
                        let list = &mut self.to_lanes[lanes.of(group[last] as usize)];
                        prefetch(list, list.len() + 32);
                        list.try_append(&block_at::<_, BLOCK>(&group[start % 64..]).map(word))?;
                        list.truncate(list.len() - BLOCK + last + 1 - start);
                        start = last + 1;
                    }
                    rest = &rest[64..];
                }
                self.send_own(rest, |&item| word(item))
            },
        )
    }
}

impl<M> AsMut<Self> for Mailbox<M> {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

/// The messages that have been delivered to a lane.
#[derive(Clone, Copy)]
pub struct Inbox<'a, M> {
    delivered: &'a Delivered<M>,
    lane: usize,
}

impl<'a, M> Inbox<'a, M> {
    /// A list from each lane that has sent any, and then one from the other ranks.
    pub fn lists(self) -> impl Iterator<Item = &'a [Delivery<M>]> {
        let Self { delivered: Delivered { lists, senders, from_ranks }, lane } = self;
        let from_lanes = senders.iter().map(move |&sender| &lists[sender][lane][..]);
        from_lanes.clone().for_each(|list| prefetch(list, 0));
        let from_ranks = (lane < from_ranks.count()).then(|| from_ranks.row(lane));
        from_lanes.chain(from_ranks).filter(|list| !list.is_empty())
    }
}

struct Delivered<M> {
    /// The lists of each lane. Only those of the `senders` count.
    lists: Vec<Lists<M>>,
    senders: Vec<usize>,
    /// A row for each lane, or no rows.
    from_ranks: Rows<Delivery<M>>,
}

/// The lanes of a rank, each with a state `S` that holds its mailbox.
pub struct Channel<S, M> {
    /// The lanes in use come first.
    states: PerThread<S>,
    lanes: Lanes,
    delivered: Delivered<M>,
}

impl<S: AsMut<Mailbox<M>> + Send, M: Pod + Send + Sync> Channel<S, M> {
    /// The items of the `lanes` are the own vertices, or any others that get only messages from this rank.
    pub fn new(
        team: &Team,
        ranges: &Ranges,
        lanes: Lanes,
        make: impl Fn(Mailbox<M>) -> Result<S> + Sync,
    ) -> Result<Self> {
        let (own, lists) = (ranges.own(), || vec![Vec::new(); lanes.count()]);
        let made = team.try_map(0..lanes.count(), |lane| {
            let mailbox = Mailbox {
                lanes,
                lane,
                ranges: ranges.clone(),
                own: (own.start, own.len()),
                to_lanes: lists(),
                to_ranks: Parcels::new(ranges),
                is_stale: false,
                has_sent: false,
            };
            Ok((CachePadded::new(make(mailbox)?), lists()))
        })?;
        let (states, lists) = made.into_iter().unzip();
        let delivered = Delivered { lists, senders: Vec::new(), from_ranks: Rows::default() };
        Ok(Self { states, lanes, delivered })
    }

    /// Goes on with other `lanes`, and no more than at first. No message may be under way.
    pub fn use_lanes(&mut self, lanes: Lanes) {
        self.lanes = lanes;
        self.states().iter_mut().for_each(|state| state.as_mut().lanes = lanes);
    }

    pub fn states(&mut self) -> &mut [CachePadded<S>] {
        &mut self.states[..self.lanes.count()]
    }

    /// Runs `work` once for each lane. This is its only chance to read the last delivery.
    pub fn each_lane(
        &mut self,
        team: &Team,
        work: impl Fn(&mut S, Inbox<M>) -> Result<()> + Sync,
    ) -> Result<()> {
        let (count, delivered) = (self.lanes.count(), &self.delivered);
        team.try_for_each(self.states[..count].iter_mut().enumerate(), |(lane, state)| {
            state.as_mut().open();
            work(state, Inbox { delivered, lane })?;
            let own = state.as_mut();
            own.has_sent = own.to_lanes[..count].iter().any(|list| !list.is_empty())
                || !own.to_ranks.is_empty();
            Ok(())
        })?;
        self.delivered.senders.clear();
        self.delivered.from_ranks.offsets.truncate(1);
        Ok(())
    }

    /// Runs `work` on every task, with the state of any lane.
    pub fn share<T: Send>(
        &mut self,
        team: &Team,
        tasks: impl IntoIterator<Item = T>,
        work: impl Fn(&mut S, T) -> Result<()> + Sync,
    ) -> Result<()> {
        team.try_for_each_with(self.states(), tasks, |state, task| {
            state.as_mut().resume();
            work(state, task)
        })
    }

    /// Whether any message may be waiting for a delivery.
    pub fn has_sent(&mut self) -> bool {
        self.states().iter_mut().any(|state| state.as_mut().has_sent)
    }

    /// Delivers the messages for own items.
    pub fn deliver_own(&mut self) {
        let Delivered { lists, senders, .. } = &mut self.delivered;
        for mailbox in self.states[..self.lanes.count()].iter_mut().map(|state| state.as_mut()) {
            if std::mem::take(&mut mailbox.has_sent) {
                std::mem::swap(&mut mailbox.to_lanes, &mut lists[mailbox.lane]);
                mailbox.is_stale = true;
                senders.push(mailbox.lane);
            }
        }
    }

    /// Collective. Delivers all messages.
    pub fn deliver(&mut self, context: &Context) -> Result<()> {
        self.deliver_own();
        if context.ranks() == 1 {
            return Ok(());
        }
        let (lanes, mut items) = (self.lanes, std::mem::take(&mut self.delivered.from_ranks.items));
        items.clear();
        let parcels = self.states().iter_mut().map(|state| &mut state.as_mut().to_ranks);
        Parcels::deliver_all(context, parcels, &mut items)?;
        let to_lane = |at: usize| (lanes.of(items[at].to.index()), items[at]);
        self.delivered.from_ranks = match lanes.count() {
            1 => Rows { offsets: vec![0, items.len()], items },
            count => Rows::group(context.team(), count, &Indexed(items.len(), to_lane))?,
        };
        Ok(())
    }

    /// Has each thread free its own lists, since there are threads times threads of them.
    pub fn close(self, team: &Team) {
        team.for_each(self.states.into_iter().zip(self.delivered.lists), drop);
    }
}
