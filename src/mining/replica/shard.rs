//! A replica of which a rank holds only the rows of its own vertices, and those of the hubs.

use super::degrees::Degrees;
use super::order::{self, Order};
use super::{Partition, Replica};
use crate::error::Result;
use crate::graph::Graph;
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
        let keys = order::sorted(team, keys)?;
        let degrees = Degrees::new(team.tabulate(keys.len(), |v| order::degree_in(&keys[v]))?)?;
        let order = Order::new(team, keys, labels)?;
        let hub_degree = degrees.least_within(hub_arcs)?;
        let is_complete = hub_degree == 0 || context.ranks() == 1;
        let partition = Partition { ranges: ranges.clone(), hub_degree, is_complete };

        let (originals, numbers) = (&order.positions, order::inverse(&order.positions)?);
        let is_held =
            |v: usize| degrees.of[v] >= hub_degree || ranges.local(originals[v]).is_some();
        let held = |v: usize| if is_held(v) { degrees.of[v] as usize } else { 0 };
        let mut rows = Rows::with_lengths(team, originals.len(), held)?;
        rows.update(team, |v, row| {
            if let Some(local) = ranges.local(originals[v]) {
                order::renumber(row, own.row(local.index()), &numbers);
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
        let mut shard = Self::assemble(graph, order, rows, (degrees, above), Some(partition))?;
        let mut neighbours = std::mem::take(&mut shard.rows.items);
        shard.share_hubs(graph, &mut neighbours)?;
        shard.rows.items = neighbours;
        Ok(shard)
    }

    /// Collective. `values` run alongside a shard's arcs. Those of each hub go from its owner to all.
    pub fn share_hubs(&self, graph: &Graph, values: &mut [u32]) -> Result<()> {
        let comm = graph.context().comm();
        if comm.size() == 1 {
            return Ok(());
        }
        let least = self.partition.as_ref().expect("it is a shard").hub_degree as usize;
        let hubs = self.vertices().filter(|&v| self.degree(v) >= least);
        let spans = hubs.map(|v| (self.owner(v), self.rows.span(v as usize)));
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
