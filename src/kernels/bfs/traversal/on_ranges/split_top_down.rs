//! The top-down step for a wide frontier of long rows, when parents are wanted.
//!
//! Each thread takes a range of heads, and reads that piece of every row. So threads share nothing.
//! The frontier ascends, so the first arc into a vertex comes from its smallest parent on this rank.

use std::ops::Range;

use super::batches::Batches;
use super::claims::{Claim, STAGE, set_aside};
use super::search::Search;
use crate::error::Result;
use crate::exchange::router::{Owner, Parcels};
use crate::graph::Graph;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Vertex;
use crate::kernels::bfs::traversal::tree::SharedTree;
use crate::parallel::sort::sort;
use crate::parallel::team::chunks;
use crate::simd::{Simd, prefetch};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{bits, block_at, split_at_offsets};

/// One thread's heads.
struct Part<'a> {
    heads: Range<usize>,
    /// A bit for each that is visited, or that this rank has claimed.
    seen: &'a mut [u64],
    /// The claims for each owner.
    remote: Parcels<Claim>,
}

#[derive(Clone, Copy)]
struct Step<'a> {
    ranges: &'a Ranges,
    rows: &'a Rows<Vertex>,
    tree: SharedTree<'a>,
    /// That of the level being found.
    depth: u32,
}

impl Search<'_> {
    /// Collective. Gives parents to the neighbours of the frontier, which has `arcs` arcs on all
    /// ranks. Returns the own words of a bitmap that has them.
    pub(super) fn reach_by_heads(&mut self, arcs: usize) -> Result<Vec<u64>> {
        let (context, ranges, rows) =
            (self.graph.context(), self.graph.ranges(), self.graph.rows());
        let (team, comm, own) = (context.team(), context.comm(), ranges.own());
        sort(team, &mut self.frontier);
        let cuts = cut_words(self.graph, &self.frontier, arcs / comm.size())?;
        let (mut seen, words) =
            (memory::collect(self.visited.iter().copied())?, bits::words_of(&own));
        let part = |(seen, cut): (_, &[usize])| Part {
            heads: 64 * cut[0]..64 * cut[1],
            seen,
            remote: Parcels::new(ranges),
        };
        let mut parts = Vec::from_iter(
            split_at_offsets(&mut seen, &cuts).into_iter().zip(cuts.windows(2)).map(part),
        );
        let step = Step { ranges, rows, tree: self.tree.shared(), depth: self.depth + 1 };
        let (mut reached, mut arrived) = (memory::zeroed::<u64>(words.len())?, Vec::new());
        let simd = Simd::best();
        for batch in Batches::new(self.graph, &self.frontier, arcs)?.runs {
            team.try_for_each_seated(&mut parts, |part| {
                simd.widen(
                    #[inline(always)]
                    || step.expand(simd, batch, part),
                )
            })?;
            arrived.clear();
            Parcels::deliver_all(
                context,
                parts.iter_mut().map(|part| &mut part.remote),
                &mut arrived,
            )?;
            let grain =
                words.len().div_ceil(arrived.len().div_ceil(16 * STAGE).clamp(1, team.threads()));
            team.for_each(reached.chunks_mut(grain.max(1)).enumerate(), |(at, reached)| {
                step.receive(&arrived, &self.visited, 64 * (words.start + at * grain), reached);
            });
        }
        reached.iter_mut().zip(&seen[words]).for_each(|(word, seen)| *word |= seen);
        Ok(reached)
    }
}

/// Where to cut a bitmap of all vertices so that each thread gets as many of the frontier's arcs.
/// There are about `arcs` of those.
fn cut_words(graph: &Graph, frontier: &[Vertex], arcs: usize) -> Result<Vec<usize>> {
    const SAMPLES_A_THREAD: usize = 128;
    let (threads, first) = (graph.context().threads(), graph.ranges().own().start);
    let (stride, mut sample, mut next) = (arcs / (SAMPLES_A_THREAD * threads) + 1, Vec::new(), 0);
    for tail in if threads > 1 { frontier } else { &[] } {
        let row = graph.rows().row(tail.offset_from(first));
        while let Some(head) = row.get(next) {
            sample.try_push(head.number() / 64)?;
            next += stride;
        }
        next -= row.len();
    }
    sample.sort_unstable();
    let inner = (1..threads).filter_map(|part| sample.get(part * sample.len() / threads).copied());
    Ok([0].into_iter().chain(inner).chain([graph.ranges().vertices().div_ceil(64)]).collect())
}

