//! The drawn edges in a form that can look up values of their ends, and what both validations
//! check along them.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::vertex::Vertex;
use crate::parallel::team::chunks;
use crate::util::memory;

pub struct KnownEdges<'a> {
    pub graph: &'a Graph,
    pub halo: Halo,
    /// This rank's edges, between the known `vertices`.
    edges: Vec<[u32; 2]>,
    pub vertices: Vec<Vertex>,
}

/// For each known vertex, whether a drawn edge ties it to its parent.
pub struct Ties<'a>(&'a [AtomicU64]);

impl Ties<'_> {
    #[inline]
    pub fn confirm(&self, child: usize) {
        self.0[child].store(1, Relaxed);
    }
}

impl<'a> KnownEdges<'a> {
    /// Collective.
    pub fn new(graph: &'a Graph, edges: Vec<[Vertex; 2]>) -> Result<Self> {
        let halo = Halo::new(graph.context(), graph.ranges(), &[edges.as_flattened()])?;
        let known = |ends: [Vertex; 2]| ends.map(|end| halo.index(end) as u32);
        let edges = graph.context().team().convert(edges, known)?;
        Ok(Self { graph, vertices: halo.vertices(graph.context().team())?, halo, edges })
    }

    /// The edges as they were drawn.
    pub fn into_drawn(self) -> Result<Vec<[Vertex; 2]>> {
        let (team, vertices) = (self.graph.context().team(), &self.vertices);
        team.convert(self.edges, |ends| ends.map(|end| vertices[end as usize]))
    }

    /// Collective. Checks a tree from `root`, and counts the edges in its component.
    ///
    /// `check_edge(position, ends, ties)` confirms a tie if the edge is in the tree, and says whether
    /// it lies in the component. Then `is_sound(local, is_tied)` judges each own vertex.
    pub fn check_tree(
        &self,
        root: Vertex,
        check_edge: impl Fn(usize, [usize; 2], &Ties) -> Result<bool> + Sync,
        is_sound: impl Fn(usize, bool) -> bool,
    ) -> Result<usize> {
        let (context, edges) = (self.graph.context(), &self.edges);
        let mut tied = memory::zeroed(self.vertices.len())?;
        let ties = Ties(memory::atomic_u64(&mut tied));
        let traversed = context.team().try_map(chunks(0..edges.len(), 1 << 14), |task| {
            let mut traversed = 0;
            for (at, edge) in task.clone().zip(&edges[task]) {
                traversed += usize::from(check_edge(at, edge.map(|end| end as usize), &ties)?);
            }
            Ok(traversed)
        })?;
        self.halo.push_sums(context, &mut tied)?;
        for (local, at) in self.halo.own().enumerate() {
            ensure!(
                is_sound(local, tied[at] > 0),
                Internal,
                "validation failed for root {root}: vertex {} has a wrong parent",
                self.vertices[at]
            );
        }
        context.comm().sum(traversed.into_iter().sum())
    }
}
