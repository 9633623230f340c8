//! Graphs that are made from another, and keep its ids, names, labels and weights.

mod donors;
pub(crate) mod inherit;
mod questions;

use std::path::Path;

use crate::error::Result;
use crate::exchange::router::flag_at_owners;
use crate::graph::Graph;
use crate::graph::subgraph::cut_out;
use crate::graph::vertex::Vertex;
use crate::io::vertex_file;
use crate::kernels::components::components;
use crate::kernels::truss::{Truss, TrussOptions, prefilter};
use crate::util::memory;

/// Subgraphs. Each keeps the ids or names, both kinds of labels and of weights and the directions, and
/// is balanced over the ranks anew. Directions play no part in choosing it. In a graph of names, an
/// id is a place among the names, so it changes.
///
/// ```
/// use purlin::{Context, Graph};
///
/// let edges = [[1, 2], [2, 3], [1, 3], [3, 4], [8, 9]];
/// let graph = Graph::from_edges(&Context::alone(1)?, &edges, false)?;
/// assert_eq!(graph.largest_component()?.local_ids()?, [1, 2, 3, 4]);
/// assert_eq!(graph.core_subgraph(2)?.local_ids()?, [1, 2, 3]);
/// assert_eq!(graph.truss_subgraph(3)?.edge_count(), 3);
/// assert_eq!(graph.induced_subgraph(&[9, 3, 4])?.edge_count(), 1);
/// # Ok::<(), purlin::Error>(())
/// ```
impl Graph {
    /// Collective. The vertices whose `ids` any rank lists, and all edges between them.
    ///
    /// # Errors
    /// [`Input`](crate::ErrorKind::Input) for an id that the graph lacks.
    pub fn induced_subgraph(&self, ids: &[u64]) -> Result<Self> {
        self.context().together(|| self.induced_by(&self.vertices().resolve_ids(ids)?))
    }

    /// Collective. Likewise from a file with an id or a name on each line, or from a table that has
    /// a column named `vertex`, `node`, `id` or `name`.
    ///
    /// # Errors
    /// [`Io`](crate::ErrorKind::Io) if the file cannot be read, and
    /// [`Input`](crate::ErrorKind::Input) if it is malformed or lists a vertex that the graph lacks.
    pub fn read_subgraph(&self, path: impl AsRef<Path>) -> Result<Self> {
        self.context().together(|| self.induced_by(&vertex_file::read(self, path.as_ref())?))
    }

    /// Collective. The connected component with the most vertices; in a tie, with the smallest id.
    pub fn largest_component(&self) -> Result<Self> {
        self.context().together(|| {
            let found = components(&self.underlying_without_note()?)?;
            subgraph(self, &found.first_largest()?, |_, _| true)
        })
    }

    /// Collective. The `k`-core: the largest subgraph in which every vertex has `k` neighbours.
    pub fn core_subgraph(&self, k: u64) -> Result<Self> {
        self.context().together(|| {
            self.context().comm().require_same("k", k)?;
            let least = k.try_into().unwrap_or(u32::MAX);
            let degrees = prefilter::degrees_in_core(&self.underlying_without_note()?, least)?;
            let kept = memory::collect(degrees.into_iter().map(|degree| degree >= least))?;
            subgraph(self, &kept, |_, _| true)
        })
    }

    /// Collective. The edges of the `k`-truss, in which each lies in `k - 2` triangles, and their ends.
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) if `k` is below 2, and as for [`Truss::new`].
    pub fn truss_subgraph(&self, k: u64) -> Result<Self> {
        self.context().together(|| {
            let mut truss = Truss::new(&self.underlying_without_note()?, &TrussOptions::default())?;
            truss.peel(k)?;
            let left = truss.into_rows()?;
            let kept = memory::collect(left.iter().map(|row| !row.is_empty()))?;
            subgraph(self, &kept, |local, head| left.row(local).binary_search(&head).is_ok())
        })
    }

    /// Collective.
    fn induced_by(&self, listed: &[Vertex]) -> Result<Self> {
        subgraph(self, &flag_at_owners(self, listed.iter().copied())?, |_, _| true)
    }
}

/// Collective. The own vertices that are `kept`, and the arcs between such that pass
/// `keeps_arc(own tail, head)`.
fn subgraph(
    graph: &Graph,
    kept: &[bool],
    keeps_arc: impl Fn(usize, Vertex) -> bool + Sync,
) -> Result<Graph> {
    let (part, originals) = cut_out(graph, kept, keeps_arc)?;
    inherit::vertex_values(part, graph, &originals)
}
