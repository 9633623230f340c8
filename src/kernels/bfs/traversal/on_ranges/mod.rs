//! A search on the stored ranges. Ranks exchange lists while the frontier is small, and bitmaps of
//! all vertices once it is large.

mod batches;
mod bottom_up;
mod claims;
mod dense_top_down;
mod indexes;
mod lattice;
mod level;
mod split_top_down;
mod top_down;

use std::rc::Rc;

use super::hubs::Usage;
use super::{Traversal, Tree, Visited};
use crate::error::Result;
use crate::exchange::router::unite_from_owners;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::{bits, memory};
use bottom_up::Sweep;
use lattice::Lattice;
use top_down::Lists;

/// Collective.
pub fn prepare(graph: &Graph, candidates: usize) -> Result<()> {
    Sweep::new(graph, Some(candidates)).map(drop)
}

pub struct OnRanges<'a> {
    search: Search<'a>,
    lists: Lists,
    /// Set during a run of bottom-up steps.
    sweep: Option<Sweep>,
    hubs: Usage<'a>,
}

/// What all kinds of step share.
struct Search<'a> {
    graph: &'a Graph,
    lattice: Rc<Option<Lattice>>,
    tree: Tree,
    /// A bit for each vertex. Own bits are exact; the others may lag, except when going bottom-up.
    visited: Vec<u64>,
    /// The own vertices of the deepest level, while going top-down.
    frontier: Vec<Vertex>,
    depth: u32,
    all_threads: usize,
}

/// The threads of all ranks.
struct AllThreads(usize);

impl<'a> OnRanges<'a> {
    /// Collective.
    pub fn new(graph: &'a Graph, source: Vertex, tree: Tree, hubs: Usage<'a>) -> Result<Self> {
        let (context, ranges) = (graph.context(), graph.ranges());
        let mut visited = bits::cleared(ranges.vertices())?;
        bits::set(&mut visited, source.number());
        let all_threads = graph.index(|| context.comm().sum(context.threads()).map(AllThreads))?.0;
        let frontier = Vec::from_iter(ranges.local(source).map(|_| source));
        Ok(Self {
            search: Search {
                graph,
                lattice: graph.index(|| Lattice::of(graph))?,
                tree,
                visited,
                frontier,
                depth: 0,
                all_threads,
            },
            lists: Lists::default(),
            sweep: None,
            hubs,
        })
    }
}

impl Traversal for OnRanges<'_> {
    fn frontier_arcs(&self) -> Result<usize> {
        let Search { graph, frontier, .. } = &self.search;
        let (rows, first) = (graph.rows(), graph.ranges().own().start);
        let count = |run: &[Vertex]| run.iter().map(|v| rows.degree(v.offset_from(first))).sum();
        let counts: Vec<usize> = graph.context().team().map(frontier.chunks(1 << 12), count);
        graph.context().comm().sum(counts.into_iter().sum())
    }

    fn step_top_down(
        &mut self,
        depth: u32,
        [width, arcs]: [usize; 2],
        enough: usize,
    ) -> Result<[usize; 2]> {
        let search = &mut self.search;
        search.depth = depth;
        let own = match (search.is_wide(arcs), search.tree.has_parents()) {
            (true, false) => search.adopt_level(search.reach_by_bitmaps()?, enough),
            (true, true) if search.are_long(arcs / width) => {
                search.reach_by_heads(arcs).and_then(|reached| search.adopt_level(reached, enough))
            }
            _ => search.step_top_down(arcs, enough, &mut self.lists),
        }?;
        search.graph.context().comm().sums(own)
    }

    fn step_bottom_up(&mut self, depth: u32) -> Result<usize> {
        self.search.depth = depth;
        let sweep = match &mut self.sweep {
            Some(sweep) => sweep,
            none => {
                self.search.share_visited()?;
                none.insert(Sweep::new(self.search.graph, self.hubs.candidates()?)?)
            }
        };
        self.search.step_bottom_up(sweep)
    }

    fn end_bottom_up(&mut self) -> Result<()> {
        let sweep = self.sweep.take().expect("a run is under way");
        self.search.frontier = sweep.last_level(self.search.graph)?;
        Ok(())
    }

    fn into_tree(self: Box<Self>) -> Result<Tree> {
        Ok(self.search.tree)
    }

    fn into_visited(mut self: Box<Self>) -> Result<Visited> {
        self.search.share_visited()?;
        Ok(Visited { known: 0..self.search.graph.ranges().vertices(), words: self.search.visited })
    }
}

impl Search<'_> {
    /// Whether a level with `arcs` arcs on all ranks outweighs a bitmap for every thread.
    fn is_wide(&self, arcs: usize) -> bool {
        /// More bitmaps would take more memory than the depths.
        const MOST_THREADS: usize = 32;
        self.all_threads <= MOST_THREADS * self.graph.context().ranks()
            && arcs > self.all_threads * (self.graph.ranges().vertices() / 64 + 64)
    }

    /// Whether rows are long enough for each thread to take a piece of each.
    fn are_long(&self, mean_degree: usize) -> bool {
        const ARCS_A_PIECE: usize = 8;
        mean_degree >= ARCS_A_PIECE * self.all_threads / self.graph.context().ranks()
    }

    /// Collective. Makes every rank's `visited` exact.
    fn share_visited(&mut self) -> Result<()> {
        if self.graph.context().ranks() > 1 {
            let own = bits::words_of(&self.graph.ranges().own());
            self.merge_visited(memory::collect(self.visited[own].iter().copied())?)?;
        }
        Ok(())
    }

    /// Collective. Adds to `visited` the words that each rank has for its own vertices.
    fn merge_visited(&mut self, own_words: Vec<u64>) -> Result<()> {
        unite_from_owners(self.graph.context(), self.graph.ranges(), own_words, &mut self.visited)
    }
}
