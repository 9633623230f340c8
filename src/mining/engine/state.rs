//! A partial match with its sets of candidates, and how one more vertex joins it.

use std::ops::Range;
use std::rc::Rc;

use crate::error::Result;
use crate::mining::pattern::shape::{MAX_SIZE, Mask, first, members};
use crate::mining::plan::{Choice, PARTITIONED, Plan, Set, Tail};
use crate::mining::reader::RowReader;
use crate::mining::scheduler::Flow;
use crate::mining::sieves::{Adjacency, Sieves};
use crate::mining::sums::{Count, choose, plus, times};
use crate::mining::tasks::Slice;
use crate::util::gallop;
use crate::util::row_ref::RowRef;

/// A binary search costs about as much as sifting this many keys.
pub const SEARCH: usize = 24;

#[derive(Default)]
pub struct Held<'a> {
    /// The set, if it is part of a row.
    row: Option<RowRef<'a>>,
    buffer: Vec<u32>,
    size: usize,
}

impl Held<'_> {
    #[inline]
    pub fn members(&self) -> &[u32] {
        self.row.as_deref().unwrap_or(&self.buffer)
    }
}

/// One thread's state in the search.
pub struct Engine<'a> {
    pub(super) sieves: Sieves<'a>,
    pub(super) held: Vec<Held<'a>>,
    spares: [Vec<u32>; 2],
    /// Where the newest vertex lies in its set.
    place: usize,
    /// The keys sifted so far, with a charge for each step.
    pub(super) work: usize,
    pub(super) lookout: Lookout<'a>,
}

/// What an engine knows of its task, for its scout.
#[derive(Default)]
pub struct Lookout<'a> {
    pub scout: Option<Box<Engine<'a>>>,
    /// The levels whose rows the plan reads.
    pub read: Mask,
    pub slice: Option<Slice>,
    pub horizon: u32,
    pub stops_at_first: bool,
    /// If it does, the first root that no scout has been to, for each depth.
    pub unseen: [u32; MAX_SIZE],
}

impl Lookout<'_> {
    pub fn begin(&mut self, plan: &Plan, slice: Slice, horizon: u32, stops_at_first: bool) {
        self.read =
            plan.sets.iter().fold(0, |read, set| read | set.condition.edges | set.condition.anti);
        (self.slice, self.horizon) = (Some(slice), horizon);
        (self.stops_at_first, self.unseen) = (stops_at_first, [0; _]);
    }
}

/// The part of a sorted list that lies in `range`. An open end spares a look at the last item.
#[inline]
pub fn clip<'a>(mut list: &'a [u32], range: &Range<u32>) -> &'a [u32] {
    if range.end < u32::MAX && list.last().is_some_and(|&last| last >= range.end) {
        list = &list[..list.partition_point(|&v| v < range.end)];
    }
    if range.start > 0 && list.first().is_some_and(|&first| first < range.start) {
        list = &list[list.partition_point(|&v| v < range.start)..];
    }
    list
}

/// Replaces `out` by `list` without `gone`, which is a part of it.
fn subtract(mut list: &[u32], gone: &[u32], out: &mut Vec<u32>) {
    out.clear();
    for &vertex in gone {
        let (kept, rest) = list.split_at(gallop(list, |&v| v < vertex));
        out.extend_from_slice(kept);
        list = &rest[1..];
    }
    out.extend_from_slice(list);
}

impl<'a> Engine<'a> {
    pub fn new(graph: Adjacency<'a>, reader: Rc<RowReader<'a>>) -> Result<Self> {
        let (sieves, (held, spares, lookout)) = (Sieves::new(graph, reader)?, Default::default());
        Ok(Self { sieves, held, spares, place: 0, work: 0, lookout })
    }

    pub fn place_root(&mut self, plan: &Plan, root: u32) -> bool {
        if self.held.len() < plan.sets.len() {
            self.held.resize_with(plan.sets.len(), Held::default);
        }
        self.sieves.matched[0] = root;
        let graph = &self.sieves.graph;
        graph.replica.degree(root) >= plan.shape.degree(0)
            && graph.twins.is_none_or(|twins| twins.is_next(root, &[]))
            && self.make_sets(plan, 0)
    }

