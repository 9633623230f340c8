//! Scales up: copies of the graph, wired together as a lift.
//!
//! A rewired edge u-v joins copy i of u to copy i + s of v, for a shift s of its own. Every copy of
//! a vertex keeps its degree, and if only edges in no triangle are rewired, its clustering too. A
//! fraction of a copy is a sample; an edge that is in it has one more copy to shift through.
//! Copy i of the v-th vertex has the id i * n + v, and the sample's vertices come last.

mod distance;
mod hubs;
mod neighbours;
mod ring;
mod rows;
mod search;
mod wiring;

use std::rc::Rc;

use super::down::{Sample, shrink};
use super::draft::Draft;
use super::map::append_map;
use super::wedges;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::graph::halo::Halo;
use crate::graph::vertex::Vertex;
use crate::io::output::Output;
use crate::io::output::model::Originals;
use crate::io::output::subject::{Detail, Slabs, Visit};
use crate::kernels::triangles::overlap;
use crate::util::memory;
use crate::util::random::Random;
use crate::util::rows::Rows;
use hubs::Hubs;
use neighbours::{Lifted, Neighbours};
use wiring::{ALWAYS, Arcs, LOOSE, SAMPLED, Wiring, drawn_rarity, set_rarity};

/// What sets a graph that has grown apart from more of the same.
#[derive(Clone, Copy)]
pub struct Grown<'a> {
    /// The goal for the mean of the largest degrees.
    pub hub_degree: f64,
    /// The graph before it grew.
    pub original: &'a Graph,
}

pub struct Lift<'a> {
    base: &'a Graph,
    halo: Rc<Halo>,
    whole: usize,
    sample: Option<Sample>,
    /// Alongside the base's arcs.
    flags: Vec<u8>,
    hubs: Option<Hubs>,
    wiring: Wiring,
    /// The share of the vertices that are connected to a seeded one of the base's largest component.
    pub largest: f64,
    seed: u64,
}

impl<'a> Lift<'a> {
    /// Collective. A lift of an undirected graph with exactly `vertices` vertices.
    pub fn new(
        base: &'a Graph,
        near: Option<Graph>,
        vertices: usize,
        grown: Option<Grown>,
        seed: u64,
    ) -> Result<Self> {
        let all = base.ranges().vertices();
        let (whole, rest) = (vertices / all, vertices % all);
        let edges = (base.edge_count() as f64 * rest as f64 / all as f64).round() as usize;
        let sample = (rest > 0).then(|| shrink(base, rest, edges, seed)).transpose()?;
        let mut flags = flag_arcs(base, near, seed)?;
        if let Some(sample) = &sample {
            flag_sampled(base, sample, &mut flags);
        }
        let size = (whole, vertices as f64 / all as f64);
        let hubs = grown.map(|grown| Hubs::new(base, &mut flags, size, grown.hub_degree, seed));
        let (hubs, halo, wiring) = (hubs.transpose()?, base.halo()?, Wiring::ALL_LOOSE);
        let mut lift = Self { base, halo, whole, sample, flags, hubs, wiring, largest: 0.0, seed };
        lift.choose_wiring(grown.map(|grown| grown.original))?;
        Ok(lift)
    }

