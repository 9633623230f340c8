//! The tails or the heads of a block, and the exchanges between them and their owners.

use std::ops::AddAssign;

use bytemuck::Pod;

use crate::context::Context;
use crate::error::{Result, ensure};
use crate::graph::ranges::Ranges;
use crate::graph::vertex::{Local, Vertex};
use crate::util::bits::{self, RankedSet};
use crate::util::memory::{self, TryGrow};
use crate::util::rows::Rows;
use crate::util::{offsets_of, split_at_offsets, varint};

/// The *members* are the vertices on this side that have an arc in the block. They are numbered
/// from 0 in ascending order. A vertex's *position* is its bit in a bitmap of all that could be
/// members, in which each owner starts a new word. Every function that takes a context is collective.
pub struct Side {
    /// The ranks whose blocks have the own vertices on this side, ascending.
    holders: Vec<usize>,
    /// Row h: the ascending own vertices that are members at the h-th holder.
    pub held: Rows<Local>,
    /// The ranks whose vertices lie on this side of the own block, ascending.
    owners: Vec<usize>,
    /// The first vertex of each owner, and where its bits begin in `marks`.
    firsts: Vec<usize>,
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
        listed: &[Vertex],
    ) -> Result<Self> {
        let firsts = Vec::from_iter(owners.iter().map(|&owner| ranges.range(owner).start));
        let padded = |&owner: &usize| ranges.range(owner).len().next_multiple_of(64);
        let first_bits = offsets_of(owners.iter().map(padded));
        let fits = first_bits[owners.len()] < u32::MAX as usize;
        ensure!(fits, Limit, "a side of the grid has too many vertices: use more ranks");
        let mut words = bits::cleared(first_bits[owners.len()])?;
        let shared = memory::atomic_u64(&mut words);
        context.team().for_each(listed.chunks(1 << 16), |listed| {
            listed.iter().for_each(|&v| _ = bits::claim(shared, bit_of(&firsts, &first_bits, v)));
        });
        let marks = RankedSet::new(words)?;
        let vertex_at = |bit: usize| {
            let owner = first_bits.partition_point(|&first| first <= bit) - 1;
            Vertex::new(firsts[owner] + bit - first_bits[owner])
        };
        let offsets = first_bits.iter().map(|&bit| marks.rank(bit)).collect();
        let members =
            Rows { offsets, items: memory::collect_uncounted(marks.members().map(vertex_at))? };
        let mut side =
            Self { holders, held: Rows::default(), owners, firsts, first_bits, marks, members };
        let reports = side.report_bitmaps(context, &[side.marks.words()])?;
        for mut set in reports.iter().map(varint::Reader) {
            set.for_each_member(|local| side.held.items.try_push(Local::new(local)))?;
            side.held.push(&[])?;
        }
        Ok(side)
    }

    pub fn count(&self) -> usize {
        self.members.items.len()
    }

    /// The number of a vertex that is a member.
    #[inline]
    pub fn member(&self, vertex: Vertex) -> u32 {
        self.marks.rank(bit_of(&self.firsts, &self.first_bits, vertex)) as u32
    }

    /// The vertices that are the members.
    pub fn vertices(&self) -> &[Vertex] {
        &self.members.items
    }

    /// The positions of the members.
    pub fn marks(&self) -> &RankedSet {
        &self.marks
    }

    /// Tells all holders of ascending own vertices. Calls `take(at, bits)` with the members that
    /// the owners have named, as bits of the word `at` of a bitmap of positions.
    pub fn announce(
        &self,
        context: &Context,
        own: &[Local],
        mut take: impl FnMut(usize, u64) -> Result<()>,
    ) -> Result<()> {
        let sets = vec![encode(own)?; self.holders.len()];
        let arrived = context.comm().exchange_among::<u8>(&self.holders, &sets, &self.owners)?;
        arrived.iter().zip(&self.first_bits).try_for_each(|(set, first)| {
            varint::Reader(set).for_each_word(|at, bits| {
                take(first / 64 + at, bits & self.marks.words()[first / 64 + at])
            })
        })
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
        let arrived = context.comm().exchange_among::<u8>(&self.holders, &sets, &self.owners)?;
        let mut answers = vec![Vec::new(); self.owners.len()];
        for ((set, first), answers) in arrived.iter().zip(&self.first_bits).zip(&mut answers) {
            let member = |local: usize| self.marks.rank(first + local);
            varint::Reader(set).for_each_member(|local| answers.try_push(answer(member(local))))?;
        }
        Ok(context.comm().exchange_among(&self.owners, &answers, &self.holders)?.items)
    }

    /// Tells the owners of ascending members. Row h of the result is the packed set of the own
    /// vertices that the h-th holder named.
    pub fn report(&self, context: &Context, members: &[u32]) -> Result<Rows<u8>> {
        self.send_to_owners(context, |owner, bytes| {
            let span = self.members.span(owner);
            let from = |member: usize| members.partition_point(|&other| (other as usize) < member);
            let local = |&member: &u32| {
                self.vertices()[member as usize].offset_from(self.firsts[owner]) as u64
            };
            varint::push_set(bytes, members[from(span.start)..from(span.end)].iter().map(local))
        })
    }

    /// Like [`report`](Self::report), with a set in each row for each bitmap of positions.
    pub fn report_bitmaps(&self, context: &Context, bitmaps: &[&[u64]]) -> Result<Rows<u8>> {
        self.send_to_owners(context, |owner, bytes| {
            let words = self.first_bits[owner] / 64..self.first_bits[owner + 1] / 64;
            bitmaps.iter().try_for_each(|bitmap| varint::push_bitmap(bytes, &bitmap[words.clone()]))
        })
    }

    fn send_to_owners(
        &self,
        context: &Context,
        pack: impl Fn(usize, &mut Vec<u8>) -> Result<()> + Sync,
    ) -> Result<Rows<u8>> {
        let packed = context.team().try_map(0..self.owners.len(), |owner| {
            let mut bytes = Vec::new();
            pack(owner, &mut bytes).map(|()| bytes)
        })?;
        context.comm().exchange_among(&self.owners, &packed, &self.holders)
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

    /// The reverse of [`scatter`](Self::scatter), with a row for each holder.
    pub fn gather<T: Pod>(&self, context: &Context, of_members: &[T]) -> Result<Rows<T>> {
        let spans = (0..self.owners.len()).map(|owner| &of_members[self.members.span(owner)]);
        let (outgoing, offsets) = (Vec::from_iter(spans), self.held.offsets.clone());
        let mut items = memory::zeroed(self.held.items.len())?;
        let incoming = split_at_offsets(&mut items, &offsets);
        context.comm().exchange_among_into(&self.owners, &outgoing, &self.holders, incoming)?;
        Ok(Rows { offsets, items })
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
        let tasks = sums.chunks_mut(GRAIN).zip((0..).step_by(GRAIN));
        context.team().for_each(tasks, |(sums, first)| {
            sums.fill(T::zeroed());
            for (held, values) in self.held.iter().zip(values.iter()) {
                let from = |index: usize| held.partition_point(|local| local.index() < index);
                let run = from(first)..from(first + GRAIN);
                for (local, &value) in held[run.clone()].iter().zip(&values[run]) {
                    sums[local.index() - first] += value;
                }
            }
        });
        Ok(())
    }
}

#[inline]
fn bit_of(firsts: &[usize], first_bits: &[usize], vertex: Vertex) -> usize {
    let owner = firsts.partition_point(|&first| first <= vertex.number()) - 1;
    first_bits[owner] + vertex.offset_from(firsts[owner])
}

fn encode(own: &[Local]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    varint::push_set(&mut bytes, own.iter().copied())?;
    Ok(bytes)
}
