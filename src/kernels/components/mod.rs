//! Connected components: each vertex's label is the smallest id in its component.
//!
//! A cheap first pass finds most of the giant component while reading few of its edges. A
//! concurrent union-find then takes only the edges of the other vertices, and the ranks hook their
//! sets together.
//!
//! Sutton, Ben-Nun and Barak, "Optimizing Parallel Graph Connectivity Computation via Subgraph
//! Sampling", IPDPS 2018. Dhulipala, Hong and Shun, "ConnectIt", VLDB 2020.

mod forest;
mod hooking;
mod joiner;
pub(crate) mod labels;
mod merge;
mod relay;
mod rest;
mod sets;
pub(crate) mod sizes;
mod sparse;

pub use sets::DisjointSets;

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::kernels::bfs;
use crate::results::{Column, Table, Values};
use crate::util::memory;
use crate::util::random::Random;

/// The mean degree from which a graph counts as dense.
const DENSE: usize = 12;

/// The result of [`components`].
pub struct Components {
    graph: Graph,
    labels: Vec<Vertex>,
    count: usize,
    largest: usize,
}

/// Collective. The connected components, with any directions dropped.
///
/// ```
/// use purlin::{Column, Context, Graph};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [8, 9]], false)?;
/// let found = purlin::components(&graph)?;
/// assert_eq!((found.count(), found.largest()), (2, 3));
/// assert_eq!(found.table()?.column(Column::Component)?, [1, 1, 1, 8, 8]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// Only those that [any call](crate#errors) can give.
pub fn components(graph: &Graph) -> Result<Components> {
    let context = graph.context();
    context.together(|| {
        let graph = graph.underlying()?;
        let is_dense = graph.arc_count() > DENSE * graph.ranges().vertices();
        let labels = if is_dense { label_dense(&graph) } else { sparse::label(&graph) }?;
        let [count, largest] = sizes::count_and_largest(context, graph.ranges(), &labels)?;
        Ok(Components { graph, labels, count, largest })
    })
}

/// Collective. A short search from the largest hub finds most of the giant component.
fn label_dense(graph: &Graph) -> Result<Vec<Vertex>> {
    /// A small world is crossed in this many levels, and in any other the search stays cheap.
    const SEARCH_LEVELS: u32 = 8;
    let hub = graph.largest_hub()?.1;
    let inside = bfs::within_reach(graph, hub, SEARCH_LEVELS)?;
    rest::label(graph, inside, hub, graph.context().team().with_capacity(graph.rows().count())?)
}

impl Components {
    /// The number of components. An isolated vertex is one.
    pub fn count(&self) -> u64 {
        self.count as u64
    }

    /// The number of vertices in the largest.
    pub fn largest(&self) -> u64 {
        self.largest as u64
    }

    /// The label of each own vertex.
    pub(crate) fn into_labels(self) -> Vec<Vertex> {
        self.labels
    }

    /// Collective. `[size, label]` of the components with more than `size` vertices whose labels are
    /// own vertices.
    fn own_larger_than(&self, size: usize) -> Result<Vec<[usize; 2]>> {
        let ranges = self.graph.ranges();
        let sizes = sizes::by_label(self.graph.context(), ranges, &self.labels)?;
        let entry = |local: usize| {
            Some([sizes[local] as usize, ranges.own().start + local]).filter(|own| own[0] > size)
        };
        self.graph.context().team().filter_map(sizes.len(), entry)
    }

    /// Collective. Those of all ranks.
    pub(crate) fn larger_than(&self, size: usize) -> Result<Vec<[usize; 2]>> {
        self.graph.context().comm().all_gather_items(self.own_larger_than(size)?)
    }

    /// Collective. The label of a largest component.
    pub(crate) fn largest_label(&self) -> Result<Vertex> {
        let largest = self.own_larger_than(self.largest.saturating_sub(1))?.pop().unwrap_or([0; 2]);
        Ok(Vertex::new(self.graph.context().comm().max(largest)?[1]))
    }

    /// Collective. Whether each own vertex is in the largest component that has the smallest label.
    pub(crate) fn first_largest(&self) -> Result<Vec<bool>> {
        let largest = self.own_larger_than(self.largest.saturating_sub(1))?;
        let first =
            self.graph.context().comm().min(largest.first().map_or(usize::MAX, |own| own[1]))?;
        memory::collect(self.labels.iter().map(|label| label.number() == first))
    }

    /// Collective. Up to `count` seeded vertices of that component.
    pub(crate) fn sample_largest(&self, count: usize, seed: u64) -> Result<Vec<Vertex>> {
        let (label, own) = (self.largest_label()?, self.graph.ranges().own());
        let (context, labels) = (self.graph.context(), &self.labels);
        let drawn = context.comm().smallest(context.team(), count, own.len(), |local| {
            let vertex = (own.start + local) as u64;
            (labels[local] == label).then(|| [Random::new(seed, vertex).word(), vertex])
        })?;
        Ok(drawn.iter().map(|key| Vertex::new(key[1] as usize)).collect())
    }

    /// Collective. A row for each vertex, with [`Column::Component`].
    pub fn table(&self) -> Result<Table> {
        self.graph.context().together(|| {
            let labels = Values::Vertices(self.graph.context().team().copy(&self.labels)?);
            Table::per_vertex(&self.graph, vec![(Column::Component, labels)])
        })
    }
}
