//! The sums that need a root's whole neighbourhood, or all its wedges.

use super::passes::{AROUND, Agenda, BRACES, EDGES_AROUND, PAIRS, SQUARES_AROUND};
use super::totals::Sum::*;
use super::totals::{Totals, pairs};
use super::wedges::Window;
use super::{cycles, edges};
use crate::error::Result;
use crate::mining::adjacent::{Adjacent, Mined, Root, count_higher};
use crate::mining::neighbourhood::Neighbourhood;
use crate::mining::replica::Replica;
use crate::mining::tasks::Slice;
use crate::util::memory;
use crate::util::row_ref::RowRef;
use crate::util::rows::Rows;

pub struct Scratch<'a> {
    local: Neighbourhood<'a>,
    /// All 0 between calls.
    weights: Vec<u32>,
}

impl<'a> Scratch<'a> {
    pub fn new(replica: &Replica) -> Result<Self> {
        let (local, weights) = (Neighbourhood::new(replica)?, memory::zeroed(replica.table_len)?);
        Ok(Self { local, weights })
    }

    pub fn add(
        &mut self,
        agenda: &Agenda,
        graph: &impl Mined,
        (root, row): (u32, &RowRef<'a>),
        slice: Slice,
        (edges, cycles): (&mut edges::Scratch, &mut cycles::Scratch),
        totals: &mut Totals,
    ) -> Result<()> {
        if agenda.runs(AROUND) && row.len() > 1 {
            self.local.fill_rows(graph, row)?;
            let (local, mut within) = (&self.local.rows, Totals::default());
            if slice.leads() {
                add_by_local_degrees(graph, row, local, totals);
            }
            for v in slice.of(row.len()).filter(|&v| local.degree(v) > 1) {
                if agenda.runs(EDGES_AROUND) {
                    edges.add_supports(local, Root::within(local, v), &mut within);
                }
                if agenda.runs(SQUARES_AROUND) {
                    totals[Wheels] += cycles.squares(local, Root::within(local, v));
                }
            }
            totals[TailedCliques] += within[Supports].0 * row.len().saturating_sub(3) as u128;
            totals[HattedCliques] += within[Paws];
            totals[NearCliques] += within[Diamonds];
        }
        if agenda.runs(PAIRS) && row.len() > 2 {
            let span_above = |row: &[u32]| 0..count_higher(row, root);
            cycles.wedges.for_each_window(graph, row, span_above, |mut window| {
                let bicliques = count_wedges(&mut window);
                totals[Bicliques] += if slice.leads() { bicliques } else { 0 };
                if agenda.runs(BRACES) {
                    totals[BracedBicliques] += self.braces(slice, &window);
                }
                window.clear(0..root as usize);
            });
        }
        Ok(())
    }

    /// For each edge around the root, and each vertex above the root that both its ends are adjacent
    /// to: the other neighbours that this vertex shares with the root.
    fn braces(&mut self, slice: Slice, window: &Window<impl Adjacent>) -> u128 {
        let (local, weights, mut total) = (&self.local.rows, &mut self.weights[..], 0);
        for upper in slice.of(local.count()) {
            let lower = Root::within(local, upper).below();
            if !lower.is_empty() {
                let ends = window.ends(upper);
                window
                    .places(&ends)
                    .for_each(|end| weights[end] = window.counts[end].saturating_sub(2));
                let shared = |&lower: &u32| window.sum(weights, &window.ends(lower as usize));
                total += lower.iter().map(shared).map(u128::from).sum::<u128>();
                window.places(&ends).for_each(|end| weights[end] = 0);
            }
        }
        total
    }
}

/// A vertex's degree within the neighbourhood is the number of triangles on its edge to the root.
fn add_by_local_degrees(graph: &impl Adjacent, row: &[u32], local: &Rows, totals: &mut Totals) {
    let triangles = local.items.len() / 2;
    if triangles == 0 {
        return;
    }
    totals[Lollipops] += triangles as u128 * edges::reach(graph, row);
    totals[Crickets] += triangles as u128 * pairs(row.len() - 2);
    totals[Bowties] += triangles as u128 * (triangles as u128 - 1) / 2;
    for (v, &vertex) in row.iter().enumerate().filter(|&(v, _)| local.degree(v) > 0) {
        let reach = edges::reach(local, local.row(v));
        totals[Kites] += reach * (graph.degree(vertex) - 2) as u128;
        totals[Fans] += reach * (local.degree(v) - 1) as u128;
    }
}

/// Counts the wedges to each end, and gives the triples of them that share one.
fn count_wedges(window: &mut Window<impl Adjacent>) -> u128 {
    let mut twice = 0;
    window.count(|_, earlier| twice += u128::from(u64::from(earlier).pow(2) - u64::from(earlier)));
    twice / 2
}
