//! The end of the time that a call may take.

use std::time::{Duration, Instant};

use crate::error::{Result, ensure};

#[derive(Clone, Copy)]
pub struct Deadline {
    start: Instant,
    limit: Duration,
}

impl Deadline {
    pub fn after(limit: Duration) -> Self {
        Self { start: Instant::now(), limit }
    }

    pub fn check(self) -> Result<()> {
        let seconds = self.limit.as_secs_f64();
        ensure!(
            self.start.elapsed() < self.limit,
            Cancelled,
            "the time limit of {seconds} s has passed"
        );
        Ok(())
    }
}
