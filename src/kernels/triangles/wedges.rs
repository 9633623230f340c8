//! The wedges u → v, u → w of some edges, grouped by their middle vertex v. The row of v says which
//! of them close, and is borrowed if v is another rank's.

use std::ops::Range;

use super::loan::Loan;
use crate::context::Context;
use crate::error::Result;
use crate::exchange::router::Owner;
use crate::graph::Graph;
use crate::graph::oriented::Oriented;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::group::Source;
use crate::parallel::team::{Team, chunks};
use crate::simd::prefetch;
use crate::util::bits;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

/// The index of an edge u → v, and the end of u's row. The edges between lead to the endpoints w.
pub type WedgeRange = [u32; 2];

/// For edges that this rank owns: the graph from whose ranks the ghosts' rows can be borrowed.
/// The edges of a cell need none, since they are a graph of their own.
pub type Lenders<'a> = Option<(&'a Graph, &'a Oriented)>;

pub struct Wedges<'a> {
    out: &'a Rows,
    /// The length of each known vertex's row, if there are other ranks to borrow from.
    lengths: Vec<u32>,
    /// Row v: the wedge ranges of the edges into v, by ascending edge index, unless v's row is empty.
    wedge_ranges: Rows<WedgeRange>,
}

struct WedgeRanges<'a> {
    out: &'a Rows,
    /// A bit for each vertex whose row, here or on its owner, is not empty.
    can_close: Vec<u64>,
}

impl Source<WedgeRange> for WedgeRanges<'_> {
    fn size(&self) -> usize {
        self.out.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, WedgeRange)) {
        for span in self.out.share(part, parts).map(|order| self.out.span(order)) {
            for index in span.start..span.end.saturating_sub(1) {
                let middle = self.out.items[index] as usize;
                if bits::get(&self.can_close, middle) {
                    emit(middle, [index as u32, span.end as u32]);
                }
            }
        }
    }
}

/// A batch of rows of middle vertices. A borrowed row may name a vertex that this rank does not
/// know. That gets the number after the last known vertex, and so closes no wedge.
pub struct ClosingRows<'a> {
    pub rows: &'a Rows,
    /// Unless the rows are borrowed, row v is that of v.
    borrowed: Option<Borrowed<'a>>,
}

#[derive(Clone, Copy)]
struct Borrowed<'a> {
    loan: &'a Loan,
    /// The vertex whose row each is.
    middles: &'a [u32],
    /// The edge indexes of an own vertex's row.
    own_span: &'a (dyn Fn(Local) -> Range<usize> + Sync),
}

impl<'a> Wedges<'a> {
    /// Collective.
    pub fn new(context: &Context, out: &'a Rows, lenders: Lenders) -> Result<Self> {
        let (team, mut lengths) = (context.team(), Vec::new());
        let can_close = match lenders.filter(|_| context.ranks() > 1) {
            Some((_, Oriented { halo, orders, vertices, .. })) => {
                let (halo, own_orders) = (&**halo, &orders[halo.own()]);
                lengths = halo.spread(context, |at| out.degree(own_orders[at] as usize) as u32)?;
                team.bitmap(out.count(), |order| lengths[halo.index(vertices[order])] > 0)
            }
            None => team.bitmap(out.count(), |order| out.degree(order) > 0),
        }?;
        let source = WedgeRanges { out, can_close };
        Ok(Self { out, lengths, wedge_ranges: Rows::group(team, out.count(), &source)? })
    }

    pub fn free(self, team: &Team) {
        self.wedge_ranges.free(team);
    }

    /// The wedge ranges whose middle is `order`.
    #[inline]
    pub fn through(&self, order: usize) -> &[WedgeRange] {
        self.wedge_ranges.row(order)
    }

    /// Calls `visit(edge index, a later wedge range's edge index, endpoints)` for each wedge range.
    #[inline]
    pub fn for_each(
        &self,
        wedge_ranges: &[WedgeRange],
        mut visit: impl FnMut(usize, usize, &[u32]),
    ) {
        const AHEAD: usize = 6;
        for (at, &[index, end]) in wedge_ranges.iter().enumerate() {
            let later = wedge_ranges[(at + AHEAD).min(wedge_ranges.len() - 1)][0] as usize;
            prefetch(&self.out.items, later + 1);
            prefetch(&self.out.items, later + 17);
            visit(index as usize, later, &self.out.items[index as usize + 1..end as usize]);
        }
    }

