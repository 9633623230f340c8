//! The threads of one rank, and the ways to share tasks among them.
//!
//! The caller works too and never leaves its own thread, so MPI stays funneled. A team of one, or
//! a step of one task, runs inline.
//!
//! There are hundreds of kinds of steps. Each is called through a pointer, once a task, so that the
//! code which shares out the tasks is not compiled again for each.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_utils::CachePadded;
use parking_lot::Mutex;

use super::helpers::Helpers;
use crate::error::Result;

/// A fixed set of threads that run one step at a time.
pub struct Team {
    helpers: Option<Helpers>,
    threads: usize,
}

/// One value for each thread of a team, on cache lines of its own.
pub type PerThread<S> = Vec<CachePadded<S>>;

/// Gives the tasks one by one.
type Source<'a, T> = &'a mut dyn FnMut() -> Option<T>;

/// Items that threads take, each at most once. No two threads ever wait for one lock.
struct Handout<T> {
    items: Vec<Mutex<Option<T>>>,
    next: CachePadded<AtomicUsize>,
}

impl<T> Handout<T> {
    fn new(source: Source<T>, expected: usize) -> Self {
        let mut items = Vec::with_capacity(expected);
        while let Some(item) = source() {
            items.push(Mutex::new(Some(item)));
        }
        Self { items, next: Default::default() }
    }

    fn take(&self, at: usize) -> Option<T> {
        self.items.get(at)?.try_lock()?.take()
    }

    /// The first item that is left.
    fn take_next(&self) -> Option<T> {
        loop {
            let (at, len) = (self.next.fetch_add(1, Relaxed), self.items.len());
            match self.take(at) {
                None if at < len => {}
                taken => return taken,
            }
        }
    }
}

impl Team {
    /// Starts `threads - 1` helpers. With fewer `cores` than threads, they do not wait long.
    pub fn new(threads: usize, cores: usize) -> Result<Self> {
        let helpers = (threads > 1).then(|| Helpers::new(threads - 1, threads > cores));
        Ok(Self { helpers: helpers.transpose()?, threads })
    }

    /// Runs `work`, during which the helpers stay `awake` between steps, or else soon sleep.
    pub fn keeping_awake<T>(&self, awake: bool, work: impl FnOnce() -> T) -> T {
        struct Restore<'a>(&'a Helpers, bool);
        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                self.0.expect_steps(self.1);
            }
        }
        let _restore = self.helpers.as_ref().map(|own| Restore(own, own.expect_steps(awake)));
        work()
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
    pub fn try_for_each_with<S: Send, T: Send>(
        &self,
        states: &mut [S],
        tasks: impl IntoIterator<Item = T>,
        work: impl Fn(&mut S, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut tasks = tasks.into_iter();
        self.share(states, tasks.size_hint(), &mut || tasks.next(), &work)
    }

    #[allow(clippy::type_complexity, reason = "it is the work that the public steps take")]
    fn share<S: Send, T: Send>(
        &self,
        states: &mut [S],
        (least, most): (usize, Option<usize>),
        tasks: Source<T>,
        work: &(dyn Fn(&mut S, T) -> Result<()> + Sync),
    ) -> Result<()> {
        let useful = most.unwrap_or(usize::MAX).min(states.len()).min(self.threads);
        if useful <= 1 {
            while let Some(task) = tasks() {
                work(&mut states[0], task)?;
            }
            return Ok(());
        }
        let (tasks, mut states) = (Handout::new(tasks, least), states[..useful].iter_mut());
        self.seat(useful, &mut || states.next(), &|state| {
            while let Some(task) = tasks.take_next() {
                if let Err(error) = work(state, task) {
                    tasks.next.store(tasks.items.len(), Relaxed);
                    return Err(error);
                }
            }
            Ok(())
        })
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
        let mut tasks = tasks.into_iter();
        self.seat(tasks.len(), &mut || tasks.next(), &work)
    }

    fn seat<T: Send>(
        &self,
        count: usize,
        tasks: Source<T>,
        work: &(dyn Fn(T) -> Result<()> + Sync),
    ) -> Result<()> {
        let (Some(helpers), 2..) = (&self.helpers, count) else {
            while let Some(task) = tasks() {
                work(task)?;
            }
            return Ok(());
        };
        let (tasks, failure) = (Handout::new(tasks, count), OnceLock::new());
        helpers.run(count.min(self.threads) - 1, &|thread| {
            let mut own = tasks.take(thread);
            while let Some(task) = own.take().or_else(|| tasks.take_next()) {
                if let Err(error) = work(task) {
                    _ = failure.set(error);
                }
            }
        });
        failure.into_inner().map_or(Ok(()), Err)
    }

    /// Runs `work` on every task, and returns the first error.
    pub fn try_for_each<T: Send>(
        &self,
        tasks: impl IntoIterator<Item = T>,
        work: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.try_for_each_with(&mut vec![(); self.threads], tasks, |(), task| work(task))
    }

    /// Runs `work` on every task.
    pub fn for_each<T: Send>(&self, tasks: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
        let outcome = self.try_for_each(tasks, |task| {
            work(task);
            Ok(())
        });
        outcome.expect("the work cannot fail");
    }

    /// The results of `work`, in the order of the tasks.
    pub fn map<T: Send, R: Send>(
        &self,
        tasks: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let tasks = tasks.into_iter();
        let mut results = Vec::new();
        results.resize_with(tasks.len(), Option::<R>::default);
        self.for_each(tasks.zip(&mut results), |(task, result)| *result = Some(work(task)));
        results.into_iter().flatten().collect()
    }

    /// Like [`map`](Self::map), and returns the error of the earliest task that failed.
    pub fn try_map<T: Send, R: Send>(
        &self,
        tasks: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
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

    /// `len` zeros, for an array that will be used all over. All threads fetch its pages.
    pub fn zeroed<T: Send + bytemuck::Zeroable>(&self, len: usize) -> Result<Vec<T>> {
        let mut items = crate::util::memory::zeroed(len)?;
        let grain = len.div_ceil(self.threads).max((1 << 18) / size_of::<T>().max(1));
        self.for_each(items.chunks_mut(grain), crate::util::memory::populate);
        Ok(items)
    }

    /// The array of `value(index)` for each index below `len`.
    pub fn tabulate<T: Send + bytemuck::Zeroable>(
        &self,
        len: usize,
        value: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let mut items = self.zeroed(len)?;
        self.update(&mut items, |index, item| *item = value(index));
        Ok(items)
    }

    /// A bitmap of the indexes below `len` that pass the `test`.
    pub fn bitmap(&self, len: usize, test: impl Fn(usize) -> bool + Sync) -> Result<Vec<u64>> {
        const GRAIN: usize = 1 << 14;
        let mut bitmap = crate::util::bits::cleared(len)?;
        self.for_each(bitmap.chunks_mut(GRAIN / 64).enumerate(), |(task, words)| {
            for (word, start) in words.iter_mut().zip((task * GRAIN..).step_by(64)) {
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
        if !crate::util::memory::fits_in_place::<A, B>() {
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
        let pick_all = |range: Range<usize>| crate::util::memory::collect(range.filter_map(&pick));
        crate::util::memory::concat(self.try_map(chunks(0..len, grain), pick_all)?)
    }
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
