//! All-to-all exchanges. Every function here is collective, and messages may be of any size.

use std::borrow::Cow;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::{Comm, two_hop};
use crate::error::Result;
use crate::util::memory::TryGrow;
use crate::util::rows::Rows;
use crate::util::{memory, offsets_of, split_at_offsets};

impl Comm {
    /// One empty list for each rank.
    pub fn outboxes<T>(&self) -> Vec<Vec<T>> {
        (0..self.size()).map(|_| Vec::new()).collect()
    }

    /// Sends `outgoing[r]` to rank r. Row r of the result came from rank r.
    pub fn exchange<T: Pod>(&self, outgoing: &[impl AsRef<[T]>]) -> Result<Rows<T>> {
        if self.prefers_two_hops(outgoing, false)? {
            return self.exchange_in_two_hops(outgoing);
        }
        let offsets = self.incoming_offsets(outgoing)?;
        let mut items = memory::zeroed(offsets[self.size()])?;
        self.exchange_directly(outgoing, split_at_offsets(&mut items, &offsets))?;
        Ok(Rows { offsets, items })
    }

    /// Sends what each thread has put in its [`outboxes`](Self::outboxes), empties them, and appends
    /// all that arrives.
    pub fn exchange_parts<'a, T: Pod>(
        &self,
        threads: impl Iterator<Item = &'a mut Vec<Vec<T>>>,
        arrived: &mut Vec<T>,
    ) -> Result<()> {
        let threads: Vec<_> = threads.collect();
        let join = |rank: usize| match &threads[..] {
            [only] => Ok(Cow::Borrowed(&only[rank][..])),
            _ => {
                let mut joined = Vec::new();
                threads.iter().try_for_each(|outboxes| joined.try_append(&outboxes[rank]))?;
                Ok(Cow::Owned(joined))
            }
        };
        let outgoing = (0..self.size()).map(join).collect::<Result<Vec<_>>>()?;
        if self.prefers_two_hops(&outgoing, false)? {
            arrived.try_append(&self.exchange_in_two_hops(&outgoing)?.items)?;
        } else {
            let (offsets, before) = (self.incoming_offsets(&outgoing)?, arrived.len());
            arrived.try_extend(std::iter::repeat_n(T::zeroed(), offsets[self.size()]))?;
            self.exchange_directly(&outgoing, split_at_offsets(&mut arrived[before..], &offsets))?;
        }
        threads.into_iter().flatten().for_each(Vec::clear);
        Ok(())
    }

    /// Whether there are many ranks, and all have little to send. If the receivers know the lengths,
    /// only the messages that hold something are sent, so there must also be many of those.
    fn prefers_two_hops<T>(&self, outgoing: &[impl AsRef<[T]>], are_known: bool) -> Result<bool> {
        let ranks = self.size();
        if ranks < two_hop::FEWEST_RANKS {
            return Ok(false);
        }
        let sizes = outgoing.iter().map(|items| size_of_val(items.as_ref()));
        let has_much = sizes.clone().sum::<usize>() > ranks * two_hop::SHORT_BYTES;
        let [with_much, messages] =
            self.sums([has_much.into(), sizes.filter(|&s| s > 0).count()])?;
        Ok(with_much == 0 && (!are_known || messages > 3 * ranks.isqrt() * ranks))
    }

    fn incoming_offsets<T>(&self, outgoing: &[impl AsRef<[T]>]) -> Result<Vec<usize>> {
        let counts: Vec<_> = outgoing.iter().map(|items| items.as_ref().len()).collect();
        Ok(offsets_of(match self.ready()? {
            Some(peers) => peers.all_to_all(&counts)?,
            None => counts,
        }))
    }

    /// Sends row r to rank r. Row r of the result came from rank r.
    pub fn exchange_rows<T: Pod>(&self, outgoing: Rows<T>) -> Result<Rows<T>> {
        if self.size() == 1 {
            return Ok(outgoing);
        }
        self.exchange(&(0..self.size()).map(|rank| outgoing.row(rank)).collect::<Vec<_>>())
    }

    /// Sends the rows `cuts[r]..cuts[r + 1]` to rank r. Gives all that arrive, in rank order, and
    /// the offsets that cut them by sender.
    pub fn deal_rows<T: Pod>(
        &self,
        rows: Rows<T>,
        cuts: Vec<usize>,
    ) -> Result<(Rows<T>, Vec<usize>)> {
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
        if !self.prefers_two_hops(outgoing, true)? {
            return self.exchange_directly(outgoing, incoming);
        }
        let arrived = self.exchange_in_two_hops(outgoing)?;
        incoming.into_iter().zip(arrived.iter()).for_each(|(room, row)| room.copy_from_slice(row));
        Ok(())
    }

    fn exchange_directly<T: Pod>(
        &self,
        outgoing: &[impl AsRef<[T]>],
        mut incoming: Vec<&mut [T]>,
    ) -> Result<()> {
        let me = self.rank();
        incoming[me].copy_from_slice(outgoing[me].as_ref());
        let Some(peers) = self.ready()? else { return Ok(()) };
        let sends = outgoing.iter().map(|items| cast_slice(items.as_ref())).enumerate();
        let receives = incoming.into_iter().map(cast_slice_mut).enumerate();
        peers.transfer(
            sends.filter(|&(rank, _)| rank != me),
            receives.filter(|(rank, _)| *rank != me),
        )
    }

    /// One step of a tree: a rank may send `items` to one rank, and may receive from one.
    pub fn relay<T: Pod>(
        &self,
        to: Option<usize>,
        items: &[T],
        from: Option<usize>,
    ) -> Result<Vec<T>> {
        let Some(peers) = self.ready()? else { return Ok(Vec::new()) };
        let (sent, mut expected) = ([items.len()], [0usize]);
        let count = from.map(|rank| (rank, cast_slice_mut(&mut expected)));
        peers.transfer(to.map(|rank| (rank, cast_slice(&sent))), count)?;
        let mut received = memory::zeroed(expected[0])?;
        self.barrier()?;
        let room = from.map(|rank| (rank, cast_slice_mut(&mut received)));
        peers.transfer(to.map(|rank| (rank, cast_slice(items))), room)?;
        Ok(received)
    }
}
