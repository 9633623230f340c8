//! The scheduler: runs a job's tasks on all ranks and threads, each counted once.
//!
//! Every rank runs the same code, a sequence of *rounds*. In a round, rank 0 hands out tasks as
//! ranks ask for them, tallies the pieces of their results, and tells all the outcome. A task
//! gives the same pieces wherever it runs, so a repeat is known by its number and dropped. That
//! makes it safe to hand a silent rank's tasks to another, and to resume from a checkpoint.
//!
//! The calling thread only passes messages, and rows if the graph is partitioned. The tasks run on threads of their own, on rank 0 too,
//! unless a lone rank has a brief job.

mod checkpoint;
mod deadline;
mod head;
mod leases;
mod messages;
mod waiting;
mod worker;
mod worker_pool;

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::Duration;

pub use checkpoint::Fingerprints;
pub use worker_pool::{Outlet, STACK_BYTES};

use super::lending::{Borrower, Lending};
use super::options::MiningOptions;
use crate::comm::mailbox::Mailbox;
use crate::context::Context;
use crate::error::{Error, Result, ensure};
use checkpoint::Checkpoint;
use deadline::Deadline;
use head::Head;
use waiting::Waiting;
use worker::Worker;
use worker_pool::WorkerPool;

/// Whether to go on.
#[derive(Clone, Copy, PartialEq)]
#[must_use]
pub enum Flow {
    Go,
    Stop,
}

impl Flow {
    #[inline]
    pub fn and(self, other: Self) -> Self {
        if self == Self::Go { other } else { Self::Stop }
    }

    /// Calls `visit` on the items until it says to stop.
    #[inline]
    pub fn of_each<T>(
        items: impl IntoIterator<Item = T>,
        mut visit: impl FnMut(T) -> Self,
    ) -> Self {
        if items.into_iter().all(|item| visit(item) == Self::Go) { Self::Go } else { Self::Stop }
    }
}

/// Numbered tasks that are the same on every rank.
pub trait Job: Sync {
    /// What a thread keeps from task to task.
    type Scratch<'a>
    where
        Self: 'a;

    fn tasks(&self) -> usize;
    /// A hash of all that decides, for one graph and query, what a task gives.
    fn signature(&self) -> u64;
    /// Whether it is one task that never goes long without a piece, and stops when the outlet says so.
    fn is_brief(&self) -> bool {
        false
    }
    fn scratch(&self) -> Result<Self::Scratch<'_>>;
    /// Appends the task's result to the outlet.
    fn run<'a>(
        &'a self,
        scratch: &mut Self::Scratch<'a>,
        task: usize,
        out: &mut Outlet,
    ) -> Result<()>;
}

/// What rank 0 makes of the pieces of a round's results.
pub trait Tally {
    /// Takes in a piece that is not empty. Pieces come in any order.
    fn absorb(&mut self, piece: &[u8]) -> Result<Flow>;
    /// All that it has made of them so far.
    fn save(&mut self) -> Result<Vec<u8>>;
    /// What all ranks get at the end. Only a call's last round may give less than it saves.
    fn outcome(&mut self) -> Result<Vec<u8>> {
        self.save()
    }
    /// Goes on from what `save` gave in an earlier run, or says that it cannot.
    fn restore(&mut self, saved: &[u8]) -> Result<bool>;
    /// Sees a piece on the calling thread of the rank that made it, and may change it.
    fn intercept(&mut self, _piece: &mut Vec<u8>) -> Result<()> {
        Ok(())
    }
}

enum Role<'a> {
    Head(Box<Head<'a>>),
    Worker(Worker<'a>),
}

/// The ranks, for the length of one mining call.
pub struct Scheduler<'a> {
    context: &'a Context,
    role: Role<'a>,
    waiting: Rc<Waiting<'a>>,
    deadline: Deadline,
    /// The signatures of the rounds to come that the checkpoint has begun.
    begun: VecDeque<u64>,
}

