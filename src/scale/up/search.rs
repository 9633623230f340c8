//! A breadth-first search of a lift that is never built: a vertex has a bit for each of its copies.
//!
//! A rank also keeps the bits of its ghosts, so it tells an owner of each copy at most once.

use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::hubs::{Hubs, TO_HUB, moving_ends};
use super::wiring::{Arcs, Wire};
use crate::error::Result;
use crate::exchange::frontier::{EdgeMap, Stage};
use crate::graph::Graph;
use crate::graph::vertex::{Local, Vertex};
use crate::parallel::sort::sort_numbers;
use crate::util::memory;

/// One bit of a word is left for the sample. A lift with more copies is measured on this many.
pub const MOST_COPIES: usize = 63;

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

    /// Those of `copies` that are not there.
    #[inline]
    fn lacking(&self, vertex: usize, copies: u64) -> u64 {
        let (word, shift) = self.locate(vertex);
        copies & !(word.load(Relaxed) >> shift)
    }

    /// Those of `copies` to tell the vertex's owner of. An own vertex takes them in when they arrive.
    #[inline(always)]
    fn news(&self, vertex: usize, is_own: bool, copies: u64) -> u64 {
        match self.lacking(vertex, copies) {
            news if news == 0 || is_own => news,
            news => self.add(vertex, news),
        }
    }

    /// Adds `copies`, and returns those that were not there.
    #[inline]
    fn add(&self, vertex: usize, copies: u64) -> u64 {
        let (word, shift) = self.locate(vertex);
        copies & !(word.fetch_or(copies << shift, Relaxed) >> shift)
    }
}

/// A lift with a wiring that is on trial.
pub struct Candidate<'a> {
    pub base: &'a Graph,
    pub arcs: Arcs<'a>,
    /// The bits of a set of copies: a power of two.
    pub width: usize,
    /// The copies of the vertices in the component that is searched.
    pub reachable: usize,
    /// If hubs grow, the set of copies that each known vertex's leader takes.
    pub hubs: Option<(&'a Hubs, Vec<u64>)>,
}

/// Collective. How many vertices of the lift a search from the first copy of `source` reaches, and
/// the sum of their depths.
pub fn search(lift: &Candidate, source: Vertex) -> Result<[usize; 2]> {
    // A set of copies travels in as few bytes as hold it.
    match lift.width {
        ..=8 => search_with::<1>(lift, source),
        9..=32 => search_with::<4>(lift, source),
        _ => search_with::<8>(lift, source),
    }
}

fn search_with<const BYTES: usize>(lift: &Candidate, source: Vertex) -> Result<[usize; 2]> {
    let &Candidate { base, arcs, reachable, ref hubs, .. } = lift;
    let (context, ranges, halo) = (base.context(), base.ranges(), &*base.halo()?);
    let (team, mut edge_map) = (context.team(), EdgeMap::new(context.team(), ranges, arcs.rows)?);
    let mut words = team.cleared(halo.known() * lift.width)?;
    let seen = CopySets { words: memory::atomic_u64(&mut words), width: lift.width };
    // The copies of each own vertex in this level, and in the next.
    let (mut present, mut arriving) =
        (team.zeroed(ranges.own().len())?, team.zeroed(ranges.own().len())?);
    let present = memory::atomic_u64(&mut present);
    let (arriving, first_own) = (memory::atomic_u64(&mut arriving), halo.own().start);
    let arrive = |to: Local, copies: u64| {
        let fresh = seen.add(first_own + to.index(), copies);
        fresh != 0 && arriving[to.index()].fetch_or(fresh, Relaxed) == 0
    };
    let mut level = Vec::from_iter(ranges.local(source).filter(|&source| arrive(source, 1)));
    let mut totals = [0; 2];
    for depth in 0.. {
        // In ascending order, the rows are read straight through.
        sort_numbers(team, &mut level)?;
        let size = context.comm().sum(team.sum(level.len(), |at| {
            let copies = arriving[level[at].index()].swap(0, Relaxed);
            present[level[at].index()].store(copies, Relaxed);
            copies.count_ones() as usize
        }))?;
        totals = [totals[0] + size, totals[1] + size * depth];
        if size == 0 || totals[0] == reachable {
            break;
        }

        let expand = |tail: Local, span: Range<usize>, stage: &mut Stage<[u8; BYTES]>| {
            let copies = present[tail.index()].load(Relaxed);
            let wires = arcs.wires(tail.index(), span.clone());
            let bytes = |news: u64| std::array::from_fn(|at| (news >> (8 * at)) as u8);
            let Some((hubs, taken)) = hubs else {
                for wire in wires {
                    let (known, is_own) = (halo.index(wire.to), ranges.local(wire.to).is_some());
                    match seen.news(known, is_own, rotate(copies, &wire)) {
                        0 => {}
                        news => stage.offer(wire.to, bytes(news)),
                    }
                }
                return;
            };
            let own = taken[first_own + tail.index()];
            for (wire, &role) in wires.zip(&hubs.roles[span]) {
                // Most heads are no hubs, and then the entry that is read stays in the cache.
                let (known, is_hub) = (halo.index(wire.to), role & TO_HUB != 0);
                let theirs = taken[known * usize::from(is_hub)] * u64::from(is_hub);
                let arriving = cross(copies, &wire, moving_ends(role, [own, theirs]));
                match seen.news(known, ranges.local(wire.to).is_some(), arriving) {
                    0 => {}
                    news => stage.offer(wire.to, bytes(news)),
                }
            }
        };
        level = edge_map.push_with(context, &level, expand, |head, bytes: [u8; BYTES]| {
            arrive(head, bytes.iter().rfold(0, |copies, &byte| copies << 8 | u64::from(byte)))
        })?;
    }
    edge_map.close(team);
    Ok(totals)
}

/// The copies of its head to which `wire` leads from these `copies` of its tail.
#[inline]
fn rotate(copies: u64, &Wire { copies: width, shift, .. }: &Wire) -> u64 {
    let mask = u64::MAX >> (64 - width);
    (copies << shift | (copies & mask) >> 1 >> (width - 1 - shift)) & mask
}

/// Likewise, where the wire's tail and head belong to their leaders in these copies.
#[inline]
fn cross(copies: u64, wire: &Wire, [tail, head]: [u64; 2]) -> u64 {
    let arriving = rotate(copies & !tail | (tail * (copies & 1)), wire);
    arriving & !head | u64::from(arriving & head != 0)
}
