//! Simulated threads, which show on a small machine how a large one would fare.
//!
//! `benches/cluster_clock.c` is a preloaded clock that runs with the calling thread's processor time.
//! Under it, the caller runs all tasks of a step in turn, and charges each to the simulated thread
//! that has had the least time. The clock then takes back the time that would have overlapped.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::{Duration, Instant};

use super::shares::TaskShares;
use crate::error::Result;

/// The seconds that it takes to start a step on all threads, and to see it end.
const FORK: f64 = 1e-6;
const JOIN: f64 = 1e-6;

thread_local!(static IS_IN_A_STEP: Cell<bool> = const { Cell::new(false) });

/// The preloaded clock's function that takes back some seconds.
#[derive(Clone, Copy)]
pub struct SimulatedClock(extern "C" fn(f64));

impl SimulatedClock {
    /// The clock, if the process has one.
    pub fn find() -> Option<Self> {
        // SAFETY: the name ends in a zero byte.
        let symbol = unsafe { libc::dlsym(libc::RTLD_DEFAULT, c"cluster_clock_refund".as_ptr()) };
        // SAFETY: the function of that name has this type, and a null pointer becomes `None`.
        let refund: Option<extern "C" fn(f64)> = unsafe { std::mem::transmute(symbol) };
        refund.map(Self)
    }

    /// Calls `work(thread, task)` on the tasks of the `shares`, until one fails. As with real threads,
    /// a step within a step has only one.
    pub fn run(
        self,
        threads: usize,
        shares: &TaskShares,
        work: &dyn Fn(usize, usize) -> Result<()>,
    ) -> Result<()> {
        if IS_IN_A_STEP.replace(true) {
            return shares.tasks_of(0).try_for_each(|task| work(0, task));
        }
        self.0(-FORK);
        let start = Instant::now();
        let mut tasks = Vec::from_iter((0..threads).map(|thread| shares.tasks_of(thread)));
        let mut busy =
            BinaryHeap::from_iter((0..threads).map(|own| Reverse((Duration::ZERO, own))));
        let (mut last, mut outcome) = (Instant::now(), Ok(()));
        while let Some(mut idlest) = busy.peek_mut().filter(|_| outcome.is_ok()) {
            let Reverse((time, thread)) = &mut *idlest;
            let Some(task) = tasks[*thread].next() else { break };
            outcome = work(*thread, task);
            let now = Instant::now();
            *time += now - std::mem::replace(&mut last, now);
        }
        IS_IN_A_STEP.set(false);
        let busiest = busy.into_iter().map(|Reverse((time, _))| time).max().unwrap_or_default();
        self.0((last - start - busiest).as_secs_f64() - JOIN);
        outcome
    }
}
