//! The decomposition of a graph whose rows are all short, such as a mesh.
//!
//! There, finding an edge's support afresh is cheaper than keeping it up to date. So the whole state
//! is a mask of the living arcs for each vertex. A vertex drops its arcs that are under the threshold,
//! which makes their heads look at theirs. Any order gives the same truss, so threads follow such
//! chains on their own, and ranks swap masks only when they have nothing left to do.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU8, AtomicU32};

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::vertex::Vertex;
use crate::parallel::team::chunks;
use crate::simd::{Simd, prefetch};
use crate::util::bits;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

/// Longer rows make for many thresholds, each of which looks at most arcs again.
const MOST_MEAN_DEGREE: usize = 12;
/// A task hands back what is left after this many vertices, so that other threads can share it.
const TASK_VERTICES: usize = 1 << 12;
/// The lowest support of a vertex that has no arc left.
const NO_ARC: u8 = u8::MAX;

/// Collective. Whether rows are short enough, and ghosts few enough to copy theirs.
pub fn suits(graph: &Graph) -> Result<bool> {
    let vertices = graph.ranges().vertices();
    Ok(Vertex::as_words(&[]).is_some()
        && graph.arc_count() <= MOST_MEAN_DEGREE * vertices
        && graph.largest_hub()?.0 <= u32::BITS as usize
        && graph.context().comm().sum(graph.halo()?.known())? <= 2 * vertices)
}

/// Collective. The trussness of each own arc.
pub fn decompose(graph: &Graph) -> Result<Vec<u8>> {
    let (context, rows, halo) = (graph.context(), graph.rows(), &*graph.halo()?);
    let (team, comm, own) = (context.team(), context.comm(), halo.own());
    let copies = (comm.size() > 1).then(|| halo.spread_rows(context, rows)).transpose()?;
    let known = copies.as_ref().unwrap_or(rows);
    let heads = Vertex::as_words(&known.items).expect("the graph suits");
    let all_arcs = |at: usize| ((1u64 << known.degree(at)) - 1) as u32;
    let mut living = team.tabulate(known.count(), all_arcs)?;
    let (mut trussness, mut lowest) = (team.zeroed(rows.items.len())?, team.zeroed(own.len())?);
    let known_as = |local: usize| (own.start + local) as u32;
    let (mut threshold, mut waiting) = (1, team.tabulate(own.len(), known_as)?);
    loop {
        while comm.any(!waiting.is_empty())? {
            let peeling = Peeling {
                halo,
                known,
                heads,
                threshold,
                living: memory::atomic_u32(&mut living),
                trussness: memory::atomic_u8(&mut trussness),
                lowest: memory::atomic_u8(&mut lowest),
            };
            while !waiting.is_empty() {
                context.report("peeling", 0, 0)?;
                let grain = waiting.len().div_ceil(4 * team.threads()).min(TASK_VERTICES / 4);
                waiting =
                    team.join(team.try_map(waiting.chunks(grain), |run| peeling.follow(run))?)?;
            }
            let ghosts = (0..own.start).chain(own.end..known.count());
            let before = memory::collect_uncounted(ghosts.clone().map(|ghost| living[ghost]))?;
            halo.pull(context, &mut living)?;
            for (ghost, _) in ghosts.zip(before).filter(|&(ghost, before)| living[ghost] != before)
            {
                let neighbours = known.row(ghost).iter().filter_map(|&v| graph.ranges().local(v));
                waiting.try_extend_uncounted(neighbours.map(|local| known_as(local.index())))?;
            }
        }
        let least =
            team.map(chunks(0..own.len(), 1 << 16), |run| lowest[run].iter().copied().min());
        let least = comm.min(least.into_iter().flatten().min().unwrap_or(NO_ARC))?;
        if least == NO_ARC {
            return Ok(trussness);
        }
        threshold = least + 1;
        let is_under = |local: usize| (lowest[local] < threshold).then(|| known_as(local));
        waiting = team.filter_map(own.len(), is_under)?;
    }
}

struct Peeling<'a> {
    halo: &'a Halo,
    /// The rows of the known vertices, and their items as keys.
    known: &'a Rows<Vertex>,
    heads: &'a [u32],
    threshold: u8,
    /// For each known vertex, a bit for each arc that is left. A ghost's may be out of date.
    living: &'a [AtomicU32],
    trussness: &'a [AtomicU8],
    /// For each own vertex: the lowest support that it has seen on an arc that it kept. Of an edge's
    /// two ends, the one that looked last has seen the true support.
    lowest: &'a [AtomicU8],
}

impl Peeling<'_> {
    /// Looks at some own vertices, and then at those that this affects. Returns any that are left.
    fn follow(&self, vertices: &[u32]) -> Result<Vec<u32>> {
        let (simd, mut queue, mut done) =
            (Simd::best(), memory::collect(vertices.iter().copied())?, 0);
        simd.widen(
            #[inline(always)]
            || {
                while done < queue.len().min(TASK_VERTICES) {
                    if let Some(&later) = queue.get(done + 4) {
                        prefetch(self.heads, self.known.offsets[later as usize]);
                    }
                    self.look_at(simd, queue[done] as usize, &mut queue)?;
                    done += 1;
                }
                memory::collect(queue[done..].iter().copied())
            },
        )
    }

    /// Two threads that drop arcs side by side must not both miss what the other did. Accesses to
    /// the masks are therefore sequentially consistent.
    #[inline(always)]
    fn look_at(&self, simd: Simd, tail: usize, affected: &mut Vec<u32>) -> Result<()> {
        let (own, span) = (self.halo.own(), self.known.span(tail));
        let (row, first_arc) =
            (&self.heads[span.clone()], span.start - self.known.offsets[own.start]);
        let head_at = |place: usize| self.halo.index(Vertex::new(row[place] as usize));
        loop {
            let (living, mut dropped, mut lowest) = (self.living[tail].load(SeqCst), 0, NO_ARC);
            for place in bits::ones_of(living.into()) {
                let head = head_at(place);
                let theirs = (&self.heads[self.known.span(head)], self.living[head].load(SeqCst));
                let support = simd.count_common_among((row, living), theirs) as u8;
                dropped |= u32::from(support < self.threshold) << place;
                lowest = lowest.min(if support < self.threshold { NO_ARC } else { support });
            }
            // An arc in no triangle affects no other, and its head drops the reverse unasked.
            if self.threshold == 1 {
                self.drop_arcs(tail, first_arc, dropped);
                self.lowest[tail - own.start].store(lowest, Relaxed);
                return Ok(());
            }
            if dropped == 0 {
                let entry = &self.lowest[tail - own.start];
                entry.store(lowest, SeqCst);
                // Another thread may have dropped arcs of this vertex meanwhile, and been overwritten.
                if self.living[tail].load(SeqCst) == living {
                    return Ok(());
                }
                continue;
            }
            let heads = bits::ones_of(self.drop_arcs(tail, first_arc, dropped).into()).map(head_at);
            let own_heads = heads.filter(|head| own.contains(head));
            affected.try_extend_uncounted(own_heads.map(|head| head as u32))?;
        }
    }

    /// Returns those of the `arcs` that were still there.
    #[inline(always)]
    fn drop_arcs(&self, tail: usize, first_arc: usize, arcs: u32) -> u32 {
        let dropped = if arcs == 0 { 0 } else { self.living[tail].fetch_and(!arcs, SeqCst) & arcs };
        for place in bits::ones_of(dropped.into()) {
            self.trussness[first_arc + place].store(self.threshold + 1, Relaxed);
        }
        dropped
    }
}
