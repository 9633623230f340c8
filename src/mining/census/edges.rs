//! The sums over vertices and over edges. They serve the whole graph and neighbourhoods alike.

use super::totals::Sum::*;
use super::totals::{Totals, pairs, triples};
use crate::error::Result;
use crate::mining::adjacent::{Adjacent, Root};
use crate::simd::Simd;
use crate::util::memory;

/// The paths of two edges that start with one to a vertex of `row`.
pub fn reach(graph: &impl Adjacent, row: &[u32]) -> u128 {
    row.iter().map(|&v| graph.degree(v) - 1).sum::<usize>() as u128
}

pub fn add_degrees(graph: &impl Adjacent, row: &[u32], totals: &mut Totals) {
    let (degree, reach) = (row.len(), reach(graph, row));
    let Some(others) = degree.checked_sub(1) else { return };
    let square = |&v: &u32| (graph.degree(v) - 1).pow(2) as u128;
    totals[Wedges] += pairs(degree);
    totals[Claws] += triples(degree);
    totals[Stars] += triples(degree) * degree.saturating_sub(3) as u128 / 4;
    totals[Walks] += others as u128 * reach;
    totals[Forks] += pairs(others) * reach;
    totals[LongWalks] += (reach * reach - row.iter().map(square).sum::<u128>()) / 2;
}

/// A bit for each vertex, all clear between calls.
pub struct Scratch(Vec<u32>);

impl Scratch {
    pub fn new(vertices: usize) -> Result<Self> {
        memory::zeroed(vertices / 32 + 1).map(Self)
    }

    /// Calls `visit(v, triangles)` for each edge from `root` to a vertex v below it.
    #[inline]
    pub fn for_each_support(
        &mut self,
        graph: &impl Adjacent,
        root: Root,
        mut visit: impl FnMut(u32, usize),
    ) {
        let (simd, row, below) = (Simd::best(), root.row, root.below());
        if !below.is_empty() {
            row.iter().for_each(|&v| self.0[v as usize / 32] |= 1 << (v % 32));
            for (at, &v) in below.iter().enumerate() {
                graph.prefetch(&below[at..]);
                visit(v, simd.count_members(&graph.row_among(below, at), &self.0));
            }
            row.iter().for_each(|&v| self.0[v as usize / 32] = 0);
        }
    }

    pub fn add_supports(&mut self, graph: &impl Adjacent, root: Root, totals: &mut Totals) {
        self.for_each_support(graph, root, |v, triangles| {
            if triangles > 0 {
                let [own, other] = [root.row.len() - 2, graph.degree(v) - 2];
                totals[Supports] += triangles as u128;
                totals[Diamonds] += pairs(triangles);
                totals[OpenRound] += triples(triangles);
                totals[Paws] += triangles as u128 * (own + other) as u128;
                totals[Bulls] += triangles as u128 * (own * other) as u128;
                totals[Darts] += pairs(triangles) * (own + other).saturating_sub(2) as u128;
            }
        });
    }
}
