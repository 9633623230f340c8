//! The state of a peeling, and its steps. Every function that returns a `Result` is collective.

use std::borrow::Cow;
use std::rc::Rc;

use super::deletion::Dying;
use super::options::SupportUpdate;
use super::placement::{OnCells, OnRanges, Placement};
use super::prefilter;
use super::supports::{GONE, Supports};
use crate::error::Result;
use crate::exchange::choice;
use crate::graph::Graph;
use crate::graph::oriented::Oriented;
use crate::parallel::sort::sort_numbers;

/// The work of a batch for each thread, and of any batch. They bound the buffers of a round.
const COST_A_THREAD: usize = 1 << 17;
const LEAST_BATCH_COST: usize = 1 << 20;

pub struct Peeler {
    pub graph: Graph,
    pub oriented: Rc<Oriented>,
    pub supports: Supports,
    /// Whether the supports are those of the edges that are left.
    pub counted: bool,
    /// The edges left on all ranks.
    pub left: usize,
    update: SupportUpdate,
    /// The ranges, until the first count has chosen.
    placement: Box<dyn Placement>,
}

impl Peeler {
    pub fn new(graph: &Graph, update: SupportUpdate) -> Result<Self> {
        let graph = graph.underlying()?;
        let oriented = Oriented::of(&graph)?;
        let supports = Supports::new(&graph, &oriented.out, update)?;
        let left = graph.edge_count() as usize;
        let placement = Box::new(OnRanges::new(&graph, &oriented));
        Ok(Self { graph, oriented, supports, counted: false, left, update, placement })
    }

    /// For each owned edge: its support, or [`GONE`] with its trussness.
    pub fn owned_words(&self) -> Result<Cow<'_, [u32]>> {
        self.placement.owned_words(&self.supports.words)
    }

    /// Deletes the edges outside the `least`-core. The supports must not have been counted.
    pub fn prefilter(&mut self, least: u32) -> Result<()> {
        let (context, team) = (self.graph.context(), self.graph.context().team());
        let Oriented { out, vertices, halo, .. } = &*self.oriented;
        let (halo, stays) = (&**halo, prefilter::core(&self.graph, least)?);
        let by_order = team.tabulate(vertices.len(), |order| stays[halo.index(vertices[order])])?;
        let kept = team.map(out.tasks_with(team, &mut self.supports.words), |(task, words)| {
            let first = out.offsets[task.start];
            for lower in task {
                for index in out.span(lower) {
                    let stays = by_order[lower] & by_order[out.items[index] as usize];
                    words[index - first] |= GONE * u32::from(stays == 0);
                }
            }
            words.iter().filter(|&&word| word < GONE).count()
        });
        self.left = context.comm().sum(kept.into_iter().sum())?;
        Ok(())
    }

    /// Counts the supports of the edges that are left.
    pub fn count(&mut self) -> Result<()> {
        let (team, mut all) =
            (self.graph.context().team(), self.left as u64 == self.graph.edge_count());
        if !self.counted && choice::triangles_use_cells(&self.graph)? {
            let owned = std::mem::take(&mut self.supports.words);
            let on_cells = OnCells::new(&self.graph, &self.oriented, owned, all)?;
            self.supports = Supports::new(&self.graph, on_cells.cells.at_home(), self.update)?;
            (self.placement, all) = (Box::new(on_cells), true);
        }
        self.placement.count(&mut self.supports.words, all)?;
        self.counted = true;
        self.supports.rescan(team)
    }

    /// Deletes the edges in no triangle, right after a count, and returns their number. That
    /// changes no other support, so it needs no round.
    pub fn delete_unsupported(&mut self) -> Result<usize> {
        let context = self.graph.context();
        let counts = context.team().map(self.supports.words.chunks_mut(1 << 16), |words| {
            let count = words.iter().map(|&word| u32::from(word == 0)).sum::<u32>();
            words.iter_mut().for_each(|word| *word = if *word == 0 { GONE | 2 } else { *word });
            count as usize
        });
        let deleted = context.comm().sum(counts.into_iter().sum())?;
        self.left -= deleted;
        Ok(deleted)
    }

    /// Dooms the edges in fewer than `threshold` triangles.
    pub fn raise(&mut self, threshold: u32) -> Result<()> {
        if !self.counted {
            self.count()?;
        }
        self.supports.raise(self.graph.context().team(), threshold)
    }

    /// Runs rounds until no edge is under `threshold`.
    pub fn peel(&mut self, threshold: u32) -> Result<()> {
        self.raise(threshold)?;
        while self.round()? > 0 {}
        Ok(())
    }

    /// Deletes the doomed edges of all ranks, and returns their number.
    pub fn round(&mut self) -> Result<usize> {
        let context = self.graph.context().clone();
        let team = context.team();
        let mut doomed = self.supports.take_doomed(team)?;
        let (words, is_tracked) = (&self.supports.words, self.placement.tracks_every_edge());
        let broken = || team.sum(doomed.len(), |at| words[doomed[at] as usize] as usize);
        let [deleted, untracked] =
            context.comm().sums([doomed.len(), if is_tracked { 0 } else { broken() }])?;
        if deleted == 0 {
            return Ok(0);
        }
        let total = self.graph.edge_count() as usize;
        context.report("peeling", total - self.left, total)?;
        self.left -= deleted;
        let gone = GONE | (self.supports.threshold() + 1);
        let recount = (1..=4 * deleted).contains(&self.left)
            && self.recount_is_cheaper(deleted, context.comm().sum(broken())?)?;
        if recount || self.left == 0 || !is_tracked && untracked == 0 {
            self.supports.mark(team, &doomed, gone);
            if recount {
                self.count()?;
            }
            return Ok(deleted);
        }
        // A batch should have all of a vertex's doomed edges.
        if doomed.len() > self.batch_len() {
            sort_numbers(team, &mut doomed)?;
        }
        let mut rest = &doomed[..];
        loop {
            let batch =
                rest.split_off(..self.batch_len().min(rest.len())).expect("it is within them");
            self.placement.delete(batch, gone, &mut self.supports)?;
            // Only a large round can have needed more than one batch.
            if deleted <= self.batch_len() || !context.comm().any(!rest.is_empty())? {
                return Ok(deleted);
            }
            context.report("peeling", total - self.left - deleted, total)?;
        }
    }

    /// Whether counting the survivors' supports afresh beats following each broken triangle.
    fn recount_is_cheaper(&self, deleted: usize, broken: usize) -> Result<bool> {
        if broken == 0 {
            return Ok(false);
        }
        let context = self.graph.context();
        let sum = |words: &[u32]| words.iter().filter(|&&w| w < GONE).map(|&w| w as usize).sum();
        let sums: Vec<usize> = context.team().map(self.supports.words.chunks(1 << 16), sum);
        let surviving = context.comm().sum(sums.into_iter().sum())? - broken;
        // In rough nanoseconds. A recount also rebuilds the rows, and scans every edge.
        let recounting = 4 * surviving + 90 * self.left + 6 * self.graph.edge_count() as usize;
        Ok(recounting < 8 * broken + 150 * deleted)
    }

    /// The most edges in a rank's batch. The support of each is under the threshold.
    fn batch_len(&self) -> usize {
        let context = self.graph.context();
        let cost = context.batch((COST_A_THREAD * context.mean_threads()).max(LEAST_BATCH_COST));
        cost.div_ceil(self.supports.threshold() as usize + Dying::BASE_COST)
    }
}
