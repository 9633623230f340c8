//! A search on the stored ranges. Ranks exchange lists while the frontier is small, and bitmaps of
//! all vertices once it is large.

mod bottom_up;
mod claims;
mod indexes;
mod lattice;
mod search;
mod wide_level;

use std::rc::Rc;

use super::hubs::Usage;
use super::steps::{Traversal, Visited};
use super::tree::Tree;
use crate::error::Result;
use crate::exchange::frontier::{EdgeMap, Mask, Subset};
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::bits;
pub use bottom_up::Sweep;
use claims::{Claims, Parent};
use lattice::Lattice;
use search::SearchState;

/// `P` is what a claim carries.
pub struct OnRanges<'a, P> {
    search: SearchState<'a>,
    edge_map: EdgeMap<'a, P>,
    lattice: Rc<Option<Lattice>>,
    /// Set during a run of bottom-up steps.
    sweep: Option<Sweep>,
    hubs: Usage,
}

impl<'a, P: Parent> OnRanges<'a, P> {
    /// Collective.
    pub fn new(graph: &'a Graph, source: Vertex, tree: Tree) -> Result<Self> {
        let (team, ranges) = (graph.context().team(), graph.ranges());
        let mut visited = team.cleared(ranges.vertices())?;
        bits::set(&mut visited, source.number());
        let frontier = Subset::Sparse(Vec::from_iter(ranges.local(source)));
        Ok(Self {
            search: SearchState { graph, tree, visited, frontier, depth: 0 },
            edge_map: EdgeMap::new(team, ranges, graph.rows())?,
            lattice: graph.index(|| Lattice::of(graph))?,
            sweep: None,
            hubs: Usage::default(),
        })
    }

    /// Collective. Returns the own vertices of the next level, and their arcs.
    fn claim(&mut self, arcs: usize, enough: usize) -> Result<[usize; 2]> {
        let SearchState { graph, tree, visited, frontier, depth } = &mut self.search;
        let (context, own) = (graph.context(), graph.ranges().own());
        let tails = frontier.list(context.team(), &own)?;
        let claims = Claims {
            heads: &graph.rows().items,
            lattice: Option::as_ref(&self.lattice),
            visited: Mask::new(visited, own.clone()),
            first: own.start,
            tree: tree.shared(),
            depth: *depth + 1,
            enough,
            parent: P::zeroed(),
        };
        let next_arcs;
        (*tails, next_arcs) = self.edge_map.push(context, tails, arcs, &claims)?;
        Ok([tails.len(), next_arcs])
    }
}

impl<P: Parent> Traversal for OnRanges<'_, P> {
    fn frontier_arcs(&mut self) -> Result<usize> {
        let (graph, team) = (self.search.graph, self.search.graph.context().team());
        let (rows, tails) = (graph.rows(), self.search.frontier.list(team, &graph.ranges().own())?);
        graph.context().comm().sum(team.sum(tails.len(), |at| rows.degree(tails[at].index())))
    }

    fn step_top_down(
        &mut self,
        depth: u32,
        [width, arcs]: [usize; 2],
        enough: usize,
    ) -> Result<[usize; 2]> {
        self.search.depth = depth;
        let own = if self.search.is_wide(width, arcs) {
            self.search.step_by_bitmaps(enough)?
        } else {
            self.claim(arcs, enough)?
        };
        self.search.graph.context().comm().sums(own)
    }

    fn step_bottom_up(&mut self, depth: u32) -> Result<usize> {
        self.search.depth = depth;
        let sweep = match &mut self.sweep {
            Some(sweep) => sweep,
            none => {
                self.search.share_visited()?;
                let SearchState { graph, tree, .. } = &self.search;
                none.insert(Sweep::new(graph, self.hubs.candidates(graph, tree)?)?)
            }
        };
        self.search.step_bottom_up(sweep)
    }

    fn end_bottom_up(&mut self) -> Result<()> {
        self.sweep = None;
        Ok(())
    }

    fn into_tree(self: Box<Self>) -> Result<Tree> {
        self.edge_map.close(self.search.graph.context().team());
        Ok(self.search.tree)
    }

    fn into_visited(mut self: Box<Self>) -> Result<Visited> {
        self.search.share_visited()?;
        self.edge_map.close(self.search.graph.context().team());
        Ok(Visited { known: 0..self.search.graph.ranges().vertices(), words: self.search.visited })
    }
}
