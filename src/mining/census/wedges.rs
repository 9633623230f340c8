//! Counts the wedges from one root to each of their ends.
//!
//! If a thread's table of counts does not cover all vertices, it takes the ends one *window* at a time.

use std::ops::Range;

use crate::error::Result;
use crate::util::rows::Rows;
use crate::util::{gallop, memory};

pub struct Wedges {
    counts: Vec<u32>,
    spans: Vec<Range<usize>>,
    stops: Vec<usize>,
}

/// The wedges whose ends lie from `first` on, as far as the counts reach.
pub struct Window<'a> {
    pub first: u32,
    /// All 0 at the start, and to be left so.
    pub counts: &'a mut [u32],
    /// For each middle vertex, the arcs that end its wedges.
    pub spans: &'a [Range<usize>],
    /// Where each span would stop if it went on through the later windows. It is empty if this
    /// one covers all vertices.
    stops: &'a [usize],
}

impl Wedges {
    pub fn new(window_len: usize) -> Result<Self> {
        Ok(Self { counts: memory::zeroed(window_len)?, spans: Vec::new(), stops: Vec::new() })
    }

    /// Calls `visit` for ascending windows, which together hold the arcs of `all` spans.
    #[inline]
    pub fn for_each_window(
        &mut self,
        rows: &Rows,
        all: impl Iterator<Item = Range<usize>>,
        mut visit: impl FnMut(Window),
    ) {
        let Self { counts, spans, stops } = self;
        spans.clear();
        spans.extend(all);
        if rows.count() <= counts.len() {
            return visit(Window { first: 0, counts, spans, stops: &[] });
        }
        stops.clear();
        stops.extend(spans.iter_mut().map(|span| std::mem::replace(&mut span.end, span.start)));
        loop {
            let rests = spans.iter().zip(&*stops).map(|(span, &stop)| &rows.items[span.end..stop]);
            let Some(&first) = rests.filter_map(<[u32]>::first).min() else { return };
            let is_inside = |&end: &u32| ((end - first) as usize) < counts.len();
            for (span, &stop) in spans.iter_mut().zip(&*stops) {
                *span = span.end..span.end + gallop(&rows.items[span.end..stop], is_inside);
            }
            visit(Window { first, counts, spans, stops });
        }
    }
}

impl Window<'_> {
    /// The places, among the counts, of the ends of the arcs in `span`.
    #[inline]
    pub fn places<'r>(
        &self,
        rows: &'r Rows,
        span: &Range<usize>,
    ) -> impl Iterator<Item = usize> + use<'r> {
        let first = self.first;
        rows.items[span.clone()].iter().map(move |&end| (end - first) as usize)
    }

    /// The sum of the entries of some vertices in a `table` that runs alongside the counts. Vertices
    /// outside the window add nothing.
    #[inline]
    pub fn sum(&self, table: &[u32], vertices: &[u32]) -> u64 {
        let entry = |vertex: &u32| table.get(vertex.wrapping_sub(self.first) as usize);
        match self.stops {
            [] => vertices.iter().map(|&vertex| u64::from(table[vertex as usize])).sum(),
            _ => vertices.iter().filter_map(entry).map(|&entry| u64::from(entry)).sum(),
        }
    }

    /// The end of each wedge of the later windows.
    pub fn later_ends<'r>(&'r self, rows: &'r Rows) -> impl Iterator<Item = u32> {
        self.spans
            .iter()
            .zip(self.stops)
            .flat_map(|(span, &stop)| &rows.items[span.end..stop])
            .copied()
    }

    /// Zeroes the counts, given that all ends lie among `ends`.
    pub fn clear(self, rows: &Rows, ends: Range<usize>) {
        let [start, end] = [ends.start, ends.end]
            .map(|bound| bound.saturating_sub(self.first as usize).min(self.counts.len()));
        if self.spans.iter().map(Range::len).sum::<usize>() * 16 > end - start {
            return self.counts[start..end].fill(0);
        }
        for span in self.spans {
            self.places(rows, span).for_each(|place| self.counts[place] = 0);
        }
    }
}
