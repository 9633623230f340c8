//! The full decomposition: peeling at every threshold at which an edge falls.

use std::borrow::Cow;
use std::rc::Rc;

use super::edge_table::{EdgeRow, edge_table};
use super::options::TrussOptions;
use super::peeler::Peeler;
use super::short_rows;
use super::supports::GONE;
use crate::comm::Reduction;
use crate::error::Result;
use crate::exchange::choice;
use crate::graph::Graph;
use crate::graph::oriented::Oriented;
use crate::graph::vertex::Local;
use crate::results::{Column, Table};
use crate::util::memory::{self, TryGrow};

/// The result of [`decompose_truss`].
pub struct Decomposition {
    graph: Graph,
    trussness: Trussness,
    edges_by_truss: Vec<(u64, u64)>,
}

enum Trussness {
    /// For each owned edge, [`GONE`] with its trussness.
    OfOwnedEdges(Rc<Oriented>, Vec<u32>),
    OfArcs(Vec<u8>),
}

/// Collective. The trussness of every edge, with any directions dropped.
///
/// ```
/// use purlin::{Context, Graph, TrussOptions};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let found = purlin::decompose_truss(&graph, &TrussOptions::default())?;
/// assert_eq!((found.max_truss(), found.edges_by_truss()), (3, &[(2, 1), (3, 3)][..]));
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Limit`](crate::ErrorKind::Limit) if a rank would own more than 2^31 - 1 edges.
pub fn decompose_truss(graph: &Graph, options: &TrussOptions) -> Result<Decomposition> {
    let context = graph.context();
    context.together(|| {
        let graph = graph.underlying()?;
        if choice::allows_ranges(&graph) && short_rows::suits(&graph)? {
            return Decomposition::of_arcs(&graph, short_rows::decompose(&graph)?);
        }
        let mut peeler = Peeler::new(&graph, options.update)?;
        peeler.count()?;
        let unsupported = peeler.delete_unsupported()? as u64;
        let mut edges_by_truss = Vec::from_iter((unsupported > 0).then_some((2, unsupported)));
        while peeler.left > 0 {
            let lowest = context.comm().min(peeler.supports.lower_bound(context.team()))?;
            let before = peeler.left;
            peeler.peel(lowest + 1)?;
            let deleted = (before - peeler.left) as u64;
            edges_by_truss.extend((deleted > 0).then_some((u64::from(lowest) + 2, deleted)));
        }
        let returned = match peeler.owned_words()? {
            Cow::Owned(words) => Some(words),
            Cow::Borrowed(_) => None,
        };
        let Peeler { graph, oriented, supports, .. } = peeler;
        let trussness = Trussness::OfOwnedEdges(oriented, returned.unwrap_or(supports.words));
        Ok(Decomposition { graph, trussness, edges_by_truss })
    })
}

impl Decomposition {
    /// Collective.
    fn of_arcs(graph: &Graph, trussness: Vec<u8>) -> Result<Self> {
        let (context, mut arcs) = (graph.context(), [0; 64]);
        let count = |run: &[u8]| {
            let largest = run.iter().copied().max().unwrap_or(0);
            let count_of = |k: u8| run.iter().map(|&own| u32::from(own == k)).sum::<u32>();
            Vec::from_iter((0..=largest).map(count_of))
        };
        for counts in context.team().map(trussness.chunks(1 << 16), count) {
            arcs.iter_mut().zip(counts).for_each(|(all, count)| *all += u64::from(count));
        }
        context.comm().reduce(&mut arcs, Reduction::Sum)?;
        let edges_by_truss =
            (0..).zip(arcs.map(|arcs| arcs / 2)).filter(|entry| entry.1 > 0).collect();
        Ok(Self { graph: graph.clone(), trussness: Trussness::OfArcs(trussness), edges_by_truss })
    }

    /// The largest K whose truss has an edge, or 0 if the graph has none.
    pub fn max_truss(&self) -> u64 {
        self.edges_by_truss.last().map_or(0, |&(k, _)| k)
    }

    /// Each trussness that occurs, ascending, with its number of edges.
    pub fn edges_by_truss(&self) -> &[(u64, u64)] {
        &self.edges_by_truss
    }

    /// Collective. A row for each edge, smaller id first, with [`Column::Neighbour`] and
    /// [`Column::Trussness`].
    pub fn table(&self) -> Result<Table> {
        self.graph.context().together(|| {
            let edges = match &self.trussness {
                Trussness::OfOwnedEdges(oriented, words) => self.sorted_edges(oriented, words)?,
                Trussness::OfArcs(trussness) => {
                    let (rows, ranges) = (self.graph.rows(), self.graph.ranges());
                    let team = self.graph.context().team();
                    team.pack(rows.tasks(team), |task, edges| {
                        let arcs = rows.entries(task).map(|(local, arc)| EdgeRow {
                            ends: [ranges.vertex(Local::new(local)), rows.items[arc]],
                            value: trussness[arc].into(),
                        });
                        let ascends = |&EdgeRow { ends: [tail, head], .. }: &EdgeRow| tail < head;
                        edges.try_extend_uncounted(arcs.filter(ascends))
                    })?
                }
            };
            edge_table(&self.graph, edges, Some(Column::Trussness))
        })
    }

    /// Collective.
    fn sorted_edges(&self, oriented: &Oriented, words: &[u32]) -> Result<Vec<EdgeRow>> {
        let (context, out, order_map) = (self.graph.context(), &oriented.out, oriented.order_map());
        let mut edges = memory::zeroed::<EdgeRow>(words.len())?;
        context.team().for_each(out.tasks_with(context.team(), &mut edges), |(task, edges)| {
            for (edge, (order, index)) in edges.iter_mut().zip(out.entries(task)) {
                let (a, b) = (order_map.vertex(order as u32), order_map.vertex(out.items[index]));
                *edge = EdgeRow { ends: [a.min(b), a.max(b)], value: words[index] - GONE };
            }
        });
        context.comm().sort(context.team(), edges)
    }
}
