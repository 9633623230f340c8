//! Betweenness: for each vertex, the shares of the shortest paths between other vertices that pass
//! through it, summed over some sources and all targets. Paths follow direction and count hops.
//!
//! From each source, a breadth-first search counts the shortest paths, and a pass back through its
//! levels adds up each vertex's dependency. Where memory allows, each thread takes sources of its
//! own. Otherwise all threads and ranks share the levels of one search.
//!
//! Brandes, "A Faster Algorithm for Betweenness Centrality", J. Mathematical Sociology 2001.

mod count;
mod dependencies;
mod levels;
mod rows;

use crate::context::Context;
use crate::error::Result;
use crate::exchange::neighbours::Neighbours;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::parallel::team::{Team, chunks};
use crate::results::{self, Column, Table};
use count::{Count, Vast};
use dependencies::{Dependencies, Searchers};
use levels::Network;

/// The options of [`betweenness`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BetweennessOptions {
    /// The ids that the paths start from. By default, all.
    pub sources: Option<Vec<u64>>,
}

/// The result of [`betweenness`].
pub struct Betweenness {
    graph: Graph,
    scores: Vec<f64>,
}

/// Collective. The sum of the sources' dependencies on each vertex, halved if the graph is undirected.
///
/// Each source costs about two passes over the edges.
///
/// ```
/// use purlin::{BetweennessOptions, Context, Graph};
///
/// let path = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [3, 4], [4, 5]], false)?;
/// let central = purlin::betweenness(&path, &BetweennessOptions::default())?;
/// assert_eq!(central.top(2)?, [(3, 4.0), (2, 3.0)]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Input`](crate::ErrorKind::Input) if a source is no vertex.
pub fn betweenness(graph: &Graph, options: &BetweennessOptions) -> Result<Betweenness> {
    let context = graph.context();
    context.together(|| {
        let listed = graph.vertices().find_all(options.sources.as_deref(), "source")?;
        let sources = Sources { listed, vertices: graph.ranges().vertices() };
        if graph.has_weights() || graph.has_unread_weights() {
            context.add_note("the weights are ignored: betweenness counts hops");
        }
        let neighbours = Neighbours::of(graph)?;
        let mut scores = match accumulate::<f64>(&neighbours, &sources)? {
            Some(scores) => scores,
            None => accumulate::<Vast>(&neighbours, &sources)?.expect("every count fits"),
        };
        if !graph.is_directed() {
            context.team().update(&mut scores, |_, score| *score /= 2.0);
        }
        Ok(Betweenness { graph: graph.clone(), scores })
    })
}

/// The `listed` vertices, or else all.
struct Sources {
    listed: Option<Vec<Vertex>>,
    vertices: usize,
}

impl Sources {
    fn count(&self) -> usize {
        self.listed.as_ref().map_or(self.vertices, Vec::len)
    }

    fn get(&self, at: usize) -> Vertex {
        self.listed.as_ref().map_or(Vertex::new(at), |listed| listed[at])
    }
}

/// Collective. The sums of the own vertices' dependencies, unless the counts do not fit `C`.
fn accumulate<C: Count>(neighbours: &Neighbours, sources: &Sources) -> Result<Option<Vec<f64>>> {
    let (graph, context, halo) = (&neighbours.graph, neighbours.graph.context(), neighbours.halo());
    let network = Network {
        ranges: graph.ranges(),
        rows: graph.rows(),
        outgoing: neighbours.outgoing(),
        incoming: neighbours.incoming(),
        known: halo.known(),
        own: halo.own(),
        size: graph.ranges().vertices() + graph.arc_count(),
    };
    if runs_side_by_side::<C>(graph, sources.count()) {
        return side_by_side::<C>(graph, &network, sources);
    }
    let mut search = Dependencies::<C>::new(context.team(), &network)?;
    for at in 0..sources.count() {
        context.report("counting paths", at, sources.count())?;
        if !search.add(Searchers { context, peers: Some(neighbours) }, sources.get(at))? {
            return Ok(None);
        }
    }
    Ok(Some(search.scores))
}

/// Whether there are sources for all threads, and their searches take little memory beside the graph.
fn runs_side_by_side<C: Count>(graph: &Graph, sources: usize) -> bool {
    const ALWAYS_ALLOWED: usize = 1 << 28;
    let (context, vertices) = (graph.context(), graph.ranges().vertices());
    let allowed = context.batch(ALWAYS_ALLOWED).max(context.batch(16 * graph.arc_count()));
    let threads = context.threads();
    context.ranks() == 1
        && (2..=sources).contains(&threads)
        && threads * vertices * Dependencies::<C>::BYTES <= allowed
}

/// The i-th of t searches takes every t-th source, so that the sums do not depend on timing.
fn side_by_side<C: Count>(
    graph: &Graph,
    network: &Network,
    sources: &Sources,
) -> Result<Option<Vec<f64>>> {
    const ARCS_BETWEEN_REPORTS: usize = 1 << 24;
    let (team, threads) = (graph.context().team(), graph.context().threads());
    let mut searches =
        team.try_map(0..threads, |_| Dependencies::<C>::new(&Team::ALONE, network))?;
    let turn = threads * ARCS_BETWEEN_REPORTS.div_ceil(network.size);
    for turn in chunks(0..sources.count(), turn) {
        graph.context().report("counting paths", turn.start, sources.count())?;
        let fitted = team.try_map(searches.iter_mut().enumerate(), |(thread, search)| {
            let by = Searchers { context: &Context::on_this_thread(), peers: None };
            let mut own = turn.clone().skip(thread).step_by(threads).map(|at| sources.get(at));
            own.try_fold(true, |fits, source| Ok(fits && search.add(by, source)?))
        })?;
        if fitted.contains(&false) {
            return Ok(None);
        }
    }
    let mut scores = searches.remove(0).scores;
    team.update(&mut scores, |at, score| {
        *score += searches.iter().map(|search| search.scores[at]).sum::<f64>()
    });
    Ok(Some(scores))
}

impl Betweenness {
    /// Collective. The ids and scores of the `count` best vertices, best first, ties by id.
    pub fn top(&self, count: usize) -> Result<Vec<(u64, f64)>> {
        results::best_scores(&self.graph, &self.scores, count)
    }

    /// Collective. A row for each vertex, with [`Column::Score`].
    pub fn table(&self) -> Result<Table> {
        Table::of_reals(&self.graph, Column::Score, &self.scores)
    }
}
