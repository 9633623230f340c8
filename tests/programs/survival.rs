//! Mining while ranks are killed or stopped. Gates hold each job at a known task, so no test
//! depends on how fast it runs.

use std::process::Command;
use std::time::Duration;

use libc::{SIGCONT, SIGKILL, SIGSTOP};
use serde_json::{Value, json};

use crate::folder::Folder;
use crate::job::{Job, open_gate, set_gate, tasks_begun, wait_until};
use crate::{installed, launch};

const COUNT: &str = "purlin count g.el --pattern 6-cycle";
const MATCH: &str = "purlin match g.el --pattern 0-1,1-2,0-2,3-4,4-5,3-5,0-3,1-4,2-5,0~4,1~5,2~3,0~6,1~6,3~6 -o out";
/// It is searched among candidates.
const SELECTIVE: &str = "purlin match g.el --labels g.labels --pattern 0-1,1-2,2-3,3-4,4-5,5-6,6-7,7-8,0-8,0-3,0~9,1~9,2~9,0=0,1=1,2=2,3=3,4=4,5=5,6=6,7=0,8=1 -o out";
const FSM: &str = "purlin fsm g.el --labels g.labels --max-edges 4 --support 20";
const PER_VERTEX: &str =
    "purlin count g.el --pattern 0-1,1-2,0-2,3-4,4-5,3-5,0-3,1-4,2-5 --per-vertex -o out";
/// A rank that lives is never silent for so long.
const TOLERANT: &str = "--json --fault-tolerant --worker-timeout 2 --checkpoint saved";
/// The tasks that a worker finishes before it is struck.
const QUOTA: usize = 2;
const RECOVERY: [(&str, &str); 2] =
    [("OMPI_MCA_orte_enable_recovery", "1"), ("OMPI_MCA_async_mpi_finalize", "1")];

/// The cache is too small for the graph.
fn partitioned(line: &str) -> String {
    line.replace("g.el", "g.purlin --placement partitioned --cache 40K")
}

fn folder() -> Folder {
    let labels: String = (0..512).map(|v| format!("{v} {}\n", v % 7)).collect();
    let folder = Folder::with(&[("g.labels", &labels)]);
    folder.run(1, "purlin generate kronecker --scale 9 --degree 5 -o g.el");
    folder.run(1, "purlin convert g.el -o g.purlin");
    folder
}

/// The answer in the report, and the lines of any output.
fn answer(folder: &Folder, report: &Value) -> (Value, Vec<String>) {
    let text = std::fs::read_to_string(folder.path("out")).unwrap_or_default();
    let mut lines: Vec<_> = text.lines().map(String::from).collect();
    lines.sort();
    _ = std::fs::remove_file(folder.path("out"));
    (report.get("count").unwrap_or(&report["patterns"]).clone(), lines)
}

fn assert_right(folder: &Folder, report: &Value, line: &str) {
    assert!(answer(folder, report) == answer(folder, &folder.json(1, line)), "{line}");
}

fn can_outlive_a_rank() -> bool {
    if !launch::is_open_mpi() {
        crate::skip::impossible("only Open MPI lets a job outlive a rank");
    }
    launch::is_open_mpi()
}

/// A job on 3 ranks in which each of the `victims` has got a `signal` with a task in hand.
struct Struck<'a> {
    job: Job<'a>,
    survivors: Vec<usize>,
    /// The task of each victim.
    unfinished: Vec<String>,
}

impl<'a> Struck<'a> {
    /// The survivors still stand before their first tasks, so they cannot have taken all the work.
    fn new(folder: &'a Folder, line: &str, victims: &[usize], signal: i32) -> Self {
        let quota = |rank| if victims.contains(&rank) { QUOTA } else { 0 };
        (0..3).for_each(|rank| set_gate(folder, rank, quota(rank)));
        let job = Job::start(folder, 3, line, &RECOVERY);
        let unfinished = victims.iter().map(|&rank| job.wait_at_gate(rank, QUOTA)).collect();
        victims.iter().for_each(|&rank| job.signal(signal, rank));
        Self { job, survivors: (0..3).filter(|rank| !victims.contains(rank)).collect(), unfinished }
    }