    fn neighbours(&self) -> Neighbours<'_> {
        let arcs = self.arcs(self.whole, self.wiring);
        Neighbours { arcs, halo: &self.halo, hubs: self.hubs.as_ref() }
    }

    fn arcs(&self, whole: usize, wiring: Wiring) -> Arcs<'_> {
        let (rows, first) = (self.base.rows(), self.base.ranges().own().start);
        Arcs { rows, first, flags: &self.flags, seed: self.seed, whole, wiring }
    }

    /// The total of a `measure` over the whole copies and the sample.
    fn total(&self, measure: impl Fn(&Graph) -> usize) -> usize {
        self.whole * measure(self.base)
            + self.sample.as_ref().map_or(0, |sample| measure(&sample.graph))
    }

    /// Collective. Appends each new id with its original.
    pub fn append_map(&self, output: &mut Output) -> Result<()> {
        let all = self.base.ranges().vertices();
        (0..self.whole).try_for_each(|copy| append_map(output, self.base, Some(copy * all)))?;
        let Some(sample) = &self.sample else { return Ok(()) };
        append_map(output, &sample.graph, Some(self.whole * all))
    }

    /// Collective. Records the original of each new vertex.
    pub fn add_originals(&self, draft: &mut Draft) -> Result<()> {
        let (ranges, ids) = (self.base.ranges(), self.base.local_ids()?);
        let first =
            |copy: usize, part: &Graph| copy * ranges.vertices() + part.ranges().own().start;
        (0..self.whole).try_for_each(|copy| draft.add_originals(first(copy, self.base), &ids))?;
        let Some(sample) = &self.sample else { return Ok(()) };
        draft.add_originals(first(self.whole, &sample.graph), &sample.original_ids(self.base)?)
    }

    pub fn originals(&self) -> Result<Originals> {
        let repeated = self.whole * self.base.ranges().vertices();
        let listed = self.sample.as_ref().map(Sample::known_originals).transpose()?;
        let placed =
            |[number, original]: [Vertex; 2]| [Vertex::new(repeated + number.number()), original];
        let listed = memory::collect_uncounted(listed.into_iter().flatten().map(placed))?;
        Ok(Originals { repeated, listed })
    }

    /// Collective. An estimate of the mean clustering.
    pub fn clustering(&self) -> Result<f64> {
        let (lift, whole, seed) = (self.neighbours(), self.whole, self.seed);
        let slabs = whole + usize::from(self.sample.is_some());
        let draw = |local: usize, mut random: Random| {
            // The slab has a stream of its own, so that the wedge is the one that the base would draw.
            let slab = Random::new(random.clone().word(), 0).below(slabs as u64) as usize;
            let at = wedges::random_wedge(lift.degree(local, slab), &mut random)?;
            let ends = lift.pick(local, slab, at);
            Some((ends[0].original, ends))
        };
        let is_closed =
            |local: usize, [a, b]: [Lifted; 2]| lift.are_joined(local, a.slab as usize, b);
        let closed = wedges::count_closed(self.base, wedges::DRAWS, seed, draw, is_closed)?;
        // Some draws fall on vertices that the sample lacks.
        let hits = self.vertex_count() as f64 / (slabs * self.base.ranges().vertices()) as f64;
        Ok((closed as f64 / (hits * wedges::DRAWS as f64)).min(1.0))
    }
}

/// Collective. Whether each arc is loose, and its rarity. The edges that are not `near` are always
/// rewired, and the triangles that they close do not count.
fn flag_arcs(base: &Graph, near: Option<Graph>, seed: u64) -> Result<Vec<u8>> {
    let (team, rows, first) = (base.context().team(), base.rows(), base.ranges().own().start);
    let mut flags = overlap::loose_arcs(near.as_ref().unwrap_or(base))?;
    let near_rows = near.as_ref().unwrap_or(base).rows();
    near_rows.update_alongside(team, &mut flags, |local, flags| {
        for (flags, &to) in flags.iter_mut().zip(near_rows.row(local)) {
            set_rarity(flags, drawn_rarity(seed, Vertex::new(first + local), to));
        }
    });
    if near.is_none() {
        return Ok(flags);
    }
    let (mut of_all, mut far) = (memory::zeroed(rows.items.len())?, LOOSE);
    set_rarity(&mut far, ALWAYS);
    rows.update_alongside(team, &mut of_all, |local, own| {
        let mut near = near_rows.span(local).peekable();
        for (own, &to) in own.iter_mut().zip(rows.row(local)) {
            *own = near.next_if(|&arc| near_rows.items[arc] == to).map_or(far, |arc| flags[arc]);
        }
    });
    Ok(of_all)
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
        self.total(|part| part.ranges().vertices())
    }

    fn arc_count(&self) -> Option<usize> {
        Some(self.total(Graph::arc_count))
    }

    fn for_each(&self, detail: Detail, visit: Visit) -> Result<()> {
        let (team, own, all) =
            (self.context().team(), self.base.ranges().own(), self.base.ranges().vertices());
        let (lift, whole, mut rows) = (self.neighbours(), self.whole, Rows::default());
        let in_sample = self.sample.as_ref().map(Sample::renumbering);
        let id = |to: Vertex, slab: usize| {
            let within = in_sample.filter(|_| slab == whole).and_then(|number| number(to));
            Vertex::new(slab * all + within.unwrap_or(to).number())
        };
        for slab in 0..whole {
            if slab == 0 || self.hubs.is_some() {
                rows.reshape(team, own.len(), |local| lift.degree(local, slab))?;
            }
            if detail == Detail::Neighbours {
                let landings = rows::landings(team, lift, slab)?;
                rows.update(team, |local, row| match lift.is_plain(local, slab) {
                    true => rows::fill_plain(row, lift, (local, slab), &landings, id),
                    false => rows::fill(row, lift, (local, slab), id),
                });
            }
            visit(slab * all + own.start, &rows)?;
        }
        let Some(sample) = &self.sample else { return Ok(()) };
        let locals = sample.locals()?;
        rows.reshape(team, locals.len(), |row| lift.degree(locals[row], whole))?;
        rows.update(team, |at, row| rows::fill(row, lift, (locals[at], whole), id));
        visit(whole * all + sample.graph.ranges().own().start, &rows)
    }
}