    /// Matches `level` with the member of its set at `place`, and says whether that can lead on.
    #[inline]
    pub fn place(&mut self, plan: &Plan, level: usize, place: usize) -> bool {
        let (choice, sieves) = (&plan.choices[level - 1], &mut self.sieves);
        let vertex = self.held[choice.set].members()[place];
        (sieves.matched[level], self.place) = (vertex, place);
        let twins = sieves.graph.twins;
        members(choice.clashes).all(|earlier| sieves.matched[earlier] != vertex)
            && twins.is_none_or(|twins| twins.is_next(vertex, &sieves.matched[..level]))
            && self.make_sets(plan, level)
    }

    /// Where the choice's candidates lie in its set.
    #[inline]
    pub fn places(&self, plan: &Plan, choice: &Choice) -> Range<usize> {
        let held = &self.held[choice.set];
        if choice.bounds == 0 {
            return 0..held.size;
        }
        let kept =
            clip(held.members(), &self.sieves.bounded(plan.ascends, 0..u32::MAX, choice.bounds));
        if plan.ascends { 0..kept.len() } else { held.size - kept.len()..held.size }
    }

    #[inline]
    fn make_sets(&mut self, plan: &Plan, level: usize) -> bool {
        plan.made_at[level].iter().all(|&index| {
            let size = self.make_set(plan, index);
            self.held[index].size = size;
            plan.sets[index].sizes.contains(&size)
        })
    }

    /// Gives the set's size, and leaves its members in place if it is listed.
    #[inline]
    fn make_set(&mut self, plan: &Plan, index: usize) -> usize {
        let Set { condition, level, parent, is_listed, .. } = &plan.sets[index];
        let (Self { sieves, held, spares: [spare, common], place, work, .. }, level) =
            (self, *level);
        let (earlier, [held, ..]) = held.split_at_mut(index) else { unreachable!() };
        let range = sieves.bounded(plan.ascends, condition.range.clone(), condition.bounds);
        let (replica, vertex) = (sieves.graph.replica, sieves.matched[level]);
        let (links, link) = (&condition.links, condition.links.0[level]);
        let row = sieves.row(level, link);
        // Most bounds are the newest vertex itself, whose place in a list needs no search.
        let (ends_here, starts_here) = (range.end == vertex, range.start == vertex + 1);
        let others =
            if starts_here { 0 } else { range.start }..if ends_here { u32::MAX } else { range.end };
        let higher = match link {
            0 => replica.higher_count(vertex),
            _ if ends_here || starts_here => row.partition_point(|&v| v < vertex),
            _ => 0,
        };
        let row = row.part(|row| match row.split_at(higher) {
            (above, _) if ends_here => above,
            (_, below) if starts_here => below,
            _ => row,
        });
        let older = [condition.edges, condition.anti].map(|levels| levels & first(level));
        let (inside, out) = (condition.edges >> level & 1 == 1, &mut held.buffer);
        held.row = None;
        *work += SEARCH;
        let clipped = |parent: usize| match earlier[parent].members() {
            members if members.get(*place) != Some(&vertex) => clip(members, &range),
            members if ends_here => clip(&members[..*place], &others),
            members if starts_here => clip(&members[*place + 1..], &others),
            members => clip(members, &range),
        };
        let Some(parent) = parent.map(clipped) else {
            let row = row.part(|row| clip(row, &others));
            if older == [0, 0] {
                return held.row.insert(row).len();
            }
            *work += row.len();
            return sieves.sift(&row, older, links, *is_listed, [out, spare]);
        };
        // A hub's bit row is likely out of cache, so the short start of its list often costs less.
        let break_even = if ends_here { row.len() / 2 } else { 2 * row.len() };
        if parent.len() <= break_even && sieves.is_ready(level, link) {
            *work += parent.len();
            let newest = [condition.edges, condition.anti].map(|levels| levels & 1 << level);
            return sieves.sift(parent, newest, links, *is_listed, [out, spare]);
        }
        let row = row.part(|row| clip(row, &others));
        *work += row.len().min(parent.len() * SEARCH);
        if parent.len() * SEARCH <= row.len() {
            out.clear();
            out.extend(parent.iter().filter(|v| row.binary_search(v).is_ok() == inside));
            out.len()
        } else if inside {
            sieves.sift(&row, older, links, *is_listed, [out, spare])
        } else if *is_listed && parent.len() <= SEARCH * (row.len() + 1) {
            *work += parent.len();
            sieves.simd.select_members(parent, sieves.mark(level, row), false, out);
            out.len()
        } else {
            let gone = sieves.sift(&row, older, links, *is_listed, [common, spare]);
            if *is_listed {
                *work += parent.len() / 4;
                subtract(parent, common, out);
            }
            parent.len() - gone
        }
    }

