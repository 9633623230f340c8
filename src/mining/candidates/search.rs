//! The backtracking search. It takes the vertex with the fewest values for its failures first
//! (Boussemart and others, ECAI 2004), and jumps back over vertices that are not in a failing set.

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::blocks;
use super::partial::{FailingSet, Partial};
use super::tail::Tail;
use crate::mining::pattern::template::{MAX_VERTICES, below};
use crate::mining::sample::Sampler;
use crate::mining::scheduler::Flow;
use crate::simd::Simd;
use crate::util::bits::{self, ones_of};
use crate::util::random::{mix, scaled_below};

/// What a branch with matches gives in place of a failing set: no jump may pass it.
pub const FRUITFUL: FailingSet = u64::MAX;

const ALL: Range<u32> = 0..u32::MAX;

/// What decides the order of a search.
#[derive(Clone, Copy, Hash)]
pub struct Guide {
    /// How often each vertex has had a part in a failure.
    pub failures: [u32; MAX_VERTICES],
    /// If not 0, it picks the value from which each vertex's are taken in a circle.
    pub seed: u64,
}

impl Guide {
    pub const FRESH: Self = Self { failures: [0; _], seed: 0 };
}

/// Takes a match with a hole at a column, and the vertices that can fill it.
pub type TakeRun<'a> = &'a mut dyn FnMut(&[u32], usize, &[u32]) -> Flow;
/// Is called whenever only a tail is open.
pub type Finish<'a> = &'a mut dyn FnMut(&mut Search) -> Flow;

pub struct Search<'a, 'b> {
    pub partial: &'b mut Partial<'a>,
    pub guide: Guide,
    /// The search stops when its steps reach this number.
    pub last_step: u64,
    dismissal: &'b AtomicBool,
    simd: Simd,
    tail: Tail,
    lasts: Vec<u32>,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(partial: &'b mut Partial<'a>, guide: Guide, dismissal: &'b AtomicBool) -> Self {
        let (tail, lasts) = Default::default();
        Self { partial, guide, last_step: u64::MAX, dismissal, simd: Simd::best(), tail, lasts }
    }

    /// The vertex to match next, with its domain listed. There is none if only a tail is open; or, if
    /// the tail is to be `entered`, only one vertex.
    #[inline(always)]
    pub fn choose(&mut self, entered: bool) -> Option<usize> {
        let (status, mut best) = (self.partial.status, (f32::MAX, None));
        let enters = entered && !status.open.is_power_of_two();
        let near = if status.reached == 0 { status.open } else { status.open & status.reached };
        for v in ones_of(near) {
            let ties = &self.partial.space.ties[v];
            let is_first_twin = ties.twins & status.open & below(v) == 0;
            if is_first_twin && (enters || ties.bonds & status.open != 0) {
                let neighbours = (ties.edges & status.open).count_ones();
                let pull = (1.0 + neighbours as f32) * (1.0 + self.guide.failures[v] as f32);
                // A vertex with one value costs nothing, whatever pulls at the others.
                let score = (self.partial.domains[v].size - 1) as f32 / pull;
                best = if score < best.0 { (score, Some(v)) } else { best };
            }
        }
        best.1.inspect(|&v| self.partial.list(v))
    }

    /// Searches all that extends the partial match. Gives nothing if it was stopped.
    pub fn explore(&mut self, finish: Finish) -> Option<FailingSet> {
        self.simd.widen(
            #[inline(always)]
            || match self.choose(false) {
                Some(u) => self.branch(
                    u,
                    &self.turn(u),
                    #[inline(always)]
                    |search, value| search.explore_at(u, value, finish),
                ),
                None if !self.avoids_the_forbidden() => Some(FRUITFUL),
                None => (finish(self) == Flow::Go).then_some(FRUITFUL),
            },
        )
    }

    /// All values, in the order in which `u` is to take them.
    #[inline(always)]
    fn turn(&self, u: usize) -> [Range<u32>; 2] {
        let (seed, blocks) = (self.guide.seed, self.partial.blocks_of(u));
        let word = mix(seed << 8 | u as u64);
        let block = blocks[scaled_below(word, blocks.len() as u64) as usize];
        let drawn = || block.members().nth((word as u32 % block.size()) as usize);
        let first = if seed == 0 { 0 } else { drawn().expect("a block has its size") };
        [first..u32::MAX, 0..first]
    }

