//! Mining while ranks are killed or stopped. A job's checkpoint shows that it is under way.

use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use libc::{SIGCONT, SIGKILL, SIGSTOP, c_int};
use serde_json::Value;

use crate::folder::Folder;
use crate::{installed, launch};

// Each must last for about a second in every way that it is run, or it may end before its signal.
const COUNT: &str = "purlin count g.el --pattern 6-cycle";
const MATCH: &str = "purlin match g.el --pattern 0-1,1-2,0-2,3-4,4-5,3-5,0-3,1-4,2-5,0~4,1~5,2~3,0~6,1~6,3~6 -o out";
/// It is searched among candidates.
const SELECTIVE: &str = "purlin match g.el --labels g.labels --pattern 0-1,1-2,2-3,3-4,4-5,5-6,6-7,7-8,0-8,0-3,0~9,1~9,2~9,0=0,1=1,2=2,3=3,4=4,5=5,6=6,7=0,8=1 -o out";
const FSM: &str = "purlin fsm g.el --labels g.labels --max-edges 4 --support 20";
const PER_VERTEX: &str =
    "purlin count g.el --pattern 0-1,1-2,0-2,3-4,4-5,3-5,0-3,1-4,2-5 --per-vertex -o out";
const RECOVERY: [(&str, &str); 2] =
    [("OMPI_MCA_orte_enable_recovery", "1"), ("OMPI_MCA_async_mpi_finalize", "1")];

/// The cache is too small for the graph.
fn partitioned(line: &str) -> String {
    line.replace("g.el", "g.purlin --placement partitioned --cache 80K")
}

fn folder() -> Folder {
    let labels: String = (0..1024).map(|v| format!("{v} {}\n", v % 7)).collect();
    let folder = Folder::with(&[("g.labels", &labels)]);
    folder.run(1, "purlin generate kronecker --scale 10 --degree 5 -o g.el");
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

fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "{what} did not happen");
        std::thread::sleep(Duration::from_millis(1));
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
        let script =
            format!("echo $$ >pid${{OMPI_COMM_WORLD_RANK:-${{PMI_RANK:-0}}}}; exec {line}");
        let mut command = folder.shell(ranks, &script);
        command.env("PURLIN_NUM_THREADS", "1").envs(settings.iter().copied());
        let launcher = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Self { folder, reader: std::thread::spawn(|| launcher.wait_with_output().unwrap()) }
    }

    /// Waits for the launcher to end.
    pub fn output(self) -> Output {
        self.reader.join().unwrap()
    }

    /// It starts no `kill` program: the job would go on while that loads.
    pub fn signal(&self, signal: c_int, rank: usize) {
        let pid = self.folder.read(&format!("pid{rank}")).trim().parse().unwrap();
        // SAFETY: the call touches no memory.
        assert!(unsafe { libc::kill(pid, signal) } == 0, "rank {rank} ended before its signal");
    }

    pub fn wait_for(&self, prefix: &str) {
        wait_until(prefix, || self.folder.names().iter().any(|name| name.starts_with(prefix)));
    }

    /// Lets the ranks run in bursts until `holds`, and leaves them stopped. A hundred bursts do the `work`,
    /// so the job outlasts the long wait for a checkpoint that follows a slow write.
    fn crawl_until(&self, ranks: usize, work: Duration, holds: impl Fn() -> bool) {
        wait_until("progress", || {
            (0..ranks).for_each(|rank| self.signal(SIGSTOP, rank));
            std::thread::sleep(Duration::from_millis(400));
            holds() || {
                (0..ranks).for_each(|rank| self.signal(SIGCONT, rank));
                std::thread::sleep(work / (100 * ranks as u32));
                false
            }
        });
    }

    fn report(self) -> Value {
        let output = self.output();
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"))
    }
}

fn can_outlive_a_rank() -> bool {
    static IS_OPEN_MPI: LazyLock<bool> = LazyLock::new(launch::is_open_mpi);
    if !*IS_OPEN_MPI {
        crate::skip::impossible("only Open MPI lets a job outlive a rank");
    }
    *IS_OPEN_MPI
}

fn start_tolerant<'a>(folder: &'a Folder, line: &str, timeout: f64) -> Option<Job<'a>> {
    if !can_outlive_a_rank() {
        return None;
    }
    let line =
        format!("{line} --json --fault-tolerant --worker-timeout {timeout} --checkpoint saved");
    let job = Job::start(folder, 3, &line, &RECOVERY);
    job.wait_for("saved");
    Some(job)
}

