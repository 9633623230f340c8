//! Turns what a reader, a generator or the caller gives into a simple, balanced graph.

use std::convert::identity;
use std::rc::Rc;

use super::ids::Vertices;
use super::numbering::Numbered;
use super::ranges::Ranges;
use super::vertex::Vertex;
use super::weighted_build::{self, Repeats};
use super::weights::Weights;
use super::{Graph, Origin, build};
use crate::context::Context;
use crate::error::{Result, error};
use crate::parallel::rows::keep_distinct;
use crate::util::rows::Rows;
use crate::util::total_len;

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

type Adjacency = (Rows<Vertex>, Option<Weights>);

impl Graph {
    /// Collective. Balances the vertices over the ranks and builds their rows.
    pub(crate) fn assemble(
        context: &Context,
        numbered: Numbered,
        pairing: Pairing,
        mut origin: Origin,
        callers_ranges: Option<Ranges>,
    ) -> Result<Self> {
        let Numbered { pairs, weights, ids, holders } = numbered;
        context.report("building", 0, 0)?;
        let counts = [total_len(&pairs), build::count_loops(context, &pairs)];
        let [given, loops] = context.comm().sums(counts)?;
        origin.loops = loops as u64;
        let ranges = Ranges::balanced(context, holders.vertices(), &pairs)?;
        let ids = ids.relocate(context, &holders, &ranges)?;
        let vertices = Vertices { callers_ranges, ..Vertices::new(context, ranges, ids) };
        let are_edges = pairing == Pairing::Edges;
        let adjacency = if origin.keeps_weights {
            let arcs = weighted_build::arcs(&vertices, pairs, weights, origin.may_be_arcs)?;
            let repeats = if origin.may_be_arcs { Repeats::Signed } else { Repeats::Parallel };
            let (rows, weights) =
                weighted_build::rows(&vertices, arcs, are_edges, origin.merge, repeats)?;
            (rows, Some(weights))
        } else {
            (build::rows(context, &vertices.ranges, pairs, are_edges, keep_distinct)?, None)
        };
        finish(vertices, adjacency, pairing, origin, given - loops)
    }

    /// Collective. Takes rows that are already on their owners, in any order and with any repeats.
    pub(crate) fn adopt(
        vertices: Vertices,
        (mut rows, weights): Adjacency,
        pairing: Pairing,
        mut origin: Origin,
    ) -> Result<Self> {
        let (context, first, given) =
            (&vertices.context, vertices.ranges.own().start, rows.items.len());
        let own = |local: usize| Vertex::new(first + local);
        let (loops, is_simple) = survey(context, &rows, own)?;
        if !is_simple && weights.is_none() {
            rows.shorten(context.team(), |local, row| {
                let len = keep_distinct(row);
                let Ok(at) = row[..len].binary_search(&own(local)) else { return len };
                row.copy_within(at + 1..len, at);
                len - 1
            })?;
        }
        let [given, loops] = context.comm().sums([given, loops])?;
        origin.loops = loops as u64;
        let (are_edges, merge) = (pairing == Pairing::Edges, origin.merge);
        let adjacency = match weights {
            Some(weights) if !is_simple || are_edges => {
                let arcs = weighted_build::arcs_of(&vertices, &{ rows }, &{ weights }, identity)?;
                let (rows, weights) =
                    weighted_build::rows(&vertices, arcs, are_edges, merge, Repeats::Parallel)?;
                (rows, Some(weights))
            }
            None if are_edges => (build::symmetrized(context, &vertices.ranges, &rows)?, None),
            weights => (rows, weights),
        };
        finish(vertices, adjacency, pairing, origin, given - loops)
    }
}

/// Collective. This rank's loops, and whether all ranks' rows ascend and have none.
fn survey(
    context: &Context,
    rows: &Rows<Vertex>,
    own: impl Fn(usize) -> Vertex + Sync,
) -> Result<(usize, bool)> {
    let found = context.team().map(rows.tasks(context.team()), |task| {
        task.fold((0, true), |(loops, ascend), local| {
            let row = rows.row(local);
            let more = row.iter().filter(|&&to| to == own(local)).count();
            let rises = |all, pair: &[Vertex]| all & (pair[0] < pair[1]);
            (loops + more, row.windows(2).fold(ascend, rises))
        })
    });
    let loops = found.iter().map(|found| found.0).sum();
    Ok((loops, !context.comm().any(loops > 0 || found.iter().any(|found| !found.1))?))
}

/// Collective. Counts the repeats among the `given` pairs, and completes or refuses half edges.
fn finish(
    vertices: Vertices,
    (mut rows, mut weights): Adjacency,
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
    if let Pairing::HalfEdges { strict } = pairing {
        // With weights, the test of their symmetry covers the arcs too.
        let one_way = match strict || weights.is_none() {
            true => build::first_one_way_arc(context, ranges, &rows)?,
            false => None,
        };
        if let Some([from, to]) = one_way.filter(|_| strict) {
            let (from, to) = (vertices.id_of(from)?, vertices.id_of(to)?);
            return Err(error!(
                Input,
                "vertex {from} lists {to}, but the reverse edge is missing; say how to take such \
                 edges with --directed or --undirected"
            ));
        }
        match &mut weights {
            Some(weights)
                if !build::is_symmetric(context, ranges, &rows, |at| weights.get(at))? =>
            {
                let arcs = weighted_build::arcs_of(&vertices, &rows, weights, identity)?;
                (rows, *weights) =
                    weighted_build::rows(&vertices, arcs, true, origin.merge, Repeats::Halves)?;
            }
            None if one_way.is_some() => rows = build::symmetrized(context, ranges, &rows)?,
            _ => {}
        }
    }
    let graph = Graph::from_rows(Rc::new(vertices), rows, pairing == Pairing::Arcs, origin)?;
    Ok(graph.with_weights(weights))
}
