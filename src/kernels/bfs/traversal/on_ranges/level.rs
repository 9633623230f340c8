//! Makes a bitmap of reached vertices the next level.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::search::Search;
use crate::error::Result;
use crate::graph::vertex::Vertex;
use crate::simd::Simd;
use crate::util::{bits, memory, offsets_of, split_at_offsets};

const TASK_WORDS: usize = 1 << 8;

impl Search<'_> {
    /// Visits the new vertices among the own words `level`, and returns their number and their arcs.
    /// With more than `enough` arcs, the next step goes bottom-up and needs neither a list of them
    /// nor the rest of the count.
    pub(super) fn adopt_level(&mut self, mut level: Vec<u64>, enough: usize) -> Result<[usize; 2]> {
        let (team, own) = (self.graph.context().team(), self.graph.ranges().own());
        let (words, rows) = (bits::words_of(&own), self.graph.rows());
        if let Some(first) = level.first_mut() {
            *first &= u64::MAX << (own.start % 64);
            level[words.len() - 1] &= u64::MAX >> (own.end.wrapping_neg() % 64);
        }
        let (needs_depths, tree, depth) =
            (!self.tree.has_parents(), self.tree.shared(), self.depth + 1);
        let first_of = |task: usize| 64 * (words.start + task * TASK_WORDS);
        let tasks =
            level.chunks_mut(TASK_WORDS).zip(self.visited[words.clone()].chunks_mut(TASK_WORDS));
        let all_arcs = AtomicUsize::new(0);
        let counts = team.map(tasks.enumerate(), |(task, (level, visited))| {
            let is_counting = all_arcs.load(Relaxed) <= enough;
            Simd::best().widen(
                #[inline(always)]
                || {
                    let (mut found, mut arcs) = (0, 0);
                    for (at, (word, visited)) in level.iter_mut().zip(visited).enumerate() {
                        (*word, *visited) = (*word & !*visited, *word | *visited);
                        found += word.count_ones() as usize;
                        let locals = || {
                            bits::ones_of(*word)
                                .map(|bit| first_of(task) + 64 * at + bit - own.start)
                        };
                        if is_counting {
                            arcs += locals().map(|local| rows.degree(local)).sum::<usize>();
                        }
                        if needs_depths {
                            locals().for_each(|local| tree.set(local, depth, Vertex::NONE));
                        }
                    }
                    all_arcs.fetch_add(arcs, Relaxed);
                    found
                },
            )
        });
        let places = offsets_of(counts.iter().copied());
        let (found, arcs) = (places[counts.len()], all_arcs.into_inner());
        self.frontier = memory::zeroed(if arcs > enough { 0 } else { found })?;
        if arcs <= enough {
            let tasks = level.chunks(TASK_WORDS).zip(split_at_offsets(&mut self.frontier, &places));
            team.for_each(tasks.enumerate(), |(task, (level, list))| {
                let members = bits::ones(level).enumerate();
                members.for_each(|(at, bit)| list[at] = Vertex::new(first_of(task) + bit));
            });
        }
        Ok([found, arcs])
    }
}
