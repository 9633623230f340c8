//! Exchanges in which each rank has a few known partners. Every function here is collective.
//!
//! If rank a has b among those it sends `to`, b must have a among those it receives `from`.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::Comm;
use crate::error::Result;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{offsets_of, split_at_offsets};

/// A first message holds the payload's length, and the payload too if both fit in this many bytes.
/// MPI sends that much without a handshake.
const FIRST_BYTES: usize = 4000;
const LENGTH_BYTES: usize = size_of::<usize>();

impl Comm {
    /// Sends `outgoing[i]` to `to[i]`. Row j of the result came from `from[j]`.
    pub fn exchange_among<T: Pod>(
        &self,
        to: &[usize],
        outgoing: &[impl AsRef<[T]>],
        from: &[usize],
    ) -> Result<Rows<T>> {
        let Some(peers) = &self.peers else { return Rows::collect(outgoing) };
        let room = FIRST_BYTES.min(peers.piece.get());
        let is_short = |bytes: usize| LENGTH_BYTES + bytes <= room;
        let payloads = outgoing.iter().map(|items| cast_slice::<T, u8>(items.as_ref()));
        let mut firsts = Rows::default();
        for payload in payloads.clone() {
            firsts.items.try_append(&payload.len().to_ne_bytes())?;
            firsts.push(if is_short(payload.len()) { payload } else { &[] })?;
        }
        let mut heard = memory::zeroed::<u8>(room * from.len())?;
        let any_is_long = self.any(payloads.clone().any(|payload| !is_short(payload.len())))?;
        let (to, from) = (to.iter().copied(), from.iter().copied());
        peers.transfer(to.clone().zip(firsts.iter()), from.clone().zip(heard.chunks_mut(room)))?;

        let bytes_of = |first: &[u8]| bytemuck::pod_read_unaligned::<usize>(&first[..LENGTH_BYTES]);
        let offsets = offsets_of(heard.chunks(room).map(|first| bytes_of(first) / size_of::<T>()));
        let mut items = memory::zeroed::<T>(offsets[from.len()])?;
        let mut awaited = Vec::new();
        let rows = split_at_offsets(&mut items, &offsets).into_iter().map(cast_slice_mut::<T, u8>);
        for ((rank, row), first) in from.zip(rows).zip(heard.chunks(room)) {
            match is_short(row.len()) {
                true => row.copy_from_slice(&first[LENGTH_BYTES..][..row.len()]),
                false => awaited.push((rank, row)),
            }
        }
        if any_is_long {
            self.barrier()?;
            peers.transfer(to.zip(payloads).filter(|sent| !is_short(sent.1.len())), awaited)?;
        }
        Ok(Rows { offsets, items })
    }

    /// Like [`exchange_among`](Self::exchange_among), when both sides know the lengths.
    pub fn exchange_among_into<T: Pod>(
        &self,
        to: &[usize],
        outgoing: &[&[T]],
        from: &[usize],
        incoming: Vec<&mut [T]>,
    ) -> Result<()> {
        let Some(peers) = self.ready()? else {
            incoming.into_iter().zip(outgoing).for_each(|(room, own)| room.copy_from_slice(own));
            return Ok(());
        };
        let sends = to.iter().copied().zip(outgoing.iter().map(|items| cast_slice(items)));
        peers.transfer(sends, from.iter().copied().zip(incoming.into_iter().map(cast_slice_mut)))
    }
}
