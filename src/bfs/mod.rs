//! Breadth-first search: each vertex's depth from a source, and optionally a parent.
//!
//! The search is direction-optimizing. While the frontier is small, its vertices claim their
//! neighbours (top-down). Once it is large, each unvisited vertex looks for a visited in-neighbour
//! (bottom-up). Every choice of direction rests on global counts, so depths and parents are the same
//! at any number of ranks and threads, and on any layout.
//!
//! Beamer, Asanović and Patterson, "Direction-Optimizing Breadth-First Search", SC 2012.

mod graph500;
mod sources;

pub use graph500::{Graph500, graph500};
pub use sources::random_sources;

use crate::error::{Result, error};
use crate::exchange::traversal::{self, Traversal, Tree, Visited};
use crate::graph::Graph;
use crate::graph::vertex::{Slots, Vertex};
use crate::table::{Column, Table, Values};
use crate::util::memory;

/// Go bottom-up only if the frontier has more than one in this many of the unexplored arcs.
const BOTTOM_UP_RATIO: usize = 8;
/// With parents, top-down steps cost more.
const BOTTOM_UP_RATIO_WITH_PARENTS: usize = 24;

/// Which kind of step a search takes. All give the same depths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Whichever is cheaper at each level.
    #[default]
    Auto,
    /// The frontier claims its neighbours.
    TopDown,
    /// Unvisited vertices look for a neighbour in the frontier.
    BottomUp,
}

/// The options of [`bfs`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BfsOptions {
    /// The id to start from. By default, the smallest.
    pub source: Option<u64>,
    /// The kind of step.
    pub strategy: Strategy,
    /// Whether to record parents as well as depths.
    pub parents: bool,
}

/// The result of [`bfs`].
pub struct Bfs {
    graph: Graph,
    source: Vertex,
    tree: Tree,
    parents: bool,
    reached: usize,
    max_depth: u32,
}

/// Collective. Searches along out-edges. An empty graph gives an empty result.
pub fn bfs(graph: &Graph, options: &BfsOptions) -> Result<Bfs> {
    graph.note_if_described_as_directed();
    search(graph, options)
}

/// Collective. [`bfs`] as a step of other work, which leaves no note.
pub(crate) fn search(graph: &Graph, options: &BfsOptions) -> Result<Bfs> {
    let context = graph.context();
    context.together(|| {
        let choices = options.strategy as u64 * 4 + u64::from(options.parents) * 2;
        context
            .comm()
            .require_same("a BFS option", choices + u64::from(options.source.is_some()))?;
        let source = match options.source {
            Some(id) => {
                context.comm().require_same("the source", id)?;
                let missing = || error!(Input, "the source {id} is not a vertex of the graph");
                graph.vertices().find(id)?.ok_or_else(missing)?
            }
            None => Vertex::new(0),
        };
        let own = graph.ranges().own().len();
        let parents = Slots::new(if options.parents { own } else { 0 })?;
        let tree = Tree { depths: memory::zeroed(own)?, parents };
        let parents = options.parents;
        if graph.vertex_count() == 0 {
            return Ok(Bfs {
                graph: graph.clone(),
                source,
                tree,
                parents,
                reached: 0,
                max_depth: 0,
            });
        }
        let mut search = Search::new(graph, source, tree, parents)?;
        search.run(options.strategy, u32::MAX)?;
        let (reached, max_depth, tree) = (search.reached, search.depth, search.levels.into_tree()?);
        Ok(Bfs { graph: graph.clone(), source, tree, parents, reached, max_depth })
    })
}

/// Collective. Builds the indexes that searches would otherwise build on first use.
fn prepare(graph: &Graph) -> Result<()> {
    graph.index(|| Linked::count(graph))?;
    traversal::prepare(graph)
}

/// Collective. The vertices at most `levels` edges from `source`.
pub(crate) fn within_reach(graph: &Graph, source: Vertex, levels: u32) -> Result<Visited> {
    let mut search = Search::new(graph, source, Tree::default(), false)?;
    search.run(Strategy::Auto, levels)?;
    search.levels.into_visited()
}

impl Bfs {
    /// Collective. The id of the vertex that the search started from, unless the graph is empty.
    pub fn source(&self) -> Result<Option<u64>> {
        let id = || self.graph.vertices().id_of(self.source);
        self.graph.context().together(|| (self.reached > 0).then(id).transpose())
    }

