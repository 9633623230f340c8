//! Graphs from the caller's own arrays.

use super::numbering::{self, IdPairs, Numbered, check_vertex_count};
use super::ranges::Ranges;
use super::vertex::Vertex;
use super::{Graph, Origin, Pairing};
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::util::{even_share, memory};

impl Graph {
    /// Collective. The graph of all ranks' `edges`, which are pairs of any ids, on any rank.
    ///
    /// Loops and repeats are dropped, so a loop adds a vertex that has no edges.
    pub fn from_edges(context: &Context, edges: &[[u64; 2]], directed: bool) -> Result<Self> {
        context.together(|| {
            context.comm().require_same("directed", directed.into())?;
            let parts = context.threads();
            let blocks = context.team().try_map(0..parts, |part| {
                let mut block = IdPairs::default();
                let share = &edges[even_share(edges.len(), parts, part)];
                share.iter().try_for_each(|&[from, to]| block.push(from, to))?;
                Ok(block)
            })?;
            let pairing = if directed { Pairing::Arcs } else { Pairing::Edges };
            Self::assemble(
                context,
                numbering::number(context, blocks)?,
                pairing,
                Origin::memory(),
                None,
            )
        })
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
        context.together(|| {
            context.comm().require_same("directed", directed.into())?;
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
            let pairing =
                if directed { Pairing::Arcs } else { Pairing::HalfEdges { strict: false } };
            let numbered = Numbered::consecutive(context, vec![pairs], vertices, 0);
            Self::assemble(context, numbered, pairing, Origin::memory(), Some(ranges))
        })
    }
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
