//! The top-down step for a wide frontier, when only depths are wanted.
//!
//! Each thread sets its neighbours' bits in a bitmap of its own, with no test and no atomic. The
//! bitmaps are then joined, across ranks too.

use super::search::Search;
use crate::error::Result;
use crate::exchange::router::unite_at_owners;
use crate::simd::prefetch;
use crate::util::bits;

impl Search<'_> {
    /// Collective. The own words of a bitmap that has the neighbours of the frontier.
    pub(super) fn reach_by_bitmaps(&self) -> Result<Vec<u64>> {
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
        unite_at_owners(context, ranges, joined)
    }
}
