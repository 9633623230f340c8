//! Sets of numbers as the nonzero words of a bitmap, so that 64 are intersected at a time.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::mining::pattern::template::below;
use crate::util::bits::ones_of;
use crate::util::gallop;

/// A set is a list of these, with ascending words.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Block {
    pub word: u32,
    pub bits: u64,
}

impl Block {
    #[inline(always)]
    pub fn members(self) -> impl Iterator<Item = u32> {
        ones_of(self.bits).map(move |bit| self.word * 64 + bit as u32)
    }

    /// Without those that are set in a whole bitmap.
    #[inline(always)]
    pub fn without(self, bitmap: &[u64]) -> Self {
        Self { bits: self.bits & !bitmap[self.word as usize], ..self }
    }

    #[inline(always)]
    pub fn size(self) -> u32 {
        { self.bits }.count_ones()
    }

    /// Without those outside `range`.
    #[inline(always)]
    pub fn within(self, range: &Range<u32>) -> Self {
        let before = |bound: u32| below(bound.saturating_sub(self.word * 64).min(64) as usize);
        Self { bits: self.bits & before(range.end) & !before(range.start), ..self }
    }
}

/// How many of the `blocks` come before `word`.
#[inline(always)]
pub fn count_before(blocks: &[Block], word: u32) -> usize {
    match blocks {
        [first, ..] if first.word >= word => 0,
        [_, second, ..] if second.word < word => gallop(blocks, |block| block.word < word),
        _ => blocks.len().min(1),
    }
}

#[inline(always)]
pub fn contains(blocks: &[Block], number: u32) -> bool {
    let block = blocks.get(count_before(blocks, number / 64));
    block.is_some_and(|block| block.word == number / 64 && block.bits >> (number % 64) & 1 == 1)
}
