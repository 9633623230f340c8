//! The graph on every rank, renumbered for mining.
//!
//! Vertices go by descending degree, within each label if labels matter. So a label is a range of
//! numbers, and without labels the neighbours of higher degree, which are few, start its row.

use std::ops::Range;
use std::rc::Rc;
use std::sync::OnceLock;

use super::hubs::Hubs;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::ids::Directory;
use crate::graph::vertex::Vertex;
use crate::simd::{Simd, prefetch};
use crate::util::memory;
use crate::util::random::fingerprint;
use crate::util::rows::Rows;
use crate::util::team::Team;

/// Rows of so many arcs stay in a core's cache.
const CACHED_ARCS: usize = 1 << 18;
/// A table this long costs a thread little.
const SHORTEST_TABLE: usize = 1 << 16;

pub struct Replica {
    pub rows: Rows,
    /// How many of each vertex's neighbours have a smaller number.
    above: Vec<u32>,
    /// Each vertex's number in the graph.
    originals: Vec<Vertex>,
    directory: Directory,
    /// The labels, and where the vertices of each start. Without labels, all vertices have the first.
    pub labels: Vec<String>,
    label_starts: Vec<u32>,
    /// The share of all the graph's vertices that has each label.
    pub label_shares: Vec<f64>,
    hubs: OnceLock<Hubs>,
    label_summaries: OnceLock<Vec<LabelSummary>>,
    spellings: OnceLock<Rows<u8>>,
    /// How many vertices a thread's table may cover, so that the tables of all threads are together
    /// about as large as the rows.
    pub table_len: usize,
}

/// The labels around a vertex, modulo 64: those that one neighbour has, and those that two have.
#[derive(Clone, Copy, Default, bytemuck::Zeroable)]
pub struct LabelSummary([u64; 2]);

impl LabelSummary {
    pub fn of(labels: impl Iterator<Item = usize>) -> Self {
        Self::of_bits(labels.map(|label| 1 << (label % 64)))
    }

    /// Each label is a word with its bit set, or with none if it is of no interest.
    #[inline]
    pub fn of_bits(labels: impl Iterator<Item = u64>) -> Self {
        Self(labels.fold([0; 2], |[once, twice], bit| [once | bit, twice | once & bit]))
    }

    #[inline]
    pub fn covers(self, other: Self) -> bool {
        (other.0[0] & !self.0[0]) | (other.0[1] & !self.0[1]) == 0
    }
}

struct Unlabelled(Rc<Replica>);
struct Labelled(Rc<Replica>);

/// What a vertex is sorted by, and its position before that.
#[inline]
pub fn key(label: u32, degree: usize, position: usize) -> [u32; 3] {
    [label, !(degree as u32), position as u32]
}

impl Replica {
    /// Collective. Counts a query of an undirected graph's labels, and says whether a whole replica is
    /// there or is now worth making.
    pub fn is_due(graph: &Graph) -> Result<bool> {
        graph.is_due::<Labelled>(1)
    }

    /// Collective. Of the whole graph, which keeps it.
    pub fn of(graph: &Graph, labelled: bool) -> Result<Rc<Self>> {
        let graph = graph.underlying_without_note()?;
        let make = || Self::new(&graph, labelled).map(Rc::new);
        Ok(match labelled {
            true => graph.index(|| make().map(Labelled))?.0.clone(),
            false => graph.index(|| make().map(Unlabelled))?.0.clone(),
        })
    }

    fn new(graph: &Graph, labelled: bool) -> Result<Self> {
        let (comm, team, own) = (graph.context().comm(), graph.context().team(), graph.rows());
        graph.context().report("replicating", 0, 0)?;
        let (labels, first) = (graph.labels().filter(|_| labelled), graph.ranges().own().start);
        let key_of = |local: usize| {
            key(labels.map_or(0, |labels| labels.own[local]), own.degree(local), first + local)
        };
        let keys = comm.all_gather_items(team.tabulate(own.count(), key_of)?)?;
        let gathered = gather_rows(graph, |v| !keys[v][1] as usize)?;
        let labels = labels.map_or(Vec::new(), |labels| labels.names.clone());
        let whole = Self::of_part(graph, gathered.as_ref().unwrap_or(own), keys, labels, |v| v)?;
        let share = |run: Range<u32>| run.len() as f64 / whole.rows.count().max(1) as f64;
        Ok(Self { label_shares: whole.label_ranges().into_iter().map(share).collect(), ..whole })
    }

