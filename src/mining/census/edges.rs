//! The sums over vertices and over edges. They serve the whole graph and neighbourhoods alike.

use super::Sum::*;
use super::{Totals, count_higher, pairs, triples};
use crate::error::Result;
use crate::simd::Simd;
use crate::util::memory;
use crate::util::rows::Rows;

/// The paths of two edges from `root`.
pub fn reach(rows: &Rows, root: usize) -> u128 {
    rows.row(root).iter().map(|&v| rows.degree(v as usize) - 1).sum::<usize>() as u128
}

pub fn add_degrees(rows: &Rows, root: usize, totals: &mut Totals) {
    let (degree, reach) = (rows.degree(root), reach(rows, root));
    let Some(others) = degree.checked_sub(1) else { return };
    let square = |&v: &u32| (rows.degree(v as usize) - 1).pow(2) as u128;
    totals[Wedges] += pairs(degree);
    totals[Claws] += triples(degree);
    totals[Stars] += triples(degree) * degree.saturating_sub(3) as u128 / 4;
    totals[Walks] += others as u128 * reach;
    totals[Forks] += pairs(others) * reach;
    totals[LongWalks] += (reach * reach - rows.row(root).iter().map(square).sum::<u128>()) / 2;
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
        rows: &Rows,
        root: usize,
        mut visit: impl FnMut(usize, usize),
    ) {
        let (simd, row) = (Simd::best(), rows.row(root));
        let below = &row[count_higher(row, root)..];
        if !below.is_empty() {
            row.iter().for_each(|&v| self.0[v as usize / 32] |= 1 << (v % 32));
            for v in below.iter().map(|&v| v as usize) {
                visit(v, simd.count_members(rows.row(v), &self.0));
            }
            row.iter().for_each(|&v| self.0[v as usize / 32] = 0);
        }
    }

    pub fn add_supports(&mut self, rows: &Rows, root: usize, totals: &mut Totals) {
        self.for_each_support(rows, root, |v, triangles| {
            if triangles > 0 {
                let [own, other] = [root, v].map(|end| rows.degree(end) - 2);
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
