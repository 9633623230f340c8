//! Sorting and selecting across ranks. Every function here is collective.

use std::borrow::Cow;

use bytemuck::Pod;

use super::sort::{smallest, sort};
use super::team::Team;
use crate::comm::{Comm, Reduction};
use crate::error::Result;
use crate::util::offsets_of;
use crate::util::rows::Rows;

impl Comm {
    /// Sorts the items of all ranks, and leaves each rank a near-equal run of them, in rank order.
    pub fn sort<T: Pod + Ord + Send + Sync>(
        &self,
        team: &Team,
        mut items: Vec<T>,
    ) -> Result<Vec<T>> {
        sort(team, &mut items)?;
        let offsets = self.split_sorted(&items, |samples| self.all_gather_items(samples))?;
        let mut items = self.exchange_rows(Rows { offsets, items })?.items;
        sort(team, &mut items)?;
        Ok(items)
    }

    /// The `count` smallest of all ranks' items, ascending. `item` has at most one for an index below `len`.
    pub fn smallest<T: Pod + Ord + Send>(
        &self,
        team: &Team,
        count: usize,
        len: usize,
        item: impl Fn(usize) -> Option<T> + Sync,
    ) -> Result<Vec<T>> {
        let of_runs = team.map(team.long_runs(len), |run| smallest(count, run.filter_map(&item)));
        self.merge_lists(smallest(count, of_runs.into_iter().flatten()), |mut all| {
            all.sort_unstable();
            all.truncate(count);
            Ok(all)
        })
    }

    /// A number that the `count` smallest `keys` of all ranks are below, and no others but for ties.
    pub fn threshold_above(&self, team: &Team, keys: &[u64], count: usize) -> Result<u64> {
        Ok(self.select(team, keys, count)?.0)
    }

    /// A threshold and a number of ties: the `count` smallest `keys` of all ranks are those below
    /// the threshold, and that many of those at it. It narrows the keys' range by histograms, so no
    /// key travels.
    pub fn select<K: Copy + Into<u64> + Send + Sync>(
        &self,
        team: &Team,
        keys: &[K],
        mut count: usize,
    ) -> Result<(u64, usize)> {
        const BITS: u32 = 9;
        let grain = keys.len().div_ceil(team.threads()).max(1 << 14);
        let widen =
            |[low, high]: [u64; 2], [least, most]: [u64; 2]| [low.min(least), high.max(most)];
        let range_of =
            |keys: &[K]| keys.iter().map(|&key| [key.into(); 2]).fold([u64::MAX, 0], widen);
        let own = team.map(keys.chunks(grain), range_of).into_iter().fold([u64::MAX, 0], widen);
        let [mut threshold, high] = self.combine(own, widen)?;
        // The keys in question are the `close` ones: from the threshold, and less than 2^shift
        // above it.
        let mut shift = u64::BITS - high.saturating_sub(threshold).leading_zeros();
        let mut close = Cow::Borrowed(keys);
        loop {
            shift = shift.saturating_sub(BITS);
            let bin = move |key: K| ((key.into() - threshold) >> shift) as usize % (1 << BITS);
            let mut counts = [0; 1 << BITS];
            for part in team.map(close.chunks(grain), |keys| {
                let mut counts = [0; 1 << BITS];
                keys.iter().for_each(|&key| counts[bin(key)] += 1);
                counts
            }) {
                counts.iter_mut().zip(part).for_each(|(count, more)| *count += more);
            }
            self.reduce(&mut counts, Reduction::Sum)?;
            let before = offsets_of(counts.map(|count| count as usize));
            let next = before.partition_point(|&before| before <= count) - 1;
            if next == counts.len() {
                return Ok((u64::MAX, 0));
            }
            (threshold, count) = (threshold + ((next as u64) << shift), count - before[next]);
            if count == 0 || shift == 0 {
                return Ok((threshold, count));
            }
            let keys = &close[..];
            let in_bin = |at: usize| Some(keys[at]).filter(|&key| bin(key) == next);
            close = team.filter_map(keys.len(), in_bin)?.into();
        }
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
