//! Runs a plan's nested loops from a root vertex.
//!
//! A set is made by sifting a sorted list through a bit row, with the vector kernels. Hubs have
//! their bit rows ready. Otherwise the new vertex's short row is sifted through those of the
//! earlier levels, which are marked when first needed and serve the whole subtree.

mod scout;
mod state;

pub use state::{Engine, clip};

use std::ops::Range;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::plan::Plan;
use super::reader::Part;
use super::scheduler::Flow;
use super::tasks::{Slice, Task};
use crate::util::random::Random;
use state::SEARCH;

impl Engine<'_> {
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
        if self.sieves.may_wait && self.sieves.graph.replica.degree(root) >= plan.shape.degree(0) {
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
        let mut search = |root: u32| self.search(plan, root, Slice::WHOLE, dismissal, &mut at_any);
        roots.filter(|&root| search(root) == Flow::Stop).count()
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
            if self.sieves.may_wait {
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
}
