//! The sums over 4- and 5-cycles, each found at its top vertex from the wedges that lead down from
//! there (Chiba and Nishizeki, SIAM J. Comput. 1985).

use std::ops::Range;

use super::Sum::*;
use super::wedges::{Wedges, Window};
use super::{BANNERS, Census, HOUSES, PENTAGONS, Totals, count_higher, pairs};
use crate::error::Result;
use crate::mining::replica::Replica;
use crate::util::memory;
use crate::util::rows::Rows;

pub struct Scratch {
    pub wedges: Wedges,
    /// The places in the window at which wedges end.
    reached: Vec<u32>,
}

/// For each neighbour below `root`, its arcs to other vertices below `root`.
fn spans_below(rows: &Rows, root: usize) -> impl ExactSizeIterator<Item = Range<usize>> {
    let row = rows.row(root);
    row[count_higher(row, root)..].iter().map(move |&middle| {
        let span = rows.span(middle as usize);
        span.start + count_higher(&rows.items[span.clone()], root) + 1..span.end
    })
}

impl Scratch {
    pub fn new(replica: &Replica) -> Result<Self> {
        let len = replica.table_len;
        Ok(Self { wedges: Wedges::new(len)?, reached: memory::zeroed(len + 1)? })
    }

    /// The 4-cycles whose top vertex is `root`.
    pub fn squares(&mut self, rows: &Rows, root: usize) -> u128 {
        let (spans, mut squares) = (spans_below(rows, root), 0);
        if spans.len() < 2 {
            return 0;
        }
        self.wedges.for_each_window(rows, spans, |window| {
            for span in window.spans {
                let (places, counts) = (window.places(rows, span), &mut *window.counts);
                let close = |place: usize| {
                    let count = &mut counts[place];
                    u64::from(std::mem::replace(count, *count + 1))
                };
                squares += u128::from(places.map(close).sum::<u64>());
            }
            window.clear(rows, root..rows.count());
        });
        squares
    }

    /// The 4-cycles, and those of the five-vertex sums that are wanted.
    pub fn add_long(&mut self, census: &Census, root: usize, totals: &mut Totals) {
        let (replica, rows, reached) =
            (census.replica, &census.replica.rows, &mut self.reached[..]);
        let (mut squares, mut degrees, mut triangles_twice) = (0, 0, 0);
        self.wedges.for_each_window(rows, spans_below(rows, root), |window| {
            let mut count = 0;
            for span in window.spans {
                let (places, counts) = (window.places(rows, span), &mut *window.counts);
                for place in places {
                    reached[count] = place as u32;
                    count += usize::from(counts[place] == 0);
                    counts[place] += 1;
                }
            }
            if census.runs(BANNERS | HOUSES) {
                add_along_wedges(census, root, &window, totals);
            }
            if census.runs(PENTAGONS) {
                triangles_twice += add_pentagons(replica, root, &window, &reached[..count], totals);
            }
            for &place in &reached[..count] {
                let across = pairs(std::mem::take(&mut window.counts[place as usize]) as usize);
                squares += across;
                degrees += across * replica.degree(window.first + place) as u128;
            }
        });
        totals[Squares] += squares;
        totals[Banners] += degrees + squares * rows.degree(root) as u128;
        let triangles = triangles_twice / 2;
        totals[FalsePentagons] += triangles * replica.higher_degree(root as u32).len() as u128;
        totals[FalsePentagons] -= triangles;
    }
}

/// A wedge lies on one cycle for each other wedge with the same end.
fn add_along_wedges(census: &Census, root: usize, window: &Window, totals: &mut Totals) {
    let rows = &census.replica.rows;
    let first_arcs = rows.span(root).end - window.spans.len()..;
    for (arc, span) in first_arcs.zip(window.spans) {
        let others = window.places(rows, span).map(|place| u64::from(window.counts[place] - 1));
        let cycles = if census.runs(HOUSES) {
            let weigh = |(cycles, roofs): (u64, u128), (others, &support): (u64, &u32)| {
                (cycles + others, roofs + u128::from(others * u64::from(support)))
            };
            let (cycles, roofs) = others.zip(&census.supports[span.clone()]).fold((0, 0), weigh);
            totals[Houses] += roofs + u128::from(cycles) * u128::from(census.supports[arc]);
            cycles
        } else {
            others.sum()
        };
        totals[Banners] += u128::from(cycles) * rows.degree(rows.items[arc] as usize) as u128;
    }
}

/// Two wedges and an edge between their ends make a 5-cycle, unless they repeat a vertex. Such a
/// walk is a triangle with a tail, and is counted at the triangle's top vertex. Returns the wedges
/// that close a triangle.
fn add_pentagons(
    replica: &Replica,
    root: usize,
    window: &Window,
    reached: &[u32],
    totals: &mut Totals,
) -> u128 {
    let wedges = |v: u32| u128::from(window.sum(window.counts, &[v]));
    let beside = |end: u32| u128::from(window.sum(window.counts, replica.higher_degree(end)));
    let ends = reached.iter().map(|place| window.first + place);
    totals[Pentagons] += ends.map(|end| wedges(end) * beside(end)).sum::<u128>();
    totals[Pentagons] += window.later_ends(&replica.rows).map(beside).sum::<u128>();
    let below = &replica.row(root as u32)[replica.higher_degree(root as u32).len()..];
    let tails = below.iter().map(|&v| wedges(v) * (replica.degree(v) - 1) as u128);
    totals[FalsePentagons] += tails.sum::<u128>();
    below.iter().copied().map(wedges).sum()
}
