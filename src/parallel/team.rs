//! The threads of one rank, and the ways to share tasks among them.
//!
//! The caller works too and never leaves its own thread, so MPI stays funneled. A team of one, or
//! a step of one task, runs inline.
//!
//! There are hundreds of kinds of steps. A method here only lists its tasks for the [`Dealer`], so
//! that little is compiled again for each.

use std::ops::Range;

use crossbeam_utils::CachePadded;

use super::dealer::{Dealer, Expectation, WorkWith, slots};
use crate::error::Result;
use crate::util::{bits, memory};

/// The items that make a task, where each takes little work.
const GRAIN: usize = 1 << 14;

/// A fixed set of threads that run one step at a time.
pub struct Team {
    dealer: Dealer,
}

/// One value for each thread of a team, on cache lines of its own.
pub type PerThread<S> = Vec<CachePadded<S>>;

impl Team {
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

    /// Makes one state for each thread.
    pub fn per_thread<S>(&self, make: impl Fn() -> Result<S>) -> Result<PerThread<S>> {
        let mut states = Vec::with_capacity(self.threads());
        for _ in 0..self.threads() {
            states.push(CachePadded::new(make()?));
        }
        Ok(states)
    }

    /// Runs `work` on every task. Each running thread has one of `states` to itself.
    /// Tasks start in order. Returns the first error, after which no task starts.
    pub fn try_for_each_with<S: Send, T: Send>(
        &self,
        states: &mut [S],
        tasks: impl IntoIterator<Item = T>,
        work: impl Fn(&mut S, T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.dealer.share_with(states, slots(tasks), &work)
    }

    /// Like [`try_for_each_with`](Self::try_for_each_with), but runs all tasks, and returns the
    /// error of the earliest that failed.
    pub fn try_all_with<S: Send, T: Sync>(
        &self,
        states: &mut [S],
        tasks: &[T],
        work: impl Fn(&mut S, &T) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut outcomes = vec![Ok(()); tasks.len()];
        self.try_for_each_with(
            states,
            tasks.iter().zip(&mut outcomes),
            |state, (task, outcome)| {
                *outcome = work(state, task);
                Ok(())
            },
        )?;
        outcomes.into_iter().collect()
    }

    /// Runs `work` on every task, and returns the first error. The i-th thread takes the i-th task
    /// if it comes in time, and so finds in its cache what it left there in the step before.
    pub fn try_for_each_seated<T: Send>(
        &self,
        tasks: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        work: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.dealer.share_seated(slots(tasks), &work)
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

    /// Calls `update(index, item)` on every item.
    pub fn update<T: Send>(&self, items: &mut [T], update: impl Fn(usize, &mut T) + Sync) {
        self.dealer.share_runs(items, GRAIN, &|run: &mut [T], first: usize| {
            for (at, item) in run.iter_mut().enumerate() {
                update(first + at, item);
            }
        });
    }

    /// `len` zeros, for an array that will be used all over. All threads fetch its pages.
    #[inline(never)]
    pub fn zeroed<T: Send + bytemuck::Zeroable>(&self, len: usize) -> Result<Vec<T>> {
        let mut items = memory::zeroed(len)?;
        let grain = len.div_ceil(self.threads()).max((1 << 18) / size_of::<T>().max(1));
        self.dealer.share_runs(&mut items, grain, &|run: &mut [T], _| memory::populate(run));
        Ok(items)
    }

    /// The array of `value(index)` for each index below `len`.
    pub fn tabulate<T: Send + bytemuck::Zeroable>(
        &self,
        len: usize,
        value: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        self.fill(len, &|run: &mut [T], first: usize| {
            for (at, item) in run.iter_mut().enumerate() {
                *item = value(first + at);
            }
        })
    }

    #[inline(never)]
    fn fill<T: Send + bytemuck::Zeroable>(
        &self,
        len: usize,
        work: &dyn WorkWith<[T], usize, ()>,
    ) -> Result<Vec<T>> {
        let mut items = self.zeroed(len)?;
        self.dealer.share_runs(&mut items, GRAIN, work);
        Ok(items)
    }

    /// A bitmap of the indexes below `len` that pass the `test`.
    pub fn bitmap(&self, len: usize, test: impl Fn(usize) -> bool + Sync) -> Result<Vec<u64>> {
        let mut bitmap = bits::cleared(len)?;
        self.dealer.share_runs(&mut bitmap, GRAIN / 64, &|words: &mut [u64], first: usize| {
            for (at, word) in words.iter_mut().enumerate() {
                let start = 64 * (first + at);
                *word = (start..len.min(start + 64))
                    .fold(0, |word, at| word | u64::from(test(at)) << (at % 64));
            }
        });
        Ok(bitmap)
    }

    /// Replaces each item by what `change` makes of it, in the same memory if that fits.
    pub fn convert<A: bytemuck::Pod + Send + Sync, B: bytemuck::Pod + Send>(
        &self,
        mut items: Vec<A>,
        change: impl Fn(A) -> B + Sync,
    ) -> Result<Vec<B>> {
        if const { !memory::fits_in_place::<A, B>() } {
            return self.tabulate(items.len(), |at| change(items[at]));
        }
        self.update(&mut items, |_, item| *item = bytemuck::cast(change(*item)));
        Ok(bytemuck::cast_vec(items))
    }

    /// The values that `pick` gives for the indexes below `len`, in order.
    pub fn filter_map<T: Send + Copy>(
        &self,
        len: usize,
        pick: impl Fn(usize) -> Option<T> + Sync,
    ) -> Result<Vec<T>> {
        let grain = len.div_ceil(self.threads()).max(GRAIN);
        let pick_all = |range: Range<usize>| memory::collect_uncounted(range.filter_map(&pick));
        memory::concat(self.try_map(chunks(0..len, grain), pick_all)?)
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
            let odd: Vec<_> = (1..50_000).step_by(2).collect();
            assert_eq!(team.filter_map(50_000, |x| (x % 2 == 1).then_some(x)).unwrap(), odd);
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
