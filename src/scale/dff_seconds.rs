//! Where the time of a distributed forest fire goes.

use std::time::Instant;

/// Where a fire's time went. Each figure is that of the slowest rank.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DffSeconds {
    /// Moving the graph to the workers.
    pub loading: f64,
    /// The workers' spread steps.
    pub spreading: f64,
    /// Their exchanges of burn requests.
    pub burn_requests: f64,
    /// Their sending of heartbeats.
    pub heartbeats: f64,
    /// Their waiting for the head's answers.
    pub waiting: f64,
    /// The head's stitching.
    pub stitching: f64,
}

/// Runs `work`, and adds its time to `seconds`.
pub fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds += start.elapsed().as_secs_f64();
    result
}
