//! A priority queue that gives out its least items in batches, for keys that mostly rise.
//!
//! An item waits in the bucket of the first digit in which its key differs from a *floor*. A bucket
//! that is too full for a batch is split, which raises the floor. So the buckets are as wide as the
//! keys are sparse, whatever their range. Items that come below the floor wait in a binary heap.
//!
//! Ahuja, Mehlhorn, Orlin and Tarjan, "Faster Algorithms for the Shortest Path Problem", JACM 1990.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::memory::TryGrow;
use crate::error::{Result, error};

const DIGIT_BITS: u32 = 4;
const DIGITS: usize = 1 << DIGIT_BITS;
const BUCKETS: usize = DIGITS * (u64::BITS / DIGIT_BITS) as usize;

/// Items order as their keys do.
pub trait Keyed: Copy + Ord {
    fn key(self) -> u64;
}

pub struct RadixQueue<T> {
    floor: u64,
    /// By the place of the digit, and then by the digit: in the order of their keys.
    buckets: Box<[Vec<T>; BUCKETS]>,
    occupied: [u64; BUCKETS / 64],
    late: BinaryHeap<Reverse<T>>,
    len: usize,
}

impl<T: Keyed> Default for RadixQueue<T> {
    fn default() -> Self {
        let buckets = Box::new(std::array::from_fn(|_| Vec::new()));
        Self { floor: 0, buckets, occupied: [0; _], late: BinaryHeap::new(), len: 0 }
    }
}

impl<T: Keyed> RadixQueue<T> {
    pub fn count(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) -> Result<()> {
        self.len += 1;
        if item.key() < self.floor { self.push_late(item) } else { self.place(item) }
    }

    #[inline(never)]
    fn push_late(&mut self, item: T) -> Result<()> {
        self.late.try_reserve(1).map_err(|_| error!(Memory, "out of memory for a queue"))?;
        self.late.push(Reverse(item));
        Ok(())
    }

    #[inline(always)]
    fn place(&mut self, item: T) -> Result<()> {
        let place = ((item.key() ^ self.floor) | 1).ilog2() / DIGIT_BITS;
        let bucket =
            place as usize * DIGITS + (item.key() >> (place * DIGIT_BITS)) as usize % DIGITS;
        self.occupied[bucket / 64] |= 1 << (bucket % 64);
        self.buckets[bucket].try_push(item)
    }

    /// The first bucket that has items, and the least and the largest key that it may hold.
    #[inline]
    fn first(&self) -> Option<(usize, [u64; 2])> {
        let word = self.occupied.iter().position(|&word| word != 0)?;
        let bucket = 64 * word + self.occupied[word].trailing_zeros() as usize;
        let shift = (bucket / DIGITS) as u32 * DIGIT_BITS;
        let above = self.floor >> shift & !(DIGITS as u64 - 1);
        let least = (above | (bucket % DIGITS) as u64) << shift;
        Some((bucket, [least, least | ((1 << shift) - 1)]))
    }

    /// A key that none is below, unless the queue is empty.
    pub fn lower_bound(&self) -> Option<u64> {
        let least_late = self.late.peek().map(|late| late.0.key());
        least_late.or_else(|| self.first().map(|(_, [least, _])| least))
    }

    /// Replaces `batch` by the least items up to the key `limit`, in no order: about `wanted` of
    /// them, and at most twice that.
    #[inline(always)]
    pub fn pop(&mut self, limit: u64, wanted: usize, batch: &mut Vec<T>) -> Result<()> {
        batch.clear();
        while batch.len() < wanted && self.late.peek().is_some_and(|late| late.0.key() <= limit) {
            batch.extend(self.late.pop().map(|late| late.0));
        }
        while 2 * batch.len() < wanted
            && let Some((bucket, [least, most])) = self.first().filter(|first| first.1[0] <= limit)
        {
            let mut items = std::mem::take(&mut self.buckets[bucket]);
            if least < most && (most > limit || items.len() > wanted) {
                self.floor = least;
                items.drain(..).try_for_each(|item| self.place(item))?;
            } else {
                let kept = items.len().saturating_sub(wanted);
                batch.extend_from_slice(&items[kept..]);
                items.truncate(kept);
            }
            self.occupied[bucket / 64] &= !(u64::from(items.is_empty()) << (bucket % 64));
            self.buckets[bucket] = items;
        }
        self.len -= batch.len();
        Ok(())
    }
}

#[cfg(test)]
impl Keyed for u64 {
    fn key(self) -> u64 {
        self
    }
}

#[test]
fn batches_come_in_order_at_any_scale() {
    let (mut queue, mut random) = (RadixQueue::default(), super::random::Random::new(1, 0));
    let mut keys = Vec::from_iter((0..5000).map(|_| random.word() >> random.below(64)));
    keys.iter().for_each(|&key| queue.push(key).unwrap());
    keys.sort_unstable();
    let (mut batch, mut all) = (Vec::new(), Vec::new());
    for limit in [keys[700], keys[3000], u64::MAX] {
        while queue.pop(limit, 20, &mut batch).is_ok() && !batch.is_empty() {
            assert!(batch.len() <= 40 && batch.iter().all(|&key| key <= limit));
            batch.sort_unstable();
            all.extend_from_slice(&batch);
        }
        assert_eq!(all, keys[..keys.partition_point(|&key| key <= limit)]);
        assert_eq!(queue.count(), keys.len() - all.len());
        assert!(queue.lower_bound() <= keys.get(all.len()).copied());
    }

    // Items that come after their turn still leave in order, and only up to the limit.
    [5, 3, 9, 4].into_iter().for_each(|key| queue.push(key).unwrap());
    assert_eq!(queue.lower_bound(), Some(3));
    for expected in [&[3, 4][..], &[5], &[]] {
        queue.pop(8, 2, &mut batch).unwrap();
        assert_eq!(batch, expected);
    }
}
