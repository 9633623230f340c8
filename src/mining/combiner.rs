//! Combines the values that a job makes of its matches, key by key, so that each match counts once.
//!
//! If no task can run twice, a rank combines what it finds, and passes that on to the ranks that the
//! keys hash to. Otherwise the values travel in the tasks' pieces, of which rank 0 drops the repeats.

use std::cmp::Ordering;

use bytemuck::{Pod, Zeroable, bytes_of, cast_slice, pod_read_unaligned};
use foldhash::HashMap;

use super::deposits::Deposits;
use super::options::MiningOptions;
use super::scheduler::{Flow, Tally};
use crate::context::Context;
use crate::error::{Result, error};
use crate::util::memory::{self, TryGrow};
use crate::util::number::{Number, Reduce};
use crate::util::random::{mix, scaled_below};

/// A rank passes on what it has for others when that has so many keys.
const HELD_KEYS: usize = 1 << 17;

pub type Key = [u64; 2];

/// Entries compare by their keys.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Entry<T> {
    pub key: Key,
    pub value: T,
}

impl<T> Ord for Entry<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        { self.key }.cmp(&{ other.key })
    }
}

impl<T> PartialOrd for Entry<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Entry<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Entry<T> {}

struct Combined<T> {
    values: HashMap<Key, T>,
    how: Reduce,
}

impl<T: Number> Combined<T> {
    #[inline]
    fn add(&mut self, key: Key, value: T) -> Result<()> {
        let (len, Self { values, how }) = (self.values.len(), self);
        values.try_reserve(1).map_err(|_| error!(Memory, "out of memory after {len} keys"))?;
        values.entry(key).and_modify(|known| *known = known.combine(value, *how)).or_insert(value);
        Ok(())
    }

    fn add_bytes(&mut self, entries: &[u8]) -> Result<()> {
        cast_slice(entries).iter().try_for_each(|&Entry { key, value }| self.add(key, value))
    }

    fn entries(&self) -> impl Iterator<Item = Entry<T>> {
        self.values.iter().map(|(&key, &value)| Entry { key, value })
    }

    /// As a piece or a checkpoint has them, after the number of their `matches`.
    fn write(&self, matches: u64, out: &mut Vec<u8>) -> Result<()> {
        out.try_append(&matches.to_le_bytes())?;
        self.entries().try_for_each(|entry| out.try_append(bytes_of(&entry)))
    }
}

/// Appends the keys and values of a task's piece, and gives the number of its matches.
pub type Translate<'a, T> = &'a mut dyn FnMut(&[u8], &mut Vec<(Key, T)>) -> Result<u64>;

struct Combiner<'a, T> {
    context: &'a Context,
    translate: Translate<'a, T>,
    emitted: Vec<(Key, T)>,
    /// What stays on this rank, and what is yet to go to others.
    own: Combined<T>,
    outgoing: Combined<T>,
    /// Nothing if all goes through rank 0.
    deposits: Option<Deposits<'a>>,
    matches: u64,
}

/// Collective. Runs `round`, which gives its outcome. The result is the number of matches, and this rank's
/// entries, in no order. Each key is on one rank.
pub fn combine<T: Number>(
    context: &Context,
    options: &MiningOptions,
    how: Reduce,
    translate: Translate<T>,
    round: impl FnOnce(&mut dyn Tally) -> Result<Vec<u8>>,
) -> Result<(u64, Vec<Entry<T>>)> {
    let comm = context.comm();
    let may_repeat = comm.any(options.fault_tolerant || options.checkpoint.is_some())?;
    let channel = (!may_repeat).then(|| comm.side_channel()).transpose()?;
    let [own, outgoing] = [(); 2].map(|()| Combined { values: HashMap::default(), how });
    let deposits = channel.as_ref().map(Deposits::new);
    let mut combiner =
        Combiner { context, translate, emitted: Vec::new(), own, outgoing, deposits, matches: 0 };
    let outcome = round(&mut combiner).and_then(|outcome| combiner.pass_on().map(|()| outcome));
    let Combiner { mut own, deposits, .. } = combiner;
    let finished = deposits.map_or(Ok(()), |rest| rest.finish(comm, |bytes| own.add_bytes(bytes)));
    let matches = pod_read_unaligned(&outcome?);
    finished.and_then(|()| Ok((matches, memory::collect_uncounted(own.entries())?)))
}

fn home(context: &Context, key: Key) -> usize {
    scaled_below(mix(mix(key[0]) ^ key[1]), context.ranks() as u64) as usize
}

impl<T: Number> Combiner<'_, T> {
    fn pass_on(&mut self) -> Result<()> {
        let Some(deposits) = &mut self.deposits else { return Ok(()) };
        let mut messages = vec![Vec::new(); self.context.ranks()];
        for entry in self.outgoing.entries() {
            messages[home(self.context, entry.key)].try_append(bytes_of(&entry))?;
        }
        self.outgoing.values.clear();
        let mut addressed =
            messages.into_iter().enumerate().filter(|(_, message)| !message.is_empty());
        addressed.try_for_each(|(rank, message)| deposits.send(rank, message))
    }
}

impl<T: Number> Tally for Combiner<'_, T> {
    fn intercept(&mut self, piece: &mut Vec<u8>) -> Result<()> {
        if let Some(deposits) = &mut self.deposits {
            deposits.receive(|bytes| self.own.add_bytes(bytes))?;
        }
        if piece.is_empty() {
            return Ok(());
        }
        let (matches, me) = ((self.translate)(piece, &mut self.emitted)?, self.context.rank());
        for (key, value) in self.emitted.drain(..) {
            let stays = self.deposits.is_some() && home(self.context, key) == me;
            if stays { &mut self.own } else { &mut self.outgoing }.add(key, value)?;
        }
        piece.clear();
        if self.deposits.is_none() {
            return self.outgoing.write(matches, piece).map(|()| self.outgoing.values.clear());
        }
        piece.extend(matches.to_le_bytes());
        let is_due = self.outgoing.values.len() >= self.context.batch(HELD_KEYS);
        if is_due { self.pass_on() } else { Ok(()) }
    }

    fn absorb(&mut self, piece: &[u8]) -> Result<Flow> {
        let (matches, entries) = piece.split_first_chunk().expect("a piece opens with its matches");
        self.matches += u64::from_le_bytes(*matches);
        self.own.add_bytes(entries).map(|()| Flow::Go)
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        let mut saved = Vec::new();
        self.own.write(self.matches, &mut saved).map(|()| saved)
    }

    fn outcome(&mut self) -> Result<Vec<u8>> {
        Ok(self.matches.to_ne_bytes().into())
    }

    fn restore(&mut self, saved: &[u8]) -> Result<bool> {
        let is_whole =
            saved.len().checked_sub(8).is_some_and(|len| len % size_of::<Entry<T>>() == 0);
        if is_whole { self.absorb(saved).map(|_| true) } else { Ok(false) }
    }
}
