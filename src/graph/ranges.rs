//! Which rank owns which vertices: a contiguous range each, in rank order.

use std::ops::Range;

use super::vertex::{Local, Vertex};
use crate::comm::{Comm, Reduction};
use crate::context::Context;
use crate::error::Result;
use crate::parallel::team::Team;
use crate::util::{bisect, even_share, gallop, memory, offsets_of};

/// A vertex costs about as much time and memory as this many edge ends.
const VERTEX_WEIGHT: u64 = 2;

/// Rank r owns the vertices `starts[r]..starts[r + 1]`. A range may be empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Ranges {
    starts: Vec<usize>,
    me: usize,
}

impl Ranges {
    /// Equal numbers of vertices.
    pub fn even(comm: &Comm, vertices: usize) -> Self {
        let starts = (0..=comm.size()).map(|rank| even_share(vertices, comm.size(), rank).start);
        Self { starts: starts.collect(), me: comm.rank() }
    }

    /// Collective. This rank owns `count` vertices.
    pub fn from_count(comm: &Comm, count: usize) -> Result<Self> {
        Ok(Self { starts: offsets_of(comm.all_gather(count)?), me: comm.rank() })
    }

    /// Collective. Ranges with near-equal numbers of edge ends, given each rank's `pairs`.
    pub fn balanced(
        context: &Context,
        vertices: usize,
        pairs: &[Vec<[Vertex; 2]>],
    ) -> Result<Self> {
        let comm = context.comm();
        if comm.size() == 1 {
            return Ok(Self::even(comm, vertices));
        }
        // Weighing buckets of vertices keeps the reduction small, whatever the graph's size.
        let wanted_buckets = (256 * comm.size()).max(1 << 14);
        let shift = vertices.div_ceil(wanted_buckets).next_power_of_two().trailing_zeros();
        let buckets = vertices.div_ceil(1 << shift);
        let mut counts = context.team().per_thread(|| memory::zeroed::<u64>(buckets))?;
        let pieces: Vec<_> = pairs.iter().flat_map(|block| block.chunks(1 << 16)).collect();
        context.team().try_for_each_with(&mut counts, pieces, |counts, piece| {
            piece.as_flattened().iter().for_each(|&end| counts[end.number() >> shift] += 1);
            Ok(())
        })?;
        let mut ends: Vec<u64> =
            (0..buckets).map(|at| counts.iter().map(|c| c[at]).sum()).collect();
        comm.reduce(&mut ends, Reduction::Sum)?;
        let weights = ends.iter().map(|ends| (ends + (VERTEX_WEIGHT << shift)) as usize);
        let before = offsets_of(weights);
        let start = |rank| {
            let goal = even_share(before[buckets], comm.size(), rank).start;
            (before.partition_point(|&weight| weight < goal) << shift).min(vertices)
        };
        Ok(Self { starts: (0..=comm.size()).map(start).collect(), me: comm.rank() })
    }

    /// Collective. Like [`balanced`](Self::balanced), given where the rows start among all `arcs`.
    /// Each rank has the `offsets` of a run of vertices from `first` on.
    pub fn from_offsets(
        comm: &Comm,
        first: usize,
        offsets: &[u64],
        vertices: usize,
        arcs: usize,
    ) -> Result<Self> {
        let total = arcs + VERTEX_WEIGHT as usize * vertices;
        let weight_before = |at: usize| offsets[at] + VERTEX_WEIGHT * (first + at) as u64;
        let mut below = Vec::from_iter((0..comm.size()).map(|rank| {
            let goal = even_share(total, comm.size(), rank).start as u64;
            bisect(offsets.len(), |at| weight_before(at) < goal) as u64
        }));
        comm.reduce(&mut below, Reduction::Sum)?;
        let starts = below.iter().map(|&start| start as usize).chain([vertices]).collect();
        Ok(Self { starts, me: comm.rank() })
    }

    /// The number of vertices on all ranks.
    pub fn vertices(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// The number of ranks.
    pub fn ranks(&self) -> usize {
        self.starts.len() - 1
    }

    /// The vertices of this rank.
    #[inline]
    pub fn own(&self) -> Range<usize> {
        self.range(self.me)
    }

    /// The vertices of `rank`.
    #[inline]
    pub fn range(&self, rank: usize) -> Range<usize> {
        self.starts[rank]..self.starts[rank + 1]
    }

    /// The rank that owns `vertex`.
    #[inline]
    pub fn owner(&self, vertex: Vertex) -> usize {
        self.starts[1..self.starts.len() - 1].partition_point(|&start| start <= vertex.number())
    }

    /// The owner of `vertex`, and what the owner calls it.
    #[inline]
    pub fn locate(&self, vertex: Vertex) -> (usize, Local) {
        let owner = self.owner(vertex);
        (owner, Local::new(vertex.number() - self.starts[owner]))
    }

    /// What this rank calls `vertex`, if it owns it.
    #[inline]
    pub fn local(&self, vertex: Vertex) -> Option<Local> {
        let (own, vertex) = (self.own(), vertex.number());
        own.contains(&vertex).then(|| Local::new(vertex - own.start))
    }

    /// The number of an own vertex.
    #[inline]
    pub fn vertex(&self, local: Local) -> Vertex {
        Vertex::new(self.starts[self.me] + local.index())
    }

    /// The vertices of this rank, one by one.
    pub fn own_vertices(&self) -> impl ExactSizeIterator<Item = Vertex> + Clone + use<> {
        self.own().map(Vertex::new)
    }

    /// The own vertices, in an array.
    pub fn list_own(&self, team: &Team) -> Result<Vec<Vertex>> {
        let own = self.own();
        team.tabulate(own.len(), |local| Vertex::new(own.start + local))
    }

    /// Cuts ascending `vertices` into runs of one owner each, and gives each with its owner.
    #[inline]
    pub fn runs<'a>(
        &'a self,
        mut vertices: &'a [Vertex],
    ) -> impl Iterator<Item = (usize, &'a [Vertex])> {
        std::iter::from_fn(move || {
            let owner = self.owner(*vertices.first()?);
            let len = gallop(vertices, |&vertex| vertex.number() < self.starts[owner + 1]);
            Some((owner, vertices.split_off(..len)?))
        })
    }

    /// Offsets that cut ascending `vertices` into a run for each owner.
    pub fn split(&self, vertices: &[Vertex]) -> Vec<usize> {
        let cut = |&start: &usize| vertices.partition_point(|&vertex| vertex.number() < start);
        self.starts.iter().map(cut).collect()
    }

    /// Offsets that cut the consecutive vertices `held` into a run for each owner.
    pub fn split_range(&self, held: Range<usize>) -> Vec<usize> {
        self.starts.iter().map(|&start| start.clamp(held.start, held.end) - held.start).collect()
    }
}
