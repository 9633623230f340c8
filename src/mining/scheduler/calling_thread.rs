//! What the calling thread does on every rank: it reports progress, and waits. If the graph is
//! partitioned, it lends rows meanwhile.

use std::time::{Duration, Instant};

use crate::context::Context;
use crate::error::{Result, ensure};
use crate::mining::lending::{Lending, nap};

pub struct CallingThread<'a> {
    pub context: &'a Context,
    pub lending: Option<Lending<'a>>,
    /// How long a worker may be silent, if the call is to outlive it.
    pub timeout: Option<Duration>,
    /// When the call began, and how long it may take.
    pub start: Instant,
    pub limit: Duration,
}

impl CallingThread<'_> {
    /// Fails if the caller cancels, or the time is up.
    pub fn report(&self, phase: &'static str, done: usize, tasks: usize) -> Result<()> {
        self.context.report(phase, done, tasks)?;
        let (is_in_time, seconds) = (self.start.elapsed() < self.limit, self.limit.as_secs_f64());
        ensure!(is_in_time, Cancelled, "the time limit of {seconds} s has passed");
        Ok(())
    }

    /// Sees to any rows, and gives the time until it should be called again.
    pub fn lend(&self) -> Result<Duration> {
        self.lending.as_ref().map_or(Ok(Duration::MAX), Lending::poll)
    }

    /// Waits for at most `longest`. Whoever ends it sooner must unpark this thread.
    pub fn wait(&self, longest: Duration, is_over: impl Fn() -> bool) -> Result<()> {
        let start = Instant::now();
        loop {
            let (free, left) = (self.lend()?, longest.saturating_sub(start.elapsed()));
            if is_over() || left.is_zero() {
                return Ok(());
            }
            nap(free.min(left));
        }
    }

    pub fn sleep(&self, time: Duration) -> Result<()> {
        self.wait(time, || false)
    }

    /// A rank may say that it is done only when the others owe it nothing.
    pub fn wait_for_last_rows(&self) -> Result<()> {
        self.wait(Duration::MAX, || self.lending.as_ref().is_none_or(Lending::needs_nobody))
    }

    /// After the verdict.
    pub fn close(&self) -> Result<()> {
        let lost = self.context.lost_ranks();
        match &self.lending {
            Some(lending) if !lost.contains(&self.context.rank()) => lending.close(&lost),
            _ => Ok(()),
        }
    }
}