    fn release_survivors(&self) {
        self.survivors.iter().for_each(|&rank| open_gate(self.job.folder, rank));
    }

    /// Waits until the survivors have begun again what the victims left.
    fn wait_for_repeats(&self) {
        wait_until("the repeat of the victims' tasks", || {
            let begun = self.survivors.iter().flat_map(|&rank| tasks_begun(self.job.folder, rank));
            let begun = Vec::from_iter(begun);
            self.unfinished.iter().all(|task| begun.contains(task))
        });
    }

    fn wake(&self, rank: usize) {
        open_gate(self.job.folder, rank);
        self.job.signal(SIGCONT, rank);
    }
}

/// The report of a job whose `victims` were killed, and whose survivors did their tasks.
fn outlive(folder: &Folder, line: &str, victims: &[usize]) -> Value {
    let struck = Struck::new(folder, &format!("{line} {TOLERANT}"), victims, SIGKILL);
    struck.release_survivors();
    struck.wait_for_repeats();
    let report = struck.job.report();
    assert_eq!(report["lost_ranks"], Value::from(victims), "{line}");
    report
}

#[test]
fn killed_workers_lose_nothing_down_to_the_last_rank() {
    if !can_outlive_a_rank() {
        return;
    }
    let folder = folder();
    for (line, victims) in [(COUNT, &[1, 2][..]), (MATCH, &[2]), (SELECTIVE, &[2]), (FSM, &[1])] {
        assert_right(&folder, &outlive(&folder, line, victims), line);
    }
}

#[test]
fn a_killed_workers_rows_are_read_again() {
    if !can_outlive_a_rank() {
        return;
    }
    let folder = folder();
    for (line, victims) in [(COUNT, &[1, 2][..]), (PER_VERTEX, &[1])] {
        let report = outlive(&folder, &partitioned(line), victims);
        assert_eq!(report["placement"], "partitioned");
        assert_right(&folder, &report, line);
    }
}

#[test]
fn a_job_of_the_callers_own_outlives_a_worker() {
    if !can_outlive_a_rank() {
        return;
    }
    let folder = folder();
    launch::succeed(&mut installed::compile(&folder, "tests/c/lossy_job.c", "job"));
    let struck = Struck::new(&folder, "./job g.purlin 4-cycle", &[1], SIGKILL);
    struck.release_survivors();
    struck.wait_for_repeats();
    let report = folder.json(1, "purlin match g.el --pattern 4-cycle -o out");
    let mut sums = [0; 97];
    for line in answer(&folder, &report).1 {
        let sum: usize = line.split(' ').map(|id| id.parse::<usize>().unwrap()).sum();
        sums[sum % 97] += sum;
    }
    let expected =
        String::from_iter(sums.iter().enumerate().map(|(key, sum)| format!("{key} {sum}\n")));
    assert_eq!(String::from_utf8_lossy(&struck.job.output().stdout), expected);
}

#[test]
fn a_death_while_loading_ends_the_other_ranks_with_an_error() {
    if !can_outlive_a_rank() {
        return;
    }
    let folder = Folder::with(&[]);
    launch::succeed(Command::new("mkfifo").arg(folder.path("g.el")));
    for victim in [0, 2] {
        let job = Job::start(
            &folder,
            3,
            &format!("{COUNT} --fault-tolerant --worker-timeout 0.1"),
            &RECOVERY,
        );
        // It opens when rank 0 has begun to read.
        let mut pipe = std::fs::File::create(folder.path("g.el")).unwrap();
        // A rank that is only slow is waited for.
        std::thread::sleep(Duration::from_millis(1500));
        job.signal(SIGKILL, victim);
        _ = std::io::Write::write_all(&mut pipe, b"1 2\n");
        drop(pipe);
        let output = job.output();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(errors.contains(&format!("purlin: rank {victim} has died")), "{errors}");
        assert!(output.stdout.is_empty() && errors.matches("purlin:").count() == 1, "{errors}");
    }
}

