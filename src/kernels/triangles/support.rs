//! The number of triangles on each owned edge.
//!
//! Each thread takes a range of lowest vertices u, so it alone counts on the edges u → v and u → w.
//! The closing edge v → w is counted privately, and added to a shared array once for each v.

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::wedges::{ClosingRows, Lenders, Wedges};
use crate::context::Context;
use crate::error::Result;
use crate::exchange::cells::Cells;
use crate::exchange::choice;
use crate::graph::Graph;
use crate::graph::oriented::Oriented;
use crate::parallel::team::Team;
use crate::simd::{Positions, Simd, prefetch};
use crate::util::rows::Rows;
use crate::util::{even_share, memory, split_at_offsets};

/// Collective. The support of each owned edge.
pub fn of_owned_edges(graph: &Graph, oriented: &Oriented) -> Result<Vec<u32>> {
    let context = graph.context();
    if !choice::triangles_use_cells(graph)? {
        return count(context, &oriented.out, Some((graph, oriented)));
    }
    let cells = Cells::of(graph, oriented)?;
    cells.sum_at_owners(context, &count(context, cells.copies(), None)?)
}

/// Collective. The support of each edge of `out`.
pub fn count(context: &Context, out: &Rows, lenders: Lenders) -> Result<Vec<u32>> {
    let team = context.team();
    let wedges = Wedges::new(context, out, lenders)?;
    let cuts = cut_by_work(team, out)?;
    // A truss reads these at random, which is faster on huge pages.
    let mut supports = memory::zeroed::<u32>(out.items.len())?;
    let mut scratch = team.per_thread(|| Scratch::new(out.count(), team.threads()))?;
    wedges.for_each_batch(lenders, |closing_rows| {
        let mut closed = team.zeroed(closing_rows.rows.items.len())?;
        let counter =
            Counter { wedges: &wedges, closing_rows, closed: memory::atomic_u32(&mut closed) };
        closing_rows.in_stages(context, |stage| {
            let parts = cuts.iter().zip(split_at_offsets(&mut supports, &cuts));
            team.try_for_each_with(&mut scratch, parts, |scratch, (&first, supports)| {
                // Most threads have vertices of high degree, whose wedges pass through few middles.
                let lowest =
                    out.items[first..][..supports.len()].iter().fold(u32::MAX, |a, &b| b.min(a));
                let middles = closing_rows.starting_at_middle(stage.clone(), lowest);
                counter.count(middles, first, supports, scratch)
            })
        })?;
        closing_rows.add_to_owners(context, closed, &mut supports)
    })?;
    wedges.free(team);
    Ok(supports)
}

/// Edge indexes at which to cut `out` into whole rows with near-equal numbers of wedges.
fn cut_by_work(team: &Team, out: &Rows) -> Result<Vec<usize>> {
    // Starting on a wedge range costs about as much as testing this many endpoints.
    const RANGE_COST: usize = 16;
    // With more threads, each finds fewer ranges through a middle that it marks.
    let work =
        |order| out.degree(order) * (out.degree(order) / 2 + RANGE_COST + 4 * team.threads());
    let mut before = team.tabulate(out.count() + 1, |at| at.checked_sub(1).map_or(0, work))?;
    let (total, parts) = (team.scan(&mut before), team.threads());
    let cut = |part| before.partition_point(|&done| done < even_share(total, parts, part).start);
    Ok((0..=parts).map(|part| out.offsets[cut(part)]).collect())
}

/// One thread's buffers for the middle that it is on.
struct Scratch {
    marked: Positions,
    /// The positions in the middle's row at which wedges have closed.
    hits: Vec<u32>,
    /// How many have closed at each position.
    closed: Vec<u32>,
}

impl Scratch {
    fn new(orders: usize, threads: usize) -> Result<Self> {
        Ok(Self { marked: Positions::new(orders, threads)?, hits: Vec::new(), closed: Vec::new() })
    }
}

struct Counter<'a> {
    wedges: &'a Wedges<'a>,
    closing_rows: &'a ClosingRows<'a>,
    /// The triangles that each edge of the closing rows has closed.
    closed: &'a [AtomicU32],
}

impl Counter<'_> {
    /// Counts the triangles whose lowest edges are `supports`, the edge indexes from `first` on.
    #[inline(never)]
    fn count(
        &self,
        stage: Range<usize>,
        first: usize,
        supports: &mut [u32],
        scratch: &mut Scratch,
    ) -> Result<()> {
        const HITS_AT_ONCE: usize = 1 << 10;
        let (Scratch { marked, hits, closed }, simd) = (scratch, Simd::best());
        for at in stage {
            let Some((middle, closing)) = self.closing_rows.get(at, self.wedges) else { continue };
            let wedge_ranges = self.wedges.through(middle);
            let from =
                |index: usize| wedge_ranges.partition_point(|range| (range[0] as usize) < index);
            let wedge_ranges = &wedge_ranges[from(first)..from(first + supports.len())];
            if wedge_ranges.is_empty() {
                continue;
            }
            marked.mark(closing);
            closed.clear();
            closed.resize(closing.len(), 0);
            let mut outcome = Ok(());
            self.wedges.for_each(wedge_ranges, |index, later, endpoints| {
                prefetch(supports, later - first);
                prefetch(supports, later - first + 16);
                let (own, rest) = supports[index - first..].split_first_mut().expect("an edge");
                let before = hits.len();
                if let Err(error) = simd.tally_common(endpoints, rest, marked, hits) {
                    outcome = Err(error);
                }
                *own += (hits.len() - before) as u32;
                if hits.len() > HITS_AT_ONCE {
                    hits.drain(..).for_each(|position| closed[position as usize] += 1);
                }
            });
            outcome?;
            hits.drain(..).for_each(|position| closed[position as usize] += 1);
            for (&count, total) in closed.iter().zip(&self.closed[self.closing_rows.rows.span(at)])
            {
                if count > 0 {
                    total.fetch_add(count, Relaxed);
                }
            }
        }
        Ok(())
    }
}
