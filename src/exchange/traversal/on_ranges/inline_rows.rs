//! Short rows, stored inline.
//!
//! A search crosses a mesh or a road map as a thin wave, and misses the cache on nearly every
//! access. A vertex's *inline row* holds all its neighbours, which spares the miss on its row's offset.

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::simd::prefetch;
use crate::util::rows::Rows;

const INLINE: usize = 4;

/// A row padded with its own vertex, which a search has already visited; or all [`Vertex::NONE`].
type InlineRow = [Vertex; INLINE];

/// An inline row for each own vertex, or none at all if too many rows are long.
pub struct InlineRows(Vec<InlineRow>);

impl InlineRows {
    pub fn new(graph: &Graph) -> Result<Self> {
        let (rows, first) = (graph.rows(), graph.ranges().own().start);
        let is_long = |local: usize| rows.degree(local) > INLINE;
        let worthwhile =
            8 * (0..rows.count()).filter(|&local| is_long(local)).count() < rows.count();
        let inline_row = |local| match is_long(local) {
            true => [Vertex::NONE; INLINE],
            false => std::array::from_fn(|at| {
                *rows.row(local).get(at).unwrap_or(&Vertex::new(first + local))
            }),
        };
        graph
            .context()
            .team()
            .tabulate(if worthwhile { rows.count() } else { 0 }, inline_row)
            .map(Self)
    }

    pub fn over<'a>(&'a self, graph: &'a Graph) -> Neighbours<'a> {
        Neighbours { rows: graph.rows(), inline_rows: &self.0, first: graph.ranges().own().start }
    }
}

/// The rows of the own vertices, by way of their inline rows where they have one.
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    rows: &'a Rows<Vertex>,
    inline_rows: &'a [InlineRow],
    first: usize,
}

impl Neighbours<'_> {
    #[inline(always)]
    fn inline_row(&self, vertex: Vertex) -> Option<&InlineRow> {
        self.inline_rows
            .get(vertex.offset_from(self.first))
            .filter(|inline_row| inline_row[0] != Vertex::NONE)
    }

    /// Calls `visit` with each neighbour of `vertex`, and maybe with itself.
    #[inline(always)]
    pub fn try_for_each(
        &self,
        vertex: Vertex,
        mut visit: impl FnMut(Vertex) -> Result<()>,
    ) -> Result<()> {
        if let Some(&[a, b, c, d]) = self.inline_row(vertex) {
            // Spelled out, each position has a branch of its own for the processor to learn.
            visit(a)?;
            visit(b)?;
            visit(c)?;
            return visit(d);
        }
        for &other in self.rows.row(vertex.offset_from(self.first)) {
            visit(other)?;
        }
        Ok(())
    }

    /// Asks for what [`count_arcs`](Self::count_arcs) needs of a vertex.
    #[inline(always)]
    pub fn prefetch_degree(&self, local: usize) {
        if self.inline_rows.is_empty() {
            prefetch(&self.rows.offsets, local)
        } else {
            prefetch(self.inline_rows, local)
        }
    }

    /// Asks for the start of a row that is needed soon.
    #[inline(always)]
    pub fn prefetch_row(&self, vertex: Vertex) {
        let local = vertex.offset_from(self.first);
        if self.inline_rows.is_empty() {
            prefetch(&self.rows.items, self.rows.offsets[local]);
        }
    }

    /// The arcs that leave `vertices`. Counting stops once there are more than `enough`.
    pub fn count_arcs(&self, vertices: &[Vertex], enough: usize) -> usize {
        let degree = |&vertex: &Vertex| match self.inline_row(vertex) {
            Some(inline_row) => inline_row.iter().filter(|&&other| other != vertex).count(),
            None => self.rows.degree(vertex.offset_from(self.first)),
        };
        let mut arcs = 0;
        for run in vertices.chunks(256) {
            arcs += run.iter().map(degree).sum::<usize>();
            if arcs > enough {
                break;
            }
        }
        arcs
    }
}
