//! The properties by which graphs are compared. All are exact but the mean distance, which is
//! averaged over searches from seeded vertices of the largest component.
//!
//! Leskovec and Faloutsos, "Sampling from Large Graphs", KDD 2006. Newman, "Assortative Mixing in
//! Networks", Phys. Rev. Lett. 89, 2002.

pub(crate) mod histogram;
mod plot;
#[cfg(feature = "plots")]
mod svg;

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::kernels::bfs::{self, BfsOptions};
use crate::kernels::components::components;
use crate::kernels::cores::cores;
use crate::kernels::triangles::vertex_triangles;
use histogram::Histogram;

const DISTANCE_SOURCES: usize = 32;
/// Local clustering coefficients are binned in steps of one over this.
const CLUSTERING_STEPS: u64 = 1000;

/// The result of [`properties`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Properties {
    /// The number of vertices.
    pub vertices: u64,
    /// The number of edges.
    pub edges: u64,
    /// The share of all pairs of vertices that are edges.
    pub density: f64,
    /// Twice the edges over the vertices.
    pub mean_degree: f64,
    /// The number of connected components.
    pub components: u64,
    /// The number of vertices in the largest.
    pub largest: u64,
    /// The mean local clustering coefficient, which is 0 for a vertex of degree under 2.
    pub clustering: f64,
    /// The mean distance from 32 seeded vertices of the largest component to its others.
    pub mean_distance: f64,
    /// The largest degree.
    pub max_degree: u64,
    /// The largest core number.
    pub max_core: u64,
    /// The correlation between the degrees at the two ends of an edge, from -1 to 1. It is 0 if all
    /// ends have the same degree.
    pub assortativity: f64,
    degrees: Histogram,
    coefficients: Histogram,
}

/// Collective. Measures a graph, with any directions dropped.
///
/// ```
/// use purlin::{Context, Graph};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let measured = purlin::properties(&graph)?;
/// assert_eq!((measured.mean_degree, measured.components), (2.0, 1));
/// assert_eq!(measured.degree_distance(&measured), 0.0);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Limit`](crate::ErrorKind::Limit) if a rank would own more than 2^31 - 1 edges.
pub fn properties(graph: &Graph) -> Result<Properties> {
    let (context, comm) = (graph.context(), graph.context().comm());
    context.together(|| {
        let graph = graph.underlying()?;
        let (rows, found, triangles) =
            (graph.rows(), components(&graph)?, vertex_triangles(&graph)?);
        let coefficient = |local: usize| {
            let degree = rows.degree(local) as f64;
            ratio(2.0 * triangles.counts[local] as f64, degree * (degree - 1.0))
        };
        // A sum in fixed point does not depend on the order of its terms.
        let unit = (1u64 << 31) as f64;
        let units = |local| (coefficient(local) * unit).round() as usize;
        let clustering = comm.sum((0..rows.count()).map(units).sum())?;
        let (n, arcs) = (graph.vertex_count() as f64, graph.arc_count() as f64);
        let bin = |local| (coefficient(local) * CLUSTERING_STEPS as f64).round() as usize;
        let degrees = Histogram::of_degrees(&graph)?;
        Ok(Properties {
            vertices: graph.vertex_count(),
            edges: graph.edge_count(),
            density: ratio(arcs, n * (n - 1.0)),
            mean_degree: ratio(arcs, n),
            components: found.count(),
            largest: found.largest(),
            clustering: ratio(clustering as f64 / unit, n),
            mean_distance: mean_distance(&graph, &found.sample_largest(DISTANCE_SOURCES, 1)?)?,
            max_degree: degrees.quantile(1.0),
            max_core: cores(&graph)?.max_core(),
            assortativity: assortativity(&graph, &degrees)?,
            degrees,
            coefficients: Histogram::new(comm, (0..rows.count()).map(bin))?,
        })
    })
}

/// Collective.
fn assortativity(graph: &Graph, degrees: &Histogram) -> Result<f64> {
    let (context, rows, halo) = (graph.context(), graph.rows(), &*graph.halo()?);
    // Measured from a whole number near their mean, the degrees lose nothing in the differences below.
    let arcs = graph.arc_count() as f64;
    let centre = ratio(degrees.sum(|degree| degree * degree), arcs).round();
    let excess = halo.spread(context, |local| rows.degree(local) as i64 - centre as i64)?;
    let products = |local: usize| {
        let around = rows.row(local).iter().map(|&head| i128::from(excess[halo.index(head)]));
        i128::from(excess[halo.own().start + local]) * around.sum::<i128>()
    };
    let own =
        context.team().map(rows.tasks(context.team()), |task| task.map(products).sum::<i128>());
    let products =
        context.comm().all_gather(own.into_iter().sum::<i128>())?.into_iter().sum::<i128>() as f64;
    let [mean, squares] =
        [1, 2].map(|power| degrees.sum(|degree| degree * (degree - centre).powi(power)));
    let offset = ratio(mean * mean, arcs);
    Ok(ratio(products - offset, squares - offset).clamp(-1.0, 1.0))
}

/// Collective. The mean distance from the `sources` to the other vertices that they reach.
pub(crate) fn mean_distance(graph: &Graph, sources: &[Vertex]) -> Result<f64> {
    let (mut total, mut pairs) = (0.0, 0.0);
    for &source in sources {
        let source = Some(graph.vertices().id_of(source)?);
        let search = bfs::bfs(graph, &BfsOptions { source, ..BfsOptions::default() })?;
        (total, pairs) =
            (total + search.total_depth()? as f64, pairs + search.reached() as f64 - 1.0);
    }
    Ok(ratio(total, pairs))
}

fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

impl Properties {
    /// The Kolmogorov-Smirnov distance between the two degree distributions, from 0 to 1.
    pub fn degree_distance(&self, other: &Self) -> f64 {
        self.degrees.distance(&other.degrees)
    }
}
