//! Numbers the input's ids 0, 1, 2, … in ascending order, without gathering them.
//!
//! Ids that lie close together go through a shared bitmap, if it is smaller than a rank's edges.
//! Others go into a hash table. Its ids are sample-sorted, and each rank learns the numbers of those
//! that it has seen, and no more.

use std::hash::BuildHasher;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::quality::RandomState;

use super::id_table::IdTable;
use super::ids::Ids;
use super::ranges::Ranges;
use super::vertex::{MAX_VERTICES, Vertex};
use crate::comm::Reduction;
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::parallel::sort::{distinct, sort};
use crate::parallel::team::Team;
use crate::simd::Simd;
use crate::util::bits::{self, RankedSet};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{bisect, gallop};

/// The pairs whose cache misses overlap.
const RUN: usize = 32;

/// Pairs of the input's ids. Those that fit 32 bits take half the memory.
#[derive(Default)]
pub struct IdPairs {
    pub narrow: Vec<[u32; 2]>,
    pub wide: Vec<[u64; 2]>,
    /// Those of the narrow and of the wide pairs, or none at all.
    pub weights: [Vec<f64>; 2],
}

impl IdPairs {
    /// Adds a pair.
    #[inline]
    pub fn push(&mut self, from: u64, to: u64) -> Result<()> {
        if (from | to) >> 32 == 0 {
            self.narrow.try_push([from as u32, to as u32])
        } else {
            self.wide.try_push([from, to])
        }
    }

    /// Adds a pair, with a weight if all have one.
    #[inline]
    pub fn push_weighted(&mut self, [from, to]: [u64; 2], weight: Option<f64>) -> Result<()> {
        if let Some(weight) = weight {
            self.weights[usize::from((from | to) >> 32 != 0)].try_push(weight)?;
        }
        self.push(from, to)
    }

    /// The number of pairs.
    pub fn count(&self) -> usize {
        self.narrow.len() + self.wide.len()
    }

    /// Calls `visit` on both ids of each pair.
    pub fn for_each_id(&self, mut visit: impl FnMut(u64)) {
        self.narrow.as_flattened().iter().for_each(|&id| visit(u64::from(id)));
        self.wide.as_flattened().iter().for_each(|&id| visit(id));
    }

    /// The least and the largest id.
    fn extremes(&self) -> (u64, u64) {
        fn of<T: Ord + Copy + Into<u64>>(ids: &[T]) -> Option<(u64, u64)> {
            let (least, most) =
                ids.iter().fold((*ids.first()?, ids[0]), |(a, b), &id| (a.min(id), b.max(id)));
            Some((least.into(), most.into()))
        }
        let both = of(self.narrow.as_flattened()).into_iter().chain(of(self.wide.as_flattened()));
        both.fold((u64::MAX, 0), |(least, most), (low, high)| (least.min(low), most.max(high)))
    }

    /// Replaces each id by its `number`, which it has been asked for a little earlier.
    fn renumber(
        mut self,
        ask_for: impl Fn(u64),
        number: impl Fn(u64) -> usize,
    ) -> Result<Vec<[Vertex; 2]>> {
        for run in self.narrow.as_flattened_mut().chunks_mut(2 * RUN) {
            run.iter().for_each(|&id| ask_for(id.into()));
            run.iter_mut().for_each(|id| *id = number((*id).into()) as u32);
        }
        let vertices = |ends: [u32; 2]| Ok(ends.map(|end| Vertex::new(end as usize)));
        let mut pairs = memory::convert(self.narrow, vertices)?;
        pairs.make_room(self.wide.len())?;
        for run in self.wide.chunks(RUN) {
            run.as_flattened().iter().for_each(|&id| ask_for(id));
            pairs.extend(run.iter().map(|ids| ids.map(|id| Vertex::new(number(id)))));
        }
        Ok(pairs)
    }
}

/// Pairs of vertex numbers, on whichever rank read them.
pub struct Numbered {
    pub pairs: Vec<Vec<[Vertex; 2]>>,
    /// If the pairs have weights, a block of them for each block of pairs.
    pub weights: Vec<Vec<f64>>,
    /// The ids of the vertices that `holders` gives this rank.
    pub ids: Ids,
    pub holders: Ranges,
}

impl Numbered {
    /// Pairs of numbers below `vertices`, whose ids count up from `first`.
    pub fn consecutive(
        context: &Context,
        pairs: Vec<Vec<[Vertex; 2]>>,
        vertices: usize,
        first: u64,
    ) -> Self {
        let holders = Ranges::even(context.comm(), vertices);
        Self { pairs, weights: Vec::new(), ids: Ids::Consecutive { first }, holders }
    }
}

/// Refuses a vertex count past the limit.
pub fn check_vertex_count(vertices: u64) -> Result<usize> {
    let fits = vertices <= MAX_VERTICES;
    ensure!(fits, Limit, "{vertices} vertices are more than the limit of {MAX_VERTICES}");
    Ok(vertices as usize)
}

