//! Pattern mining: counts, lists and witnesses of a pattern's matches, and frequent patterns.
//!
//! A match is an injective map from the pattern's vertices that keeps its edges, anti-edges and
//! labels. Maps that differ by an automorphism are one match. Directions are ignored.
//!
//! Every rank holds a [`Replica`] of the whole graph, and the [`Farm`] deals out the search. The
//! engine follows a plan for any pattern, in the pattern-aware manner of Peregrine (Jamshidi et
//! al., EuroSys 2020) and GraphPi (Shi et al., SC 2020). Cliques, stars and patterns of up to five
//! vertices have faster methods of their own.

mod census;
mod cliques;
mod count;
mod engine;
mod farm;
mod fsm;
mod list;
mod neighbourhood;
mod pattern;
mod plan;
mod planner;
mod replica;
mod sinks;
mod stars;
mod sums;
mod tasks;

use std::path::Path;

pub use farm::MiningOptions;
pub use fsm::FsmLimit;
pub use pattern::Pattern;

use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::util::team::Team;
use farm::{Farm, Subject};
use list::{Encoding, Listing};
use replica::Replica;
use sinks::{Callback, First, MatchFile};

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
    rounds: impl FnOnce(&mut Farm, &Team, &Replica) -> Result<T>,
) -> Result<T> {
    let (context, team) = (graph.context(), graph.context().team());
    context.together(|| {
        let query = crc32fast::hash(words.as_bytes()).into();
        context.comm().require_same("the query", query)?;
        let replica = Replica::of(graph, labelled)?;
        let subject = || Subject { graph: replica.fingerprint(team), query };
        Farm::run(context, options, subject, |farm| rounds(farm, team, &replica))
    })
}

impl Pattern {
    fn words(&self, verb: &str) -> String {
        let induced = matches!(self.form, pattern::Form::Star { induced: true, .. });
        format!("{verb} {self}{}", if induced { " induced" } else { "" })
    }

    fn is_labelled(&self) -> bool {
        !self.labels.is_empty()
    }
}

/// Collective. The number of matches. A count past 128 bits is an error.
pub fn count_matches(graph: &Graph, pattern: &Pattern, options: &MiningOptions) -> Result<u128> {
    mine(graph, pattern.is_labelled(), &pattern.words("count"), options, |farm, team, replica| {
        count::matches(farm, team, replica, pattern)
    })
}

/// Collective. Each of [`Pattern::motifs`] with its number of matches, vertex-`induced` or not.
pub fn count_motifs(
    graph: &Graph,
    size: usize,
    induced: bool,
    options: &MiningOptions,
) -> Result<Vec<(Pattern, u128)>> {
    let shapes = graph.context().together(|| pattern::motif_shapes(size))?;
    let counts =
        mine(graph, false, &format!("motifs {size} {induced}"), options, |farm, team, replica| {
            count::motifs(farm, team, replica, &shapes, induced)
        })?;
    Ok(shapes.into_iter().map(|shape| Pattern::of_shape(shape, &[])).zip(counts).collect())
}

/// Collective. Writes a line for each match, up to `limit`, in no fixed order, and counts them.
///
/// Rank 0 writes the file as matches come in, beside `path`, and renames it at the end. With a
/// checkpoint, it grows as `path.partial`, which is kept after a failure.
pub fn write_matches(
    graph: &Graph,
    pattern: &Pattern,
    path: impl AsRef<Path>,
    limit: Option<u64>,
    options: &MiningOptions,
) -> Result<u64> {
    let (path, limit) = (path.as_ref(), limit.unwrap_or(u64::MAX));
    let words = pattern.words(&format!("match {limit}"));
    mine(graph, pattern.is_labelled(), &words, options, |farm, team, replica| {
        let (is_writer, resumable) = (graph.context().rank() == 0, options.checkpoint.is_some());
        graph.vertices().refuse_overwrite(path)?;
        let mut file = MatchFile::create(path, limit, is_writer, resumable)?;
        let job = Listing::new(team, replica, pattern, Encoding::text(replica)?, limit)?;
        let [lines, _] = sinks::saved_numbers(&farm.round("listing matches", &job, &mut file)?);
        file.put_in_place()?;
        Ok(lines)
    })
}

/// Collective. Hands every match to `take` on the calling thread of the rank that found it, and
/// counts those that were handed over on all ranks.
///
/// `take` gets the ids of some matches end to end, [`Pattern::width`] for each. If it returns
/// `false` it is not called again, and the other ranks stop soon after. It must not call into the
/// graph's context.
pub fn for_each_match(
    graph: &Graph,
    pattern: &Pattern,
    take: impl FnMut(&[u64]) -> bool,
) -> Result<u64> {
    let (mut callback, options) =
        (Callback { take, ids: 0, has_stopped: false }, MiningOptions::default());
    graph.context().together(|| {
        mine(
            graph,
            pattern.is_labelled(),
            &pattern.words("visit"),
            &options,
            |farm, team, replica| {
                let job =
                    Listing::new(team, replica, pattern, Encoding::ids(team, replica)?, u64::MAX)?;
                farm.round("listing matches", &job, &mut callback)
            },
        )?;
        Ok(graph.context().comm().sum(callback.ids as usize / pattern.width())? as u64)
    })
}

/// Collective. The first match that any rank finds, if there is one.
pub fn find_match(
    graph: &Graph,
    pattern: &Pattern,
    options: &MiningOptions,
) -> Result<Option<Witness>> {
    mine(graph, pattern.is_labelled(), &pattern.words("exists"), options, |farm, team, replica| {
        let job = Listing::new(team, replica, pattern, Encoding::numbers(replica)?, 1)?;
        let found = farm.round("searching", &job, &mut First::default())?;
        let vertices = found.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word) as u32);
        let ids = vertices.clone().map(|v| replica.id(v)).collect();
        let names = vertices.map(|v| replica.name(v)).collect();
        Ok((!found.is_empty()).then_some(Witness { ids, names }))
    })
}

/// Collective. The labelled patterns whose support is at least `support`, smallest first, each
/// with its support: the fewest vertices that its matches put at any one of its vertices.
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
    mine(graph, true, &words, options, |farm, team, replica| {
        let found = fsm::mine(farm, team, replica, limit, support)?.into_iter();
        Ok(found
            .map(|(shape, support)| (Pattern::of_shape(shape, &replica.labels), support))
            .collect())
    })
}
