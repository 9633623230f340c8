//! Gives each thread items of its own, so that it can update them with no atomic operation.
//!
//! A *lane* is one thread's items: with n lanes, every n-th block of them. Blocks keep a mesh's neighbours
//! together, and dealing them out gives every lane a part of any region.

use std::ops::Range;

/// A block covers whole words of a bitmap.
const SMALLEST_BLOCK: usize = 64;

#[derive(Clone, Copy)]
pub struct Lanes {
    count: usize,
    items: usize,
    /// The first block lacks this many items.
    skew: usize,
    /// A block has 2 to the power of this many items.
    shift: u32,
    /// A fixed-point multiplier that gives `block % count` without a division.
    inverse: u64,
}

impl Lanes {
    /// A lane for each of the `threads`, if there are blocks for all. Each has about so many `blocks`.
    pub fn new(threads: usize, items: usize, blocks: usize) -> Self {
        let count = threads.min(items.div_ceil(SMALLEST_BLOCK)).max(1);
        let shift = (items / (count * blocks)).max(SMALLEST_BLOCK).ilog2();
        Self { count, items, skew: 0, shift, inverse: (1u64 << 48).div_ceil(count as u64) << 16 }
    }

    /// For items whose bits start at `first` in a bitmap. Each word then belongs to one lane.
    pub fn aligned_to(self, first: usize) -> Self {
        Self { skew: first % 64, ..self }
    }

    #[inline(always)]
    pub fn count(self) -> usize {
        self.count
    }

    /// The lane that has `item`.
    #[inline(always)]
    pub fn of(self, item: usize) -> usize {
        let fraction = (((item + self.skew) >> self.shift) as u64).wrapping_mul(self.inverse);
        (((fraction >> 16) * self.count as u64) >> 48) as usize
    }

    /// Zero only if both items lie in one block.
    #[inline(always)]
    pub fn block_change(self, a: u32, b: u32) -> u32 {
        (a.wrapping_add(self.skew as u32) ^ b.wrapping_add(self.skew as u32)) >> self.shift.min(31)
    }

    /// The items of `lane`.
    pub fn blocks(self, lane: usize) -> impl Iterator<Item = Range<usize>> {
        let Self { count, items, skew, shift, .. } = self;
        let starts = (lane << shift..items + skew).step_by(count << shift);
        starts.map(move |start| start.saturating_sub(skew)..items.min(start + (1 << shift) - skew))
    }
}

#[test]
fn every_item_is_in_the_blocks_of_its_lane() {
    let cases = [(1, 0, 4), (1, 999, 4), (7, 100, 1), (3, 70_001, 16), (4095, 1 << 32, 1 << 9)];
    for (threads, items, blocks) in cases {
        let (lanes, mut covered) = (Lanes::new(threads, items, blocks).aligned_to(items), 0);
        for lane in 0..lanes.count() {
            for block in lanes.blocks(lane) {
                assert_eq!([lanes.of(block.start), lanes.of(block.end - 1)], [lane; 2]);
                covered += block.len();
            }
        }
        assert_eq!(covered, items);
    }
}
