//! Exchanges in which each rank has a few known partners. Every function here is collective.
//!
//! If rank a has b among those it sends `to`, b must have a among those it receives `from`.

use bytemuck::{Pod, cast_slice_mut};

use super::Comm;
use super::casts::{as_bytes, as_bytes_mut};
use super::peers::Peers;
use crate::error::Result;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{offsets_of, split_at_offsets};

/// A first message holds the payload's length, and the payload too if both fit in this many bytes.
/// MPI sends that much without a handshake.
const FIRST_BYTES: usize = 4000;
const LENGTH_BYTES: usize = size_of::<usize>();

/// Whether a payload goes along in a first message of `room` bytes.
fn fits(payload: &[u8], room: usize) -> bool {
    LENGTH_BYTES + payload.len() <= room
}

/// An exchange whose first messages have travelled.
struct Started<'a> {
    to: &'a [usize],
    payloads: Vec<&'a [u8]>,
    from: &'a [usize],
    /// The bytes of a first message.
    room: usize,
    /// The first message from each sender.
    heard: Vec<u8>,
    any_is_long: bool,
}

impl Started<'_> {
    /// Where the items from each sender begin.
    fn offsets(&self, item_bytes: usize) -> Vec<usize> {
        let bytes_of = |first: &[u8]| bytemuck::pod_read_unaligned::<usize>(&first[..LENGTH_BYTES]);
        offsets_of(self.heard.chunks(self.room).map(|first| bytes_of(first) / item_bytes))
    }
}

impl Comm {
    /// Sends `outgoing[i]` to `to[i]`. Row j of the result came from `from[j]`.
    #[inline(never)]
    pub fn exchange_among<T: Pod>(
        &self,
        to: &[usize],
        outgoing: &[impl AsRef<[T]>],
        from: &[usize],
    ) -> Result<Rows<T>> {
        let Some(peers) = &self.peers else { return Rows::collect(outgoing) };
        let started = self.send_first_messages(peers, to, as_bytes(outgoing), from)?;
        let offsets = started.offsets(size_of::<T>());
        let mut items = memory::zeroed::<T>(offsets[from.len()])?;
        self.send_long_payloads(peers, started, cast_slice_mut(&mut items))?;
        Ok(Rows { offsets, items })
    }

    fn send_first_messages<'a>(
        &self,
        peers: &Peers,
        to: &'a [usize],
        payloads: Vec<&'a [u8]>,
        from: &'a [usize],
    ) -> Result<Started<'a>> {
        let (room, mut firsts) = (FIRST_BYTES.min(peers.piece.get()), Rows::default());
        for payload in &payloads {
            firsts.items.try_append(&payload.len().to_ne_bytes())?;
            firsts.push(if fits(payload, room) { payload } else { &[] })?;
        }
        let mut heard = memory::zeroed::<u8>(room * from.len())?;
        let any_is_long = self.any(payloads.iter().any(|payload| !fits(payload, room)))?;
        let receives = from.iter().copied().zip(heard.chunks_mut(room));
        peers.transfer(to.iter().copied().zip(firsts.iter()), receives)?;
        Ok(Started { to, payloads, from, room, heard, any_is_long })
    }

    /// Fills `arriving` with the payloads that have come, and with those that come now.
    fn send_long_payloads(
        &self,
        peers: &Peers,
        started: Started,
        arriving: &mut [u8],
    ) -> Result<()> {
        let (rows, mut awaited) = (split_at_offsets(arriving, &started.offsets(1)), Vec::new());
        let Started { to, payloads, from, room, heard, any_is_long } = started;
        for ((&rank, row), first) in from.iter().zip(rows).zip(heard.chunks(room)) {
            match fits(row, room) {
                true => row.copy_from_slice(&first[LENGTH_BYTES..][..row.len()]),
                false => awaited.push((rank, row)),
            }
        }
        if any_is_long {
            self.barrier()?;
            let long = to.iter().copied().zip(payloads).filter(|sent| !fits(sent.1, room));
            peers.transfer(long, awaited)?;
        }
        Ok(())
    }

    /// Like [`exchange_among`](Self::exchange_among), when both sides know the lengths.
    pub fn exchange_among_into<T: Pod>(
        &self,
        to: &[usize],
        outgoing: &[&[T]],
        from: &[usize],
        incoming: Vec<&mut [T]>,
    ) -> Result<()> {
        self.transfer_among(to, as_bytes(outgoing), from, as_bytes_mut(incoming))
    }

    fn transfer_among(
        &self,
        to: &[usize],
        outgoing: Vec<&[u8]>,
        from: &[usize],
        incoming: Vec<&mut [u8]>,
    ) -> Result<()> {
        let Some(peers) = self.ready()? else {
            incoming.into_iter().zip(outgoing).for_each(|(room, own)| room.copy_from_slice(own));
            return Ok(());
        };
        peers.transfer(to.iter().copied().zip(outgoing), from.iter().copied().zip(incoming))
    }
}
