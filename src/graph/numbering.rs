//! Numbers the input's ids 0, 1, 2, … in ascending order, without gathering them.
//!
//! Ids that lie close together go through a shared bitmap, if it is smaller than a rank's edges.
//! Others are sample-sorted, and each rank learns the numbers of the ids it has seen, and no more.

use bytemuck::Pod;
use foldhash::HashMap;

use super::ids::Ids;
use super::ranges::Ranges;
use super::vertex::{MAX_VERTICES, Vertex};
use crate::comm::Reduction;
use crate::context::Context;
use crate::error::{Result, ensure, error};
use crate::parallel::sort::sort;
use crate::util::bits::{self, RankedSet};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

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

    fn renumber<T: Pod>(self, mut number: impl FnMut(u64) -> Result<T>) -> Result<Vec<[T; 2]>> {
        let mut pair = |[from, to]: [u64; 2]| Ok([number(from)?, number(to)?]);
        let mut pairs = memory::convert(self.narrow, |ids| pair(ids.map(u64::from)))?;
        pairs.make_room(self.wide.len())?;
        for ids in self.wide {
            pairs.push(pair(ids)?);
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
    ensure!(
        vertices <= MAX_VERTICES,
        Limit,
        "{vertices} vertices are more than the limit of {MAX_VERTICES}"
    );
    Ok(vertices as usize)
}

/// Collective. The vertices are the ids that occur on any rank.
pub fn number(context: &Context, mut blocks: Vec<IdPairs>) -> Result<Numbered> {
    let comm = context.comm();
    let weights = blocks.iter_mut().map(|block| memory::concat(std::mem::take(&mut block.weights)));
    let weights = weights.collect::<Result<_>>()?;
    let extremes = context.team().map(&blocks, IdPairs::extremes);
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
    let mut words = bits::cleared(span)?;
    let shared = memory::atomic_u64(&mut words);
    context.team().for_each(&blocks, |block| {
        block.for_each_id(|id| _ = bits::claim(shared, (id - least) as usize));
    });
    context.comm().reduce(&mut words, Reduction::Or)?;
    let present = RankedSet::new(words)?;
    let vertices = check_vertex_count(present.count() as u64)?;
    if vertices == span {
        let number = |id| Ok(Vertex::new((id - least) as usize));
        let pairs = context.team().try_map(blocks, |block| block.renumber(number))?;
        return Ok(Numbered::consecutive(context, pairs, vertices, least));
    }
    let number = |id| Ok(Vertex::new(present.rank((id - least) as usize)));
    let pairs = context.team().try_map(blocks, |block| block.renumber(number))?;
    let holders = Ranges::even(context.comm(), vertices);
    let held = present.members().skip(holders.own().start).take(holders.own().len());
    let ids = Ids::Listed(memory::collect_uncounted(held.map(|at| least + at as u64))?);
    Ok(Numbered { pairs, weights: Vec::new(), ids, holders })
}

fn number_by_sorting(context: &Context, blocks: Vec<IdPairs>) -> Result<Numbered> {
    let (comm, team) = (context.comm(), context.team());
    let interned = team.try_map(blocks, intern)?;
    let mut seen =
        memory::collect_uncounted(interned.iter().flat_map(|(_, ids)| ids.iter().copied()))?;
    sort(team, &mut seen);
    seen.dedup();

    let offsets = comm.split_sorted(&seen, |samples| comm.all_gather_items(samples))?;
    let seen = Rows { offsets, items: seen };
    let asked = comm.exchange(&(0..comm.size()).map(|r| seen.row(r)).collect::<Vec<_>>())?;
    let mut held = memory::collect(asked.items.iter().copied())?;
    sort(team, &mut held);
    held.dedup();
    let holders = Ranges::from_count(comm, held.len())?;
    check_vertex_count(holders.vertices() as u64)?;

    let position = |list: &[u64], id: u64| list.partition_point(|&other| other < id);
    let first = holders.own().start;
    let items = team
        .tabulate(asked.items.len(), |at| Vertex::new(first + position(&held, asked.items[at])))?;
    let numbers = comm.exchange_rows(Rows { offsets: asked.offsets, items })?.items;
    let pairs = team.try_map(interned, |(pairs, ids)| {
        let number_of =
            memory::collect(ids.into_iter().map(|id| numbers[position(&seen.items, id)]))?;
        decode(pairs, &number_of)
    })?;
    let ids = Ids::of_ascending(context, &holders, held)?;
    Ok(Numbered { pairs, weights: Vec::new(), ids, holders })
}

/// Replaces each code by the vertex at that position.
pub fn decode(pairs: Vec<[u32; 2]>, vertices: &[Vertex]) -> Result<Vec<[Vertex; 2]>> {
    memory::convert(pairs, |codes| Ok(codes.map(|code| vertices[code as usize])))
}

/// Replaces each id by its position in a list of the block's distinct ids.
fn intern(block: IdPairs) -> Result<(Vec<[u32; 2]>, Vec<u64>)> {
    let (mut codes, mut ids) = (HashMap::<u64, u32>::default(), Vec::new());
    let pairs = block.renumber(|id| {
        codes.try_reserve(1).map_err(|_| error!(Memory, "out of memory while numbering ids"))?;
        let code = *codes.entry(id).or_insert(ids.len() as u32);
        if code as usize == ids.len() {
            check_vertex_count(ids.len() as u64 + 1)?;
            ids.try_push(id)?;
        }
        Ok(code)
    })?;
    Ok((pairs, ids))
}
