//! The bottom-up step: each unvisited vertex looks for a visited in-neighbour.
//!
//! Any such neighbour is in the frontier, so the visited bitmap serves as the frontier's. A vertex
//! first tries its *hub*, a high-degree in-neighbour kept in a dense array. That usually succeeds,
//! and then the vertex's row is never read.

use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::Search;
use crate::error::Result;
use crate::exchange::traversal::{HUB_CANDIDATES, rough_degree};
use crate::graph::Graph;
use crate::graph::vertex::{SharedSlots, Vertex};
use crate::simd::{Simd, prefetch};
use crate::util::rows::Rows;
use crate::util::team::Team;
use crate::util::{bits, memory};

/// The words of the bitmap that a thread takes at a time.
const TASK_WORDS: usize = 64;

/// What a graph keeps for its bottom-up steps.
struct Hubs {
    hub: Vec<Vertex>,
    /// The own words of a bitmap of the vertices that have in-neighbours.
    candidates: Vec<u64>,
}

impl Hubs {
    fn new(graph: &Graph, reversed: &Graph) -> Result<Self> {
        let (context, own) = (graph.context(), graph.ranges().own());
        let (out, incoming, halo) = (graph.rows(), reversed.rows(), &*reversed.halo()?);
        let sizes = halo.spread(context, |local| rough_degree(out.degree(local)))?;
        let team = context.team();
        let hub = match halo.knows_all() {
            true => largest_in_neighbours(team, incoming, |v| sizes[v.number()])?,
            false => largest_in_neighbours(team, incoming, |v| sizes[halo.index(v)])?,
        };
        let words = bits::words_of(&own);
        let candidates = team.tabulate(words.len(), |word| {
            let locals =
                (0..64).map(|bit| ((words.start + word) * 64 + bit).wrapping_sub(own.start));
            let linked = locals.map(|local| local < own.len() && incoming.degree(local) > 0);
            linked.enumerate().fold(0, |word, (bit, linked)| word | u64::from(linked) << bit)
        })?;
        Ok(Self { hub, candidates })
    }
}

fn largest_in_neighbours(
    team: &Team,
    incoming: &Rows<Vertex>,
    size_of: impl Fn(Vertex) -> u8 + Sync,
) -> Result<Vec<Vertex>> {
    team.tabulate(incoming.count(), |local| {
        let tried = incoming.row(local).iter().take(HUB_CANDIDATES);
        let best = tried.map(|&v| v.keyed(u32::from(!size_of(v)) << 24)).min();
        best.map_or(Vertex::NONE, Vertex::of_key)
    })
}

/// The state of a run of bottom-up steps.
pub struct Sweep {
    reversed: Graph,
    hubs: Rc<Hubs>,
    /// The own words of a bitmap of the deepest level.
    level: Vec<u64>,
}

impl Sweep {
    /// Collective.
    pub fn new(graph: &Graph) -> Result<Self> {
        let reversed = graph.reversed()?;
        let hubs = graph.index(|| Hubs::new(graph, &reversed))?;
        Ok(Self { level: memory::zeroed(hubs.candidates.len())?, reversed, hubs })
    }

    /// The own vertices that the last step found.
    pub fn last_level(&self, graph: &Graph) -> Result<Vec<Vertex>> {
        let first = graph.ranges().own().start / 64 * 64;
        memory::collect(bits::ones(&self.level).map(|bit| Vertex::new(first + bit)))
    }
}

struct Step<'a> {
    own: Range<usize>,
    incoming: &'a Rows<Vertex>,
    hubs: &'a Hubs,
    visited: &'a [u64],
    depths: &'a [AtomicU32],
    parents: SharedSlots<'a>,
    depth_entry: u32,
}

impl Search<'_> {
    /// Collective. Visits the next level, and returns its size on all ranks.
    pub(super) fn step_bottom_up(&mut self, sweep: &mut Sweep) -> Result<usize> {
        let context = self.graph.context();
        let step = Step {
            own: self.graph.ranges().own(),
            incoming: sweep.reversed.rows(),
            hubs: &sweep.hubs,
            visited: &self.visited,
            depths: memory::atomic_u32(&mut self.tree.depths),
            parents: self.tree.parents.shared(),
            depth_entry: self.depth + 2,
        };
        let tasks = sweep.level.chunks_mut(TASK_WORDS).enumerate();
        let found = context.team().map(tasks, |(task, level)| {
            Simd::best().widen(
                #[inline(always)]
                || step.scan(task * TASK_WORDS, level),
            )
        });
        self.merge_visited(memory::collect(sweep.level.iter().copied())?)?;
        context.comm().sum(found.into_iter().sum())
    }
}

impl Step<'_> {
    /// Fills `level`, which is the own words from `first_word` on, and counts its bits.
    #[inline(always)]
    fn scan(&self, first_word: usize, level: &mut [u64]) -> usize {
        const AHEAD: usize = 12;
        let first_vertex = (self.own.start / 64 + first_word) * 64;
        let local_of = |offset: usize| first_vertex + offset - self.own.start;
        let is_visited = |vertex: Vertex| bits::get(self.visited, vertex.number());

        // The hubs first, without a branch. Misses are listed, so that their rows can be prefetched.
        let (mut missed, mut misses) = ([0u16; TASK_WORDS * 64 + 1], 0);
        for (word, found) in level.iter_mut().enumerate() {
            let open =
                self.hubs.candidates[first_word + word] & !self.visited[first_vertex / 64 + word];
            let mut hits = 0;
            for bit in bits::ones_of(open) {
                let hit = is_visited(self.hubs.hub[local_of(word * 64 + bit)]);
                hits |= u64::from(hit) << bit;
                missed[misses] = (word * 64 + bit) as u16;
                misses += usize::from(!hit);
            }
            if !self.parents.is_empty() {
                for local in bits::ones_of(hits).map(|bit| local_of(word * 64 + bit)) {
                    self.parents.set(local, self.hubs.hub[local]);
                }
            }
            *found = hits;
        }

        let missed = &missed[..misses];
        for (at, &offset) in missed.iter().enumerate() {
            if let Some(&later) = missed.get(at + AHEAD) {
                prefetch(&self.incoming.items, self.incoming.offsets[local_of(later.into())]);
            }
            let local = local_of(offset.into());
            if let Some(parent) = first_visited(self.incoming.row(local), self.visited) {
                bits::set(level, offset.into());
                if !self.parents.is_empty() {
                    self.parents.set(local, parent);
                }
            }
        }

        if !self.depths.is_empty() {
            bits::ones(level)
                .for_each(|at| self.depths[local_of(at)].store(self.depth_entry, Relaxed));
        }
        level.iter().map(|word| word.count_ones() as usize).sum()
    }
}

/// Tests eight at a time: their cache misses overlap, and there is one branch to mispredict.
#[inline(always)]
fn first_visited(row: &[Vertex], visited: &[u64]) -> Option<Vertex> {
    let is_visited = |&vertex: &Vertex| bits::get(visited, vertex.number());
    let (blocks, rest) = row.as_chunks::<8>();
    let first_in = |block: &[Vertex; 8]| {
        let hits =
            block.iter().rev().fold(0u32, |hits, vertex| hits << 1 | u32::from(is_visited(vertex)));
        block.get(hits.trailing_zeros() as usize).copied()
    };
    blocks.iter().find_map(first_in).or_else(|| rest.iter().copied().find(is_visited))
}
