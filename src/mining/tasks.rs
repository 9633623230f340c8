//! Cutting the search from each root vertex into tasks of about equal weight.
//!
//! The cut depends on the graph and the query alone, so a checkpoint suits any number of ranks.

use std::ops::Range;

/// The estimated steps that a task should take, and the bounds on their number.
const STEPS_A_TASK: f64 = 1e5;
const FEWEST: f64 = 64.0;
const MOST: f64 = 131_072.0;

/// One of several interleaved shares of a root's branches.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Slice {
    pub first: u32,
    pub stride: u32,
}

impl Slice {
    pub const WHOLE: Self = Self { first: 0, stride: 1 };

    /// This share of `0..len`.
    #[inline]
    pub fn of(self, len: usize) -> impl Iterator<Item = usize> {
        (self.first as usize..len).step_by(self.stride as usize)
    }

    /// Whether it does the work that is not shared out.
    pub fn leads(self) -> bool {
        self.first == 0
    }
}

/// Whole light roots, or a slice of a heavy one.
#[derive(Clone, Debug, Hash)]
pub struct Task {
    pub roots: Range<u32>,
    pub slice: Slice,
}

/// Where the roots of a `run` of tasks end.
pub fn horizon(run: &[Task]) -> u32 {
    run.last().map_or(0, |last| last.roots.end)
}

/// The number of tasks for this many estimated steps.
pub fn worth(steps: f64) -> f64 {
    (steps / STEPS_A_TASK).clamp(FEWEST, MOST)
}

/// Cuts `roots` into about `wanted(total weight)` tasks. `weigh` gives a root's weight, and the
/// number of branches that slices can share.
pub fn cut(
    roots: Range<u32>,
    wanted: impl FnOnce(f64) -> f64,
    weigh: impl Fn(u32) -> (f64, usize),
) -> Vec<Task> {
    let total: f64 = roots.clone().map(|root| weigh(root).0).sum();
    let share = total / wanted(total);
    let (mut tasks, mut start, mut gathered) = (Vec::new(), roots.start, 0.0);
    for root in roots.clone() {
        let (weight, branches) = weigh(root);
        let stride = ((weight / share) as usize).min(branches) as u32;
        if stride > 1 {
            tasks
                .extend((start < root).then_some(Task { roots: start..root, slice: Slice::WHOLE }));
            let slice = |first| Task { roots: root..root + 1, slice: Slice { first, stride } };
            tasks.extend((0..stride).map(slice));
            (start, gathered) = (root + 1, 0.0);
            continue;
        }
        gathered += weight;
        if gathered > share || root + 1 == roots.end {
            tasks.push(Task { roots: start..root + 1, slice: Slice::WHOLE });
            (start, gathered) = (root + 1, 0.0);
        }
    }
    tasks
}