impl Step<'_> {
    #[inline(always)]
    fn expand(self, simd: Simd, frontier: &[Vertex], part: &mut Part) -> Result<()> {
        const AHEAD: usize = 6;
        /// Most heads have been seen. In a run this long, vector code first weeds those out.
        const LONG: usize = 16;
        let (rows, first) = (self.rows, self.ranges.own().start);
        let (Range { start, end }, seen) = (part.heads.clone(), &mut *part.seen);
        let (mut claims, mut count) = ([[Vertex::NONE; 2]; STAGE], 0);
        for (at, &tail) in frontier.iter().enumerate() {
            if let Some(&[near, .., far]) = frontier.get(at + AHEAD..at + 3 * AHEAD) {
                prefetch(&rows.offsets, far.offset_from(first));
                let span = rows.span(near.offset_from(first));
                (0..4).for_each(|line| prefetch(&rows.items, span.start + line * span.len() / 3));
            }
            let mut span = rows.span(tail.offset_from(first));
            let below = |span: &Range<usize>, bound: usize| {
                span.start + rows.items[span.clone()].partition_point(|head| head.number() < bound)
            };
            if start > 0 {
                span.start = below(&span, start);
            }
            if end < self.ranges.vertices() {
                span.end = below(&span, end);
            }
            for run in chunks(span.clone(), 64) {
                let heads = &rows.items[run.start..];
                if run.end + 64 < span.end {
                    (0..4).for_each(|line| prefetch(heads, 128 + 16 * line));
                }
                let mut unseen = u64::MAX >> (64 - run.len());
                for at in (0..if run.len() < LONG { 0 } else { run.len() }).step_by(8) {
                    let block = block_at(&heads[at..]);
                    unseen &= !(u64::from(simd.members_among(&block, start, seen)) << at);
                }
                for head in bits::ones_of(unseen).map(|at| heads[at]) {
                    claims[count % STAGE] = [head, tail];
                    count += usize::from(!bits::get(seen, head.offset_from(start)));
                    bits::set(seen, head.offset_from(start));
                }
                if count > STAGE / 2 {
                    self.claim(&mut claims, std::mem::take(&mut count), &mut part.remote)?;
                }
            }
        }
        self.claim(&mut claims, count, &mut part.remote)
    }

    /// Of the first `count` claims, makes those on own vertices and keeps the others for their owners.
    #[inline(never)]
    fn claim(
        self,
        claims: &mut [Claim; STAGE],
        mut count: usize,
        remote: &mut Parcels<Claim>,
    ) -> Result<()> {
        if self.ranges.ranks() > 1 {
            let (own, mut leaving) = (self.ranges.own(), [[Vertex::NONE; 2]; STAGE]);
            let is_own = |head: Vertex| head.offset_from(own.start) < own.len();
            match set_aside(claims, &mut count, &mut leaving, is_own) {
                all @ [first, ..] if self.ranges.ranks() == 2 => {
                    remote.append(Owner::of(self.ranges, first[0]), all)?;
                }
                all => {
                    all.iter().try_for_each(|&c| remote.push(Owner::of(self.ranges, c[0]), c))?
                }
            }
        }
        self.offer(&claims[..count]);
        Ok(())
    }

    #[inline(always)]
    fn offer(self, claims: &[Claim]) {
        let first = self.ranges.own().start;
        claims.iter().for_each(|claim| self.tree.prefetch_parent(claim[0].offset_from(first)));
        for &[head, tail] in claims {
            self.tree.offer(head.offset_from(first), self.depth, tail);
        }
    }

    /// Makes other ranks' claims on the vertices of `reached`, which start at `first`.
    fn receive(self, arrived: &[Claim], visited: &[u64], first: usize, reached: &mut [u64]) {
        let mut claims = [[Vertex::NONE; 2]; STAGE];
        for run in arrived.chunks(STAGE) {
            let mut count = 0;
            for &claim in run {
                claims[count % STAGE] = claim;
                let is_within = claim[0].offset_from(first) < 64 * reached.len();
                count += usize::from(is_within & !bits::get(visited, claim[0].number()));
            }
            claims[..count]
                .iter()
                .for_each(|claim| bits::set(reached, claim[0].offset_from(first)));
            self.offer(&claims[..count]);
        }
    }
}
