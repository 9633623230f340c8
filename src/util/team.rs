//! The threads of one rank: the calling thread plus a rayon pool.
//!
//! The caller works too and never leaves its own thread, so MPI stays funneled and a team of one
//! runs inline. Kernels fork thousands of short steps, so helpers spin briefly before they sleep.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::time::{Duration, Instant};

use crossbeam_utils::{Backoff, CachePadded};
use parking_lot::Mutex;

use crate::error::{Result, error};

/// About the cost of putting a thread to sleep and waking it again.
const SPIN: Duration = Duration::from_micros(200);

/// A fixed set of threads that run one step at a time.
pub struct Team {
    helpers: Option<rayon::ThreadPool>,
    threads: usize,
    lingering: Arc<AtomicUsize>,
}

/// One value for each thread of a team, on cache lines of its own.
pub type PerThread<S> = Vec<CachePadded<S>>;

impl Team {
    /// Starts `threads - 1` helpers.
    pub fn new(threads: usize) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().thread_name(|index| format!("purlin-{index}"));
        let helpers = (threads > 1).then(|| pool.num_threads(threads - 1).build()).transpose();
        let helpers = helpers
            .map_err(|cause| error!(Memory, "could not start {threads} threads: {cause}"))?;
        Ok(Self { helpers, threads, lingering: Arc::default() })
    }

    /// The number of threads, the caller included.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Makes one state for each thread.
    pub fn per_thread<S>(&self, make: impl Fn() -> Result<S>) -> Result<PerThread<S>> {
        (0..self.threads).map(|_| make().map(CachePadded::new)).collect()
    }

    /// Runs `work` on every task. Each running thread has one of `states` to itself.
    /// Tasks start in order. Returns the first error, after which no task starts.
    pub fn try_for_each_with<S: Send, T>(
        &self,
        states: &mut [S],
        tasks: impl IntoIterator<Item = T, IntoIter: Send>,
        work: impl Fn(&mut S, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut tasks = tasks.into_iter();
        let useful = tasks.size_hint().1.unwrap_or(usize::MAX).min(states.len());
        let (own, others) = states.split_first_mut().expect("a team has a thread");
        let Some(pool) = self.helpers.as_ref().filter(|_| useful > 1) else {
            return tasks.try_for_each(|task| work(own, task));
        };
        let queue = Mutex::new((tasks, Ok(())));
        let next = || {
            let (tasks, outcome) = &mut *queue.lock();
            if outcome.is_ok() { tasks.next() } else { None }
        };
        let drain = |state: &mut S| {
            while let Some(task) = next() {
                if let Err(error) = work(state, task) {
                    queue.lock().1 = Err(error);
                }
            }
        };
        let busy = AtomicUsize::new(useful - 1);
        pool.in_place_scope(|scope| {
            for state in &mut others[..useful - 1] {
                scope.spawn(|_| {
                    drain(state);
                    self.linger();
                    busy.fetch_sub(1, Release);
                });
            }
            drain(own);
            spin_until(|| busy.load(Acquire) == 0);
        });
        queue.into_inner().1
    }

    /// Runs `work` on every task, and returns the first error.
    pub fn try_for_each<T>(
        &self,
        tasks: impl IntoIterator<Item = T, IntoIter: Send>,
        work: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.try_for_each_with(&mut vec![(); self.threads], tasks, |(), task| work(task))
    }

    /// Runs `work` on every task.
    pub fn for_each<T>(
        &self,
        tasks: impl IntoIterator<Item = T, IntoIter: Send>,
        work: impl Fn(T) + Sync,
    ) {
        let outcome = self.try_for_each(tasks, |task| {
            work(task);
            Ok(())
        });
        outcome.expect("the work cannot fail");
    }

    /// The results of `work`, in the order of the tasks.
    pub fn map<T, R: Send>(
        &self,
        tasks: impl IntoIterator<Item = T, IntoIter: Send + ExactSizeIterator>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let tasks = tasks.into_iter();
        let mut results: Vec<Option<R>> = (0..tasks.len()).map(|_| None).collect();
        self.for_each(tasks.zip(&mut results), |(task, result)| *result = Some(work(task)));
        results.into_iter().flatten().collect()
    }

    /// Like [`map`](Self::map), and returns the error of the earliest task that failed.
    pub fn try_map<T, R: Send>(
        &self,
        tasks: impl IntoIterator<Item = T, IntoIter: Send + ExactSizeIterator>,
        work: impl Fn(T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        self.map(tasks, work).into_iter().collect()
    }

    /// Calls `update(index, item)` on every item.
    pub fn update<T: Send>(&self, items: &mut [T], update: impl Fn(usize, &mut T) + Sync) {
        const GRAIN: usize = 1 << 14;
        self.for_each(items.chunks_mut(GRAIN).enumerate(), |(chunk, items)| {
            (chunk * GRAIN..).zip(items).for_each(|(index, item)| update(index, item));
        });
    }

    /// The array of `value(index)` for each index below `len`.
    pub fn tabulate<T: Send + bytemuck::Zeroable>(
        &self,
        len: usize,
        value: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let mut items = super::memory::zeroed(len)?;
        self.update(&mut items, |index, item| *item = value(index));
        Ok(items)
    }

    /// Replaces each item by what `change` makes of it, in the same memory if that fits.
    pub fn convert<A: bytemuck::Pod + Send + Sync, B: bytemuck::Pod + Send>(
        &self,
        mut items: Vec<A>,
        change: impl Fn(A) -> B + Sync,
    ) -> Result<Vec<B>> {
        if !super::memory::fits_in_place::<A, B>() {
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
        let grain = len.div_ceil(self.threads).max(1 << 14);
        let pick_all = |range: Range<usize>| super::memory::collect(range.filter_map(&pick));
        super::memory::concat(self.try_map(chunks(0..len, grain), pick_all)?)
    }

    /// Queues a job that keeps one helper looking for work for a moment.
    fn linger(&self) {
        thread_local!(static LINGERING: Cell<bool> = const { Cell::new(false) });
        if LINGERING.get() || self.lingering.load(Relaxed) >= self.threads - 1 {
            return;
        }
        self.lingering.fetch_add(1, Relaxed);
        let lingering = Arc::clone(&self.lingering);
        rayon::spawn(move || {
            if !LINGERING.replace(true) {
                while spin_until(|| rayon::yield_now() == Some(rayon::Yield::Executed)) {}
                LINGERING.set(false);
            }
            lingering.fetch_sub(1, Relaxed);
        });
    }
}

/// Polls `done` for at most [`SPIN`], and says whether it came true.
fn spin_until(done: impl Fn() -> bool) -> bool {
    let (start, backoff) = (Instant::now(), Backoff::new());
    while start.elapsed() < SPIN {
        if done() {
            return true;
        }
        backoff.snooze();
    }
    false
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
    use super::*;

    #[test]
    fn results_keep_the_order_of_the_tasks() {
        for threads in 1..=3 {
            let team = Team::new(threads).unwrap();
            let squares: Vec<_> = (0..500).map(|x| x * x).collect();
            assert_eq!(team.map(0..500, |x| x * x), squares);
            let odd: Vec<_> = (1..50_000).step_by(2).collect();
            assert_eq!(team.filter_map(50_000, |x| (x % 2 == 1).then_some(x)).unwrap(), odd);
        }
    }

    #[test]
    fn an_error_on_any_thread_is_returned() {
        let team = Team::new(3).unwrap();
        let outcome = team.try_for_each(0..100, |x| match x {
            57 => Err(error!(Input, "task {x}")),
            _ => Ok(()),
        });
        assert_eq!(outcome.unwrap_err().to_string(), "task 57");
    }
}
