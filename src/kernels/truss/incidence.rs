//! For each known vertex, its neighbours among this rank's own vertices.
//!
//! When an edge dies, every rank intersects the rows of its two ends. Each finds just the
//! triangles whose third vertex it owns, so the work splits over the ranks and no row travels. In a
//! cell, every vertex counts as an own one.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Zeroable;

use super::supports::GONE;
use crate::error::{Result, ensure};
use crate::exchange::router::Owner;
use crate::parallel::group::Source;
use crate::parallel::shared::SharedSlice;
use crate::parallel::team::Team;
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;

/// A row is compacted once one in this many of its entries is dead.
const STALE_RATIO: u32 = 8;
/// The entries that are stamped together.
const RUN: usize = 32;

pub struct Incidence {
    /// Row x: the own neighbours of the x-th vertex in degree order, by their ascending orders.
    keys: Vec<u32>,
    /// Each entry's edge index on the edge's owner, or the stamp of the round it died in.
    edge_indexes: Vec<u32>,
    rows: Vec<Row>,
}

/// What changes about a row, together on one cache line with where it starts.
#[derive(Zeroable)]
struct Row {
    start: u32,
    len: u32,
    /// How many of its entries are neighbours that come earlier in degree order.
    lower: u32,
    /// How many of its entries are dead or dying.
    dead: AtomicU32,
}

impl Row {
    #[inline]
    fn span(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// An edge's lower end, its higher end, and its edge index.
pub type Listed = [u32; 3];

impl Incidence {
    pub fn new(team: &Team, entries: Entries) -> Result<Self> {
        let out = entries.out;
        let (keys, edge_indexes) = Rows::group_pairs(team, out.count(), &entries)?;
        let ends = keys.items.len();
        ensure!(ends <= u32::MAX as usize, Limit, "a rank holds {ends} edge ends: use more ranks");
        let rows = team.tabulate(keys.count(), |order| Row {
            start: keys.offsets[order] as u32,
            len: keys.degree(order) as u32,
            lower: keys.row(order).partition_point(|&key| (key as usize) < order) as u32,
            dead: AtomicU32::new(0),
        })?;
        Ok(Self { keys: keys.items, edge_indexes, rows })
    }

    /// The keys and the edge indexes of a row.
    #[inline]
    pub fn row(&self, order: u32) -> (&[u32], &[u32]) {
        let span = self.rows[order as usize].span();
        (&self.keys[span.clone()], &self.edge_indexes[span])
    }

    /// The part of a row that leads to later vertices in degree order.
    #[inline]
    pub fn upper_row(&self, order: u32) -> (&[u32], &[u32]) {
        let ((keys, edge_indexes), lower) =
            (self.row(order), self.rows[order as usize].lower as usize);
        (&keys[lower..], &edge_indexes[lower..])
    }

    /// Whether a row has no living entry.
    #[inline]
    pub fn is_dead(&self, order: u32) -> bool {
        let row = &self.rows[order as usize];
        row.dead.load(Relaxed) == row.len
    }

    /// A view through which threads give entries this `stamp`.
    pub fn stamper(&mut self, stamp: u32) -> Stamper<'_> {
        let edge_indexes = memory::atomic_u32(&mut self.edge_indexes);
        Stamper { keys: &self.keys, edge_indexes, rows: &self.rows, stamp }
    }

    /// Drops the dead entries of some stale rows.
    ///
    /// # Safety
    /// No order may be listed twice.
    pub unsafe fn compact(&mut self, team: &Team, Stale { orders, entries }: &Stale) {
        const TASK_ENTRIES: usize = 1 << 11;
        let grain = (orders.len() * TASK_ENTRIES).div_ceil(entries + 1).max(1);
        let (keys, edge_indexes) =
            (SharedSlice::new(&mut self.keys), SharedSlice::new(&mut self.edge_indexes));
        let rows = SharedSlice::new(&mut self.rows);
        team.for_each(orders.chunks(grain), |orders| {
            for &order in orders {
                // SAFETY: no other task has this order, and rows do not overlap.
                let (row, keys, edge_indexes) = unsafe {
                    let row = &mut rows.borrow(order as usize..order as usize + 1)[0];
                    let span = row.span();
                    (row, keys.borrow(span.clone()), edge_indexes.borrow(span))
                };
                let (is_dead, mut kept) = (std::mem::take(row.dead.get_mut()) == row.len, 0);
                for at in 0..if is_dead { 0 } else { keys.len() } {
                    let index = edge_indexes[at];
                    (keys[kept], edge_indexes[kept]) = (keys[at], index);
                    kept += usize::from(index < GONE);
                }
                row.len = kept as u32;
                row.lower = keys[..kept].partition_point(|&key| key < order) as u32;
            }
        });
    }
}

/// Rows that are due to be compacted, and the number of their entries.
#[derive(Default)]
pub struct Stale {
    pub orders: Vec<u32>,
    pub entries: usize,
}

pub struct Stamper<'a> {
    keys: &'a [u32],
    edge_indexes: &'a [AtomicU32],
    rows: &'a [Row],
    stamp: u32,
}

