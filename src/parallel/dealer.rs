//! Gives each task of a step to one thread.
//!
//! The work comes as a pointer, which is called once a task. So a `share_` method is compiled once
//! for each type of task, and not for each closure. What it calls is compiled just once.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::helpers::Helpers;
use super::shared::SharedSlice;
use super::shares::TaskShares;
use super::simulation::SimulatedClock;
use crate::error::Result;

pub struct Dealer {
    helpers: Option<Helpers>,
    /// If there is one, it stands in for the helpers.
    clock: Option<SimulatedClock>,
    /// The caller and its helpers.
    pub threads: usize,
}

/// `Fn(T) -> R`. A `dyn Fn` would compile each closure a second time, as an `FnOnce`.
pub trait Work<T, R>: Sync {
    fn run(&self, task: T) -> R;
}

impl<T, R, F: Fn(T) -> R + Sync> Work<T, R> for F {
    fn run(&self, task: T) -> R {
        self(task)
    }
}

/// Likewise `Fn(&mut S, T) -> R`.
pub trait WorkWith<S: ?Sized, T, R>: Sync {
    fn run(&self, state: &mut S, task: T) -> R;
}

impl<S: ?Sized, T, R, F: Fn(&mut S, T) -> R + Sync> WorkWith<S, T, R> for F {
    fn run(&self, state: &mut S, task: T) -> R {
        self(state, task)
    }
}

/// Each task lies in a slot, from which the thread that runs it takes it.
type Slots<T> = Vec<Option<T>>;

#[inline(never)]
pub fn slots<T>(tasks: impl IntoIterator<Item = T>) -> Slots<T> {
    let tasks = tasks.into_iter();
    let mut slots = Vec::with_capacity(tasks.size_hint().0);
    for task in tasks {
        slots.push(Some(task));
    }
    slots
}

/// # Safety
/// No other thread may use this slot.
unsafe fn take<T>(slots: &SharedSlice<Option<T>>, at: usize) -> T {
    // SAFETY: the caller's promise.
    let slot = unsafe { &mut slots.borrow(at..at + 1)[0] };
    slot.take().expect("a task runs once")
}

/// When it is dropped, the helpers go back to waiting as they did before.
pub struct Expectation<'a>(Option<(&'a Helpers, bool)>);

impl Drop for Expectation<'_> {
    fn drop(&mut self) {
        self.0.inspect(|(helpers, before)| _ = helpers.expect_steps(*before));
    }
}

impl Dealer {
    pub const ALONE: Self = Self { helpers: None, clock: None, threads: 1 };

    pub fn new(threads: usize, is_crowded: bool) -> Result<Self> {
        let clock = SimulatedClock::find();
        let has_helpers = threads > 1 && clock.is_none();
        let helpers = has_helpers.then(|| Helpers::new(threads - 1, is_crowded));
        Ok(Self { helpers: helpers.transpose()?, clock, threads })
    }

    pub fn expect_steps(&self, awake: bool) -> Expectation<'_> {
        Expectation(self.helpers.as_ref().map(|own| (own, own.expect_steps(awake))))
    }

    #[inline(never)]
    pub fn share_with<S: Send, T: Send>(
        &self,
        states: &mut [S],
        mut tasks: Slots<T>,
        work: &dyn WorkWith<S, T, Result<()>>,
    ) -> Result<()> {
        let (threads, count) = (states.len(), tasks.len());
        let (states, tasks) = (SharedSlice::new(states), SharedSlice::new(&mut tasks));
        self.deal(threads, count, &|(state, at)| {
            // SAFETY: `deal` gives each state to one thread, and each task.
            unsafe { work.run(&mut states.borrow(state..state + 1)[0], take(&tasks, at)) }
        })
    }

    #[inline(never)]
    pub fn share_fallible<T: Send>(
        &self,
        mut tasks: Slots<T>,
        work: &dyn Work<T, Result<()>>,
    ) -> Result<()> {
        let (count, tasks) = (tasks.len(), SharedSlice::new(&mut tasks));
        // SAFETY: `deal` gives each task to one thread.
        self.deal(self.threads, count, &|(_, at)| work.run(unsafe { take(&tasks, at) }))
    }

    #[inline(never)]
    pub fn share_map<T: Send, R: Send>(
        &self,
        mut tasks: Slots<T>,
        work: &dyn Work<T, R>,
    ) -> Vec<R> {
        let (count, tasks) = (tasks.len(), SharedSlice::new(&mut tasks));
        let mut results = Vec::with_capacity(count);
        let places = SharedSlice::new(results.spare_capacity_mut());
        // SAFETY: `deal_all` gives each task, and so the place of its result, to one thread.
        self.deal_all(count, &|at| unsafe {
            places.borrow(at..at + 1)[0].write(work.run(take(&tasks, at)));
        });
        // SAFETY: `deal_all` has run every task, or else has panicked.
        unsafe { results.set_len(count) };
        results
    }

    /// Calls `work(run, its first index)` on runs of `grain` items.
    #[inline(never)]
    pub fn share_runs<T: Send>(
        &self,
        items: &mut [T],
        grain: usize,
        work: &dyn WorkWith<[T], usize, ()>,
    ) {
        let (len, items) = (items.len(), SharedSlice::new(items));
        self.deal_all(len.div_ceil(grain), &|at: usize| {
            // SAFETY: `deal_all` gives each task to one thread, and their runs are disjoint.
            work.run(unsafe { items.borrow(at * grain..len.min((at + 1) * grain)) }, at * grain)
        });
    }

    /// Calls `work((state, task))` on each task below `count`, until one fails. Each thread has one
    /// number below `states` to itself: its own, if that is free.
    fn deal(
        &self,
        states: usize,
        count: usize,
        work: &dyn Work<(usize, usize), Result<()>>,
    ) -> Result<()> {
        let threads = states.min(count).min(self.threads);
        if threads <= 1 {
            return (0..count).try_for_each(|task| work.run((0, task)));
        }
        let shares = TaskShares::new(count, threads);
        if let Some(clock) = self.clock {
            return clock.run(threads, &shares, &|state, task| work.run((state, task)));
        }
        let is_taken = Vec::from_iter((0..threads).map(|_| AtomicBool::new(false)));
        let take = |&at: &usize| !is_taken[at].load(Relaxed) && !is_taken[at].swap(true, Relaxed);
        let failure = OnceLock::new();
        self.helpers.as_ref().expect("there are several threads").run(threads - 1, &|thread| {
            let own = thread.min(threads);
            let Some(state) = (own..threads).chain(0..own).find(take) else { return };
            if let Err(error) = shares.tasks_of(state).try_for_each(|at| work.run((state, at))) {
                shares.cancel();
                _ = failure.set(error);
            }
        });
        failure.into_inner().map_or(Ok(()), Err)
    }

    /// Calls `work` on each task below `count`.
    fn deal_all(&self, count: usize, work: &dyn Work<usize, ()>) {
        let outcome = self.deal(self.threads, count, &|(_, task)| {
            work.run(task);
            Ok(())
        });
        outcome.expect("the work cannot fail");
    }
}
