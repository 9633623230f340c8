//! Supports for edges that weigh 1 or 2. For each of its triangles, an edge gets the weights
//! of the two other sides less its own. The two sides at a corner then add up to twice the far one,
//! as plain supports do where all weights are 1.

use std::sync::atomic::Ordering::Relaxed;

use super::wedges::{Lenders, Wedges};
use crate::context::Context;
use crate::error::Result;
use crate::exchange::cells::Cells;
use crate::exchange::choice;
use crate::graph::Graph;
use crate::graph::oriented::Oriented;
use crate::simd::Positions;
use crate::util::memory;
use crate::util::rows::Rows;

/// Collective. The weighted support of each owned edge. Their `weights` are 1 or 2.
pub fn of_owned_edges(graph: &Graph, oriented: &Oriented, weights: &[u8]) -> Result<Vec<u32>> {
    let context = graph.context();
    if !choice::triangles_use_cells(graph)? {
        return count(context, &oriented.out, weights, Some((graph, oriented)));
    }
    let cells = Cells::of(graph, oriented)?;
    let mut of_copies = context.team().tabulate(cells.copies().items.len(), |_| 1)?;
    for copy in cells.copies_of(context, |edge| weights[edge] == 2)? {
        of_copies[copy as usize] = 2;
    }
    cells.sum_at_owners(context, &count(context, cells.copies(), &of_copies, None)?)
}

/// Collective. That of each edge of `out`.
fn count(context: &Context, out: &Rows, weights: &[u8], lenders: Lenders) -> Result<Vec<u32>> {
    let (team, wedges) = (context.team(), Wedges::new(context, out, lenders)?);
    let mut supports = team.zeroed::<u32>(out.items.len())?;
    let mut states =
        team.per_thread(|| Ok((Positions::new(out.count(), team.threads())?, Vec::new())))?;
    wedges.for_each_batch(lenders, |closing_rows| {
        let borrowed = closing_rows.borrow_values(context, weights)?;
        let closing_weights = borrowed.as_deref().unwrap_or(weights);
        let mut closed = team.zeroed::<u32>(closing_rows.rows.items.len())?;
        let (shared, shared_closed) =
            (memory::atomic_u32(&mut supports), memory::atomic_u32(&mut closed));
        closing_rows.in_stages(context, |stage| {
            team.try_for_each_with(&mut states, closing_rows.tasks(team, stage), |state, task| {
                let (marked, sums) = &mut **state;
                for at in task {
                    let Some((middle, closing)) = closing_rows.get(at, &wedges) else { continue };
                    let span = closing_rows.rows.span(at);
                    marked.mark(closing);
                    sums.clear();
                    sums.resize(closing.len(), 0);
                    wedges.for_each(wedges.through(middle), |first, _, endpoints| {
                        let mut of_first = 0;
                        for (second, &endpoint) in (first + 1..).zip(endpoints) {
                            let Some(third) = marked.get(endpoint) else { continue };
                            let closing = closing_weights[span.start + third];
                            let [a, b, c] =
                                [weights[first], weights[second], closing].map(u32::from);
                            of_first += b + c - a;
                            shared[second].fetch_add(a + c - b, Relaxed);
                            sums[third] += a + b - c;
                        }
                        shared[first].fetch_add(of_first, Relaxed);
                    });
                    sums.iter()
                        .zip(&shared_closed[span])
                        .for_each(|(&sum, closed)| closed.store(sum, Relaxed));
                }
                Ok(())
            })
        })?;
        closing_rows.add_to_owners(context, closed, &mut supports)
    })?;
    Ok(supports)
}
