//! Rows of items in one array (compressed sparse rows).

use std::ops::Range;

use super::memory::{self, TryGrow};
use super::{bisect, gallop};
use crate::error::Result;

/// Row `r` is `items[offsets[r]..offsets[r + 1]]`.
#[derive(Debug, PartialEq)]
pub struct Rows<T = u32> {
    /// Where each row starts, then where the last one ends.
    pub offsets: Vec<usize>,
    /// The rows, end to end.
    pub items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { offsets: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Rows<T> {
    /// Copies of `rows`.
    pub fn collect(rows: impl IntoIterator<Item: AsRef<[T]>>) -> Result<Self> {
        let mut all = Self::default();
        rows.into_iter().try_for_each(|row| all.push(row.as_ref()))?;
        Ok(all)
    }

    /// Adds a row at the end.
    #[inline]
    pub fn push(&mut self, row: &[T]) -> Result<()> {
        self.items.try_append(row)?;
        self.offsets.try_push(self.items.len())
    }

    /// The next item of each of these rows in turn.
    pub fn interleaved(mut self, turns: impl IntoIterator<Item = usize>) -> Result<Vec<T>> {
        memory::collect_uncounted(turns.into_iter().map(|row| {
            self.offsets[row] += 1;
            self.items[self.offsets[row] - 1]
        }))
    }
}

impl<T: Ord> Rows<T> {
    /// Where `item` lies in `items`, if the ascending `row` has it.
    #[inline]
    pub fn position(&self, row: usize, item: &T) -> Option<usize> {
        self.row(row).binary_search(item).ok().map(|at| self.offsets[row] + at)
    }

    /// Which of the ascending rows is `row`.
    pub fn find(&self, row: &[T]) -> Option<usize> {
        let at = bisect(self.count(), |at| self.row(at) < row);
        (at < self.count() && self.row(at) == row).then_some(at)
    }
}

impl<T> Rows<T> {
    /// The number of rows.
    pub fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The length of each row.
    pub fn lengths(&self) -> Result<Vec<usize>> {
        memory::collect(self.offsets.windows(2).map(|pair| pair[1] - pair[0]))
    }

    /// Each row in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        self.offsets.windows(2).map(|pair| &self.items[pair[0]..pair[1]])
    }

    /// Where `row` lies in `items`.
    #[inline]
    pub fn span(&self, row: usize) -> Range<usize> {
        self.offsets[row]..self.offsets[row + 1]
    }

    /// The items of `row`.
    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        &self.items[self.span(row)]
    }

    /// The length of `row`.
    #[inline]
    pub fn degree(&self, row: usize) -> usize {
        self.offsets[row + 1] - self.offsets[row]
    }

    /// The row and the position of each item in `rows`.
    #[inline]
    pub fn entries(&self, rows: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        rows.flat_map(move |row| self.span(row).map(move |position| (row, position)))
    }

    /// Calls `visit` with each of the [`entries`](Self::entries). Short rows take no branch each: their
    /// starts are first marked along a batch of positions.
    #[inline(always)]
    pub fn for_each_in(&self, rows: Range<usize>, mut visit: impl FnMut(usize, usize)) {
        const BATCH: usize = 1 << 9;
        let (mut next, mut row, end) = (rows.start, 0, self.offsets[rows.end]);
        for first in (self.offsets[rows.start]..end).step_by(BATCH) {
            let (mut opens, len) = ([0; BATCH], BATCH.min(end - first));
            while self.offsets[next] < first + len {
                opens[(self.offsets[next] - first) % BATCH] = next as u32;
                next += 1;
            }
            for (position, &opened) in (first..).zip(&opens[..len]) {
                row = opened.max(row);
                visit(row as usize, position);
            }
        }
    }

    /// The row that holds `items[position]`.
    pub fn row_of(&self, position: usize) -> usize {
        self.offsets.partition_point(|&offset| offset <= position) - 1
    }

    /// Like [`row_of`](Self::row_of), and faster when the answer is `from` or soon after it.
    #[inline]
    pub fn row_of_from(&self, from: usize, position: usize) -> usize {
        from + gallop(&self.offsets[from + 1..], |&offset| offset <= position)
    }
}
