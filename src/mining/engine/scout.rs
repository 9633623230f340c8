//! Gathers the rows that the loops will soon need, so that they come in one batch.
//!
//! When a row is missing, a second engine runs ahead from that very partial match, no deeper than
//! that level. It asks for the rows of the vertices that it meets, and skips what lies below a missing one.

use std::rc::Rc;

use super::state::Engine;
use crate::mining::pattern::shape::Mask;
use crate::mining::plan::Plan;
use crate::mining::reader::Part;
use crate::mining::scheduler::Flow;
use crate::mining::tasks::Slice;

/// A scout meets at most this many vertices, since most may be in the cache.
const STEPS: usize = 1 << 16;
/// A search for one match at each root seldom gets past so many candidates at a level.
const FIRST_FEW: usize = 4;

/// One run of a scout.
struct Course<'a> {
    plan: &'a Plan,
    /// The partial match at which it starts, and whose length it never passes.
    start: &'a [u32],
    read: Mask,
    slice: Slice,
    breadth: usize,
    steps: usize,
}

impl Engine<'_> {
    /// Sees to it that `vertex` can be matched at `level` without a further wait.
    pub(super) fn provide(&mut self, plan: &Plan, level: usize, vertex: u32) {
        if self.lookout.read >> level & 1 == 1 && !self.sieves.reader.has(vertex, Part::Whole) {
            self.send_scout(plan, level, vertex);
        }
    }

    #[cold]
    fn send_scout(&mut self, plan: &Plan, level: usize, vertex: u32) {
        let Self { sieves, lookout, .. } = self;
        let new = || Self::new(sieves.graph, Rc::clone(&sieves.reader)).map(Box::new);
        let scout =
            lookout.scout.get_or_insert_with(|| new().unwrap_or_else(|error| error.unwind()));
        let mut start = sieves.matched;
        start[level] = vertex;
        let breadth = if lookout.stops_at_first { FIRST_FEW } else { usize::MAX };
        let (read, slice) = (lookout.read, lookout.slice.expect("a task has begun"));
        let mut course = Course { plan, start: &start[..=level], read, slice, breadth, steps: 0 };
        _ = sieves.reader.want(vertex, Part::Whole);
        let (first, unseen) = (start[0], &mut lookout.unseen[level]);
        let is_seen = lookout.stops_at_first && level > 0 && first < *unseen;
        _ = Flow::of_each(first..if is_seen { first + 1 } else { lookout.horizon }, |root| {
            *unseen = (root + 1).max(*unseen);
            scout.scout_root(&mut course, root)
        });
        sieves.reader.fetch();
    }

    fn scout_root(&mut self, course: &mut Course, root: u32) -> Flow {
        if self.sieves.graph.replica.degree(root) < course.plan.shape.degree(0) {
            return Flow::Go;
        }
        match self.meet(course, 0, root) {
            (Flow::Go, true) if self.place_root(course.plan, root) => {
                self.scout_level(course, 1, root == course.start[0])
            }
            (flow, _) => flow,
        }
    }

    /// `is_on_path` if the levels before are matched as at the start.
    fn scout_level(&mut self, course: &mut Course, level: usize, is_on_path: bool) -> Flow {
        let (plan, choice) = (course.plan, &course.plan.choices[level - 1]);
        let places = self.places(plan, choice);
        let slice = if level == 1 && is_on_path { course.slice } else { Slice::WHOLE };
        let candidates = &self.held[choice.set].members()[places.clone()];
        let (skipped, breadth) = match is_on_path {
            // A search that has come so far in vain may well go as far again.
            true => {
                let passed = candidates.partition_point(|&v| v < course.start[level]);
                (passed / slice.stride as usize, course.breadth.saturating_add(passed))
            }
            false => (0, course.breadth),
        };
        Flow::of_each(slice.of(places.len()).skip(skipped).take(breadth), |at| {
            let later = &self.held[choice.set].members()[places.start + at..places.end];
            later.get(8).into_iter().for_each(|&v| self.sieves.graph.replica.prefetch_facts(v));
            let vertex = later[0];
            match self.meet(course, level, vertex) {
                (Flow::Go, true) if self.place(plan, level, places.start + at) => {
                    self.scout_level(course, level + 1, is_on_path && vertex == course.start[level])
                }
                (flow, _) => flow,
            }
        })
    }

    /// Asks for the vertex's row. Says whether to go on, and whether to go below it.
    #[inline]
    fn meet(&self, course: &mut Course, level: usize, vertex: u32) -> (Flow, bool) {
        let (reader, is_read) = (&self.sieves.reader, course.read >> level & 1 == 1);
        course.steps += 1;
        if course.steps > STEPS || is_read && reader.want(vertex, Part::Whole) == Flow::Stop {
            return (Flow::Stop, false);
        }
        (Flow::Go, level + 1 < course.start.len() && (!is_read || reader.has(vertex, Part::Whole)))
    }
}