    /// Collective. `part` has the rows of some vertices, and `keys` a [`key`] for each. Both go by
    /// position, of which `original` gives the vertex in the graph. The labels' shares are left empty.
    pub fn of_part(
        graph: &Graph,
        part: &Rows<Vertex>,
        keys: Vec<[u32; 3]>,
        labels: Vec<String>,
        original: impl Fn(Vertex) -> Vertex + Sync,
    ) -> Result<Self> {
        let (team, keys) = (graph.context().team(), in_order(keys)?);
        let positions = team.tabulate(keys.len(), |v| Vertex::new(keys[v][2] as usize))?;
        let start_of = |label: usize| keys.partition_point(|key| key[0] < label as u32) as u32;
        let label_starts = (0..=labels.len().max(1)).map(start_of).collect();
        drop(keys);
        let rows = renumbered(graph.context(), part, &positions)?;
        let originals = team.convert(positions, original)?;
        let above = |v: usize| rows.row(v).partition_point(|&w| (w as usize) < v) as u32;
        let above = team.tabulate(rows.count(), above)?;
        let directory = graph.vertices().directory(&[&originals])?;
        let share = (rows.items.len() + 2 * rows.count()) / team.threads();
        let table_len = graph.context().batch(share.max(SHORTEST_TABLE).min(rows.count()));
        let (hubs, label_summaries, spellings) = Default::default();
        Ok(Self {
            rows,
            above,
            originals,
            directory,
            labels,
            label_starts,
            label_shares: Vec::new(),
            hubs,
            label_summaries,
            spellings,
            table_len,
        })
    }

    pub fn vertices(&self) -> Range<u32> {
        0..self.rows.count() as u32
    }

    #[inline]
    pub fn row(&self, vertex: u32) -> &[u32] {
        self.rows.row(vertex as usize)
    }

    #[inline]
    pub fn degree(&self, vertex: u32) -> usize {
        self.rows.degree(vertex as usize)
    }

    /// The neighbours that come before it in descending order of degree, and so have smaller numbers.
    #[inline]
    pub fn higher_degree(&self, vertex: u32) -> &[u32] {
        let start = self.rows.offsets[vertex as usize];
        &self.rows.items[start..start + self.above[vertex as usize] as usize]
    }

    /// Asks for the rows that a loop over `vertices`, in steps of `stride`, will soon read.
    #[inline]
    pub fn prefetch(&self, vertices: &[u32], stride: usize) {
        if let Some(&near) = vertices.get(2 * stride) {
            prefetch(&self.rows.items, self.rows.offsets[near as usize]);
        }
        if let Some(&far) = vertices.get(4 * stride) {
            prefetch(&self.rows.offsets, far as usize);
            prefetch(&self.above, far as usize);
        }
    }

    /// The vertices with the `label`-th label.
    pub fn labelled(&self, label: usize) -> Range<u32> {
        self.label_starts[label]..self.label_starts[label + 1]
    }

    /// The vertices of each label.
    pub fn label_ranges(&self) -> Vec<Range<u32>> {
        self.label_starts.windows(2).map(|ends| ends[0]..ends[1]).collect()
    }

    /// Which label the vertex has.
    pub fn label_of(&self, vertex: u32) -> usize {
        self.label_starts[1..].partition_point(|&end| end <= vertex)
    }

    /// The vertex's number in the graph.
    #[inline]
    pub fn original(&self, vertex: u32) -> Vertex {
        self.originals[vertex as usize]
    }

    /// The number here of each of the graph's vertices.
    pub fn numbers(&self) -> Result<Vec<u32>> {
        inverse(&self.originals)
    }

    #[inline]
    pub fn id(&self, vertex: u32) -> u64 {
        self.directory.id(self.originals[vertex as usize])
    }

    /// The vertex's name, if the graph has names.
    pub fn name(&self, vertex: u32) -> Option<String> {
        self.directory.name(self.originals[vertex as usize])
    }

    /// Appends the vertex as result files write it.
    fn spell(&self, vertex: u32, text: &mut Vec<u8>) {
        self.directory.spell(self.originals[vertex as usize], text);
    }

    /// A hash of the edges, ids and labels that does not depend on the numbering, so that a
    /// checkpoint is known by any release.
    pub fn fingerprint(&self, team: &Team) -> u64 {
        let of_vertex = |v: u32| {
            let mut text = Vec::new();
            self.spell(v, &mut text);
            text.extend(self.labels.get(self.label_of(v)).map_or("", |name| name).bytes());
            let original = |w: u32| u64::from(self.originals[w as usize]);
            let arcs = self.row(v).iter().map(|&w| fingerprint(&(original(v) << 32 | original(w))));
            arcs.fold(fingerprint(&(original(v), crc32fast::hash(&text))), u64::wrapping_add)
        };
        let of_task =
            |task: Range<usize>| task.map(|v| of_vertex(v as u32)).fold(0, u64::wrapping_add);
        team.map(self.rows.tasks(), of_task).into_iter().fold(0, u64::wrapping_add)
    }

