//! Many unions at a time, by splicing, in passes that have no branch and whose cache misses overlap.
//!
//! Of a link's two ends, the one with the larger parent is moved under the other's parent. If it was
//! no root, its old parent still has to follow, and that is a link for the next pass.
//!
//! Rem's algorithm, as in Patwary, Refsnes and Manne, "Multi-core Spanning Forest Algorithms using
//! the Disjoint-set Data Structure", IPDPS 2012.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::forest::Forest;
use crate::graph::lower_arcs::{self, Heads, RUN};
use crate::graph::vertex::Vertex;
use crate::simd::Simd;
use crate::util::rows::Rows;

const ROOM: usize = 2 * RUN;

/// Holds links back, and has joined them all once it is dropped. Meanwhile, only other joiners may
/// use the forest.
pub struct Joiner<'a> {
    forest: Forest<'a>,
    /// Whether there are others.
    is_shared: bool,
    links: [[u32; 2]; ROOM],
    len: usize,
}

impl<'a> Joiner<'a> {
    pub fn new(forest: Forest<'a>, is_shared: bool) -> Self {
        Self { forest, is_shared, links: [[0; 2]; ROOM], len: 0 }
    }

    #[inline(always)]
    pub fn join(&mut self, a: usize, b: usize) {
        self.join_run([[a as u32, b as u32]].into_iter());
    }

    /// Joins the own `tails`, which count from `first`, to those `heads`. The forest's elements count
    /// from the vertex `origin`.
    #[inline(always)]
    pub fn join_arcs(
        &mut self,
        rows: &Rows<Vertex>,
        [first, origin]: [usize; 2],
        tails: Range<usize>,
        heads: Heads,
    ) {
        let (simd, forest) = (Simd::best(), self.forest);
        let link = |(&tail, &place): (&u32, &u32)| {
            let head = rows.items[rows.offsets[tail as usize] + place as usize];
            // Links between grandparents more often prove needless at once, and take fewer passes.
            let ends = [tail + (first - origin) as u32, head.offset_from(origin) as u32];
            ends.map(|end| forest.parent(forest.parent(end)))
        };
        simd.widen(
            #[inline(always)]
            || {
                lower_arcs::in_runs(simd, rows, first, tails, heads, |tails, places| {
                    self.join_run(tails.iter().zip(places).map(link));
                });
            },
        );
    }

    /// Takes at most [`RUN`] links.
    #[inline(always)]
    fn join_run(&mut self, links: impl ExactSizeIterator<Item = [u32; 2]>) {
        let count = links.len();
        self.links[self.len..][..count].iter_mut().zip(links).for_each(|(room, link)| *room = link);
        self.len += count;
        while self.len >= RUN / 2 {
            self.pass();
        }
    }

    #[inline(never)]
    fn pass(&mut self) {
        let (parents, links, mut moves) = (self.forest.0, &mut self.links, 0);
        for at in 0..self.len {
            let [a, b] = links[at % ROOM];
            let [of_a, of_b] = [a, b].map(|end| parents[end as usize].load(Relaxed));
            links[moves % ROOM] = [select_unpredictable(of_a > of_b, a, b), of_a.min(of_b)];
            moves += usize::from(of_a != of_b);
        }
        let mut left = 0;
        for at in 0..moves {
            let [element, lower] = links[at % ROOM];
            let entry = &parents[element as usize];
            let before = if self.is_shared {
                entry.fetch_min(lower, Relaxed)
            } else {
                let before = entry.load(Relaxed);
                entry.store(before.min(lower), Relaxed);
                before
            };
            links[left % ROOM] = [before, lower];
            left += usize::from((before != element) & (before != lower));
        }
        self.len = left;
    }
}

impl Drop for Joiner<'_> {
    fn drop(&mut self) {
        while self.len > 0 {
            self.pass();
        }
    }
}
