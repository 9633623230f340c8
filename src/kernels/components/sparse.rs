//! The components of a graph of low degree, such as a mesh or a crawl.
//!
//! A search is slow there, but ids tend to follow the structure: hooking each vertex to its smallest
//! neighbour already joins most of them. If that leaves one large tree, its rows are skipped.

use super::forest::Forest;
use super::joiner::Joiner;
use super::{labels, relay, rest};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::lower_arcs::Heads;
use crate::graph::vertex::Vertex;
use crate::parallel::group::Source;
use crate::parallel::team::chunks;
use crate::util::rows::Rows;
use crate::util::{bits, even_share};

const GRAIN: usize = 1 << 14;

/// Collective. The label of each own vertex.
pub fn label(graph: &Graph) -> Result<Vec<Vertex>> {
    let (context, ranges) = (graph.context(), graph.ranges());
    let (mut parents, crossing) = hook(graph)?;
    context.report("joining", 0, 0)?;
    let uses_relay = relay::suits(graph, &crossing.tails)?;
    if uses_relay && let Some((inside, root)) = relay::large_tree(graph, Forest::new(&mut parents))?
    {
        return rest::label(graph, inside, root, parents);
    }
    join_own(graph, Forest::new(&mut parents))?;
    match uses_relay {
        true => relay::label(graph, parents),
        false => labels::across_ranks(context, ranges, parents, &crossing),
    }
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
    let members = |root: u32| team.bitmap(own.len(), |local| forest.flatten(local as u32) == root);
    let (giant, is_shared) = (forest.large_root().map(members).transpose()?, team.threads() > 1);
    // Threads that are far apart seldom meet in one tree.
    let tasks = chunks(0..own.len(), own.len().div_ceil(4 * team.threads()).max(GRAIN / 4));
    team.for_each(tasks, |task| {
        let mut joiner = Joiner::new(forest, is_shared);
        let Some(giant) = &giant else {
            return joiner.join_arcs(rows, [own.start; 2], task, Heads::Own { skipped: 1 });
        };
        // A vertex outside the tree takes all of its edges, since the other end may be inside.
        for local in bits::zeros_in(giant, task) {
            let heads = rows.row(local).iter().map(|head| head.offset_from(own.start));
            heads.filter(|&head| head < own.len()).for_each(|head| joiner.join(local, head));
        }
    });
    Ok(())
}
