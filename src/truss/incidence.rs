//! For each known vertex, its neighbours among this rank's own vertices.
//!
//! When an edge dies, every rank intersects the rows of its two ends. Each finds just the
//! triangles whose third vertex it owns, so the work splits over the ranks and no row travels.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use super::supports::GONE;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::oriented::{Atlas, Oriented};
use crate::simd::Keyed;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::{Rows, Source};
use crate::util::team::Team;

/// A row is compacted once one in this many of its entries is dead.
const STALE_RATIO: u32 = 8;

pub struct Incidence {
    /// Row x: the ascending places of the own neighbours of place x.
    keys: Rows,
    /// The slot of each entry's edge on the edge's owner, or the stamp of the round it died in.
    slots: Vec<u32>,
    /// How much of each row is in use.
    lengths: Vec<u32>,
    /// How many of those entries are dead.
    dead: Vec<u32>,
}

/// An edge's lower end, its higher end, and its slot.
type Listed = [u32; 3];

impl Incidence {
    /// Collective. The rows of the edges whose `words` are not gone.
    pub fn new(graph: &Graph, oriented: &Oriented, words: &[u32]) -> Result<Self> {
        let (context, own) = (graph.context(), graph.layout().own());
        let (team, out, atlas) = (context.team(), &oriented.out, oriented.atlas());
        let is_own = team.tabulate(out.count(), |p| own.contains(&(atlas.vertex(p as u32) as usize)))?;
        let foreign = send_to_higher_ends(graph, out, atlas, words)?;
        let entries = Entries { out, words, is_own: &is_own, foreign };
        let (keys, slots) = Rows::group_pairs(team, out.count(), &entries)?;
        let lengths = team.tabulate(keys.count(), |place| keys.degree(place) as u32)?;
        Ok(Self { dead: memory::zeroed(keys.count())?, keys, slots, lengths })
    }

    #[inline]
    pub fn row(&self, place: u32) -> Keyed<'_> {
        let start = self.keys.offsets[place as usize];
        let span = start..start + self.lengths[place as usize] as usize;
        Keyed { keys: &self.keys.items[span.clone()], values: &self.slots[span] }
    }

    /// A view through which threads mark entries as dead.
    pub fn stamper(&mut self) -> Stamper<'_> {
        let (slots, dead) = (memory::atomic_u32(&mut self.slots), memory::atomic_u32(&mut self.dead));
        Stamper { keys: &self.keys, lengths: &self.lengths, slots, dead }
    }

    /// Drops the dead entries of the rows of `places`.
    pub fn compact(&mut self, team: &Team, places: &mut [u32]) {
        places.sort_unstable();
        let (mut keys, mut slots, mut passed) = (&mut self.keys.items[..], &mut self.slots[..], 0);
        let mut rows = Vec::with_capacity(places.len());
        for &place in places.iter() {
            let (start, len) = (self.keys.offsets[place as usize], self.lengths[place as usize] as usize);
            let row = start - passed..start - passed + len;
            let (own_keys, later_keys) = keys.split_at_mut(row.end);
            let (own_slots, later_slots) = slots.split_at_mut(row.end);
            rows.push((&mut own_keys[row.start..], &mut own_slots[row.start..]));
            (keys, slots, passed) = (later_keys, later_slots, start + len);
            self.lengths[place as usize] -= std::mem::take(&mut self.dead[place as usize]);
        }
        let entries: usize = rows.iter().map(|row| row.0.len()).sum();
        let grain = (rows.len() * 8192).div_ceil(entries + 1).max(1);
        team.for_each(rows.chunks_mut(grain), |rows| {
            for (keys, slots) in rows {
                let mut kept = 0;
                for at in 0..keys.len() {
                    (keys[kept], slots[kept]) = (keys[at], slots[at]);
                    kept += usize::from(slots[kept] < GONE);
                }
            }
        });
    }
}

pub struct Stamper<'a> {
    keys: &'a Rows,
    lengths: &'a [u32],
    slots: &'a [AtomicU32],
    dead: &'a [AtomicU32],
}

impl Stamper<'_> {
    /// Marks `neighbour` in the row of `place`, and says whether the row has just become stale.
    #[inline]
    pub fn stamp(&self, place: u32, neighbour: u32, stamp: u32) -> bool {
        let (start, len) = (self.keys.offsets[place as usize], self.lengths[place as usize]);
        let keys = &self.keys.items[start..start + len as usize];
        self.slots[start + keys.partition_point(|&key| key < neighbour)].store(stamp, Relaxed);
        self.dead[place as usize].fetch_add(1, Relaxed) == len / STALE_RATIO
    }
}

/// Collective. Row r: rank r's edges whose higher end is owned here, in places, ascending.
fn send_to_higher_ends(graph: &Graph, out: &Rows, atlas: Atlas, words: &[u32]) -> Result<Rows<Listed>> {
    let (context, layout, me) = (graph.context(), graph.layout(), graph.context().rank());
    let mut outboxes = context.comm().outboxes::<Listed>();
    for place in (0..out.count()).filter(|_| context.ranks() > 1) {
        let lower = atlas.vertex(place as u32);
        for slot in out.span(place) {
            let higher = atlas.vertex(out.items[slot]);
            let (owner, outbox) = (layout.owner(higher), &mut outboxes[layout.owner(higher)]);
            outbox.try_push([lower, higher, slot as u32])?;
            outbox.truncate(outbox.len() - usize::from((owner == me) | (words[slot] >= GONE)));
        }
    }
    let mut foreign = context.comm().exchange(&outboxes)?;
    context.team().update(&mut foreign.items, |_, [lower, higher, _]| {
        (*lower, *higher) = (atlas.place(*lower), atlas.place(*higher));
    });
    Ok(foreign)
}

/// Emits each row's entries in ascending order: its lower neighbours, then its higher ones.
struct Entries<'a> {
    out: &'a Rows,
    words: &'a [u32],
    is_own: &'a [bool],
    foreign: Rows<Listed>,
}

impl Source<[u32; 2]> for Entries<'_> {
    fn size(&self) -> usize {
        2 * self.out.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, [u32; 2])) {
        let share = self.out.share(part, parts);
        for lower in share.clone() {
            for slot in self.out.span(lower).filter(|&slot| self.words[slot] < GONE) {
                let higher = self.out.items[slot];
                emit(higher as usize, [lower as u32, slot as u32]);
                if self.is_own[higher as usize] {
                    emit(lower, [higher, slot as u32]);
                }
            }
        }
        for edges in (0..self.foreign.count()).map(|rank| self.foreign.row(rank)) {
            let from = |place: usize| edges.partition_point(|edge| (edge[0] as usize) < place);
            for &[lower, higher, slot] in &edges[from(share.start)..from(share.end)] {
                emit(lower as usize, [higher, slot]);
            }
        }
    }
}
