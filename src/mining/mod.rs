//! Pattern mining: counts, lists and witnesses of a pattern's matches, and frequent patterns.
//!
//! A match is an injective map from the pattern's vertices that keeps its edges, anti-edges and
//! labels. Maps that differ by an automorphism are one match. Directions are ignored.
//!
//! Every rank holds a [`Replica`] of the whole graph, and the [`Scheduler`] deals out the search. The
//! engine follows a plan for any pattern, in the pattern-aware manner of Peregrine (Jamshidi et
//! al., EuroSys 2020) and GraphPi (Shi et al., SC 2020). Cliques, stars and patterns of up to five
//! vertices have faster methods of their own.

mod census;
mod cliques;
mod count;
mod engine;
mod fsm;
mod list;
mod matches;
mod neighbourhood;
mod pattern;
mod pattern_file;
mod plan;
mod planner;
mod replica;
mod scheduler;
mod sinks;
mod stars;
mod sums;
mod tasks;

pub use fsm::FsmLimit;
pub use matches::{Matches, for_each_match, list_matches, write_matches};
pub use pattern::Pattern;
pub use pattern_file::PatternFile;
pub use scheduler::MiningOptions;

use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::triangles::count_triangles;
use crate::util::team::Team;
use list::{Encoding, Listing};
use replica::Replica;
use scheduler::{Fingerprints, Scheduler};
use sinks::First;

/// One match, in the pattern's vertex order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The vertices' ids.
    pub ids: Vec<u64>,
    /// Their names, if the graph has names.
    pub names: Option<Vec<String>>,
}

/// Collective. Replicates the graph and runs `rounds`. Checkpoints know a query by its `words`, so
/// those may never change.
fn mine<T>(
    graph: &Graph,
    labelled: bool,
    words: &str,
    options: &MiningOptions,
    rounds: impl FnOnce(&mut Scheduler, &Team, &Replica) -> Result<T>,
) -> Result<T> {
    let (context, team) = (graph.context(), graph.context().team());
    context.together(|| {
        let query = crc32fast::hash(words.as_bytes()).into();
        context.comm().require_same("the query", query)?;
        let replica = Replica::of(graph, labelled)?;
        let fingerprints = || Fingerprints { graph: replica.fingerprint(team), query };
        // The scheduler has threads of its own, which need the cores.
        team.keeping_awake(false, || {
            Scheduler::run(context, options, fingerprints, |scheduler| {
                rounds(scheduler, team, &replica)
            })
        })
    })
}

/// Collective. Like [`mine`], for one pattern.
fn mine_for<T>(
    graph: &Graph,
    pattern: &Pattern,
    verb: &str,
    options: &MiningOptions,
    rounds: impl FnOnce(&mut Scheduler, &Team, &Replica) -> Result<T>,
) -> Result<T> {
    mine(graph, pattern.is_labelled(), &pattern.words(verb), options, |scheduler, team, replica| {
        for label in pattern.labels.iter().filter(|l| replica.labels.binary_search(l).is_err()) {
            graph.context().add_note(format!("no vertex has the pattern's label '{label}'"));
        }
        rounds(scheduler, team, replica)
    })
}

impl Pattern {
    fn words(&self, verb: &str) -> String {
        let induced = matches!(self.form, pattern::Form::Star { induced: true, .. });
        format!("{verb} {self}{}", if induced { " induced" } else { "" })
    }

    /// Whether any of its vertices has a label.
    pub fn is_labelled(&self) -> bool {
        !self.labels.is_empty()
    }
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
/// [`Argument`](crate::ErrorKind::Argument) if the pattern has labels and the graph has none, or the worker
/// timeout is 0. [`Io`](crate::ErrorKind::Io) or [`Input`](crate::ErrorKind::Input) if the checkpoint cannot be
/// written or resumed, and [`Limit`](crate::ErrorKind::Limit) for a count past 128 bits.
pub fn count_matches(graph: &Graph, pattern: &Pattern, options: &MiningOptions) -> Result<u128> {
    // The triangle kernel needs no copy of the graph, but cannot survive a failure.
    let is_plain = !options.fault_tolerant && options.checkpoint.is_none();
    let is_triangle = pattern.as_clique() == Some(3) && !options.worker_timeout.is_zero();
    let context = graph.context();
    if !context.together(|| context.comm().any(!(is_plain && is_triangle)))? {
        return count_triangles(graph).map(u128::from);
    }
    mine_for(graph, pattern, "count", options, |scheduler, team, replica| {
        count::matches(scheduler, team, replica, pattern)
    })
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
    let counts = mine(
        graph,
        false,
        &format!("motifs {size} {induced}"),
        options,
        |scheduler, team, replica| count::motifs(scheduler, team, replica, &shapes, induced),
    )?;
    Ok(shapes.into_iter().map(|shape| Pattern::of_shape(shape, &[])).zip(counts).collect())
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
    mine_for(graph, pattern, "exists", options, |scheduler, team, replica| {
        let job = Listing::new(team, replica, pattern, Encoding::numbers(replica)?, 1)?;
        let found = scheduler.round("searching", &job, &mut First::default())?;
        let vertices = found.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word) as u32);
        let ids = vertices.clone().map(|v| replica.id(v)).collect();
        let names = vertices.map(|v| replica.name(v)).collect();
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
    let (words, allows_an_edge) = match limit {
        FsmLimit::Edges(edges) => (format!("fsm {support} edges {edges}"), edges >= 1),
        FsmLimit::InducedVertices(size) => (format!("fsm {support} vertices {size}"), size >= 2),
    };
    graph.context().together(|| {
        ensure!(support > 0, Argument, "the support must be at least 1");
        ensure!(allows_an_edge, Argument, "the patterns need at least 1 edge and 2 vertices");
        Ok(())
    })?;
    mine(graph, true, &words, options, |scheduler, team, replica| {
        let found = fsm::mine(scheduler, team, replica, limit, support)?.into_iter();
        if found.len() == 0 {
            let note = format!("the result is empty: no pattern has a --support of {support}");
            graph.context().add_note(note);
        }
        Ok(found
            .map(|(shape, support)| (Pattern::of_shape(shape, &replica.labels), support))
            .collect())
    })
}
