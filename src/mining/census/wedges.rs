//! Counts the wedges from one root to each of their ends.
//!
//! If a thread's table of counts does not cover all vertices, it takes the ends one *window* at a time.

use std::ops::Range;

use crate::error::Result;
use crate::mining::adjacent::Adjacent;
use crate::util::row_ref::RowRef;
use crate::util::{gallop, memory};

pub struct Wedges {
    counts: Vec<u32>,
    spans: Vec<Range<usize>>,
    stops: Vec<usize>,
}

/// The wedges whose ends lie from `first` on, as far as the counts reach.
pub struct Window<'a, G> {
    pub graph: &'a G,
    pub first: u32,
    /// All 0 at the start, and to be left so.
    pub counts: &'a mut [u32],
    /// The middle vertices, and the positions in each one's row of the ends of its wedges.
    pub middles: &'a [u32],
    pub spans: &'a [Range<usize>],
    /// Where each span would stop if it went on through the later windows. It is empty if this
    /// one covers all vertices.
    stops: &'a [usize],
}

impl Wedges {
    pub fn new(window_len: usize) -> Result<Self> {
        Ok(Self { counts: memory::zeroed(window_len)?, spans: Vec::new(), stops: Vec::new() })
    }

    /// Calls `visit` for ascending windows, which together hold the `span_of` each middle's row.
    #[inline]
    pub fn for_each_window<G: Adjacent>(
        &mut self,
        graph: &G,
        middles: &[u32],
        span_of: impl Fn(&[u32]) -> Range<usize>,
        mut visit: impl FnMut(Window<G>),
    ) {
        let Self { counts, spans, stops } = self;
        spans.clear();
        spans.extend((0..middles.len()).map(|at| {
            graph.prefetch(&middles[at..]);
            let (start, span) = (graph.start(middles[at]), span_of(&graph.row_among(middles, at)));
            start + span.start..start + span.end
        }));
        if graph.vertices() <= counts.len() {
            return visit(Window { graph, first: 0, counts, middles, spans, stops: &[] });
        }
        stops.clear();
        stops.extend(spans.iter_mut().map(|span| std::mem::replace(&mut span.end, span.start)));
        loop {
            let open = (0..middles.len()).filter(|&at| spans[at].end < stops[at]);
            let next = |at: usize| graph.span_among(middles, at, spans[at].end..stops[at])[0];
            let Some(first) = open.map(next).min() else { return };
            let is_inside = |&end: &u32| ((end - first) as usize) < counts.len();
            for (at, (span, &stop)) in spans.iter_mut().zip(&*stops).enumerate() {
                let rest = graph.span_among(middles, at, span.end..stop);
                *span = span.end..span.end + gallop(&rest, is_inside);
            }
            visit(Window { graph, first, counts, middles, spans, stops });
        }
    }
}

impl<'a, G: Adjacent> Window<'a, G> {
    /// The ends of the wedges through the `at`-th middle.
    #[inline(always)]
    pub fn ends(&self, at: usize) -> RowRef<'a> {
        self.graph.span_among(self.middles, at, self.spans[at].clone())
    }

    /// Their places among the counts.
    #[inline(always)]
    pub fn places<'r>(&self, ends: &'r [u32]) -> impl Iterator<Item = usize> + use<'r, G> {
        let first = self.first;
        ends.iter().map(move |&end| (end - first) as usize)
    }

    /// Counts all wedges. `see` gets the place of each one's end, and the count there before it.
    #[inline(always)]
    pub fn count(&mut self, mut see: impl FnMut(usize, u32)) {
        for at in 0..self.middles.len() {
            let ends = self.ends(at);
            let (places, counts) = (self.places(&ends), &mut *self.counts);
            for place in places {
                let count = &mut counts[place];
                see(place, std::mem::replace(count, *count + 1));
            }
        }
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

    /// The ends of the later windows' wedges, middle by middle.
    pub fn later_ends(&self) -> impl Iterator<Item = RowRef<'a>> {
        let later = |(at, &stop): (usize, &usize)| {
            self.graph.span_among(self.middles, at, self.spans[at].end..stop)
        };
        self.stops.iter().enumerate().map(later)
    }

    /// Zeroes the counts, given that all ends lie among `ends`.
    pub fn clear(self, ends: Range<usize>) {
        let [start, end] = [ends.start, ends.end]
            .map(|bound| bound.saturating_sub(self.first as usize).min(self.counts.len()));
        if self.spans.iter().map(Range::len).sum::<usize>() * 16 > end - start {
            return self.counts[start..end].fill(0);
        }
        for at in 0..self.middles.len() {
            self.places(&self.ends(at)).for_each(|place| self.counts[place] = 0);
        }
    }
}