    /// Like [`explore`](Self::explore), with `u` matched to `value`. The caller returns to its mark.
    #[inline(always)]
    pub fn explore_at(&mut self, u: usize, value: u32, finish: Finish) -> Option<FailingSet> {
        let Err(failing) = self.partial.assign(u, value) else { return self.explore(finish) };
        for v in ones_of(self.partial.starved | 1 << u) {
            let first = self.partial.space.ties[v].twins & (self.partial.status.open | 1 << u);
            let count = &mut self.guide.failures[first.trailing_zeros() as usize];
            *count = count.saturating_add(1);
        }
        Some(failing)
    }

    /// Calls `explore` for the unused values of `u` in the `ranges`, until one fails for a cause that lies
    /// above `u`. For all values, it gives the failing set of them all.
    #[inline(always)]
    pub fn branch(
        &mut self,
        u: usize,
        ranges: &[Range<u32>],
        mut explore: impl FnMut(&mut Self, u32) -> Option<FailingSet>,
    ) -> Option<FailingSet> {
        let (mark, mut causes) = (self.partial.mark(), self.partial.domains[u].causes);
        for range in ranges.iter().filter(|range| !range.is_empty()) {
            let mut at = blocks::count_before(self.partial.blocks_of(u), range.start / 64);
            while let Some(block) =
                self.partial.blocks_of(u).get(at).filter(|block| block.word * 64 < range.end)
            {
                at += 1;
                for value in block.within(range).members() {
                    if bits::get(&self.partial.used, value as usize) {
                        causes |= 1 << self.partial.user(value);
                        continue;
                    } else if self.partial.steps >= self.last_step || self.dismissal.load(Relaxed) {
                        return None;
                    }
                    let failing = explore(self, value);
                    self.partial.return_to(mark);
                    if failing? >> u & 1 == 0 {
                        return failing;
                    }
                    causes |= failing?;
                }
            }
        }
        Some(if causes == FRUITFUL { FRUITFUL } else { causes & !(1 << u) })
    }

    #[inline(always)]
    fn avoids_the_forbidden(&self) -> bool {
        let Partial { space, holdings, reader, .. } = &*self.partial;
        space.avoids_the_forbidden(reader, &holdings.values[..space.ties.len()])
    }

    /// Adds the matches of the open tail to a sample.
    pub fn sample_tail(&mut self, sampler: &mut Sampler) -> Flow {
        if sampler.has_room() {
            _ = self.list_tail(&mut |row, hole, lasts| sampler.show(row, hole, lasts));
        }
        let read =
            ones_of(self.partial.status.open).map(|v| self.partial.blocks_of(v).len() as u64);
        let (mut steps, mut is_whole) = (self.partial.steps + read.sum::<u64>(), true);
        let mut goes_on = || {
            (steps, is_whole) =
                (steps + 1, steps < self.last_step && !self.dismissal.load(Relaxed));
            is_whole
        };
        let count = self.simd.widen(
            #[inline(always)]
            || self.tail.count(self.partial, sampler.wanted(), &mut goes_on),
        );
        self.partial.steps = steps;
        if is_whole { sampler.add(count) } else { Flow::Stop }
    }

    /// Hands over the matches of the open tail. It leaves the search as a count would.
    pub fn list_tail(&mut self, take: TakeRun) -> Flow {
        let (holdings, last_step) =
            (self.partial.holdings, std::mem::replace(&mut self.last_step, u64::MAX));
        let outcome = self.list_open(take);
        self.partial.restore(&holdings);
        self.last_step = last_step;
        if outcome.is_some() { Flow::Go } else { Flow::Stop }
    }

    fn list_open(&mut self, take: TakeRun) -> Option<FailingSet> {
        if let Some(u) = self.choose(true) {
            return self.branch(u, &[ALL], |search, value| match search.partial.assign(u, value) {
                Ok(()) => search.list_open(take),
                Err(_) => Some(FRUITFUL),
            });
        }
        let Partial { space, status, holdings, .. } = &*self.partial;
        let (vertices, row) = (&space.index.vertices, &mut [0; MAX_VERTICES][..space.ties.len()]);
        row.iter_mut()
            .zip(&holdings.values)
            .for_each(|(vertex, &value)| *vertex = vertices[value as usize]);
        self.lasts.clear();
        let hole = ones_of(status.open).next();
        match hole {
            Some(v) => {
                self.lasts
                    .extend(self.partial.free_values(v).map(|value| vertices[value as usize]));
            }
            None => self.lasts.push(row[0]),
        }
        (take(row, hole.unwrap_or(0), &self.lasts) == Flow::Go).then_some(FRUITFUL)
    }
}
