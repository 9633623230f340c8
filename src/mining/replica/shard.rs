//! A replica of which a rank holds only the rows of its own vertices, and those of the hubs.

use super::degrees::Degrees;
use super::order::{self, Order};
use super::{Partition, Replica};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::simd::Simd;
use crate::util::memory;
use crate::util::offsets_of;
use crate::util::rows::Rows;

impl Replica {
    /// Collective. The hubs are the vertices of highest degree that have at most `hub_arcs` in all.
    pub fn shard(graph: &Graph, labelled: bool, hub_arcs: usize) -> Result<Self> {
        let (context, ranges, own) = (graph.context(), graph.ranges(), graph.rows());
        let (comm, team) = (context.comm(), context.team());
        context.report("partitioning", 0, 0)?;
        let (keys, labels) = order::keys_of(graph, labelled)?;
        let keys = order::sorted(keys)?;
        let degrees = Degrees::new(team.tabulate(keys.len(), |v| order::degree_in(&keys[v]))?)?;
        let order = Order::new(team, keys, labels)?;
        let hub_degree = degrees.least_within(hub_arcs)?;
        let is_complete = hub_degree == 0 || context.ranks() == 1;
        let partition = Partition { ranges: ranges.clone(), hub_degree, is_complete };

        let (originals, numbers) = (&order.positions, order::inverse(&order.positions)?);
        let held = |v: usize| match degrees.of[v] {
            degree if degree >= hub_degree || ranges.local(originals[v]).is_some() => {
                degree as usize
            }
            _ => 0,
        };
        let mut rows = Rows::with_lengths(team, originals.len(), held)?;
        rows.update(team, |v, row| {
            if let Some(local) = ranges.local(originals[v]) {
                let old = own.row(local.index());
                row.iter_mut().zip(old).for_each(|(new, old)| *new = numbers[old.number()]);
                Simd::best().sort_distinct(row);
            }
        });
        let own_numbers = &numbers[ranges.own()];
        let above = |local: usize| {
            let v = own_numbers[local];
            rows.row(v as usize).partition_point(|&w| w < v) as u32
        };
        let above = team.tabulate(own.count(), above)?;
        drop(numbers);
        let gathered = comm.all_gather_items(above)?;
        let above = team.tabulate(gathered.len(), |v| gathered[originals[v].number()])?;
        drop(gathered);
        partition.share_hubs(graph, &degrees.of, originals, &rows.offsets, &mut rows.items)?;
        Self::assemble(graph, order, rows, (degrees, above), Some(partition))
    }
}

impl Partition {
    /// Collective. `values` go with the arcs of a shard, whose rows have these `offsets`. Those of
    /// each hub are copied from its owner to all.
    pub fn share_hubs(
        &self,
        graph: &Graph,
        degrees: &[u32],
        originals: &[Vertex],
        offsets: &[usize],
        values: &mut [u32],
    ) -> Result<()> {
        let comm = graph.context().comm();
        if comm.size() == 1 {
            return Ok(());
        }
        let hubs = (0..degrees.len()).filter(|&v| degrees[v] >= self.hub_degree);
        let spans = hubs.map(|v| (self.ranges.owner(originals[v]), offsets[v]..offsets[v + 1]));
        let own = spans.clone().filter(|(owner, _)| *owner == comm.rank());
        let own = memory::collect_uncounted(own.flat_map(|(_, span)| &values[span]).copied())?;
        let mut next = offsets_of(comm.all_gather(own.len())?);
        let all = comm.all_gather_items(own)?;
        for (owner, span) in spans {
            values[span.clone()].copy_from_slice(&all[next[owner]..][..span.len()]);
            next[owner] += span.len();
        }
        Ok(())
    }
}
