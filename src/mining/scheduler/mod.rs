//! The scheduler: runs a job's tasks on all ranks and threads, each counted once.
//!
//! Every rank runs the same code, a sequence of *rounds*. In a round, rank 0 hands out tasks as
//! ranks ask for them, tallies the pieces of their results, and tells all the outcome. A task
//! gives the same pieces wherever it runs, so a repeat is known by its number and dropped. That
//! makes it safe to hand a silent rank's tasks to another, and to resume from a checkpoint.
//!
//! The calling thread only passes messages, and rows if the graph is partitioned. The tasks run on threads of their own, on rank 0 too,
//! unless a lone rank has a brief job.

mod calling_thread;
mod checkpoint;
#[cfg(feature = "internals")]
mod gate;
mod head;
mod leases;
mod messages;
mod round;
mod worker;
mod worker_pool;

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::{Duration, Instant};

pub use checkpoint::Fingerprints;
pub use round::{Flow, Round, Tally};
pub use worker_pool::{Outlet, STACK_BYTES, Work};

use super::lending::{Borrower, Lending};
use super::options::MiningOptions;
use crate::comm::courier::Courier;
use crate::context::Context;
use crate::error::{Error, Result, ensure};
use calling_thread::CallingThread;
use checkpoint::Checkpoint;
use head::Head;
use worker::Worker;
use worker_pool::WorkerPool;

enum Role<'a> {
    Head(Box<Head<'a>>),
    Worker(Worker<'a>),
}

/// The ranks, for the length of one mining call.
pub struct Scheduler<'a> {
    role: Role<'a>,
    caller: Rc<CallingThread<'a>>,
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
        let (start, limit) = (Instant::now(), Duration::from_nanos(told[0]));
        let courier = Courier::new(comm, options.fault_tolerant);
        let timeout = options.fault_tolerant.then_some(options.worker_timeout);
        let caller = Rc::new(CallingThread { context, lending, timeout, start, limit });
        let role = match comm.rank() {
            0 => Role::Head(Head::new(caller.clone(), courier, checkpoint).into()),
            _ => Role::Worker(Worker::new(caller.clone(), courier)),
        };
        let mut scheduler = Scheduler { role, caller, begun: told[1..].to_vec().into() };
        let outcome = catch_unwind(AssertUnwindSafe(|| rounds(&mut scheduler)))
            .unwrap_or_else(|panic| Err(Error::from_panic(&*panic)));
        let answered = scheduler.caller.wait_for_last_rows();
        let failure = outcome.as_ref().err().cloned().or(answered.err());
        let verdict = match scheduler.role {
            Role::Head(head) => head.close(failure),
            Role::Worker(worker) => worker.close(failure),
        };
        let closed = scheduler.caller.close();
        verdict.and(closed).and(outcome)
    }

    /// For the steps between rounds. Fails if the caller cancels, or the time is up.
    pub fn check_in(&self, phase: &'static str) -> Result<()> {
        self.caller.lend()?;
        self.caller.report(phase, 0, 0)
    }

    /// For the steps between rounds, if any rank lacks rows.
    pub fn borrower(&self) -> Option<&dyn Borrower> {
        self.caller.lending.as_ref().map(|lending| lending as _)
    }

    /// Whether the checkpoint has begun the next round as a job with this `signature`. An earlier
    /// release may have chosen another method, and to keep to it saves that work.
    pub fn has_begun(&self, signature: impl FnOnce() -> Result<u64>) -> Result<bool> {
        self.begun.front().map_or(Ok(false), |&begun| Ok(begun == signature()?))
    }

    /// Has the threads `work` until the tasks are done or the tally stops them. All ranks get the outcome.
    pub fn round(&mut self, round: Round, tally: &mut dyn Tally, work: Work) -> Result<Vec<u8>> {
        let (CallingThread { context, lending, .. }, phase) = (&*self.caller, round.phase);
        if self.begun.pop_front().is_some_and(|begun| begun != round.signature) {
            context.add_note(format!(
                "{phase} starts afresh: the checkpoint has that work cut into other tasks"
            ));
        }
        if let Role::Head(head) = &self.role
            && round.is_brief
            && head.is_unattended()
        {
            return head.lead_in_place(round, tally, work);
        }
        let threads = context.threads().min(round.tasks);
        WorkerPool::with(round, threads, lending.is_some(), work, |pool| {
            let _until_the_round_ends = lending.as_ref().map(Lending::open);
            match &mut self.role {
                Role::Head(head) => head.lead(pool, tally),
                Role::Worker(worker) => worker.serve(pool, tally),
            }
        })
    }
}
