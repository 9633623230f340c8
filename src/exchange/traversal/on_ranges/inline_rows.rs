//! Short rows, stored inline.
//!
//! A search crosses a mesh or a road map as a thin wave, and misses the cache on nearly every
//! access. A vertex's *inline row* holds all its neighbours, which spares the miss on its row's offset.

use std::rc::Rc;

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;

pub const INLINE: usize = 4;

/// A row padded with its own vertex, which a search has already visited; or all [`Vertex::NONE`].
pub type InlineRow = [Vertex; INLINE];

/// An inline row for each own vertex, or none at all if too many rows are long.
#[derive(Default)]
pub struct InlineRows(pub Vec<InlineRow>);

impl InlineRows {
    /// Collective. They take about as long to make as they save in two searches, so the first goes without.
    pub fn when_due(graph: &Graph) -> Result<Rc<Self>> {
        let is_sparse = graph.arc_count() <= INLINE * graph.ranges().vertices();
        if is_sparse && graph.is_due::<Self>(1)? {
            graph.index(|| Self::new(graph))
        } else {
            Ok(Rc::default())
        }
    }

    fn new(graph: &Graph) -> Result<Self> {
        let (rows, first) = (graph.rows(), graph.ranges().own().start);
        let is_long = |local: usize| rows.degree(local) > INLINE;
        let is_worthwhile =
            6 * (0..rows.count()).filter(|&local| is_long(local)).count() < rows.count();
        let inline_row = |local| match is_long(local) {
            true => [Vertex::NONE; INLINE],
            false => std::array::from_fn(|at| {
                *rows.row(local).get(at).unwrap_or(&Vertex::new(first + local))
            }),
        };
        let count = if is_worthwhile { rows.count() } else { 0 };
        graph.context().team().tabulate(count, inline_row).map(Self)
    }
}
