//! The top-down step: the frontier claims its unvisited neighbours.
//!
//! Without parents, a claim is setting the visited bit. With them it is a compare-and-swap that
//! keeps the smallest parent, and the bit is set only after the level.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use crossbeam_utils::CachePadded;

use super::Search;
use super::inline_rows::Neighbours;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::frontier::{BATCH_ARCS, take_arcs};
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{SharedSlots, Vertex};
use crate::util::bits;
use crate::util::memory::{self, TryGrow};
use crate::util::team::PerThread;

/// A level with fewer arcs runs on one thread: it would be over before the others could help.
const PARALLEL_ARCS: usize = 1 << 10;

const TASK_ARCS: usize = 1 << 13;

/// What one thread found in a step.
struct Found {
    own: Vec<Vertex>,
    /// The arcs that leave them, or some number above what is enough.
    arcs: usize,
    /// For each rank: its vertices, each followed by a parent if those are wanted.
    remote: Vec<Vec<Vertex>>,
}

/// Buffers that last from level to level.
pub struct Lists {
    found: PerThread<Found>,
    arrived: Vec<Vertex>,
}

impl Lists {
    pub fn new(context: &Context) -> Result<Self> {
        let empty = || Ok(Found { own: Vec::new(), arcs: 0, remote: context.comm().outboxes() });
        Ok(Self { found: context.team().per_thread(empty)?, arrived: Vec::new() })
    }
}

#[derive(Clone)]
struct Step<'a> {
    ranges: &'a Ranges,
    own: Range<usize>,
    neighbours: Neighbours<'a>,
    visited: &'a [AtomicU64],
    depths: &'a [AtomicU32],
    parents: SharedSlots<'a>,
    depth_entry: u32,
    enough: usize,
}

impl Search<'_> {
    /// Collective. Replaces the frontier, which has `arcs` arcs on all ranks, by the next level. Returns
    /// the arcs that leave its own part; counting stops once there are more than `enough`.
    pub(super) fn step_top_down(
        &mut self,
        arcs: usize,
        enough: usize,
        lists: &mut Lists,
    ) -> Result<usize> {
        let context = self.graph.context();
        let parallel = context.threads() > 1 && arcs / context.ranks() >= PARALLEL_ARCS;
        match (self.with_parents, parallel) {
            (false, false) => self.advance::<false, false>(arcs, enough, lists),
            (false, true) => self.advance::<false, true>(arcs, enough, lists),
            (true, false) => self.advance::<true, false>(arcs, enough, lists),
            (true, true) => self.advance::<true, true>(arcs, enough, lists),
        }
    }

    fn advance<const PARENTS: bool, const PARALLEL: bool>(
        &mut self,
        arcs: usize,
        enough: usize,
        lists: &mut Lists,
    ) -> Result<usize> {
        let (context, ranges) = (self.graph.context(), self.graph.ranges());
        let (team, comm) = (context.team(), context.comm());
        let step = Step {
            ranges,
            own: ranges.own(),
            neighbours: self.inline_rows.over(self.graph),
            visited: memory::atomic_u64(&mut self.visited),
            depths: memory::atomic_u32(&mut self.tree.depths),
            parents: self.tree.parents.shared(),
            depth_entry: self.depth + 2,
            enough,
        };
        let found = &mut lists.found[..if PARALLEL { team.threads() } else { 1 }];
        let (rows, batch_arcs) = (self.graph.rows(), context.batch(BATCH_ARCS));
        let (mut waiting, is_one_batch) =
            (&self.frontier[..], comm.size() == 1 || arcs <= batch_arcs);
        loop {
            let degree = |vertex: &Vertex| rows.degree(vertex.offset_from(step.own.start));
            let (batch, arcs) = match is_one_batch {
                true => (std::mem::take(&mut waiting), arcs / comm.size()),
                false => (take_arcs(&mut waiting, batch_arcs, degree), batch_arcs),
            };
            // One task a thread keeps each on its own part of a mesh, and that part in its cache.
            let tasks = found.len() * (arcs / (TASK_ARCS * found.len())).max(1);
            let grain = batch.len().div_ceil(if PARALLEL { tasks } else { 1 }).max(1);
            team.try_for_each_with(found, batch.chunks(grain), |found, run| {
                step.tallying(found, |found| step.expand::<PARENTS, PARALLEL>(run, found))
            })?;
            if comm.size() > 1 {
                step.settle_claims::<PARENTS, PARALLEL>(context, found, &mut lists.arrived)?;
            }
            if is_one_batch || !comm.any(!waiting.is_empty())? {
                break;
            }
        }

        self.frontier.clear();
        std::mem::swap(&mut self.frontier, &mut found[0].own);
        for found in &mut found[1..] {
            self.frontier.try_append(&found.own)?;
            found.own.clear();
        }
        if PARENTS {
            self.frontier.iter().for_each(|&vertex| bits::set(&mut self.visited, vertex.number()));
        }
        Ok(found.iter_mut().map(|found| std::mem::take(&mut found.arcs)).sum())
    }
}

