//! Ghost vertices: those that a rank refers to and does not own.
//!
//! A rank's *known* vertices are its own and its ghosts, numbered in ascending order. So sorted
//! lists stay sorted, and each owner's ghosts are one run that a message can fill in place.

use std::borrow::Cow;
use std::ops::Range;

use bytemuck::Pod;

use super::ranges::Ranges;
use super::vertex::Vertex;
use super::vertex_set::VertexSet;
use crate::context::Context;
use crate::error::Result;
use crate::parallel::group::RowItems;
use crate::parallel::team::Team;
use crate::util::rows::Rows;
use crate::util::split_at_offsets;

/// The known vertices of a rank, and the plan for exchanging a value for each ghost.
pub struct Halo {
    members: VertexSet,
    /// Where each rank's vertices start among the known ones.
    starts: Vec<usize>,
    me: usize,
    mirrored: Rows,
}

impl Halo {
    /// Collective. The ghosts are the `referenced` vertices of other ranks, except
    /// [`Vertex::NONE`].
    pub fn new(context: &Context, ranges: &Ranges, referenced: &[&[Vertex]]) -> Result<Self> {
        let (comm, me) = (context.comm(), context.rank());
        if comm.size() == 1 {
            let mirrored = Rows { offsets: vec![0, 0], items: Vec::new() };
            let members = VertexSet::All(ranges.vertices());
            return Ok(Self { members, starts: vec![0, ranges.vertices()], me, mirrored });
        }
        let members = VertexSet::new(context.team(), ranges.vertices(), ranges.own(), referenced)?;
        let known = members.members(context.team())?;
        let starts = ranges.split(&known);
        let ghosts_of =
            |rank| if rank == me { &[] } else { &known[starts[rank]..starts[rank + 1]] };
        let asked = comm.exchange(&(0..comm.size()).map(ghosts_of).collect::<Vec<_>>())?;
        let shift = ranges.own().start - starts[me];
        let mirrored = asked.convert(context.team(), |vertex| vertex.offset_from(shift) as u32)?;
        Ok(Self { members, starts, me, mirrored })
    }

