//! Local clustering coefficients, as LDBC Graphalytics defines them. With N the neighbours of a vertex
//! in either direction, its coefficient is the number of arcs within N over |N|(|N| - 1), and 0 if
//! |N| < 2. An undirected edge counts as two arcs.
//!
//! Each of those arcs is the far side of a triangle on the vertex, so they are counted in one pass over
//! the triangles of the graph without its directions.
//!
//! Watts and Strogatz, "Collective Dynamics of 'Small-World' Networks", Nature 1998.

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::oriented::Oriented;
use crate::kernels::triangles;
use crate::results::{Column, Table};
use crate::util::memory;

/// The result of [`lcc`].
pub struct Clustering {
    graph: Graph,
    /// That of each own vertex.
    coefficients: Vec<f64>,
    mean: f64,
}

/// Collective. The local clustering coefficient of every vertex.
///
/// ```
/// use purlin::{Column, Context, Graph};
///
/// let cycle = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [3, 1]], true)?;
/// assert_eq!(purlin::lcc(&cycle)?.table()?.real_column(Column::Coefficient)?, [0.5; 3]);
/// assert_eq!(purlin::lcc(&cycle.undirected()?)?.mean(), 1.0);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Limit`](crate::ErrorKind::Limit) if a rank would own more than 2^31 - 1 edges.
pub fn lcc(graph: &Graph) -> Result<Clustering> {
    let context = graph.context();
    context.together(|| {
        let underlying = graph.underlying_without_note()?;
        let oriented = Oriented::of(&underlying)?;
        let arcs = graph.is_directed().then(|| arcs_of_edges(graph, &oriented)).transpose()?;
        let far_sides = triangles::sum_far_sides(&underlying, &oriented, arcs.as_deref())?;
        let (rows, arcs_a_side) = (underlying.rows(), if graph.is_directed() { 1.0 } else { 2.0 });
        let coefficients = context.team().tabulate(rows.count(), |local| {
            let degree = rows.degree(local) as f64;
            if degree < 2.0 {
                0.0
            } else {
                arcs_a_side * far_sides[local] as f64 / (degree * (degree - 1.0))
            }
        })?;
        let sums = context.team().map(coefficients.chunks(1 << 14), |run| run.iter().sum::<f64>());
        let own = sums.iter().sum::<f64>() / graph.vertex_count().max(1) as f64;
        let [mean] = context.comm().sum_fractions([own + 0.0])?;
        Ok(Clustering { graph: graph.clone(), coefficients, mean })
    })
}

/// Collective. How many arcs of the directed `graph`, 1 or 2, each owned edge stands for.
fn arcs_of_edges(graph: &Graph, oriented: &Oriented) -> Result<Vec<u8>> {
    let (Oriented { out, vertices, .. }, reversed) = (oriented, graph.reversed()?);
    let (both, first) = ([graph.rows(), reversed.rows()], graph.ranges().own().start);
    let mut arcs = memory::zeroed(out.items.len())?;
    out.update_alongside(graph.context().team(), &mut arcs, |lower, arcs| {
        for (arcs, &higher) in arcs.iter_mut().zip(out.row(lower)) {
            let (tail, head) = (vertices[lower].offset_from(first), vertices[higher as usize]);
            *arcs = both.iter().filter_map(|rows| rows.position(tail, &head)).count() as u8;
        }
    });
    Ok(arcs)
}

impl Clustering {
    /// The mean coefficient of all vertices. It is 0 without any.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// Collective. A row for each vertex, with [`Column::Coefficient`].
    pub fn table(&self) -> Result<Table> {
        Table::of_reals(&self.graph, Column::Coefficient, &self.coefficients)
    }
}
