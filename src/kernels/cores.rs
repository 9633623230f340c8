//! Core numbers. A vertex's is the largest k for which it lies in a subgraph where every vertex has
//! at least k neighbours.
//!
//! The vertices of the lowest degree k are removed, and their neighbours' degrees fall, though never
//! below k. A neighbour that reaches k is removed in turn. Then k rises to the lowest degree that is
//! left. So each vertex ends with its core number as its degree, and each arc is followed once.
//!
//! Kabir and Madduri, "Parallel k-Core Decomposition on Multicore Platforms", IPDPSW 2017.

use crate::error::Result;
use crate::exchange::cascade::Cascade;
use crate::graph::Graph;
use crate::results::{Column, Table, Values};

/// The result of [`cores`].
pub struct Cores {
    graph: Graph,
    /// The core number of each own vertex.
    numbers: Vec<u32>,
    max_core: u32,
}

/// Collective. The core number of every vertex, with any directions dropped.
///
/// ```
/// use purlin::{Column, Context, Graph};
///
/// let tailed_triangle = [[1, 2], [2, 3], [1, 3], [3, 4]];
/// let cores = purlin::cores(&Graph::from_edges(&Context::alone(1)?, &tailed_triangle, false)?)?;
/// assert_eq!(cores.max_core(), 2);
/// assert_eq!(cores.table()?.column(Column::Core)?, [2, 2, 2, 1]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// Only those that [any call](crate#errors) can give.
pub fn cores(graph: &Graph) -> Result<Cores> {
    let context = graph.context();
    context.together(|| {
        let graph = graph.underlying()?;
        let (numbers, max_core) = peel(&graph)?;
        Ok(Cores { graph, numbers, max_core })
    })
}

/// Collective. The core number of each own vertex, and the largest of all.
fn peel(graph: &Graph) -> Result<(Vec<u32>, u32)> {
    let (vertices, mut cascade) = (graph.ranges().vertices(), Cascade::new(graph)?);
    let (mut k, mut removed) = (0, 0);
    loop {
        graph.context().report("peeling", removed, vertices)?;
        let count = cascade.remove_under(k + 1)?;
        removed += count;
        if removed == vertices {
            return Ok((cascade.into_degrees(), k));
        }
        k = if count > 0 { k + 1 } else { cascade.lower_bound()? };
    }
}

impl Cores {
    /// The largest core number, which is the graph's degeneracy. It is 0 without edges.
    pub fn max_core(&self) -> u64 {
        self.max_core.into()
    }

    /// Collective. A row for each vertex, with [`Column::Core`].
    pub fn table(&self) -> Result<Table> {
        self.graph.context().together(|| {
            let numbers = Values::Small(self.graph.context().team().copy(&self.numbers)?);
            Table::per_vertex(&self.graph, vec![(Column::Core, numbers)])
        })
    }
}
