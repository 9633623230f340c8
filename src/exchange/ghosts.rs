//! Values of vertices that other ranks own.
//!
//! For the neighbours of the own vertices, a graph keeps a plan: see [`Graph::halo`](crate::Graph)
//! and [`Halo::spread`]. For any other vertices, there is [`fetch`].

use bytemuck::Pod;

use crate::context::Context;
use crate::error::Result;
use crate::graph::halo::Halo;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Vertex;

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
