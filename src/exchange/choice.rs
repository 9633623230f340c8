//! Chooses a kernel's layout, by an estimate of what would travel on each.
//!
//! The grid and the cells are copies of the edges, so they must also save enough to be worth their
//! memory. That rules them out on a few ranks, and on a mesh, whose ranges have few ghosts.

use super::{cells, grid};
use crate::error::Result;
use crate::graph::Graph;
use crate::layout::Layout;

/// On fewer ranks, a row and a column of the grid are most of the ranks anyway.
const FEWEST_FOR_GRID: usize = 16;
/// The largest share of all edges that a cell may hold. It is reached at 27 ranks.
const LARGEST_CELL: f64 = 1.0 / 3.0;

/// How far the arcs of the stored ranges reach. Each figure is a sum over all vertices.
struct Reach {
    /// 1 if the vertex has arcs.
    linked: usize,
    /// The other ranks that own a neighbour.
    ranks: usize,
    /// The columns of the grid that own a neighbour.
    columns: usize,
    /// The other ranks, times an estimate of the edges that the vertex owns in degree order.
    lent_edges: usize,
}

impl Reach {
    /// Collective.
    fn measure(graph: &Graph) -> Result<Self> {
        let (context, ranges, rows) = (graph.context(), graph.ranges(), graph.rows());
        let (me, shape) = (context.rank(), grid::Shape::new(context.ranks()));
        let column_of = shape.columns_by_rank();
        let most_owned = graph.arc_count().isqrt();
        let parts = context.team().map(rows.tasks(context.team()), |task| {
            let (mut sums, mut last_in_column) = ([0; 4], vec![usize::MAX; shape.columns]);
            for local in task {
                let (degree, mut ranks, mut columns) = (rows.degree(local), 0, 0);
                for (owner, _) in ranges.runs(rows.row(local)) {
                    ranks += usize::from(owner != me);
                    let last = std::mem::replace(&mut last_in_column[column_of[owner]], local);
                    columns += usize::from(last != local);
                }
                let figures = [degree.min(1), ranks, columns, ranks * degree.min(most_owned) / 2];
                sums = std::array::from_fn(|at| sums[at] + figures[at]);
            }
            sums
        });
        let own = std::array::from_fn(|at| parts.iter().map(|sums| sums[at]).sum());
        let [linked, ranks, columns, lent_edges] = context.comm().sums(own)?;
        Ok(Self { linked, ranks, columns, lent_edges })
    }
}

/// Collective. Whether to run on `layout`, which is `possible` at this rank count if it `pays`.
fn choose(
    graph: &Graph,
    layout: Layout,
    possible: bool,
    pays: impl FnOnce(&Reach) -> bool,
) -> Result<bool> {
    let chosen = match graph.context().forced_layout() {
        Some(forced) => forced == layout,
        None => possible && pays(&*graph.index(|| Reach::measure(graph))?),
    };
    graph.context().record_layout(if chosen { layout } else { Layout::Ranges });
    Ok(chosen)
}

/// Collective. On ranges, a search tells each rank of each of its ghosts, or else shares bitmaps of
/// all vertices. On the grid, a vertex costs a few bits for each row and column, and its parent.
///
/// Building the grid moves a rank's arcs once. A few searches make up for that if those are fewer
/// than the graph's vertices.
pub fn search_uses_grid(graph: &Graph) -> Result<bool> {
    const BREAK_EVEN_RANKS: usize = 4;
    let ranks = graph.context().ranks();
    let possible =
        ranks >= FEWEST_FOR_GRID && graph.arc_count() / ranks < graph.ranges().vertices();
    choose(graph, Layout::Grid, possible, |reach| reach.ranks > BREAK_EVEN_RANKS * reach.linked)
}

/// Collective. In a sum over in-arcs, a value goes once to each rank with a neighbour. On the grid,
/// it goes to each column with one, and about as many partial sums come back.
pub fn sum_uses_grid(graph: &Graph) -> Result<bool> {
    let possible = graph.context().ranks() >= FEWEST_FOR_GRID;
    choose(graph, Layout::Grid, possible, |reach| reach.ranks > 2 * reach.columns)
}

/// Collective. On ranges, a vertex lends its edges to each rank with a neighbour. On cells, each
/// edge has a fixed number of copies.
pub fn triangles_use_cells(graph: &Graph) -> Result<bool> {
    let shape = cells::Shape::new(graph.context().ranks());
    let copies = shape.copies() * graph.edge_count() as usize;
    choose(graph, Layout::Cells, shape.share() <= LARGEST_CELL, |reach| reach.lent_edges > copies)
}

/// Whether triangles may be found by a method that exists only on the ranges.
pub fn allows_ranges(graph: &Graph) -> bool {
    graph.context().forced_layout().is_none_or(|forced| forced != Layout::Cells)
}

/// Collective. Whether a typical vertex has neighbours on only a small share of the other ranks.
pub(super) fn has_few_neighbouring_ranks(graph: &Graph) -> Result<bool> {
    let others = graph.context().ranks() - 1;
    if others < 2 {
        return Ok(false);
    }
    let reach = graph.index(|| Reach::measure(graph))?;
    Ok(4 * reach.ranks < others * reach.linked)
}
