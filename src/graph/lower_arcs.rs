//! Lists each edge once, as the arc from its larger end.
//!
//! A loop over short rows mispredicts the end of nearly every one. Here a short row takes no branch,
//! and its arcs reach the caller in long runs.

use std::ops::Range;

use super::vertex::Vertex;
use crate::simd::Simd;
use crate::util::rows::Rows;

/// The most arcs in a run.
pub const RUN: usize = 512;
const SHORT_ROW: usize = 8;

/// Which of a tail's smaller neighbours are wanted.
#[derive(Clone, Copy)]
pub enum Heads {
    /// The own ones, except at the first `skipped` places of a row.
    Own {
        skipped: u32,
    },
    OnEarlierRanks,
}

/// Calls `visit(own tails, places in their rows)` with the arcs from the `tails` to those `heads`.
/// Own vertices count from `first`.
#[inline(always)]
pub fn in_runs(
    simd: Simd,
    rows: &Rows<Vertex>,
    first: usize,
    tails: Range<usize>,
    heads: Heads,
    mut visit: impl FnMut(&[u32], &[u32]),
) {
    let (mut locals, mut places, mut len) = ([0; RUN], [0; RUN], 0);
    let keys = Vertex::as_words(&rows.items).unwrap_or_default();
    for (local, span) in tails.clone().zip(rows.offsets[tails.start..=tails.end].windows(2)) {
        let degree = span[1] - span[0];
        let [from, to] = match keys.get(span[0]..).and_then(<[u32]>::first_chunk::<SHORT_ROW>) {
            Some(block) if degree <= SHORT_ROW => [
                if first == 0 { 0 } else { simd.count_below(block, degree, first as u32) },
                simd.count_below(block, degree, (first + local) as u32),
            ],
            _ => {
                let below = |bound: usize| rows.row(local).partition_point(|v| v.number() < bound);
                [if first == 0 { 0 } else { below(first) as u32 }, below(first + local) as u32]
            }
        };
        let (mut from, to) = match heads {
            Heads::Own { skipped } => (from.max(skipped), to),
            Heads::OnEarlierRanks => (0, from),
        };
        loop {
            locals[len..][..SHORT_ROW].fill(local as u32);
            let next: [u32; SHORT_ROW] = std::array::from_fn(|at| from.wrapping_add(at as u32));
            places[len..][..SHORT_ROW].copy_from_slice(&next);
            let left = to.saturating_sub(from) as usize;
            len += left.min(SHORT_ROW);
            if len > RUN - SHORT_ROW {
                visit(&locals[..len], &places[..len]);
                len = 0;
            }
            if left <= SHORT_ROW {
                break;
            }
            from += SHORT_ROW as u32;
        }
    }
    visit(&locals[..len], &places[..len]);
}
