//! The supports of the edges that a rank keeps, and which of them have fallen under the threshold.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use super::options::SupportUpdate;
use crate::error::Result;
use crate::parallel::team::{PerThread, Team, chunks};
use crate::simd::{Simd, prefetch};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

/// Set in the word of a deleted edge, whose other bits hold its trussness.
pub const GONE: u32 = crate::simd::DEAD;

/// Fewer decrements than this are applied by one thread.
const PARALLEL_DECREMENTS: usize = 1 << 11;

/// The edges whose supports crossed a bound.
#[derive(Default)]
struct Crossed {
    threshold: Vec<u32>,
    window: Vec<u32>,
}

pub struct Supports {
    /// For each edge: its support, or [`GONE`] with its trussness.
    pub words: Vec<u32>,
    /// An edge needs this support to stay.
    threshold: u32,
    /// The edges under the threshold that no round has taken yet.
    pub doomed: Vec<u32>,
    /// Holds every edge from the threshold up to `window`, so a new threshold needs no full scan.
    near: Vec<u32>,
    window: u32,
    crossed: PerThread<Crossed>,
    /// One for each lower end, if updates are locked.
    locks: Option<Vec<Mutex<()>>>,
}

impl Supports {
    pub fn new<T>(team: &Team, out: &Rows<T>, update: SupportUpdate) -> Result<Self> {
        let locks = || memory::collect((0..out.count()).map(|_| Mutex::new(())));
        Ok(Self {
            words: memory::zeroed(out.items.len())?,
            threshold: 0,
            doomed: Vec::new(),
            near: Vec::new(),
            window: 0,
            crossed: team.per_thread(|| Ok(Crossed::default()))?,
            locks: (update == SupportUpdate::Locked).then(locks).transpose()?,
        })
    }

    pub fn threshold(&self) -> u32 {
        self.threshold
    }

    /// Finds the doomed edges afresh, after the words have been rewritten.
    pub fn rescan(&mut self, team: &Team) -> Result<()> {
        self.doomed = self.edge_indexes_in(team, 0, self.threshold)?;
        (self.near, self.window) = (Vec::new(), self.threshold);
        Ok(())
    }

    /// Raises the threshold, which dooms the edges under it.
    pub fn raise(&mut self, team: &Team, threshold: u32) -> Result<()> {
        if threshold > self.window {
            self.refill(team, threshold)?;
        }
        const GRAIN: usize = 1 << 12;
        let (words, before) = (&self.words, self.threshold);
        let sorted_out = team.try_map(self.near.chunks_mut(GRAIN), |edge_indexes| {
            let (mut doomed, mut count, mut kept) = (memory::zeroed(edge_indexes.len())?, 0, 0);
            for at in 0..edge_indexes.len() {
                let (index, support) = (edge_indexes[at], words[edge_indexes[at] as usize]);
                (doomed[count], edge_indexes[kept]) = (index, index);
                count += usize::from(support.wrapping_sub(before) < threshold - before);
                kept += usize::from(support.wrapping_sub(threshold) < GONE - threshold);
            }
            doomed.truncate(count);
            Ok((doomed, kept))
        })?;
        let mut len = 0;
        for ((doomed, kept), first) in sorted_out.into_iter().zip((0..).step_by(GRAIN)) {
            self.doomed.try_append(&doomed)?;
            self.near.copy_within(first..first + kept, len);
            len += kept;
        }
        self.near.truncate(len);
        self.threshold = threshold;
        Ok(())
    }

    /// The smallest support of an edge that is left, or [`GONE`] or more if there is none.
    pub fn lowest(&mut self, team: &Team) -> Result<u32> {
        let words = &self.words;
        // No edge is under the threshold, and usually one of the first is right on it.
        let mut near = GONE;
        for &index in &self.near {
            near = near.min(words[index as usize]);
            if near == self.threshold {
                break;
            }
        }
        if near < GONE {
            return Ok(near);
        }
        let lowest_in = |words: &[u32]| words.iter().fold(GONE, |lowest, &word| lowest.min(word));
        let lowest = team.map(words.chunks(1 << 16), lowest_in).into_iter().min().unwrap_or(GONE);
        match lowest {
            GONE => (self.near, self.window) = (Vec::new(), GONE),
            _ => self.refill(team, lowest + 1)?,
        }
        Ok(lowest)
    }

