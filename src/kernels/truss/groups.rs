//! The groups of a truss: the connected components of the edges that are left.

use super::peeler::Peeler;
use super::supports::GONE;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::kernels::components::labels::label;
use crate::kernels::components::sizes;
use crate::parallel::group::RowItems;
use crate::results::Table;

/// The result of [`Truss::groups`](super::Truss::groups).
pub struct Groups {
    pub(super) graph: Graph,
    /// The smallest vertex in the group of each own vertex, or [`Vertex::NONE`].
    pub(super) labels: Vec<Vertex>,
    count: usize,
}

impl Groups {
    /// Collective.
    pub(super) fn of(peeler: &Peeler) -> Result<Self> {
        let (graph, oriented) = (&peeler.graph, &peeler.oriented);
        let (context, own) = (graph.context(), graph.ranges().own());
        let words = &*peeler.owned_words()?;
        let (out, order_map) = (&oriented.out, oriented.order_map());
        let edge_left = |order: usize, index: usize| {
            let lower = || order_map.vertex(order as u32).offset_from(own.start);
            (words[index] < GONE).then(|| (lower(), order_map.vertex(out.items[index])))
        };
        let alone = context.team().tabulate(own.len(), |local| local as u32)?;
        let mut labels = label(context, graph.ranges(), alone, &RowItems(out, edge_left))?;
        let sizes = sizes::by_label(context, graph.ranges(), &labels)?;
        context.team().update(&mut labels, |local, label| {
            if sizes[local] == 1 {
                *label = Vertex::NONE;
            }
        });
        let count = context.comm().sum(sizes.iter().filter(|&&size| size > 1).count())?;
        Ok(Self { graph: graph.clone(), labels, count })
    }

    /// The number of groups.
    pub fn count(&self) -> u64 {
        self.count as u64
    }

    /// Collective. A row for each vertex in a group, with [`Column::Group`](crate::Column::Group).
    pub fn table(&self) -> Result<Table> {
        let (context, first) = (self.graph.context(), self.graph.ranges().own().start);
        context.together(|| {
            let (team, labels) = (context.team(), &self.labels);
            let member =
                |local: usize| labels[local].existing().map(|_| Vertex::new(first + local));
            let members = team.filter_map(labels.len(), member)?;
            let groups =
                team.tabulate(members.len(), |at| labels[members[at].offset_from(first)])?;
            Ok(Table::of_groups(&self.graph, members, groups))
        })
    }
}
