//! The in-edges, laid out so that summing over them stays in cache and predicts its branches.
//!
//! The heads of the arcs are cut into *blocks*, and their tails into *segments* of 2^16, so that positions
//! in either take 16 bits. A vertex's in-neighbours in one segment are a *run*. A block's runs are
//! stored by segment and then by length, so each loop has a fixed trip count and a small footprint.

use std::borrow::Cow;
use std::ops::Range;

use super::chances::{Chances, Strength};
use super::padded::Padded;
use super::real::Real;
use super::runs::{LONG, Run, SHORT, list, measure, store};
use crate::error::Result;
use crate::parallel::team::{Team, chunks};
use crate::simd::{Simd, prefetch};
use crate::util::rows::Rows;
use crate::util::{memory, offsets_of};

pub const SEGMENT: usize = 1 << 16;

/// The words are asked for this far ahead. Beside so many scattered loads, the processor would not.
const AHEAD: usize = 1 << 9;

/// The runs of one length in one segment.
struct Class {
    segment: usize,
    length: usize,
    words: Range<usize>,
}

pub struct Block {
    /// The heads, counted from 0.
    pub vertices: Range<usize>,
    classes: Vec<Class>,
    /// For each run: its vertex, its length less one if it is long, and its sources.
    words: Vec<u16>,
    /// A block that has these has no classes.
    whole_rows: Option<WholeRows>,
}

enum WholeRows {
    Padded(Padded),
    Weighted(Chances),
}

/// The weight of each in-arc, and the strength of each numbered tail.
pub type Weighting<'a> = Option<(&'a (dyn Fn(usize) -> f64 + Sync), &'a [Strength])>;

/// How many tasks keep the threads evenly busy.
fn least_tasks(team: &Team) -> usize {
    if team.threads() == 1 { 1 } else { 4 * team.threads() }
}

/// How many blocks a thread takes at a time. Several share the cost of fetching each segment, but
/// their sums then leave the core's own cache, which a block of few tiles does not repay.
pub fn blocks_together(team: &Team, blocks: &[Block]) -> usize {
    const FEW_TILES: usize = 8;
    const MOST_TOGETHER: usize = 8;
    /// A fetched segment should serve this many words, even if each thread then has just one task.
    const WORDS_A_FETCH: usize = 2 * SEGMENT;
    let tiles_of = |block: &Block| block.classes.chunk_by(|a, b| a.segment == b.segment).count();
    let tiles: usize = blocks.iter().map(tiles_of).sum();
    if tiles <= FEW_TILES * blocks.len() {
        return 1;
    }
    let words_a_tile = blocks.iter().map(|block| block.words.len()).sum::<usize>() / tiles;
    let wanted = WORDS_A_FETCH.div_ceil(words_a_tile).min(blocks.len().div_ceil(team.threads()));
    blocks.len().div_ceil(least_tasks(team)).max(wanted).min(MOST_TOGETHER)
}

/// Cuts `incoming` into blocks of near-equal work. `indexes` numbers items below `known`, in order.
pub fn tile<'a, T: Sync>(
    team: &Team,
    incoming: &'a Rows<T>,
    known: usize,
    weighting: Weighting,
    indexes: impl Fn(&'a [T]) -> Result<Cow<'a, [u32]>> + Sync,
) -> Result<Vec<Block>> {
    // Every block reads all segments, so the fewer the better.
    let shares = incoming.count().div_ceil(SEGMENT * 15 / 16).max(least_tasks(team));
    let shares = shares.next_multiple_of(team.threads());
    let ranges = (0..shares).flat_map(|share| {
        let share = incoming.share(share, shares);
        let pieces = share.len().div_ceil(SEGMENT).max(1);
        chunks(share.clone(), share.len().div_ceil(pieces).max(1))
    });
    let mut rooms = team.per_thread(|| Ok(Vec::new()))?;
    let blocks = team.try_map_with(&mut rooms, Vec::from_iter(ranges), |runs, vertices| {
        let arcs = incoming.offsets[vertices.start]..incoming.offsets[vertices.end];
        Block::new(incoming, vertices, known, weighting, &indexes(&incoming.items[arcs])?, runs)
    });
    team.for_each(rooms, drop);
    blocks
}

impl Block {
    /// `sources` has the numbered tail of each arc into `vertices`. `runs` is room to work in.
    fn new<T>(
        incoming: &Rows<T>,
        vertices: Range<usize>,
        known: usize,
        weighting: Weighting,
        sources: &[u32],
        runs: &mut Vec<Run>,
    ) -> Result<Self> {
        let offsets = &incoming.offsets[vertices.start..=vertices.end];
        let whole_rows = match weighting {
            Some((weight, strengths)) => {
                Some(WholeRows::Weighted(Chances::of(offsets, sources, weight, strengths)?))
            }
            None => Padded::of(offsets, sources, known)?.map(WholeRows::Padded),
        };
        if whole_rows.is_some() {
            return Ok(Self { vertices, classes: Vec::new(), words: Vec::new(), whole_rows });
        }
        let mut sizes = memory::zeroed::<usize>(known.div_ceil(SEGMENT) * LONG)?;
        Simd::best().widen(
            #[inline(always)]
            || list(offsets, sources, runs),
        )?;
        measure(runs, sources, &mut sizes);
        // The last block of a run may spill into the room after its class.
        let mut next = offsets_of(sizes.iter().map(|&size| size + SHORT * usize::from(size > 0)));
        let classes = (0..sizes.len()).filter(|&class| sizes[class] > 0).map(|class| Class {
            segment: class / LONG,
            length: class % LONG + 1,
            words: next[class]..next[class] + sizes[class],
        });
        let classes = memory::collect_uncounted(classes)?;
        let mut words = memory::zeroed::<u16>(next[sizes.len()])?;
        memory::populate(&mut words);
        Simd::best().widen(
            #[inline(always)]
            || store(runs, sources, &mut next, &mut words),
        );
        Ok(Self { vertices, classes, words, whole_rows: None })
    }

