//! How a network has grown between two snapshots, as two exponents.
//!
//! Leskovec, Kleinberg and Faloutsos, "Graphs over Time", KDD 2005.

use super::degrees::hub_degree;
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::kernels::compare::histogram::Histogram;

/// The result of [`growth`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Growth {
    /// The edges grew as this power of the vertices. To go on so by a factor F, the
    /// [edge factor](crate::ScaleOptions::edge_factor) is F to this power.
    pub densification: f64,
    /// The [hub exponent](crate::ScaleOptions::hub_exponent), kept between 0 and 1.
    pub hub_exponent: f64,
}

/// Collective. Fits the growth from one snapshot of a network to a later one, ignoring directions.
///
/// ```
/// use purlin::{Context, Graph};
///
/// let context = Context::alone(1)?;
/// let clique = |n: u64| Vec::from_iter((0..n * n).map(|pair| [pair / n, pair % n]));
/// let earlier = Graph::from_edges(&context, &clique(20), false)?;
/// let found = purlin::growth(&earlier, &Graph::from_edges(&context, &clique(80), false)?)?;
/// assert!((found.densification - 2.0).abs() < 0.05 && (found.hub_exponent - 0.5).abs() < 0.05);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) unless `earlier` has edges, and `later` has more of them
/// and more vertices.
pub fn growth(earlier: &Graph, later: &Graph) -> Result<Growth> {
    let context = later.context();
    context.together(|| {
        let measure = |graph: &Graph| {
            let graph = graph.underlying_without_note()?;
            let hubs = hub_degree(Histogram::of_degrees(&graph)?.descending());
            Ok::<_, crate::Error>([graph.vertex_count() as f64, graph.edge_count() as f64, hubs])
        };
        let (before, after) = (measure(earlier)?, measure(later)?);
        let ([n0, m0, _], [n1, m1, _]) = (before, after);
        ensure!(
            n0 < n1 && 0.0 < m0 && m0 < m1,
            Argument,
            "the earlier graph has {n0} vertices and {m0} edges, and the later {n1} and {m1}: \
             to fit a growth, it must have some edges and fewer of both"
        );
        let [vertices, edges, hubs] = [0, 1, 2].map(|at| (after[at] / before[at]).ln());
        let (fitted, hub_exponent) = (hubs / edges, (hubs / edges).clamp(0.0, 1.0));
        if fitted != hub_exponent {
            context.add_note(format!(
                "the hubs grew with an exponent of {fitted:.2}, which is taken as {hub_exponent}"
            ));
        }
        Ok(Growth { densification: edges / vertices, hub_exponent })
    })
}