    /// Built on first use, by each rank for itself.
    pub fn label_summaries(&self, team: &Team) -> Result<&Vec<LabelSummary>> {
        kept(&self.label_summaries, || {
            let runs = self.label_ranges().into_iter().enumerate();
            let labels =
                memory::collect(runs.flat_map(|(label, run)| run.map(move |_| label as u8)))?;
            let around = |v: usize| self.rows.row(v).iter().map(|&w| labels[w as usize].into());
            team.tabulate(self.rows.count(), |v| LabelSummary::of(around(v)))
        })
    }

    /// Likewise. Each vertex as result files write it, and a space.
    pub fn spellings(&self) -> Result<&Rows<u8>> {
        kept(&self.spellings, || {
            let (mut words, mut word) = (Rows::default(), Vec::new());
            for v in self.vertices() {
                word.clear();
                self.spell(v, &mut word);
                word.push(b' ');
                words.push(&word)?;
            }
            Ok(words)
        })
    }

    /// Likewise.
    pub fn hubs(&self, team: &Team) -> Result<&Hubs> {
        kept(&self.hubs, || Hubs::new(team, self.rows.count(), 1.0, |v| self.row(v)))
    }
}

/// What is in `cell`, which `make` fills if it is empty.
fn kept<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}

/// Sorts keys of label, complemented degree and vertex, which come in order of vertex.
fn in_order(keys: Vec<[u32; 3]>) -> Result<Vec<[u32; 3]>> {
    let most = keys.iter().map(|key| !key[1]).max().unwrap_or(0);
    let keys = counting_sort(keys, most, |key| most - !key[1])?;
    match keys.iter().map(|key| key[0]).max() {
        Some(last @ 1..) => counting_sort(keys, last, |key| key[0]),
        _ => Ok(keys),
    }
}

/// Sorts by a `class` from 0 to `last`, and keeps the order within each.
fn counting_sort(
    keys: Vec<[u32; 3]>,
    last: u32,
    class: impl Fn(&[u32; 3]) -> u32,
) -> Result<Vec<[u32; 3]>> {
    let mut next = memory::zeroed::<usize>(last as usize + 1)?;
    keys.iter().for_each(|key| next[class(key) as usize] += 1);
    next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let mut sorted = memory::zeroed(keys.len())?;
    for key in keys {
        let place = &mut next[class(&key) as usize];
        sorted[*place] = key;
        *place += 1;
    }
    Ok(sorted)
}

/// Collective. The rows of all ranks, whose lengths `degree` gives, unless this rank has them all.
pub fn gather_rows(
    graph: &Graph,
    degree: impl Fn(usize) -> usize + Sync,
) -> Result<Option<Rows<Vertex>>> {
    let context = graph.context();
    if context.ranks() == 1 {
        return Ok(None);
    }
    let mut rows = Rows::with_lengths(context.team(), graph.ranges().vertices(), degree)?;
    context.comm().all_gather_into(&graph.rows().items, &mut rows.items)?;
    Ok(Some(rows))
}

fn inverse(originals: &[Vertex]) -> Result<Vec<u32>> {
    let mut numbers = memory::zeroed::<u32>(originals.len())?;
    (0..).zip(originals).for_each(|(v, &original)| numbers[original.number()] = v);
    Ok(numbers)
}

/// The rows in the new numbering, sorted.
fn renumbered(context: &Context, whole: &Rows<Vertex>, originals: &[Vertex]) -> Result<Rows> {
    let team = context.team();
    let numbers = inverse(originals)?;
    let mut rows =
        Rows::with_lengths(team, originals.len(), |v| whole.degree(originals[v].number()))?;
    if rows.items.len() <= context.batch(CACHED_ARCS) {
        // Each vertex in turn enters itself in its neighbours' rows, which so need no sorting.
        let mut next = memory::collect(numbers.iter().map(|&v| rows.offsets[v as usize] as u32))?;
        for (v, original) in (0..).zip(originals) {
            for neighbour in whole.row(original.number()) {
                let place = &mut next[neighbour.number()];
                rows.items[*place as usize] = v;
                *place += 1;
            }
        }
        return Ok(rows);
    }
    rows.update(team, |v, row| {
        if let Some(&ahead) = originals.get(v + 4) {
            prefetch(&whole.items, whole.offsets[ahead.number()]);
        }
        row.iter_mut()
            .zip(whole.row(originals[v].number()))
            .for_each(|(new, &old)| *new = numbers[old.number()]);
        Simd::best().sort_distinct(row);
    });
    Ok(rows)
}
