//! The scheduler: runs a job's tasks on all ranks and threads, each counted once.
//!
//! Every rank runs the same code, a sequence of *rounds*. In a round, rank 0 hands out tasks as
//! ranks ask for them, tallies the pieces of their results, and tells all the outcome. A task
//! gives the same pieces wherever it runs, so a repeat is known by its number and dropped. That
//! makes it safe to hand a silent rank's tasks to another, and to resume from a checkpoint.
//!
//! The calling thread only passes messages. The tasks run on threads of their own, on rank 0 too,
//! unless a lone rank has a brief job.

mod checkpoint;
mod deadline;
mod head;
mod leases;
mod messages;
mod worker;
mod worker_pool;

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Duration;

pub use checkpoint::Fingerprints;
pub use worker_pool::Outlet;

use crate::comm::mailbox::Mailbox;
use crate::context::Context;
use crate::error::{Error, Result, ensure};
use checkpoint::Checkpoint;
use deadline::Deadline;
use head::Head;
use worker::Worker;
use worker_pool::WorkerPool;

/// How a mining call meets the death of ranks, and how long it may take. By default it does not, and
/// has no limit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MiningOptions {
    /// Hand the tasks of a rank that dies or stalls to the others. Rank 0 must live.
    /// After a loss the result is exact, but the context takes no further collective call.
    pub fault_tolerant: bool,
    /// How long a rank may hold a task before another is given it too. 5 seconds by default.
    pub worker_timeout: Duration,
    /// A file in which rank 0 records progress, and from which the same call resumes, at any
    /// number of ranks. It is removed when the call succeeds.
    pub checkpoint: Option<PathBuf>,
    /// How long the search may take, once the graph is copied. It then fails with
    /// [`Cancelled`](crate::ErrorKind::Cancelled), and leaves any checkpoint. Rank 0's is the one that counts.
    pub time_limit: Option<Duration>,
}

impl Default for MiningOptions {
    fn default() -> Self {
        Self {
            fault_tolerant: false,
            worker_timeout: Duration::from_secs(5),
            checkpoint: None,
            time_limit: None,
        }
    }
}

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
    /// All that it has made of them so far. At the end, this is the round's outcome.
    fn save(&mut self) -> Result<Vec<u8>>;
    /// Goes on from what `save` gave in an earlier run, or says that it cannot.
    fn restore(&mut self, saved: &[u8]) -> Result<bool>;
    /// Sees a piece on the calling thread of the rank that made it, and may change it.
    fn intercept(&mut self, _piece: &mut Vec<u8>) {}
}

enum Role<'a> {
    Head(Box<Head<'a>>),
    Worker(Worker<'a>),
}

/// The ranks, for the length of one mining call.
pub struct Scheduler<'a> {
    context: &'a Context,
    role: Role<'a>,
    deadline: Deadline,
    /// The signatures of the rounds to come that the checkpoint has begun.
    begun: VecDeque<u64>,
}

impl Scheduler<'_> {
    /// Collective. Runs `rounds`, which may make no collective call but [`Scheduler::round`].
    /// `fingerprints` gives hashes of the graph and the query, which a checkpoint must match.
    pub fn run<T>(
        context: &Context,
        options: &MiningOptions,
        fingerprints: impl FnOnce() -> Fingerprints,
        rounds: impl FnOnce(&mut Scheduler) -> Result<T>,
    ) -> Result<T> {
        let comm = context.comm();
        ensure!(!options.worker_timeout.is_zero(), Argument, "the worker timeout must be above 0");
        comm.require_same("fault tolerance", options.fault_tolerant.into())?;
        let path = options.checkpoint.as_deref().filter(|_| comm.rank() == 0);
        let checkpoint = path.map(|path| Checkpoint::open(path, fingerprints())).transpose()?;
        let limit = options.time_limit.map(|limit| limit.as_nanos().min(u64::MAX.into()) as u64);
        let signatures = checkpoint.iter().flat_map(Checkpoint::signatures);
        let told =
            comm.broadcast(0, [limit.unwrap_or(u64::MAX)].into_iter().chain(signatures).collect())?;
        let (deadline, begun) =
            (Deadline::after(Duration::from_nanos(told[0])), told[1..].to_vec().into());
        let mailbox = Mailbox::new(comm, options.fault_tolerant);
        let timeout = options.fault_tolerant.then_some(options.worker_timeout);
        let role = match comm.rank() {
            0 => Role::Head(Box::new(Head::new(context, mailbox, timeout, checkpoint, deadline))),
            _ => Role::Worker(Worker::new(context, mailbox, timeout)),
        };
        let mut scheduler = Scheduler { context, role, deadline, begun };
        let outcome = catch_unwind(AssertUnwindSafe(|| rounds(&mut scheduler)))
            .unwrap_or_else(|panic| Err(Error::from_panic(&*panic)));
        let failure = outcome.as_ref().err().cloned();
        match scheduler.role {
            Role::Head(head) => head.close(failure),
            Role::Worker(worker) => worker.close(failure),
        }?;
        outcome
    }

    /// For the steps between rounds. Fails if the caller cancels, or the time is up.
    pub fn check_in(&self, phase: &'static str) -> Result<()> {
        self.context.report(phase, 0, 0).and(self.deadline.check())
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
        WorkerPool::with(self.context.threads().min(round.tasks), job, |pool| {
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

/// How long to sleep before the next look at the mailbox: short after news, longer in a lull.
#[derive(Default)]
struct Pause(Duration);

impl Pause {
    const SHORTEST: Duration = Duration::from_micros(40);
    const LONGEST: Duration = Duration::from_millis(3);
    /// For a worker with tasks in hand, which only listens for the end of the round.
    const BUSY: Duration = Duration::from_millis(10);

    fn next(&mut self, news: bool) -> Duration {
        self.0 = if news { Self::SHORTEST } else { self.0 * 3 / 2 };
        self.0 = self.0.clamp(Self::SHORTEST, Self::LONGEST);
        self.0
    }
}
