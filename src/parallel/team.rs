//! The threads of one rank, and the ways to share tasks among them.
//!
//! The caller works too and never leaves its own thread, so MPI stays funneled. A team of one, or
//! a step of one task, runs inline. Tasks start in no fixed order: see [`shares`](super::shares).
//!
//! There are hundreds of kinds of steps. A method here only lists its tasks for the [`Dealer`], so
//! that little is compiled again for each.

use std::ops::Range;

use crossbeam_utils::CachePadded;

use super::dealer::{Dealer, Expectation, WorkWith, slots};
use crate::error::Result;

/// A fixed set of threads that run one step at a time.
pub struct Team {
    dealer: Dealer,
}

/// One value for each thread of a team, on cache lines of its own.
pub type PerThread<S> = Vec<CachePadded<S>>;

impl Team {
    /// The calling thread by itself.
    pub const ALONE: Self = Self { dealer: Dealer::ALONE };

    /// Starts `threads - 1` helpers. With fewer `cores` than threads, they do not wait long.
    pub fn new(threads: usize, cores: usize) -> Result<Self> {
        Dealer::new(threads, threads > cores).map(|dealer| Self { dealer })
    }

    /// While the result lives, the helpers stay `awake` between steps, or else soon sleep.
    #[must_use]
    pub fn keep_awake(&self, awake: bool) -> Expectation<'_> {
        self.dealer.expect_steps(awake)
    }

    /// The number of threads, the caller included.
    pub fn threads(&self) -> usize {
        self.dealer.threads
    }

    /// How many of `len` items make a task, where each takes a few nanoseconds. Every thread gets
    /// several tasks, unless they would be too short to repay a step.
    pub fn grain(&self, len: usize) -> usize {
        (len / (4 * self.threads())).clamp(1 << 11, 1 << 14)
    }

    /// Cuts `0..len` into tasks of that size.
    pub fn runs(&self, len: usize) -> impl ExactSizeIterator<Item = Range<usize>> + use<> {
        chunks(0..len, self.grain(len))
    }

    /// Has each thread make a state for itself.
    pub fn per_thread<S: Send>(&self, make: impl Fn() -> Result<S> + Sync) -> Result<PerThread<S>> {
        self.try_map(0..self.threads(), |_| make().map(CachePadded::new))
    }

    /// Runs `work` on every task. Each running thread has one of `states` to itself.
    /// Returns the first error, after which no task starts.
    pub fn try_for_each_with<S: Send, T: Send>(
        &self,
        states: &mut [S],
        tasks: impl IntoIterator<Item = T>,
        work: impl Fn(&mut S, T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.dealer.share_with(states, slots(tasks), &work)
    }

    /// Like [`try_map`](Self::try_map). Each running thread has one of `states` to itself.
    pub fn try_map_with<S: Send, T: Send, R: Send>(
        &self,
        states: &mut [S],
        tasks: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        work: impl Fn(&mut S, T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let tasks = tasks.into_iter();
        let mut outcomes = Vec::from_iter((0..tasks.len()).map(|_| None));
        self.try_for_each_with(states, tasks.zip(&mut outcomes), |state, (task, outcome)| {
            *outcome = Some(work(state, task));
            Ok(())
        })?;
        outcomes.into_iter().flatten().collect()
    }

    /// Runs `work` on every task, and returns the first error.
    pub fn try_for_each<T: Send>(
        &self,
        tasks: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.dealer.share_fallible(slots(tasks), &work)
    }

    /// Runs `work` on every task.
    pub fn for_each<T: Send>(&self, tasks: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
        self.dealer.share_map(slots(tasks), &work);
    }

    /// The results of `work`, in the order of the tasks.
    pub fn map<T: Send, R: Send>(
        &self,
        tasks: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        self.dealer.share_map(slots(tasks), &work)
    }

    /// Like [`map`](Self::map), and returns the error of the earliest task that failed.
    pub fn try_map<T: Send, R: Send>(
        &self,
        tasks: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        work: impl Fn(T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        first_error(self.dealer.share_map(slots(tasks), &work))
    }

    /// Calls `work(run, its first index)` on runs of `grain` items.
    pub(super) fn for_each_run<T: Send>(
        &self,
        items: &mut [T],
        grain: usize,
        work: &dyn WorkWith<[T], usize, ()>,
    ) {
        self.dealer.share_runs(items, grain, work);
    }
}

#[inline(never)]
fn first_error<R>(outcomes: Vec<Result<R>>) -> Result<Vec<R>> {
    let mut results = Vec::with_capacity(outcomes.len());
    for outcome in outcomes {
        results.push(outcome?);
    }
    Ok(results)
}

/// Cuts `range` into pieces of `grain` indexes.
pub fn chunks(
    range: Range<usize>,
    grain: usize,
) -> impl ExactSizeIterator<Item = Range<usize>> + Send + Clone {
    let end = range.end;
    range.step_by(grain).map(move |start| start..end.min(start + grain))
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;
    use crate::error::error;

    #[test]
    fn results_keep_the_order_of_the_tasks() {
        for threads in [1, 2, 3, 16, 64] {
            let team = Team::new(threads, 2).unwrap();
            let squares: Vec<_> = (0..500).map(|x| x * x).collect();
            assert_eq!(team.map(0..500, |x| x * x), squares);
        }
    }

    #[test]
    fn every_task_runs_once_in_many_short_and_nested_steps() {
        let (team, runs) = (Team::new(4, 4).unwrap(), AtomicUsize::new(0));
        let count = |task: usize| _ = runs.fetch_add(task, Relaxed);
        for _ in 0..5000 {
            team.for_each(0..3, |_| team.for_each(1..4, count));
        }
        assert_eq!(runs.into_inner(), 5000 * 3 * 6);
    }

    #[test]
    fn an_error_on_any_thread_is_returned() {
        let team = Team::new(3, 3).unwrap();
        let outcome = team.try_for_each(0..100, |x| match x {
            57 => Err(error!(Input, "task {x}")),
            _ => Ok(()),
        });
        assert_eq!(outcome.unwrap_err().to_string(), "task 57");
    }
}
