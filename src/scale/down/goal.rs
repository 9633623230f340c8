//! What a sample should be like, how far off a result is, and when to stop looking for a better one.

use std::cell::Cell;

use crate::error::Result;
use crate::graph::Graph;
use crate::kernels::compare::histogram::Histogram;
use crate::scale::degrees::Stretch;

/// The errors that count as 1: in the edges, in the degrees' KS distance, and in the clustering.
const EDGES_WITHIN: f64 = 0.015;
const DEGREES_WITHIN: f64 = 0.03;
const CLUSTERING_WITHIN: f64 = 0.05;

pub struct Goal {
    pub edges: usize,
    pub degrees: Histogram,
    clustering: f64,
    /// The work so far, as the arcs that an auction would go through in that time.
    effort: Cell<usize>,
    /// Past this effort, any result is accepted.
    most_effort: usize,
}

impl Goal {
    /// Collective.
    pub fn new(
        graph: &Graph,
        vertices: usize,
        edges: usize,
        clustering: f64,
        seed: u64,
    ) -> Result<Self> {
        let natural = graph.edge_count() as f64 * vertices as f64 / graph.vertex_count() as f64;
        let (mut degrees, mut clustering) = (Histogram::of_degrees(graph)?, clustering);
        if (edges as f64 - natural).abs() >= 1.0 {
            let stretch = Stretch::even(edges as f64 / natural);
            (degrees, clustering) = stretch.apply(graph, &degrees, clustering, seed)?;
        }
        let (effort, most_effort) = (Cell::new(0), (8 * graph.arc_count()).max(1 << 26));
        Ok(Self { edges, degrees, clustering, effort, most_effort })
    }

    /// Counts work that costs about as much as an auction of `arcs` arcs.
    pub fn spend(&self, arcs: usize) {
        self.effort.set(self.effort.get() + arcs);
    }

    /// Whether to settle for a result with this error. Costly trials make that easier.
    pub fn accepts(&self, error: f64) -> bool {
        const CHEAP: usize = 1 << 23;
        error <= if self.effort.get() < CHEAP { 1.0 } else { 1.5 }
            || self.effort.get() > self.most_effort
    }

    /// The signed error of a clustering. Near 0, a relative one would mean nothing.
    pub fn clustering_error(&self, clustering: f64) -> f64 {
        (clustering - self.clustering) / self.clustering.max(0.05) / CLUSTERING_WITHIN
    }

    /// Collective. The least error that thinning a region with these degrees could reach.
    pub fn shortfall(
        &self,
        graph: &Graph,
        degrees: impl Iterator<Item = usize> + Clone,
    ) -> Result<f64> {
        let comm = graph.context().comm();
        let lacking =
            1.0 - comm.sum(degrees.clone().sum())? as f64 / 2.0 / self.edges.max(1) as f64;
        Ok((lacking / EDGES_WITHIN)
            .max(Histogram::new(comm, degrees)?.lag_behind(&self.degrees) / DEGREES_WITHIN))
    }

    /// Collective. The largest of a result's errors.
    pub fn error(&self, graph: &Graph, clustering: f64) -> Result<f64> {
        let degrees = (0..graph.rows().count()).map(|local| graph.rows().degree(local));
        let distance = Histogram::of_degrees(graph)?.distance(&self.degrees);
        let clustering = self.clustering_error(clustering).abs();
        Ok(self.shortfall(graph, degrees)?.max(distance / DEGREES_WITHIN).max(clustering))
    }
}