impl<'a> Scheduler<'a> {
    /// Collective. Runs `rounds`, which may make no collective call but [`Scheduler::round`].
    /// `fingerprints` gives hashes of the graph and the query, which a checkpoint must match. It is collective too.
    pub fn run<T>(
        context: &'a Context,
        options: &MiningOptions,
        lending: Option<Lending<'a>>,
        fingerprints: impl FnOnce() -> Result<Fingerprints>,
        rounds: impl FnOnce(&mut Scheduler) -> Result<T>,
    ) -> Result<T> {
        let comm = context.comm();
        ensure!(!options.worker_timeout.is_zero(), Argument, "the worker timeout must be above 0");
        let path = options.checkpoint.as_deref().filter(|_| comm.rank() == 0);
        let fingerprints = comm.any(path.is_some())?.then(fingerprints).transpose()?;
        let checkpoint =
            path.zip(fingerprints).map(|(path, of)| Checkpoint::open(path, of)).transpose()?;
        let limit = options.time_limit.map(|limit| limit.as_nanos().min(u64::MAX.into()) as u64);
        let signatures = checkpoint.iter().flat_map(Checkpoint::signatures);
        let told =
            comm.broadcast(0, [limit.unwrap_or(u64::MAX)].into_iter().chain(signatures).collect())?;
        let (deadline, begun) =
            (Deadline::after(Duration::from_nanos(told[0])), told[1..].to_vec().into());
        let mailbox = Mailbox::new(comm, options.fault_tolerant);
        let timeout = options.fault_tolerant.then_some(options.worker_timeout);
        let waiting = Rc::new(Waiting { lending });
        let role = match (comm.rank(), waiting.clone()) {
            (0, waiting) => Role::Head(
                Head::new(context, mailbox, waiting, timeout, checkpoint, deadline).into(),
            ),
            (_, waiting) => Role::Worker(Worker::new(context, mailbox, waiting, timeout)),
        };
        let mut scheduler = Scheduler { context, role, waiting, deadline, begun };
        let outcome = catch_unwind(AssertUnwindSafe(|| rounds(&mut scheduler)))
            .unwrap_or_else(|panic| Err(Error::from_panic(&*panic)));
        let answered = scheduler.waiting.for_last_rows();
        let failure = outcome.as_ref().err().cloned().or(answered.err());
        let verdict = match scheduler.role {
            Role::Head(head) => head.close(failure),
            Role::Worker(worker) => worker.close(failure),
        };
        let closed = scheduler.waiting.close(context);
        verdict.and(closed).and(outcome)
    }

    /// For the steps between rounds. Fails if the caller cancels, or the time is up.
    pub fn check_in(&self, phase: &'static str) -> Result<()> {
        self.waiting.lend()?;
        self.context.report(phase, 0, 0).and(self.deadline.check())
    }

    /// For the steps between rounds, if any rank lacks rows.
    pub fn borrower(&self) -> Option<&dyn Borrower> {
        self.waiting.lending.as_ref().map(|lending| lending as _)
    }

    /// Whether the checkpoint has begun the next round as a job with this `signature`. An earlier
    /// release may have chosen another method, and to keep to it saves that work.
    pub fn has_begun(&self, signature: impl FnOnce() -> Result<u64>) -> Result<bool> {
        self.begun.front().map_or(Ok(false), |&begun| Ok(begun == signature()?))
    }

    /// Runs the job until its tasks are done or the tally stops it. All ranks get the outcome.
    pub fn round(
        &mut self,
        phase: &'static str,
        job: &impl Job,
        tally: &mut dyn Tally,
    ) -> Result<Vec<u8>> {
        let round = Round { phase, tasks: job.tasks(), signature: job.signature() };
        if self.begun.pop_front().is_some_and(|begun| begun != round.signature) {
            self.context.add_note(format!(
                "{phase} starts afresh: the checkpoint has that work cut into other tasks"
            ));
        }
        if let Role::Head(head) = &self.role
            && job.is_brief()
            && head.is_unattended()
        {
            return head.lead_in_place(round, job, tally);
        }
        let (threads, looks_ahead) =
            (self.context.threads().min(round.tasks), self.waiting.lending.is_some());
        WorkerPool::with(threads, looks_ahead, job, |pool| {
            let _until_the_round_ends = self.waiting.lending.as_ref().map(Lending::open);
            match &mut self.role {
                Role::Head(head) => head.lead(round, pool, tally),
                Role::Worker(worker) => worker.serve(round, pool, tally),
            }
        })
    }
}

#[derive(Clone, Copy)]
struct Round {
    phase: &'static str,
    tasks: usize,
    signature: u64,
}
