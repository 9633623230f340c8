//! The calls that list a pattern's matches: to a file, or to a callback.

use std::path::Path;

use super::list::{self, renumberings};
use super::options::MiningOptions;
use super::pattern::Pattern;
use super::pen::Encoding;
use super::sample::Sample;
use super::setup::mine_for;
use super::sinks::{Callback, Listed, MatchFile, SHOWN};
use super::sums::times;
use crate::error::{Result, ensure};
use crate::graph::Graph;
use crate::io::output::field::{Field, Kind};
use crate::io::output::{self, name};
use crate::io::text::dialect::Dialect;
use crate::io::text::{fields, lines};

/// The result of [`list_matches`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Matches {
    /// The number of matches listed.
    pub count: u64,
    /// Up to five of them, in the pattern's vertex order. A vertex is its name, or its id in digits.
    pub first: Vec<Vec<String>>,
}

/// Collective. Writes a line for each match, up to `limit`, in no fixed order, and counts them.
///
/// Rank 0 writes the file as matches come in, beside `path`, and renames it at the end. With a
/// checkpoint, it grows as `path.partial`, which is kept after a failure. The name picks the
/// encoding, as for [`Table::write`](crate::Table::write).
///
/// ```
/// use purlin::{Context, Graph, MiningOptions};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let path = std::env::temp_dir().join(format!("matches-{}.txt", std::process::id()));
/// let count = purlin::write_matches(&graph, &"3-path".parse()?, &path, Some(2), &MiningOptions::default())?;
/// assert_eq!((count, std::fs::read_to_string(&path).unwrap().lines().count()), (2, 2));
/// # std::fs::remove_file(path).unwrap();
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Io`](crate::ErrorKind::Io) if the file cannot be written, [`Argument`](crate::ErrorKind::Argument) if it is
/// the graph's input, and as for [`count_matches`](super::count_matches).
pub fn write_matches(
    graph: &Graph,
    pattern: &Pattern,
    path: impl AsRef<Path>,
    limit: Option<u64>,
    options: &MiningOptions,
) -> Result<u64> {
    Ok(list_matches(graph, pattern, Some(path.as_ref()), limit, options)?.count)
}

/// Collective. Like [`write_matches`], with the first few matches as well, and maybe no file. Without
/// one, the other matches are only counted.
///
/// ```
/// use purlin::{Context, Graph, MiningOptions};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let found = purlin::list_matches(&graph, &"triangle".parse()?, None, None, &MiningOptions::default())?;
/// assert_eq!((found.count, found.first[0].len()), (1, 3));
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// As for [`write_matches`].
pub fn list_matches(
    graph: &Graph,
    pattern: &Pattern,
    path: Option<&Path>,
    limit: Option<u64>,
    options: &MiningOptions,
) -> Result<Matches> {
    let context = graph.context();
    context.together(|| {
        let matches = match context.comm().any(path.is_some() || options.checkpoint.is_some())? {
            true => through_head(graph, pattern, path, limit.unwrap_or(u64::MAX), options)?,
            false => sampled(graph, pattern, limit, options)?,
        };
        if matches.count == 0 {
            context.add_note(match limit {
                Some(0) => "the result is empty: --limit is 0",
                _ => "the result is empty: the pattern has no match",
            });
        }
        Ok(matches)
    })
}

/// Collective. Every match goes to rank 0 as a line of text.
fn through_head(
    graph: &Graph,
    pattern: &Pattern,
    path: Option<&Path>,
    limit: u64,
    options: &MiningOptions,
) -> Result<Matches> {
    let (context, path) = (graph.context(), path.unwrap_or(Path::new("/dev/null")));
    output::note_other_names(context, path)?;
    name::check_result_name(path)?;
    let ids = Kind::of_ids(graph.vertices())?;
    mine_for(graph, pattern, &format!("match {limit}"), options, |scheduler, query| {
        let (is_writer, resumable) = (context.rank() == 0, options.checkpoint.is_some());
        graph.vertices().refuse_overwrite(path)?;
        let width = pattern.columns(query.host.replica.rows.count());
        let columns = (0..width).map(|at| Field::new(format!("v{at}"), ids)).collect();
        let mut file = MatchFile::create(path, columns, limit, is_writer, resumable)?;
        let text = Encoding::Text(query.host.replica.spellings()?);
        let saved = list::write(scheduler, query, "listing matches", &text, limit, &mut file)?;
        let listed = Listed::from_saved(&saved);
        file.put_in_place()?;
        let word = |word| String::from_utf8_lossy(&fields::unquote(word)).into_owned();
        let lines = lines::chunk_lines(&listed.opening);
        let first = lines.map(|(_, line)| Dialect::WRITTEN.split(line).map(word).collect());
        Ok(Matches { count: listed.lines, first: first.collect() })
    })
}

/// Collective. Matches are counted where they are found, by formula where there is one, and only the
/// first few travel.
fn sampled(
    graph: &Graph,
    pattern: &Pattern,
    limit: Option<u64>,
    options: &MiningOptions,
) -> Result<Matches> {
    let (width, most) = (pattern.width(), limit.unwrap_or(u64::MAX));
    mine_for(graph, pattern, &format!("match {most}"), options, |scheduler, query| {
        let (replica, wanted) = (query.host.replica, query.distinct_among(most));
        let Sample { count, first } =
            list::sample(scheduler, query, "listing matches", wanted, SHOWN)?;
        let count =
            times(Some(count), query.repeats()).map_or(most, |all| all.min(most.into()) as u64);
        ensure!(
            count < u64::MAX || limit.is_some(),
            Limit,
            "the number of matches does not fit 64 bits; count them instead"
        );
        let word = |&v: &u32| replica.name(v).unwrap_or_else(|| replica.id(v).to_string());
        let (mut shown, room) = (Vec::new(), count.min(SHOWN as u64) as usize);
        let mut show = |row: &[u32], _| {
            shown.push(row.iter().map(word).collect());
            shown.len() < room
        };
        // Too few are made up by their other numberings.
        let group =
            (first.len() < room * width).then(|| renumberings(query)).transpose()?.flatten();
        first.chunks(width).all(|row| match &group {
            Some(group) => group.all(row, 0, &mut show),
            None => show(row, 0),
        });
        Ok(Matches { count, first: shown })
    })
}

/// Collective. Hands every match to `take` on the calling thread of the rank that found it, and
/// counts those that were handed over on all ranks.
///
/// `take` gets the ids of some matches end to end, [`Pattern::width`] for each. If it returns
/// `false` it is not called again, and the other ranks stop soon after. It must not call into the
/// graph's context.
///
/// ```
/// use purlin::{Context, Graph};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3], [1, 3], [3, 4]], false)?;
/// let mut corners = Vec::new();
/// purlin::for_each_match(&graph, &"triangle".parse()?, |ids| {
///     corners.extend_from_slice(ids);
///     true
/// })?;
/// corners.sort();
/// assert_eq!(corners, [1, 2, 3]);
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) if the pattern has labels or arcs and the graph has none.
pub fn for_each_match(
    graph: &Graph,
    pattern: &Pattern,
    take: impl FnMut(&[u64]) -> bool,
) -> Result<u64> {
    let mut callback = Callback { take, ids: 0, has_stopped: false };
    graph.context().together(|| {
        mine_for(graph, pattern, "visit", &MiningOptions::default(), |scheduler, query| {
            let ids = Encoding::ids(query.host.team, query.host.replica)?;
            list::write(scheduler, query, "listing matches", &ids, u64::MAX, &mut callback)
        })?;
        Ok(graph.context().comm().sum(callback.ids as usize / pattern.width())? as u64)
    })
}
