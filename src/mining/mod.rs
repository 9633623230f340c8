//! Pattern mining: counts, lists and witnesses of a pattern's matches, and frequent patterns.
//!
//! A match is an injective map from the pattern's vertices that keeps its edges, arcs, anti-edges and
//! labels. Maps that differ by an automorphism are one match.
//!
//! Every rank holds a [replica](replica::Replica) of the graph or of an [`excerpt`], or a shard and a [`reader`] for the
//! other rows. The [`scheduler`] deals out the search. The engine runs nested loops for a small pattern, in the pattern-aware manner of Peregrine (Jamshidi et
//! al., EuroSys 2020) and GraphPi (Shi et al., SC 2020). A large or selective pattern is searched among
//! its [`candidates`]. Cliques, stars and patterns of up to five vertices have faster methods of their own.

mod adjacent;
mod aggregate;
mod candidates;
mod census;
mod cliques;
mod combiner;
mod count;
mod deposits;
mod directed_motifs;
mod engine;
mod excerpt;
mod footprint;
mod fsm;
mod hubs;
mod kinds;
mod lending;
mod list;
mod matches;
mod neighbourhood;
mod options;
mod orbit_counts;
mod pattern;
mod pattern_file;
mod pen;
mod per_vertex;
mod placed;
mod plan;
mod planner;
mod query;
mod reader;
mod relations;
mod replica;
mod row_cache;
mod sample;
mod scheduler;
mod setup;
mod sieves;
mod sinks;
mod stars;
mod sums;
mod tasks;
mod triads;
mod twins;

pub use aggregate::{Aggregate, aggregate_matches};
pub use fsm::{FsmLabels, FsmLimit};
pub use matches::{Matches, for_each_match, list_matches, write_matches};
pub use options::MiningOptions;
pub use pattern::Pattern;
pub use pattern_file::PatternFile;
pub use per_vertex::count_per_vertex;

use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::kernels::triangles::count_triangles;
use crate::layout::Placement;
use placed::Needs;
use setup::{mine, mine_for};

/// One match, in the pattern's vertex order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The vertices' ids.
    pub ids: Vec<u64>,
    /// Their names, if the graph has names.
    pub names: Option<Vec<String>>,
}

/// Collective. The number of matches.
///
/// ```
/// use purlin::{Context, Graph, MiningOptions};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let wedges = purlin::count_matches(&graph, &"3-path".parse()?, &MiningOptions::default())?;
/// assert_eq!(wedges, 5);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) if the pattern has labels or arcs and the graph has none, or the
/// worker timeout is 0, or fault tolerance could not recover a partitioned graph.
/// [`Memory`](crate::ErrorKind::Memory) if no placement that is allowed fits. [`Cancelled`](crate::ErrorKind::Cancelled) after the time limit.
/// [`Io`](crate::ErrorKind::Io) or [`Input`](crate::ErrorKind::Input) if the checkpoint cannot be
/// written or resumed, and [`Limit`](crate::ErrorKind::Limit) for a count past 128 bits.
pub fn count_matches(graph: &Graph, pattern: &Pattern, options: &MiningOptions) -> Result<u128> {
    // The triangle kernel needs no copy of the graph, but cannot survive a failure or keep a limit.
    let is_plain = !options.fault_tolerant
        && options.checkpoint.is_none()
        && options.time_limit.is_none()
        && options.memory.or(options.cache).is_none()
        && options.placement != Placement::Replicated;
    let is_triangle = pattern.as_clique() == Some(3) && !options.worker_timeout.is_zero();
    let (context, maps) = (graph.context(), if pattern.wants_maps { 6 } else { 1 });
    let choice = if is_plain && is_triangle { maps } else { 0 };
    if context.together(|| context.comm().is_same(choice))? && choice > 0 {
        let is_whole = context.ranks() == 1 && options.placement == Placement::Auto;
        let placement = if is_whole { Placement::Replicated } else { Placement::Partitioned };
        context.record_placement(placement);
        return Ok(u128::from(count_triangles(graph)?) * u128::from(maps));
    }
    mine_for(graph, pattern, "count", options, count::matches)
}

/// Collective. Each of [`Pattern::motifs`] with its number of matches, vertex-`induced` or not.
///
/// ```
/// use purlin::{Context, Graph, MiningOptions};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let motifs = purlin::count_motifs(&graph, 3, true, &MiningOptions::default())?;
/// let lines = Vec::from_iter(motifs.iter().map(|(shape, count)| format!("{shape}: {count}")));
/// assert_eq!(lines, ["0-1,0-2: 2", "0-1,0-2,1-2: 1"]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) unless `size` is from 2 to 7, and as for [`count_matches`].
pub fn count_motifs(
    graph: &Graph,
    size: usize,
    induced: bool,
    options: &MiningOptions,
) -> Result<Vec<(Pattern, u128)>> {
    let shapes = graph.context().together(|| pattern::motif_shapes(size))?;
    let words = format!("motifs {size} {induced}");
    let counts = mine(graph, Needs::default(), &words, options, |scheduler, host| {
        count::motifs(scheduler, host, &shapes, induced)
    })?;
    Ok(shapes.iter().map(Pattern::of_shape).zip(counts).collect())
}

