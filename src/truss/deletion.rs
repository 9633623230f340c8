//! Deletes a batch of edges: finds the triangles they break, and which surviving edges lose one.

use bytemuck::{Pod, Zeroable};

use super::incidence::Incidence;
use super::supports::{GONE, Supports};
use crate::error::Result;
use crate::graph::layout::Layout;
use crate::graph::oriented::{Atlas, Oriented};
use crate::graph::{Graph, NONE};
use crate::simd::{Matches, Simd};
use crate::util::memory::TryGrow;
use crate::util::team::PerThread;

/// An edge that is being deleted. Its ends travel as vertices, and become places on arrival.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Dying {
    pub lower: u32,
    pub higher: u32,
    pub support: u32,
}

impl Dying {
    /// Deleting an edge costs about as much as following this many triangles.
    pub const BASE_COST: usize = 16;

    /// The work of deleting it, in triangles.
    pub fn cost(&self) -> usize {
        self.support as usize + Self::BASE_COST
    }
}

/// One thread's buffers.
struct Scratch {
    matches: Matches,
    /// For each rank, the slots that lose a triangle.
    losses: Vec<Vec<u32>>,
    stale_rows: Vec<u32>,
}

pub struct Deleter {
    incidence: Incidence,
    /// Marks the entries that die in this batch. It counts down, so that a living entry is below
    /// it, and an entry that died earlier is above it.
    stamp: u32,
    scratch: PerThread<Scratch>,
    arrived: Vec<u32>,
}

impl Deleter {
    /// Collective.
    pub fn new(graph: &Graph, oriented: &Oriented, words: &[u32]) -> Result<Self> {
        let context = graph.context();
        let scratch = context.team().per_thread(|| {
            let losses = context.comm().outboxes();
            Ok(Scratch { matches: Matches::default(), losses, stale_rows: Vec::new() })
        })?;
        let incidence = Incidence::new(graph, oriented, words)?;
        Ok(Self { incidence, stamp: u32::MAX, scratch, arrived: Vec::new() })
    }

    /// Whether the stamps have run out, so that a new deleter is needed.
    pub fn is_spent(&self) -> bool {
        self.stamp == GONE
    }

    /// Collective. Shares each rank's `own` dying edges, and updates the supports.
    pub fn delete(
        &mut self,
        graph: &Graph,
        oriented: &Oriented,
        own: Vec<Dying>,
        supports: &mut Supports,
    ) -> Result<()> {
        const TASK_COST: usize = 1 << 10;
        let (context, layout, atlas) = (graph.context(), graph.layout(), oriented.atlas());
        let (comm, team, me) = (context.comm(), context.team(), context.rank());
        let mut dying = comm.all_gather_items(own)?;
        let cost: usize = dying.iter().map(Dying::cost).sum();
        let grain = (dying.len() * TASK_COST).div_ceil(cost + 1).max(1);
        self.stamp -= 1;

        let (stamper, stamp, own) = (self.incidence.stamper(), self.stamp, layout.own());
        team.try_for_each_with(&mut self.scratch, dying.chunks_mut(grain.max(128)), |scratch, run| {
            for edge in run {
                let owned = [edge.lower, edge.higher].map(|end| own.contains(&(end as usize)));
                let ends = [atlas.place(edge.lower), atlas.place(edge.higher)];
                [edge.lower, edge.higher] = ends;
                for (end, row) in [(0, ends[1]), (1, ends[0])] {
                    if owned[end] && stamper.stamp(row, ends[end], stamp) {
                        scratch.stale_rows.try_push(row)?;
                    }
                }
            }
            Ok(())
        })?;

        let search = Search { incidence: &self.incidence, atlas, layout, me, stamp, simd: Simd::best() };
        team.try_for_each_with(&mut self.scratch, dying.chunks(grain), |scratch, run| {
            let known = |edge: &&Dying| edge.support > 0 && edge.lower != NONE && edge.higher != NONE;
            run.iter().filter(known).try_for_each(|edge| search.break_triangles(edge, scratch))
        })?;
        let mut stale: Vec<_> = self.scratch.iter_mut().flat_map(|s| s.stale_rows.drain(..)).collect();
        self.incidence.compact(team, &mut stale);

        let losses_on = |rank: usize| self.scratch.iter().map(move |s| &s.losses[rank][..]);
        self.arrived.clear();
        if comm.size() > 1 {
            let parts_for = |rank| losses_on(rank).filter(|_| rank != me).collect();
            comm.exchange_parts((0..comm.size()).map(parts_for), &mut self.arrived)?;
        }
        let lists: Vec<_> = losses_on(me).chain([&self.arrived[..]]).collect();
        supports.decrement(team, &oriented.out, &lists)?;
        self.scratch.iter_mut().flat_map(|scratch| &mut scratch.losses).for_each(Vec::clear);
        Ok(())
    }
}

struct Search<'a> {
    incidence: &'a Incidence,
    atlas: Atlas<'a>,
    layout: &'a Layout,
    me: usize,
    stamp: u32,
    simd: Simd,
}

impl Search<'_> {
    /// Lists the living edges that share a triangle with `edge`, for third vertices owned here.
    ///
    /// If two edges of a triangle die together, both find it. The survivor (x, w) is listed only
    /// from the side on which the third vertex w is below x, so it loses the triangle once.
    fn break_triangles(&self, edge: &Dying, scratch: &mut Scratch) -> Result<()> {
        let Scratch { matches, losses, .. } = scratch;
        self.simd.intersect(self.incidence.row(edge.lower), self.incidence.row(edge.higher), matches)?;
        let [to_lower, to_higher] = matches.values();
        for (end, slots, partners) in [(edge.lower, to_lower, to_higher), (edge.higher, to_higher, to_lower)] {
            // An edge belongs to its lower end: up to here that is the third vertex.
            let cut = matches.keys().partition_point(|&third| third < end);
            let owner = self.layout.owner(self.atlas.vertex(end));
            let (living, not_dead_before) = ([GONE, GONE], [GONE, self.stamp + 1]);
            self.simd.append_below(&slots[..cut], &partners[..cut], not_dead_before, &mut losses[self.me])?;
            self.simd.append_below(&slots[cut..], &partners[cut..], living, &mut losses[owner])?;
        }
        Ok(())
    }
}
