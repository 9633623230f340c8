//! Faults while a command runs. Each must end all ranks, say why once, and keep the earlier output.

use crate::folder::{Folder, TWO_CLIQUES, assert_has};
use crate::job::Job;

/// It would write for hours.
const ENDLESS: &str = "purlin match g.el --pattern 8-star -o out";

fn folder() -> Folder {
    let star: String = (1..3000).map(|leaf| format!("0 {leaf}\n")).collect();
    Folder::with(&[("g.el", &star), ("out", "earlier\n"), ("out.el", "earlier\n")])
}

#[test]
fn a_write_that_fails_is_reported() {
    let folder = folder();
    for ranks in 1..=2 {
        for line in ["purlin bfs g.el -o", "purlin match g.el --pattern 3-path -o"] {
            folder.assert_refused(
                ranks,
                &format!("{line} /dev/full"),
                1,
                "/dev/full: No space left",
            );
            folder.assert_refused(ranks, &format!("{line} /proc/out"), 1, "/proc/out: ");
            folder.assert_refused(
                ranks,
                &format!("{line} ./g.el"),
                2,
                "the same file as the input",
            );
        }
    }
    // The limit stands in for a disk that fills halfway. MPI's own files would not fit under it.
    for line in ["purlin bfs g.el -o out", "purlin convert g.el -o out.el", ENDLESS] {
        folder.assert_fails(
            &mut folder.shell(1, &format!("ulimit -f 4; {line}")),
            1,
            "File too large",
        );
    }
    // Any thread may be the one that meets the limit.
    let shared = "ulimit -f 4; purlin generate uniform --scale 14 --threads 8 -o out.el";
    (0..20).for_each(|_| folder.assert_fails(&mut folder.shell(1, shared), 1, "File too large"));
    let closed = "set -o pipefail; purlin match g.el --pattern 8-star -o /dev/stdout | head -c 1";
    folder.assert_fails(&mut folder.shell(1, closed), 1, "Broken pipe");
    folder.run(1, "purlin convert g.el -o pair.gra");
    folder.assert_refused(1, "purlin bfs pair.gra -o pair.dat", 2, "the same file as the input");
}

#[test]
fn an_interrupt_ends_all_ranks_and_leaves_no_stray_file() {
    for (ranks, victim) in [(1, 0), (2, 0), (2, 1)] {
        let folder = folder();
        // The launcher's own grace between its SIGTERM and its SIGKILL.
        let job =
            Job::start(&folder, ranks, ENDLESS, &[("OMPI_MCA_odls_base_sigkill_timeout", "1")]);
        job.wait_for(".purlin-");
        // Other launchers kill the rest outright, which no program can clean up after.
        job.signal(libc::SIGINT, if crate::launch::is_open_mpi() { victim } else { 0 });
        let output = job.output();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(
            !output.status.success() && errors.matches("purlin: interrupted").count() == 1,
            "{errors}"
        );
        assert_eq!(folder.read("out"), "earlier\n");
        assert!(!folder.names().iter().any(|name| name.starts_with('.')));
    }
}

#[test]
fn an_allocation_that_fails_on_one_rank_ends_all() {
    let vast = "%%MatrixMarket matrix coordinate pattern general\n400000000 400000000 1600000\n";
    let folder = Folder::with(&[
        ("g.mtx", &(vast.to_owned() + &"1 2\n".repeat(1_600_000))),
        ("out", "earlier\n"),
    ]);
    let cap = "[ ${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-1}} = 1 ] && ulimit -v 1000000";
    for ranks in 1..=2 {
        let mut command =
            folder.shell(ranks, &format!("{cap}; exec purlin bfs g.mtx -o out --threads 1"));
        folder.assert_fails(&mut command, 1, "purlin: out of memory");
    }
}

#[test]
fn running_out_of_memory_among_many_names_is_an_error_too() {
    let names: String = (0..1_500_000).map(|row| format!("left{row} right{row}\n")).collect();
    let folder = Folder::with(&[("names.el", &names)]);
    let script = "ulimit -v 160000; purlin info names.el --threads 1";
    folder.assert_fails(&mut folder.shell(1, script), 1, "purlin: out of memory");
}

#[test]
fn names_stay_text_wherever_they_are_written() {
    let text = TWO_CLIQUES.replace("50", "\"a <b>\"").replace("70", "007");
    let folder = Folder::with(&[("g&<.el", &text)]);
    let line = |rest: &str| format!("purlin {} --ids names", rest.replace("GRAPH", "g&<.el"));
    for ranks in [1, 2] {
        folder.run(ranks, &line("bfs GRAPH --source 007 --parents -o out"));
        assert!(folder.read("out").starts_with("007 0 007\n1 9223372036854775807 "));
        folder.run(ranks, &line("influencers GRAPH --k 4 --min-groups 2 -o out"));
        assert_eq!(folder.read("out"), "\"a <b>\" 2\n");
        folder.run(ranks, &line("truss GRAPH --k 4 -o out"));
        assert_eq!(folder.read("out"), "1 2 3 4\n11 12 13 14\n");
        assert!(folder.json(ranks, &line("pagerank GRAPH"))["top"][0]["id"].is_string());
        let lone = folder.json(ranks, &line("exists GRAPH --pattern 0-1,0~2,1~3"));
        assert!(
            [["007", "80"], ["80", "007"]]
                .iter()
                .any(|ends| lone["witness"] == serde_json::json!(ends))
        );
        for method in ["preserve", "dff"] {
            folder.run(
                ranks,
                &line(&format!("scale GRAPH --factor 2 --method {method} -o big.el --map map")),
            );
            assert!(
                folder.read("map").lines().all(|row| text.contains(row.split_once(' ').unwrap().1))
            );
            folder.run(
                ranks,
                &line(&format!("scale GRAPH --factor 0.45 --method {method} -o small.el")),
            );
            assert!(folder.read("small.el").starts_with("# ids: names\n"));
        }
    }
    folder.run(1, &line("compare GRAPH GRAPH --plot plot.svg"));
    assert!(folder.read("plot.svg").contains("g&amp;&lt;.el"));
    assert_has(&folder.json(2, &line("info GRAPH")), serde_json::json!({"vertices": 11}));
}
