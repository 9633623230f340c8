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
use super::rows::{Done, Reader};
use crate::error::Result;
use crate::exchange::neighbours::{KnownRows, Neighbours};
use crate::parallel::shared::SharedSlice;
use crate::parallel::team::{PerThread, Team};
use crate::simd::prefetch;
use crate::util::bits;
use crate::util::memory::{self, TryGrow};

/// The vertices that a thread takes at a time.
const GRAIN: usize = 256;
/// A step goes bottom-up if the level has more than one in this many of the unexplored arcs.
const BOTTOM_UP_RATIO: usize = 4;

/// This rank's part of the graph, and the threads that work on it.
#[derive(Clone)]
pub struct Network<'a> {
    pub team: &'a Team,
    pub outgoing: KnownRows<'a>,
    pub incoming: KnownRows<'a>,
    /// The number of known vertices, and where the own ones lie among them.
    pub known: usize,
    pub own: Range<usize>,
    /// The vertices and the arcs on all ranks.
    pub size: usize,
}

#[derive(Clone)]
struct Level {
    /// Its part of the order.
    vertices: Range<usize>,
    /// Whether the next level's counts were shrunk, and so its values of c have grown.
    is_next_shrunk: bool,
}

pub struct Search<C> {
    /// For each known vertex: σ on the way out, and c on the way back.
    values: Vec<C>,
    /// Bitmaps of the known vertices that have their values, and of those that have been found.
    done: Vec<u64>,
    claimed: Vec<u64>,
    /// The own vertices that were reached, level by level, with their values beside them.
    order: Vec<u32>,
    in_order: Vec<C>,
    levels: Vec<Level>,
    /// The ghosts that have values.
    ghosts: Vec<u32>,
    readers: PerThread<Reader>,
    /// The sum of each own vertex's dependencies so far.
    pub scores: Vec<f64>,
}

impl<C: Count> Search<C> {
    /// The memory that a search takes for each vertex.
    pub const BYTES: usize = 2 * size_of::<C>() + size_of::<u32>() + size_of::<f64>();

    pub fn new(Network { team, known, own, .. }: &Network) -> Result<Self> {
        Ok(Self {
            values: team.zeroed(known + 1)?,
            done: bits::cleared(known + 1)?,
            claimed: bits::cleared(*known)?,
            order: memory::with_capacity(own.len())?,
            in_order: memory::with_capacity(own.len())?,
            levels: Vec::new(),
            ghosts: Vec::new(),
            readers: team.per_thread(|| Ok(Reader::default()))?,
            scores: team.zeroed(own.len())?,
        })
    }

    /// Adds the dependencies of a source, which is given if it is an own vertex. Says whether the
    /// counts have fitted their type. With `peers`, this is collective.
    pub fn run(
        &mut self,
        network: &Network,
        peers: Option<&Neighbours>,
        source: Option<u32>,
    ) -> Result<bool> {
        if !self.count_paths(network, peers, source)? {
            return Ok(false);
        }
        self.clear(network);
        while let Some(level) = self.levels.pop().filter(|_| !self.levels.is_empty()) {
            self.add_dependencies(network, level.clone())?;
            self.store(network, peers, level.vertices)?;
        }
        self.clear(network);
        Ok(true)
    }

    fn count_paths(
        &mut self,
        network: &Network,
        peers: Option<&Neighbours>,
        source: Option<u32>,
    ) -> Result<bool> {
        self.order.clear();
        self.order.extend(source);
        self.in_order.clear();
        self.in_order.resize(self.order.len(), C::ONE);
        let (mut level, mut arcs, mut unexplored) = (0..self.order.len(), 0, network.size);
        loop {
            self.store(network, peers, level.clone())?;
            if BOTTOM_UP_RATIO * arcs > unexplored {
                self.step_bottom_up(network)?;
            } else {
                self.find_next(network, peers, level.clone())?;
                self.sum_predecessors(network)?;
            }
            let next = level.end..self.order.len();
            let degree = |&local: &u32| network.incoming.span(local as usize).len();
            let (counts, degrees) =
                (&mut self.in_order[next.clone()], self.order[next.clone()].iter().map(degree));
            let add = |[large, small]: [usize; 2], count: &C| {
                [
                    large + usize::from(count.is_too_large()),
                    small + usize::from(count.is_too_small()),
                ]
            };
            let [too_large, too_small] = counts.iter().fold([0; 2], add);
            let own = [degrees.sum(), too_large, too_small];
            let [next_arcs, too_large, too_small] =
                peers.map_or(Ok(own), |peers| peers.graph.context().comm().sums(own))?;
            self.levels.try_push(Level { vertices: level, is_next_shrunk: too_large > 0 })?;
            if next_arcs == 0 || too_small > 0 {
                return Ok(too_small == 0);
            } else if too_large > 0 {
                counts.iter_mut().for_each(|count| *count = count.shrunk());
            }
            (level, arcs) = (next, next_arcs);
            unexplored -= arcs;
        }
    }

    /// Tries all own vertices that are left for the next level, and keeps those that have paths.
    fn step_bottom_up(&mut self, network: &Network) -> Result<()> {
        let (start, left) = (self.order.len(), bits::zeros_in(&self.done, network.own.clone()));
        let left = left
            .map(|at| at - network.own.start)
            .filter(|&local| !network.incoming.span(local).is_empty());
        self.order.extend(left.map(|local| local as u32));
        self.sum_predecessors(network)?;
        let mut kept = start;
        for at in start..self.order.len() {
            (self.order[kept], self.in_order[kept]) = (self.order[at], self.in_order[at]);
            kept += usize::from(!self.in_order[kept].is_zero());
        }
        self.order.truncate(kept);
        self.in_order.truncate(kept);
        Ok(())
    }

