//! Finds the vertices that a caller or a file refers to, on whichever ranks they lie.
//!
//! A *key* is a vertex's name, or its id or place in big-endian bytes. Either way, keys sort as
//! their vertices do.

use std::borrow::Cow;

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

    fn own_key(&self, local: usize, by: Key) -> Cow<'_, [u8]> {
        match self.names() {
            _ if by == Key::Position => {
                (self.ranges.own().start + local).to_be_bytes().to_vec().into()
            }
            Some(names) => names.row(local).into(),
            None => self.own_id(local).to_be_bytes().to_vec().into(),
        }
    }

    /// Which of this rank's vertices has this key.
    pub fn find_own_key(&self, key: &[u8], by: Key) -> Option<usize> {
        let (own, number) = (self.ranges.own(), key.first_chunk().copied());
        match self.names() {
            _ if by == Key::Position => number
                .map(usize::from_be_bytes)
                .filter(|at| own.contains(at))
                .map(|at| at - own.start),
            Some(names) => names.find(key),
            None => self.find_own(u64::from_be_bytes(number?)),
        }
    }

    /// Collective. Gives the rank that owns the vertex with a key, if any rank does.
    pub fn key_owners(&self, by: Key) -> Result<impl Fn(&[u8]) -> usize> {
        let (comm, ranges) = (self.context.comm(), &self.ranges);
        let first = (0..ranges.own().len()).take(1).map(|local| self.own_key(local, by));
        let firsts = comm.all_gather_rows(Rows::collect(first)?)?;
        let owners = Vec::from_iter((0..comm.size()).filter(|&r| !ranges.range(r).is_empty()));
        Ok(move |key: &[u8]| {
            let after = bisect(firsts.count(), |at| firsts.row(at) <= key);
            after.checked_sub(1).map_or(0, |at| owners[at])
        })
    }

    /// Collective. The vertex with each of this rank's names or ids, which all must have one.
    pub fn resolve(&self, keys: &Rows<u8>) -> Result<Vec<Vertex>> {
        if let Ids::Consecutive { .. } = self.ids {
            return self.resolve_ids(&memory::collect(keys.iter().map(id_in))?);
        }
        let (comm, owner_of) = (self.context.comm(), self.key_owners(Key::Vertex)?);
        let (owners, mut outboxes) = (memory::collect(keys.iter().map(owner_of))?, comm.outboxes());
        keys.iter().zip(&owners).try_for_each(|(key, &owner)| outboxes[owner].try_push(key))?;
        let cuts = offsets_of(outboxes.iter().map(Vec::len));
        let (asked, offsets) =
            comm.deal_rows(Rows::collect(outboxes.into_iter().flatten())?, cuts)?;
        let (first, names) = (self.ranges.own().start, self.names());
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
