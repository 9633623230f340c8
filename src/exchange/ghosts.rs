//! Values of vertices that other ranks own.
//!
//! For the neighbours of the own vertices, a graph keeps a plan: see [`Graph::halo`](crate::Graph)
//! and [`Halo::spread`]. For any other vertices, there is [`fetch`].

use bytemuck::Pod;

use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Local, Vertex};
use crate::util::memory::TryGrow;

/// Collective. For each of the `wanted` vertices, its owner's entry in `own`. Each travels once.
pub fn fetch<T: Pod + Send + Sync>(
    context: &Context,
    ranges: &Ranges,
    own: &[T],
    wanted: &[Vertex],
) -> Result<Vec<T>> {
    let halo = Halo::new(context, ranges, &[wanted])?;
    let values = halo.spread(context, |local| own[local])?;
    context.team().tabulate(wanted.len(), |at| values[halo.index(wanted[at])])
}

/// Collective. The plan for reading a value of each neighbour of some own `vertices`.
pub fn around(graph: &Graph, vertices: &[Local]) -> Result<Halo> {
    let (context, mut neighbours) = (graph.context(), Vec::new());
    if context.ranks() > 1 {
        vertices
            .iter()
            .try_for_each(|local| neighbours.try_append(graph.rows().row(local.index())))?;
    }
    Halo::new(context, graph.ranges(), &[&neighbours])
}
