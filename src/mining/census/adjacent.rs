//! The passes read the whole graph and a neighbourhood alike.

use crate::mining::reader::{Part, RowReader};
use crate::util::row_ref::RowRef;
use crate::util::rows::Rows;

pub trait Adjacent {
    fn vertices(&self) -> usize;
    fn degree(&self, vertex: u32) -> usize;
    /// The row of `list[at]`, for a loop that goes on through the list.
    fn row_among(&self, list: &[u32], at: usize) -> RowRef<'_>;
    /// Asks for the rows that such a loop will soon read.
    fn prefetch(&self, _rest: &[u32]) {}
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
    fn prefetch(&self, rest: &[u32]) {
        self.replica.prefetch(rest, 1);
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
