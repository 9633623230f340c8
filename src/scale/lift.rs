//! Scales up: copies of the graph, wired together as a lift.
//!
//! A rewired edge u-v joins copy i of u to copy i + s of v, for a shift s of its own. Every copy of
//! a vertex keeps its degree, and if only edges in no triangle are rewired, its clustering too. A
//! fraction of a copy is a sample; an edge that is in it has one more copy to shift through.
//! Copy i of the v-th vertex has the id i * n + v, and the sample's vertices come last.

use super::shrink::{Sample, shrink};
use super::thin::edge_word;
use super::{append_map, lift_distance};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::io::output::Output;
use crate::io::subject::{Slabs, Visit};
use crate::triangles::loose;
use crate::util::rows::Rows;

/// The share of the edges that are rewired: of those in no triangle, and of the others.
#[derive(Clone, Copy)]
pub struct Wiring {
    pub loose: f64,
    pub tight: f64,
}

const LOOSE: u8 = 1;
const SAMPLED: u8 = 2;

/// What is known of the arcs of the base.
#[derive(Clone, Copy)]
pub struct Arcs<'a> {
    pub rows: &'a Rows,
    pub first: usize,
    flags: &'a [u8],
    seed: u64,
}

impl Arcs<'_> {
    /// The number of copies of an arc among `whole` copies and the sample, and its shift.
    #[inline]
    pub fn shift(&self, local: usize, arc: usize, whole: usize, wiring: Wiring) -> (usize, usize) {
        let (from, to, flags) =
            ((self.first + local) as u32, self.rows.items[arc], self.flags[arc]);
        let copies = whole + usize::from(flags & SAMPLED != 0);
        let share = if flags & LOOSE != 0 { wiring.loose } else { wiring.tight };
        if share == 0.0 {
            return (copies, 0);
        }
        let word = edge_word(self.seed, from, to);
        if f64::from((word >> 32) as u32) >= share * (1u64 << 32) as f64 {
            return (copies, 0);
        }
        let shift = word as u32 as usize % copies;
        (copies, if from < to { shift } else { (copies - shift) % copies })
    }
}

pub struct Lift<'a> {
    base: &'a Graph,
    whole: usize,
    sample: Option<Sample>,
    /// Alongside the base's arcs.
    flags: Vec<u8>,
    wiring: Wiring,
    seed: u64,
}

impl<'a> Lift<'a> {
    /// Collective. A lift of an undirected graph with exactly `vertices` vertices.
    pub fn new(base: &'a Graph, vertices: usize, seed: u64) -> Result<Self> {
        let (team, all) = (base.context().team(), base.layout().vertices());
        let (whole, rest) = (vertices / all, vertices % all);
        let edges = (base.edge_count() as f64 * rest as f64 / all as f64).round() as usize;
        let sample = (rest > 0).then(|| shrink(base, rest, edges, seed)).transpose()?;
        let loose = loose::arcs(base)?;
        let mut flags = team.tabulate(loose.len(), |arc| if loose[arc] { LOOSE } else { 0 })?;
        drop(loose);
        if let Some(sample) = &sample {
            flag_sampled(base, sample, &mut flags);
        }
        let mut lift =
            Self { base, whole, sample, flags, wiring: Wiring { loose: 1.0, tight: 0.0 }, seed };
        let members = lift.sample.as_ref().map(|sample| &sample.members);
        lift.wiring = lift_distance::choose_wiring(base, lift.arcs(), whole, members, seed)?;
        Ok(lift)
    }

    fn arcs(&self) -> Arcs<'_> {
        Arcs {
            rows: self.base.rows(),
            first: self.base.layout().own().start,
            flags: &self.flags,
            seed: self.seed,
        }
    }

    /// Collective. Appends each new id with its original.
    pub fn append_map(&self, output: &mut Output) -> Result<()> {
        let all = self.base.layout().vertices();
        (0..self.whole).try_for_each(|copy| append_map(output, self.base, Some(copy * all)))?;
        self.sample
            .iter()
            .try_for_each(|sample| append_map(output, &sample.graph, Some(self.whole * all)))
    }

    /// Rewrites `rows` as those of copy number `copy`. Row r is that of the base's `local_of(r)`.
    fn wire(&self, copy: usize, rows: &mut Rows, local_of: impl Fn(usize) -> usize + Sync) {
        let (arcs, all, whole, wiring) =
            (self.arcs(), self.base.layout().vertices(), self.whole, self.wiring);
        let members = self.sample.as_ref().map(|sample| &sample.members);
        rows.update(self.base.context().team(), |row, neighbours| {
            let (local, mut next, mut sorted) = (local_of(row), 0, true);
            for arc in arcs.rows.span(local) {
                let (copies, shift) = arcs.shift(local, arc, whole, wiring);
                if copy < copies {
                    let target = if shift == 0 { copy } else { (copy + shift) % copies };
                    let to = arcs.rows.items[arc] as usize;
                    neighbours[next] = (target * all
                        + members.filter(|_| target == whole).map_or(to, |m| m.rank(to)))
                        as u32;
                    (next, sorted) = (next + 1, sorted && shift == 0);
                }
            }
            if !sorted {
                neighbours.sort();
            }
        });
    }
}

fn flag_sampled(base: &Graph, Sample { graph, members }: &Sample, flags: &mut [u8]) {
    let (rows, first, kept) = (base.rows(), base.layout().own().start, graph.rows());
    base.context().team().for_each(rows.tasks_with(flags), |(task, flags)| {
        let start = rows.offsets[task.start];
        for local in task.filter(|local| members.contains(first + local)) {
            let mut kept =
                kept.row(members.rank(first + local) - members.rank(first)).iter().peekable();
            for arc in rows.span(local) {
                let to = rows.items[arc] as usize;
                if kept
                    .next_if(|&&v| members.contains(to) && members.rank(to) == v as usize)
                    .is_some()
                {
                    flags[arc - start] |= SAMPLED;
                }
            }
        }
    });
}

impl Slabs for Lift<'_> {
    fn context(&self) -> &Context {
        self.base.context()
    }

    fn vertex_count(&self) -> usize {
        self.whole * self.base.layout().vertices()
            + self.sample.as_ref().map_or(0, |sample| sample.members.count())
    }

    fn arc_count(&self) -> Option<usize> {
        Some(
            self.whole * self.base.arc_count()
                + self.sample.as_ref().map_or(0, |sample| sample.graph.arc_count()),
        )
    }

    fn for_each(&self, visit: Visit) -> Result<()> {
        let (team, own, all) =
            (self.context().team(), self.base.layout().own(), self.base.layout().vertices());
        let shaped_like =
            |rows: &Rows| Rows::with_lengths(team, rows.count(), |row| rows.degree(row));
        let mut rows = shaped_like(self.base.rows())?;
        for copy in 0..self.whole {
            self.wire(copy, &mut rows, |local| local);
            visit(copy * all + own.start, &rows)?;
        }
        drop(rows);
        let Some(Sample { graph, members }) = &self.sample else { return Ok(()) };
        let locals = team
            .filter_map(own.len(), |local| members.contains(own.start + local).then_some(local))?;
        let mut rows = shaped_like(graph.rows())?;
        self.wire(self.whole, &mut rows, |row| locals[row]);
        visit(self.whole * all + graph.layout().own().start, &rows)
    }
}
