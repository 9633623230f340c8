//! All-to-all exchanges. Every function here is collective, and messages may be of any size.
//!
//! The typed functions only cast and allocate. The rest works on bytes, and so is compiled once.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::Comm;
use super::casts::{as_bytes, as_bytes_mut};
use super::two_hop::{self, Announced};
use crate::error::Result;
use crate::util::rows::Rows;
use crate::util::{memory, offsets_of};

impl Comm {
    /// One empty list for each rank.
    pub fn outboxes<T>(&self) -> Vec<Vec<T>> {
        (0..self.size()).map(|_| Vec::new()).collect()
    }

    /// Sends `outgoing[r]` to rank r. Row r of the result came from rank r.
    pub fn exchange<T: Pod>(&self, outgoing: &[impl AsRef<[T]>]) -> Result<Rows<T>> {
        self.exchange_cast(&as_bytes(outgoing))
    }

    #[inline(never)]
    fn exchange_cast<T: Pod>(&self, outgoing: &[&[u8]]) -> Result<Rows<T>> {
        let announced = self.announce(outgoing)?;
        let offsets = announced.offsets(size_of::<T>());
        let mut items = memory::zeroed(offsets[self.size()])?;
        self.complete(outgoing, &announced, announced.cut(cast_slice_mut(&mut items)))?;
        Ok(Rows { offsets, items })
    }

    /// Like [`exchange`](Self::exchange), and appends all that arrives. `grow` appends so many items
    /// of any value.
    #[inline(never)]
    pub fn exchange_onto<T: Pod>(
        &self,
        outgoing: &[&[T]],
        arrived: &mut Vec<T>,
        grow: &dyn Fn(&mut Vec<T>, usize) -> Result<()>,
    ) -> Result<()> {
        let outgoing = as_bytes(outgoing);
        let (announced, before) = (self.announce(&outgoing)?, arrived.len());
        grow(arrived, announced.offsets(size_of::<T>())[self.size()])?;
        self.complete(&outgoing, &announced, announced.cut(cast_slice_mut(&mut arrived[before..])))
    }

    /// Tells each rank how much it will get.
    fn announce(&self, outgoing: &[&[u8]]) -> Result<Announced> {
        if self.size() >= self.fewest_for_two_hops() {
            return self.announce_in_two_hops(outgoing);
        }
        let lengths = Vec::from_iter(outgoing.iter().map(|bytes| bytes.len()));
        Ok(Announced::direct(match self.ready()? {
            Some(peers) => peers.all_to_all(&lengths)?,
            None => lengths,
        }))
    }

    fn fewest_for_two_hops(&self) -> usize {
        self.peers.as_ref().map_or(usize::MAX, |peers| peers.fewest_for_two_hops.get())
    }

    /// Sends row r to rank r. Row r of the result came from rank r.
    pub fn exchange_rows<T: Pod>(&self, outgoing: Rows<T>) -> Result<Rows<T>> {
        if self.size() == 1 {
            return Ok(outgoing);
        }
        let ends = &outgoing.offsets[..=self.size()];
        self.exchange_cast(&rows_as_bytes(cast_slice(&outgoing.items), ends, size_of::<T>()))
    }

    /// Sends the rows `cuts[r]..cuts[r + 1]` to rank r. Gives all that arrive, in rank order, and
    /// the offsets that cut them by sender.
    pub fn deal_rows<T: Pod>(
        &self,
        rows: Rows<T>,
        cuts: Vec<usize>,
    ) -> Result<(Rows<T>, Vec<usize>)> {
        if self.size() == 1 {
            return Ok((rows, cuts));
        }
        let offsets = cuts.iter().map(|&cut| rows.offsets[cut]).collect();
        let lengths = self.exchange_rows(Rows { offsets: cuts, items: rows.lengths()? })?;
        let items = self.exchange_rows(Rows { offsets, items: rows.items })?.items;
        Ok((Rows { offsets: offsets_of(lengths.items), items }, lengths.offsets))
    }

    /// Sends `outgoing[r]` to rank r and fills `incoming[r]` from it, when both know the lengths.
    pub fn exchange_into<T: Pod>(
        &self,
        outgoing: &[impl AsRef<[T]>],
        incoming: Vec<&mut [T]>,
    ) -> Result<()> {
        self.exchange_bytes_into(&as_bytes(outgoing), as_bytes_mut(incoming))
    }

    fn exchange_bytes_into(&self, outgoing: &[&[u8]], incoming: Vec<&mut [u8]>) -> Result<()> {
        // Empty messages are not sent, so two hops pay only if there are many short ones.
        let ranks = self.size();
        if ranks >= self.fewest_for_two_hops() {
            let sizes = outgoing.iter().map(|bytes| bytes.len());
            let short = sizes.filter(|size| (1..=two_hop::SHORT_BYTES).contains(size));
            if self.sum(short.count())? > 3 * ranks.isqrt() * ranks {
                let announced = self.announce_in_two_hops(outgoing)?;
                return self.complete(outgoing, &announced, incoming);
            }
        }
        self.complete(outgoing, &Announced::direct(Vec::new()), incoming)
    }

    /// Fills `incoming` with what came with the announcement, and sends the rest directly.
    fn complete(
        &self,
        outgoing: &[&[u8]],
        announced: &Announced,
        mut incoming: Vec<&mut [u8]>,
    ) -> Result<()> {
        let me = self.rank();
        incoming[me].copy_from_slice(outgoing[me]);
        for (sender, payload) in announced.payloads() {
            incoming[sender].copy_from_slice(payload);
        }
        let Some(peers) = self.ready()? else { return Ok(()) };
        let is_due = |rank: usize, bytes: &[u8]| rank != me && !announced.carries(bytes.len());
        let (sends, receives) =
            (outgoing.iter().copied().enumerate(), incoming.into_iter().enumerate());
        peers.transfer(
            sends.filter(|(rank, bytes)| is_due(*rank, bytes)),
            receives.filter(|(rank, bytes)| is_due(*rank, bytes)),
        )
    }
}

fn rows_as_bytes<'a>(bytes: &'a [u8], offsets: &[usize], item_bytes: usize) -> Vec<&'a [u8]> {
    offsets.windows(2).map(|row| &bytes[row[0] * item_bytes..row[1] * item_bytes]).collect()
}
