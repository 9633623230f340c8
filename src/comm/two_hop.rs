//! The first step of an all-to-all exchange on many ranks, in which a rank has 2√p partners.
//!
//! The ranks stand in rows. A message's length goes to the sender's counterpart in the receiver's
//! row, and then along that row. A short message goes with it, and a long one follows directly. So
//! a rank sends 2√p messages, and at most one more for each [`SHORT_BYTES`] that it has to send.

use std::ops::Range;

use super::Comm;
use crate::error::Result;
use crate::util::memory::TryGrow;
use crate::util::{even_share, offsets_of, share_holding, split_at_offsets, varint};

/// A message up to this size travels twice, which pays while latency is the cost.
pub const SHORT_BYTES: usize = 2 << 10;

/// A message on its way: the rank that it is for or from, its length, and its bytes if it is short.
struct Record<'a> {
    rank: usize,
    len: usize,
    payload: &'a [u8],
}

impl<'a> Record<'a> {
    fn push_to(&self, records: &mut Vec<u8>) -> Result<()> {
        varint::push(records, self.rank as u64)?;
        varint::push(records, self.len as u64)?;
        records.try_append(self.payload)
    }

    fn all_in(bytes: &'a [u8]) -> impl Iterator<Item = Self> {
        let mut reader = varint::Reader(bytes);
        std::iter::from_fn(move || {
            let (rank, len) = (reader.next()? as usize, reader.number());
            Some(Self { rank, len, payload: reader.0.split_off(..carried(len))? })
        })
    }
}

/// How many bytes of a message go with its length.
fn carried(len: usize) -> usize {
    if len <= SHORT_BYTES { len } else { 0 }
}

/// What a rank knows of an exchange after its first step.
pub struct Announced {
    /// The bytes from each rank.
    lengths: Vec<usize>,
    /// What has come, if the step took two hops.
    records: Option<Vec<u8>>,
}

impl Announced {
    /// For an exchange in which every message goes directly.
    pub fn direct(lengths: Vec<usize>) -> Self {
        Self { lengths, records: None }
    }

    /// Where the items from each rank begin.
    pub fn offsets(&self, item_bytes: usize) -> Vec<usize> {
        offsets_of(self.lengths.iter().map(|bytes| bytes / item_bytes))
    }

    /// Cuts `room` into the place for each rank's message.
    pub fn cut<'a>(&self, room: &'a mut [u8]) -> Vec<&'a mut [u8]> {
        split_at_offsets(room, &self.offsets(1))
    }

    /// Whether a message of this length has gone with the announcement.
    pub fn carries(&self, len: usize) -> bool {
        self.records.is_some() && carried(len) == len
    }

    /// Those that have come so, with their senders.
    pub fn payloads(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let records = self.records.iter().flat_map(|records| Record::all_in(records));
        records
            .filter(|record| self.carries(record.len))
            .map(|record| (record.rank, record.payload))
    }
}

impl Comm {
    /// Collective. Tells rank r of `outgoing[r]`.
    pub(super) fn announce_in_two_hops(&self, outgoing: &[&[u8]]) -> Result<Announced> {
        let (me, ranks, rows) = (self.rank(), self.size(), self.size().isqrt());
        let row = |number: usize| even_share(ranks, rows, number);
        let row_of = |rank: usize| row(share_holding(ranks, rows, rank));
        let counterpart =
            |rank: usize, row: &Range<usize>| row.start + (rank - row_of(rank).start) % row.len();
        let own_row = row_of(me);

        let mut by_row = vec![Vec::new(); rows];
        for (rank, bytes) in outgoing.iter().enumerate() {
            if rank != me && !bytes.is_empty() {
                let record =
                    Record { rank, len: bytes.len(), payload: &bytes[..carried(bytes.len())] };
                record.push_to(&mut by_row[share_holding(ranks, rows, rank)])?;
            }
        }
        let to = Vec::from_iter((0..rows).map(|number| counterpart(me, &row(number))));
        let from = Vec::from_iter((0..ranks).filter(|&rank| counterpart(rank, &own_row) == me));
        let passing = self.exchange_among::<u8>(&to, &by_row, &from)?;

        let mut by_receiver = vec![Vec::new(); own_row.len()];
        for (&sender, bytes) in from.iter().zip(passing.iter()) {
            for record in Record::all_in(bytes) {
                let records = &mut by_receiver[record.rank - own_row.start];
                Record { rank: sender, ..record }.push_to(records)?;
            }
        }
        let neighbours = Vec::from_iter(own_row);
        let arrived = self.exchange_among::<u8>(&neighbours, &by_receiver, &neighbours)?;

        let mut lengths = vec![0; ranks];
        lengths[me] = outgoing[me].len();
        Record::all_in(&arrived.items).for_each(|record| lengths[record.rank] = record.len);
        Ok(Announced { lengths, records: Some(arrived.items) })
    }
}
