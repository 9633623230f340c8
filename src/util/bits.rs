//! Bitmaps as plain words, so that kernels can work on 64 vertices at a time.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use bitvec::prelude::{BitSlice, Lsb0};

use super::memory;
use crate::error::Result;

/// `len` clear bits.
pub fn cleared(len: usize) -> Result<Vec<u64>> {
    memory::zeroed(len.div_ceil(64))
}

/// The words that hold the bits in `range`.
pub fn words_of(range: &Range<usize>) -> Range<usize> {
    range.start / 64..if range.is_empty() { range.start / 64 } else { range.end.div_ceil(64) }
}

/// Whether `bit` is set.
#[inline]
pub fn get(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 != 0
}

/// Sets `bit`.
#[inline]
pub fn set(words: &mut [u64], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

/// Clears `bit`.
#[inline]
pub fn clear(words: &mut [u64], bit: usize) {
    words[bit / 64] &= !(1 << (bit % 64));
}

/// The number of set bits.
pub fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// Sets the bit `first + at` for each bit `at` that is set in `more`.
pub fn add_shifted(words: &mut [u64], first: usize, more: &[u64]) {
    let mut carried = 0;
    for (word, &more) in words[first / 64..].iter_mut().zip(more.iter().chain([&0])) {
        let shifted = u128::from(more) << (first % 64) | carried;
        (*word, carried) = (*word | shifted as u64, shifted >> 64);
    }
}

/// Sets every bit in `range`.
pub fn set_range(words: &mut [u64], range: Range<usize>) {
    BitSlice::<u64, Lsb0>::from_slice_mut(words)[range].fill(true);
}

/// Whether `bit` is set, while other threads set bits.
#[inline]
pub fn get_shared(words: &[AtomicU64], bit: usize) -> bool {
    words[bit / 64].load(Relaxed) >> (bit % 64) & 1 != 0
}

/// Sets `bit`, and says whether this call was the one that did.
#[inline]
pub fn claim(words: &[AtomicU64], bit: usize) -> bool {
    let mask = 1 << (bit % 64);
    !get_shared(words, bit) && words[bit / 64].fetch_or(mask, Relaxed) & mask == 0
}

/// Like [`claim`], for the only thread that writes this word. It needs no atomic update.
#[inline(always)]
pub fn claim_alone(words: &[AtomicU64], bit: usize) -> bool {
    let (word, before) = (&words[bit / 64], words[bit / 64].load(Relaxed));
    word.store(before | 1 << (bit % 64), Relaxed);
    before >> (bit % 64) & 1 == 0
}

/// The positions of the set bits of one word, ascending.
#[inline]
pub fn ones_of(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(bit)
    })
}

/// The positions of the set bits, ascending.
pub fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(at, &word)| ones_of(word).map(move |bit| at * 64 + bit))
}

/// The positions in `range` of the clear bits, ascending.
#[inline]
pub fn zeros_in(words: &[u64], range: Range<usize>) -> impl Iterator<Item = usize> {
    let clear = |at: usize| ones_of(!words[at]).map(move |bit| at * 64 + bit);
    words_of(&range).flat_map(clear).filter(move |bit| range.contains(bit))
}

/// A set that numbers its members in ascending order, in 1.5 bits for each possible member.
pub struct RankedSet {
    words: Vec<u64>,
    before: Vec<u32>,
    count: usize,
}

impl RankedSet {
    /// Indexes a bitmap. Ranks are right for sets of fewer than 2^32 members.
    pub fn new(words: Vec<u64>) -> Result<Self> {
        let mut count = 0;
        let before = memory::collect(words.iter().map(|word| {
            let before = count as u32;
            count += word.count_ones() as usize;
            before
        }))?;
        Ok(Self { words, before, count })
    }

    /// The number of members.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether `value` is a member.
    #[inline]
    pub fn contains(&self, value: usize) -> bool {
        get(&self.words, value)
    }

    /// How many members are smaller than `value`.
    #[inline]
    pub fn rank(&self, value: usize) -> usize {
        let Some(word) = self.words.get(value / 64) else { return self.count };
        (self.before[value / 64] + (word & ((1 << (value % 64)) - 1)).count_ones()) as usize
    }

    /// A bit for each possible member.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The members, ascending.
    pub fn members(&self) -> impl Iterator<Item = usize> {
        ones(&self.words)
    }
}
