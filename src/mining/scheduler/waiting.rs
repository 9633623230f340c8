//! How the calling thread waits. If the graph is partitioned, it lends rows meanwhile.

use std::time::{Duration, Instant};

use crate::context::Context;
use crate::error::Result;
use crate::mining::lending::{Lending, nap};

pub struct Waiting<'a> {
    pub lending: Option<Lending<'a>>,
}

impl Waiting<'_> {
    /// Sees to any rows, and gives the time until it should be called again.
    pub fn lend(&self) -> Result<Duration> {
        self.lending.as_ref().map_or(Ok(Duration::MAX), Lending::poll)
    }

    /// Waits for at most `longest`. Whoever ends it sooner must unpark this thread.
    pub fn until(&self, longest: Duration, is_over: impl Fn() -> bool) -> Result<()> {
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
        self.until(time, || false)
    }

    /// A rank may say that it is done only when the others owe it nothing.
    pub fn for_last_rows(&self) -> Result<()> {
        self.until(Duration::MAX, || self.lending.as_ref().is_none_or(Lending::needs_nobody))
    }

    /// After the verdict.
    pub fn close(&self, context: &Context) -> Result<()> {
        let lost = context.lost_ranks();
        match &self.lending {
            Some(lending) if !lost.contains(&context.rank()) => lending.close(&lost),
            _ => Ok(()),
        }
    }
}
