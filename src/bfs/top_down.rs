//! The top-down step: the frontier claims its unvisited neighbours.
//!
//! Without parents, a claim is setting the visited bit. With them it is a compare-and-swap that
//! keeps the smallest parent, and the bit is set only after the level.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use super::Search;
use crate::context::Context;
use crate::error::Result;
use crate::graph::layout::Layout;
use crate::simd::prefetch;
use crate::util::bits;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::team::PerThread;

/// A level with fewer arcs runs on one thread: it would be over before the others could help.
const PARALLEL_ARCS: usize = 1 << 13;

/// What one thread found in a step.
struct Found {
    own: Vec<u32>,
    /// For each rank: its vertices, each followed by a parent if those are wanted.
    remote: Vec<Vec<u32>>,
}

/// Buffers that last from level to level.
pub struct Lists {
    found: PerThread<Found>,
    arrived: Vec<u32>,
}

impl Lists {
    pub fn new(context: &Context) -> Result<Self> {
        let empty = || Ok(Found { own: Vec::new(), remote: context.comm().outboxes() });
        Ok(Self { found: context.team().per_thread(empty)?, arrived: Vec::new() })
    }
}

struct Step<'a> {
    layout: &'a Layout,
    own: Range<usize>,
    rows: &'a Rows,
    visited: &'a [AtomicU64],
    depths: &'a [AtomicU32],
    parents: &'a [AtomicU32],
    depth_entry: u32,
}

impl Search<'_> {
    /// Collective. Replaces the frontier, which has `arcs` arcs or more, by the next level.
    pub(super) fn step_top_down(&mut self, arcs: usize, lists: &mut Lists) -> Result<()> {
        let parallel = self.graph.context().threads() > 1 && arcs >= PARALLEL_ARCS;
        match (self.with_parents, parallel) {
            (false, false) => self.advance::<false, false>(arcs, lists),
            (false, true) => self.advance::<false, true>(arcs, lists),
            (true, false) => self.advance::<true, false>(arcs, lists),
            (true, true) => self.advance::<true, true>(arcs, lists),
        }
    }

    fn advance<const PARENTS: bool, const PARALLEL: bool>(
        &mut self,
        arcs: usize,
        lists: &mut Lists,
    ) -> Result<()> {
        let (context, layout) = (self.graph.context(), self.graph.layout());
        let (team, comm) = (context.team(), context.comm());
        let step = Step {
            layout,
            own: layout.own(),
            rows: self.graph.rows(),
            visited: memory::atomic_u64(&mut self.visited),
            depths: memory::atomic_u32(&mut self.tree.depths),
            parents: memory::atomic_u32(&mut self.tree.parents),
            depth_entry: self.depth + 2,
        };
        let found = &mut lists.found[..if PARALLEL { team.threads() } else { 1 }];
        let grain =
            if PARALLEL { self.frontier.len() * (PARALLEL_ARCS / 4) / arcs } else { usize::MAX };
        team.try_for_each_with(
            found,
            self.frontier.chunks(grain.clamp(1, 1 << 12)),
            |found, run| step.expand::<PARENTS, PARALLEL>(run, found),
        )?;

        if comm.size() > 1 {
            let parts_for =
                |rank: usize| found.iter().map(|found| &found.remote[rank][..]).collect();
            lists.arrived.clear();
            comm.exchange_parts((0..comm.size()).map(parts_for), &mut lists.arrived)?;
            found.iter_mut().flat_map(|found| &mut found.remote).for_each(Vec::clear);
            team.try_for_each_with(found, lists.arrived.chunks(PARALLEL_ARCS), |found, claims| {
                claims.chunks_exact(1 + usize::from(PARENTS)).try_for_each(|claim| {
                    step.visit::<PARENTS, PARALLEL>(claim[0], claim[usize::from(PARENTS)], found)
                })
            })?;
        }

        self.frontier.clear();
        std::mem::swap(&mut self.frontier, &mut found[0].own);
        for found in &mut found[1..] {
            self.frontier.try_append(&found.own)?;
            found.own.clear();
        }
        if PARENTS {
            self.frontier.iter().for_each(|&vertex| bits::set(&mut self.visited, vertex as usize));
        }
        Ok(())
    }
}

impl Step<'_> {
    fn expand<const PARENTS: bool, const PARALLEL: bool>(
        &self,
        frontier: &[u32],
        found: &mut Found,
    ) -> Result<()> {
        const AHEAD: usize = 8;
        let local = |vertex: u32| vertex as usize - self.own.start;
        for (at, &parent) in frontier.iter().enumerate() {
            if let Some(&later) = frontier.get(at + AHEAD) {
                prefetch(&self.rows.items, self.rows.offsets[local(later)]);
            }
            for &vertex in self.rows.row(local(parent)) {
                self.visit::<PARENTS, PARALLEL>(vertex, parent, found)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn visit<const PARENTS: bool, const PARALLEL: bool>(
        &self,
        vertex: u32,
        parent: u32,
        found: &mut Found,
    ) -> Result<()> {
        let (word, bit) = (&self.visited[vertex as usize / 64], 1 << (vertex % 64));
        let seen = word.load(Relaxed);
        if seen & bit != 0 {
            return Ok(());
        }
        if !PARENTS && !PARALLEL {
            word.store(seen | bit, Relaxed);
        } else if !PARENTS && word.fetch_or(bit, Relaxed) & bit != 0 {
            return Ok(());
        }
        let local = (vertex as usize).wrapping_sub(self.own.start);
        if local >= self.own.len() {
            let claim = &[vertex, parent][..1 + usize::from(PARENTS)];
            return found.remote[self.layout.owner(vertex)].try_append(claim);
        }
        if PARENTS && !offer_parent::<PARALLEL>(&self.parents[local], parent) {
            return Ok(());
        }
        if let Some(depth) = self.depths.get(local) {
            depth.store(self.depth_entry, Relaxed);
        }
        found.own.try_push(vertex)
    }
}

/// Keeps the smaller parent, and says whether this was the first offer.
#[inline(always)]
fn offer_parent<const PARALLEL: bool>(entry: &AtomicU32, parent: u32) -> bool {
    let improve = |entry: u32| (parent < entry.wrapping_sub(1)).then_some(parent + 1);
    if PARALLEL {
        return entry.fetch_update(Relaxed, Relaxed, improve) == Ok(0);
    }
    let before = entry.load(Relaxed);
    entry.store(improve(before).unwrap_or(before), Relaxed);
    before == 0
}
