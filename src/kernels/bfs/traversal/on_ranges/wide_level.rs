//! The top-down step for a wide frontier on a few threads.
//!
//! For depths alone, each thread marks the neighbours of its tails in a bitmap of its own, with no
//! test and no message. For parents, each takes a range of heads and reads that piece of every row.
//! The tails ascend, so only the first arc into a vertex makes a claim.
//!
//! Neither suits many threads, which use the edge map. On two threads, that is up to twice as slow.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::search::SearchState;
use crate::error::Result;
use crate::exchange::frontier::{ArcShares, Subset, ask_for_long_rows};
use crate::exchange::router::{Outbox, unite_at_owners};
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::sort::sort_numbers;
use crate::parallel::team::{Team, chunks};
use crate::simd::{Simd, prefetch};
use crate::util::random::sample_positions;
use crate::util::rows::Rows;
use crate::util::{bits, block_at, memory, split_at_offsets};

/// So the bitmaps take at most a byte for each vertex.
const MOST_BITMAPS: usize = 8;
/// The claims whose cache misses overlap.
const RUN: usize = 256;

/// A head, and the tail that would be its parent.
type ParentClaim = (Vertex, Local);

impl SearchState<'_> {
    /// Whether a level of so many vertices and arcs on all ranks outweighs a bitmap for every thread.
    pub fn is_wide(&self, width: usize, arcs: usize) -> bool {
        /// Rows must be long enough for each thread to take a piece of each.
        const ARCS_A_PIECE: usize = 8;
        let (context, words) = (self.graph.context(), self.graph.ranges().vertices() / 64 + 64);
        let threads = context.mean_threads();
        threads <= MOST_BITMAPS
            && arcs > threads * context.ranks() * words
            && (!self.tree.has_parents() || arcs >= ARCS_A_PIECE * threads * width)
    }

    /// Collective. Visits the next level, and returns its own vertices and their arcs. Counting those
    /// stops once there are more than `enough`.
    pub fn step_by_bitmaps(&mut self, enough: usize) -> Result<[usize; 2]> {
        let reached =
            if self.tree.has_parents() { self.claim_neighbours() } else { self.mark_neighbours() }?;
        Ok(self.adopt_level(reached, enough))
    }

    /// Collective. Gives parents to the neighbours of the frontier, and returns the own words of a
    /// bitmap that has them.
    fn claim_neighbours(&mut self) -> Result<Vec<u64>> {
        const AHEAD: usize = 16;
        let (context, ranges, rows) =
            (self.graph.context(), self.graph.ranges(), self.graph.rows());
        let (team, own) = (context.team(), ranges.own());
        let tails = self.frontier.list(team, &own)?;
        sort_numbers(team, tails)?;
        let (cuts, mut seen) =
            (cut_words(team, rows, tails, self.visited.len())?, team.copy(&self.visited)?);
        let (tree, depth) = (self.tree.shared(), self.depth + 1);
        let parts = split_at_offsets(&mut seen, &cuts).into_iter().zip(&cuts);
        let mut outboxes = team.try_map(parts, |(seen, first_word)| {
            let mut outbox = Outbox::new(ranges);
            let end = Some(64 * (first_word + seen.len())).filter(|&end| end < ranges.vertices());
            first_arcs(rows, tails, (64 * first_word, end), seen, &mut |claims| {
                let ask_for =
                    |(head, _): &ParentClaim| tree.prefetch_parent(head.offset_from(own.start));
                claims.iter().take(AHEAD).for_each(ask_for);
                for (at, &(head, tail)) in claims.iter().enumerate() {
                    claims.get(at + AHEAD).inspect(|later| ask_for(later));
                    let tail = Vertex::new(own.start + tail.index());
                    match head.offset_from(own.start) {
                        local if local < own.len() => tree.set(local, depth, tail),
                        _ => outbox.send(head, tail)?,
                    }
                }
                Ok(())
            })?;
            Ok(outbox)
        })?;
        let (words, mut arrived) = (bits::words_of(&own), Vec::new());
        Outbox::deliver_all(context, outboxes.iter_mut(), &mut arrived)?;
        seen.truncate(words.end);
        seen.drain(..words.start);
        team.for_each(arrived.chunks(RUN), |claims| {
            claims.iter().for_each(|claim| tree.prefetch_parent(claim.to.index()));
            claims.iter().for_each(|claim| {
                tree.offer_shared(claim.to.index(), depth, claim.message, team.threads() == 1)
            });
        });
        let bit = |at: usize| own.start % 64 + arrived[at].to.index();
        team.set_bits(memory::atomic_u64(&mut seen), arrived.len(), bit);
        Ok(seen)
    }

    /// Collective. The own words of a bitmap that has the neighbours of the frontier.
    fn mark_neighbours(&mut self) -> Result<Vec<u64>> {
        const AHEAD: usize = 4;
        let (context, ranges, rows) =
            (self.graph.context(), self.graph.ranges(), self.graph.rows());
        let (team, count) = (context.team(), context.threads().min(MOST_BITMAPS));
        let frontier = self.frontier.list(team, &ranges.own())?;
        let mut bitmaps = team.try_map(0..count, |_| bits::cleared(ranges.vertices()))?;
        let tasks = frontier.chunks(frontier.len() / (32 * count) + 1);
        team.try_for_each_with(&mut bitmaps, tasks, |bitmap, run| {
            let bitmap = &mut bitmap[..];
            for (at, tail) in run.iter().enumerate() {
                if let Some(later) = run.get(at + AHEAD) {
                    prefetch(&rows.items, rows.offsets[later.index()]);
                }
                rows.row(tail.index()).iter().for_each(|head| bits::set(bitmap, head.number()));
            }
            Ok(())
        })?;
        let (joined, others) = bitmaps.split_first_mut().expect("a team has a thread");
        team.update(joined, |at, word| others.iter().for_each(|other| *word |= other[at]));
        unite_at_owners(context, ranges, joined)
    }

    /// Visits the new vertices among the own words `level`, and returns their number and their arcs.
    fn adopt_level(&mut self, mut level: Vec<u64>, enough: usize) -> [usize; 2] {
        const TASK_WORDS: usize = 1 << 8;
        let (team, own) = (self.graph.context().team(), self.graph.ranges().own());
        let (words, rows) = (bits::words_of(&own), self.graph.rows());
        if let Some(first) = level.first_mut() {
            *first &= u64::MAX << (own.start % 64);
            level[words.len() - 1] &= u64::MAX >> (own.end.wrapping_neg() % 64);
        }
        let needs_depths = !self.tree.has_parents();
        let (tree, depth, all_arcs) = (self.tree.shared(), self.depth + 1, AtomicUsize::new(0));
        let tasks = level.chunks_mut(TASK_WORDS).zip(self.visited[words].chunks_mut(TASK_WORDS));
        let counts = team.map(tasks.enumerate(), |(task, (level, visited))| {
            let is_counting = all_arcs.load(Relaxed) <= enough;
            Simd::best().widen(
                #[inline(always)]
                || {
                    let (mut found, mut arcs) = (0, 0);
                    for (at, (word, visited)) in
                        (task * TASK_WORDS..).zip(level.iter_mut().zip(visited))
                    {
                        (*word, *visited) = (*word & !*visited, *word | *visited);
                        found += word.count_ones() as usize;
                        let locals =
                            || bits::ones_of(*word).map(|bit| 64 * at + bit - own.start % 64);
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
        self.frontier = Subset::Dense(level);
        [counts.into_iter().sum(), all_arcs.into_inner()]
    }
}

/// Where to cut a bitmap of so many `words`, so that each thread gets as many arcs of the `tails`.
fn cut_words(
    team: &Team,
    rows: &Rows<Vertex>,
    tails: &[Local],
    words: usize,
) -> Result<Vec<usize>> {
    const SAMPLES_A_THREAD: usize = 128;
    let (threads, mut sample) = (team.threads(), Vec::new());
    if threads > 1 && !tails.is_empty() {
        let shares = ArcShares::new(team, rows, tails)?;
        for work in sample_positions(SAMPLES_A_THREAD * threads, shares.total()) {
            let arcs = shares.share(work..work + 1).spans(rows).flatten();
            sample.extend(arcs.map(|arc| rows.items[arc].number() / 64));
        }
    }
    sample.sort_unstable();
    let inner = (1..threads).filter_map(|part| sample.get(part * sample.len() / threads).copied());
    Ok([0].into_iter().chain(inner).chain([words]).collect())
}

/// `seen` has a bit for each vertex from `first` to any `end`. Sets those of the heads of the `tails`, and calls
/// `claim` with runs of the first arcs into them.
fn first_arcs(
    rows: &Rows<Vertex>,
    tails: &[Local],
    (first, end): (usize, Option<usize>),
    seen: &mut [u64],
    claim: &mut dyn FnMut(&[ParentClaim]) -> Result<()>,
) -> Result<()> {
    /// Most heads have been seen. In a run this long, vector code first weeds those out.
    const LONG: usize = 16;
    let (simd, mut claims, mut count) = (Simd::best(), [(Vertex::NONE, Local::new(0)); 2 * RUN], 0);
    simd.widen(
        #[inline(always)]
        || {
            for (at, &tail) in tails.iter().enumerate() {
                ask_for_long_rows(rows, &tails[at..]);
                let row = rows.span(tail.index());
                let below = |bound: usize| {
                    row.start
                        + rows.items[row.clone()].partition_point(|head| head.number() < bound)
                };
                let span =
                    if first == 0 { row.start } else { below(first) }..end.map_or(row.end, below);
                for run in chunks(span.clone(), 64) {
                    let (heads, mut unseen) =
                        (&rows.items[run.start..], u64::MAX >> (64 - run.len()));
                    if run.end + 64 < span.end {
                        (0..4).for_each(|line| prefetch(heads, 128 + 16 * line));
                    }
                    for at in (0..if run.len() < LONG { 0 } else { run.len() }).step_by(8) {
                        unseen &=
                            !(u64::from(simd.members_among(&block_at(&heads[at..]), first, seen))
                                << at);
                    }
                    for head in bits::ones_of(unseen).map(|at| heads[at]) {
                        claims[count % (2 * RUN)] = (head, tail);
                        count += usize::from(!bits::get(seen, head.offset_from(first)));
                        bits::set(seen, head.offset_from(first));
                    }
                    if count > RUN {
                        claim(&claims[..std::mem::take(&mut count)])?;
                    }
                }
            }
            claim(&claims[..count])
        },
    )
}
