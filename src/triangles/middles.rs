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

/// The slot of an edge u → v, and the end of u's row. The slots between hold the wedges' tops.
pub type Fan = [u32; 2];

pub struct Wedges<'a> {
    out: &'a Rows,
    /// Row v: the fans of the owned edges into place v, by ascending slot.
    fans: Rows<Fan>,
}

struct Fans<'a>(&'a Rows);

impl Source<Fan> for Fans<'_> {
    fn size(&self) -> usize {
        self.0.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, Fan)) {
        for span in self.0.share(part, parts).map(|place| self.0.span(place)) {
            for slot in span.start..span.end.saturating_sub(1) {
                emit(self.0.items[slot] as usize, [slot as u32, span.end as u32]);
            }
        }
    }
}

/// Middle vertices with their rows. A top that this rank does not know is one past the last place.
pub struct Middles<'a> {
    pub rows: &'a Rows,
    /// Set if the rows are borrowed from other ranks; otherwise row p is that of place p.
    pub borrowed: Option<&'a Borrowed>,
}

/// Who lent and who borrowed which rows in one batch.
pub struct Borrowed {
    /// Row r: the places whose rows came from rank r.
    pub places: Rows,
    /// Row r: the places whose rows went to rank r.
    pub lent: Rows,
}

impl<'a> Wedges<'a> {
    pub fn new(team: &Team, out: &'a Rows) -> Result<Self> {
        Ok(Self { out, fans: Rows::group(team, out.count(), &Fans(out))? })
    }

    /// The fans whose middle is `place`.
    #[inline]
    pub fn through(&self, place: usize) -> &[Fan] {
        self.fans.row(place)
    }

    /// Calls `visit(slot, a later fan's slot, tops)` for each fan.
    #[inline]
    pub fn for_each(&self, fans: &[Fan], mut visit: impl FnMut(usize, usize, &[u32])) {
        const AHEAD: usize = 6;
        for (at, &[slot, end]) in fans.iter().enumerate() {
            let later = fans[(at + AHEAD).min(fans.len() - 1)][0] as usize;
            prefetch(&self.out.items, later + 1);
            prefetch(&self.out.items, later + 17);
            visit(slot as usize, later, &self.out.items[slot as usize + 1..end as usize]);
        }
    }

    /// Collective. Calls `visit` with the own rows, then with batches of the ghosts' rows.
    pub fn for_each_batch(
        &self,
        graph: &Graph,
        oriented: &Oriented,
        mut visit: impl FnMut(&Middles) -> Result<()>,
    ) -> Result<()> {
        let (context, layout, out) = (graph.context(), graph.layout(), self.out);
        let (comm, atlas) = (context.comm(), oriented.atlas());
        visit(&Middles { rows: out, borrowed: None })?;
        if comm.size() == 1 {
            return Ok(());
        }
        let own_places = &oriented.places[oriented.halo.own()];
        let lengths =
            oriented.halo.spread(context, |local| out.degree(own_places[local] as usize) as u32)?;
        let length_of = |place: u32| lengths[oriented.halo.index(atlas.vertex(place))] as usize;
        let is_needed = |&place: &u32| {
            let is_ghost = !layout.own().contains(&(atlas.vertex(place) as usize));
            self.fans.degree(place as usize) > 0 && is_ghost && length_of(place) > 0
        };
        let mut needed = (0..out.count() as u32).filter(is_needed).peekable();
        // A batch this small is packed, sent and translated without leaving the cache.
        let batch_edges = (graph.arc_count() / (16 * comm.size())).clamp(1 << 6, 1 << 17);
        let batch_edges = context.batch(batch_edges);
        while comm.any(needed.peek().is_some())? {
            let (mut wanted, mut edges) = (comm.outboxes(), 0);
            while let Some(place) = needed.next_if(|_| edges < batch_edges) {
                edges += length_of(place);
                wanted[layout.owner(atlas.vertex(place))].try_push(place)?;
            }
            let places =
                Rows { offsets: offsets_of(wanted.iter().map(Vec::len)), items: wanted.concat() };
            let offsets = offsets_of(places.items.iter().map(|&place| length_of(place)));
            wanted.iter_mut().flatten().for_each(|place| *place = atlas.vertex(*place));
            let mut lent = comm.exchange(&wanted)?;
            lent.items.iter_mut().for_each(|vertex| *vertex = atlas.place(*vertex));
            let rows = Rows { offsets, items: self.lend(context, oriented, &lent)? };
            visit(&Middles { rows: &rows, borrowed: Some(&Borrowed { places, lent }) })?;
        }
        Ok(())
    }

    /// Collective. Sends the rows of `lent`, and returns those that arrive, end to end.
    fn lend(&self, context: &Context, oriented: &Oriented, lent: &Rows) -> Result<Vec<u32>> {
        let (team, out, atlas) = (context.team(), self.out, oriented.atlas());
        let row = |at: usize| out.row(lent.items[at] as usize);
        let mut packed = Rows::with_lengths(team, lent.items.len(), |at| row(at).len())?;
        packed.update(team, |at, tops| {
            tops.iter_mut().zip(row(at)).for_each(|(top, &place)| *top = atlas.vertex(place));
        });
        let offsets = lent.offsets.iter().map(|&at| packed.offsets[at]).collect();
        let mut tops = context.comm().exchange_rows(Rows { offsets, items: packed.items })?.items;
        const { assert!(NONE == u32::MAX) };
        team.update(&mut tops, |_, top| *top = atlas.place(*top).min(out.count() as u32));
        Ok(tops)
    }
}

impl Middles<'_> {
    /// The place and the row of the `at`-th middle, if any wedge could close through it.
    #[inline]
    pub fn get(&self, at: usize, wedges: &Wedges) -> Option<(usize, &[u32])> {
        let place = self.borrowed.map_or(at, |borrowed| borrowed.places.items[at] as usize);
        let row = self.rows.row(at);
        (!row.is_empty() && !wedges.through(place).is_empty()).then_some((place, row))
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