impl Stamper<'_> {
    /// Marks the `entries`, each a row and a neighbour in it, and adds the rows that become `stale`.
    #[inline]
    pub fn stamp(
        &self,
        mut entries: impl Iterator<Item = [u32; 2]>,
        stale: &mut Stale,
    ) -> Result<()> {
        let mut run = [[0; 2]; RUN];
        loop {
            let count = run.iter_mut().zip(&mut entries).map(|(held, entry)| *held = entry).count();
            self.stamp_run(&run[..count], stale)?;
            if count < RUN {
                return Ok(());
            }
        }
    }

    /// The binary searches go in step, so that their cache misses overlap.
    fn stamp_run(&self, entries: &[[u32; 2]], stale: &mut Stale) -> Result<()> {
        let (mut spans, mut longest) = ([[0; 2]; RUN], 1);
        for (span, &[order, _]) in spans.iter_mut().zip(entries) {
            let Row { start, len, .. } = self.rows[order as usize];
            (*span, longest) = ([start, len], len.max(longest));
        }
        for _ in 0..=longest.ilog2() {
            for ([start, len], &[_, key]) in spans.iter_mut().zip(entries) {
                let middle = *start + *len / 2;
                *start = select_unpredictable(self.keys[middle as usize] <= key, middle, *start);
                *len -= *len / 2;
            }
        }
        for &[at, _] in &spans[..entries.len()] {
            self.edge_indexes[at as usize].store(self.stamp, Relaxed);
        }
        for group in entries.chunk_by(|a, b| a[0] == b[0]) {
            let (row, count) = (&self.rows[group[0][0] as usize], group.len() as u32);
            let before = row.dead.fetch_add(count, Relaxed);
            if (before..before + count).contains(&(row.len / STALE_RATIO)) {
                stale.orders.try_push(group[0][0])?;
                stale.entries += row.len as usize;
            }
        }
        Ok(())
    }
}

/// The edges that a rank holds. They are emitted for each row in ascending order: its lower
/// neighbours, then its higher ones.
pub struct Entries<'a> {
    /// The owned edges, of which those whose `words` are gone are left out.
    pub out: &'a Rows,
    pub words: &'a [u32],
    pub owners: &'a [Owner],
    pub me: Owner,
    /// For each other owner, its ascending edges whose higher end is owned here.
    pub foreign: Rows<Listed>,
}

impl Source<[u32; 2]> for Entries<'_> {
    fn size(&self) -> usize {
        2 * self.out.items.len()
    }

    fn walk(&self, part: usize, parts: usize, mut emit: impl FnMut(usize, [u32; 2])) {
        let share = self.out.share(part, parts);
        for lower in share.clone() {
            for index in self.out.span(lower).filter(|&index| self.words[index] < GONE) {
                let higher = self.out.items[index];
                emit(higher as usize, [lower as u32, index as u32]);
                if self.owners[higher as usize] == self.me {
                    emit(lower, [higher, index as u32]);
                }
            }
        }
        for edges in (0..self.foreign.count()).map(|rank| self.foreign.row(rank)) {
            let from = |order: usize| edges.partition_point(|edge| (edge[0] as usize) < order);
            for &[lower, higher, index] in &edges[from(share.start)..from(share.end)] {
                emit(lower as usize, [higher, index]);
            }
        }
    }
}
