//! One graph of the hierarchy, with sizes on its vertices and weights on its edges.

use std::rc::Rc;

use super::tally::Tally;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::ghosts::fetch;
use crate::exchange::router::{Owner, Parcels};
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Vertex;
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

/// `[from, to, weight]`. A loop carries a vertex's size instead.
pub type Arc = [u32; 3];

struct Arcs<'a>(&'a [Arc], usize);

impl Source<[u32; 2]> for Arcs<'_> {
    fn size(&self) -> usize {
        self.0.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, [u32; 2])) {
        for &[from, to, weight] in &self.0[even_share(self.0.len(), parts, part)] {
            emit(from as usize - self.1, [to, weight]);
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
        arcs.iter()
            .filter(|arc| arc[0] == arc[1])
            .for_each(|arc| sizes[arc[0] as usize - own.start] += arc[2]);
        let mut rows = Rows::group(team, own.len(), &Arcs(arcs, own.start))?;
        rows.shorten(team, |local, row| {
            row.sort_unstable();
            let mut kept = 0usize;
            for at in 0..row.len() {
                match row[at] {
                    [to, _] if to as usize == own.start + local => {}
                    [to, weight] if kept > 0 && row[kept - 1][0] == to => {
                        row[kept - 1][1] = row[kept - 1][1].saturating_add(weight)
                    }
                    arc => (row[kept], kept) = (arc, kept + 1),
                }
            }
            kept
        })?;
        let halo = Halo::new(
            context,
            &ranges,
            &[&team.tabulate(rows.items.len(), |arc| rows.items[arc][0])?],
        )?;
        team.update(&mut rows.items, |_, [to, _]| *to = halo.index(*to) as u32);
        Ok(Self { context: context.clone(), ranges, halo: Rc::new(halo), rows, sizes })
    }

    /// This rank's arcs of the graph in which known vertex v has become `renamed[v]`, in parts.
    pub fn renamed_arcs(&self, renamed: &[u32]) -> Result<Vec<Vec<Arc>>> {
        let (rows, sizes, own, team) =
            (&self.rows, &self.sizes, &renamed[self.halo.own()], self.context.team());
        team.try_map(rows.tasks(), |task| {
            let (mut tally, mut arcs) = (Tally::default(), Vec::new());
            for local in task {
                let entries = tally.of(rows.row(local), |other| renamed[other as usize])?;
                let outward = entries.iter().filter(|entry| entry.label != own[local]);
                arcs.try_extend(outward.map(|entry| {
                    [own[local], entry.label, entry.weight.min(u32::MAX.into()) as u32]
                }))?;
                arcs.try_push([own[local], own[local], sizes[local]])?;
            }
            Ok(arcs)
        })
    }

    /// Collective. The graph of the clusters, and the vertex of it that each own vertex is in.
    /// `labels` name a cluster after a vertex, which need not be in it, and which has its size in `sizes`.
    pub fn contract(&self, labels: &[u32], sizes: &[u32]) -> Result<(Self, Vec<u32>)> {
        let (context, comm) = (&self.context, self.context.comm());
        let (mut next, all) = comm.prefix_sum(sizes.iter().filter(|&&size| size > 0).count())?;
        let numbers = memory::collect(sizes.iter().map(|&size| {
            next += usize::from(size > 0);
            (next as u32).wrapping_sub(1)
        }))?;
        let coarse_of = fetch(context, &self.ranges, &numbers, Vertex::all(labels))?;
        let (renamed, ranges) =
            (self.halo.spread(context, |local| coarse_of[local])?, Ranges::even(comm, all));
        let mut parcels = Parcels::new(&ranges);
        for arc in self.renamed_arcs(&renamed)?.into_iter().flatten() {
            parcels.append(Owner::of(&ranges, Vertex(arc[0])), &[arc])?;
        }
        let arcs = parcels.deliver(context)?;
        Ok((Self::from_arcs(context, ranges, &arcs)?, coarse_of))
    }
}
