//! Graphs from the caller's own arrays.

use super::numbering::{self, IdPairs, Numbered, check_vertex_count};
use super::ranges::Ranges;
use super::vertex::Vertex;
use super::weights::Merge;
use super::{Graph, Origin, Pairing};
use crate::context::Context;
use crate::error::{Result, ensure, error};
use crate::util::random::fingerprint;
use crate::util::{even_share, memory};

/// The caller's weights, and how it settles their repeats.
type Weighting<'a> = Option<(&'a [f64], Option<Merge>)>;

impl Graph {
    /// Collective. The graph of all ranks' `edges`, which are pairs of any ids, on any rank.
    ///
    /// Loops and repeats are dropped, so a loop adds a vertex that has no edges.
    pub fn from_edges(context: &Context, edges: &[[u64; 2]], directed: bool) -> Result<Self> {
        context.together(|| of_edges(context, edges, None, directed))
    }

    /// Collective. Like [`from_edges`](Self::from_edges), with a finite weight for each edge.
    ///
    /// Without a way to `merge` them, the repeats of an edge must have one weight.
    pub fn from_weighted_edges(
        context: &Context,
        edges: &[[u64; 2]],
        weights: &[f64],
        directed: bool,
        merge: Option<Merge>,
    ) -> Result<Self> {
        context.together(|| of_edges(context, edges, Some((weights, merge)), directed))
    }

    /// Collective. A graph in the form that ParMETIS takes, with ids from 0.
    ///
    /// Rank r passes the vertices `vtxdist[r]..vtxdist[r + 1]`, and the i-th of them has the
    /// neighbours `adjncy[xadj[i]..xadj[i + 1]]`. An undirected edge may be listed at one end or
    /// both. [`Table::to_callers_layout`](crate::Table::to_callers_layout) returns to `vtxdist`.
    pub fn from_csr(
        context: &Context,
        vtxdist: &[u64],
        xadj: &[u64],
        adjncy: &[u64],
        directed: bool,
    ) -> Result<Self> {
        context.together(|| of_csr(context, [vtxdist, xadj, adjncy], None, directed))
    }

    /// Collective. Like [`from_csr`](Self::from_csr), with a finite weight for each of `adjncy`.
    ///
    /// An edge that has one weight at both its ends keeps it. Any other repeats must have one
    /// weight, unless there is a way to `merge` them.
    pub fn from_weighted_csr(
        context: &Context,
        vtxdist: &[u64],
        xadj: &[u64],
        adjncy: &[u64],
        adjwgt: &[f64],
        directed: bool,
        merge: Option<Merge>,
    ) -> Result<Self> {
        let weighting = Some((adjwgt, merge));
        context.together(|| of_csr(context, [vtxdist, xadj, adjncy], weighting, directed))
    }
}

/// Collective. Checks the choices, and the weights of this rank's `pairs`.
fn origin_of(
    context: &Context,
    pairs: usize,
    weighting: Weighting,
    directed: bool,
) -> Result<Origin> {
    let (comm, merge) = (context.comm(), weighting.map(|(_, merge)| merge));
    comm.require_same("directed", directed.into())?;
    comm.require_same("the way to merge weights", fingerprint(&merge))?;
    if let Some((weights, _)) = weighting {
        let count = weights.len();
        ensure!(count == pairs, Argument, "there are {count} weights for {pairs} edges");
        if let Some(at) = weights.iter().position(|weight| !weight.is_finite()) {
            let (rank, weight) = (context.rank(), weights[at]);
            return Err(error!(
                Input,
                "weight {at} on rank {rank} is {weight}, not a finite number"
            ));
        }
    }
    Ok(Origin { keeps_weights: merge.is_some(), merge: merge.flatten(), ..Origin::memory() })
}

fn of_edges(
    context: &Context,
    edges: &[[u64; 2]],
    weighting: Weighting,
    directed: bool,
) -> Result<Graph> {
    let (origin, parts) =
        (origin_of(context, edges.len(), weighting, directed)?, context.threads());
    let blocks = context.team().try_map(0..parts, |part| {
        let mut block = IdPairs::default();
        for at in even_share(edges.len(), parts, part) {
            block.push_weighted(edges[at], weighting.map(|(weights, _)| weights[at]))?;
        }
        Ok(block)
    })?;
    let pairing = if directed { Pairing::Arcs } else { Pairing::Edges };
    Graph::assemble(context, numbering::number(context, blocks)?, pairing, origin, None)
}

fn of_csr(
    context: &Context,
    [vtxdist, xadj, adjncy]: [&[u64]; 3],
    weighting: Weighting,
    directed: bool,
) -> Result<Graph> {
    let origin = origin_of(context, adjncy.len(), weighting, directed)?;
    let ranges = ranges_of(context, vtxdist)?;
    let (own, vertices) = (ranges.own(), ranges.vertices());
    ensure!(
        xadj.len() == own.len() + 1 && xadj[0] == 0 && xadj.is_sorted(),
        Argument,
        "xadj must hold {} offsets that ascend from 0",
        own.len() + 1
    );
    let arcs = xadj[own.len()];
    ensure!(arcs <= adjncy.len() as u64, Argument, "adjncy must hold {arcs} neighbours");
    let mut pairs = memory::with_capacity(arcs as usize)?;
    for (from, span) in own.zip(xadj.windows(2)) {
        for &to in &adjncy[span[0] as usize..span[1] as usize] {
            ensure!(
                to < vertices as u64,
                Argument,
                "vertex {from} lists {to}, but there are {vertices} vertices"
            );
            pairs.push([from, to as usize].map(Vertex::new));
        }
    }
    let weights = weighting.map_or(&[][..], |(weights, _)| &weights[..pairs.len()]);
    let numbered = Numbered {
        weights: vec![memory::collect(weights.iter().copied())?],
        ..Numbered::consecutive(context, vec![pairs], vertices, 0)
    };
    let pairing = if directed { Pairing::Arcs } else { Pairing::HalfEdges { strict: false } };
    Graph::assemble(context, numbered, pairing, origin, Some(ranges))
}

fn ranges_of(context: &Context, vtxdist: &[u64]) -> Result<Ranges> {
    let (me, ranks) = (context.rank(), context.ranks());
    ensure!(
        vtxdist.len() == ranks + 1 && vtxdist[0] == 0 && vtxdist.is_sorted(),
        Argument,
        "vtxdist must hold {} offsets that ascend from 0",
        ranks + 1
    );
    check_vertex_count(vtxdist[ranks])?;
    let ranges = Ranges::from_count(context.comm(), (vtxdist[me + 1] - vtxdist[me]) as usize)?;
    let agrees = (0..ranks).all(|rank| ranges.range(rank).end as u64 == vtxdist[rank + 1]);
    ensure!(agrees, Argument, "vtxdist differs between ranks");
    Ok(ranges)
}
