//! The directions and labels of a replica's edges. Arcs that agree in all of them are of one *kind*.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::pattern::link::{Fact, SORTS, Way};
use super::replica::whole::gather_rows;
use super::replica::{Replica, renumber};
use crate::comm::Reduction;
use crate::error::Result;
use crate::exchange::router::Outbox;
use crate::graph::Graph;
use crate::graph::edge_labels::Tag;
use crate::graph::vertex::Vertex;
use crate::parallel::sort::sort;
use crate::parallel::team::Team;
use crate::util::memory::{self, TryGrow};
use crate::util::order::inserted;
use crate::util::random::fingerprint;
use crate::util::rows::Rows;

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
    /// If the graph is partitioned, the arcs of each kind on all ranks.
    pub counts: Vec<u64>,
}

impl Kinds {
    /// Collective. The `replica` is that of `graph`.
    pub fn new(graph: &Graph, replica: &Replica) -> Result<Self> {
        let (comm, team) = (graph.context().comm(), graph.context().team());
        let numbers = replica.numbers()?;
        let mut of_arc = team.zeroed(replica.rows.items.len())?;
        let mut facts = match graph.is_directed() {
            true => SORTS.map(Vec::from).into(),
            false => vec![Vec::new()],
        };
        match (graph.is_directed(), replica.is_partitioned()) {
            (true, true) => mark_own_directions(graph, replica, &numbers, &mut of_arc)?,
            (true, false) => {
                let degrees = comm.all_gather_items(graph.rows().lengths()?)?;
                let gathered = gather_rows(graph, |v| degrees[v])?;
                let arcs = gathered.as_ref().unwrap_or(graph.rows());
                mark_directions(team, replica, arcs, &numbers, &mut of_arc)?;
            }
            _ => {}
        }
        if let Some(labels) = graph.edge_labels() {
            let labelled = arc_labels(graph, replica, &numbers, &labels.tags)?;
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
        let mut kinds = Self { of_arc, facts, labels, counts: Vec::new() };
        if replica.is_partitioned() {
            kinds.agree(graph, replica)?;
        }
        Ok(kinds)
    }

    /// Collective. Each rank has found the kinds of its own arcs. This numbers them alike on all, and
    /// shares those of the hubs.
    fn agree(&mut self, graph: &Graph, replica: &Replica) -> Result<()> {
        const WAYS: [Way; 3] = [Way::Either, Way::Out, Way::In];
        let context = graph.context();
        let words = |facts: &Vec<Fact>| {
            Vec::from_iter(facts.iter().map(|fact| [fact.way as u32, fact.label]))
        };
        let gathered =
            context.comm().all_gather_rows(Rows::collect(self.facts.iter().map(words))?)?;
        let fact = |&[way, label]: &[u32; 2]| Fact { way: WAYS[way as usize], label };
        let all: BTreeSet<_> =
            inserted(gathered.iter().map(|words| Vec::from_iter(words.iter().map(fact))));
        let own = std::mem::replace(&mut self.facts, Vec::from_iter(all));
        let number = |facts| self.facts.partition_point(|other| other < facts);
        let numbers = Vec::from_iter(own.iter().map(number));
        self.counts = vec![0; self.facts.len()];
        for v in replica.vertices().filter(|&v| replica.is_own(v, context.rank())) {
            for kind in &mut self.of_arc[replica.rows.span(v as usize)] {
                *kind = numbers[*kind as usize] as u32;
                self.counts[*kind as usize] += 1;
            }
        }
        context.comm().reduce(&mut self.counts, Reduction::Sum)?;
        replica.share_hubs(graph, &mut self.of_arc)
    }

    /// The facts of each kind.
    pub fn facts(&self) -> impl Iterator<Item = &[Fact]> {
        self.facts.iter().map(Vec::as_slice)
    }

    /// Like the replica's, it is one `rank`'s term, and does not depend on the numbering.
    pub fn fingerprint(&self, replica: &Replica, rank: usize) -> u64 {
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
        let own = (0..rows.count()).filter(|&v| replica.is_own(v as u32, rank));
        own.flat_map(|v| rows.entries(v..v + 1)).map(of_arc).fold(0, u64::wrapping_add)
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
        renumber(&mut kinds[..out.len()], out, numbers);
        let mut left = out.len();
        for (at, &w) in rows.row(v).iter().enumerate().rev() {
            let is_out = left > 0 && kinds[left - 1] == w;
            (kinds[at], left) = (if is_out { OUT } else { IN }, left - usize::from(is_out));
        }
    });
    // Rows ascend, so the arcs into a vertex come in the order of its own.
    let first_lower = |v: usize| rows.offsets[v] + replica.higher_count(v as u32);
    let mut next = team.tabulate(rows.count(), first_lower)?;
    for v in replica.vertices() {
        for (arc, &w) in rows.span(v as usize).zip(replica.held_higher(v)) {
            let back = next[w as usize];
            next[w as usize] += 1;
            if [of_arc[arc], of_arc[back]] == [OUT; 2] {
                (of_arc[arc], of_arc[back]) = (MUTUAL, MUTUAL);
            }
        }
    }
    Ok(())
}

