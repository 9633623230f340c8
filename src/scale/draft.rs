//! A scaled graph that is kept in memory, and not written.

use crate::error::Result;
use crate::exchange::router::send_each;
use crate::graph::Graph;
use crate::graph::assemble::Pairing;
use crate::graph::build::Pairs;
use crate::graph::ids::Ids;
use crate::graph::numbering::Numbered;
use crate::graph::vertex::Vertex;
use crate::io::output::subject::Subject;
use crate::kernels::derived::inherit;
use crate::util::memory::{self, TryGrow};

/// What this rank has made of it.
pub struct Draft {
    /// The graph that its vertices and edges take after.
    pub source: Graph,
    edges: Pairs,
    /// Some new vertices, and the id of each one's original.
    copies: Vec<Vertex>,
    originals: Vec<u64>,
    /// Whether no vertex has been copied twice, so that each takes its original's id.
    pub keeps_ids: bool,
}

impl Draft {
    pub fn new(source: Graph) -> Self {
        let (edges, copies, originals, keeps_ids) = Default::default();
        Self { source, edges, copies, originals, keeps_ids }
    }

    /// Collective over the context of the subject, which is undirected.
    pub fn add_edges(&mut self, subject: &Subject) -> Result<()> {
        subject.for_each(&mut |first, rows| {
            let ends = |(row, at): (usize, usize)| [Vertex::new(first + row), rows.items[at]];
            let arcs = rows.entries(0..rows.count()).map(ends);
            self.edges.try_push(memory::collect_uncounted(arcs.filter(|[tail, head]| tail < head))?)
        })
    }

    /// Records the originals of the new vertices from `first` on.
    pub fn add_originals(&mut self, first: usize, ids: &[u64]) -> Result<()> {
        self.copies.try_extend((first..first + ids.len()).map(Vertex::new))?;
        self.originals.try_append(ids)
    }

    /// Collective. The graph of all ranks' drafts, and the id of each own vertex's original.
    pub fn finish(self, seed: u64) -> Result<(Graph, Vec<u64>)> {
        let source = &self.source;
        let (context, comm) = (source.context(), source.context().comm());
        let (count, keeps_ids) = (comm.sum(self.copies.len())?, comm.any(self.keeps_ids)?);
        let numbered = Numbered::consecutive(context, self.edges, count, 0);
        let bare = Graph::assemble(context, numbered, Pairing::Edges, source.heritage(), None)?;
        let ranges = bare.ranges();
        let arrived = send_each(context, ranges, self.copies.into_iter().zip(self.originals))?;
        let mut ids = memory::zeroed(bare.local_vertex_count())?;
        arrived.into_iter().for_each(|got| ids[got.to.index()] = got.message);
        let originals = source.vertices().resolve_ids(&ids)?;
        let own_ids = match keeps_ids {
            true => Ids::of_originals(source.vertices(), ranges, &originals)?,
            false => Ids::Consecutive { first: 0 },
        };
        let graph = bare.with_vertices(source.vertices().descendant(ranges.clone(), own_ids));
        Ok((inherit::everything(graph, source, &originals, seed)?, ids))
    }
}
