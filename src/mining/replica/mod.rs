//! The graph on a rank, renumbered for mining.
//!
//! Vertices go by descending degree, within each label if labels matter. So a label is a range of
//! numbers, and without labels the neighbours of higher degree, which are few, start its row.
//!
//! Every rank knows the number and the degree of every vertex. It holds the [`whole`] graph's rows, or a [`shard`].

mod degrees;
mod order;
mod shard;
pub mod whole;

use std::ops::Range;
use std::sync::OnceLock;

pub use order::{key, renumber};

use super::hubs::Hubs;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::ids::Directory;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::Vertex;
use crate::parallel::team::Team;
use crate::simd::prefetch;
use crate::util::random::fingerprint;
use crate::util::rows::Rows;
use crate::util::{bisect, memory};
use degrees::Degrees;
use order::Order;

/// A table this long costs a thread little.
const SHORTEST_TABLE: usize = 1 << 16;

pub struct Replica {
    /// Those that this rank does not hold are empty. A [`RowReader`](super::reader::RowReader) has all.
    pub rows: Rows,
    pub partition: Option<Partition>,
    degrees: Degrees,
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

/// What a rank knows of the rows that it does not hold.
pub struct Partition {
    /// Who owns the graph's vertices.
    ranges: Ranges,
    /// Every rank holds the rows of this length or more.
    hub_degree: u32,
    /// Whether every rank has room for all rows after all.
    pub is_complete: bool,
}

impl Replica {
    /// Collective. The `order`'s positions are the graph's vertices.
    fn assemble(
        graph: &Graph,
        Order { positions: originals, labels, label_starts }: Order,
        rows: Rows,
        (degrees, above): (Degrees, Vec<u32>),
        partition: Option<Partition>,
    ) -> Result<Self> {
        let directory = graph.vertices().directory(&[&originals])?;
        let share = (rows.items.len() + 2 * rows.count()) / graph.context().threads();
        let table_len = graph.context().batch(share.max(SHORTEST_TABLE).min(rows.count()));
        let share = |ends: &[u32]| f64::from(ends[1] - ends[0]) / rows.count().max(1) as f64;
        let label_shares = label_starts.windows(2).map(share).collect();
        let (hubs, label_summaries, spellings) = Default::default();
        Ok(Self {
            rows,
            partition,
            degrees,
            above,
            originals,
            directory,
            labels,
            label_starts,
            label_shares,
            hubs,
            label_summaries,
            spellings,
            table_len,
        })
    }

    pub fn vertices(&self) -> Range<u32> {
        0..self.rows.count() as u32
    }

    /// Methods go by this and not by the rows that are held, so that they are the same on any number of ranks.
    #[inline]
    pub fn is_partitioned(&self) -> bool {
        self.partition.is_some()
    }

    /// Whether this rank has the vertex's row.
    #[inline]
    pub fn holds(&self, vertex: u32) -> bool {
        self.rows.degree(vertex as usize) > 0 || self.degree(vertex) == 0
    }

    /// The rank that has its row, if the graph is partitioned.
    #[inline]
    pub fn owner(&self, vertex: u32) -> usize {
        self.partition.as_ref().map_or(0, |partition| partition.ranges.owner(self.original(vertex)))
    }

    /// Whether this rank stands for the vertex in a sum over the ranks.
    pub fn is_own(&self, vertex: u32, rank: usize) -> bool {
        self.owner(vertex) == rank
    }

    #[inline]
    pub fn held_row(&self, vertex: u32) -> &[u32] {
        debug_assert!(self.holds(vertex));
        self.rows.row(vertex as usize)
    }

    /// The start of a held row: the neighbours of higher degree.
    #[inline]
    pub fn held_higher(&self, vertex: u32) -> &[u32] {
        debug_assert!(self.holds(vertex));
        let start = self.rows.offsets[vertex as usize];
        &self.rows.items[start..start + self.higher_count(vertex)]
    }

    #[inline]
    pub fn degree(&self, vertex: u32) -> usize {
        self.degrees.of[vertex as usize] as usize
    }

