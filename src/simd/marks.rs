//! Tables in which one side of an intersection is marked.
//!
//! Each thread has its own. So that memory does not grow as threads times keys, the tables of many
//! threads cover only the highest keys, and a sorted list holds the marks below. Keys are in degree
//! order, so most lookups still go to the table.

use crate::error::Result;
use crate::util::{gallop, memory};

/// The first key that the tables of a team cover, if the last is `last` and each takes so many `bytes`.
fn first_key(last: usize, bytes: usize, threads: usize) -> usize {
    const BYTES_A_KEY_IN_ALL: usize = 16;
    const SMALLEST_TABLE: usize = 1 << 19;
    last.saturating_sub((BYTES_A_KEY_IN_ALL * last / threads).max(SMALLEST_TABLE) / bytes)
}

/// How many of the ascending `keys` are below `first`. Mostly none is.
#[inline]
fn count_low(keys: &[u32], first: u32) -> usize {
    let is_low = |&key: &u32| key < first;
    if keys.first().is_some_and(is_low) { gallop(keys, is_low) } else { 0 }
}

/// A set of keys, a byte each.
pub struct Flags {
    first: u32,
    bytes: Vec<u8>,
    low: Vec<u32>,
}

impl Flags {
    /// An empty set of the keys up to `last`, for one of `threads`.
    pub fn new(last: usize, threads: usize) -> Result<Self> {
        Self::covering(first_key(last, 1, threads), last)
    }

    pub(super) fn covering(first: usize, last: usize) -> Result<Self> {
        Ok(Self { first: first as u32, bytes: memory::zeroed(last + 1 - first)?, low: Vec::new() })
    }

    /// How many of the ascending `keys` are in the set. With nothing to pack or store, eight plain
    /// loads a step are faster than a vector gather.
    #[inline]
    pub fn count_common(&self, keys: &[u32]) -> usize {
        let (low, keys) = keys.split_at(count_low(keys, self.first));
        let (bytes, (blocks, rest)) = (&self.bytes[..], keys.as_chunks::<8>());
        let count = |keys: &[u32], first: u32| {
            keys.iter().map(|&key| usize::from(bytes[(key - first) as usize])).sum::<usize>()
        };
        let count_all = |first: u32| {
            blocks.iter().map(|block| count(block, first)).sum::<usize>() + count(rest, first)
        };
        if self.first == 0 {
            return count_all(0);
        }
        let below = if low.is_empty() {
            0
        } else {
            let simd = super::level::Simd::best();
            simd.widen(
                #[inline(always)]
                || simd.count_common(low, &self.low),
            )
        };
        below + count_all(self.first)
    }

    /// Makes `keys` the set, or takes them out again. Those below the table must ascend.
    #[inline]
    pub fn set(&mut self, keys: &[u32], member: bool) {
        self.low.clear();
        for &key in keys {
            match self.bytes.get_mut(key.wrapping_sub(self.first) as usize) {
                Some(byte) => *byte = member.into(),
                None => self.low.extend(member.then_some(key)),
            }
        }
    }
}

/// Whether `key` is in a set that has a bit for each key.
#[inline]
pub fn has_bit(set: &[u32], key: impl Into<u64>) -> bool {
    let key = key.into();
    set[key as usize / 32] >> (key % 32) & 1 == 1
}

/// The keys of one list, a bit each.
pub struct BitMarks<L> {
    words: Vec<u32>,
    list: L,
}

impl<K: Copy + Into<u64>, L: std::ops::Deref<Target = [K]> + Default> BitMarks<L> {
    /// An empty set of the keys up to `last`.
    pub fn new(last: usize) -> Result<Self> {
        Ok(Self { words: memory::zeroed(last / 32 + 1)?, list: L::default() })
    }

    /// Whether this very list is the marked one.
    #[inline]
    pub fn holds(&self, list: &[K]) -> bool {
        std::ptr::eq(&*self.list, list)
    }

    /// Marks `list` and nothing else, and gives the set.
    #[inline]
    pub fn mark(&mut self, list: L) -> &[u32] {
        if !self.holds(&list) {
            let (words, number) = (&mut self.words[..], |&key: &K| key.into() as usize);
            self.list.iter().map(number).for_each(|key| words[key / 32] = 0);
            list.iter().map(number).for_each(|key| words[key / 32] |= 1 << (key % 32));
            self.list = list;
        }
        &self.words
    }
}

/// The position of each key in one list.
///
/// An entry holds a position plus a base that rises with every list, so old marks need no clearing.
pub struct Positions {
    /// The key of the table's first entry.
    pub(super) first: u32,
    pub(super) table: Vec<u32>,
    /// The marked keys below that, ascending, each with its position.
    low: Vec<[u32; 2]>,
    pub(super) base: u32,
    /// The length of the list.
    pub(super) len: u32,
}

impl Positions {
    /// A table for the keys up to `last`, for one of `threads`.
    pub fn new(last: usize, threads: usize) -> Result<Self> {
        Self::covering(first_key(last, size_of::<u32>(), threads), last)
    }

    pub(super) fn covering(first: usize, last: usize) -> Result<Self> {
        let table = memory::zeroed(last + 1 - first)?;
        Ok(Self { first: first as u32, table, low: Vec::new(), base: 1, len: 0 })
    }

    /// How many of the ascending `keys` are below the table.
    #[inline]
    pub(super) fn count_low(&self, keys: &[u32]) -> usize {
        count_low(keys, self.first)
    }

    #[inline]
    fn put(&mut self, key: u32, position: usize) {
        match key.checked_sub(self.first) {
            Some(at) => self.table[at as usize] = self.base + position as u32,
            None => self.low.push([key, position as u32]),
        }
    }

    /// Forgets all marks, and starts on a list of `len` keys.
    #[inline]
    pub fn restart(&mut self, len: usize) {
        self.low.clear();
        self.base += self.len;
        self.len = len as u32;
        if self.base.checked_add(self.len).is_none() {
            self.table.fill(0);
            self.base = 1;
        }
    }

    /// Marks `list` and nothing else. Its keys below the table must ascend.
    #[inline]
    pub fn mark(&mut self, list: &[u32]) {
        self.restart(list.len());
        let (Self { table, low, first, base, .. }, (blocks, rest)) = (self, list.as_chunks::<8>());
        let (table, first, base, mut entry) = (&mut table[..], *first, *base, *base);
        let mut put = |key: u32| {
            match table.get_mut(key.wrapping_sub(first) as usize) {
                Some(held) => *held = entry,
                None => low.push([key, entry - base]),
            }
            entry += 1;
        };
        blocks.iter().for_each(|block| block.iter().copied().for_each(&mut put));
        rest.iter().copied().for_each(put);
    }

    /// Marks those keys of `list` that are `wanted`, by galloping. Both ascend.
    pub fn mark_only(&mut self, list: &[u32], wanted: &[u32]) {
        self.low.clear();
        let mut at = 0;
        for &key in wanted {
            at += gallop(&list[at..], |&other| other < key);
            let Some(&found) = list.get(at) else { break };
            self.put(found, at);
        }
    }

    /// The position of `key`, if it is marked.
    #[inline]
    pub fn get(&self, key: u32) -> Option<usize> {
        let Some(at) = key.checked_sub(self.first) else {
            let found = self.low.binary_search_by_key(&key, |entry| entry[0]);
            return found.ok().map(|at| self.low[at][1] as usize);
        };
        let position = self.table[at as usize].wrapping_sub(self.base);
        (position < self.len).then_some(position as usize)
    }
}
