//! Lets a test see which tasks a rank begins, and hold it at one. Only builds for tests have it.
//!
//! `PURLIN_TEST_GATE` names a file. Before each task, the rank appends a line that names the task
//! to the same path with the extension `log`. It then waits while the file holds that line, or a
//! number of tasks that the rank has begun already. Without the file, it goes on.

use std::fs::OpenOptions;
use std::io::Write;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// `round` is the signature of the task's round. The wait ends early if the round `is_over`.
pub fn pass(round: u64, task: u32, is_over: &dyn Fn() -> bool) {
    static GATE: LazyLock<Option<PathBuf>> =
        LazyLock::new(|| std::env::var_os("PURLIN_TEST_GATE").map(PathBuf::from));
    static BEGUN: AtomicUsize = AtomicUsize::new(0);
    let Some(gate) = &*GATE else { return };
    let (line, begun) = (format!("{round:x} {task}"), BEGUN.fetch_add(1, Relaxed));
    let log = OpenOptions::new().append(true).create(true).open(gate.with_extension("log"));
    log.and_then(|mut log| log.write_all(format!("{line}\n").as_bytes())).expect("the gate's log");
    // An empty file is being written.
    let holds = |rule: String| {
        rule.is_empty() || rule == line || rule.parse().is_ok_and(|most: usize| begun >= most)
    };
    while !is_over() && std::fs::read_to_string(gate).is_ok_and(holds) {
        std::thread::sleep(Duration::from_millis(5));
    }
}
