//! One pass of a stable counting sort into a few thousand buckets, on all threads.
//!
//! The items come in *parts*. Each part counts its items in each bucket, and from all those counts
//! learns where to put them.

use std::sync::atomic::Ordering::Relaxed;

use super::dealer::WorkWith;
use super::team::Team;
use crate::error::Result;
use crate::util::memory;

pub struct CountingPass {
    /// For each part and bucket: how many items the earlier parts have there.
    earlier: Vec<Vec<usize>>,
    /// Where each bucket starts, and then where the last one ends.
    pub offsets: Vec<usize>,
}

/// Is given a number for each bucket, and the number of a part.
type Pass<'a> = &'a dyn WorkWith<[usize], usize, ()>;

impl CountingPass {
    /// `count` adds a part's items to the counts of their buckets.
    pub fn new(team: &Team, parts: usize, buckets: usize, count: Pass) -> Result<Self> {
        let mut earlier = team.try_map(0..parts, |part| {
            let mut counts = memory::zeroed(buckets)?;
            memory::populate(&mut counts);
            count.run(&mut counts, part);
            Ok(counts)
        })?;
        let shared = Vec::from_iter(earlier.iter_mut().map(|own| memory::atomic_usize(own)));
        let mut offsets = team.zeroed(buckets + 1)?;
        let grain = ((1 << 12) / parts.max(1)).max(16);
        team.for_each_run(&mut offsets[1..], grain, &|totals: &mut [usize], first: usize| {
            for counts in &shared {
                for (total, count) in totals.iter_mut().zip(&counts[first..]) {
                    let own = count.load(Relaxed);
                    count.store(*total, Relaxed);
                    *total += own;
                }
            }
        });
        team.scan(&mut offsets);
        Ok(Self { earlier, offsets })
    }

    pub fn total(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }

    /// Gives `place` the position of a part's first item in each bucket. Its others follow that one.
    /// Returns the offsets.
    pub fn scatter(self, team: &Team, place: Pass) -> Vec<usize> {
        team.for_each(self.earlier.into_iter().enumerate(), |(part, mut next)| {
            next.iter_mut().zip(&self.offsets).for_each(|(next, start)| *next += start);
            place.run(&mut next, part);
        });
        self.offsets
    }
}

/// The position of the next item of `bucket`.
#[inline(always)]
pub fn take_place(next: &mut [usize], bucket: usize) -> usize {
    next[bucket] += 1;
    next[bucket] - 1
}

/// The parts for `len` items: a few for each thread, if each still has many items to a bucket.
pub fn parts_for(team: &Team, len: usize, buckets: usize) -> usize {
    let most = if team.threads() == 1 { 1 } else { 4 * team.threads() };
    (len / (4 * buckets).max(1 << 10)).clamp(1, most)
}
