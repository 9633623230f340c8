//! Each vertex's matches at each orbit of a pattern: its graphlet degrees (Pržulj, Bioinformatics 2007).

use std::path::Path;

use bytemuck::cast_slice;

use super::aggregate::Aggregate;
use super::combiner::{self, Entry, Key};
use super::list;
use super::options::MiningOptions;
use super::orbit_counts::OrbitCount;
use super::pattern::Pattern;
use super::setup::mine_for;
use super::sums::times;
use crate::error::{Result, error};
use crate::exchange::router::Outbox;
use crate::graph::Graph;
use crate::graph::ids::Directory;
use crate::graph::vertex::Vertex;
use crate::io::output::field::{Field, Kind};
use crate::io::output::row_file::RowFile;
use crate::io::output::{Output, name};
use crate::parallel::sort::sort;
use crate::parallel::team::chunks;
use crate::util::files::MutedSignals;
use crate::util::memory::{self, TryGrow};
use crate::util::number::Reduce;
use crate::util::push_number;

/// Collective. For each vertex and each of the pattern's [orbits](Pattern::orbits), the number of matches
/// that put the vertex there. A key is the vertex's id and the orbit, and counts of 0 are left out.
///
/// A file at `path` gets a line for every vertex, with a count for each orbit. Its name picks the encoding,
/// as for [`Table::write`](crate::Table::write). Every match is visited, so this takes longer than a count.
///
/// ```
/// use purlin::{Context, Graph, MiningOptions};
///
/// let graph = Graph::from_edges(&Context::alone(1)?, &[[1, 2], [2, 3]], false)?;
/// let found = purlin::count_per_vertex(&graph, &"3-path".parse()?, None, &MiningOptions::default())?;
/// assert_eq!((found.keys, found.values), (vec![[1, 0], [2, 1], [3, 0]], vec![1; 3]));
/// # Ok::<(), purlin::Error>(())
/// ```
///
/// # Errors
/// As for [`write_matches`](super::matches::write_matches), and [`Limit`](crate::ErrorKind::Limit) for 2^63 matches.
pub fn count_per_vertex(
    graph: &Graph,
    pattern: &Pattern,
    path: Option<&Path>,
    options: &MiningOptions,
) -> Result<Aggregate<u64>> {
    let (context, vertices) = (graph.context(), graph.vertices());
    let count = graph.vertex_count() as usize;
    context.together(|| {
        context.comm().require_same("whether to write a file", path.is_some().into())?;
        let orbits = pattern.orbits_of(pattern.columns(count));
        let ids = Kind::of_ids(vertices)?;
        let counts = (0..=orbits.iter().copied().max().unwrap_or(0))
            .map(|at| Field::new(format!("orbit{at}"), Kind::Whole));
        let fields = Vec::from_iter([Field::new("vertex", ids)].into_iter().chain(counts));
        if let Some(path) = path {
            vertices.refuse_overwrite(path)?;
            name::check_result_name(path)?;
        }
        // Once a rank is lost, rank 0 must do without the others.
        let is_reserve = options.fault_tolerant && context.rank() == 0;
        let all = (0..count).map(Vertex::new).take_while(|_| is_reserve);
        let directory = vertices.directory(&[&memory::collect_uncounted(all)?])?;
        // A path that cannot be written fails before the search.
        let output = path.map(|path| Output::for_rows(context, path, &fields)).transpose()?;

        let (matches, mut entries) = search(graph, pattern, &orbits, options)?;
        let is_whole = context.lost_ranks().is_empty();
        if is_whole {
            entries = at_owners(graph, entries)?;
        }
        sort(context.team(), &mut entries)?;
        let lines = Lines { directory: &directory, entries: &entries, orbits: fields.len() - 1 };
        match output.zip(path) {
            Some((mut output, _)) if is_whole => {
                let own = graph.ranges().own();
                output.append(own.len(), |local, text| lines.spell(own.start + local, text))?;
                output.finish()?;
            }
            Some((_, path)) if is_reserve => {
                lines.write_alone(count, RowFile::create(path, &fields)?)?
            }
            _ => {}
        }
        for entry in &mut entries {
            entry.key = [directory.id(Vertex::new(entry.key[0] as usize)), entry.key[1]];
        }
        Aggregate::new(matches, &entries)
    })
}

/// Collective. The keys have the vertices' numbers.
fn search(
    graph: &Graph,
    pattern: &Pattern,
    orbits: &[usize],
    options: &MiningOptions,
) -> Result<(u64, Vec<Entry<u64>>)> {
    let mut translate = |piece: &[u8], out: &mut Vec<(Key, u64)>| {
        let counts: &[OrbitCount] = cast_slice(piece);
        let key = |count: &OrbitCount| [count.vertex, count.orbit].map(u64::from);
        out.try_extend(counts.iter().map(|count| (key(count), count.matches)))?;
        Ok(counts.iter().map(|count| count.matches).sum::<u64>() / pattern.width() as u64)
    };
    let mut repeats = None;
    let (matches, mut entries) =
        combiner::combine(graph.context(), options, Reduce::Sum, &mut translate, |tally| {
            mine_for(graph, pattern, "count per vertex", options, |scheduler, query| {
                repeats = query.repeats();
                list::count_orbits(scheduler, query, orbits, tally)
            })
        })?;
    let all = times(Some(matches.into()), repeats).and_then(|all| i64::try_from(all).ok());
    let all =
        all.ok_or_else(|| error!(Limit, "the number of matches does not fit 63 bits"))? as u64;
    entries.iter_mut().for_each(|entry| entry.value *= all / matches);
    Ok((all, entries))
}

/// Collective.
fn at_owners(graph: &Graph, entries: Vec<Entry<u64>>) -> Result<Vec<Entry<u64>>> {
    let mut outbox = Outbox::new(graph.ranges());
    for entry in entries {
        outbox.send(Vertex::new(entry.key[0] as usize), entry)?;
    }
    memory::collect(outbox.deliver(graph.context())?.into_iter().map(|delivery| delivery.message))
}

struct Lines<'a> {
    directory: &'a Directory,
    /// Ascending.
    entries: &'a [Entry<u64>],
    orbits: usize,
}

impl Lines<'_> {
    fn spell(&self, vertex: usize, text: &mut Vec<u8>) {
        self.directory.spell(Vertex::new(vertex), text);
        let start = self.entries.partition_point(|entry| entry.key[0] < vertex as u64);
        let mut entries = self.entries[start..].iter().peekable();
        for orbit in 0..self.orbits {
            let entry = entries.next_if(|entry| { entry.key } == [vertex as u64, orbit as u64]);
            text.push(b' ');
            push_number(text, entry.map_or(0, |entry| entry.value));
        }
        text.push(b'\n');
    }

    fn write_alone(&self, vertices: usize, mut file: RowFile) -> Result<()> {
        let (_muted, mut text) = (MutedSignals::new(), Vec::new());
        for run in chunks(0..vertices, 1 << 12) {
            text.clear();
            run.for_each(|vertex| self.spell(vertex, &mut text));
            file.append(&text)?;
        }
        file.finish()
    }
}
