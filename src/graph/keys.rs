//! Finds the vertices that a caller or a file refers to, on whichever ranks they lie.
//!
//! A *key* is a vertex's name, or its id or place in big-endian bytes. Either way, keys sort as
//! their vertices do.

use super::ids::{Ids, Vertices};
use super::vertex::Vertex;
use crate::error::{Result, error};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{bisect, offsets_of};

/// What keys hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    /// A name, or an id.
    Vertex,
    /// A place in ascending order.
    Position,
}

impl Vertices {
    /// How keys that are made of ids must be taken.
    pub fn key_of_ids(&self) -> Key {
        if self.names().is_some() { Key::Position } else { Key::Vertex }
    }

    /// Which of this rank's vertices has this key.
    pub fn find_own_key(&self, key: &[u8], by: Key) -> Option<usize> {
        match (by, self.names()) {
            (Key::Position, _) => self.own_at(id_in(key)),
            (Key::Vertex, Some(names)) => names.find(key),
            (Key::Vertex, None) => self.find_own(id_in(key)),
        }
    }

    /// Collective. Sends each key to the rank that owns its vertex, if any rank does. Gives the rank
    /// that each has gone to, the keys that have come, and the offsets that cut those by sender.
    pub fn send_keys<'a>(
        &self,
        keys: impl Iterator<Item = &'a [u8]>,
        by: Key,
    ) -> Result<(Vec<usize>, Rows<u8>, Vec<usize>)> {
        let (comm, ranges) = (self.context.comm(), &self.ranges);
        let first = (!ranges.own().is_empty()).then(|| match (by, self.names()) {
            (Key::Position, _) => ranges.own().start.to_be_bytes().to_vec(),
            (Key::Vertex, Some(names)) => names.row(0).to_vec(),
            (Key::Vertex, None) => self.own_id(0).to_be_bytes().to_vec(),
        });
        let firsts = comm.all_gather_rows(Rows::collect(first)?)?;
        let holders = Vec::from_iter((0..comm.size()).filter(|&r| !ranges.range(r).is_empty()));
        let (mut owners, mut outboxes) = (Vec::new(), comm.outboxes());
        for key in keys {
            let after = bisect(firsts.count(), |at| firsts.row(at) <= key);
            let owner = after.checked_sub(1).map_or(0, |at| holders[at]);
            owners.try_push(owner)?;
            outboxes[owner].try_push(key)?;
        }
        let cuts = offsets_of(outboxes.iter().map(Vec::len));
        let (come, senders) =
            comm.deal_rows(Rows::collect(outboxes.into_iter().flatten())?, cuts)?;
        Ok((owners, come, senders))
    }

    /// Collective. The vertex with each of this rank's names or ids, which all must have one.
    pub fn resolve(&self, keys: &Rows<u8>) -> Result<Vec<Vertex>> {
        if let Ids::Consecutive { .. } = self.ids {
            return self.resolve_ids(&memory::collect(keys.iter().map(id_in))?);
        }
        let (owners, asked, offsets) = self.send_keys(keys.iter(), Key::Vertex)?;
        let (comm, first, names) = (self.context.comm(), self.ranges.own().start, self.names());
        let ids = if let Ids::Listed(ids) = &self.ids { &ids[..] } else { &[] };
        let find = |key: &[u8]| match names {
            Some(names) => names.find(key),
            None => ids.binary_search(&id_in(key)).ok(),
        };
        let items = self.context.team().tabulate(asked.count(), |at| {
            find(asked.row(at)).map_or(Vertex::NONE, |local| Vertex::new(first + local))
        })?;
        let found = comm.exchange_rows(Rows { offsets, items })?.interleaved(owners)?;
        // The keys of a file come in an order that depends on the threads, and the message must not.
        let lacking = keys.iter().zip(&found).filter(|(_, vertex)| **vertex == Vertex::NONE);
        match lacking.map(|(key, _)| key).min() {
            Some(name) if names.is_some() => {
                Err(error!(Input, "no vertex is named '{}'", String::from_utf8_lossy(name)))
            }
            Some(key) => Err(unknown(id_in(key))),
            None => Ok(found),
        }
    }

    /// Collective. The vertex with each of this rank's `ids`, which all must have one.
    pub fn resolve_ids(&self, ids: &[u64]) -> Result<Vec<Vertex>> {
        let first = match self.ids {
            Ids::Consecutive { first } => first,
            Ids::Named(_) => 0,
            Ids::Listed(_) => {
                return self.resolve(&Rows::collect(ids.iter().map(|id| id.to_be_bytes()))?);
            }
        };
        let number = |id: u64| id.wrapping_sub(first) as usize;
        match ids.iter().filter(|&&id| number(id) >= self.ranges.vertices()).min() {
            Some(&id) => Err(unknown(id)),
            None => memory::collect(ids.iter().map(|&id| Vertex::new(number(id)))),
        }
    }
}

fn id_in(key: &[u8]) -> u64 {
    u64::from_be_bytes(*key.first_chunk().expect("an id has 8 bytes"))
}

fn unknown(id: u64) -> crate::Error {
    error!(Input, "{id} is not a vertex of the graph")
}
