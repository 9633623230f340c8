//! Turns what a reader, a generator or the caller gives into a simple, balanced graph.

use std::rc::Rc;

use super::ids::Vertices;
use super::numbering::Numbered;
use super::ranges::Ranges;
use super::vertex::Vertex;
use super::{Graph, Origin, build};
use crate::context::Context;
use crate::error::{Result, error};
use crate::util::rows::Rows;

/// How to take a pair of vertices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pairing {
    /// As an arc.
    Arcs,
    /// As an edge.
    Edges,
    /// As half of an edge. A missing other half is an error if `strict`, and is added if not.
    HalfEdges { strict: bool },
}

impl Graph {
    /// Collective. Balances the vertices over the ranks and builds their rows.
    pub(crate) fn assemble(
        context: &Context,
        numbered: Numbered,
        pairing: Pairing,
        mut origin: Origin,
        callers_ranges: Option<Ranges>,
    ) -> Result<Self> {
        let Numbered { pairs, ids, holders } = numbered;
        context.report("building", 0, 0)?;
        let counts = [pairs.iter().map(Vec::len).sum(), build::count_loops(context, &pairs)];
        let [given, loops] = context.comm().sums(counts)?;
        origin.loops = loops as u64;
        let ranges = Ranges::balanced(context, holders.vertices(), &pairs)?;
        let ids = ids.relocate(context, &holders, &ranges)?;
        let rows = match pairing {
            Pairing::Edges => build::undirected_rows(context, &ranges, pairs)?,
            _ => build::directed_rows(context, &ranges, pairs)?,
        };
        let vertices = Vertices { callers_ranges, ..Vertices::new(context, ranges, ids) };
        finish(vertices, rows, pairing, origin, given - loops)
    }

    /// Collective. Takes rows that are already on their owners, in any order and with any repeats.
    pub(crate) fn adopt(
        vertices: Vertices,
        mut rows: Rows<Vertex>,
        pairing: Pairing,
        mut origin: Origin,
    ) -> Result<Self> {
        let (context, first, given) =
            (&vertices.context, vertices.ranges.own().start, rows.items.len());
        let loops = rows.sort_distinct(context.team(), |local| Vertex::new(first + local))?;
        let [given, loops] = context.comm().sums([given, loops])?;
        origin.loops = loops as u64;
        if pairing == Pairing::Edges {
            rows = build::symmetrized(context, &vertices.ranges, &rows)?;
        }
        finish(vertices, rows, pairing, origin, given - loops)
    }
}

/// Collective. Counts the repeats among the `given` pairs, and completes or refuses half edges.
fn finish(
    vertices: Vertices,
    mut rows: Rows<Vertex>,
    pairing: Pairing,
    mut origin: Origin,
    given: usize,
) -> Result<Graph> {
    let Vertices { context, ranges, .. } = &vertices;
    let arcs = context.comm().sum(rows.items.len())?;
    origin.duplicates = match pairing {
        Pairing::Arcs => given - arcs,
        Pairing::Edges => given - arcs / 2,
        Pairing::HalfEdges { .. } => (given - arcs).div_ceil(2),
    } as u64;
    if let Pairing::HalfEdges { strict } = pairing
        && let Some([from, to]) = build::first_one_way_arc(context, ranges, &rows)?
    {
        if strict {
            let (from, to) = (vertices.id_of(from)?, vertices.id_of(to)?);
            return Err(error!(
                Input,
                "vertex {from} lists {to}, but the reverse edge is missing; say how to take such \
                 edges with --directed or --undirected"
            ));
        }
        rows = build::symmetrized(context, ranges, &rows)?;
    }
    Graph::from_rows(Rc::new(vertices), rows, pairing == Pairing::Arcs, origin)
}
