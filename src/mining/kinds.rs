//! The directions and labels of a replica's edges. Arcs that agree in all of them are of one *kind*.

use foldhash::HashMap;

use super::pattern::link::{Fact, Link, SORTS, Way};
use super::replica::{Replica, gather_rows};
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::simd::Simd;
use crate::util::memory::{self, TryGrow};
use crate::util::random::fingerprint;
use crate::util::rows::Rows;
use crate::util::sort::sort;
use crate::util::team::Team;

/// The kinds of a directed graph's arcs that have no label, which are its [`SORTS`].
const OUT: u32 = 0;
const IN: u32 = 1;
const MUTUAL: u32 = 2;

pub struct Kinds {
    /// It runs alongside the replica's neighbours.
    pub of_arc: Vec<u32>,
    /// All that holds for each kind, as the row's vertex sees it.
    facts: Vec<Vec<Fact>>,
    /// Ascending.
    pub labels: Vec<String>,
}

impl Kinds {
    /// Collective. The `replica` is that of `graph`.
    pub fn new(graph: &Graph, replica: &Replica) -> Result<Self> {
        let (comm, team, numbers) =
            (graph.context().comm(), graph.context().team(), replica.numbers()?);
        let mut of_arc = team.zeroed(replica.rows.items.len())?;
        let mut facts = match graph.is_directed() {
            true => SORTS.map(Vec::from).into(),
            false => vec![Vec::new()],
        };
        if graph.is_directed() {
            let degrees = comm.all_gather_items(graph.rows().lengths()?)?;
            let gathered = gather_rows(graph, |v| degrees[v])?;
            mark_directions(
                team,
                replica,
                gathered.as_ref().unwrap_or(graph.rows()),
                &numbers,
                &mut of_arc,
            )?;
        }
        if let Some(labels) = graph.edge_labels() {
            let tags =
                comm.all_gather_items(memory::collect(labels.tags.iter().map(|tag| tag.words()))?)?;
            let labelled = arc_labels(team, replica, &numbers, &tags, graph.is_directed())?;
            let mut known = HashMap::default();
            for run in labelled.chunk_by(|a, b| a.0 == b.0) {
                let kind = &mut of_arc[run[0].0];
                let all =
                    facts[*kind as usize].iter().copied().chain(run.iter().map(|entry| entry.1));
                *kind = *known.entry(Vec::from_iter(all)).or_insert_with_key(|all| {
                    facts.push(all.clone());
                    facts.len() as u32 - 1
                });
            }
        }
        let labels = graph.edge_labels().map_or(Vec::new(), |labels| labels.names.clone());
        Ok(Self { of_arc, facts, labels })
    }

    /// The facts of each kind.
    pub fn facts(&self) -> impl Iterator<Item = &[Fact]> {
        self.facts.iter().map(Vec::as_slice)
    }

    /// Whether `link` accepts each kind.
    pub fn accepted_by(&self, link: &Link) -> Vec<bool> {
        self.facts().map(|facts| link.accepts(facts)).collect()
    }

    /// Like the replica's, it does not depend on the numbering.
    pub fn fingerprint(&self, replica: &Replica) -> u64 {
        let of_fact = |fact: &Fact| {
            let label = self.labels.get(fact.label as usize).map_or("", String::as_str);
            fingerprint(&[fact.way as u64, crc32fast::hash(label.as_bytes()).into()])
        };
        let of_kind = |facts: &[Fact]| facts.iter().map(of_fact).fold(0, u64::wrapping_add);
        let (marks, rows) = (Vec::from_iter(self.facts().map(of_kind)), &replica.rows);
        let of_arc = |(v, arc): (usize, usize)| {
            let ends = [v as u32, rows.items[arc]].map(|end| u64::from(replica.original(end)));
            fingerprint(&(ends[0] << 32 | ends[1], marks[self.of_arc[arc] as usize]))
        };
        rows.entries(0..rows.count()).map(of_arc).fold(0, u64::wrapping_add)
    }
}

/// `arcs` are the whole graph's, and `numbers` gives each of its vertices in the replica.
fn mark_directions(
    team: &Team,
    replica: &Replica,
    arcs: &Rows<Vertex>,
    numbers: &[u32],
    of_arc: &mut [u32],
) -> Result<()> {
    let rows = &replica.rows;
    rows.update_alongside(team, of_arc, |v, kinds| {
        // The row's own room holds its heads, which are then spread out from its end.
        let out = arcs.row(replica.original(v as u32).number());
        kinds.iter_mut().zip(out).for_each(|(head, to)| *head = numbers[to.number()]);
        Simd::best().sort_distinct(&mut kinds[..out.len()]);
        let mut left = out.len();
        for (at, &w) in rows.row(v).iter().enumerate().rev() {
            let is_out = left > 0 && kinds[left - 1] == w;
            (kinds[at], left) = (if is_out { OUT } else { IN }, left - usize::from(is_out));
        }
    });
    // Rows ascend, so the arcs into a vertex come in the order of its own.
    let first_lower = |v: usize| rows.offsets[v] + replica.higher_degree(v as u32).len();
    let mut next = team.tabulate(rows.count(), first_lower)?;
    for v in replica.vertices() {
        for (arc, &w) in rows.span(v as usize).zip(replica.higher_degree(v)) {
            let back = next[w as usize];
            next[w as usize] += 1;
            if [of_arc[arc], of_arc[back]] == [OUT; 2] {
                (of_arc[arc], of_arc[back]) = (MUTUAL, MUTUAL);
            }
        }
    }
    Ok(())
}

/// What the `tags` say about each arc of the replica, in the order of the arcs.
fn arc_labels(
    team: &Team,
    replica: &Replica,
    numbers: &[u32],
    tags: &[[u32; 3]],
    is_directed: bool,
) -> Result<Vec<(usize, Fact)>> {
    let arc = |from: u32, to: u32| {
        let [from, to] = [from, to].map(|end| numbers[end as usize]);
        replica.rows.offsets[from as usize] + replica.row(from).partition_point(|&w| w < to)
    };
    let mut labelled = memory::concat(team.try_map(tags.chunks(1 << 16), |tags| {
        let mut labelled = Vec::new();
        for &[from, to, label] in tags {
            let fact = Fact { way: if is_directed { Way::Out } else { Way::Either }, label };
            labelled.try_push((arc(from, to), fact))?;
            labelled.try_extend(is_directed.then(|| (arc(to, from), fact.reversed())))?;
        }
        Ok(labelled)
    })?)?;
    sort(team, &mut labelled);
    Ok(labelled)
}
