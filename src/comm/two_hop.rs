//! An all-to-all exchange of short messages, in which a rank has 2√p partners and not p.
//!
//! The ranks stand in rows. A message goes to the sender's counterpart in the receiver's row, and
//! then along that row. So each byte travels twice, which pays while latency is the cost.

use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::Comm;
use crate::error::Result;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{even_share, offsets_of, share_holding, varint};

/// With fewer ranks, two hops save too few messages.
pub const FEWEST_RANKS: usize = 25;
/// A rank that sends more than this for each rank has enough for messages of their own.
pub const SHORT_BYTES: usize = 2 << 10;

/// Appends the rank that a payload is for, or from, then its length and its bytes.
fn push_record(records: &mut Vec<u8>, rank: usize, payload: &[u8]) -> Result<()> {
    varint::push(records, rank as u64)?;
    varint::push(records, payload.len() as u64)?;
    records.try_append(payload)
}

fn records(bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut reader = varint::Reader(bytes);
    std::iter::from_fn(move || {
        let (rank, len) = (reader.next()?, reader.next()?);
        Some((rank as usize, reader.0.split_off(..len as usize)?))
    })
}

impl Comm {
    /// Collective. Sends `outgoing[r]` to rank r. Row r of the result came from rank r.
    pub fn exchange_in_two_hops<T: Pod>(&self, outgoing: &[impl AsRef<[T]>]) -> Result<Rows<T>> {
        let (me, ranks, rows) = (self.rank(), self.size(), self.size().isqrt());
        let row = |number: usize| even_share(ranks, rows, number);
        let row_of = |rank: usize| row(share_holding(ranks, rows, rank));
        let counterpart =
            |rank: usize, row: &Range<usize>| row.start + (rank - row_of(rank).start) % row.len();
        let own_row = row_of(me);

        let mut by_row = vec![Vec::new(); rows];
        for (rank, items) in outgoing.iter().enumerate().filter(|to| !to.1.as_ref().is_empty()) {
            let records = &mut by_row[share_holding(ranks, rows, rank)];
            push_record(records, rank, cast_slice(items.as_ref()))?;
        }
        let to = Vec::from_iter((0..rows).map(|number| counterpart(me, &row(number))));
        let from = Vec::from_iter((0..ranks).filter(|&rank| counterpart(rank, &own_row) == me));
        let passing = self.exchange_among::<u8>(&to, &by_row, &from)?;

        let mut by_receiver = vec![Vec::new(); own_row.len()];
        for (&sender, bytes) in from.iter().zip(passing.iter()) {
            for (receiver, payload) in records(bytes) {
                push_record(&mut by_receiver[receiver - own_row.start], sender, payload)?;
            }
        }
        let neighbours = Vec::from_iter(own_row);
        let arrived = self.exchange_among::<u8>(&neighbours, &by_receiver, &neighbours)?;

        let mut payloads = vec![&[][..]; ranks];
        records(&arrived.items).for_each(|(sender, payload)| payloads[sender] = payload);
        let offsets = offsets_of(payloads.iter().map(|payload| payload.len() / size_of::<T>()));
        let mut items = memory::zeroed::<T>(offsets[ranks])?;
        for (payload, span) in payloads.into_iter().zip(offsets.windows(2)) {
            cast_slice_mut(&mut items[span[0]..span[1]]).copy_from_slice(payload);
        }
        Ok(Rows { offsets, items })
    }
}
