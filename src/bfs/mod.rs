//! Breadth-first search: each vertex's depth from a source, and optionally a parent.
//!
//! The search is direction-optimizing. While the frontier is small, its vertices claim their
//! neighbours (top-down) and ranks exchange lists. Once it is large, each unvisited vertex looks
//! for a visited in-neighbour (bottom-up) and ranks exchange bitmaps. Every choice of direction
//! rests on global counts, so depths and parents are the same at any number of ranks and threads.
//!
//! Beamer, Asanović and Patterson, "Direction-Optimizing Breadth-First Search", SC 2012.

mod bottom_up;
mod dense_top_down;
mod graph500;
mod inline_rows;
mod sources;
mod top_down;

pub use graph500::{Graph500, graph500};
pub use sources::random_sources;

use std::rc::Rc;

use crate::error::{Result, error};
use crate::graph::Graph;
use crate::table::{Column, Table, Values};
use crate::util::{bits, memory};
use inline_rows::InlineRows;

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
    source: u32,
    tree: Tree,
    parents: bool,
    reached: usize,
    max_depth: u32,
}

/// An entry for each own vertex. Each is one more than its value, so that fresh zeros mean
/// "unreached". An array that was not asked for is empty.
#[derive(Default)]
struct Tree {
    depths: Vec<u32>,
    parents: Vec<u32>,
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
            None => 0,
        };
        let own = graph.ranges().own().len();
        let parents = memory::zeroed(if options.parents { own } else { 0 })?;
        let tree = Tree { depths: memory::zeroed(own)?, parents };
        let mut search = Search::new(graph, tree, options.parents)?;
        if graph.vertex_count() > 0 {
            search.run(source, options.strategy, u32::MAX)?;
        }
        let Search { tree, reached, depth, .. } = search;
        Ok(Bfs {
            graph: graph.clone(),
            source,
            tree,
            parents: options.parents,
            reached,
            max_depth: depth,
        })
    })
}

/// Collective. Builds the indexes that searches would otherwise build on first use.
fn prepare(graph: &Graph) -> Result<()> {
    graph.index(|| InlineRows::new(graph))?;
    graph.index(|| Linked::count(graph))?;
    bottom_up::Sweep::new(graph).map(drop)
}

/// Collective. A bit for each vertex, set for those at most `levels` edges from `source`.
pub(crate) fn within_reach(graph: &Graph, source: u32, levels: u32) -> Result<Vec<u64>> {
    let mut search = Search::new(graph, Tree::default(), false)?;
    search.run(source, Strategy::Auto, levels)?;
    search.share_visited()?;
    Ok(search.visited)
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
            let values = |entries: &[u32]| {
                context.team().tabulate(entries.len(), |local| entries[local].wrapping_sub(1))
            };
            let mut columns = vec![(Column::Depth, Values::Small(values(&self.tree.depths)?))];
            if self.parents {
                columns.push((Column::Parent, Values::Vertices(values(&self.tree.parents)?)));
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
    inline_rows: Rc<InlineRows>,
    tree: Tree,
    with_parents: bool,
    /// A bit for each vertex. Own bits are exact; the others may lag, except when going bottom-up.
    visited: Vec<u64>,
    /// The own vertices of the deepest level, while going top-down.
    frontier: Vec<u32>,
    /// The deepest level so far.
    depth: u32,
    reached: usize,
}

impl<'a> Search<'a> {
    fn new(graph: &'a Graph, tree: Tree, with_parents: bool) -> Result<Self> {
        let visited = bits::cleared(graph.ranges().vertices())?;
        let inline_rows = graph.index(|| InlineRows::new(graph))?;
        Ok(Self {
            graph,
            inline_rows,
            tree,
            with_parents,
            visited,
            frontier: Vec::new(),
            depth: 0,
            reached: 0,
        })
    }

    fn run(&mut self, source: u32, strategy: Strategy, levels: u32) -> Result<()> {
        let (graph, comm) = (self.graph, self.graph.context().comm());
        self.start_at(source);
        let mut lists = top_down::Lists::new(graph.context())?;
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
        let [mut arcs, all_threads] =
            comm.sums([self.frontier_arcs(usize::MAX), graph.context().threads()])?;
        while self.depth < levels && arcs > 0 {
            // The threshold only falls as the search goes on, so it also bounds the next count of arcs.
            let enough = break_even(unexplored, self.reached);
            if arcs > enough || strategy == Strategy::BottomUp {
                if !self.go_bottom_up(linked, strategy, levels)? {
                    break;
                }
                arcs = comm.sum(self.frontier_arcs(enough))?;
            } else {
                self.report()?;
                unexplored = unexplored.saturating_sub(arcs);
                let own_arcs = match self.is_dense(arcs, all_threads) {
                    true => self.step_dense_top_down()?,
                    false => self.step_top_down(arcs / comm.size(), enough, &mut lists)?,
                };
                let found;
                [found, arcs] = comm.sums([self.frontier.len(), own_arcs])?;
                self.count_level(found);
            }
        }
        Ok(())
    }

    /// Takes bottom-up steps while each finds much of what is left. Then it leaves the last level
    /// as the frontier, or else says that the search is over.
    fn go_bottom_up(&mut self, linked: usize, strategy: Strategy, levels: u32) -> Result<bool> {
        let mut sweep = bottom_up::Sweep::new(self.graph)?;
        self.share_visited()?;
        loop {
            self.report()?;
            let found = self.step_bottom_up(&mut sweep)?;
            self.count_level(found);
            if found == 0 || self.depth >= levels {
                return Ok(false);
            }
            if strategy == Strategy::Auto && 2 * found < linked.saturating_sub(self.reached) {
                self.frontier = sweep.last_level(self.graph)?;
                return Ok(true);
            }
        }
    }

    fn count_level(&mut self, found: usize) {
        self.depth += u32::from(found > 0);
        self.reached += found;
    }

    fn start_at(&mut self, source: u32) {
        let own = self.graph.ranges().own();
        bits::set(&mut self.visited, source as usize);
        self.reached = 1;
        if own.contains(&(source as usize)) {
            self.frontier.push(source);
            let local = source as usize - own.start;
            self.tree.depths.get_mut(local).into_iter().for_each(|depth| *depth = 1);
            self.tree.parents.get_mut(local).into_iter().for_each(|parent| *parent = source + 1);
        }
    }

    /// The arcs that leave the own frontier. Counting stops once there are more than `enough`.
    fn frontier_arcs(&self, enough: usize) -> usize {
        self.inline_rows.over(self.graph).count_arcs(&self.frontier, enough)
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
        let ranges = self.graph.ranges();
        let all = self.graph.context().comm().all_gather_items(own_words)?;
        let mut rest = &all[..];
        for words in (0..ranges.ranks()).map(|rank| bits::words_of(&ranges.range(rank))) {
            let theirs = rest.split_off(..words.len()).expect("each rank sent its words");
            self.visited[words].iter_mut().zip(theirs).for_each(|(word, more)| *word |= more);
        }
        Ok(())
    }

    fn report(&self) -> Result<()> {
        self.graph.context().report("searching", self.reached, self.graph.ranges().vertices())
    }
}
