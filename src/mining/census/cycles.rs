//! The sums over 4- and 5-cycles, each found at its top vertex from the wedges that lead down from
//! there (Chiba and Nishizeki, SIAM J. Comput. 1985).

use std::ops::Range;

use super::Sum::*;
use super::{BANNERS, Census, HOUSES, PENTAGONS, Totals, count_higher, pairs};
use crate::error::Result;
use crate::util::memory;
use crate::util::rows::Rows;

pub struct Scratch {
    /// The wedges from the root to each vertex. All 0 between calls.
    pub wedges: Vec<u32>,
    /// For each middle vertex, the arcs that end its wedges.
    pub spans: Vec<Range<usize>>,
    reached: Vec<u32>,
}

impl Scratch {
    pub fn new(vertices: usize) -> Result<Self> {
        Ok(Self {
            wedges: memory::zeroed(vertices)?,
            spans: Vec::new(),
            reached: memory::zeroed(vertices + 1)?,
        })
    }

    fn find_spans(&mut self, rows: &Rows, root: usize) {
        let row = rows.row(root);
        let span = |&middle: &u32| {
            let span = rows.span(middle as usize);
            span.start + count_higher(&rows.items[span.clone()], root) + 1..span.end
        };
        self.spans.clear();
        self.spans.extend(row[count_higher(row, root)..].iter().map(span));
    }

    /// Zeroes the counts at the ends of the spans, all of which lie among `ends`.
    pub fn clear(&mut self, rows: &Rows, ends: Range<usize>) {
        if self.spans.iter().map(Range::len).sum::<usize>() * 16 > ends.len() {
            return self.wedges[ends].fill(0);
        }
        for span in &self.spans {
            rows.items[span.clone()].iter().for_each(|&end| self.wedges[end as usize] = 0);
        }
    }

    /// The 4-cycles whose top vertex is `root`.
    pub fn squares(&mut self, rows: &Rows, root: usize) -> u128 {
        self.find_spans(rows, root);
        if self.spans.len() < 2 {
            return 0;
        }
        let wedges = &mut self.wedges[..];
        let mut close = |&end: &u32| {
            let count = &mut wedges[end as usize];
            u64::from(std::mem::replace(count, *count + 1))
        };
        let through =
            |span: &Range<usize>| rows.items[span.clone()].iter().map(&mut close).sum::<u64>();
        let squares = self.spans.iter().map(through).map(u128::from).sum();
        self.clear(rows, root..rows.count());
        squares
    }

    /// The 4-cycles, and those of the five-vertex sums that are wanted.
    pub fn add_long(&mut self, census: &Census, root: usize, totals: &mut Totals) {
        let rows = &census.replica.rows;
        self.find_spans(rows, root);
        let (wedges, reached, mut count) = (&mut self.wedges[..], &mut self.reached[..], 0);
        for span in &self.spans {
            for &end in &rows.items[span.clone()] {
                reached[count] = end;
                count += usize::from(wedges[end as usize] == 0);
                wedges[end as usize] += 1;
            }
        }
        if census.runs(BANNERS | HOUSES) {
            self.add_along_wedges(census, root, totals);
        }
        if census.runs(PENTAGONS) {
            self.add_pentagons(census, root, &self.reached[..count], totals);
        }
        let (mut squares, mut degrees) = (0, 0);
        for end in self.reached[..count].iter().map(|&end| end as usize) {
            let across = pairs(std::mem::take(&mut self.wedges[end]) as usize);
            squares += across;
            degrees += across * rows.degree(end) as u128;
        }
        totals[Squares] += squares;
        totals[Banners] += degrees + squares * rows.degree(root) as u128;
    }

    /// A wedge lies on one cycle for each other wedge with the same end.
    fn add_along_wedges(&self, census: &Census, root: usize, totals: &mut Totals) {
        let (rows, wedges) = (&census.replica.rows, &self.wedges[..]);
        let first_arcs = rows.span(root).end - self.spans.len()..;
        for (arc, span) in first_arcs.zip(&self.spans) {
            let others =
                rows.items[span.clone()].iter().map(|&end| u64::from(wedges[end as usize] - 1));
            let cycles = if census.runs(HOUSES) {
                let weigh = |(cycles, roofs): (u64, u128), (others, &support): (u64, &u32)| {
                    (cycles + others, roofs + u128::from(others * u64::from(support)))
                };
                let (cycles, roofs) =
                    others.zip(&census.supports[span.clone()]).fold((0, 0), weigh);
                totals[Houses] += roofs + u128::from(cycles) * u128::from(census.supports[arc]);
                cycles
            } else {
                others.sum()
            };
            totals[Banners] += u128::from(cycles) * rows.degree(rows.items[arc] as usize) as u128;
        }
    }

    /// Two wedges and an edge between their ends make a 5-cycle, unless they repeat a vertex. Such a
    /// walk is a triangle with a tail, and is counted at the triangle's top vertex.
    fn add_pentagons(&self, census: &Census, root: usize, reached: &[u32], totals: &mut Totals) {
        let (replica, wedges) = (census.replica, |v: &u32| u64::from(self.wedges[*v as usize]));
        let closed = |end: &u32| {
            u128::from(wedges(end))
                * u128::from(replica.higher_degree(*end).iter().map(wedges).sum::<u64>())
        };
        let (higher, below) =
            replica.row(root as u32).split_at(replica.higher_degree(root as u32).len());
        let triangles = below.iter().map(|v| u128::from(wedges(v))).sum::<u128>() / 2;
        let tails = below.iter().map(|v| u128::from(wedges(v)) * (replica.degree(*v) - 1) as u128);
        totals[Pentagons] += reached.iter().map(closed).sum::<u128>();
        totals[FalsePentagons] +=
            tails.sum::<u128>() + triangles * higher.len() as u128 - triangles;
    }
}
