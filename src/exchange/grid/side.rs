//! The tails or the heads of a block, and the exchanges between them and their owners.

use std::ops::AddAssign;

use bytemuck::Pod;

use crate::context::Context;
use crate::error::Result;
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Local, Vertex};
use crate::util::bits::{self, RankedSet};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{offsets_of, split_at_offsets, varint};

/// The *members* are the vertices on this side that have an arc in the block. They are numbered
/// from 0 in ascending order. Every function that takes a context is collective.
pub struct Side {
    /// The ranks whose blocks have the own vertices on this side, ascending.
    holders: Vec<usize>,
    /// Row h: the ascending own vertices that are members at the h-th holder.
    pub held: Rows<Local>,
    /// The ranks whose vertices lie on this side of the own block, ascending.
    owners: Vec<usize>,
    /// The first vertex of each owner, and where its bits begin in `marks`.
    firsts: Vec<u32>,
    first_bits: Vec<usize>,
    marks: RankedSet,
    /// Row o: the members that the o-th owner owns.
    members: Rows<Vertex>,
}

impl Side {
    /// The side whose members are the vertices in `listed`.
    pub fn new(
        context: &Context,
        ranges: &Ranges,
        [holders, owners]: [Vec<usize>; 2],
        listed: &[u32],
    ) -> Result<Self> {
        let firsts = Vec::from_iter(owners.iter().map(|&owner| ranges.range(owner).start as u32));
        let first_bits = offsets_of(owners.iter().map(|&owner| ranges.range(owner).len()));
        let mut words = bits::cleared(first_bits[owners.len()])?;
        let shared = memory::atomic_u64(&mut words);
        context.team().for_each(listed.chunks(1 << 16), |listed| {
            listed.iter().for_each(|&v| _ = bits::claim(shared, bit_of(&firsts, &first_bits, v)));
        });
        let marks = RankedSet::new(words)?;
        let vertex_at = |bit: usize| {
            let owner = first_bits.partition_point(|&first| first <= bit) - 1;
            Vertex(firsts[owner] + (bit - first_bits[owner]) as u32)
        };
        let offsets = first_bits.iter().map(|&bit| marks.rank(bit)).collect();
        let members = Rows { offsets, items: memory::collect(marks.members().map(vertex_at))? };
        let mut side =
            Self { holders, held: Rows::default(), owners, firsts, first_bits, marks, members };
        [side.held] = side.report(context, [&memory::collect(0..side.count() as u32)?])?;
        Ok(side)
    }

    pub fn count(&self) -> usize {
        self.members.items.len()
    }

    /// The number of a vertex that is a member.
    #[inline]
    pub fn member(&self, vertex: u32) -> u32 {
        self.marks.rank(bit_of(&self.firsts, &self.first_bits, vertex)) as u32
    }

    /// The vertices that are the members.
    pub fn vertices(&self) -> &[Vertex] {
        &self.members.items
    }

    /// Tells all holders of ascending own vertices. Gives the members that the owners have named.
    pub fn announce(&self, context: &Context, own: &[Local]) -> Result<Vec<u32>> {
        let set = encode(own)?;
        Ok(self.send_sets(context, &vec![&set[..]; self.holders.len()])?.items)
    }

    /// Has the h-th holder `answer` for each of the ascending own vertices in `asked[h]`, which are
    /// members there. Gives the answers, end to end.
    pub fn ask<T: Pod>(
        &self,
        context: &Context,
        asked: &[&[Local]],
        answer: impl Fn(usize) -> T,
    ) -> Result<Vec<T>> {
        let sets = asked.iter().map(|own| encode(own)).collect::<Result<Vec<_>>>()?;
        let Rows { offsets, items } = self.send_sets(context, &sets)?;
        let items = memory::collect(items.into_iter().map(|member| answer(member as usize)))?;
        let answers = Rows { offsets, items };
        let answers = Vec::from_iter(answers.iter());
        Ok(context.comm().exchange_among(&self.owners, &answers, &self.holders)?.items)
    }

    /// Row o of the result: the members in the set that the o-th owner sent.
    fn send_sets(&self, context: &Context, sets: &[impl AsRef<[u8]>]) -> Result<Rows> {
        let arrived = context.comm().exchange_among(&self.holders, sets, &self.owners)?;
        let named = context.team().try_map(0..self.owners.len(), |owner| {
            let mut members = Vec::new();
            varint::Reader(arrived.row(owner)).for_each_member(|local| {
                let bit = self.first_bits[owner] + local;
                members.try_extend(self.marks.contains(bit).then(|| self.marks.rank(bit) as u32))
            })?;
            Ok(members)
        })?;
        Rows::collect(named)
    }

