//! Connected components: each vertex's label is the smallest id in its component.
//!
//! A cheap first pass finds most of the giant component while reading few of its edges. A
//! concurrent union-find then takes only the edges of the other vertices, and the ranks merge their
//! sets in a tree.
//!
//! Sutton, Ben-Nun and Barak, "Optimizing Parallel Graph Connectivity Computation via Subgraph
//! Sampling", IPDPS 2018. Dhulipala, Hong and Shun, "ConnectIt", VLDB 2020.

mod forest;
mod giant;
pub(crate) mod labels;
mod merge;
mod sets;

pub use sets::DisjointSets;

use crate::error::Result;
use crate::graph::Graph;
use crate::table::{Column, Table, Values};
use crate::util::memory;

/// The result of [`components`].
pub struct Components {
    graph: Graph,
    labels: Vec<u32>,
    count: usize,
    largest: usize,
}

/// Collective. The connected components, with any directions dropped.
pub fn components(graph: &Graph) -> Result<Components> {
    let context = graph.context();
    context.together(|| {
        let graph = graph.undirected()?;
        let (parents, rest) = giant::find(&graph)?;
        context.report("joining", 0, 0)?;
        let found = labels::label(context, graph.layout(), parents, &rest)?;
        let count = context.comm().sum(found.roots)?;
        let largest = count.min(1) + context.comm().max(found.most_followers)? as usize;
        Ok(Components { graph: graph.clone(), labels: found.labels, count, largest })
    })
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

    /// Collective. A row for each vertex, with [`Column::Component`].
    pub fn table(&self) -> Result<Table> {
        self.graph.context().together(|| {
            let labels = Values::Vertices(memory::collect(self.labels.iter().copied())?);
            Table::per_vertex(&self.graph, vec![(Column::Component, labels)])
        })
    }
}