/// Collective. Likewise for the own rows of a shard.
fn mark_own_directions(
    graph: &Graph,
    replica: &Replica,
    numbers: &[u32],
    of_arc: &mut [u32],
) -> Result<()> {
    let reversed = graph.reversed()?;
    let (out, incoming, ranges) = (graph.rows(), reversed.rows(), graph.ranges());
    replica.rows.update_alongside(graph.context().team(), of_arc, |v, kinds| {
        let Some(local) = ranges.local(replica.original(v as u32)) else { return };
        let place =
            |w: &Vertex| replica.rows.row(v).partition_point(|&other| other < numbers[w.number()]);
        let out = out.row(local.index());
        // The others are left as `OUT`.
        for w in incoming.row(local.index()) {
            kinds[place(w)] = if out.binary_search(w).is_ok() { MUTUAL } else { IN };
        }
    });
    Ok(())
}

/// Collective. What all ranks' tags say about each arc of a whole replica, or of a shard's own rows,
/// in the order of the arcs.
fn arc_labels(
    graph: &Graph,
    replica: &Replica,
    numbers: &[u32],
    own: &[Tag],
) -> Result<Vec<(usize, Fact)>> {
    let (context, team, is_directed) =
        (graph.context(), graph.context().team(), graph.is_directed());
    let arc = |from: u32, to: u32| {
        let [from, to] = [from, to].map(|end| numbers[end as usize]);
        replica.rows.offsets[from as usize] + replica.held_row(from).partition_point(|&w| w < to)
    };
    let way = if is_directed { Way::Out } else { Way::Either };
    let mut tags = memory::collect(own.iter().map(|tag| tag.words()))?;
    let mut at_heads = Vec::new();
    if !replica.is_partitioned() {
        tags = context.comm().all_gather_items(tags)?;
    } else if is_directed {
        let mut outbox = Outbox::new(graph.ranges());
        own.iter().try_for_each(|tag| outbox.send(tag.to, tag.words()))?;
        let at_head = |[from, to, label]: [u32; 3]| (arc(to, from), Fact { way: Way::In, label });
        let arrived = outbox.deliver(context)?;
        at_heads.try_extend(arrived.into_iter().map(|tag| at_head(tag.message)))?;
    }
    let has_heads = is_directed && !replica.is_partitioned();
    let mut labelled = team.pack(tags.chunks(1 << 16), |tags, labelled| {
        for &[from, to, label] in tags {
            let fact = Fact { way, label };
            labelled.try_push((arc(from, to), fact))?;
            labelled.try_extend(has_heads.then(|| (arc(to, from), fact.reversed())))?;
        }
        Ok(())
    })?;
    labelled.try_append(&at_heads)?;
    sort(team, &mut labelled)?;
    Ok(labelled)
}
