//! A search on the stored ranges. Ranks exchange lists while the frontier is small, and bitmaps of
//! all vertices once it is large.

mod batches;
mod bottom_up;
mod claims;
mod dense_top_down;
mod indexes;
mod lattice;
mod level;
mod search;
mod split_top_down;
mod top_down;

use super::hubs::Usage;
use super::steps::{Traversal, Visited};
use super::tree::Tree;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::util::bits;
use bottom_up::Sweep;
use lattice::Lattice;
use search::Search;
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