    /// How many neighbours come before it in descending order of degree, and so have smaller numbers.
    #[inline]
    pub fn higher_count(&self, vertex: u32) -> usize {
        self.above[vertex as usize] as usize
    }

    /// The arcs of all vertices before this one, held or not.
    #[inline]
    pub fn arcs_before(&self, vertex: u32) -> usize {
        match &self.partition {
            None => self.rows.offsets[vertex as usize],
            Some(_) => self.degrees.arcs_before(vertex as usize),
        }
    }

    pub fn arcs(&self) -> usize {
        self.arcs_before(self.vertices().end)
    }

    /// The vertex that the `arc`-th of all arcs leaves.
    pub fn tail_of(&self, arc: usize) -> u32 {
        bisect(self.rows.count(), |v| self.arcs_before(v as u32 + 1) <= arc) as u32
    }

    /// Asks for all that is looked up in order to fetch a row.
    #[inline]
    pub fn prefetch_facts(&self, vertex: u32) {
        let vertex = vertex as usize;
        prefetch(&self.rows.offsets, vertex);
        prefetch(&self.above, vertex);
        prefetch(&self.originals, vertex);
        prefetch(&self.degrees.of, vertex);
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
        order::inverse(&self.originals)
    }

    #[inline]
    pub fn id(&self, vertex: u32) -> u64 {
        self.directory.id(self.originals[vertex as usize])
    }

    /// The vertex's name, if the graph has names.
    pub fn name(&self, vertex: u32) -> Option<String> {
        self.directory.name(self.originals[vertex as usize])
    }

    /// This `rank`'s term of a hash of the edges, ids and labels. It does not depend on the numbering, so
    /// that a checkpoint is known by any release.
    pub fn fingerprint(&self, team: &Team, rank: usize) -> u64 {
        let of_vertex = |v: u32| {
            let mut text = Vec::new();
            self.directory.spell(self.original(v), &mut text);
            text.extend(self.labels.get(self.label_of(v)).map_or("", |name| name).bytes());
            let original = |w: u32| u64::from(self.originals[w as usize]);
            let arcs =
                self.held_row(v).iter().map(|&w| fingerprint(&(original(v) << 32 | original(w))));
            arcs.fold(fingerprint(&(original(v), crc32fast::hash(&text))), u64::wrapping_add)
        };
        let of_task = |task: Range<usize>| {
            let own = task.map(|v| v as u32).filter(|&v| self.is_own(v, rank));
            own.map(of_vertex).fold(0, u64::wrapping_add)
        };
        team.map(self.rows.tasks(team), of_task).into_iter().fold(0, u64::wrapping_add)
    }

    /// Built on first use, by each rank for itself, from a whole replica.
    pub fn label_summaries(&self, team: &Team) -> Result<&Vec<LabelSummary>> {
        kept(&self.label_summaries, || {
            let runs = self.label_ranges().into_iter().enumerate();
            let labels = runs.flat_map(|(label, run)| run.map(move |_| label as u8));
            let labels = memory::collect_uncounted(labels)?;
            let around = |v: usize| self.rows.row(v).iter().map(|&w| labels[w as usize].into());
            team.tabulate(self.rows.count(), |v| LabelSummary::of(around(v)))
        })
    }

    /// Built on first use. Each vertex as result files write it, and a space.
    pub fn spellings(&self) -> Result<&Rows<u8>> {
        kept(&self.spellings, || {
            let (mut words, mut word) = (Rows::default(), Vec::new());
            for v in self.vertices() {
                word.clear();
                self.directory.spell(self.original(v), &mut word);
                word.push(b' ');
                words.push(&word)?;
            }
            Ok(words)
        })
    }

    /// Built on first use, in at most so many `bytes`.
    pub fn hubs(&self, team: &Team, bytes: usize) -> Result<&Hubs> {
        let row = |v: u32| self.rows.row(v as usize);
        kept(&self.hubs, || Hubs::new(team, self.rows.count(), bytes, row))
    }
}

/// What is in `cell`, which `make` fills if it is empty.
fn kept<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}