    #[inline]
    pub fn avoids_the_forbidden(&self, plan: &Plan) -> bool {
        let matched = self.matched(plan);
        let is_covered =
            |&set: &usize| self.held[set].members().iter().all(|v| matched.contains(v));
        plan.forbidden.iter().all(is_covered)
    }

    /// The vertices of the core, by level.
    #[inline]
    pub fn matched(&self, plan: &Plan) -> &[u32] {
        &self.sieves.matched[..plan.core]
    }

    /// Calls `take` with runs of the candidates for the one vertex after the core.
    #[inline]
    pub fn for_each_last(&self, plan: &Plan, mut take: impl FnMut(&[u32]) -> Flow) -> Flow {
        let choice = &plan.choices[plan.core - 1];
        let mut rest = &self.held[choice.set].members()[self.places(plan, choice)];
        while !rest.is_empty() {
            let clashes = members(choice.clashes).map(|level| self.sieves.matched[level]);
            let end =
                clashes.filter_map(|v| rest.binary_search(&v).ok()).min().unwrap_or(rest.len());
            if end > 0 && take(&rest[..end]) == Flow::Stop {
                return Flow::Stop;
            }
            rest = &rest[rest.len().min(end + 1)..];
        }
        Flow::Go
    }

    /// The number of candidates that are not matched yet.
    #[inline]
    fn free(&self, plan: &Plan, choice: &Choice) -> usize {
        let (size, sieves) = (self.places(plan, choice).len(), &self.sieves);
        if size == 0 || choice.clashes == 0 {
            return size;
        }
        let condition = &plan.sets[choice.set].condition;
        let range =
            sieves.bounded(plan.ascends, condition.range.clone(), condition.bounds | choice.bounds);
        let is_inside = |&level: &usize| {
            let linked =
                if sieves.graph.relations.is_some() { condition.links.linked() } else { 0 };
            let unknown_edges = condition.edges & !plan.shape.edges[level] | linked;
            let unknown_anti = condition.anti & !plan.shape.anti[level] & !(1 << level);
            range.contains(&sieves.matched[level])
                && members(unknown_edges)
                    .all(|other| sieves.are_adjacent(other, level, condition.links.0[other]))
                && !members(unknown_anti).any(|other| sieves.are_adjacent(other, level, 0))
        };
        size - members(choice.clashes).filter(is_inside).count()
    }

    /// The number of ways to complete the core.
    #[inline]
    pub fn completions(&self, plan: &Plan) -> Count {
        match &plan.tail {
            Tail::Empty => Some(1),
            Tail::Twins(choice, twins) => choose(self.free(plan, choice), *twins),
            Tail::TwoKinds([(a, first), (b, second)], both) => {
                let [a, b, both] = [a, b, both].map(|choice| self.free(plan, choice));
                if (*first, *second) == (1, 1) {
                    return Some((a * b - both) as u128);
                }
                // The first kind takes some of the candidates that the two share.
                let taking = |shared: usize| {
                    let ways = times(choose(both, shared), choose(a - both, first - shared));
                    times(ways, choose(b - shared, *second))
                };
                (0..=both.min(*first)).map(taking).fold(Some(0), plus)
            }
            Tail::Partitions { shared, terms, orderings } => {
                let mut sizes = [0; 1 << PARTITIONED];
                sizes
                    .iter_mut()
                    .zip(shared)
                    .for_each(|(size, c)| *size = self.free(plan, c) as u128);
                // The sum is at most the product of four 32-bit sizes, so wrapping is exact.
                let term = |(weight, blocks): &(i64, Vec<usize>)| {
                    blocks
                        .iter()
                        .map(|&block| sizes[block])
                        .fold(*weight as u128, u128::wrapping_mul)
                };
                let ordered = terms.iter().map(term).fold(0, u128::wrapping_add);
                Some(if *orderings == 1 { ordered } else { ordered / orderings })
            }
        }
    }
}
