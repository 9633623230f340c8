//! What a search does on any layout.

use std::ops::Range;

use super::tree::Tree;
use crate::error::Result;

/// Which vertices a search has visited, as far as this rank knows.
pub struct Visited {
    /// A bit for each vertex of `known`, which includes the own ones.
    pub words: Vec<u64>,
    pub known: Range<usize>,
}

/// A search under way. Every function is collective, and its counts are those of all ranks.
/// `depth` is that of the frontier.
pub trait Traversal {
    /// The arcs that leave the frontier.
    fn frontier_arcs(&mut self) -> Result<usize>;

    /// Replaces the frontier, given its vertices and its arcs, by the next level. Returns the
    /// same of that. Counting arcs may stop once there are more than `enough`.
    fn step_top_down(&mut self, depth: u32, size: [usize; 2], enough: usize) -> Result<[usize; 2]>;

    /// Visits the next level, and returns its size.
    fn step_bottom_up(&mut self, depth: u32) -> Result<usize>;

    /// Makes the last level of a run of bottom-up steps the frontier.
    fn end_bottom_up(&mut self) -> Result<()>;

    fn into_tree(self: Box<Self>) -> Result<Tree>;

    fn into_visited(self: Box<Self>) -> Result<Visited>;
}
