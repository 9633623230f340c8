//! The loops over the rows of some vertices of a level.
//!
//! A short row is read as whole blocks, filled up with a vertex that counts for nothing, and so takes
//! hardly a branch. A long one is first sifted through a bitmap, which stays in cache.

use std::hint::select_unpredictable;

use super::count::Count;
use crate::exchange::neighbours::KnownRows;
use crate::graph::vertex::Local;
use crate::simd::{Simd, prefetch};
use crate::util::block_at;

const BLOCK: usize = 4;
const LONG_ROW: usize = 16;
/// A long row is sifted in pieces of this many.
const PIECE: usize = 256;

/// An entry for each known vertex, and a last one for the filler, which is always done.
pub struct KnownValues<C> {
    /// σ on the way out, and c on the way back. A vertex has 0 until it is done.
    pub values: Vec<C>,
    /// A bitmap of the vertices that have their values.
    pub done: Vec<u64>,
}

/// Calls `visit` with the place of each of the `vertices`, its degree, and the items from its row on.
#[inline(always)]
fn for_each_row(rows: KnownRows, vertices: &[Local], mut visit: impl FnMut(usize, usize, &[u32])) {
    const AHEAD: usize = 12;
    let fetch = |&local: &Local| {
        let span = rows.span(local.index());
        [0, 2 * BLOCK - 1].into_iter().for_each(|ahead| prefetch(rows.items, span.start + ahead));
        if span.len() >= LONG_ROW {
            prefetch_all(&rows.items[span.start..span.end.min(span.start + PIECE)]);
        }
    };
    // Short rows that lie side by side arrive without being asked for.
    let [first, last] =
        [vertices.first(), vertices.last()].map(|end| end.map_or(0, |end| end.index()));
    let is_dense = (first..first + 4 * vertices.len()).contains(&last)
        && rows.offsets[last] - rows.offsets[first] < LONG_ROW * vertices.len();
    let scattered = if is_dense { &[] } else { vertices };
    scattered.iter().for_each(|&local| prefetch(rows.offsets, local.index()));
    scattered.iter().take(AHEAD).for_each(fetch);
    for (at, &local) in vertices.iter().enumerate() {
        scattered.get(at + AHEAD).into_iter().for_each(fetch);
        let span = rows.span(local.index());
        visit(at, span.len(), &rows.items[span.start..]);
    }
}

#[inline(always)]
fn prefetch_all(items: &[u32]) {
    (0..items.len() + 15).step_by(16).for_each(|at| prefetch(items, at));
}

/// The pieces of a long row, each of which fetches the next.
#[inline(always)]
fn pieces(row: &[u32]) -> impl Iterator<Item = &[u32]> {
    let mut later = row.chunks(PIECE).skip(1);
    row.chunks(PIECE).inspect(move |_| later.next().into_iter().for_each(prefetch_all))
}

/// Calls `visit` with each block of the first `len` items. What lies past them becomes `filler`.
#[inline(always)]
fn for_each_block(items: &[u32], len: usize, filler: u32, mut visit: impl FnMut([u32; BLOCK])) {
    let mut start = 0;
    while start + BLOCK < len {
        visit(block_at(&items[start..]));
        start += BLOCK;
    }
    if start < len {
        let block: [u32; BLOCK] = block_at(&items[start..]);
        visit(std::array::from_fn(|at| select_unpredictable(start + at < len, block[at], filler)));
    }
}

/// The sum of the `values` of the first `len` items.
#[inline(always)]
fn sum_of<C: Count>(items: &[u32], len: usize, values: &[C], filler: u32) -> C {
    let mut sums = [C::zeroed(); BLOCK];
    for_each_block(items, len, filler, |block| {
        sums = std::array::from_fn(|lane| sums[lane].plus(values[block[lane] as usize]));
    });
    sums[0].plus(sums[1]).plus(sums[2].plus(sums[3]))
}

impl<C: Count> KnownValues<C> {
    /// Calls `take` with the place of each of the `vertices`, and the sum of its neighbours' values.
    /// `sifted` is this thread's buffer.
    pub fn sum(
        &self,
        rows: KnownRows,
        vertices: &[Local],
        sifted: &mut Vec<u32>,
        mut take: impl FnMut(usize, C),
    ) {
        let (simd, set) = (Simd::best(), bytemuck::cast_slice(&self.done));
        let (values, filler) = (&self.values[..], (self.values.len() - 1) as u32);
        for_each_row(
            rows,
            vertices,
            #[inline(always)]
            |at, len, items| {
                let sift = |total: C, piece: &[u32]| {
                    simd.select_members(piece, set, true, sifted);
                    let count = sifted.len();
                    sifted.extend([filler; BLOCK]);
                    total.plus(sum_of(sifted, count, values, filler))
                };
                let sum = match len {
                    ..LONG_ROW => sum_of(items, len, values, filler),
                    _ => pieces(&items[..len]).fold(C::zeroed(), sift),
                };
                take(at, sum);
            },
        );
    }
}