    /// The number of known vertices.
    pub fn known(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// Whether every vertex is known, and so is its own position.
    pub fn knows_all(&self) -> bool {
        matches!(self.members, VertexSet::All(_))
    }

    /// Where this rank's own vertices lie among the known ones.
    pub fn own(&self) -> Range<usize> {
        self.starts[self.me]..self.starts[self.me + 1]
    }

    /// Where the vertices of `rank` start among the known ones.
    #[inline]
    pub fn first_of(&self, rank: usize) -> usize {
        self.starts[rank]
    }

    /// Where the ghosts that `rank` owns lie among the known vertices.
    pub fn ghosts_of(&self, rank: usize) -> Range<usize> {
        if rank == self.me { 0..0 } else { self.starts[rank]..self.starts[rank + 1] }
    }

    /// Row r: the known vertices, all owned here, that are ghosts on rank r.
    pub fn mirrored(&self) -> &Rows {
        &self.mirrored
    }

    /// Row i: each rank on which the i-th own vertex is a ghost, and its place among the ghosts
    /// that this rank has there.
    pub fn mirrors(&self, team: &Team) -> Result<Rows<[u32; 2]>> {
        let (Rows { offsets, items }, own) = (&self.mirrored, self.own());
        let mirror = |rank: usize, at: usize| {
            Some((items[at] as usize - own.start, [rank as u32, (at - offsets[rank]) as u32]))
        };
        Rows::group(team, own.len(), &RowItems(&self.mirrored, mirror))
    }

    /// The position of `vertex`, or of the next known one after it.
    #[inline]
    pub fn index(&self, vertex: Vertex) -> usize {
        self.members.index(vertex)
    }

    /// The position of `vertex`, if it is known.
    #[inline]
    pub fn find(&self, vertex: Vertex) -> Option<usize> {
        self.members.find(vertex)
    }

    /// The positions of known `vertices`.
    pub fn indexes<'a>(&self, vertices: &'a [Vertex]) -> Result<Cow<'a, [u32]>> {
        self.members.indexes(vertices)
    }

    /// The same, found on all threads.
    pub fn indexes_in_parallel<'a>(
        &self,
        team: &Team,
        vertices: &'a [Vertex],
    ) -> Result<Cow<'a, [u32]>> {
        let index = |at: usize| self.index(vertices[at]) as u32;
        match Vertex::as_words(vertices).filter(|_| self.knows_all()) {
            Some(words) => Ok(words.into()),
            None => team.tabulate(vertices.len(), index).map(Cow::Owned),
        }
    }

    /// The known vertices, ascending.
    pub fn vertices(&self, team: &Team) -> Result<Vec<Vertex>> {
        self.members.members(team)
    }

    /// Collective. A value for each known vertex, given `value(local)` for the own ones.
    pub fn spread<T: Pod + Send + Sync>(
        &self,
        context: &Context,
        value: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let (team, own) = (context.team(), self.own());
        let mut values = team.with_capacity(self.known())?;
        team.extend(&mut values, own.start, |_| T::zeroed())?;
        team.extend(&mut values, own.len(), value)?;
        team.extend(&mut values, self.known() - own.end, |_| T::zeroed())?;
        self.pull(context, &mut values)?;
        Ok(values)
    }

    /// Collective. For each known vertex, its number in a subgraph, or [`Vertex::NONE`]. The `chosen`
    /// own vertices are the own ones in the subgraph's `ranges`.
    pub fn renumber(
        &self,
        context: &Context,
        chosen: &[usize],
        ranges: &Ranges,
    ) -> Result<Vec<Vertex>> {
        let mut numbers = context.team().tabulate(self.known(), |_| Vertex::NONE)?;
        for (local, number) in chosen.iter().zip(ranges.own_vertices()) {
            numbers[self.own().start + local] = number;
        }
        self.pull(context, &mut numbers).map(|()| numbers)
    }

    /// Collective. Overwrites each ghost's value by its owner's. Each goes once to each rank.
    pub fn pull<T: Pod + Send + Sync>(&self, context: &Context, values: &mut [T]) -> Result<()> {
        let (team, mirrored) = (context.team(), &self.mirrored);
        let packed =
            team.tabulate(mirrored.items.len(), |at| values[mirrored.items[at] as usize])?;
        let outgoing: Vec<_> = (0..mirrored.count()).map(|r| &packed[mirrored.span(r)]).collect();
        let mut incoming = split_at_offsets(values, &self.starts);
        incoming[self.me] = &mut [];
        context.comm().exchange_into(&outgoing, incoming)
    }

    /// Collective. A row for each known vertex, given those of the own ones.
    pub fn spread_rows<T: Pod + Send + Sync>(
        &self,
        context: &Context,
        own: &Rows<T>,
    ) -> Result<Rows<T>> {
        if context.ranks() == 1 {
            let team = context.team();
            return Ok(Rows { offsets: team.copy(&own.offsets)?, items: team.copy(&own.items)? });
        }
        let (mut outgoing, mut cuts) = (Rows::default(), vec![0]);
        for (rank, mirrored) in self.mirrored.iter().enumerate() {
            let local = |&known: &u32| own.row(known as usize - self.own().start);
            let kept = own.iter().filter(|_| rank == self.me);
            mirrored.iter().map(local).chain(kept).try_for_each(|row| outgoing.push(row))?;
            cuts.push(outgoing.count());
        }
        Ok(context.comm().deal_rows(outgoing, cuts)?.0)
    }

    /// Collective. Adds each ghost's value to its owner's.
    pub fn push_sums(&self, context: &Context, values: &mut [u64]) -> Result<()> {
        let outgoing = (0..context.ranks()).map(|rank| &values[self.ghosts_of(rank)]);
        let received = context.comm().exchange(&Vec::from_iter(outgoing))?;
        for (&index, value) in self.mirrored.items.iter().zip(received.items) {
            values[index as usize] += value;
        }
        Ok(())
    }
}
