//! Rank 0's record of a round: which tasks are out, and which pieces have been counted.

use std::time::{Duration, Instant};

/// In place of a piece's number: the task has no more.
pub const FINISHED: u32 = u32::MAX;

struct Lease {
    task: u32,
    holder: usize,
    since: Instant,
}

pub struct Leases {
    /// The number of the piece that is due from each task.
    pub due: Vec<u32>,
    pub done: usize,
    /// The tasks from here on have not been handed out.
    fresh: usize,
    ranks: usize,
    /// When a lease runs out, if it ever does.
    timeout: Option<Duration>,
    active: Vec<Lease>,
}

impl Leases {
    pub fn new(due: Vec<u32>, ranks: usize, timeout: Option<Duration>) -> Self {
        let done = due.iter().filter(|&&piece| piece == FINISHED).count();
        Self { due, done, fresh: 0, ranks, timeout, active: Vec::new() }
    }

    pub fn is_complete(&self) -> bool {
        self.done == self.due.len()
    }

    /// Up to `wanted` tasks for `rank`: fresh ones, or else ones that another has held too long.
    pub fn grant(&mut self, rank: usize, wanted: usize) -> Vec<u32> {
        // Grants shrink towards the end, so that the ranks finish together.
        let fair = (self.due.len() - self.fresh) / (4 * self.ranks) + 1;
        let wanted = if self.ranks == 1 { usize::MAX } else { wanted.min(fair) };
        let unfinished = (self.fresh..self.due.len()).filter(|&task| self.due[task] != FINISHED);
        let mut tasks: Vec<_> = unfinished.take(wanted).map(|task| task as u32).collect();
        self.fresh = tasks.last().map_or(self.fresh, |&task| task as usize + 1);
        let Some(timeout) = self.timeout.filter(|_| wanted > 0) else { return tasks };
        let now = Instant::now();
        if tasks.is_empty() {
            self.active.retain(|lease| self.due[lease.task as usize] != FINISHED);
            let overdue = |lease: &mut Lease| lease.holder != rank && now - lease.since >= timeout;
            tasks.extend(self.active.extract_if(.., overdue).take(1).map(|lease| lease.task));
        }
        // Rank 0 needs no lease: the round ends with it.
        let leased = tasks.iter().filter(|_| rank > 0);
        self.active.extend(leased.map(|&task| Lease { task, holder: rank, since: now }));
        tasks
    }

    /// Whether this piece is the one that is due, and so not a repeat. If so, it is recorded.
    pub fn accept(&mut self, task: u32, number: u32, last: bool) -> bool {
        let due = &mut self.due[task as usize];
        let is_due = *due == number;
        if is_due {
            *due = if last { FINISHED } else { number + 1 };
            self.done += usize::from(last);
        }
        is_due
    }
}

#[test]
fn a_task_that_is_run_twice_counts_once() {
    let mut leases = Leases::new(vec![0, FINISHED], 3, Some(Duration::ZERO));
    assert_eq!(leases.grant(1, 5), [0]);
    assert!(leases.accept(0, 0, false));
    assert_eq!((leases.grant(1, 5), leases.grant(2, 5)), (vec![], vec![0]));
    assert!(!leases.accept(0, 0, false) && leases.accept(0, 1, true) && !leases.accept(0, 1, true));
    assert!(leases.is_complete() && leases.grant(1, 5).is_empty());
}