impl Step<'_> {
    /// Collective. Delivers the threads' claims on other ranks' vertices, and visits those that come.
    fn settle_claims<const PARENTS: bool, const PARALLEL: bool>(
        &self,
        context: &Context,
        found: &mut [CachePadded<Found>],
        arrived: &mut Vec<Vertex>,
    ) -> Result<()> {
        arrived.clear();
        context.comm().exchange_parts(found.iter_mut().map(|found| &mut found.remote), arrived)?;
        context.team().try_for_each_with(found, arrived.chunks(TASK_ARCS), |found, claims| {
            self.tallying(found, |found| {
                claims.chunks_exact(1 + usize::from(PARENTS)).try_for_each(|claim| {
                    self.visit::<PARENTS, PARALLEL>(claim[0], claim[usize::from(PARENTS)], found)
                })
            })
        })
    }

    /// Runs `work`, then records the depths of what it found and counts their arcs. In a pass of
    /// their own these cache misses overlap; after each claim, the next would wait for them.
    #[inline]
    fn tallying(
        &self,
        found: &mut Found,
        work: impl FnOnce(&mut Found) -> Result<()>,
    ) -> Result<()> {
        let before = found.own.len();
        work(found)?;
        for local in found.own[before..].iter().map(|&vertex| vertex.offset_from(self.own.start)) {
            self.neighbours.prefetch_degree(local);
            if let Some(depth) = self.depths.get(local) {
                depth.store(self.depth_entry, Relaxed);
            }
        }
        if found.arcs <= self.enough {
            found.arcs += self.neighbours.count_arcs(&found.own[before..], self.enough);
        }
        Ok(())
    }

    fn expand<const PARENTS: bool, const PARALLEL: bool>(
        &self,
        frontier: &[Vertex],
        found: &mut Found,
    ) -> Result<()> {
        const AHEAD: usize = 8;
        // A copy on the stack can live in registers, whatever the atomics might alias.
        let step = self.clone();
        for (at, &parent) in frontier.iter().enumerate() {
            if let Some(&later) = frontier.get(at + AHEAD) {
                step.neighbours.prefetch_row(later);
            }
            step.neighbours.try_for_each(
                parent,
                #[inline(always)]
                |vertex| step.visit::<PARENTS, PARALLEL>(vertex, parent, found),
            )?;
        }
        Ok(())
    }

    #[inline(always)]
    fn visit<const PARENTS: bool, const PARALLEL: bool>(
        &self,
        vertex: Vertex,
        parent: Vertex,
        found: &mut Found,
    ) -> Result<()> {
        let (word, bit) = (&self.visited[vertex.number() / 64], 1 << (vertex.number() % 64));
        let seen = word.load(Relaxed);
        if seen & bit != 0 {
            return Ok(());
        }
        if !PARENTS && !PARALLEL {
            word.store(seen | bit, Relaxed);
        } else if !PARENTS && word.fetch_or(bit, Relaxed) & bit != 0 {
            return Ok(());
        }
        let local = vertex.offset_from(self.own.start);
        if local >= self.own.len() {
            let claim = &[vertex, parent][..1 + usize::from(PARENTS)];
            return found.remote[self.ranges.owner(vertex)].try_append(claim);
        }
        if PARENTS && !self.parents.offer::<PARALLEL>(local, parent) {
            return Ok(());
        }
        found.own.try_push(vertex)
    }
}