    fn refill(&mut self, team: &Team, threshold: u32) -> Result<()> {
        self.window = (threshold + threshold / 4 + 2).min(GONE);
        self.near = self.edge_indexes_in(team, self.threshold, self.window)?;
        Ok(())
    }

    /// The edges with a support in `from..to`, ascending.
    fn edge_indexes_in(&self, team: &Team, from: u32, to: u32) -> Result<Vec<u32>> {
        let inside = |word: u32| word.wrapping_sub(from) < to - from;
        let grain = self.words.len().div_ceil(4 * team.threads()).max(1 << 15);
        memory::concat(team.try_map(chunks(0..self.words.len(), grain), |run| {
            let mut edge_indexes = Vec::new();
            for (first, block) in run.clone().step_by(32).zip(self.words[run].chunks(32)) {
                // Most blocks have none, and this test compiles to vector code.
                if block.iter().fold(false, |any, &word| any | inside(word)) {
                    let (mut found, mut count) = ([0; 32], 0);
                    for (index, &word) in (first as u32..).zip(block) {
                        found[count % 32] = index;
                        count += usize::from(inside(word));
                    }
                    edge_indexes.try_append(&found[..count])?;
                }
            }
            Ok(edge_indexes)
        })?)
    }

    /// Takes one from the support of each edge in `lists`, on all threads.
    pub fn decrement<T: Sync>(
        &mut self,
        team: &Team,
        out: &Rows<T>,
        lists: &[&[u32]],
    ) -> Result<()> {
        let total: usize = lists.iter().map(|list| list.len()).sum();
        let (words, bounds) = (memory::atomic_u32(&mut self.words), [self.threshold, self.window]);
        let runs = || lists.iter().flat_map(|list| list.chunks(1 << 11));
        if let Some(locks) = &self.locks {
            let lock = |index: usize| locks[out.row_of(index)].lock();
            team.try_for_each_with(
                &mut self.crossed,
                runs().collect::<Vec<_>>(),
                |crossed, run| crossed.apply(run, words, bounds, lock),
            )?;
        } else if total < PARALLEL_DECREMENTS || team.threads() == 1 {
            lists.iter().try_for_each(|list| self.crossed[0].apply(list, words, bounds, drop))?;
        } else {
            // Each edge belongs to one thread, which picks its own out of all lists.
            let (simd, shares) = (Simd::best(), team.threads());
            team.try_for_each(self.crossed.iter_mut().enumerate(), |(share, crossed)| {
                let mut own = Vec::new();
                runs().try_for_each(|run| {
                    own.clear();
                    simd.select_share(run, share, shares, &mut own)?;
                    crossed.apply(&own, words, bounds, drop)
                })
            })?;
        }
        for crossed in &mut self.crossed {
            self.doomed.try_extend(crossed.threshold.drain(..))?;
            self.near.try_extend(crossed.window.drain(..))?;
        }
        Ok(())
    }
}

impl Crossed {
    /// Lowers each edge's support while holding its `guard`, and notes what crosses a bound.
    #[inline]
    fn apply<G>(
        &mut self,
        edge_indexes: &[u32],
        words: &[AtomicU32],
        [threshold, window]: [u32; 2],
        guard: impl Fn(usize) -> G,
    ) -> Result<()> {
        const AHEAD: usize = 24;
        for (at, &index) in edge_indexes.iter().enumerate() {
            if let Some(&later) = edge_indexes.get(at + AHEAD) {
                prefetch(words, later as usize);
            }
            let (word, held) = (&words[index as usize], guard(index as usize));
            let before = word.load(Relaxed);
            word.store(before - 1, Relaxed);
            drop(held);
            if before == threshold {
                self.threshold.try_push(index)?;
            } else if before == window {
                self.window.try_push(index)?;
            }
        }
        Ok(())
    }
}
