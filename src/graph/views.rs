//! The graphs that follow from a directed one: its reverse, and itself without directions.

use std::convert::identity;

use super::build::{self, Link};
use super::weighted_build::{self, Arc, Repeats};
use super::{Graph, Merge};
use crate::error::Result;

pub const DIRECTIONS_DROPPED: &str =
    "the graph's directions are dropped; --undirected reads it without them";

/// The in-neighbours of a directed graph, as a graph of their own.
struct Reversed(Graph);

/// A directed graph with its directions, and its edges' weights and labels, dropped.
struct Underlying(Graph);

/// A directed graph with its directions dropped, and its edges' weights and labels merged.
struct Undirected(Graph);

impl Graph {
    /// Collective. This graph with its directions dropped: itself, if it has none.
    ///
    /// The weights of two opposite arcs are settled by the [`Merge`] that the graph
    /// was made with. Without one, they must be equal. An edge has the labels of both.
    pub fn undirected(&self) -> Result<Self> {
        self.note_dropped_directions();
        self.undirected_without_note()
    }

    /// Collective. Like [`undirected`](Self::undirected), and `merge` settles the weights of two opposite arcs.
    pub fn undirected_merging(&self, merge: Merge) -> Result<Self> {
        self.context().together(|| {
            self.context().comm().require_same("the way to merge", merge as u64)?;
            self.amended(|state| state.origin.merge = Some(merge)).undirected_without_note()
        })
    }

    /// Collective.
    pub(crate) fn undirected_without_note(&self) -> Result<Self> {
        if !self.is_directed() || !self.has_weights() && !self.has_edge_labels() {
            return self.underlying_without_note();
        }
        let make = || {
            let graph = match self.has_weights() {
                true => self.reweighted(true, identity),
                false => self.underlying_without_note(),
            };
            graph?.with_tags_of(self, Some).map(Undirected)
        };
        self.context().together(|| Ok(self.index(make)?.0.clone()))
    }

    /// Collective. Like [`undirected`](Self::undirected), for a kernel that needs no weights.
    pub(crate) fn underlying(&self) -> Result<Self> {
        self.note_dropped_directions();
        self.underlying_without_note()
    }

    /// Collective. Likewise, for a kernel that follows the directions by other means.
    pub(crate) fn underlying_without_note(&self) -> Result<Self> {
        if !self.is_directed() {
            return Ok(self.clone());
        }
        let (context, ranges) = (self.context(), self.ranges());
        let make = || {
            self.with_rows(build::symmetrized(context, ranges, self.rows())?, false).map(Underlying)
        };
        context.together(|| Ok(self.index(make)?.0.clone()))
    }

    pub(crate) fn note_dropped_directions(&self) {
        if self.is_directed() {
            self.context().add_note(DIRECTIONS_DROPPED);
        }
    }

    /// Collective. The graph whose rows are this one's in-neighbours. Its edges need not have weights or labels.
    pub(crate) fn reversed(&self) -> Result<Self> {
        if !self.is_directed() {
            return Ok(self.clone());
        }
        let (context, ranges) = (self.context(), self.ranges());
        let make = || {
            let pairs = build::pairs_of(context, ranges, self.rows(), |u, v| [v, u])?;
            self.with_rows(build::directed_rows(context, ranges, pairs)?, true).map(Reversed)
        };
        Ok(self.index(make)?.0.clone())
    }

    /// Collective. This graph with every arc turned around: itself, if it has no directions.
    pub fn transposed(&self) -> Result<Self> {
        self.context().together(|| {
            let graph = match self.has_weights() {
                _ if !self.is_directed() => return Ok(self.clone()),
                true => self.reweighted(false, Arc::reversed),
                false => self.reversed(),
            };
            graph?.with_tags_of(self, |tag| Some(tag.reversed()))
        })
    }

    /// Collective. Whether a kernel that can do without [`reversed`](Self::reversed) should use it.
    pub(crate) fn is_worth_reversing(&self) -> Result<bool> {
        /// Reversing costs about as much as following every arc this often.
        const SEARCHES: usize = 3;
        Ok(!self.is_directed() || self.is_due::<Reversed>(SEARCHES)?)
    }

    /// Collective. The graph of this one's weighted arcs, each passed through `shape`.
    fn reweighted(&self, are_edges: bool, shape: impl Fn(Arc) -> Arc + Sync) -> Result<Self> {
        let (vertices, weights) = (self.vertices(), self.weights().expect("it has weights"));
        let arcs = weighted_build::arcs_of(vertices, self.rows(), weights, shape)?;
        let merge = self.0.origin.merge;
        let (rows, weights) =
            weighted_build::rows(vertices, arcs, are_edges, merge, Repeats::Parallel)?;
        Ok(self.with_rows(rows, !are_edges)?.with_weights(weights))
    }
}