    /// Tells the owners of ascending sets of members. For each set, row h of the result has the own
    /// vertices that the h-th holder named.
    pub fn report<const N: usize>(
        &self,
        context: &Context,
        sets: [&[u32]; N],
    ) -> Result<[Rows<Local>; N]> {
        let encoded = context.team().try_map(0..self.owners.len(), |owner| {
            let (span, mut bytes) = (self.members.span(owner), Vec::new());
            for set in sets {
                let from = |member: usize| set.partition_point(|&other| (other as usize) < member);
                let local = |&member: &u32| self.vertices()[member as usize].0 - self.firsts[owner];
                varint::push_set(
                    &mut bytes,
                    set[from(span.start)..from(span.end)].iter().map(local),
                )?;
            }
            Ok(bytes)
        })?;
        let arrived = context.comm().exchange_among::<u8>(&self.owners, &encoded, &self.holders)?;
        let mut named = [(); N].map(|()| Rows::default());
        for mut reader in arrived.iter().map(varint::Reader) {
            for rows in &mut named {
                reader.for_each_member(|local| rows.items.try_push(Local::new(local)))?;
                rows.push(&[])?;
            }
        }
        Ok(named)
    }

    /// Fills an entry for each member with its owner's `value`.
    pub fn spread<T: Pod + Send + Sync>(
        &self,
        context: &Context,
        value: impl Fn(usize) -> T + Sync,
        for_members: &mut [T],
    ) -> Result<()> {
        let held = &self.held.items;
        let values = context.team().tabulate(held.len(), |at| value(held[at].index()))?;
        self.scatter(context, &values, for_members)
    }

    /// Fills an entry for each member from its owner's `values`, which run alongside `held`.
    pub fn scatter<T: Pod>(
        &self,
        context: &Context,
        values: &[T],
        for_members: &mut [T],
    ) -> Result<()> {
        let outgoing =
            Vec::from_iter((0..self.holders.len()).map(|at| &values[self.held.span(at)]));
        let incoming = split_at_offsets(for_members, &self.members.offsets);
        context.comm().exchange_among_into(&self.holders, &outgoing, &self.owners, incoming)
    }

    /// The reverse of [`scatter`](Self::scatter).
    pub fn gather<T: Pod>(&self, context: &Context, of_members: &[T]) -> Result<Vec<T>> {
        let spans = (0..self.owners.len()).map(|owner| &of_members[self.members.span(owner)]);
        let (outgoing, mut values) =
            (Vec::from_iter(spans), memory::zeroed(self.held.items.len())?);
        let incoming = split_at_offsets(&mut values, &self.held.offsets);
        context.comm().exchange_among_into(&self.owners, &outgoing, &self.holders, incoming)?;
        Ok(values)
    }

    /// Overwrites each own vertex's entry in `sums` by the sum of its members' values, which are
    /// added in the order of their holders.
    pub fn fold<T: Pod + AddAssign + Send + Sync>(
        &self,
        context: &Context,
        of_members: &[T],
        sums: &mut [T],
    ) -> Result<()> {
        const GRAIN: usize = 1 << 14;
        let values = self.gather(context, of_members)?;
        context.team().for_each(
            sums.chunks_mut(GRAIN).zip((0..).step_by(GRAIN)),
            |(sums, first)| {
                sums.fill(T::zeroed());
                for (holder, held) in self.held.iter().enumerate() {
                    let from = |index: usize| held.partition_point(|local| local.index() < index);
                    let (run, values) =
                        (from(first)..from(first + GRAIN), &values[self.held.span(holder)]);
                    for (local, &value) in held[run.clone()].iter().zip(&values[run]) {
                        sums[local.index() - first] += value;
                    }
                }
            },
        );
        Ok(())
    }
}

#[inline]
fn bit_of(firsts: &[u32], first_bits: &[usize], vertex: u32) -> usize {
    let owner = firsts.partition_point(|&first| first <= vertex) - 1;
    first_bits[owner] + (vertex - firsts[owner]) as usize
}

fn encode(own: &[Local]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    varint::push_set(&mut bytes, own.iter().map(|local| local.0))?;
    Ok(bytes)
}
