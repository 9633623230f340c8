//! The options of every mining call.

use std::path::PathBuf;
use std::time::Duration;

use crate::layout::Placement;

/// Where a mining call keeps the graph, how it meets the death of ranks, and how long it may take.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MiningOptions {
    /// Hand the tasks of a rank that dies or stalls to the others. Rank 0 must live.
    /// After a loss the result is exact, but the context takes no further collective call.
    /// A partitioned graph must come from a `.purlin` file, in which the lost rows can be found.
    pub fault_tolerant: bool,
    /// How long a rank may hold a task before another is given it too. 5 seconds by default.
    pub worker_timeout: Duration,
    /// A file in which rank 0 records progress, and from which the same call resumes, at any
    /// number of ranks. It is removed when the call succeeds.
    pub checkpoint: Option<PathBuf>,
    /// How long the search may take, once the graph is placed. It then fails with
    /// [`Cancelled`](crate::ErrorKind::Cancelled), and leaves any checkpoint. Rank 0's is the one that counts.
    pub time_limit: Option<Duration>,
    /// Whether every rank holds the whole graph. [`Context::last_placement`](crate::Context::last_placement)
    /// says what was done.
    pub placement: Placement,
    /// The resident bytes that this rank's process may have in all, if that is less than the system allows.
    pub memory: Option<u64>,
    /// The bytes of other ranks' rows that a rank keeps if the graph is partitioned.
    pub cache: Option<u64>,
}

impl Default for MiningOptions {
    fn default() -> Self {
        Self {
            fault_tolerant: false,
            worker_timeout: Duration::from_secs(5),
            checkpoint: None,
            time_limit: None,
            placement: Placement::Auto,
            memory: None,
            cache: None,
        }
    }
}
