//! Breadth-first search: each vertex's depth from a source, and optionally a parent.
//!
//! The search is direction-optimizing. While the frontier is small, its vertices claim their
//! neighbours (top-down). Once it is large, each unvisited vertex looks for a visited in-neighbour
//! (bottom-up). Every choice of direction rests on global counts, so depths and parents are the same
//! at any number of ranks and threads, and on any layout. A graph's first search builds no index.
//!
//! Beamer, Asanović and Patterson, "Direction-Optimizing Breadth-First Search", SC 2012.

mod sources;
pub(crate) mod traversal;

pub use sources::random_sources;
pub(crate) use traversal::prepare;

use crate::error::Result;
use crate::graph::vertex::Vertex;
use crate::graph::{Graph, NONE};
use crate::results::{Column, Table, Values};
use traversal::{Linked, Traversal, Tree, Visited};

/// Go bottom-up only if the frontier has more than one in this many of the unexplored arcs.
const BOTTOM_UP_RATIO: usize = 8;
/// With parents, top-down steps cost more.
const BOTTOM_UP_RATIO_WITH_PARENTS: usize = 12;
/// And each of their rows costs as much as this many arcs.
const ARCS_A_ROW: usize = 6;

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
    pub(crate) tree: Tree,
    reached: usize,
    max_depth: u32,
}

/// Collective. Searches along out-edges. An empty graph gives an empty result.
///
/// ```
/// use purlin::{BfsOptions, Column, Context, Graph, UNREACHED};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [3, 4]], true)?;
/// let mut options = BfsOptions::default();
/// options.source = Some(2);
/// let search = purlin::bfs(&graph, &options)?;
/// assert_eq!(search.table()?.column(Column::Depth)?, [UNREACHED, 0, 1, 2]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Input`](crate::ErrorKind::Input) if the source is no vertex.
pub fn bfs(graph: &Graph, options: &BfsOptions) -> Result<Bfs> {
    let context = graph.context();
    context.together(|| {
        let choices = options.strategy as u64 * 2 + u64::from(options.parents);
        context.comm().require_same("a BFS option", choices)?;
        let source = graph.vertices().find_source(options.source)?;
        let (team, own) = (context.team(), graph.ranges().own().len());
        let tree = match options.parents {
            true => Tree::Parents(team.zeroed(own)?),
            false => Tree::Depths(team.zeroed(own)?),
        };
        if graph.vertex_count() == 0 {
            return Ok(Bfs { graph: graph.clone(), source, tree, reached: 0, max_depth: 0 });
        }
        let mut search = Search::new(graph, source, tree)?;
        search.run(options.strategy, u32::MAX)?;
        let (reached, max_depth, tree) = (search.reached, search.depth, search.levels.into_tree()?);
        Ok(Bfs { graph: graph.clone(), source, tree, reached, max_depth })
    })
}

/// Collective. Most of the vertices at most `levels` edges from `source`, and none beyond its reach.
pub(crate) fn within_reach(graph: &Graph, source: Vertex, levels: u32) -> Result<Visited> {
    let mut search = Search::new(graph, source, Tree::Unrecorded)?;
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
        let (context, tree) = (self.graph.context(), &self.tree);
        let depth = |local| Some(tree.depth(local)).filter(|&depth| depth != NONE).unwrap_or(0);
        context.comm().sum(context.team().sum(self.graph.rows().count(), |at| depth(at) as usize))
    }

    /// Collective. A row for each vertex: [`Column::Depth`], and [`Column::Parent`] if asked for.
    pub fn table(&self) -> Result<Table> {
        let context = self.graph.context();
        context.together(|| {
            let (team, tree, own) = (context.team(), &self.tree, self.graph.rows().count());
            let depths = team.tabulate(own, |local| tree.depth(local))?;
            let mut columns = vec![(Column::Depth, Values::Small(depths))];
            if tree.has_parents() {
                let parents = team.tabulate(own, |local| tree.parent(local))?;
                columns.push((Column::Parent, Values::Vertices(parents)));
            }
            Table::per_vertex(&self.graph, columns)
        })
    }
}

struct Search<'a> {
    graph: &'a Graph,
    levels: Box<dyn Traversal + 'a>,
    with_parents: bool,
    /// The deepest level so far.
    depth: u32,
    /// The number of its vertices.
    width: usize,
    reached: usize,
}

impl<'a> Search<'a> {
    fn new(graph: &'a Graph, source: Vertex, tree: Tree) -> Result<Self> {
        let (with_parents, levels) = (tree.has_parents(), traversal::start(graph, source, tree)?);
        Ok(Self { graph, levels, with_parents, depth: 0, width: 1, reached: 1 })
    }

    fn run(&mut self, mut strategy: Strategy, deepest: u32) -> Result<()> {
        if strategy == Strategy::Auto && !self.graph.is_worth_reversing()? {
            strategy = Strategy::TopDown;
        }
        let (mut arcs, mut unexplored) = (self.levels.frontier_arcs()?, self.graph.arc_count());
        while self.depth < deepest && arcs > 0 {
            let is_bottom_up = match strategy {
                Strategy::Auto => self.is_bottom_up_cheaper(arcs, unexplored)?,
                _ => strategy == Strategy::BottomUp,
            };
            if is_bottom_up {
                if !self.go_bottom_up(strategy, deepest)? {
                    break;
                }
                arcs = self.levels.frontier_arcs()?;
            } else {
                self.report()?;
                unexplored = unexplored.saturating_sub(arcs);
                // Past this many, the next step goes bottom-up for certain.
                let enough = match strategy {
                    Strategy::Auto => {
                        self.break_even(unexplored).max(2 * self.graph.ranges().vertices())
                    }
                    _ => usize::MAX,
                };
                let found;
                [found, arcs] =
                    self.levels.step_top_down(self.depth, [self.width, arcs], enough)?;
                self.count_level(found);
            }
        }
        Ok(())
    }

    /// A bottom-up step pays for the unexplored arcs, for the bitmap, and for each unvisited vertex.
    fn is_bottom_up_cheaper(&self, arcs: usize, unexplored: usize) -> Result<bool> {
        let top_down = arcs + if self.with_parents { ARCS_A_ROW * self.width } else { 0 };
        Ok(arcs > self.break_even(unexplored) && top_down > 2 * self.unvisited()?)
    }

    fn break_even(&self, unexplored: usize) -> usize {
        let ratio = if self.with_parents { BOTTOM_UP_RATIO_WITH_PARENTS } else { BOTTOM_UP_RATIO };
        unexplored.max(self.graph.ranges().vertices()) / ratio
    }

    /// The vertices with out-edges stand in for those that a search could reach.
    fn unvisited(&self) -> Result<usize> {
        Ok(Linked::of(self.graph)?.count.saturating_sub(self.reached))
    }

    /// Takes bottom-up steps while each finds much of what is left. Then it leaves the last level
    /// as the frontier, or else says that the search is over.
    fn go_bottom_up(&mut self, strategy: Strategy, deepest: u32) -> Result<bool> {
        loop {
            self.report()?;
            let found = self.levels.step_bottom_up(self.depth)?;
            self.count_level(found);
            if found == 0 || self.depth >= deepest {
                return Ok(false);
            }
            if strategy == Strategy::Auto && 2 * found < self.unvisited()? {
                return self.levels.end_bottom_up().map(|()| true);
            }
        }
    }

    fn count_level(&mut self, found: usize) {
        self.depth += u32::from(found > 0);
        self.width = found;
        self.reached += found;
    }

    fn report(&self) -> Result<()> {
        self.graph.context().report("searching", self.reached, self.graph.ranges().vertices())
    }
}
