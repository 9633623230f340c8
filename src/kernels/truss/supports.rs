//! The supports of the edges that a rank keeps, and which of them have fallen under the threshold.

use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use super::options::SupportUpdate;
use crate::error::Result;
use crate::exchange::channel::{Channel, Mailbox};
use crate::graph::Graph;
use crate::parallel::buckets::Buckets;
use crate::parallel::lanes::Lanes;
use crate::parallel::sort::sort_numbers;
use crate::parallel::team::Team;
use crate::util::rows::Rows;
use crate::util::{memory, total_len};

/// Set in the word of a deleted edge, whose other bits hold its trussness.
pub const GONE: u32 = crate::simd::DEAD;

/// Fewer decrements than this are applied by one thread.
const PARALLEL_DECREMENTS: usize = 1 << 13;
/// A lane's blocks are small, since the last rounds hit few edges, and those should lie in all lanes.
const EDGES_A_BLOCK: usize = 256;

pub struct Supports {
    /// For each edge: its support, or [`GONE`] with its trussness.
    pub words: Vec<u32>,
    /// An edge needs this support to stay.
    threshold: u32,
    /// Carries the lost triangles of each edge to its lane.
    channel: Channel<Keeper, ()>,
    /// One for each lower end, if updates are locked.
    locks: Option<Vec<Mutex<()>>>,
}

/// One lane's state. Its due edges are doomed, and no round has taken them yet.
struct Keeper {
    mailbox: Mailbox<()>,
    buckets: Buckets,
}

impl AsMut<Mailbox<()>> for Keeper {
    fn as_mut(&mut self) -> &mut Mailbox<()> {
        &mut self.mailbox
    }
}

impl Keeper {
    fn sort_doomed(&mut self) -> Result<()> {
        sort_numbers(&Team::ALONE, &mut self.buckets.due)
    }
}

impl Supports {
    pub fn new<T>(graph: &Graph, out: &Rows<T>, update: SupportUpdate) -> Result<Self> {
        let (team, edges) = (graph.context().team(), out.items.len());
        let lanes = Lanes::new(team.threads(), edges, edges / (EDGES_A_BLOCK * team.threads()) + 1);
        let keeper = |mailbox: Mailbox<()>| {
            Ok(Keeper { buckets: Buckets::new(lanes, mailbox.lane, GONE), mailbox })
        };
        let locks = || team.tabulate(out.count(), |_| Mutex::new(()));
        Ok(Self {
            words: memory::zeroed(edges)?,
            threshold: 0,
            channel: Channel::new(team, graph.ranges(), lanes, keeper)?,
            locks: (update == SupportUpdate::Locked).then(locks).transpose()?,
        })
    }

    pub fn threshold(&self) -> u32 {
        self.threshold
    }

    /// Finds the doomed edges afresh, after the words have been rewritten.
    pub fn rescan(&mut self, team: &Team) -> Result<()> {
        self.channel.states().iter_mut().for_each(|lane| lane.buckets.reset());
        self.raise(team, self.threshold)
    }

    /// Raises the threshold, which dooms the edges under it.
    pub fn raise(&mut self, team: &Team, threshold: u32) -> Result<()> {
        self.threshold = threshold;
        let words = memory::atomic_u32(&mut self.words);
        self.channel.each_lane(team, |lane, _| {
            lane.buckets.raise(words, threshold)?;
            lane.sort_doomed()
        })
    }

    /// The doomed edges that no round has taken yet. Those of each lane ascend.
    pub fn take_doomed(&mut self, team: &Team) -> Result<Vec<u32>> {
        let lanes = self.channel.states();
        let doomed = team.concat(&Vec::from_iter(lanes.iter().map(|lane| &lane.buckets.due)));
        lanes.iter_mut().for_each(|lane| lane.buckets.due.clear());
        doomed
    }

    /// Gives the `edges` the word `gone`.
    pub fn mark(&mut self, team: &Team, edges: &[u32], gone: u32) {
        let words = memory::atomic_u32(&mut self.words);
        team.for_each(edges.chunks(team.grain(edges.len())), |edges| {
            edges.iter().for_each(|&index| words[index as usize].store(gone, Relaxed));
        });
    }

    /// A support that no edge left is below. It is the least, or a good step toward it.
    pub fn lower_bound(&mut self, team: &Team) -> u32 {
        let words = memory::atomic_u32(&mut self.words);
        let of_lanes = team.map(self.channel.states(), |lane| lane.buckets.least(words));
        of_lanes.into_iter().fold(GONE, u32::min)
    }

    /// Where threads may send losses for the next [`decrement`](Self::decrement), if so many are `expected`.
    pub fn mailboxes(&mut self, expected: usize) -> Vec<&mut Mailbox<()>> {
        match self.channel.states() {
            lanes @ [_, _, ..] if self.locks.is_none() && expected >= PARALLEL_DECREMENTS => {
                lanes.iter_mut().map(|lane| &mut lane.mailbox).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Takes one from the support of each edge in `lists`, and of each that has been sent.
    pub fn decrement<T: Sync>(
        &mut self,
        team: &Team,
        out: &Rows<T>,
        lists: &[&[u32]],
    ) -> Result<()> {
        let (words, total) = (memory::atomic_u32(&mut self.words), total_len(lists));
        if let Some(locks) = &self.locks {
            let lock = |index: usize| locks[out.row_of(index)].lock();
            let runs = lists.iter().flat_map(|list| list.chunks(team.grain(total)));
            team.try_for_each_with(self.channel.states(), runs, |lane, run| {
                lane.buckets.lower::<false, _, _>(words, run, lock)
            })?;
            return self.channel.each_lane(team, |lane, _| lane.sort_doomed());
        }
        if total < PARALLEL_DECREMENTS || self.channel.states().len() == 1 {
            let buckets = &mut self.channel.states()[0].buckets;
            lists.iter().try_for_each(|list| buckets.lower::<false, _, _>(words, list, drop))?;
        } else {
            let runs = lists.iter().flat_map(|list| list.chunks(team.grain(total)));
            self.channel.share(team, runs, |lane, run| lane.mailbox.send_runs(run))?;
        }
        if !self.channel.has_sent() {
            return self.channel.states()[0].sort_doomed();
        }
        self.channel.deliver_own();
        self.channel.each_lane(team, |lane, inbox| {
            for losses in inbox.lists() {
                lane.buckets.lower::<false, _, _>(words, losses, drop)?;
            }
            lane.sort_doomed()
        })
    }
}
