//! Contracts a graph by labels: the vertices with one label become one vertex, and the edges between
//! two such sets one edge. Sizes and weights add up.
//!
//! A rank first adds up its own arcs for each label, so only distinct ones travel to the builder.

use bytemuck::{Pod, Zeroable};

use super::ghosts::fetch;
use super::sums::sum_by_vertex;
use crate::context::Context;
use crate::error::Result;
use crate::graph::build::{self, Link};
use crate::graph::halo::Halo;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Count, Vertex};
use crate::graph::vertex_set::VertexSet;
use crate::parallel::group::Indexed;
use crate::parallel::rows::reduce_by_key;
use crate::parallel::team::{Team, chunks};
use crate::simd::prefetch;
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;
use crate::util::tally::Tally;

/// A graph with sizes on its vertices and weights on its arcs. Sums stop at the largest `u32`.
pub struct SizedGraph {
    pub ranges: Ranges,
    pub halo: Halo,
    /// For each own vertex: `[neighbour, weight]`, with neighbours numbered among the known ones.
    pub rows: Rows<[u32; 2]>,
    /// How many original vertices each own one stands for, or their weight.
    pub sizes: Vec<u32>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct SummedArc {
    from: Vertex,
    head: SummedHead,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct SummedHead {
    to: Vertex,
    /// As wide as a vertex, so that the pair has no padding.
    weight: Count,
}

impl SummedHead {
    fn new(to: Vertex, weight: u64) -> Self {
        Self { to, weight: weight.min(u32::MAX.into()) as Count }
    }

    fn weight(self) -> usize {
        self.weight as usize
    }
}

impl Link for SummedArc {
    type Head = SummedHead;

    fn ends(self) -> [Vertex; 2] {
        [self.from, self.head.to]
    }

    fn reversed(self) -> Self {
        Self { from: self.head.to, head: SummedHead { to: self.from, ..self.head } }
    }

    fn head(self) -> SummedHead {
        self.head
    }

    fn from_tail(from: Vertex, head: SummedHead) -> Self {
        Self { from, head }
    }
}

impl SizedGraph {
    /// Collective. The graph of the `labels`, which are vertices, in their order. Also gives the
    /// vertex of it that each own vertex is in.
    pub fn contract(&self, context: &Context, labels: &[Vertex]) -> Result<(Self, Vec<Vertex>)> {
        let (team, comm) = (context.team(), context.comm());
        let members = sum_by_vertex(context, &self.ranges, labels.len(), |at| (labels[at], 1))?;
        let mut places = team.tabulate(members.len(), |at| usize::from(members[at] > 0))?;
        let (before, all) = comm.prefix_sum(team.scan(&mut places))?;
        let numbers =
            team.convert(places, |place| Vertex::new((before + place).wrapping_sub(1)))?;
        let coarse_of = fetch(context, &self.ranges, &numbers, labels)?;
        let (renamed, ranges) =
            (self.halo.spread(context, |local| coarse_of[local])?, Ranges::even(comm, all));
        let sizes =
            sum_by_vertex(context, &ranges, labels.len(), |at| (coarse_of[at], self.sizes[at]))?;
        let arcs = self.renamed_arcs(team, &renamed)?;
        Ok((Self::from_arcs(context, ranges, arcs, sizes)?, coarse_of))
    }

    /// Collective. A copy of the whole graph, for a context without peers.
    pub fn gathered(&self, context: &Context) -> Result<Self> {
        let (team, comm, alone) = (context.team(), context.comm(), &Context::on_this_thread());
        let arcs = team.join(self.renamed_arcs(team, &self.halo.vertices(team)?)?)?;
        let (arcs, sizes) =
            (comm.all_gather_items(arcs)?, comm.all_gather_items(team.copy(&self.sizes)?)?);
        Self::from_arcs(alone, Ranges::even(alone.comm(), sizes.len()), vec![arcs], sizes)
    }

    /// Collective.
    fn from_arcs(
        context: &Context,
        ranges: Ranges,
        arcs: Vec<Vec<SummedArc>>,
        sizes: Vec<u32>,
    ) -> Result<Self> {
        let add = |same: &mut [SummedHead]| {
            SummedHead::new(same[0].to, same.iter().map(|head| head.weight() as u64).sum())
        };
        let settle = |row: &mut _| reduce_by_key(row, |head: &SummedHead| head.to, add);
        let (team, rows) = (context.team(), build::rows(context, &ranges, arcs, false, settle)?);
        let heads = team.tabulate(rows.items.len(), |arc| rows.items[arc].to)?;
        let halo = Halo::new(context, &ranges, &[&{ heads }])?;
        let rows = rows.convert(team, |head| [halo.index(head.to) as u32, head.weight() as u32])?;
        Ok(Self { ranges, halo, rows, sizes })
    }

    /// This rank's arcs of the graph in which known vertex v has become `renamed[v]`, each once.
    fn renamed_arcs(&self, team: &Team, renamed: &[Vertex]) -> Result<Vec<Vec<SummedArc>>> {
        let (rows, own) = (&self.rows, &renamed[self.halo.own()]);
        let tails = VertexSet::new(team, self.ranges.vertices(), 0..0, &[own])?;
        let by_name = Indexed(own.len(), |at: usize| (tails.index(own[at]), at as u32));
        let members = Rows::group(team, tails.count(), &by_name)?;
        let grain = (members.count() / (16 * team.threads())).clamp(1, 1 << 10);
        team.try_map(chunks(0..members.count(), grain), |task| {
            let (mut tally, mut arcs, mut outward) = (Tally::default(), Vec::new(), Vec::new());
            for span in task.map(|at| members.span(at)) {
                let (from, mut count) = (own[members.items[span.start] as usize], 0);
                for at in span {
                    let later =
                        |ahead: usize| *members.items.get(at + ahead).unwrap_or(&0) as usize;
                    prefetch(&rows.offsets, later(12));
                    prefetch(&rows.items, rows.offsets[later(6)]);
                    let row = rows.row(members.items[at] as usize);
                    let missing = (count + row.len()).saturating_sub(outward.len());
                    outward.try_extend(std::iter::repeat_n([0; 2], missing))?;
                    for &arc in row {
                        outward[count] = arc;
                        count += usize::from(renamed[arc[0] as usize] != from);
                    }
                }
                let entries = tally
                    .of(&outward[..count], |[other, weight]| (renamed[other as usize], weight))?;
                let heads = entries.iter().map(|entry| SummedHead::new(entry.label, entry.weight));
                arcs.try_extend(heads.map(|head| SummedArc { from, head }))?;
            }
            Ok(arcs)
        })
    }
}
