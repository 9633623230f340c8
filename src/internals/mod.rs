//! Private building blocks, opened to this package's benches and tests. Not a stable interface.

mod primitives;

pub use self::primitives::*;
pub use crate::context::ForcedSearch;
pub use crate::simd::{Flags, Positions, Simd};

use crate::graph::reverse_arcs;
use crate::kernels::triangles::overlap;
use crate::{Context, Graph, Result};

/// Lowers the size of the text that a thread parses at a time.
pub fn set_chunk_bytes(context: &Context, bytes: usize) {
    context.set_chunk_bytes(bytes);
}

/// Lowers the size of the largest single message or file access.
pub fn set_piece_bytes(context: &Context, bytes: usize) {
    context.comm().set_piece_bytes(bytes);
}

/// Does what `PURLIN_LAYOUT` does.
pub fn force_layout(context: &Context, name: &str) -> Result<()> {
    crate::layout::Layout::named(name).map(|layout| context.force_layout(layout))
}

/// Has mining use one search, or choose again.
pub fn force_search(context: &Context, search: Option<ForcedSearch>) {
    context.force_search(search);
}

/// Has exchanges take the route of many ranks, however few there are.
pub fn force_two_hops(context: &Context) {
    context.comm().force_two_hops();
}

/// Collective. What each rank has sent here.
pub fn exchange(context: &Context, outgoing: &[Vec<u64>]) -> Result<Vec<Vec<u64>>> {
    Ok(context.comm().exchange(outgoing)?.iter().map(<[_]>::to_vec).collect())
}

/// Lowers the size of every batch of work between two exchanges.
pub fn set_batch_limit(context: &Context, limit: usize) {
    context.set_batch_limit(limit);
}

/// Collective. A threshold and a number of ties that mark off the `count` smallest keys of all ranks.
pub fn select(context: &Context, keys: &[u64], count: usize) -> Result<(u64, usize)> {
    context.comm().select(context.team(), keys, count)
}

/// Collective. The triangles of an undirected graph, by the method for long rows.
pub fn triangles_in_degree_order(graph: &Graph) -> Result<u64> {
    Ok(crate::kernels::triangles::count_in_degree_order(graph)? as u64)
}

/// Collective. For every arc of an undirected graph, in order: whether it lies in no triangle, and
/// its estimated closed share in thousandths.
pub fn overlaps(graph: &Graph, seed: u64) -> Result<(Vec<u8>, Vec<u16>)> {
    let comm = graph.context().comm();
    let mut shares = overlap::closed_shares(graph, 1000, seed)?;
    reverse_arcs::symmetrize(graph, &mut shares, u16::wrapping_add)?;
    Ok((comm.all_gather_items(overlap::loose_arcs(graph)?)?, comm.all_gather_items(shares)?))
}
