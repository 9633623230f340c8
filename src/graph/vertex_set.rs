//! A set of vertices that numbers its members in ascending order, in memory that follows its size.

use std::borrow::Cow;
use std::ops::Range;

use super::vertex::Vertex;
use crate::error::Result;
use crate::parallel::sort::distinct;
use crate::parallel::team::Team;
use crate::util::bits::{self, RankedSet};
use crate::util::memory::{self, TryGrow};
use crate::util::total_len;

/// A bitmap is the faster form, and is used while it has at most this many bits for each mention.
const BITS_A_MENTION: usize = 64;

// A tag of its own is quicker to test, and inner loops test it for every arc.
#[repr(u8)]
pub enum VertexSet {
    /// This many, from 0.
    All(usize),
    Dense(RankedSet),
    Sparse {
        members: Vec<Vertex>,
        /// Where the members from each multiple of 2^`shift` on begin.
        buckets: Vec<u32>,
        shift: u32,
    },
}

impl VertexSet {
    /// The vertices in `range` or in one of the `lists`, except [`Vertex::NONE`], out of `all`.
    pub fn new(team: &Team, all: usize, range: Range<usize>, lists: &[&[Vertex]]) -> Result<Self> {
        let mentions = range.len() + total_len(lists);
        if all > BITS_A_MENTION * mentions {
            return Self::sparse(team, all, range, lists);
        }
        let mut words = team.cleared(all)?;
        bits::set_range(&mut words, range);
        let shared = memory::atomic_u64(&mut words);
        let pieces: Vec<_> =
            lists.iter().flat_map(|list| list.chunks(team.grain(list.len()))).collect();
        team.for_each(pieces, |piece| {
            for &vertex in piece.iter().filter(|&&vertex| vertex != Vertex::NONE) {
                bits::claim(shared, vertex.number());
            }
        });
        let members = RankedSet::new(words)?;
        Ok(if members.count() == all { Self::All(all) } else { Self::Dense(members) })
    }

    fn sparse(team: &Team, all: usize, range: Range<usize>, lists: &[&[Vertex]]) -> Result<Self> {
        let is_further =
            |&vertex: &Vertex| vertex != Vertex::NONE && !range.contains(&vertex.number());
        let mut members =
            memory::collect_uncounted(lists.iter().copied().flatten().copied().filter(is_further))?;
        members.try_extend(range.map(Vertex::new))?;
        let members = distinct(team, members)?;
        let shift = (all / members.len().max(1)).ilog2();
        let mut buckets = memory::zeroed::<u32>((all >> shift) + 2)?;
        members.iter().for_each(|&member| buckets[member.number() >> shift] += 1);
        buckets.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
        Ok(Self::Sparse { members, buckets, shift })
    }

    pub fn count(&self) -> usize {
        match self {
            Self::All(count) => *count,
            Self::Dense(members) => members.count(),
            Self::Sparse { members, .. } => members.len(),
        }
    }

    /// How many members are smaller than `vertex`, which may be one past the last vertex.
    #[inline]
    pub fn index(&self, vertex: Vertex) -> usize {
        match self {
            Self::All(_) => vertex.number(),
            Self::Dense(members) => members.rank(vertex.number()),
            Self::Sparse { members, buckets, shift } => search(members, buckets, *shift, vertex),
        }
    }

    /// The position of `vertex`, if it is a member.
    #[inline]
    pub fn find(&self, vertex: Vertex) -> Option<usize> {
        let is_member = match self {
            Self::All(_) => true,
            Self::Dense(members) => members.contains(vertex.number()),
            Self::Sparse { members, .. } => members.get(self.index(vertex)) == Some(&vertex),
        };
        is_member.then(|| self.index(vertex))
    }

    /// The [`index`](Self::index) of each of `vertices`. Where each is its own, nothing is copied.
    pub fn indexes<'a>(&self, vertices: &'a [Vertex]) -> Result<Cow<'a, [u32]>> {
        let indexes = match (self, Vertex::as_words(vertices)) {
            (Self::All(_), Some(words)) => return Ok(words.into()),
            (Self::Dense(members), _) => {
                memory::collect(vertices.iter().map(|vertex| members.rank(vertex.number()) as u32))
            }
            _ => memory::collect(vertices.iter().map(|&vertex| self.index(vertex) as u32)),
        };
        indexes.map(Cow::Owned)
    }

    /// The members, ascending.
    pub fn members(&self, team: &Team) -> Result<Vec<Vertex>> {
        match self {
            Self::All(count) => team.tabulate(*count, Vertex::new),
            Self::Dense(members) => team.ones(members.words(), Vertex::new),
            Self::Sparse { members, .. } => team.copy(members),
        }
    }
}

/// Kept out of line, so that the loops which mostly meet the other forms stay small.
#[inline(never)]
fn search(members: &[Vertex], buckets: &[u32], shift: u32, vertex: Vertex) -> usize {
    let [start, end] = [0, 1].map(|next| buckets[(vertex.number() >> shift) + next] as usize);
    start + members[start..end].partition_point(|&member| member < vertex)
}

#[test]
fn every_form_numbers_its_members_alike() {
    let (team, mut listed) = (Team::new(1, 1).unwrap(), [90, 2, 0, 90, 11, 0].map(Vertex::new));
    listed[2] = Vertex::NONE;
    for (all, range) in [(91, 0..91), (100, 10..13), (50_000, 10..13), (50_000, 49_990..50_000)] {
        let set = VertexSet::new(&team, all, range.clone(), &[&listed]).unwrap();
        assert_eq!(matches!(set, VertexSet::Sparse { .. }), all > 100);
        let is_member =
            |vertex: &Vertex| range.contains(&vertex.number()) || listed.contains(vertex);
        let members = Vec::from_iter((0..all).map(Vertex::new).filter(is_member));
        assert_eq!(
            (set.members(&team).unwrap(), set.index(Vertex::new(all))),
            (members.clone(), set.count())
        );
        assert!((0..all).map(Vertex::new).all(|v| set.find(v) == members.binary_search(&v).ok()));
    }
}
