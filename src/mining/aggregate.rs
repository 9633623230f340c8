//! Jobs of the caller's own: matches become keys and values, which are combined.

use super::combiner::{self, Entry, Key};
use super::list;
use super::options::MiningOptions;
use super::pattern::Pattern;
use super::pen::{Encoding, with_ids};
use super::setup::mine_for;
use crate::error::Result;
use crate::graph::Graph;
use crate::parallel::sort::sort;
use crate::util::memory;
use crate::util::number::{Number, Reduce};

/// This rank's part of a job's result. The keys ascend within and across the ranks. After the loss of
/// a rank, rank 0 has them all.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Aggregate<T> {
    /// The number of matches on all ranks.
    pub matches: u64,
    /// Each key once.
    pub keys: Vec<[u64; 2]>,
    /// The combined value of each.
    pub values: Vec<T>,
}

impl<T: Number> Aggregate<T> {
    pub(super) fn new(matches: u64, entries: &[Entry<T>]) -> Result<Self> {
        let keys = memory::collect(entries.iter().map(|entry| entry.key))?;
        let values = memory::collect(entries.iter().map(|entry| entry.value))?;
        Ok(Self { matches, keys, values })
    }
}

/// Collective. Has `map` turn the matches into keys and values, and combines the values of each key.
///
/// `map` gets the ids of some matches end to end, [`Pattern::width`] for each, and appends any number of
/// pairs. It runs on the calling thread of the rank that found them, and must not call into the graph's
/// context. After a fault it may see a match again, but each counts once. Its error ends the job on all ranks.
///
/// A checkpoint knows the job by its `name`. The last bits of a sum of reals may differ from run to run.
///
/// ```
/// use purlin::{Context, Graph, MiningOptions, Reduce};
///
/// // The triangles on each edge.
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4], [2, 4]], false)?;
/// let (triangle, options) = ("triangle".parse()?, MiningOptions::default());
/// let found = purlin::aggregate_matches(&graph, &triangle, "supports", Reduce::Sum, &options, |ids, out| {
///     for &[a, b, c] in ids.as_chunks().0 {
///         out.extend([(a, b), (a, c), (b, c)].map(|(u, v)| ([u.min(v), u.max(v)], 1u64)));
///     }
///     Ok(())
/// })?;
/// assert_eq!((found.keys[2], found.values), ([2, 3], vec![1, 1, 2, 1, 1]));
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// Those of `map`, and as for [`count_matches`](super::count_matches).
pub fn aggregate_matches<T: Number>(
    graph: &Graph,
    pattern: &Pattern,
    name: &str,
    how: Reduce,
    options: &MiningOptions,
    mut map: impl FnMut(&[u64], &mut Vec<([u64; 2], T)>) -> Result<()>,
) -> Result<Aggregate<T>> {
    let (context, team) = (graph.context(), graph.context().team());
    let mut translate = |piece: &[u8], out: &mut Vec<(Key, T)>| {
        with_ids(piece, |ids| map(ids, out).map(|()| (ids.len() / pattern.width()) as u64))
    };
    let verb = format!("aggregate {name:?} {how:?} {}", T::name());
    context.together(|| {
        let (matches, mut entries) =
            combiner::combine(context, options, how, &mut translate, |tally| {
                mine_for(graph, pattern, &verb, options, |scheduler, query| {
                    let ids = Encoding::ids(team, query.host.replica)?;
                    list::write(scheduler, query, "aggregating matches", &ids, u64::MAX, tally)
                })
            })?;
        match context.ranks() == 1 || !context.lost_ranks().is_empty() {
            true => sort(team, &mut entries)?,
            false => entries = context.comm().sort(team, entries)?,
        }
        Aggregate::new(matches, &entries)
    })
}
