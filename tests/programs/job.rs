//! A program that runs while its test signals its ranks, and holds them at their tasks.
//! src/mining/scheduler/gate.rs describes the gates.

use std::process::{Output, Stdio};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use libc::c_int;
use serde_json::Value;

use crate::folder::{Folder, RANK};

pub fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "{what} did not happen");
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub struct Job<'a> {
    pub folder: &'a Folder,
    /// Reads the output as it comes: a launcher whose pipe is full holds its ranks up.
    reader: JoinHandle<Output>,
}

impl<'a> Job<'a> {
    /// Each rank writes down its process id, and then runs the command.
    pub fn start(folder: &'a Folder, ranks: usize, line: &str, settings: &[(&str, &str)]) -> Self {
        (0..ranks).for_each(|rank| folder.write(&format!("gate{rank}.log"), ""));
        let script = format!("echo $$ >pid{RANK}; PURLIN_TEST_GATE=gate{RANK} exec {line}");
        let mut command = folder.shell(ranks, &script);
        command.env("PURLIN_NUM_THREADS", "1").envs(settings.iter().copied());
        let launcher = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Self { folder, reader: std::thread::spawn(|| launcher.wait_with_output().unwrap()) }
    }

    /// Waits for the launcher to end.
    pub fn output(self) -> Output {
        self.reader.join().unwrap()
    }

    pub fn signal(&self, signal: c_int, rank: usize) {
        let pid = self.folder.read(&format!("pid{rank}")).trim().parse().unwrap();
        // SAFETY: the call touches no memory.
        assert!(unsafe { libc::kill(pid, signal) } == 0, "rank {rank} ended before its signal");
    }

    pub fn wait_for(&self, prefix: &str) {
        wait_until(prefix, || self.folder.names().iter().any(|name| name.starts_with(prefix)));
    }

    /// Waits until `rank` stands at its gate, which lets it begin `quota` tasks. Gives the next task.
    pub fn wait_at_gate(&self, rank: usize, quota: usize) -> String {
        let is_there = || tasks_begun(self.folder, rank).len() > quota;
        wait_until(&format!("task {quota} of rank {rank}"), is_there);
        tasks_begun(self.folder, rank).remove(quota)
    }

    pub fn report(self) -> Value {
        let output = self.output();
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"))
    }
}

/// Holds `rank` after a number of tasks, or at the task of a name.
pub fn set_gate(folder: &Folder, rank: usize, rule: impl ToString) {
    folder.write(&format!("gate{rank}"), rule.to_string());
}

pub fn open_gate(folder: &Folder, rank: usize) {
    std::fs::remove_file(folder.path(&format!("gate{rank}"))).unwrap();
}

/// The names of the tasks that `rank` has come to in the last job, in order.
pub fn tasks_begun(folder: &Folder, rank: usize) -> Vec<String> {
    let log = folder.read(&format!("gate{rank}.log"));
    log.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n')).map(String::from).collect()
}
