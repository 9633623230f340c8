//! A replica of which every rank holds all rows.

use super::Replica;
use super::degrees::Degrees;
use super::order::{self, Key, Order, inverse};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::simd::prefetch;
use crate::util::memory;
use crate::util::rows::Rows;

/// Rows of so many arcs stay in a core's cache.
const CACHED_ARCS: usize = 1 << 18;

impl Replica {
    /// Collective.
    pub fn whole(graph: &Graph, labelled: bool) -> Result<Self> {
        graph.context().report("replicating", 0, 0)?;
        let (keys, labels) = order::keys_of(graph, labelled)?;
        let gathered = gather_rows(graph, |v| order::degree_in(&keys[v]) as usize)?;
        Self::of_part(graph, gathered.as_ref().unwrap_or(graph.rows()), keys, labels, |v| v)
    }

    /// Collective. `part` has the rows of some vertices, and `keys` a key for each. Both go by
    /// position, of which `original` gives the vertex in the graph.
    pub fn of_part(
        graph: &Graph,
        part: &Rows<Vertex>,
        keys: Vec<Key>,
        labels: Vec<String>,
        original: impl Fn(Vertex) -> Vertex + Sync,
    ) -> Result<Self> {
        let team = graph.context().team();
        let mut order = Order::new(team, order::sorted(team, keys)?, labels)?;
        let rows = renumbered(graph.context(), part, &order.positions)?;
        order.positions = team.convert(order.positions, original)?;
        let above = |v: usize| rows.row(v).partition_point(|&w| (w as usize) < v) as u32;
        let above = team.tabulate(rows.count(), above)?;
        let degrees = Degrees::new(team.tabulate(rows.count(), |v| rows.degree(v) as u32)?)?;
        Self::assemble(graph, order, rows, (degrees, above), None)
    }
}

/// Collective. The rows of all ranks, whose lengths `degree` gives, unless this rank has them all.
pub fn gather_rows(
    graph: &Graph,
    degree: impl Fn(usize) -> usize + Sync,
) -> Result<Option<Rows<Vertex>>> {
    let context = graph.context();
    if context.ranks() == 1 {
        return Ok(None);
    }
    let mut rows = Rows::with_lengths(context.team(), graph.ranges().vertices(), degree)?;
    context.comm().all_gather_into(&graph.rows().items, &mut rows.items)?;
    Ok(Some(rows))
}

/// The rows in the new numbering, sorted.
fn renumbered(context: &Context, whole: &Rows<Vertex>, originals: &[Vertex]) -> Result<Rows> {
    let team = context.team();
    let numbers = inverse(originals)?;
    let mut rows =
        Rows::with_lengths(team, originals.len(), |v| whole.degree(originals[v].number()))?;
    if rows.items.len() <= context.batch(CACHED_ARCS) {
        // Each vertex in turn enters itself in its neighbours' rows, which so need no sorting.
        let mut next = memory::collect(numbers.iter().map(|&v| rows.offsets[v as usize] as u32))?;
        for (v, original) in (0..).zip(originals) {
            for neighbour in whole.row(original.number()) {
                let place = &mut next[neighbour.number()];
                rows.items[*place as usize] = v;
                *place += 1;
            }
        }
        return Ok(rows);
    }
    rows.update(team, |v, row| {
        if let Some(&ahead) = originals.get(v + 4) {
            prefetch(&whole.items, whole.offsets[ahead.number()]);
        }
        order::renumber(row, whole.row(originals[v].number()), &numbers);
    });
    Ok(rows)
}
