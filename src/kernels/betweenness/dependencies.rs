//! The dependencies of one source after another.
//!
//! With σ(v) shortest paths to v, and the dependency δ(v), let c(v) = (1 + δ(v)) / σ(v). Then
//!
//! ```text
//! σ(v) = Σ σ(u) over its predecessors        c(v) = 1/σ(v) + Σ c(w) over its successors
//! ```
//!
//! A level's values are stored only once all of it is done. Until then every other neighbour holds 0,
//! so both sums can run over whole rows, and need neither depths nor atomic additions.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::count::Count;
use super::levels::{Levels, Network, SearchLevel};
use super::rows::KnownValues;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::neighbours::Neighbours;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::shared::SharedSlice;
use crate::parallel::team::Team;
use crate::simd::prefetch;
use crate::util::bits;
use crate::util::memory::{self, TryGrow};

/// A step goes bottom-up if the level has more than one in this many of the unexplored arcs.
const BOTTOM_UP_RATIO: usize = 4;

/// The threads of a search, and the ranks that share it, if any do.
#[derive(Clone, Copy)]
pub struct Searchers<'a> {
    pub context: &'a Context,
    pub peers: Option<&'a Neighbours>,
}

pub struct Dependencies<'a, C> {
    network: &'a Network<'a>,
    levels: Levels<'a, C>,
    known: KnownValues<C>,
    /// The ghosts that have their values.
    ghosts: Vec<u32>,
    /// The levels so far. Each says whether the next one's counts were shrunk, so that its c have grown.
    stack: Vec<(SearchLevel, bool)>,
    /// The sum of each own vertex's dependencies so far.
    pub scores: Vec<f64>,
}

impl<'a, C: Count> Dependencies<'a, C> {
    /// The memory that a search takes for each vertex.
    pub const BYTES: usize = 2 * size_of::<C>() + size_of::<Local>() + size_of::<f64>();

    pub fn new(team: &Team, network: &'a Network<'a>) -> Result<Self> {
        let entries = network.known + 1;
        Ok(Self {
            network,
            levels: Levels::new(team, network)?,
            known: KnownValues { values: team.zeroed(entries)?, done: team.cleared(entries)? },
            ghosts: Vec::new(),
            stack: Vec::new(),
            scores: team.zeroed(network.own.len())?,
        })
    }

    /// Collective. Adds the dependencies of `source`. Says whether the counts have fitted their type.
    pub fn add(&mut self, by: Searchers, source: Vertex) -> Result<bool> {
        let team = by.context.team();
        if !self.count_paths(by, source)? {
            return Ok(false);
        }
        self.clear(team);
        while let Some((level, is_next_shrunk)) =
            self.stack.pop().filter(|_| !self.stack.is_empty())
        {
            self.add_level(team, &level, is_next_shrunk)?;
            self.store(by, level.places)?;
        }
        self.clear(team);
        Ok(true)
    }

    fn count_paths(&mut self, by: Searchers, source: Vertex) -> Result<bool> {
        let (context, team) = (by.context, by.context.team());
        let mut level = self.levels.start(team, source);
        let (mut arcs, mut unexplored) = (context.comm().sum(level.arcs)?, self.network.size);
        loop {
            self.store(by, level.places.clone())?;
            let next = match BOTTOM_UP_RATIO * arcs > unexplored {
                true => self.levels.pull(team, &self.known),
                false => self.levels.push(context, (&level, arcs), &self.known),
            }?;
            let own = [next.places.len(), next.arcs, next.too_large, next.too_small];
            let [width, next_arcs, too_large, too_small] = context.comm().sums(own)?;
            self.stack.try_push((level, too_large > 0))?;
            if width == 0 || too_small > 0 {
                return Ok(too_small == 0);
            } else if too_large > 0 {
                let counts = &mut self.levels.counts[next.places.clone()];
                team.update(counts, |_, count| *count = count.shrunk());
            }
            (level, arcs, unexplored) = (next, next_arcs, unexplored - arcs);
        }
    }

    /// Adds a level's dependencies to the scores, and turns its counts σ into c.
    fn add_level(&mut self, team: &Team, level: &SearchLevel, is_next_shrunk: bool) -> Result<()> {
        let (known, outgoing) = (&self.known, self.network.outgoing);
        let Levels { order, counts, buffers, .. } = &mut self.levels;
        let scores = memory::atomic_u64(bytemuck::cast_slice_mut(&mut self.scores));
        let (places, grain) = (level.places.clone(), level.grain());
        let tasks = order[places.clone()].chunks(grain).zip(counts[places].chunks_mut(grain));
        team.try_for_each_with(buffers, tasks, |buffer, (vertices, counts)| {
            vertices.iter().for_each(|local| prefetch(scores, local.index()));
            known.sum(outgoing, vertices, buffer, |at, sum| {
                let sum = if is_next_shrunk { sum.shrunk() } else { sum };
                let (paths, score) = (counts[at], &scores[vertices[at].index()]);
                let total = f64::from_bits(score.load(Relaxed)) + paths.times(sum);
                score.store(total.to_bits(), Relaxed);
                counts[at] = paths.reciprocal().plus(sum).normalized();
            });
            Ok(())
        })
    }

    /// Shows the values at these `places` of the order to their neighbours on all ranks.
    fn store(&mut self, by: Searchers, places: Range<usize>) -> Result<()> {
        let (team, Network { own, known: filler, .. }) = (by.context.team(), self.network);
        let (vertices, values) = (&self.levels.order[places.clone()], &self.levels.counts[places]);
        let shared = SharedSlice::new(&mut self.known.values[own.clone()]);
        team.for_each(team.runs(vertices.len()), |run| {
            // SAFETY: a vertex is listed once.
            run.for_each(|at| unsafe { shared.write(vertices[at].index(), values[at]) });
        });
        let position = |at: usize| own.start + vertices[at].index();
        team.set_bits(memory::atomic_u64(&mut self.known.done), vertices.len(), position);
        bits::set(&mut self.known.done, *filler);
        let Some(peers) = by.peers else { return Ok(()) };
        peers.publish(vertices, values, |ghost, value| {
            self.known.values[ghost] = value;
            bits::set(&mut self.known.done, ghost);
            self.ghosts.try_push(ghost as u32)
        })
    }

    /// Forgets the values, in time that follows the vertices reached.
    fn clear(&mut self, team: &Team) {
        let (order, own) = (&self.levels.order, &self.network.own);
        if 16 * team.threads() * (order.len() + self.ghosts.len()) > self.network.known {
            team.update(&mut self.known.values, |_, value| *value = C::zeroed());
            team.update(&mut self.known.done, |_, word| *word = 0);
        } else {
            let own = order.iter().map(|local| own.start + local.index());
            for at in own.chain(self.ghosts.iter().map(|&ghost| ghost as usize)) {
                (self.known.values[at], self.known.done[at / 64]) = (C::zeroed(), 0);
            }
        }
        self.ghosts.clear();
    }
}
