//! Seeded sources for a series of searches.

use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::util::random::Random;

/// Collective. The ids of `count` random vertices that have out-edges, the same at any rank count.
///
/// They are distinct, unless the graph has fewer such vertices than `count`.
///
/// ```
/// use purlin::{Context, Graph};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[5, 6], [5, 7]], true)?;
/// assert_eq!(purlin::random_sources(&graph, 1, 42)?, [5]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Input`](crate::ErrorKind::Input) if no vertex has an out-edge, and [`Argument`](crate::ErrorKind::Argument)
/// for an absurd `count`.
pub fn random_sources(graph: &Graph, count: usize, seed: u64) -> Result<Vec<u64>> {
    const MOST: usize = 1 << 20;
    let (context, own) = (graph.context(), graph.ranges().own());
    context.together(|| {
        ensure!(count <= MOST, Argument, "{count} sources: at most {MOST}");
        // Each vertex draws a random key, and the smallest keys win.
        let (rows, ids) = (graph.rows(), &graph.vertices().ids);
        let key = |local: usize| {
            [Random::new(seed, (own.start + local) as u64).word(), ids.of(own.start, local)]
        };
        let linked = |local: usize| (rows.degree(local) > 0).then(|| key(local));
        let all = context.comm().smallest(context.team(), count, own.len(), linked)?;
        ensure!(count == 0 || !all.is_empty(), Input, "no vertex has an edge to search from");
        Ok(all.iter().map(|&[_, id]| id).cycle().take(count).collect())
    })
}
