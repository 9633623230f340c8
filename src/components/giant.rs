//! Finds a large connected set whose edges the union-find can skip.
//!
//! In a dense graph, a short search from the largest hub does that best. In a sparse one (a mesh, a
//! crawl) a search is slow, but ids tend to follow the structure, so hooking each vertex to its
//! smallest neighbour already joins most of them.

use std::sync::atomic::Ordering::Relaxed;

use super::forest::Forest;
use crate::bfs;
use crate::error::Result;
use crate::exchange::traversal::Visited;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::random::Random;
use crate::util::rows::{Rows, Source};
use crate::util::team::chunks;
use crate::util::{bits, memory};

/// The mean degree from which a graph counts as dense.
const DENSE: usize = 12;
/// A small world is crossed in this many levels, and in any other the search stays cheap.
const SEARCH_LEVELS: u32 = 8;

/// The edges of the vertices outside the set.
pub struct Rest<'a> {
    rows: &'a Rows<Vertex>,
    first: usize,
    inside: Visited,
    /// Whether it is certain that a neighbour which `inside` does not cover is outside the set.
    knows_neighbours: bool,
    /// A vertex in the set that all ranks with a part of it agree on.
    anchor: Vertex,
    /// The vertex that stands for the set here: an own one if there is any, or else the anchor.
    delegate: Vertex,
}

/// Collective. A forest on the own vertices that holds the set, and the edges still to be joined.
pub fn find(graph: &Graph) -> Result<(Vec<u32>, Rest<'_>)> {
    if graph.arc_count() > DENSE * graph.ranges().vertices() {
        by_search(graph)
    } else {
        by_hooking(graph)
    }
}

struct LargestHub(Vertex);

fn by_search(graph: &Graph) -> Result<(Vec<u32>, Rest<'_>)> {
    let (context, rows, own) = (graph.context(), graph.rows(), graph.ranges().own());
    let hub = graph.index(|| {
        let entries = (0..own.len()).map(|local| [rows.degree(local), own.start + local]);
        Ok(LargestHub(Vertex::new(context.comm().max(entries.max().unwrap_or([0; 2]))?[1])))
    })?;
    let inside = bfs::within_reach(graph, hub.0, SEARCH_LEVELS)?;
    let (set, first_bit) = (&inside.words[..], own.start - inside.known.start);
    let first_inside = (0..own.len()).find(|&local| bits::get(set, first_bit + local));
    let delegate = first_inside.map_or(hub.0, |local| Vertex::new(own.start + local));
    let root = delegate.offset_from(own.start) as u32;
    let parent = |local| {
        std::hint::select_unpredictable(bits::get(set, first_bit + local), root, local as u32)
    };
    let parents = context.team().tabulate(own.len(), parent)?;
    let knows_neighbours = inside.known.len() == graph.ranges().vertices();
    Ok((
        parents,
        Rest { rows, first: own.start, inside, knows_neighbours, anchor: hub.0, delegate },
    ))
}

fn by_hooking(graph: &Graph) -> Result<(Vec<u32>, Rest<'_>)> {
    const GRAIN: usize = 1 << 14;
    let (team, rows, own) = (graph.context().team(), graph.rows(), graph.ranges().own());
    let mut parents = memory::zeroed::<u32>(own.len())?;
    team.for_each(parents.chunks_mut(GRAIN).zip((0..).step_by(GRAIN)), |(parents, first)| {
        for at in 0..parents.len() {
            let smallest =
                rows.row(first + at).first().map_or(usize::MAX, |v| v.offset_from(own.start));
            let parent = smallest.min(first + at);
            // Within the chunk, the parent is done, so its own parent is a shortcut.
            parents[at] = parent as u32;
            parents[at] = parents[parent.wrapping_sub(first).min(at)];
        }
    });
    let forest = Forest::new(&mut parents);
    let root = commonest_root(forest, own.len());
    let mut inside = bits::cleared(own.len())?;
    let (words, alone) = (memory::atomic_u64(&mut inside), graph.context().ranks() == 1);
    team.for_each(chunks(0..words.len(), GRAIN / 64), |run| {
        for word in run {
            let mut members = 0;
            for local in word * 64..(word * 64 + 64).min(own.len()) {
                // A vertex with edges to other ranks stays outside, so that those are taken.
                let is_own = |v: &Vertex| own.contains(&v.number());
                let inner = |row: &[Vertex]| {
                    row.first().is_none_or(is_own) && row.last().is_none_or(is_own)
                };
                let joined = forest.flatten(local as u32) == root;
                members |= u64::from(joined & (alone || inner(rows.row(local)))) << (local % 64);
            }
            words[word].store(members, Relaxed);
        }
    });
    let delegate = Vertex::new(own.start + root as usize);
    let inside = Visited { words: inside, known: own.clone() };
    Ok((
        parents,
        Rest { rows, first: own.start, inside, knows_neighbours: true, anchor: delegate, delegate },
    ))
}

fn commonest_root(forest: Forest, len: usize) -> u32 {
    let mut random = Random::new(0, 0);
    let mut roots: Vec<_> =
        (0..len.min(128)).map(|_| forest.find(random.below(len as u64) as u32)).collect();
    roots.sort_unstable();
    roots.chunk_by(u32::eq).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}

impl Source<Vertex> for Rest<'_> {
    fn size(&self) -> usize {
        self.rows.count() + self.rows.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, Vertex)) {
        if part == 0 && self.delegate != self.anchor {
            emit(self.delegate.offset_from(self.first), self.anchor);
        }
        let (share, Visited { words, known }) = (self.rows.share(part, parts), &self.inside);
        let (words, first_bit) = (&words[..], self.first - known.start);
        for bit in bits::zeros_in(words, first_bit + share.start..first_bit + share.end) {
            let (local, row) = (bit - first_bit, self.rows.row(bit - first_bit));
            if !self.knows_neighbours {
                // Any neighbour may be in the set, and would then emit nothing for this edge.
                row.iter().for_each(|&other| emit(local, other));
                continue;
            }
            for &other in row {
                let at = other.offset_from(known.start);
                if words.get(at / 64).is_some_and(|word| word >> (at % 64) & 1 != 0) {
                    emit(local, self.delegate);
                } else if other.number() < self.first + local {
                    emit(local, other);
                }
            }
        }
    }
}
