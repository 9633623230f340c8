//! The calls that list a pattern's matches: to a file, or to a callback.

use std::path::Path;

use super::list::{Encoding, Listing};
use super::pattern::shape::MAX_SIZE;
use super::sinks::{Callback, Listed, MatchFile, SHOWN};
use super::{MiningOptions, Pattern, mine_for};
use crate::error::Result;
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

/// Collective. Like [`write_matches`], with the first few matches as well, and maybe no file.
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
        let needs_head = path.is_some()
            || limit.is_some()
            || options.fault_tolerant
            || options.checkpoint.is_some();
        let matches = match context.comm().any(needs_head)? {
            true => through_head(graph, pattern, path, limit.unwrap_or(u64::MAX), options)?,
            false => where_found(graph, pattern)?,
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
    name::note_other_format(context, path);
    let ids = Kind::of_ids(graph.vertices())?;
    mine_for(graph, pattern, &format!("match {limit}"), options, |scheduler, team, replica| {
        let (is_writer, resumable) = (context.rank() == 0, options.checkpoint.is_some());
        graph.vertices().refuse_overwrite(path)?;
        // A pattern wider than the graph has no match, and may be too wide to list its columns.
        let width = pattern.width().min(replica.rows.count().max(MAX_SIZE));
        let columns = (0..width).map(|at| Field::new(format!("v{at}"), ids)).collect();
        let mut file = MatchFile::create(path, columns, limit, is_writer, resumable)?;
        let job = Listing::new(team, replica, pattern, Encoding::text(replica)?, limit)?;
        let listed = Listed::from_saved(&scheduler.round("listing matches", &job, &mut file)?);
        file.put_in_place()?;
        let word = |word| String::from_utf8_lossy(&fields::unquote(word)).into_owned();
        let lines = lines::chunk_lines(&listed.opening);
        let first = lines.map(|(_, line)| Dialect::SPACE.split(line).map(word).collect());
        Ok(Matches { count: listed.lines, first: first.collect() })
    })
}

/// Collective. Matches are counted on the rank that finds them, and only the first few travel.
fn where_found(graph: &Graph, pattern: &Pattern) -> Result<Matches> {
    let (width, mut ids) = (pattern.width(), Vec::new());
    let count = for_each_match(graph, pattern, |found| {
        ids.extend(found.iter().take(SHOWN * width - ids.len()));
        true
    })?;
    let mut ids = graph.context().comm().all_gather_items(ids)?;
    ids.truncate(SHOWN * width);
    let words = match graph.has_names() {
        true => graph.names(&ids)?,
        false => ids.iter().map(u64::to_string).collect(),
    };
    Ok(Matches { count, first: words.chunks(width).map(<[_]>::to_vec).collect() })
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
/// [`Argument`](crate::ErrorKind::Argument) if the pattern has labels and the graph has none.
pub fn for_each_match(
    graph: &Graph,
    pattern: &Pattern,
    take: impl FnMut(&[u64]) -> bool,
) -> Result<u64> {
    let mut callback = Callback { take, ids: 0, has_stopped: false };
    graph.context().together(|| {
        mine_for(
            graph,
            pattern,
            "visit",
            &MiningOptions::default(),
            |scheduler, team, replica| {
                let job =
                    Listing::new(team, replica, pattern, Encoding::ids(team, replica)?, u64::MAX)?;
                scheduler.round("listing matches", &job, &mut callback)
            },
        )?;
        Ok(graph.context().comm().sum(callback.ids as usize / pattern.width())? as u64)
    })
}
