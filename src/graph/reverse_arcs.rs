//! Carries a value from each arc of an undirected graph to its reverse, in linear time.
//!
//! Arcs lie in the order of (tail, head). A rank groups its values by head, which is the order of the
//! reverse arcs, and sends them to the heads' owners. So no id need travel.

use bytemuck::Pod;

use super::Graph;
use crate::error::Result;
use crate::parallel::counting::{CountingPass, parts_for};
use crate::parallel::group::Indexed;
use crate::parallel::shared::SharedSlice;
use crate::util::rows::Rows;

/// Collective. Gives both arcs of each edge the `join` of their `values`.
pub fn symmetrize<T: Pod + Send + Sync>(
    graph: &Graph,
    values: &mut [T],
    join: impl Fn(T, T) -> T + Sync,
) -> Result<()> {
    let (context, ranges, rows, halo) =
        (graph.context(), graph.ranges(), graph.rows(), &*graph.halo()?);
    let (team, ranks) = (context.team(), context.ranks());
    let by_head = Indexed(values.len(), |arc: usize| (halo.index(rows.items[arc]), values[arc]));
    let Rows { offsets, items } = Rows::group(team, halo.known(), &by_head)?;
    let offsets = (0..=ranks).map(|rank| offsets[halo.first_of(rank)]).collect();
    let arrived = context.comm().exchange_rows(Rows { offsets, items })?.items;
    // The values from one rank are in the order of the own arcs into that rank.
    let parts = parts_for(team, values.len(), ranks);
    let runs = |part: usize| rows.share(part, parts).flat_map(|local| ranges.runs(rows.row(local)));
    let counted = CountingPass::new(team, parts, ranks, &|counts: &mut [usize], part| {
        runs(part).for_each(|(owner, heads)| counts[owner] += heads.len());
    })?;
    let values = SharedSlice::new(values);
    counted.scatter(team, &|next: &mut [usize], part| {
        let share = rows.share(part, parts);
        // SAFETY: the parts have rows of their own.
        let mut rest = unsafe { values.borrow(rows.offsets[share.start]..rows.offsets[share.end]) };
        for (owner, heads) in runs(part) {
            let own = rest.split_off_mut(..heads.len()).expect("one for each arc");
            own.iter_mut()
                .zip(&arrived[next[owner]..])
                .for_each(|(own, &other)| *own = join(*own, other));
            next[owner] += heads.len();
        }
    });
    team.free(arrived);
    Ok(())
}