/// Collective. The vertices are the ids that occur on any rank.
pub fn number(context: &Context, mut blocks: Vec<IdPairs>) -> Result<Numbered> {
    let (comm, team) = (context.comm(), context.team());
    let weights =
        team.try_map(&mut blocks, |block| memory::concat(std::mem::take(&mut block.weights)))?;
    let extremes = team.map(&blocks, IdPairs::extremes);
    let least = comm.min(extremes.iter().map(|pair| pair.0).min().unwrap_or(u64::MAX))?;
    let most = comm.max(extremes.iter().map(|pair| pair.1).max().unwrap_or(0))?;
    let pairs = comm.sum(blocks.iter().map(IdPairs::count).sum())?;
    let numbered = if pairs == 0 {
        Ok(Numbered::consecutive(context, Vec::new(), 0, 0))
    } else if most - least < 16 * (pairs / comm.size()) as u64 {
        number_by_bitmap(context, blocks, least, (most - least) as usize + 1)
    } else {
        number_by_sorting(context, blocks)
    }?;
    Ok(Numbered { weights, ..numbered })
}

fn number_by_bitmap(
    context: &Context,
    blocks: Vec<IdPairs>,
    least: u64,
    span: usize,
) -> Result<Numbered> {
    let (team, mut words) = (context.team(), context.team().cleared(span)?);
    let shared = memory::atomic_u64(&mut words);
    team.for_each(&blocks, |block| {
        block.for_each_id(|id| _ = bits::claim(shared, (id - least) as usize));
    });
    context.comm().reduce(&mut words, Reduction::Or)?;
    let present = RankedSet::new(words)?;
    let vertices = check_vertex_count(present.count() as u64)?;
    let offset = |id: u64| (id - least) as usize;
    if vertices == span {
        let pairs = team.try_map(blocks, |block| block.renumber(drop, offset))?;
        return Ok(Numbered::consecutive(context, pairs, vertices, least));
    }
    let pairs = team.try_map(blocks, |block| {
        Simd::best().widen(
            #[inline(always)]
            || block.renumber(drop, |id| present.rank(offset(id))),
        )
    })?;
    let holders = Ranges::even(context.comm(), vertices);
    let own = holders.own();
    let [start, end] =
        [own.start, own.end].map(|bound| bisect(span, |at| present.rank(at + 1) <= bound));
    let words = &present.words()[start / 64..end.div_ceil(64)];
    let mut ids = team.ones(words, |bit| least + (start / 64 * 64 + bit) as u64)?;
    ids.drain(..own.start - present.rank(start / 64 * 64));
    ids.truncate(own.len());
    Ok(Numbered { pairs, weights: Vec::new(), ids: Ids::Listed(ids), holders })
}

fn number_by_sorting(context: &Context, blocks: Vec<IdPairs>) -> Result<Numbered> {
    let (comm, team) = (context.comm(), context.team());
    let table = IdTable::new(team, estimate_distinct(team, &blocks)?)?;
    let mut pairs =
        team.try_map(blocks, |block| block.renumber(|id| table.ask_for(id), |id| table.slot(id)))?;
    let mut seen = table.ids(team)?;
    sort(team, &mut seen)?;
    let cuts = comm.split_sorted(&seen, |samples| comm.all_gather_items(samples))?;
    let asked = comm.exchange_rows(Rows { offsets: cuts, items: team.copy(&seen)? })?;
    let held = distinct(team, team.copy(&asked.items)?)?;
    let holders = Ranges::from_count(comm, held.len())?;
    check_vertex_count(holders.vertices() as u64)?;

    let first = holders.own().start;
    let items = team.pack(team.long_runs(asked.items.len()), |run, numbers| {
        let mut at = 0;
        numbers.try_extend(asked.items[run].iter().map(|&id| {
            // The ids from one rank ascend.
            at = if held[at] > id { 0 } else { at };
            at += gallop(&held[at..], |&other| other < id);
            Vertex::new(first + at)
        }))
    })?;
    let numbers = comm.exchange_rows(Rows { offsets: asked.offsets, items })?.items;
    let mut of_slots = team.zeroed(table.slot_count())?;
    let shared = memory::atomic_u32(&mut of_slots);
    team.for_each(team.runs(seen.len()), |run| {
        for at in run {
            seen.get(at + RUN).into_iter().for_each(|&later| table.ask_for(later));
            shared[table.slot(seen[at])].store(numbers[at].number() as u32, Relaxed);
        }
    });
    let runs = pairs.iter_mut().flat_map(|block| block.as_flattened_mut().chunks_mut(1 << 16));
    team.for_each(runs, |ends| {
        ends.iter_mut().for_each(|end| *end = Vertex::new(of_slots[end.number()] as usize))
    });
    let ids = Ids::of_ascending(context, &holders, held)?;
    Ok(Numbered { pairs, weights: Vec::new(), ids, holders })
}

/// About how many ids there are, from those in a random share of all values. The chance that it is
/// under half the truth is below 10^-20.
fn estimate_distinct(team: &Team, blocks: &[IdPairs]) -> Result<usize> {
    const ONE_IN: usize = 64;
    let hasher = RandomState::default();
    let sample = team.pack(blocks, |block, sample| {
        let mut outcome = Ok(());
        block.for_each_id(|id| {
            if hasher.hash_one(id).is_multiple_of(ONE_IN as u64) && outcome.is_ok() {
                outcome = sample.try_push(id);
            }
        });
        outcome
    })?;
    Ok(ONE_IN * (distinct(team, sample)?.len() + 64))
}
