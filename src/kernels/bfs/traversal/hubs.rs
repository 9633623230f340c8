//! A vertex's *hub* is the in-neighbour of highest degree among its first few, the *candidates*.
//!
//! Hubs are reached early, so a bottom-up step that tries them first seldom reads a row. Finding
//! them costs as much as several searches, so a graph's first search goes without.

use super::tree::Tree;
use crate::error::Result;
use crate::graph::Graph;

/// In a long row, the best of the first few is nearly as good a hub as the best of all.
const MOST_CANDIDATES: usize = 32;
/// Unless some degree is this many times the mean, the first neighbour is as good as any.
const SKEWED: usize = 8;

/// A degree in one byte, which stays in cache better. The top bits of a float are a rough logarithm.
pub fn rough_degree(degree: usize) -> u8 {
    ((((degree + 1) as f32).to_bits() >> 20) - (127 << 3)).min(255) as u8
}

/// How many candidates each vertex has.
pub struct Candidates(usize);

/// Collective.
pub fn candidates(graph: &Graph) -> Result<usize> {
    let count = || {
        let mean = graph.arc_count() / graph.ranges().vertices().max(1);
        let is_skewed = graph.largest_hub()?.0 > SKEWED * (mean + 1);
        Ok(Candidates(if is_skewed { MOST_CANDIDATES } else { 1 }))
    };
    Ok(graph.index(count)?.0)
}

/// Whether one search uses hubs. Its first bottom-up step decides.
#[derive(Default)]
pub struct Usage(Option<bool>);

impl Usage {
    /// Collective. The number of candidates, if hubs are used. A search that records no `tree` is a
    /// step of other work, and does not count as the first.
    pub fn candidates(&mut self, graph: &Graph, tree: &Tree) -> Result<Option<usize>> {
        struct ForOtherWork;
        let is_due = match self.0 {
            Some(is_due) => is_due,
            None if tree.is_recorded() => graph.is_due::<Candidates>(1)?,
            None => graph.is_due::<ForOtherWork>(1)? || graph.kept::<Candidates>().is_some(),
        };
        self.0.insert(is_due).then(|| candidates(graph)).transpose()
    }
}
