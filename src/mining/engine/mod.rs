//! Runs a plan's nested loops from a root vertex.
//!
//! A set is made by sifting a sorted list through a bit row, with the vector kernels. Hubs have
//! their bit rows ready. Otherwise the new vertex's short row is sifted through those of the
//! earlier levels, which are marked when first needed and serve the whole subtree.

mod scout;

use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::pattern::shape::{first, members};
use super::plan::{Choice, PARTITIONED, Plan, Set, Tail};
use super::reader::{Part, RowReader};
use super::scheduler::Flow;
use super::sieves::{Adjacency, Sieves};
use super::sums::{Count, choose, plus, times};
use super::tasks::{Slice, Task};
use crate::error::Result;
use crate::util::gallop;
use crate::util::random::Random;
use crate::util::row_ref::RowRef;
use scout::Lookout;

/// A binary search costs about as much as sifting this many keys.
const SEARCH: usize = 24;

#[derive(Default)]
struct Held<'a> {
    /// The set, if it is part of a row.
    row: Option<RowRef<'a>>,
    buffer: Vec<u32>,
    size: usize,
}

impl Held<'_> {
    #[inline]
    fn members(&self) -> &[u32] {
        self.row.as_deref().unwrap_or(&self.buffer)
    }
}

/// One thread's state in the search.
pub struct Engine<'a> {
    sieves: Sieves<'a>,
    held: Vec<Held<'a>>,
    spares: [Vec<u32>; 2],
    /// Where the newest vertex lies in its set.
    place: usize,
    /// The keys sifted so far, with a charge for each step.
    work: usize,
    lookout: Lookout<'a>,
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

    /// Calls `finish` for each valid way to match the plan's core with `root` first, among the
    /// slice's share of second vertices. Stops when `finish` says so, or `dismissal` is set.
    fn search(
        &mut self,
        plan: &Plan,
        root: u32,
        slice: Slice,
        dismissal: &AtomicBool,
        finish: &mut impl FnMut(&Self) -> Flow,
    ) -> Flow {
        if self.sieves.may_wait() && self.sieves.graph.replica.degree(root) >= plan.shape.degree(0)
        {
            self.provide(plan, 0, root);
        }
        if !self.place_root(plan, root) {
            Flow::Go
        } else if plan.core > 1 {
            self.descend(plan, 1, slice, dismissal, finish)
        } else if slice.leads() {
            finish(self)
        } else {
            Flow::Go
        }
    }

    /// [`search`](Self::search) from each of the task's roots. Later tasks will take those up to the `horizon`.
    pub fn search_task(
        &mut self,
        plan: &Plan,
        task: &Task,
        horizon: u32,
        dismissal: &AtomicBool,
        finish: &mut impl FnMut(&Self) -> Flow,
    ) -> Flow {
        self.lookout.begin(plan, task.slice, horizon, false);
        Flow::of_each(task.roots.clone(), |root| {
            self.search(plan, root, task.slice, dismissal, finish)
        })
    }

    /// Likewise, how many of the `roots` have a match.
    pub fn count_fruitful(
        &mut self,
        plan: &Plan,
        roots: Range<u32>,
        horizon: u32,
        dismissal: &AtomicBool,
    ) -> usize {
        self.lookout.begin(plan, Slice::WHOLE, horizon, true);
        let mut at_any = |engine: &Self| engine.for_each_last(plan, |_| Flow::Stop);
        roots
            .filter(|&root| {
                self.search(plan, root, Slice::WHOLE, dismissal, &mut at_any) == Flow::Stop
            })
            .count()
    }

    fn descend(
        &mut self,
        plan: &Plan,
        level: usize,
        slice: Slice,
        dismissal: &AtomicBool,
        finish: &mut impl FnMut(&Self) -> Flow,
    ) -> Flow {
        let choice = &plan.choices[level - 1];
        let places = self.places(plan, choice);
        for at in slice.of(places.len()) {
            let later = &self.held[choice.set].members()[places.start + at..places.end];
            self.sieves.graph.replica.prefetch(later, slice.stride as usize);
            if self.sieves.may_wait() {
                self.provide(plan, level, later[0]);
            }
            if !self.place(plan, level, places.start + at) {
                continue;
            }
            let flow = match level + 1 == plan.core {
                true if self.avoids_the_forbidden(plan) => finish(self),
                true => Flow::Go,
                false => self.descend(plan, level + 1, Slice::WHOLE, dismissal, finish),
            };
            if flow == Flow::Stop || dismissal.load(Relaxed) {
                return Flow::Stop;
            }
        }
        Flow::Go
    }

    /// The work below `root`, as estimated from one random path (Knuth, Math. Comp. 1975).
    /// A `rehearsal` ends at the first row that is missing, and only asks for that.
    pub fn probe(&mut self, plan: &Plan, root: u32, random: &mut Random, rehearsal: bool) -> f64 {
        if self.sieves.graph.replica.is_partitioned() {
            // Whether a row is still marked would depend on the cache.
            self.sieves.forget_marks();
        }
        let reader = Rc::clone(&self.sieves.reader);
        let goes_on = |vertex: u32| {
            !rehearsal
                || reader.want(vertex, Part::Whole) == Flow::Go && reader.has(vertex, Part::Whole)
        };
        self.work = SEARCH;
        let mut is_alive = goes_on(root) && self.place_root(plan, root);
        let (mut paths, mut total) = (1.0, self.work as f64);
        for level in 1..plan.core {
            let places = if is_alive { self.places(plan, &plan.choices[level - 1]) } else { 0..0 };
            if places.is_empty() {
                break;
            }
            (paths, self.work) = (paths * places.len() as f64, SEARCH);
            let place = places.start + random.below(places.len() as u64) as usize;
            is_alive = goes_on(self.held[plan.choices[level - 1].set].members()[place])
                && self.place(plan, level, place);
            total += paths * self.work as f64;
        }
        total
    }

    fn place_root(&mut self, plan: &Plan, root: u32) -> bool {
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
    fn place(&mut self, plan: &Plan, level: usize, place: usize) -> bool {
        let (choice, sieves) = (&plan.choices[level - 1], &mut self.sieves);
        let vertex = self.held[choice.set].members()[place];
        (sieves.matched[level], self.place) = (vertex, place);
        members(choice.clashes).all(|earlier| sieves.matched[earlier] != vertex)
            && sieves
                .graph
                .twins
                .is_none_or(|twins| twins.is_next(vertex, &sieves.matched[..level]))
            && self.make_sets(plan, level)
    }

    /// Where the choice's candidates lie in its set.
    #[inline]
    fn places(&self, plan: &Plan, choice: &Choice) -> Range<usize> {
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
    fn avoids_the_forbidden(&self, plan: &Plan) -> bool {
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