#[test]
fn a_worker_that_comes_back_repeats_no_line() {
    if !can_outlive_a_rank() {
        return;
    }
    let (folder, line) = (folder(), format!("{MATCH} {TOLERANT}"));
    // It comes back while another rank has its task, and both go on with that.
    let struck = Struck::new(&folder, &line, &[1], SIGSTOP);
    struck.survivors.iter().for_each(|&rank| set_gate(&folder, rank, &struck.unfinished[0]));
    struck.wait_for_repeats();
    struck.wake(1);
    struck.release_survivors();
    let report = struck.job.report();
    assert_eq!(report["lost_ranks"], json!([]));
    assert_right(&folder, &report, MATCH);

    // It comes back once the others have done its tasks, and the output has appeared.
    let struck = Struck::new(&folder, &line, &[1], SIGSTOP);
    struck.release_survivors();
    wait_until("the output", || folder.path("out").exists());
    struck.wait_for_repeats();
    struck.wake(1);
    assert_right(&folder, &struck.job.report(), MATCH);

    // With so short a timeout, the last tasks run on several ranks at once.
    let hasty = line.replace("timeout 2", "timeout 0.02");
    assert_right(&folder, &Job::start(&folder, 3, &hasty, &RECOVERY).report(), MATCH);
}

#[test]
fn a_worker_that_wakes_after_the_report_ends_at_once() {
    if !can_outlive_a_rank() {
        return;
    }
    let folder = folder();
    for line in [COUNT, FSM] {
        let struck = Struck::new(&folder, &format!("{line} {TOLERANT}"), &[1], SIGSTOP);
        struck.release_survivors();
        struck.wait_for_repeats();
        let head = std::path::Path::new("/proc").join(folder.read("pid0").trim());
        wait_until("the end of rank 0", || !head.exists());
        struck.wake(1);
        // A worker that waits for rank 0 in vain says so in the end.
        let output = struck.job.output();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(!errors.contains("purlin:"), "{line}: {errors}");
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(report["lost_ranks"], json!([1]), "{line}");
        assert_right(&folder, &report, line);
    }
}

#[test]
fn a_killed_job_resumes_at_another_number_of_ranks() {
    let folder = folder();
    let shards = partitioned(PER_VERTEX);
    for (line, ranks) in [(COUNT, 2), (MATCH, 2), (SELECTIVE, 2), (FSM, 1), (&shards, 2)] {
        let resumable = format!("{line} --checkpoint saved --json");
        (0..ranks).for_each(|rank| set_gate(&folder, rank, 0));
        let job = Job::start(&folder, ranks, &resumable, &[]);
        let record = || std::fs::read(folder.path("saved")).unwrap_or_default();
        wait_until("the first checkpoint", || !record().is_empty());
        let (first, first_task) = (record(), job.wait_at_gate(0, 0));
        set_gate(&folder, 0, QUOTA);
        job.wait_at_gate(0, QUOTA);
        wait_until("a checkpoint with progress", || record() != first);
        (0..ranks).rev().for_each(|rank| job.signal(SIGKILL, rank));
        assert!(!job.output().status.success());
        (0..ranks).for_each(|rank| open_gate(&folder, rank));

        folder.write("other.el", "1 2\n");
        let elsewhere = resumable.replace("g.el", "other.el").replace("g.purlin", "other.el");
        folder.assert_refused(1, &elsewhere, 1, "from another graph");
        let other = "purlin count g.el --pattern 0-1,0=1 --labels g.labels --checkpoint saved";
        folder.assert_refused(
            1,
            if line.contains("--labels") {
                other
            } else {
                "purlin motifs g.el --size 3 --checkpoint saved"
            },
            1,
            "from another query",
        );
        assert_right(&folder, &Job::start(&folder, 3 - ranks, &resumable, &[]).report(), line);
        let begun = Vec::from_iter((0..3 - ranks).flat_map(|rank| tasks_begun(&folder, rank)));
        assert!(!begun.is_empty() && !begun.contains(&first_task), "{line} started afresh");
        assert!(!folder.path("saved").exists() && !folder.path("out.partial").exists());
    }
}
