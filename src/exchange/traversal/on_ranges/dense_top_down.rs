//! The top-down step for a wide frontier, when only depths are wanted.
//!
//! Each thread sets its neighbours' bits in a bitmap of its own, with no test and no atomic. The
//! bitmaps are then joined, across ranks too, and the new vertices are handled in ascending order.

use std::sync::atomic::Ordering::Relaxed;

use super::Search;
use crate::error::Result;
use crate::graph::vertex::Vertex;
use crate::simd::prefetch;
use crate::util::bits;
use crate::util::memory::{self, TryGrow};
use crate::util::team::chunks;

impl Search<'_> {
    /// Collective. Replaces the frontier by the next level, and returns the own arcs that leave it.
    pub(super) fn step_dense_top_down(&mut self) -> Result<usize> {
        const AHEAD: usize = 4;
        let (context, ranges, rows) =
            (self.graph.context(), self.graph.ranges(), self.graph.rows());
        let (team, own) = (context.team(), ranges.own());
        let mut bitmaps = team.per_thread(|| bits::cleared(ranges.vertices()))?;
        let grain = self.frontier.len() / (32 * team.threads()) + 1;
        team.try_for_each_with(&mut bitmaps, self.frontier.chunks(grain), |bitmap, run| {
            let bitmap = &mut bitmap[..];
            for (at, &vertex) in run.iter().enumerate() {
                if let Some(&later) = run.get(at + AHEAD) {
                    prefetch(&rows.items, rows.offsets[later.offset_from(own.start)]);
                }
                rows.row(vertex.offset_from(own.start))
                    .iter()
                    .for_each(|&v| bits::set(bitmap, v.number()));
            }
            Ok(())
        })?;
        let (joined, others) = bitmaps.split_first_mut().expect("a team has a thread");
        team.update(joined, |at, word| others.iter().for_each(|other| *word |= other[at]));
        let words_for = |rank| &joined[bits::words_of(&ranges.range(rank))];
        let offered =
            context.comm().exchange(&(0..context.ranks()).map(words_for).collect::<Vec<_>>())?;

        let words = bits::words_of(&own);
        let (visited, tree) = (memory::atomic_u64(&mut self.visited), self.tree.shared());
        let depth = self.depth + 1;
        let parts = team.try_map(
            chunks(words.clone(), (words.len() / (4 * team.threads())).max(256)),
            |run| {
                let (mut found, mut arcs) = (Vec::new(), 0);
                for word in run {
                    let reached = (0..offered.count())
                        .fold(0, |all, rank| all | offered.row(rank)[word - words.start]);
                    let before = visited[word].load(Relaxed);
                    visited[word].store(before | reached, Relaxed);
                    found.make_room(64)?;
                    let fresh = bits::ones_of(reached & !before).map(|bit| word * 64 + bit);
                    for vertex in fresh.filter(|vertex| own.contains(vertex)) {
                        found.push(Vertex::new(vertex));
                        arcs += rows.degree(vertex - own.start);
                        tree.set(vertex - own.start, depth, Vertex::NONE);
                    }
                }
                Ok((found, arcs))
            },
        )?;
        let arcs = parts.iter().map(|part| part.1).sum();
        self.frontier = memory::concat(parts.into_iter().map(|part| part.0))?;
        Ok(arcs)
    }
}
