//! The sums that need a root's whole neighbourhood, or all its wedges.

use super::Sum::*;
use super::wedges::Window;
use super::{
    AROUND, BRACES, Census, EDGES_AROUND, PAIRS, SQUARES_AROUND, Totals, count_higher, cycles,
    edges, pairs,
};
use crate::error::Result;
use crate::mining::neighbourhood::Neighbourhood;
use crate::mining::replica::Replica;
use crate::mining::tasks::Slice;
use crate::util::memory;
use crate::util::rows::Rows;

pub struct Scratch<'a> {
    local: Neighbourhood<'a>,
    /// All 0 between calls.
    weights: Vec<u32>,
}

impl<'a> Scratch<'a> {
    pub fn new(replica: &'a Replica) -> Result<Self> {
        Ok(Self {
            local: Neighbourhood::new(replica)?,
            weights: memory::zeroed(replica.table_len)?,
        })
    }

    pub fn add(
        &mut self,
        census: &Census<'a>,
        root: usize,
        slice: Slice,
        (edges, cycles): (&mut edges::Scratch, &mut cycles::Scratch),
        totals: &mut Totals,
    ) -> Result<()> {
        let (rows, row) = (&census.replica.rows, census.replica.rows.row(root));
        if census.runs(AROUND) && row.len() > 1 {
            self.local.fill_rows(row)?;
            let (local, mut within) = (&self.local.rows, Totals::default());
            if slice.leads() {
                add_by_local_degrees(rows, root, local, totals);
            }
            for v in slice.of(row.len()).filter(|&v| local.degree(v) > 1) {
                if census.runs(EDGES_AROUND) {
                    edges.add_supports(local, v, &mut within);
                }
                if census.runs(SQUARES_AROUND) {
                    totals[Wheels] += cycles.squares(local, v);
                }
            }
            totals[TailedCliques] += within[Supports].0 * row.len().saturating_sub(3) as u128;
            totals[HattedCliques] += within[Paws];
            totals[NearCliques] += within[Diamonds];
        }
        if census.runs(PAIRS) && row.len() > 2 {
            let span_above = |&middle: &u32| {
                let start = rows.offsets[middle as usize];
                start..start + count_higher(rows.row(middle as usize), root)
            };
            cycles.wedges.for_each_window(rows, row.iter().map(span_above), |mut window| {
                let bicliques = count_wedges(rows, &mut window);
                totals[Bicliques] += if slice.leads() { bicliques } else { 0 };
                if census.runs(BRACES) {
                    totals[BracedBicliques] += self.braces(rows, slice, &window);
                }
                window.clear(rows, 0..root);
            });
        }
        Ok(())
    }

    /// For each edge around the root, and each vertex above the root that both its ends are adjacent
    /// to: the other neighbours that this vertex shares with the root.
    fn braces(&mut self, rows: &Rows, slice: Slice, window: &Window) -> u128 {
        let (local, weights, mut total) = (&self.local.rows, &mut self.weights[..], 0);
        let ends = |middle: usize| window.places(rows, &window.spans[middle]);
        for upper in slice.of(local.count()) {
            let lower = &local.row(upper)[count_higher(local.row(upper), upper)..];
            if !lower.is_empty() {
                ends(upper).for_each(|end| weights[end] = window.counts[end].saturating_sub(2));
                let shared = |&lower: &u32| {
                    window.sum(weights, &rows.items[window.spans[lower as usize].clone()])
                };
                total += lower.iter().map(shared).map(u128::from).sum::<u128>();
                ends(upper).for_each(|end| weights[end] = 0);
            }
        }
        total
    }
}

/// A vertex's degree within the neighbourhood is the number of triangles on its edge to the root.
fn add_by_local_degrees(rows: &Rows, root: usize, local: &Rows, totals: &mut Totals) {
    let triangles = local.items.len() / 2;
    if triangles == 0 {
        return;
    }
    totals[Lollipops] += triangles as u128 * edges::reach(rows, root);
    totals[Crickets] += triangles as u128 * pairs(rows.degree(root) - 2);
    totals[Bowties] += triangles as u128 * (triangles as u128 - 1) / 2;
    for (v, &vertex) in rows.row(root).iter().enumerate().filter(|&(v, _)| local.degree(v) > 0) {
        let reach = edges::reach(local, v);
        totals[Kites] += reach * (rows.degree(vertex as usize) - 2) as u128;
        totals[Fans] += reach * (local.degree(v) - 1) as u128;
    }
}

/// Counts the wedges to each end, and gives the triples of them that share one.
fn count_wedges(rows: &Rows, window: &mut Window) -> u128 {
    let mut twice = 0;
    for span in window.spans {
        let (places, counts) = (window.places(rows, span), &mut *window.counts);
        for place in places {
            let earlier = u64::from(counts[place]);
            twice += u128::from(earlier * earlier - earlier);
            counts[place] += 1;
        }
    }
    twice / 2
}
