//! One graph of the hierarchy, with sizes on its vertices and weights on its edges.

use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::tally::Tally;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::ghosts::fetch;
use crate::exchange::router::{Owner, Parcels};
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Count, Vertex};
use crate::util::even_share;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::{Rows, Source};

pub struct Level {
    pub context: Context,
    pub ranges: Ranges,
    pub halo: Rc<Halo>,
    /// For each own vertex: `[neighbour, weight]`, with neighbours numbered among the known ones.
    pub rows: Rows<[u32; 2]>,
    /// How many original vertices each own one stands for.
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

impl Level {
    /// Collective.
    pub fn finest(graph: &Graph) -> Result<Self> {
        let (context, halo, rows) = (graph.context().clone(), graph.halo()?, graph.rows());
        let index = &*halo;
        let items = context
            .team()
            .tabulate(rows.items.len(), |arc| [index.index(rows.items[arc]) as u32, 1])?;
        let sizes = context.team().tabulate(rows.count(), |_| 1)?;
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

    /// This rank's arcs of the graph in which known vertex v has become `renamed[v]`, in parts.
    pub fn renamed_arcs(&self, renamed: &[Vertex]) -> Result<Vec<Vec<Arc>>> {
        let (rows, sizes, own, team) =
            (&self.rows, &self.sizes, &renamed[self.halo.own()], self.context.team());
        team.try_map(rows.tasks(), |task| {
            let (mut tally, mut arcs) = (Tally::default(), Vec::new());
            for local in task {
                let entries = tally.of(rows.row(local), |other| renamed[other as usize])?;
                let outward = entries.iter().filter(|entry| entry.label != own[local]);
                arcs.try_extend(
                    outward.map(|entry| Arc::new(own[local], entry.label, entry.weight)),
                )?;
                arcs.try_push(Arc::new(own[local], own[local], sizes[local].into()))?;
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
        for arc in self.renamed_arcs(&renamed)?.into_iter().flatten() {
            parcels.append(Owner::of(&ranges, arc.from), &[arc])?;
        }
        let arcs = parcels.deliver(context)?;
        Ok((Self::from_arcs(context, ranges, &arcs)?, coarse_of))
    }
}
