//! What a graph keeps for its bottom-up steps.

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::kernels::bfs::traversal::hubs::rough_degree;
use crate::util::random::sample_positions;

/// The hub of each own vertex.
pub struct Hubs(pub Vec<Vertex>);

impl Hubs {
    /// Collective.
    pub fn new(graph: &Graph, reversed: &Graph, candidates: usize) -> Result<Self> {
        let (context, out, incoming) = (graph.context(), graph.rows(), reversed.rows());
        let first = |local: usize| incoming.row(local).first().copied().unwrap_or(Vertex::NONE);
        if candidates == 1 {
            return context.team().tabulate(incoming.count(), first).map(Self);
        }
        let halo = &*reversed.halo()?;
        let sizes = halo.spread(context, |local| rough_degree(out.degree(local)))?;
        let hub = |local: usize| {
            let tried = incoming.row(local).iter().take(candidates);
            let best = tried.map(|&v| v.tagged((!sizes[halo.index(v)]).into())).min();
            best.map_or(Vertex::NONE, Vertex::of_key)
        };
        context.team().tabulate(incoming.count(), hub).map(Self)
    }
}

/// Whether rows are short and mostly start like the one before, as those of a crawl's pages do.
pub struct Repetitive(pub bool);

impl Repetitive {
    pub fn new(reversed: &Graph) -> Self {
        const SAMPLES: usize = 64;
        const SHORT_ROW: usize = 16;
        let incoming = reversed.rows();
        // The whole graph's rows count: one side of a bipartite graph also repeats its first few.
        if incoming.count() < 2 || reversed.arc_count() > SHORT_ROW * reversed.ranges().vertices() {
            return Self(false);
        }
        let first_word = |local: usize| Some(incoming.row(local).first()?.number() / 64);
        let sample = sample_positions(SAMPLES, incoming.count() - 1);
        let alike =
            sample.filter(|&at| first_word(at).is_some() && first_word(at) == first_word(at + 1));
        Self(2 * alike.count() > SAMPLES)
    }
}
