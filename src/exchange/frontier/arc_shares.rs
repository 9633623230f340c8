//! Cuts the arcs of some vertices into even shares. A hub's row may be in several.

use std::ops::Range;

use crate::error::Result;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::team::Team;
use crate::simd::prefetch;
use crate::util::rows::Rows;

/// Starting on a row costs about as much as following this many arcs.
const ROW_COST: usize = 4;

pub struct ArcShares<'a> {
    rows: &'a Rows<Vertex>,
    tails: &'a [Local],
    /// The work before each tail, in arcs, and then all of it.
    before: Vec<usize>,
}

/// The rows of a share. All but the first and the last are whole.
pub struct ArcShare<'a> {
    pub ends: [Option<(Local, Range<usize>)>; 2],
    pub whole: &'a [Local],
}

impl<'a> ArcShare<'a> {
    pub fn of(whole: &'a [Local]) -> Self {
        Self { ends: [None, None], whole }
    }

    /// The arcs of each tail, in no order.
    pub fn spans(self, rows: &Rows<Vertex>) -> impl Iterator<Item = Range<usize>> {
        let whole = self.whole.iter().enumerate().map(move |(at, tail)| {
            ask_for_long_rows(rows, &self.whole[at..]);
            rows.span(tail.index())
        });
        self.ends.into_iter().flatten().map(|(_, arcs)| arcs).chain(whole)
    }
}

/// Prefetches for a loop that has reached the first of these `tails`.
#[inline(always)]
pub fn ask_for_long_rows(rows: &Rows<Vertex>, tails: &[Local]) {
    const AHEAD: usize = 6;
    if let Some(&[near, .., far]) = tails.get(AHEAD..3 * AHEAD) {
        prefetch(&rows.offsets, far.index());
        let span = rows.span(near.index());
        (0..4).for_each(|line| prefetch(&rows.items, span.start + line * span.len() / 3));
    }
}

impl<'a> ArcShares<'a> {
    pub fn new(team: &Team, rows: &'a Rows<Vertex>, tails: &'a [Local]) -> Result<Self> {
        let cost = |at: usize| rows.degree(tails[at].index()) + ROW_COST;
        let mut before = team.tabulate(tails.len() + 1, |at| at.checked_sub(1).map_or(0, cost))?;
        team.scan(&mut before);
        Ok(Self { rows, tails, before })
    }

    /// All the work, in arcs.
    pub fn total(&self) -> usize {
        self.before[self.tails.len()]
    }

    /// A range of that work.
    pub fn share(&self, work: Range<usize>) -> ArcShare<'a> {
        if work.is_empty() {
            return ArcShare::of(&[]);
        }
        let row_at = |done: usize| self.before.partition_point(|&before| before <= done) - 1;
        let (first, last) = (row_at(work.start), row_at(work.end - 1));
        let part = |at: usize| {
            let span = self.rows.span(self.tails[at].index());
            let cut = |done: usize| span.end.min(span.start + done.saturating_sub(self.before[at]));
            (self.tails[at], cut(work.start)..cut(work.end))
        };
        let whole = self.tails.get(first + 1..last).unwrap_or(&[]);
        ArcShare { ends: [Some(part(first)), (last > first).then(|| part(last))], whole }
    }
}
