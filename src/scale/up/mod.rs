//! Scales up: copies of the graph, wired together as a lift.
//!
//! A rewired edge u-v joins copy i of u to copy i + s of v, for a shift s of its own. Every copy of
//! a vertex keeps its degree, and if only edges in no triangle are rewired, its clustering too. A
//! fraction of a copy is a sample; an edge that is in it has one more copy to shift through.
//! Copy i of the v-th vertex has the id i * n + v, and the sample's vertices come last.

mod distance;
mod search;
mod wiring;

use super::append_map;
use super::down::{Sample, shrink};
use super::draft::Draft;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::vertex::Vertex;
use crate::io::output::Output;
use crate::io::output::subject::{Slabs, Visit};
use crate::triangles::overlap;
use crate::util::random::edge_word;
use crate::util::rows::Rows;
use wiring::{Arcs, RARITY_SHIFT, SAMPLED, Wire, Wiring};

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
        let all = base.ranges().vertices();
        let (whole, rest) = (vertices / all, vertices % all);
        let edges = (base.edge_count() as f64 * rest as f64 / all as f64).round() as usize;
        let sample = (rest > 0).then(|| shrink(base, rest, edges, seed)).transpose()?;
        let mut flags = overlap::loose_arcs(base)?;
        flag_rarity(base, seed, &mut flags);
        if let Some(sample) = &sample {
            flag_sampled(base, sample, &mut flags);
        }
        let mut lift = Self { base, whole, sample, flags, wiring: Wiring::ALL_LOOSE, seed };
        lift.wiring =
            distance::choose_wiring(base, lift.arcs(), whole, lift.sample.as_ref(), seed)?;
        Ok(lift)
    }

    fn arcs(&self) -> Arcs<'_> {
        Arcs {
            rows: self.base.rows(),
            first: self.base.ranges().own().start,
            flags: &self.flags,
            seed: self.seed,
        }
    }

    /// Collective. Appends each new id with its original.
    pub fn append_map(&self, output: &mut Output) -> Result<()> {
        let all = self.base.ranges().vertices();
        (0..self.whole).try_for_each(|copy| append_map(output, self.base, Some(copy * all)))?;
        self.sample
            .iter()
            .try_for_each(|sample| append_map(output, &sample.graph, Some(self.whole * all)))
    }

    /// Collective. Records the original of each new vertex.
    pub fn add_originals(&self, draft: &mut Draft) -> Result<()> {
        let (ranges, ids) = (self.base.ranges(), self.base.local_ids()?);
        let first =
            |copy: usize, part: &Graph| copy * ranges.vertices() + part.ranges().own().start;
        (0..self.whole).try_for_each(|copy| draft.add_originals(first(copy, self.base), &ids))?;
        self.sample.iter().try_for_each(|sample| {
            draft.add_originals(first(self.whole, &sample.graph), &sample.original_ids(self.base)?)
        })
    }

    /// Rewrites `rows` as those of copy number `copy`. Row r is that of the base's `local_of(r)`.
    fn wire(&self, copy: usize, rows: &mut Rows<Vertex>, local_of: impl Fn(usize) -> usize + Sync) {
        let (arcs, all, whole, wiring) =
            (self.arcs(), self.base.ranges().vertices(), self.whole, self.wiring);
        let in_sample = self.sample.as_ref().map(Sample::renumbering);
        rows.update(self.base.context().team(), |row, neighbours| {
            // Neighbours in this copy fill the row from the front, in order, and others from the back.
            let (mut front, mut back) = (0, neighbours.len());
            for Wire { to, copies, shift } in arcs.wires(local_of(row), whole, wiring) {
                if copy >= copies {
                    continue;
                }
                let target = copy + shift - if copy + shift < copies { 0 } else { copies };
                let within = in_sample.filter(|_| target == whole).and_then(|number| number(to));
                let id = target * all + within.unwrap_or(to).number();
                back -= usize::from(shift != 0);
                neighbours[if shift == 0 { front } else { back }] = Vertex::new(id);
                front += usize::from(shift == 0);
            }
            neighbours[back..].sort_unstable();
            let earlier = neighbours[back..].partition_point(|id| id.number() < copy * all);
            neighbours[..back + earlier].rotate_right(earlier);
        });
    }
}

fn flag_rarity(base: &Graph, seed: u64, flags: &mut [u8]) {
    let (rows, first) = (base.rows(), base.ranges().own().start);
    rows.update_alongside(base.context().team(), flags, |local, flags| {
        for (flags, &to) in flags.iter_mut().zip(rows.row(local)) {
            let word = edge_word(seed, Vertex::new(first + local), to);
            *flags |= (((word >> 32) as u32).leading_zeros() as u8) << RARITY_SHIFT;
        }
    });
}

fn flag_sampled(base: &Graph, sample: &Sample, flags: &mut [u8]) {
    let (rows, first, number) = (base.rows(), base.ranges().own().start, sample.renumbering());
    let (kept, first_kept) = (sample.graph.rows(), sample.graph.ranges().own().start);
    rows.update_alongside(base.context().team(), flags, |local, flags| {
        let Some(tail) = number(Vertex::new(first + local)) else { return };
        let mut kept = kept.row(tail.offset_from(first_kept)).iter().peekable();
        for (flags, &to) in flags.iter_mut().zip(rows.row(local)) {
            if kept.next_if(|&&head| number(to) == Some(head)).is_some() {
                *flags |= SAMPLED;
            }
        }
    });
}

impl Slabs for Lift<'_> {
    fn context(&self) -> &Context {
        self.base.context()
    }

    fn vertex_count(&self) -> usize {
        self.whole * self.base.ranges().vertices()
            + self.sample.as_ref().map_or(0, |sample| sample.graph.ranges().vertices())
    }

    fn arc_count(&self) -> Option<usize> {
        Some(
            self.whole * self.base.arc_count()
                + self.sample.as_ref().map_or(0, |sample| sample.graph.arc_count()),
        )
    }

    fn for_each(&self, visit: Visit) -> Result<()> {
        let (team, own, all) =
            (self.context().team(), self.base.ranges().own(), self.base.ranges().vertices());
        let shaped_like =
            |rows: &Rows<Vertex>| Rows::with_lengths(team, rows.count(), |row| rows.degree(row));
        let mut rows = shaped_like(self.base.rows())?;
        for copy in 0..self.whole {
            self.wire(copy, &mut rows, |local| local);
            visit(copy * all + own.start, &rows)?;
        }
        drop(rows);
        let Some(sample) = &self.sample else { return Ok(()) };
        let (graph, locals) = (&sample.graph, sample.locals()?);
        let mut rows = shaped_like(graph.rows())?;
        self.wire(self.whole, &mut rows, |row| locals[row]);
        visit(self.whole * all + graph.ranges().own().start, &rows)
    }
}