    /// The number of vertices reached, the source included.
    pub fn reached(&self) -> u64 {
        self.reached as u64
    }

    /// The depth of the farthest vertex reached.
    pub fn max_depth(&self) -> u64 {
        self.max_depth.into()
    }

    /// Collective. The sum of the depths of the vertices reached.
    pub(crate) fn total_depth(&self) -> Result<usize> {
        let depths = self.tree.depths.iter().map(|entry| entry.saturating_sub(1) as usize);
        self.graph.context().comm().sum(depths.sum())
    }

    /// Collective. A row for each vertex: [`Column::Depth`], and [`Column::Parent`] if asked for.
    pub fn table(&self) -> Result<Table> {
        let context = self.graph.context();
        context.together(|| {
            let (team, Tree { depths, parents }) = (context.team(), &self.tree);
            let depth = |local: usize| depths[local].wrapping_sub(1);
            let mut columns =
                vec![(Column::Depth, Values::Small(team.tabulate(depths.len(), depth)?))];
            if self.parents {
                let parents = team.tabulate(depths.len(), |local| parents.get(local))?;
                columns.push((Column::Parent, Values::Vertices(parents)));
            }
            Table::per_vertex(&self.graph, columns)
        })
    }
}

/// The number of vertices with out-edges, which stands in for those that a search could reach.
struct Linked(usize);

impl Linked {
    fn count(graph: &Graph) -> Result<Self> {
        let own = graph.rows().offsets.windows(2).filter(|span| span[0] < span[1]).count();
        graph.context().comm().sum(own).map(Self)
    }
}

struct Search<'a> {
    graph: &'a Graph,
    levels: Box<dyn Traversal + 'a>,
    with_parents: bool,
    /// The deepest level so far.
    depth: u32,
    reached: usize,
}

impl<'a> Search<'a> {
    fn new(graph: &'a Graph, source: Vertex, tree: Tree, with_parents: bool) -> Result<Self> {
        let levels = traversal::start(graph, source, tree, with_parents)?;
        Ok(Self { graph, levels, with_parents, depth: 0, reached: 1 })
    }

    fn run(&mut self, strategy: Strategy, deepest: u32) -> Result<()> {
        let graph = self.graph;
        let (vertices, mut unexplored) = (graph.ranges().vertices(), graph.arc_count());
        let linked = graph.index(|| Linked::count(graph))?.0;
        let ratio = if self.with_parents { BOTTOM_UP_RATIO_WITH_PARENTS } else { BOTTOM_UP_RATIO };
        // A bottom-up step pays for the unexplored arcs, for each unvisited vertex, and for the bitmap.
        let break_even = |unexplored: usize, reached: usize| match strategy {
            Strategy::Auto => {
                (unexplored.max(vertices) / ratio).max(2 * linked.saturating_sub(reached))
            }
            _ => usize::MAX,
        };
        let mut arcs = self.levels.frontier_arcs(usize::MAX)?;
        while self.depth < deepest && arcs > 0 {
            // The threshold only falls as the search goes on, so it also bounds the next count.
            let enough = break_even(unexplored, self.reached);
            if arcs > enough || strategy == Strategy::BottomUp {
                if !self.go_bottom_up(linked, strategy, deepest)? {
                    break;
                }
                arcs = self.levels.frontier_arcs(enough)?;
            } else {
                self.report()?;
                unexplored = unexplored.saturating_sub(arcs);
                let found;
                [found, arcs] = self.levels.step_top_down(self.depth, arcs, enough)?;
                self.count_level(found);
            }
        }
        Ok(())
    }

    /// Takes bottom-up steps while each finds much of what is left. Then it leaves the last level
    /// as the frontier, or else says that the search is over.
    fn go_bottom_up(&mut self, linked: usize, strategy: Strategy, deepest: u32) -> Result<bool> {
        loop {
            self.report()?;
            let found = self.levels.step_bottom_up(self.depth)?;
            self.count_level(found);
            if found == 0 || self.depth >= deepest {
                return Ok(false);
            }
            if strategy == Strategy::Auto && 2 * found < linked.saturating_sub(self.reached) {
                return self.levels.end_bottom_up().map(|()| true);
            }
        }
    }

    fn count_level(&mut self, found: usize) {
        self.depth += u32::from(found > 0);
        self.reached += found;
    }

    fn report(&self) -> Result<()> {
        self.graph.context().report("searching", self.reached, self.graph.ranges().vertices())
    }
}
