//! The drawn edges in a form that can look up values of their ends.

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::vertex::Vertex;

pub struct KnownEdges {
    pub halo: Halo,
    /// This rank's edges, between the known `vertices`.
    pub edges: Vec<[u32; 2]>,
    pub vertices: Vec<Vertex>,
}

impl KnownEdges {
    /// Collective.
    pub fn new(graph: &Graph, edges: Vec<[Vertex; 2]>) -> Result<Self> {
        let halo = Halo::new(graph.context(), graph.ranges(), &[edges.as_flattened()])?;
        let known = |ends: [Vertex; 2]| ends.map(|end| halo.index(end) as u32);
        let edges = graph.context().team().convert(edges, known)?;
        Ok(Self { vertices: halo.vertices()?, halo, edges })
    }
}
