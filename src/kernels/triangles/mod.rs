//! Triangle counts: in all, on each edge (its *support*) and on each vertex.
//!
//! Edges point from lower to higher degree, so a triangle u → v → w is found once. For each middle
//! vertex v, its out-neighbours are marked; each in-neighbour u then tests its own out-neighbours
//! above v against the marks. On many ranks, each does that within its cell. Otherwise the owner of
//! u does, and borrows the row of v. No triangle is stored. A plain count on short rows
//! needs no degree order: see [`direct`].
//!
//! Ortmann and Brandes, "Triangle Listing Algorithms: Back from the Diversion", ALENEX 2014.

mod direct;
mod loan;
pub(crate) mod overlap;
pub(crate) mod support;
pub(crate) mod wedges;
mod weighted_support;

use crate::error::Result;
use crate::exchange::cells::Cells;
use crate::exchange::choice;
use crate::graph::Graph;
use crate::graph::oriented::Oriented;
use crate::parallel::group::Indexed;
use crate::results::{Column, Table, Values};
use crate::simd::Flags;
use crate::util::rows::Rows;
use wedges::Wedges;

/// Collective. The number of triangles, with any directions dropped.
///
/// ```
/// use purlin::{Context, Graph};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4], [2, 4]], false)?;
/// assert_eq!(purlin::count_triangles(&graph)?, 2);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Limit`](crate::ErrorKind::Limit) if a rank would own more than 2^31 - 1 edges.
pub fn count_triangles(graph: &Graph) -> Result<u64> {
    let context = graph.context();
    context.together(|| {
        let graph = graph.underlying()?;
        let direct = if choice::allows_ranges(&graph) { direct::count(&graph)? } else { None };
        Ok(direct.map_or_else(|| count_in_degree_order(&graph), Ok)? as u64)
    })
}

/// Collective. The number of triangles of an undirected graph.
pub(crate) fn count_in_degree_order(graph: &Graph) -> Result<usize> {
    let (context, oriented) = (graph.context(), Oriented::of(graph)?);
    let uses_cells = choice::triangles_use_cells(graph)?;
    let cells = uses_cells.then(|| Cells::of(graph, &oriented)).transpose()?;
    let (out, lenders) = match &cells {
        Some(cells) => (cells.copies(), None),
        None => (&oriented.out, Some((graph, &*oriented))),
    };
    let team = context.team();
    let wedges = Wedges::new(context, out, lenders)?;
    let mut states = team.per_thread(|| Ok((Flags::new(out.count(), team.threads())?, 0)))?;
    wedges.for_each_batch(lenders, |closing_rows| {
        closing_rows.in_stages(context, |stage| {
            team.try_for_each_with(&mut states, closing_rows.tasks(team, stage), |state, task| {
                let (marks, triangles) = &mut **state;
                for (middle, closing) in task.filter_map(|at| closing_rows.get(at, &wedges)) {
                    marks.set(closing, true);
                    *triangles += count_closed(&wedges, middle, marks);
                    marks.set(closing, false);
                }
                Ok(())
            })
        })
    })?;
    wedges.free(team);
    context.comm().sum(states.iter().map(|state| state.1).sum())
}

/// Counts the wedges through `middle` whose far ends are marked. Inlined into its caller, this loop
/// runs short of registers and is slower.
#[inline(never)]
fn count_closed(wedges: &Wedges, middle: usize, marks: &Flags) -> usize {
    let mut closed = 0;
    wedges.for_each(wedges.through(middle), |_, _, ends| closed += marks.count_common(ends));
    closed
}

/// The result of [`vertex_triangles`].
pub struct VertexTriangles {
    graph: Graph,
    pub(crate) counts: Vec<u64>,
    total: u64,
}

/// Collective. The triangles on each vertex, with any directions dropped.
///
/// ```
/// use purlin::{Column, Context, Graph};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4], [2, 4]], false)?;
/// let found = purlin::vertex_triangles(&graph)?;
/// assert_eq!(found.table()?.column(Column::Triangles)?, [1, 2, 2, 1]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Limit`](crate::ErrorKind::Limit) if a rank would own more than 2^31 - 1 edges.
pub fn vertex_triangles(graph: &Graph) -> Result<VertexTriangles> {
    let context = graph.context();
    context.together(|| {
        let graph = graph.underlying()?;
        let counts = sum_far_sides(&graph, &*Oriented::of(&graph)?, None)?;
        let total =
            context.comm().sum(context.team().sum(counts.len(), |at| counts[at] as usize))? as u64
                / 3;
        Ok(VertexTriangles { graph, counts, total })
    })
}

/// Collective. For each own vertex, the total weight of the edges between its neighbours. The owned
/// edges have `weights` of 1 or 2, or else all count 1.
pub(crate) fn sum_far_sides(
    graph: &Graph,
    oriented: &Oriented,
    weights: Option<&[u8]>,
) -> Result<Vec<u64>> {
    let (context, out, halo, orders) =
        (graph.context(), &oriented.out, &*oriented.halo, &oriented.orders);
    let supports = match weights {
        Some(weights) => weighted_support::of_owned_edges(graph, oriented, weights),
        None => support::of_owned_edges(graph, oriented),
    }?;
    // Each triangle on a vertex lies on two of its edges.
    let team = context.team();
    let to_higher =
        Indexed(supports.len(), |index: usize| (out.items[index] as usize, supports[index]));
    let from_lower = Rows::group(team, out.count(), &to_higher)?;
    let mut twice = team.tabulate(orders.len(), |at| {
        let order = orders[at] as usize;
        from_lower
            .row(order)
            .iter()
            .chain(&supports[out.span(order)])
            .map(|&own| u64::from(own))
            .sum()
    })?;
    halo.push_sums(context, &mut twice)?;
    team.tabulate(halo.own().len(), |local| twice[halo.own().start + local] / 2)
}

impl VertexTriangles {
    /// The number of triangles in the graph.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// Collective. A row for each vertex, with [`Column::Triangles`].
    pub fn table(&self) -> Result<Table> {
        self.graph.context().together(|| {
            let counts = Values::Large(self.graph.context().team().copy(&self.counts)?);
            Table::per_vertex(&self.graph, vec![(Column::Triangles, counts)])
        })
    }
}
