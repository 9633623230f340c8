//! Which thread runs which task of a step.
//!
//! The tasks are cut into one run for each thread, its *share*. A thread works through its own share,
//! and then helps with the others. So in every step it works on the same part of an array, which it
//! finds in its cache or on its NUMA node, and threads seldom use the same counter.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crossbeam_utils::CachePadded;

use crate::util::even_share;

pub struct TaskShares {
    /// The next task of each share, and its end.
    runs: Vec<CachePadded<(AtomicUsize, usize)>>,
    /// These lie side by side, so that a thread looking for work reads few cache lines.
    is_empty: Vec<AtomicBool>,
}

impl TaskShares {
    pub fn new(tasks: usize, threads: usize) -> Self {
        let runs = (0..threads).map(|thread| even_share(tasks, threads, thread));
        Self {
            runs: runs.map(|run| CachePadded::new((run.start.into(), run.end))).collect(),
            is_empty: (0..threads).map(|_| false.into()).collect(),
        }
    }

    /// The tasks that this thread gets, as it asks for them.
    pub fn tasks_of(&self, thread: usize) -> impl Iterator<Item = usize> {
        let shares = (thread..self.runs.len()).chain(0..thread);
        shares.flat_map(move |share| std::iter::from_fn(move || self.take(share)))
    }

    fn take(&self, share: usize) -> Option<usize> {
        if self.is_empty[share].load(Relaxed) {
            return None;
        }
        let (next, end) = &*self.runs[share];
        let task = next.fetch_add(1, Relaxed);
        if task + 1 >= *end {
            self.is_empty[share].store(true, Relaxed);
        }
        (task < *end).then_some(task)
    }

    /// Drops the tasks that have not started.
    pub fn cancel(&self) {
        self.is_empty.iter().for_each(|share| share.store(true, Relaxed));
    }
}

#[test]
fn a_thread_starts_on_its_own_share_and_then_takes_what_is_left() {
    let shares = TaskShares::new(10, 3);
    assert!(shares.tasks_of(1).take(2).eq([3, 4]));
    assert!(shares.tasks_of(2).eq([6, 7, 8, 9, 0, 1, 2, 5]));
    assert_eq!(shares.tasks_of(0).next(), None);
}