    /// Appends the own vertices of the level after this one to the order.
    fn find_next(
        &mut self,
        network: &Network,
        peers: Option<&Neighbours>,
        level: Range<usize>,
    ) -> Result<()> {
        let Network { team, outgoing, known, ref own, .. } = *network;
        let (done, claimed) = (
            Done { words: &self.done, filler: known as u32 },
            memory::atomic_u64(&mut self.claimed),
        );
        team.try_for_each_with(
            &mut self.readers,
            self.order[level.clone()].chunks(GRAIN),
            |reader, vertices| reader.claim(outgoing, vertices, done, claimed, team.threads() == 1),
        )?;
        let (first, mut ghosts) = (own.start as u32, Vec::new());
        for Reader { found, .. } in self.readers.iter_mut().map(|reader| &mut **reader) {
            if own.len() < known {
                ghosts.try_extend_uncounted(
                    found.extract_if(.., |at| !own.contains(&(*at as usize))),
                )?;
            }
            self.order.extend(found.drain(..).map(|at| at - first));
        }
        if let Some(peers) = peers.filter(|peers| peers.graph.context().ranks() > 1) {
            let named = peers.halo().notify(peers.graph.context(), &ghosts)?.into_iter();
            let is_new = |&at: &u32| {
                !bits::get(done.words, at as usize) && bits::claim(claimed, at as usize)
            };
            self.order.extend(named.filter(is_new).map(|at| at - first));
        }
        // The rows of a wide level are read faster in the order in which they lie.
        if self.order.len() - level.end > known / 64 {
            self.order.truncate(level.end);
            for word in bits::words_of(own) {
                let new =
                    bits::ones_of(self.claimed[word] & !self.done[word]).map(|bit| 64 * word + bit);
                new.filter(|at| own.contains(at)).for_each(|at| self.order.push(at as u32 - first));
            }
        }
        Ok(())
    }

    /// Counts the paths to the vertices that have just been added to the order.
    fn sum_predecessors(&mut self, network: &Network) -> Result<()> {
        let level = self.in_order.len()..self.order.len();
        self.in_order.resize(level.end, C::zeroed());
        let values = (&self.values[..], Done { words: &self.done, filler: network.known as u32 });
        let tasks =
            self.order[level.clone()].chunks(GRAIN).zip(self.in_order[level].chunks_mut(GRAIN));
        network.team.try_for_each_with(&mut self.readers, tasks, |reader, (vertices, counts)| {
            reader.sum(network.incoming, vertices, values, |at, sum| counts[at] = sum.normalized())
        })
    }

    /// Adds a level's dependencies to the scores, and turns its counts σ into c.
    fn add_dependencies(&mut self, network: &Network, level: Level) -> Result<()> {
        let Level { vertices: level, is_next_shrunk } = level;
        let values = (&self.values[..], Done { words: &self.done, filler: network.known as u32 });
        let scores = memory::atomic_u64(bytemuck::cast_slice_mut(&mut self.scores));
        let tasks =
            self.order[level.clone()].chunks(GRAIN).zip(self.in_order[level].chunks_mut(GRAIN));
        network.team.try_for_each_with(&mut self.readers, tasks, |reader, (vertices, counts)| {
            vertices.iter().for_each(|&local| prefetch(scores, local as usize));
            reader.sum(network.outgoing, vertices, values, |at, sum| {
                let sum = if is_next_shrunk { sum.shrunk() } else { sum };
                let (paths, score) = (counts[at], &scores[vertices[at] as usize]);
                score.store(
                    (f64::from_bits(score.load(Relaxed)) + paths.times(sum)).to_bits(),
                    Relaxed,
                );
                counts[at] = paths.reciprocal().plus(sum).normalized();
            })
        })
    }

    /// Shows a level's values to its neighbours on all ranks.
    fn store(
        &mut self,
        network: &Network,
        peers: Option<&Neighbours>,
        level: Range<usize>,
    ) -> Result<()> {
        let (vertices, values) = (&self.order[level.clone()], &self.in_order[level]);
        let own = SharedSlice::new(&mut self.values[network.own.clone()]);
        network.team.for_each(
            vertices.chunks(16 * GRAIN).zip(values.chunks(16 * GRAIN)),
            |(vertices, values)| {
                for (&local, &value) in vertices.iter().zip(values) {
                    // SAFETY: a vertex is listed once.
                    unsafe { own.write(local as usize, value) };
                }
            },
        );
        let marks = vertices.iter().map(|&local| network.own.start + local as usize);
        marks.chain([network.known]).for_each(|at| bits::set(&mut self.done, at));
        let Some(peers) = peers else { return Ok(()) };
        peers.publish(vertices, values, |ghost, value| {
            self.values[ghost] = value;
            bits::set(&mut self.done, ghost);
            self.ghosts.try_push(ghost as u32)
        })
    }

    /// Forgets the values and the claims, in time that follows the vertices reached.
    fn clear(&mut self, network: &Network) {
        if 16 * (self.order.len() + self.ghosts.len()) > network.known {
            network.team.for_each(self.values.chunks_mut(1 << 16), |run| run.fill(C::zeroed()));
            self.done.fill(0);
            self.claimed.fill(0);
        } else {
            let own = self.order.iter().map(|&local| network.own.start + local as usize);
            for at in own.chain(self.ghosts.iter().map(|&ghost| ghost as usize)) {
                (self.values[at], self.done[at / 64], self.claimed[at / 64]) = (C::zeroed(), 0, 0);
            }
        }
        self.ghosts.clear();
    }
}
