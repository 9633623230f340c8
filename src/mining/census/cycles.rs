//! The sums over 4- and 5-cycles, each found at its top vertex from the wedges that lead down from
//! there (Chiba and Nishizeki, SIAM J. Comput. 1985).

use std::ops::Range;

use super::edges;
use super::passes::{Agenda, BANNERS, HOUSES, PENTAGONS};
use super::totals::Sum::*;
use super::totals::{Totals, pairs};
use super::wedges::{Wedges, Window};
use crate::error::Result;
use crate::mining::adjacent::{Adjacent, Mined, Root, count_higher};
use crate::mining::replica::Replica;
use crate::simd::prefetch;
use crate::util::memory;

pub struct Scratch {
    pub wedges: Wedges,
    /// The vertices of the window at which wedges end.
    reached: Vec<u32>,
    /// The triangles on the root's edges to the vertices below it.
    supports: Vec<u32>,
}

/// The part of a neighbour's row that lies below `root`.
fn span_below(root: Root) -> impl Fn(&[u32]) -> Range<usize> {
    let root = root.vertex;
    move |row| count_higher(row, root) + 1..row.len()
}

impl Scratch {
    pub fn new(replica: &Replica) -> Result<Self> {
        let len = replica.table_len;
        let (wedges, reached) = (Wedges::new(len)?, memory::zeroed(len + 1)?);
        Ok(Self { wedges, reached, supports: Vec::new() })
    }

    /// The 4-cycles whose top vertex is `root`.
    pub fn squares(&mut self, graph: &impl Adjacent, root: Root) -> u128 {
        let (below, mut squares) = (root.below(), 0);
        if below.len() < 2 {
            return 0;
        }
        self.wedges.for_each_window(graph, below, span_below(root), |window| {
            for at in 0..below.len() {
                let ends = window.ends(at);
                let (places, counts) = (window.places(&ends), &mut *window.counts);
                let close = |place: usize| {
                    let count = &mut counts[place];
                    u64::from(std::mem::replace(count, *count + 1))
                };
                squares += u128::from(places.map(close).sum::<u64>());
            }
            window.clear(root.vertex as usize..graph.vertices());
        });
        squares
    }

    /// The 4-cycles, and those of the five-vertex sums that are wanted.
    pub fn add_long(
        &mut self,
        agenda: &Agenda,
        graph: &impl Mined,
        root: Root,
        totals: &mut Totals,
    ) {
        let (below, reached) = (root.below(), &mut self.reached[..]);
        let (mut squares, mut degrees, mut triangles_twice) = (0, 0, 0);
        self.wedges.for_each_window(graph, below, span_below(root), |mut window| {
            let (first, reached, mut count) = (window.first, &mut *reached, 0);
            window.count(|place, earlier| {
                reached[count] = first + place as u32;
                count += usize::from(earlier == 0);
            });
            if agenda.runs(BANNERS | HOUSES) {
                add_along_wedges(agenda, root, &window, totals);
            }
            if agenda.runs(PENTAGONS) {
                triangles_twice += add_pentagons(&window, &reached[..count], totals);
            }
            let counts = window.counts;
            for &end in &reached[..count] {
                let across = pairs(std::mem::take(&mut counts[(end - first) as usize]) as usize);
                squares += across;
                degrees += across * graph.degree(end) as u128;
            }
        });
        totals[Squares] += squares;
        totals[Banners] += degrees + squares * root.row.len() as u128;
        let triangles = triangles_twice / 2;
        totals[FalsePentagons] += triangles * (root.row.len() - below.len()) as u128;
        totals[FalsePentagons] -= triangles;
    }

    /// `Houses` without the supports of other vertices' edges: for each edge down from the root, its
    /// triangles times its 4-cycles. That takes all the root's wedges, and not just those that lead down.
    pub fn houses(
        &mut self,
        graph: &impl Adjacent,
        root: Root,
        edges: &mut edges::Scratch,
    ) -> u128 {
        let (supports, mut houses) = (&mut self.supports, 0);
        supports.clear();
        edges.for_each_support(graph, root, |_, triangles| supports.push(triangles as u32));
        if supports.iter().all(|&support| support == 0) {
            return 0;
        }
        let roofed =
            || (root.row.len() - supports.len()..).zip(&*supports).filter(|edge| *edge.1 > 0);
        let whole = |row: &[u32]| 0..row.len();
        self.wedges.for_each_window(graph, root.row, whole, |mut window| {
            window.count(|_, _| ());
            for (at, &support) in roofed() {
                let ends = window.ends(at);
                let cycles = window.sum(window.counts, &ends) - ends.len() as u64;
                houses += u128::from(cycles) * u128::from(support);
            }
            window.clear(0..graph.vertices());
        });
        // Each middle also leads back to the root, where every wedge has one.
        houses
            - roofed().map(|edge| u128::from(*edge.1)).sum::<u128>() * (root.row.len() - 1) as u128
    }
}

/// A wedge lies on one cycle for each other wedge with the same end.
fn add_along_wedges(agenda: &Agenda, root: Root, window: &Window<impl Mined>, totals: &mut Totals) {
    let (graph, counts) = (window.graph, &*window.counts);
    let supports_from = |v: u32, position: usize| &agenda.supports[graph.arc(v, position)..];
    for (at, &middle) in window.middles.iter().enumerate() {
        let ends = window.ends(at);
        let others = window.places(&ends).map(|place| u64::from(counts[place] - 1));
        let cycles = if agenda.runs(HOUSES) {
            if let (Some(&later), Some(span)) =
                (window.middles.get(at + 2), window.spans.get(at + 2))
            {
                [0, 16]
                    .into_iter()
                    .for_each(|word| prefetch(supports_from(later, span.start), word));
            }
            let weigh = |(cycles, roofs): (u64, u128), (others, &support): (u64, &u32)| {
                (cycles + others, roofs + u128::from(others * u64::from(support)))
            };
            let (cycles, roofs) =
                others.zip(supports_from(middle, window.spans[at].start)).fold((0, 0), weigh);
            let first_edge = supports_from(root.vertex, graph.start(root.vertex))
                [root.row.len() - window.middles.len() + at];
            totals[Houses] += roofs + u128::from(cycles) * u128::from(first_edge);
            cycles
        } else {
            others.sum()
        };
        totals[Banners] += u128::from(cycles) * graph.degree(middle) as u128;
    }
}

/// Two wedges and an edge between their ends make a 5-cycle, unless they repeat a vertex. Such a
/// walk is a triangle with a tail, and is counted at the triangle's top vertex. Returns the wedges
/// that close a triangle.
fn add_pentagons(window: &Window<impl Mined>, reached: &[u32], totals: &mut Totals) -> u128 {
    let (graph, below) = (window.graph, window.middles);
    let wedges = |v: u32| u128::from(window.sum(window.counts, &[v]));
    let beside = |ends: &[u32], at: usize| {
        graph.prefetch(&ends[at..]);
        u128::from(window.sum(window.counts, &graph.higher_among(ends, at)))
    };
    totals[Pentagons] +=
        (0..reached.len()).map(|at| wedges(reached[at]) * beside(reached, at)).sum::<u128>();
    for ends in window.later_ends() {
        totals[Pentagons] += (0..ends.len()).map(|at| beside(&ends, at)).sum::<u128>();
    }
    let tails = below.iter().map(|&v| wedges(v) * (graph.degree(v) - 1) as u128);
    totals[FalsePentagons] += tails.sum::<u128>();
    below.iter().copied().map(wedges).sum()
}
