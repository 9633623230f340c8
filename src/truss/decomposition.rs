//! The full decomposition: peeling at every threshold at which an edge falls.

use std::borrow::Cow;
use std::rc::Rc;

use super::peeler::Peeler;
use super::supports::GONE;
use super::{EdgeRow, TrussOptions, edge_table};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::oriented::Oriented;
use crate::table::{Column, Table};
use crate::util::memory;

/// The result of [`decompose_truss`].
pub struct Decomposition {
    graph: Graph,
    oriented: Rc<Oriented>,
    /// For each owned edge, [`GONE`] with its trussness.
    words: Vec<u32>,
    edges_by_truss: Vec<(u64, u64)>,
}

/// Collective. The trussness of every edge, with any directions dropped.
pub fn decompose_truss(graph: &Graph, options: &TrussOptions) -> Result<Decomposition> {
    let context = graph.context();
    context.together(|| {
        let mut peeler = Peeler::new(graph, options.update)?;
        let mut edges_by_truss = Vec::new();
        peeler.count()?;
        while peeler.left > 0 {
            let lowest = context.comm().min(peeler.supports.lowest(context.team())?)?;
            let before = peeler.left;
            peeler.peel(lowest + 1)?;
            edges_by_truss.push((u64::from(lowest) + 2, (before - peeler.left) as u64));
        }
        let returned = match peeler.owned_words()? {
            Cow::Owned(words) => Some(words),
            Cow::Borrowed(_) => None,
        };
        let Peeler { graph, oriented, supports, .. } = peeler;
        Ok(Decomposition {
            graph,
            oriented,
            words: returned.unwrap_or(supports.words),
            edges_by_truss,
        })
    })
}

impl Decomposition {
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
        let (context, out, order_map) =
            (self.graph.context(), &self.oriented.out, self.oriented.order_map());
        context.together(|| {
            let (mut edges, words) = (memory::zeroed::<EdgeRow>(self.words.len())?, &self.words);
            context.team().for_each(out.tasks_with(&mut edges), |(task, edges)| {
                for (edge, (order, index)) in edges.iter_mut().zip(out.entries(task)) {
                    let (a, b) =
                        (order_map.vertex(order as u32), order_map.vertex(out.items[index]));
                    *edge = EdgeRow { ends: [a.min(b), a.max(b)], value: words[index] - GONE };
                }
            });
            let edges = context.comm().sort(context.team(), edges)?;
            edge_table(&self.graph, edges, Some(Column::Trussness))
        })
    }
}
