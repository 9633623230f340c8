//! Tables in which one side of an intersection is marked.

use crate::error::Result;
use crate::util::{gallop, memory};

/// A set of keys, a byte each.
pub struct Flags {
    bytes: Vec<u8>,
}

impl Flags {
    /// An empty set of the keys up to `last`.
    pub fn new(last: usize) -> Result<Self> {
        Ok(Self { bytes: memory::zeroed(last + 1)? })
    }

    /// How many of `keys` are in the set. With nothing to pack or store, eight plain loads a step
    /// are faster than a vector gather.
    #[inline]
    pub fn count_common(&self, keys: &[u32]) -> usize {
        let (bytes, (blocks, rest)) = (&self.bytes[..], keys.as_chunks::<8>());
        let count =
            |keys: &[u32]| keys.iter().map(|&key| usize::from(bytes[key as usize])).sum::<usize>();
        blocks.iter().map(|block| count(block)).sum::<usize>() + count(rest)
    }

    /// Adds `keys` to the set, or takes them out.
    #[inline]
    pub fn set(&mut self, keys: &[u32], member: bool) {
        keys.iter().for_each(|&key| self.bytes[key as usize] = member.into());
    }
}

/// Whether `key` is in a set that has a bit for each key.
#[inline]
pub fn has_bit(set: &[u32], key: impl Into<u64>) -> bool {
    let key = key.into();
    set[key as usize / 32] >> (key % 32) & 1 == 1
}

/// The keys of one list, a bit each.
pub struct BitMarks<'a, K = u32> {
    words: Vec<u32>,
    list: &'a [K],
}

impl<'a, K: Copy + Into<u64>> BitMarks<'a, K> {
    /// An empty set of the keys up to `last`.
    pub fn new(last: usize) -> Result<Self> {
        Ok(Self { words: memory::zeroed(last / 32 + 1)?, list: &[] })
    }

    /// Whether this very list is the marked one.
    #[inline]
    pub fn holds(&self, list: &[K]) -> bool {
        std::ptr::eq(self.list, list)
    }

    /// Marks `list` and nothing else, and gives the set.
    #[inline]
    pub fn mark(&mut self, list: &'a [K]) -> &[u32] {
        if !self.holds(list) {
            let words = &mut self.words[..];
            let keys = |list: &'a [K]| list.iter().map(|&key| key.into() as usize);
            keys(self.list).for_each(|key| words[key / 32] = 0);
            keys(list).for_each(|key| words[key / 32] |= 1 << (key % 32));
            self.list = list;
        }
        &self.words
    }
}

/// The position of each key in one list.
///
/// An entry holds a position plus a base that rises with every list, so old marks need no clearing.
pub struct Positions {
    pub(super) table: Vec<u32>,
    pub(super) base: u32,
    /// The length of the list.
    pub(super) len: u32,
}

impl Positions {
    /// A table for the keys up to `last`.
    pub fn new(last: usize) -> Result<Self> {
        Ok(Self { table: memory::zeroed(last + 1)?, base: 1, len: 0 })
    }

    /// Forgets all marks, and starts on a list of `len` keys.
    #[inline]
    pub fn restart(&mut self, len: usize) {
        self.base += self.len;
        self.len = len as u32;
        if self.base.checked_add(self.len).is_none() {
            self.table.fill(0);
            self.base = 1;
        }
    }

    /// Marks `list` and nothing else.
    #[inline]
    pub fn mark(&mut self, list: &[u32]) {
        self.restart(list.len());
        let (table, mut entry) = (&mut self.table[..], self.base);
        let (blocks, rest) = list.as_chunks::<8>();
        let mut put = |key: u32| {
            table[key as usize] = entry;
            entry += 1;
        };
        blocks.iter().for_each(|block| block.iter().copied().for_each(&mut put));
        rest.iter().copied().for_each(put);
    }

    /// Marks those keys of `list` that are `wanted`, by galloping. Both ascend.
    pub fn mark_only(&mut self, list: &[u32], wanted: &[u32]) {
        let mut at = 0;
        for &key in wanted {
            at += gallop(&list[at..], |&other| other < key);
            let Some(&found) = list.get(at) else { break };
            self.table[found as usize] = self.base + at as u32;
        }
    }

    /// The position of `key`, if it is marked.
    #[inline]
    pub fn get(&self, key: u32) -> Option<usize> {
        let position = self.table[key as usize].wrapping_sub(self.base);
        (position < self.len).then_some(position as usize)
    }
}
