//! The components of a graph of low degree, such as a mesh or a crawl.
//!
//! A search is slow there, but ids tend to follow the structure: hooking each vertex to its smallest
//! neighbour already joins most of them. If that leaves one large tree, its rows are skipped.

use std::ops::Range;

use super::forest::Forest;
use super::joiner::Joiner;
use super::labels;
use crate::error::Result;
use crate::exchange::router;
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, lower_arcs};
use crate::simd::Simd;
use crate::util::memory::{self, TryGrow};
use crate::util::random::sample_positions;
use crate::util::rows::{Rows, Source};
use crate::util::team::{Team, chunks};
use crate::util::{bits, even_share};

const GRAIN: usize = 1 << 14;
/// On this many ranks, one that holds a forest of all vertices still holds little else.
const MOST_RANKS_TO_RELAY: usize = 4;

/// Collective. The label of each own vertex.
pub fn label(graph: &Graph) -> Result<Vec<Vertex>> {
    let (context, ranges) = (graph.context(), graph.ranges());
    let (mut parents, crossing) = hook(graph)?;
    context.report("joining", 0, 0)?;
    join_own(graph, Forest::new(&mut parents))?;
    if (2..=MOST_RANKS_TO_RELAY).contains(&context.ranks()) {
        let tails = crossing.tails.iter().map(|word| word.count_ones() as usize).sum();
        if context.comm().sum(tails)? > context.batch(ranges.vertices() / 64) {
            return relay(graph, parents, &crossing);
        }
    }
    labels::across_ranks(context, ranges, parents, &crossing)
}

/// The arcs into the vertices of earlier ranks.
struct Crossing<'a> {
    rows: &'a Rows<Vertex>,
    first: usize,
    /// A bit for each own vertex that has one.
    tails: Vec<u64>,
}

impl Source<Vertex> for Crossing<'_> {
    fn size(&self) -> usize {
        if self.first == 0 { 0 } else { self.rows.count() }
    }

    #[inline(always)]
    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, Vertex)) {
        let words = even_share(self.tails.len(), parts, part);
        for local in bits::ones(&self.tails[words.clone()]).map(|bit| 64 * words.start + bit) {
            let heads = self.rows.row(local).iter().take_while(|head| head.number() < self.first);
            heads.for_each(|&head| emit(local, head));
        }
    }
}

/// A forest in which each own vertex hangs under its first neighbour, if that is a smaller own one.
fn hook(graph: &Graph) -> Result<(Vec<u32>, Crossing<'_>)> {
    let (team, rows, first) = (graph.context().team(), graph.rows(), graph.ranges().own().start);
    let (mut parents, mut tails) =
        (team.zeroed::<u32>(rows.count())?, bits::cleared(rows.count())?);
    let tasks = parents.chunks_mut(GRAIN).zip(tails.chunks_mut(GRAIN / 64)).enumerate();
    team.for_each(tasks, |(task, (parents, tails))| {
        let start = task * GRAIN;
        for (at, span) in rows.offsets[start..=start + parents.len()].windows(2).enumerate() {
            let next = rows.items.get(span[0]).copied().unwrap_or(Vertex::NONE);
            let smallest = std::hint::select_unpredictable(span[0] < span[1], next, Vertex::NONE);
            let parent = smallest.offset_from(first).min(start + at);
            // Within the chunk, the parent is done, so its own parent is a shortcut.
            parents[at] = parent as u32;
            parents[at] = parents[parent.wrapping_sub(start).min(at)];
            if first > 0 {
                tails[at / 64] |= u64::from(smallest.number() < first) << (at % 64);
            }
        }
    });
    Ok((parents, Crossing { rows, first, tails }))
}

/// Joins the edges between own vertices that [`hook`] has not.
fn join_own(graph: &Graph, forest: Forest) -> Result<()> {
    let (team, rows, own) = (graph.context().team(), graph.rows(), graph.ranges().own());
    let (giant, is_shared) = (large_tree(team, forest, own.len())?, team.threads() > 1);
    // Threads that are far apart seldom meet in one tree.
    let tasks = chunks(0..own.len(), own.len().div_ceil(4 * team.threads()).max(GRAIN / 4));
    team.for_each(tasks, |task: Range<usize>| {
        let mut joiner = Joiner::new(forest, is_shared);
        let Some(giant) = &giant else {
            let simd = Simd::best();
            return simd.widen(
                #[inline(always)]
                || {
                    lower_arcs::in_runs(simd, rows, own.start, task, 1, |tails, places| {
                        let head =
                            |u: u32, at: u32| rows.items[rows.offsets[u as usize] + at as usize];
                        let arcs = tails
                            .iter()
                            .zip(places)
                            .map(|(&u, &at)| [u, head(u, at).offset_from(own.start) as u32]);
                        joiner.join_run(arcs);
                    });
                },
            );
        };
        // A vertex outside the tree takes all of its edges, since the other end may be inside.
        for local in bits::zeros_in(giant, task) {
            let heads = rows.row(local).iter().map(|head| head.offset_from(own.start));
            heads.filter(|&head| head < own.len()).for_each(|head| joiner.join(local, head));
        }
    });
    Ok(())
}

/// A bit for each member of a tree that holds half of a sample, if there is one.
fn large_tree(team: &Team, forest: Forest, len: usize) -> Result<Option<Vec<u64>>> {
    const SAMPLES: usize = 64;
    let sample = sample_positions(len.min(SAMPLES), len).map(|at| forest.flatten(at as u32));
    let mut roots = Vec::from_iter(sample);
    roots.sort_unstable();
    let Some(run) = roots.chunk_by(u32::eq).find(|run| 2 * run.len() > roots.len()) else {
        return Ok(None);
    };
    team.bitmap(len, |local| forest.flatten(local as u32) == run[0]).map(Some)
}

/// Collective. Each rank in turn adds its vertices and its crossing arcs to a forest of all earlier
/// ones. That is serial, but far less work than hooking where most sets reach another rank.
fn relay(graph: &Graph, own: Vec<u32>, crossing: &Crossing) -> Result<Vec<Vertex>> {
    let (context, ranges) = (graph.context(), graph.ranges());
    let (team, first) = (context.team(), ranges.own().start);
    let mut parents = memory::with_capacity(ranges.own().end)?;
    parents.try_extend(std::iter::repeat_n(0, first))?;
    parents.try_extend(own.into_iter().map(|parent| first as u32 + parent))?;
    router::relay_prefixes(context, ranges, &mut parents, |parents| {
        let (forest, parts) = (Forest::new(parents), 4 * team.threads());
        team.for_each(0..parts, |part| {
            let mut joiner = Joiner::new(forest, team.threads() > 1);
            crossing.walk(part, parts, |local, head| joiner.join(first + local, head.number()));
        });
        if ranges.own().end == ranges.vertices() {
            forest.flatten_all(team);
        }
    })?;
    parents.drain(..first);
    Vertex::from_words(parents)
}
