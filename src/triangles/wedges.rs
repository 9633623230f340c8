//! Wedges u → v, u → w of the owned edges, grouped by their middle vertex v, and the rows of those
//! middle vertices, which say which wedges close.

use std::ops::Range;

use crate::context::Context;
use crate::error::Result;
use crate::graph::oriented::Oriented;
use crate::graph::{Graph, NONE};
use crate::simd::prefetch;
use crate::util::memory::TryGrow;
use crate::util::rows::{Rows, Source};
use crate::util::team::{Team, chunks};
use crate::util::{even_share, offsets_of};

/// The edge index of an edge u → v, and the end of u's row. The edge indexes between hold the
/// wedges' endpoints.
pub type WedgeRange = [u32; 2];

pub struct Wedges<'a> {
    out: &'a Rows,
    /// Row v: the wedge ranges of the owned edges into degree order v, by ascending edge index.
    wedge_ranges: Rows<WedgeRange>,
}

struct WedgeRanges<'a>(&'a Rows);

impl Source<WedgeRange> for WedgeRanges<'_> {
    fn size(&self) -> usize {
        self.0.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, WedgeRange)) {
        for span in self.0.share(part, parts).map(|order| self.0.span(order)) {
            for index in span.start..span.end.saturating_sub(1) {
                emit(self.0.items[index] as usize, [index as u32, span.end as u32]);
            }
        }
    }
}

/// Middle vertices with their rows. A top that this rank does not know is one past the last degree
/// order.
pub struct ClosingRows<'a> {
    pub rows: &'a Rows,
    /// Set if the rows are borrowed from other ranks; otherwise row p is that of degree order p.
    pub borrowed: Option<&'a Borrowed>,
}

/// Who lent and who borrowed which rows in one batch.
pub struct Borrowed {
    /// Row r: the degree orders whose rows came from rank r.
    pub orders: Rows,
    /// Row r: the degree orders whose rows went to rank r.
    pub lent: Rows,
}

impl<'a> Wedges<'a> {
    pub fn new(team: &Team, out: &'a Rows) -> Result<Self> {
        Ok(Self { out, wedge_ranges: Rows::group(team, out.count(), &WedgeRanges(out))? })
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
        graph: &Graph,
        oriented: &Oriented,
        mut visit: impl FnMut(&ClosingRows) -> Result<()>,
    ) -> Result<()> {
        let (context, ranges, out) = (graph.context(), graph.ranges(), self.out);
        let (comm, order_map) = (context.comm(), oriented.order_map());
        visit(&ClosingRows { rows: out, borrowed: None })?;
        if comm.size() == 1 {
            return Ok(());
        }
        let own_orders = &oriented.orders[oriented.halo.own()];
        let lengths =
            oriented.halo.spread(context, |local| out.degree(own_orders[local] as usize) as u32)?;
        let length_of = |order: u32| lengths[oriented.halo.index(order_map.vertex(order))] as usize;
        let is_needed = |&order: &u32| {
            let is_ghost = !ranges.own().contains(&(order_map.vertex(order) as usize));
            self.wedge_ranges.degree(order as usize) > 0 && is_ghost && length_of(order) > 0
        };
        let mut needed = (0..out.count() as u32).filter(is_needed).peekable();
        // A batch this small is packed, sent and translated without leaving the cache.
        let batch_edges = (graph.arc_count() / (16 * comm.size())).clamp(1 << 6, 1 << 17);
        let batch_edges = context.batch(batch_edges);
        while comm.any(needed.peek().is_some())? {
            let (mut wanted, mut edges) = (comm.outboxes(), 0);
            while let Some(order) = needed.next_if(|_| edges < batch_edges) {
                edges += length_of(order);
                wanted[ranges.owner(order_map.vertex(order))].try_push(order)?;
            }
            let orders =
                Rows { offsets: offsets_of(wanted.iter().map(Vec::len)), items: wanted.concat() };
            let offsets = offsets_of(orders.items.iter().map(|&order| length_of(order)));
            wanted.iter_mut().flatten().for_each(|order| *order = order_map.vertex(*order));
            let mut lent = comm.exchange(&wanted)?;
            lent.items.iter_mut().for_each(|vertex| *vertex = order_map.order(*vertex));
            let rows = Rows { offsets, items: self.lend(context, oriented, &lent)? };
            visit(&ClosingRows { rows: &rows, borrowed: Some(&Borrowed { orders, lent }) })?;
        }
        Ok(())
    }

    /// Collective. Sends the rows of `lent`, and returns those that arrive, end to end.
    fn lend(&self, context: &Context, oriented: &Oriented, lent: &Rows) -> Result<Vec<u32>> {
        let (team, out, order_map) = (context.team(), self.out, oriented.order_map());
        let row = |at: usize| out.row(lent.items[at] as usize);
        let mut packed = Rows::with_lengths(team, lent.items.len(), |at| row(at).len())?;
        packed.update(team, |at, endpoints| {
            endpoints
                .iter_mut()
                .zip(row(at))
                .for_each(|(endpoint, &order)| *endpoint = order_map.vertex(order));
        });
        let offsets = lent.offsets.iter().map(|&at| packed.offsets[at]).collect();
        let mut endpoints =
            context.comm().exchange_rows(Rows { offsets, items: packed.items })?.items;
        const { assert!(NONE == u32::MAX) };
        team.update(&mut endpoints, |_, endpoint| {
            *endpoint = order_map.order(*endpoint).min(out.count() as u32)
        });
        Ok(endpoints)
    }
}

impl ClosingRows<'_> {
    /// The degree order and the row of the `at`-th middle, if any wedge could close through it.
    #[inline]
    pub fn get(&self, at: usize, wedges: &Wedges) -> Option<(usize, &[u32])> {
        let order = self.borrowed.map_or(at, |borrowed| borrowed.orders.items[at] as usize);
        let row = self.rows.row(at);
        (!row.is_empty() && !wedges.through(order).is_empty()).then_some((order, row))
    }

    /// Calls `work` on runs of middles, with a progress report before each.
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
    pub fn tasks(&self, stage: Range<usize>) -> impl Iterator<Item = Range<usize>> + Send + use<> {
        let grain = even_share(stage.len(), 1024, 0).len().clamp(1, 16);
        let count = stage.len();
        chunks(0..count, grain).map(move |run| stage.end - run.end..stage.end - run.start)
    }
}
