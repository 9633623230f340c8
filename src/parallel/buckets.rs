//! Finds the items whose falling keys are under a rising threshold, as peeling needs to.
//!
//! Two buckets are kept: the items that are *due*, under the threshold, and those that are *near*,
//! in a window just above it. A rise within the window looks only at the near items, and only a
//! rise past it reads all keys. Each [lane](super::lanes) has buckets of its own.
//!
//! Dhulipala, Blelloch and Shun, "Julienne: A Framework for Parallel Graph Algorithms using
//! Work-efficient Bucketing", SPAA 2017.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Pod;

use super::lanes::Lanes;
use crate::error::Result;
use crate::simd::{Simd, prefetch};
use crate::util::bits;
use crate::util::memory::TryGrow;

/// The items that pass through a loop at a time.
const RUN: usize = 256;

/// The buckets of one lane. All lanes get the same calls, and so have the same bounds.
pub struct Buckets {
    lanes: Lanes,
    lane: usize,
    /// The items that have come under the threshold, until the caller takes them.
    pub due: Vec<u32>,
    /// Has every item with a key in `threshold..window`, and some that have left.
    near: Vec<u32>,
    threshold: u32,
    window: u32,
    /// Keys from this one on are those of items that are out of play.
    end: u32,
    /// Items that have just crossed a bound, each with its key before.
    crossed: [(u32, u32); RUN],
}

impl Buckets {
    pub fn new(lanes: Lanes, lane: usize, end: u32) -> Self {
        Self {
            lanes,
            lane,
            due: Vec::new(),
            near: Vec::new(),
            threshold: 0,
            window: 0,
            end,
            crossed: [(0, 0); RUN],
        }
    }

    /// Forgets all, for keys that have been rewritten.
    pub fn reset(&mut self) {
        *self = Self::new(self.lanes, self.lane, self.end);
    }

    /// Raises the threshold, which makes the items under it due.
    pub fn raise(&mut self, keys: &[AtomicU32], threshold: u32) -> Result<()> {
        if threshold > self.window {
            self.window = threshold.saturating_add(threshold / 2 + 4).min(self.end);
            self.refill(keys)?;
        }
        let (before, mut kept) = (std::mem::replace(&mut self.threshold, threshold), 0);
        let mut due = [0; RUN];
        for start in (0..self.near.len()).step_by(RUN) {
            let mut count = 0;
            for at in start..self.near.len().min(start + RUN) {
                let item = self.near[at];
                let key = keys[item as usize].load(Relaxed);
                (due[count % RUN], self.near[kept]) = (item, item);
                count += usize::from(key.wrapping_sub(before) < threshold - before);
                kept += usize::from(key.wrapping_sub(threshold) < self.end - threshold);
            }
            self.due.try_append(&due[..count])?;
        }
        self.near.truncate(kept);
        Ok(())
    }

    fn refill(&mut self, keys: &[AtomicU32]) -> Result<()> {
        let (from, width, simd) = (self.threshold, self.window - self.threshold, Simd::best());
        self.near.clear();
        for block in self.lanes.blocks(self.lane) {
            for (first, keys) in (block.start..).step_by(64).zip(keys[block].chunks(64)) {
                let mut flags = [0; 64];
                flags.iter_mut().zip(keys).for_each(|(flag, key)| *flag = key.load(Relaxed));
                let inside = simd.widen(
                    #[inline(always)]
                    || simd.nonzeros(&flags.map(|key| u32::from(key.wrapping_sub(from) < width))),
                ) & u64::MAX >> (64 - keys.len());
                self.near.make_room(64)?;
                bits::ones_of(inside).for_each(|bit| self.near.push((first + bit) as u32));
            }
        }
        Ok(())
    }

    /// The least key from the threshold on, or the end of the window if none is near.
    pub fn least(&self, keys: &[AtomicU32]) -> u32 {
        let above = |key: &AtomicU32| key.load(Relaxed).wrapping_sub(self.threshold);
        let mut least = self.window - self.threshold;
        for run in self.near.chunks(RUN / 8) {
            least = run.iter().map(|&item| above(&keys[item as usize])).fold(least, u32::min);
            if least == 0 {
                break;
            }
        }
        self.threshold + least
    }

    /// Takes one from the key of each of the 32-bit `items`, while holding its `guard`. If keys `STOP`,
    /// one under the threshold stays as it is.
    #[inline]
    pub fn lower<const STOP: bool, T: Pod, G>(
        &mut self,
        keys: &[AtomicU32],
        items: &[T],
        guard: impl Fn(usize) -> G,
    ) -> Result<()> {
        const AHEAD: usize = 24;
        let Self { threshold, window, ref mut crossed, .. } = *self;
        let index = |&item: &T| bytemuck::cast::<T, u32>(item);
        items.iter().take(AHEAD).for_each(|item| prefetch(keys, index(item) as usize));
        for (first, run) in (0..).step_by(RUN).zip(items.chunks(RUN)) {
            let (later, mut count) = (items.get(first + AHEAD..).unwrap_or(&[]), 0);
            for (at, item) in run.iter().map(index).enumerate() {
                later.get(at).into_iter().for_each(|item| prefetch(keys, index(item) as usize));
                let (key, held) = (&keys[item as usize], guard(item as usize));
                let before = key.load(Relaxed);
                key.store(before - u32::from(!STOP || before >= threshold), Relaxed);
                drop(held);
                // Keys that stop are degrees, which often cross a bound. Others seldom do.
                let crosses = (before == threshold) | (before == window);
                if STOP || crosses {
                    crossed[count % RUN] = (item, before);
                    count += usize::from(crosses);
                }
            }
            self.due.make_room(count)?;
            self.near.make_room(count)?;
            for &(item, before) in &crossed[..count] {
                // Pushing and taking back spares a branch that no processor can predict.
                for (list, belongs) in [(&mut self.due, true), (&mut self.near, false)] {
                    list.push(item);
                    list.truncate(list.len() - usize::from((before == threshold) != belongs));
                }
            }
        }
        Ok(())
    }
}

#[test]
fn items_fall_due_once_when_they_come_under_the_threshold() {
    use crate::util::random::Random;
    let (lanes, mut random) = (Lanes::new(3, 1000, 2), Random::new(1, 0));
    let keys = Vec::from_iter((0..1000).map(|_| AtomicU32::new(random.below(300) as u32)));
    let key = |item: u32| keys[item as usize].load(Relaxed);
    let mut all = Vec::from_iter((0..3).map(|lane| Buckets::new(lanes, lane, 250)));
    for threshold in [1, 2, 3, 40, 41, 45, 100, 200, 250] {
        all.iter_mut().for_each(|own| own.raise(&keys, threshold).unwrap());
        for item in (0..3000).map(|_| random.below(1000) as u32).filter(|&item| key(item) < 250) {
            all[lanes.of(item as usize)].lower::<true, _, _>(&keys, &[item], drop).unwrap();
        }
        let mut due = Vec::from_iter(all.iter().flat_map(|own| own.due.clone()));
        due.sort_unstable();
        assert!(due.into_iter().eq((0..1000).filter(|&item| key(item) < threshold)));
        let least = (0..1000).map(key).filter(|&key| key >= threshold).fold(250, u32::min);
        assert_eq!(all.iter().map(|own| own.least(&keys)).min(), Some(least.min(all[0].window)));
    }
}
