//! A breadth-first search of a lift that is never built: a vertex has a bit for each of its copies.
//!
//! A rank also keeps the bits of its ghosts, so it tells an owner of each copy at most once.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::wiring::{Arcs, Wire, Wiring};
use crate::error::Result;
use crate::graph::Graph;
use crate::util::memory::{self, TryGrow};
use crate::util::sort::sort;

/// One bit of a word is left for the sample. A lift with more copies is measured on this many.
pub const MOST_COPIES: usize = 63;
/// A level goes out in batches of this many arcs, which bounds the messages in memory.
const BATCH_ARCS: usize = 1 << 20;
const TASK_ARCS: usize = 1 << 13;

/// A set of copies for each vertex, packed so that more of them stay in the cache.
struct CopySets<'a> {
    words: &'a [AtomicU64],
    /// The bits of each set: a power of two.
    width: usize,
}

impl<'a> CopySets<'a> {
    #[inline]
    fn locate(&self, vertex: usize) -> (&'a AtomicU64, usize) {
        (&self.words[vertex * self.width / 64], vertex * self.width % 64)
    }

    /// Adds `copies`, and returns those that were not there.
    #[inline]
    fn add(&self, vertex: usize, copies: u64) -> u64 {
        let (word, shift) = self.locate(vertex);
        if copies & !(word.load(Relaxed) >> shift) == 0 {
            return 0;
        }
        copies & !(word.fetch_or(copies << shift, Relaxed) >> shift)
    }
}

/// A lift whose wiring is still open.
pub struct Unwired<'a> {
    pub base: &'a Graph,
    pub arcs: Arcs<'a>,
    pub whole: usize,
    pub has_sample: bool,
    /// The copies of the vertices in the component that is searched.
    pub reachable: usize,
}

/// Collective. How many vertices of the lift a search from the first copy of `source` reaches, and
/// the sum of their depths.
pub fn search(lift: &Unwired, wiring: Wiring, source: u32) -> Result<[usize; 2]> {
    let &Unwired { base, arcs, whole, has_sample, reachable } = lift;
    let (context, ranges, own) = (base.context(), base.ranges(), base.ranges().own());
    let (comm, team, halo) = (context.comm(), context.team(), &*base.halo()?);
    let width = (whole + usize::from(has_sample)).next_power_of_two();
    let mut words = memory::zeroed((halo.known() * width).div_ceil(64))?;
    let seen = CopySets { words: memory::atomic_u64(&mut words), width };
    // The copies of each own vertex in the next level. A thread lists the vertices that it began.
    let mut arriving = memory::zeroed::<u64>(own.len())?;
    let arriving = memory::atomic_u64(&mut arriving);
    let mut states = team.per_thread(|| Ok((Vec::new(), comm.outboxes::<[u64; 2]>())))?;
    let reach = |to: u32, copies: u64, state: &mut (Vec<u32>, Vec<Vec<[u64; 2]>>)| {
        let (begun, outboxes) = state;
        match (seen.add(halo.index(to), copies), (to as usize).wrapping_sub(own.start)) {
            (0, _) => Ok(()),
            (fresh, local) if local < own.len() => match arriving[local].fetch_or(fresh, Relaxed) {
                0 => begun.try_push(local as u32),
                _ => Ok(()),
            },
            (fresh, _) => outboxes[ranges.owner(to)].try_push([to.into(), fresh]),
        }
    };
    if own.contains(&(source as usize)) {
        reach(source, 1, &mut states[0])?;
    }
    let mut totals = [0; 2];
    for depth in 0.. {
        let mut level = memory::collect(states.iter_mut().flat_map(|state| state.0.drain(..)))?;
        // In ascending order, the rows are read straight through.
        sort(team, &mut level);
        let level = memory::collect(
            level.into_iter().map(|local| (local, arriving[local as usize].swap(0, Relaxed))),
        )?;
        let size = comm.sum(level.iter().map(|entry| entry.1.count_ones() as usize).sum())?;
        totals = [totals[0] + size, totals[1] + size * depth];
        if size == 0 || totals[0] == reachable {
            break;
        }
        let mut waiting = &level[..];
        while comm.any(!waiting.is_empty())? {
            let mut next_task = || {
                let mut taken = 0;
                let fits = |entry: &&(u32, u64)| {
                    taken += arcs.rows.degree(entry.0 as usize) + 1;
                    taken <= TASK_ARCS
                };
                let count = waiting.iter().take_while(fits).count() + 1;
                waiting.split_off(..count.min(waiting.len())).filter(|task| !task.is_empty())
            };
            let tasks: Vec<_> = (0..context.batch(BATCH_ARCS).div_ceil(TASK_ARCS))
                .map_while(|_| next_task())
                .collect();
            team.try_for_each_with(&mut states, tasks, |state, task| {
                task.iter().try_for_each(|&(local, copies)| {
                    arcs.wires(local as usize, whole, wiring)
                        .try_for_each(|wire| reach(wire.to, rotate(copies, &wire), state))
                })
            })?;
            let mut arrived: Vec<[u64; 2]> = Vec::new();
            comm.exchange_parts(states.iter_mut().map(|state| &mut state.1), &mut arrived)?;
            arrived
                .iter()
                .try_for_each(|&[to, copies]| reach(to as u32, copies, &mut states[0]))?;
        }
    }
    Ok(totals)
}

/// The copies of its head to which `wire` leads from these `copies` of its tail.
#[inline]
fn rotate(copies: u64, &Wire { copies: width, shift, .. }: &Wire) -> u64 {
    let mask = u64::MAX >> (64 - width);
    (copies << shift | (copies & mask) >> 1 >> (width - 1 - shift)) & mask
}