/// Collective. Likewise for the connected directed shapes: 13 of 3 vertices, or 199 of 4. An induced
/// match has just the shape's arcs.
///
/// ```
/// use purlin::{Context, Graph, MiningOptions, Pattern};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3]], true)?;
/// let mut motifs = purlin::count_directed_motifs(&graph, 3, true, &MiningOptions::default())?;
/// motifs.retain(|(_, count)| *count > 0);
/// assert_eq!(motifs, [("0>1,1>2,0>2".parse::<Pattern>()?.canonical(), 1)]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) unless `size` is 3 or 4 and the graph is directed, and as for
/// [`count_matches`].
pub fn count_directed_motifs(
    graph: &Graph,
    size: usize,
    induced: bool,
    options: &MiningOptions,
) -> Result<Vec<(Pattern, u128)>> {
    graph.context().together(|| {
        let is_known = directed_motifs::SIZES.contains(&size);
        ensure!(is_known, Argument, "the size of directed motifs must be 3 or 4, not {size}");
        Ok(())
    })?;
    let (needs, words) =
        (Needs { arcs: true, ..Needs::default() }, format!("directed motifs {size} {induced}"));
    mine(graph, needs, &words, options, |scheduler, host| {
        directed_motifs::count(scheduler, host, size, induced)
    })
}

/// Collective. The first match that any rank finds, if there is one.
///
/// ```
/// use purlin::{Context, Graph, MiningOptions};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let find = |pattern: &str| purlin::find_match(&graph, &pattern.parse()?, &MiningOptions::default());
/// assert!(find("triangle")?.is_some_and(|witness| !witness.ids.contains(&4)));
/// assert!(find("4-cycle")?.is_none());
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// As for [`count_matches`].
pub fn find_match(
    graph: &Graph,
    pattern: &Pattern,
    options: &MiningOptions,
) -> Result<Option<Witness>> {
    mine_for(graph, pattern, "exists", options, |scheduler, query| {
        let (replica, found) =
            (query.host.replica, list::sample(scheduler, query, "searching", 1, 1)?.first);
        let ids = found.iter().map(|&v| replica.id(v)).collect();
        let names = found.iter().map(|&v| replica.name(v)).collect();
        Ok((!found.is_empty()).then_some(Witness { ids, names }))
    })
}

/// Collective. The labelled patterns whose support is at least `support`, smallest first, each
/// with its support: the fewest vertices that its matches put at any one of its vertices.
///
/// ```
/// use purlin::{Context, FsmLimit, Graph, MiningOptions};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [3, 4]], false)?;
/// let graph = graph.with_text_labels(&[(1, "a"), (2, "b"), (3, "b"), (4, "a")])?;
/// let found = purlin::frequent_patterns(&graph, FsmLimit::Edges(1), 2, &MiningOptions::default())?;
/// assert_eq!(Vec::from_iter(found.iter().map(|(_, support)| *support)), [2, 2]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) if the graph has no labels, the support is 0 or the limit allows no
/// edge. [`Limit`](crate::ErrorKind::Limit) if a frequent pattern has over 12 vertices, and as for
/// [`count_matches`].
pub fn frequent_patterns(
    graph: &Graph,
    limit: FsmLimit,
    support: u64,
    options: &MiningOptions,
) -> Result<Vec<(Pattern, u64)>> {
    frequent_patterns_by(graph, FsmLabels::Vertices, limit, support, options)
}

/// Collective. Like [`frequent_patterns`], for patterns that have these `labels`. Directions are ignored.
///
/// ```
/// use purlin::{Context, FsmLabels, FsmLimit, Graph, MiningOptions};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [3, 4]], false)?;
/// let graph = graph.with_edge_labels(&[([1, 2], "x"), ([2, 3], "y"), ([3, 4], "x")])?;
/// let options = MiningOptions::default();
/// let found = purlin::frequent_patterns_by(&graph, FsmLabels::Edges, FsmLimit::Edges(2), 3, &options)?;
/// assert_eq!(found, [("0-1:x".parse()?, 4)]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// As for [`frequent_patterns`], and [`Limit`](crate::ErrorKind::Limit) past 65,535 different edge labels.
pub fn frequent_patterns_by(
    graph: &Graph,
    labels: FsmLabels,
    limit: FsmLimit,
    support: u64,
    options: &MiningOptions,
) -> Result<Vec<(Pattern, u64)>> {
    let (labels, edge_labels, choice) = match labels {
        FsmLabels::Vertices => (true, false, ""),
        FsmLabels::Edges => (false, true, " by edges"),
        FsmLabels::Both => (true, true, " by both"),
        FsmLabels::None => (false, false, " by none"),
    };
    let needs = Needs { labels, edge_labels, ..Needs::default() };
    let (words, allows_an_edge) = match limit {
        FsmLimit::Edges(edges) => (format!("fsm {support} edges {edges}"), edges >= 1),
        FsmLimit::InducedVertices(size) => (format!("fsm {support} vertices {size}"), size >= 2),
    };
    graph.context().together(|| {
        ensure!(support > 0, Argument, "the support must be at least 1");
        ensure!(allows_an_edge, Argument, "the patterns need at least 1 edge and 2 vertices");
        Ok(())
    })?;
    let found = mine(graph, needs, &(words + choice), options, |scheduler, host| {
        fsm::mine(scheduler, host, limit, support)
    })?;
    if found.is_empty() {
        let note = format!("the result is empty: no pattern has a --support of {support}");
        graph.context().add_note(note);
    }
    Ok(found)
}
