//! How the calling thread waits. If the graph is partitioned, it lends rows meanwhile.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::context::Context;
use crate::error::Result;
use crate::exchange::lending::Lending;

/// A thread stands still until its rows come. So the next look for requests and answers is after this
/// fraction of the time since the last one came, within these bounds.
const LULL_FRACTION: u32 = 8;
const SHORTEST: Duration = Duration::from_micros(20);
const LONGEST: Duration = Duration::from_millis(1);

pub struct Waiting<'a> {
    pub lending: Option<Lending<'a>>,
    last_busy: Cell<Instant>,
}

impl<'a> Waiting<'a> {
    pub fn new(lending: Option<Lending<'a>>) -> Self {
        Self { lending, last_busy: Instant::now().into() }
    }

    /// Sees to any rows, and gives the time until it should be called again.
    pub fn lend(&self) -> Result<Duration> {
        let Some(lending) = &self.lending else { return Ok(Duration::MAX) };
        if lending.poll()? {
            self.last_busy.set(Instant::now());
        }
        Ok((self.last_busy.get().elapsed() / LULL_FRACTION).clamp(SHORTEST, LONGEST))
    }

    /// Waits for at most `longest`. Whoever ends it sooner must unpark this thread.
    pub fn until(&self, longest: Duration, is_over: impl Fn() -> bool) -> Result<()> {
        let start = Instant::now();
        loop {
            let nap = self.lend()?.min(longest.saturating_sub(start.elapsed()));
            if is_over() || nap.is_zero() {
                return Ok(());
            }
            std::thread::park_timeout(nap);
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
