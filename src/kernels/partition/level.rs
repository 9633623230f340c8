//! One graph of the hierarchy, with sizes on its vertices and weights on its edges.

use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::units;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::ghosts::fetch;
use crate::exchange::router::{Owner, Parcels};
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Count, Vertex};
use crate::graph::vertex_set::VertexSet;
use crate::graph::weights::Weights;
use crate::parallel::rows::Source;
use crate::simd::prefetch;
use crate::util::even_share;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::tally::Tally;

pub struct Level {
    pub context: Context,
    pub ranges: Ranges,
    pub halo: Rc<Halo>,
    /// For each own vertex: `[neighbour, weight]`, with neighbours numbered among the known ones.
    pub rows: Rows<[u32; 2]>,
    /// How many original vertices each own one stands for, or their weight.
    pub sizes: Vec<u32>,
}

/// A loop carries a vertex's size as its weight.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Arc {
    from: Vertex,
    head: Head,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Head {
    to: Vertex,
    weight: Count,
}

impl Arc {
    fn new(from: Vertex, to: Vertex, weight: u64) -> Self {
        Self { from, head: Head { to, weight: weight.min(u32::MAX.into()) as Count } }
    }
}

impl Head {
    fn narrow_weight(self) -> u32 {
        (self.weight as usize).min(u32::MAX as usize) as u32
    }
}

struct Arcs<'a>(&'a [Arc], usize);

impl Source<Head> for Arcs<'_> {
    fn size(&self) -> usize {
        self.0.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, Head)) {
        for &Arc { from, head } in &self.0[even_share(self.0.len(), parts, part)] {
            emit(from.offset_from(self.1), head);
        }
    }
}

/// The own vertices, bound for the rows of their new names.
struct Members<'a>(&'a [Vertex], &'a VertexSet);

impl Source<u32> for Members<'_> {
    fn size(&self) -> usize {
        self.0.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, u32)) {
        even_share(self.0.len(), parts, part)
            .for_each(|at| emit(self.1.index(self.0[at]), at as u32));
    }
}

impl Level {
    /// Collective.
    pub fn finest(graph: &Graph) -> Result<Self> {
        let (context, halo, rows) = (graph.context().clone(), graph.halo()?, graph.rows());
        let (index, team) = (&*halo, context.team());
        let of_edges =
            |weights: &Weights| units::of_edges(&context, rows.items.len(), |arc| weights.get(arc));
        let weights = graph.weights().map(of_edges).transpose()?;
        let weight = |arc: usize| weights.as_ref().map_or(1, |weights| weights[arc]);
        let items = team
            .tabulate(rows.items.len(), |arc| [index.index(rows.items[arc]) as u32, weight(arc)])?;
        let sizes = match graph.vertex_weights() {
            Some(own) => units::of(&context, own.len(), |local| own[local].into()),
            None => team.tabulate(rows.count(), |_| 1),
        }?;
        let rows = Rows { offsets: memory::collect(rows.offsets.iter().copied())?, items };
        Ok(Self { context, ranges: graph.ranges().clone(), halo, rows, sizes })
    }

    /// Collective. Adds up `arcs`, which start at own vertices and include a loop at each.
    pub fn from_arcs(context: &Context, ranges: Ranges, arcs: &[Arc]) -> Result<Self> {
        let (team, own) = (context.team(), ranges.own());
        let mut sizes = memory::zeroed(own.len())?;
        for arc in arcs.iter().filter(|arc| arc.from == arc.head.to) {
            sizes[arc.from.offset_from(own.start)] += arc.head.narrow_weight();
        }
        let mut rows = Rows::group(team, own.len(), &Arcs(arcs, own.start))?;
        rows.shorten(team, |local, row| {
            row.sort_unstable();
            let mut kept = 0usize;
            for at in 0..row.len() {
                match row[at] {
                    Head { to, .. } if to.number() == own.start + local => {}
                    Head { to, weight } if kept > 0 && row[kept - 1].to == to => {
                        row[kept - 1].weight = row[kept - 1].weight.saturating_add(weight)
                    }
                    arc => (row[kept], kept) = (arc, kept + 1),
                }
            }
            kept
        })?;
        let halo = Halo::new(
            context,
            &ranges,
            &[&team.tabulate(rows.items.len(), |arc| rows.items[arc].to)?],
        )?;
        let rows = rows.convert(team, |head| [halo.index(head.to) as u32, head.narrow_weight()])?;
        Ok(Self { context: context.clone(), ranges, halo: Rc::new(halo), rows, sizes })
    }

    /// This rank's arcs of the graph in which known vertex v has become `renamed[v]`. They come in
    /// parts, by ascending tail, and each once.
    pub fn renamed_arcs(&self, renamed: &[Vertex]) -> Result<Vec<Vec<Arc>>> {
        let (rows, sizes, own, team) =
            (&self.rows, &self.sizes, &renamed[self.halo.own()], self.context.team());
        let tails = VertexSet::new(team, self.ranges.vertices(), 0..0, &[own])?;
        let members = Rows::group(team, tails.count(), &Members(own, &tails))?;
        team.try_map(members.tasks(), |task| {
            let (mut tally, mut arcs, mut outward) = (Tally::default(), Vec::new(), Vec::new());
            for span in task.map(|at| members.span(at)) {
                let (tail, mut size, mut count) = (own[members.items[span.start] as usize], 0, 0);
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
                        count += usize::from(renamed[arc[0] as usize] != tail);
                    }
                    size += u64::from(sizes[members.items[at] as usize]);
                }
                let entries = tally
                    .of(&outward[..count], |[other, weight]| (renamed[other as usize], weight))?;
                arcs.try_extend(
                    entries.iter().map(|entry| Arc::new(tail, entry.label, entry.weight)),
                )?;
                arcs.try_push(Arc::new(tail, tail, size))?;
            }
            Ok(arcs)
        })
    }

    /// Collective. The graph of the clusters, and the vertex of it that each own vertex is in.
    /// `labels` name a cluster after a vertex, which need not be in it, and which has its size in `sizes`.
    pub fn contract(&self, labels: &[Vertex], sizes: &[u32]) -> Result<(Self, Vec<Vertex>)> {
        let (context, comm) = (&self.context, self.context.comm());
        let (mut next, all) = comm.prefix_sum(sizes.iter().filter(|&&size| size > 0).count())?;
        let numbers = memory::collect(sizes.iter().map(|&size| {
            next += usize::from(size > 0);
            Vertex::new(next.wrapping_sub(1))
        }))?;
        let coarse_of = fetch(context, &self.ranges, &numbers, labels)?;
        let (renamed, ranges) =
            (self.halo.spread(context, |local| coarse_of[local])?, Ranges::even(comm, all));
        let mut parcels = Parcels::new(&ranges);
        for arcs in self.renamed_arcs(&renamed)? {
            let mut rest = &arcs[..];
            while let Some(first) = rest.first() {
                let owner = Owner::of(&ranges, first.from);
                let len = rest.partition_point(|arc| Owner::of(&ranges, arc.from) == owner);
                parcels.append(owner, rest.split_off(..len).expect("it is within them"))?;
            }
        }
        let arcs = parcels.deliver(context)?;
        Ok((Self::from_arcs(context, ranges, &arcs)?, coarse_of))
    }
}
