//! Rows on request: a rank borrows the rows of some vertices from their owners, a batch at a time.

use std::ops::Range;

use crate::context::Context;
use crate::error::Result;
use crate::exchange::router::deliver_runs;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Local, Vertex};
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;
use crate::util::{even_share, offsets_of, share_holding};

/// What it takes to answer the lenders of one batch of rows.
pub struct Loan {
    /// Where the items from each owner begin.
    lenders: Vec<usize>,
    /// Row r: the own vertices whose rows went to rank r.
    lent: Rows<Local>,
}

impl Loan {
    /// Collective. Borrows the rows of the vertices `wanted`, which go owner by owner, and whose
    /// lengths are known here. A lender takes a row from `row_of`, and passes each item through `export`.
    pub fn borrow<'a, T: Copy + Sync + 'a>(
        context: &Context,
        ranges: &Ranges,
        wanted: &[Vertex],
        length_of: impl Fn(Vertex) -> usize,
        row_of: impl Fn(Local) -> &'a [T] + Sync,
        export: impl Fn(T) -> Vertex + Sync,
    ) -> Result<(Self, Rows<Vertex>)> {
        let (team, lenders) = (context.team(), ranges.split(wanted));
        let Rows { offsets, items: asked } = deliver_runs(context, wanted, &lenders)?;
        let own = |at: usize| ranges.local(asked[at]).expect("a request goes to the owner");
        let lent = Rows { offsets, items: team.tabulate(asked.len(), own)? };

        let row = |at: usize| row_of(lent.items[at]);
        let mut packed = Rows::with_lengths(team, lent.items.len(), |at| row(at).len())?;
        packed.update(team, |at, copy| {
            copy.iter_mut().zip(row(at)).for_each(|(copy, &item)| *copy = export(item));
        });
        let cuts = Vec::from_iter(lent.offsets.iter().map(|&at| packed.offsets[at]));
        let items = deliver_runs(context, &packed.items, &cuts)?.items;
        let offsets = offsets_of(wanted.iter().map(|&vertex| length_of(vertex)));
        let lenders = lenders.iter().map(|&at| offsets[at]).collect();
        Ok((Self { lenders, lent }, Rows { offsets, items }))
    }

    /// Collective. A value for each borrowed item, which its lender takes from `values_of` its row.
    pub fn lend_more<'a>(
        &self,
        context: &Context,
        values_of: impl Fn(Local) -> &'a [u8],
    ) -> Result<Vec<u8>> {
        let mut outgoing = Rows::default();
        for lent in self.lent.iter() {
            lent.iter().try_for_each(|&local| outgoing.items.try_append(values_of(local)))?;
            outgoing.push(&[])?;
        }
        Ok(deliver_runs(context, &outgoing.items, &outgoing.offsets)?.items)
    }

    /// Collective. Returns a value for each borrowed item to its lender. Gives the vertices whose
    /// rows this rank lent, and the values for those rows, end to end.
    pub fn give_back(&self, context: &Context, values: Vec<u32>) -> Result<(&[Local], Vec<u32>)> {
        Ok((&self.lent.items, deliver_runs(context, &values, &self.lenders)?.items))
    }
}

/// Ranges of vertices that cover them all, for borrowing one range at a time. All ranks get equally
/// many, and each starts near its own, so that no owner is asked by all at once.
pub fn staggered_windows(context: &Context, ranges: &Ranges) -> Vec<Range<usize>> {
    const MOST_WINDOWS: usize = 32;
    let (ranks, count) = (context.ranks(), context.ranks().min(MOST_WINDOWS));
    let first = share_holding(ranks, count, context.rank());
    let window = |step: usize| {
        let owners = even_share(ranks, count, (first + step) % count);
        ranges.range(owners.start).start..ranges.range(owners.end - 1).end
    };
    (0..count).map(window).collect()
}
