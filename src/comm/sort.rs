//! Sorting and selecting across ranks. Every function here is collective.

use std::borrow::Cow;
use std::collections::BinaryHeap;

use bytemuck::Pod;

use super::{Comm, Reduction};
use crate::error::Result;
use crate::util::rows::Rows;
use crate::util::sort::sort;
use crate::util::team::Team;
use crate::util::{memory, offsets_of};

impl Comm {
    /// Sorts the items of all ranks, and leaves each rank a near-equal run of them, in rank order.
    pub fn sort<T: Pod + Ord + Send>(&self, team: &Team, mut items: Vec<T>) -> Result<Vec<T>> {
        sort(team, &mut items);
        let offsets = self.split_sorted(&items, |samples| self.all_gather_items(samples))?;
        let mut items = self.exchange_rows(Rows { offsets, items })?.items;
        sort(team, &mut items);
        Ok(items)
    }

    /// The `count` smallest items of all ranks, ascending.
    pub fn smallest<T: Pod + Ord>(
        &self,
        count: usize,
        items: impl Iterator<Item = T>,
    ) -> Result<Vec<T>> {
        let mut best = BinaryHeap::new();
        for item in items {
            if best.len() < count {
                best.push(item);
            } else if let Some(mut worst) = best.peek_mut().filter(|worst| item < **worst) {
                *worst = item;
            }
        }
        let mut all = self.all_gather_items(best.into_vec())?;
        all.sort_unstable();
        all.truncate(count);
        Ok(all)
    }

    /// A number that the `count` smallest `keys` of all ranks are below, and no others but for
    /// ties. It narrows in on the next key a few bits at a time, so no key travels.
    pub fn bar_above(&self, keys: &[u64], mut count: usize) -> Result<u64> {
        const BITS: u32 = 8;
        let (mut bar, mut close) = (0, Cow::Borrowed(keys));
        for shift in (0..64 / BITS).rev().map(|digit| digit * BITS) {
            let (digit, mut counts) = (|key: u64| (key >> shift) as u8, [0; 1 << BITS]);
            close.iter().for_each(|&key| counts[usize::from(digit(key))] += 1);
            let own = counts;
            self.reduce(&mut counts, Reduction::Sum)?;
            let before = offsets_of(counts.map(|count| count as usize));
            let next = before.partition_point(|&before| before <= count) - 1;
            if next == counts.len() {
                return Ok(u64::MAX);
            }
            (bar, count) = (bar | (next as u64) << shift, count - before[next]);
            if count == 0 {
                break;
            }
            if own[next] < close.len() as u64 {
                close = memory::collect(
                    close.iter().copied().filter(|&key| usize::from(digit(key)) == next),
                )?
                .into();
            }
        }
        Ok(bar)
    }

    /// Offsets that cut `sorted` into a run for each rank, at the same values on every rank.
    /// `share` gives every rank the samples of all.
    pub fn split_sorted<T: Ord + Clone>(
        &self,
        sorted: &[T],
        share: impl FnOnce(Vec<T>) -> Result<Vec<T>>,
    ) -> Result<Vec<usize>> {
        const SAMPLES_A_RANK: usize = 64;
        let ranks = self.size();
        let stride = self.sum(sorted.len())? / (SAMPLES_A_RANK * ranks) + 1;
        let first = stride * self.rank() / ranks;
        let mut samples = share(sorted.iter().skip(first).step_by(stride).cloned().collect())?;
        samples.sort_unstable();
        let cut = |rank: usize| match samples.get(samples.len() * rank / ranks) {
            Some(splitter) => sorted.partition_point(|item| item < splitter),
            None => sorted.len(),
        };
        Ok(std::iter::once(0).chain((1..=ranks).map(cut)).collect())
    }
}
