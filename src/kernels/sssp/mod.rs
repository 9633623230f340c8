//! Single-source shortest paths: each vertex's distance from a source, and optionally a parent.
//!
//! The method is delta-stepping. In each round, every thread expands its own vertices in the order of
//! their distances, up to a common limit, and sends what it finds for others' vertices. The width of
//! that step follows the work that had to be repeated. In a dense undirected graph, heavy arcs wait
//! until they could matter, and most never do: once few vertices are left, those pull instead.
//!
//! Meyer and Sanders, "Δ-Stepping: A Parallelizable Shortest Path Algorithm", J. Algorithms 2003.
//! Chakaravarthy, Checconi, Petrini and Sabharwal, "Scalable Single Source Shortest Path Algorithms
//! for Massively Parallel Systems", IPDPS 2014.

mod frontier;
mod lane;
mod lengths;
mod parents;
mod stepping;

use crate::error::{Result, ensure, error};
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::graph::weights::Stored;
use crate::results::{Column, Table, Values};
use lengths::{Distance, Weight};

/// The options of [`sssp`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SsspOptions {
    /// The id to start from. By default, the smallest.
    pub source: Option<u64>,
    /// Whether to find parents as well as distances.
    pub parents: bool,
}

/// The result of [`sssp`].
pub struct Sssp {
    graph: Graph,
    source: Vertex,
    /// The distance of an own vertex.
    distance: Box<dyn Fn(usize) -> f64 + Sync>,
    pub(crate) parents: Option<Vec<Vertex>>,
    reached: usize,
    max_distance: f64,
}

/// Collective. Searches along out-edges. An empty graph gives an empty result.
///
/// A distance is the least sum along any path, added from the source on in 64-bit floats.
///
/// ```
/// use purlin::{Column, Context, Graph, SsspOptions};
///
/// let (edges, weights) = ([[1, 2], [2, 3], [1, 3], [4, 1]], [0.5, 1.0, 2.0, 1.0]);
/// let graph = Graph::from_weighted_edges(&Context::alone(1)?, &edges, &weights, true, None)?;
/// let paths = purlin::sssp(&graph, &SsspOptions::default())?;
/// assert_eq!(paths.table()?.real_column(Column::Distance)?, [0.0, 0.5, 1.5, f64::INFINITY]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) if the graph has no weights, [`Input`](crate::ErrorKind::Input) if
/// one is negative or the source is no vertex, and [`Limit`](crate::ErrorKind::Limit) if a distance is too large
/// for a float.
pub fn sssp(graph: &Graph, options: &SsspOptions) -> Result<Sssp> {
    let context = graph.context();
    context.together(|| {
        context.comm().require_same("an SSSP option", options.parents.into())?;
        let has_weights = graph.has_weights();
        ensure!(has_weights, Argument, "the graph has no weights on its edges; bfs counts hops");
        let weights = graph.nonnegative_weights("sssp")?.expect("it has weights");
        let source = graph.vertices().find_source(options.source)?;
        let query = Query { graph, source, with_parents: options.parents };
        let found = match &weights.stored {
            Stored::Bytes(weights) => query.search_whole(weights),
            Stored::Whole(weights) => query.search_whole(weights),
            Stored::Real(weights) => query.search::<u64, _>(weights),
        };
        found?.ok_or_else(|| error!(Limit, "a distance is more than a 64-bit float holds"))
    })
}

#[derive(Clone, Copy)]
struct Query<'a> {
    graph: &'a Graph,
    source: Vertex,
    with_parents: bool,
}

impl Query<'_> {
    fn search_whole<W: Weight>(self, weights: &[W]) -> Result<Option<Sssp>> {
        match self.search::<u32, W>(weights)? {
            None => self.search::<u64, W>(weights),
            found => Ok(found),
        }
    }

    /// Collective. Gives nothing if a distance overflows.
    fn search<D: Distance, W: Weight>(self, weights: &[W]) -> Result<Option<Sssp>> {
        let (Self { graph, source, with_parents }, context) = (self, self.graph.context());
        let is_empty = graph.vertex_count() == 0;
        let own = if is_empty {
            Vec::new()
        } else {
            stepping::distances::<D, W>(graph, weights, source)?
        };
        let parts = context.team().map(own.chunks(1 << 16), |run| {
            let finite =
                |&distance: &D| if distance == D::UNREACHED { D::zeroed() } else { distance };
            let reached = run.iter().filter(|&&distance| distance != D::UNREACHED).count();
            (reached, run.iter().map(finite).fold(D::zeroed(), D::max))
        });
        let reached = context.comm().sum(parts.iter().map(|part| part.0).sum())?;
        let farthest =
            context.comm().max(parts.iter().map(|part| part.1).fold(D::zeroed(), D::max))?;
        if farthest == D::OVERFLOW {
            return Ok(None);
        }
        let parents =
            with_parents.then(|| parents::find(graph, weights, &own, source)).transpose()?;
        let (distance, max_distance) =
            (Box::new(move |local: usize| own[local].value()), farthest.value());
        Ok(Some(Sssp { graph: graph.clone(), source, distance, parents, reached, max_distance }))
    }
}

impl Sssp {
    /// Collective. The id of the vertex that the search started from, unless the graph is empty.
    pub fn source(&self) -> Result<Option<u64>> {
        let id = || self.graph.vertices().id_of(self.source);
        self.graph.context().together(|| (self.reached > 0).then(id).transpose())
    }

    /// The number of vertices reached, the source included.
    pub fn reached(&self) -> u64 {
        self.reached as u64
    }

    /// The distance of the farthest vertex reached.
    pub fn max_distance(&self) -> f64 {
        self.max_distance
    }

    /// Those of the own vertices.
    pub(crate) fn distances(&self) -> Result<Vec<f64>> {
        self.graph.context().team().tabulate(self.graph.rows().count(), &self.distance)
    }

    /// Collective. A row for each vertex: [`Column::Distance`], and [`Column::Parent`] if asked for.
    pub fn table(&self) -> Result<Table> {
        self.graph.context().together(|| {
            let mut columns = vec![(Column::Distance, Values::Real(self.distances()?))];
            if let Some(parents) = &self.parents {
                let parents = self.graph.context().team().copy(parents)?;
                columns.push((Column::Parent, Values::Vertices(parents)));
            }
            Table::per_vertex(&self.graph, columns)
        })
    }
}