    /// The classes of one segment.
    fn tile(&self, segment: usize) -> &[Class] {
        let from = |segment: usize| self.classes.partition_point(|class| class.segment < segment);
        &self.classes[from(segment)..from(segment + 1)]
    }

    fn add<T: Real>(&self, tile: &[Class], shares: &[T; SEGMENT], sums: &mut [T; SEGMENT]) {
        for class in tile {
            let words = &self.words[class.words.clone()];
            match class.length {
                1 => add_fixed::<T, 2>(words, shares, sums),
                2 => add_fixed::<T, 3>(words, shares, sums),
                3 => add_fixed::<T, 4>(words, shares, sums),
                4 => add_fixed::<T, 5>(words, shares, sums),
                5 => add_fixed::<T, 6>(words, shares, sums),
                6 => add_fixed::<T, 7>(words, shares, sums),
                7 => add_fixed::<T, 8>(words, shares, sums),
                LONG => add_long(words, shares, sums),
                length => words.chunks_exact(1 + length).for_each(|run| {
                    prefetch(run, AHEAD);
                    prefetch(run, AHEAD + length / 2);
                    sums[usize::from(run[0])] += sum_of(&run[1..], shares);
                }),
            }
        }
    }
}

/// Sums each vertex's in-neighbours' `shares` into its entry of its block's `sums`, which must be 0.
///
/// A share of 0 must follow the known ones. The blocks go through the segments together, so
/// that each is fetched from memory once for all.
pub fn sum<T: Real>(blocks: &[Block], shares: &[[T; SEGMENT]], sums: &mut [[T; SEGMENT]]) {
    let line = 64 / size_of::<T>();
    for (block, sums) in blocks.iter().zip(&mut *sums) {
        match &block.whole_rows {
            Some(WholeRows::Padded(rows)) => rows.sum(shares.as_flattened(), sums),
            Some(WholeRows::Weighted(rows)) => rows.sum(shares.as_flattened(), sums),
            None => {}
        }
    }
    for (segment, shares) in shares.iter().enumerate() {
        let classes = blocks.iter().flat_map(|block| block.tile(segment));
        if classes.map(|class| class.words.len()).sum::<usize>() > 4 * SEGMENT / line {
            // Most of the segment will be read, and it arrives faster in order than on demand.
            (0..SEGMENT).step_by(line).for_each(|at| prefetch(shares, at));
        }
        for (block, sums) in blocks.iter().zip(&mut *sums) {
            block.add(block.tile(segment), shares, sums);
        }
    }
}

/// Adds up runs of `WORDS - 1` sources.
fn add_fixed<T: Real, const WORDS: usize>(
    words: &[u16],
    shares: &[T; SEGMENT],
    sums: &mut [T; SEGMENT],
) {
    let mut add = |run: &[u16; WORDS]| {
        let share = |&source: &u16| shares[usize::from(source)];
        sums[usize::from(run[0])] += run[2..].iter().map(share).fold(share(&run[1]), |a, b| a + b);
    };
    let (fours, rest) = words.as_chunks::<WORDS>().0.as_chunks::<4>();
    for four in fours {
        prefetch(four.as_flattened(), AHEAD);
        four.iter().for_each(&mut add);
    }
    rest.iter().for_each(add);
}

fn add_long<T: Real>(mut words: &[u16], shares: &[T; SEGMENT], sums: &mut [T; SEGMENT]) {
    while let [vertex, length, rest @ ..] = words {
        let sources;
        (sources, words) = rest.split_at(usize::from(*length) + 1);
        // Short pieces keep a 32-bit sum from drifting.
        let sum_piece = |piece: &[u16]| {
            (0..piece.len()).step_by(32).for_each(|at| prefetch(piece, AHEAD + at));
            sum_of(piece, shares).into()
        };
        let total = sources.chunks(256).map(sum_piece).sum();
        sums[usize::from(*vertex)] += T::narrow(total);
    }
}

#[inline(always)]
fn sum_of<T: Real>(sources: &[u16], shares: &[T; SEGMENT]) -> T {
    let ((fours, rest), mut sums) = (sources.as_chunks::<4>(), [T::default(); 4]);
    for four in fours {
        (0..4).for_each(|lane| sums[lane] += shares[usize::from(four[lane])]);
    }
    rest.iter().for_each(|&source| sums[0] += shares[usize::from(source)]);
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}
