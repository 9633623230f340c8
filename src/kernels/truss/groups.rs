//! The groups of a truss: the connected components of the edges that are left.

use super::peeler::Peeler;
use super::supports::GONE;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::oriented::OrderMap;
use crate::graph::vertex::Vertex;
use crate::kernels::components::labels::label;
use crate::kernels::components::sizes;
use crate::parallel::group::Source;
use crate::results::Table;
use crate::util::rows::Rows;

/// The result of [`Truss::groups`](super::Truss::groups).
pub struct Groups {
    pub(super) graph: Graph,
    /// The smallest vertex in the group of each own vertex, or [`Vertex::NONE`].
    pub(super) labels: Vec<Vertex>,
    count: usize,
}

struct EdgesLeft<'a> {
    out: &'a Rows,
    order_map: OrderMap<'a>,
    words: &'a [u32],
    first: usize,
}

impl Source<Vertex> for EdgesLeft<'_> {
    fn size(&self) -> usize {
        self.words.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, Vertex)) {
        for order in self.out.share(part, parts) {
            for index in self.out.span(order).filter(|&index| self.words[index] < GONE) {
                let lower = self.order_map.vertex(order as u32).offset_from(self.first);
                emit(lower, self.order_map.vertex(self.out.items[index]));
            }
        }
    }
}

impl Groups {
    /// Collective.
    pub(super) fn of(peeler: &Peeler) -> Result<Self> {
        let (graph, oriented) = (&peeler.graph, &peeler.oriented);
        let (context, own) = (graph.context(), graph.ranges().own());
        let words = &*peeler.owned_words()?;
        let (out, order_map) = (&oriented.out, oriented.order_map());
        let edges = EdgesLeft { out, order_map, words, first: own.start };
        let alone = context.team().tabulate(own.len(), |local| local as u32)?;
        let mut labels = label(context, graph.ranges(), alone, &edges)?;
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
            let member = |local: usize| {
                (labels[local] != Vertex::NONE).then_some(Vertex::new(first + local))
            };
            let members = team.filter_map(labels.len(), member)?;
            let groups =
                team.tabulate(members.len(), |at| labels[members[at].offset_from(first)])?;
            Ok(Table::of_groups(&self.graph, members, groups))
        })
    }
}
