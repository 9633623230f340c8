//! One way to read rows, whether of a neighbourhood, of a whole replica, or fetched from other ranks.

use std::ops::Range;

use super::reader::{Part, RowReader};
use super::replica::Replica;
use crate::simd::prefetch;
use crate::util::row_ref::RowRef;
use crate::util::rows::Rows;

pub trait Adjacent {
    fn vertices(&self) -> usize;
    fn degree(&self, vertex: u32) -> usize;
    /// The row of `list[at]`, for a loop that goes on through the list.
    fn row_among(&self, list: &[u32], at: usize) -> RowRef<'_>;
    /// The position at which the vertex's row starts. Rows that lie in one array go by their place in
    /// it, so that a span needs no second lookup.
    fn start(&self, vertex: u32) -> usize;
    /// A `span` of positions in the row of `list[at]`.
    fn span_among(&self, list: &[u32], at: usize, span: Range<usize>) -> RowRef<'_>;
    /// Asks for the rows that a loop will soon read.
    fn prefetch(&self, _rest: &[u32]) {}
}

/// The graph that is being mined. If the rank holds all rows, a census reads them from the replica, and
/// not through a reader: rows are short, so asking of each whether it is held would show.
pub trait Mined: Adjacent {
    /// The neighbours of `list[at]` that have a higher degree.
    fn higher_among(&self, list: &[u32], at: usize) -> RowRef<'_>;
    /// The number, among all arcs, of that at a `position` in the vertex's row.
    fn arc(&self, vertex: u32, position: usize) -> usize;
    /// Asks for the first rows that later roots read, since a loop's own prefetches begin further on.
    fn prefetch_after(&self, _root: u32) {}
}

impl Adjacent for Rows {
    fn vertices(&self) -> usize {
        self.count()
    }

    #[inline(always)]
    fn degree(&self, vertex: u32) -> usize {
        self.degree(vertex as usize)
    }

    #[inline(always)]
    fn row_among(&self, list: &[u32], at: usize) -> RowRef<'_> {
        self.row(list[at] as usize).into()
    }

    #[inline(always)]
    fn start(&self, vertex: u32) -> usize {
        self.offsets[vertex as usize]
    }

    #[inline(always)]
    fn span_among(&self, _: &[u32], _: usize, span: Range<usize>) -> RowRef<'_> {
        self.items[span].into()
    }
}

/// It must hold all rows.
impl Adjacent for Replica {
    fn vertices(&self) -> usize {
        self.rows.count()
    }

    #[inline(always)]
    fn degree(&self, vertex: u32) -> usize {
        self.degree(vertex)
    }

    #[inline(always)]
    fn row_among(&self, list: &[u32], at: usize) -> RowRef<'_> {
        self.held_row(list[at]).into()
    }

    #[inline(always)]
    fn start(&self, vertex: u32) -> usize {
        self.rows.start(vertex)
    }

    #[inline(always)]
    fn span_among(&self, list: &[u32], at: usize, span: Range<usize>) -> RowRef<'_> {
        self.rows.span_among(list, at, span)
    }

    #[inline(always)]
    fn prefetch(&self, rest: &[u32]) {
        self.prefetch(rest, 1);
    }
}

impl Mined for Replica {
    #[inline(always)]
    fn higher_among(&self, list: &[u32], at: usize) -> RowRef<'_> {
        self.held_higher(list[at]).into()
    }

    #[inline(always)]
    fn arc(&self, _: u32, position: usize) -> usize {
        position
    }

    #[inline(always)]
    fn prefetch_after(&self, root: u32) {
        let (rows, [near, far]) = (&self.rows, [2, 4].map(|ahead| root as usize + ahead));
        if far < rows.count() {
            let first_below = |v: usize| rows.row(v)[self.higher_count(v as u32)..].iter().take(4);
            first_below(far).for_each(|&v| prefetch(&rows.offsets, v as usize));
            first_below(near).for_each(|&v| prefetch(&rows.items, rows.start(v)));
        }
    }
}

impl Adjacent for RowReader<'_> {
    fn vertices(&self) -> usize {
        self.replica.rows.count()
    }

    #[inline(always)]
    fn degree(&self, vertex: u32) -> usize {
        self.replica.degree(vertex)
    }

    #[inline(always)]
    fn row_among(&self, list: &[u32], at: usize) -> RowRef<'_> {
        self.row_among(list, at, Part::Whole)
    }

    #[inline(always)]
    fn start(&self, _: u32) -> usize {
        0
    }

    #[inline(always)]
    fn span_among(&self, list: &[u32], at: usize, span: Range<usize>) -> RowRef<'_> {
        self.row_among(list, at, Part::Whole).part(|row| &row[span])
    }

    #[inline(always)]
    fn prefetch(&self, rest: &[u32]) {
        self.replica.prefetch(rest, 1);
    }
}

impl Mined for RowReader<'_> {
    #[inline(always)]
    fn higher_among(&self, list: &[u32], at: usize) -> RowRef<'_> {
        self.row_among(list, at, Part::Higher)
    }

    #[inline(always)]
    fn arc(&self, vertex: u32, position: usize) -> usize {
        self.replica.arcs_before(vertex) + position
    }
}

/// A vertex at which a pass counts, and its neighbours.
#[derive(Clone, Copy)]
pub struct Root<'a> {
    pub vertex: u32,
    pub row: &'a [u32],
}

impl<'a> Root<'a> {
    pub fn within(rows: &'a Rows, vertex: usize) -> Self {
        Self { vertex: vertex as u32, row: rows.row(vertex) }
    }

    /// The neighbours that come after it in descending order of degree.
    #[inline]
    pub fn below(self) -> &'a [u32] {
        &self.row[count_higher(self.row, self.vertex)..]
    }
}

/// How many of an ascending row's vertices come before `vertex` in descending order of degree.
#[inline]
pub fn count_higher(row: &[u32], vertex: u32) -> usize {
    row.partition_point(|&other| other < vertex)
}