#[test]
fn killed_workers_lose_nothing_down_to_the_last_rank() {
    let folder = folder();
    for (line, victims) in [(COUNT, &[1, 2][..]), (MATCH, &[2]), (SELECTIVE, &[2]), (FSM, &[1])] {
        let Some(job) = start_tolerant(&folder, line, 2.0) else { return };
        std::thread::sleep(Duration::from_millis(50));
        victims.iter().for_each(|&rank| job.signal(SIGKILL, rank));
        let report = job.report();
        assert_eq!(report["lost_ranks"], Value::from(victims), "{line}");
        assert!(answer(&folder, &report) == answer(&folder, &folder.json(1, line)), "{line}");
    }
}

#[test]
fn a_killed_workers_rows_are_read_again() {
    let folder = folder();
    for (line, victims) in [(COUNT, &[1, 2][..]), (PER_VERTEX, &[1])] {
        let Some(job) = start_tolerant(&folder, &partitioned(line), 2.0) else { return };
        std::thread::sleep(Duration::from_millis(50));
        victims.iter().for_each(|&rank| job.signal(SIGKILL, rank));
        let report = job.report();
        assert_eq!(
            (&report["lost_ranks"], &report["placement"]),
            (&victims.into(), &"partitioned".into())
        );
        assert!(answer(&folder, &report) == answer(&folder, &folder.json(1, line)), "{line}");
    }
}

#[test]
fn a_job_of_the_callers_own_outlives_a_worker() {
    if !can_outlive_a_rank() {
        return;
    }
    let folder = folder();
    launch::succeed(&mut installed::compile(&folder, "tests/c/lossy_job.c", "job"));
    let job = Job::start(&folder, 3, "./job g.purlin 4-cycle", &RECOVERY);
    job.wait_for("busy");
    job.signal(SIGKILL, 1);
    let report = folder.json(1, "purlin match g.el --pattern 4-cycle -o out");
    let mut sums = [0; 97];
    for line in answer(&folder, &report).1 {
        let sum: usize = line.split(' ').map(|id| id.parse::<usize>().unwrap()).sum();
        sums[sum % 97] += sum;
    }
    let expected =
        String::from_iter(sums.iter().enumerate().map(|(key, sum)| format!("{key} {sum}\n")));
    assert_eq!(String::from_utf8_lossy(&job.output().stdout), expected);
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
    let folder = folder();
    let Some(job) = start_tolerant(&folder, MATCH, 0.5) else { return };
    std::thread::sleep(Duration::from_millis(50));
    job.signal(SIGSTOP, 1);
    // The output appears once the others have done its tasks.
    wait_until("the output", || folder.path("out").exists());
    job.signal(SIGCONT, 1);
    let report = job.report();
    assert!(answer(&folder, &report) == answer(&folder, &folder.json(1, MATCH)));
    // With so short a timeout, the last tasks run on several ranks at once.
    let report = start_tolerant(&folder, MATCH, 0.02).unwrap().report();
    assert!(answer(&folder, &report) == answer(&folder, &folder.json(1, MATCH)));
}

#[test]
fn a_worker_that_wakes_after_the_report_ends_at_once() {
    let folder = folder();
    for line in [COUNT, FSM] {
        let Some(job) = start_tolerant(&folder, line, 0.5) else { return };
        job.signal(SIGSTOP, 1);
        let head = std::path::Path::new("/proc").join(folder.read("pid0").trim());
        wait_until("the end of rank 0", || !head.exists());
        job.signal(SIGCONT, 1);
        // A worker that waits for rank 0 in vain says so in the end.
        let output = job.output();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(!errors.contains("purlin:"), "{line}: {errors}");
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        // On a busy machine, so short a timeout may cost rank 2 as well.
        assert_eq!(report["lost_ranks"][0], 1, "{line}");
        assert!(answer(&folder, &report) == answer(&folder, &folder.json(1, line)), "{line}");
    }
}

#[test]
fn a_killed_job_resumes_at_another_number_of_ranks() {
    let folder = folder();
    let shards = partitioned(PER_VERTEX);
    for (line, ranks) in [(COUNT, 2), (MATCH, 2), (SELECTIVE, 2), (FSM, 1), (&shards, 2)] {
        let report = folder.json(1, &format!("{line} --threads 1"));
        let work = Duration::from_secs_f64(report["seconds"]["kernel"].as_f64().unwrap());
        let expected = answer(&folder, &report);

        let resumable = format!("{line} --checkpoint saved");
        let job = Job::start(&folder, ranks, &resumable, &[]);
        job.wait_for("saved");
        let record = || std::fs::read(folder.path("saved")).expect("the job is still under way");
        let first = record();
        job.crawl_until(ranks, work, || record() != first);
        (0..ranks).rev().for_each(|rank| job.signal(SIGKILL, rank));
        assert!(!job.output().status.success());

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
        let resumed = answer(&folder, &folder.json(3 - ranks, &resumable));
        assert!(resumed == expected, "{line}");
        assert!(!folder.path("saved").exists() && !folder.path("out.partial").exists());
    }
}