    /// Collective. Calls `visit` with the own rows, then with batches of the ghosts' rows.
    pub fn for_each_batch(
        &self,
        lenders: Lenders,
        mut visit: impl FnMut(&ClosingRows) -> Result<()>,
    ) -> Result<()> {
        let out = self.out;
        visit(&ClosingRows { rows: out, borrowed: None })?;
        let Some((graph, oriented)) = lenders.filter(|(graph, _)| graph.context().ranks() > 1)
        else {
            return Ok(());
        };
        let (context, ranges, halo) = (graph.context(), graph.ranges(), &*oriented.halo);
        let (order_map, own_orders) = (oriented.order_map(), &oriented.orders[halo.own()]);
        let own_span = |local: Local| out.span(own_orders[local.index()] as usize);
        let own_row = |local: Local| &out.items[own_span(local)];
        let vertex = |order: u32| order_map.vertex(order);
        let length_of = |ghost: Vertex| self.lengths[halo.index(ghost)] as usize;
        let is_needed = |&order: &u32| {
            self.wedge_ranges.degree(order as usize) > 0 && ranges.local(vertex(order)).is_none()
        };
        let mut needed = (0..out.count() as u32).filter(is_needed).peekable();
        // A batch this small is packed, sent and translated without leaving the cache.
        let batch_edges = context.batch(1 << 17);
        while context.comm().any(needed.peek().is_some())? {
            let (mut middles, mut edges) = (Vec::new(), 0);
            while let Some(order) = needed.next_if(|_| edges < batch_edges) {
                edges += length_of(vertex(order));
                middles.try_push(order)?;
            }
            middles.sort_by_key(|&order| Owner::of(ranges, vertex(order)));
            let wanted = memory::collect(middles.iter().map(|&order| vertex(order)))?;
            let (loan, rows) = Loan::borrow(context, ranges, &wanted, length_of, own_row, vertex)?;
            let unknown = out.count() as u32;
            let rows = rows.convert(context.team(), |w| order_map.order(w).min(unknown))?;
            let borrowed = Borrowed { loan: &loan, middles: &middles, own_span: &own_span };
            visit(&ClosingRows { rows: &rows, borrowed: Some(borrowed) })?;
        }
        Ok(())
    }
}

impl ClosingRows<'_> {
    /// The `at`-th middle and its row, if any wedge could close through it.
    #[inline]
    pub fn get(&self, at: usize, wedges: &Wedges) -> Option<(usize, &[u32])> {
        let order = self.borrowed.map_or(at, |borrowed| borrowed.middles[at] as usize);
        let row = self.rows.row(at);
        (!row.is_empty() && !wedges.through(order).is_empty()).then_some((order, row))
    }

    /// A part of `stage` that has all its middles from `lowest` on.
    pub fn starting_at_middle(&self, stage: Range<usize>, lowest: u32) -> Range<usize> {
        if self.borrowed.is_some() { stage } else { stage.start.max(lowest as usize)..stage.end }
    }

    /// Collective. If the rows are borrowed: the owners' `values`, which run alongside their `out`.
    pub fn borrow_values(&self, context: &Context, values: &[u8]) -> Result<Option<Vec<u8>>> {
        let lend = |Borrowed { loan, own_span, .. }| {
            loan.lend_more(context, |local| &values[own_span(local)])
        };
        self.borrowed.map(lend).transpose()
    }

    /// Collective. Adds the `counts`, which run alongside the rows, to their owners' `totals`.
    pub fn add_to_owners(
        &self,
        context: &Context,
        counts: Vec<u32>,
        totals: &mut [u32],
    ) -> Result<()> {
        let Some(Borrowed { loan, own_span, .. }) = self.borrowed else {
            context.team().update(totals, |index, total| *total += counts[index]);
            context.team().free(counts);
            return Ok(());
        };
        let (lent, counts) = loan.give_back(context, counts)?;
        let mut rest = &counts[..];
        for span in lent.iter().copied().map(own_span) {
            let counts = rest.split_off(..span.len()).expect("a count for each edge lent");
            totals[span].iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        }
        Ok(())
    }

    /// Calls `work` on runs of middle vertices, with a progress report before each.
    pub fn in_stages(
        &self,
        context: &Context,
        mut work: impl FnMut(Range<usize>) -> Result<()>,
    ) -> Result<()> {
        let stages = (self.rows.items.len() >> 21).clamp(1, 64);
        (0..stages).try_for_each(|stage| {
            context.report("counting triangles", stage, stages)?;
            work(self.rows.share(stage, stages))
        })
    }

    /// Tasks that cover `stage`. The hubs at its end take longest, so they start first.
    pub fn tasks(
        &self,
        team: &Team,
        stage: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> + Send + use<> {
        let grain = (stage.len() / (64 * team.threads()).max(1024)).max(1);
        let count = stage.len();
        chunks(0..count, grain).map(move |run| stage.end - run.end..stage.end - run.start)
    }
}
