//! C and C++ programs against an installed copy.

use std::collections::BTreeSet;
use std::process::Command;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::installed::{self, compile};
use crate::launch::{self, succeed};

#[test]
fn every_function_works_and_refuses_misuse() {
    let folder = installed::folder();
    succeed(&mut compile(&folder, "tests/c/api.c", "api"));
    for ranks in 1..=3 {
        succeed(launch::command(ranks, folder.path("api")).current_dir(folder.path("")));
    }
}

#[test]
fn a_failed_allocation_on_one_rank_is_a_status_on_all() {
    let folder = installed::folder();
    succeed(&mut compile(&folder, "tests/c/memory.c", "memory"));
    let printed = succeed(&mut launch::command(2, folder.path("memory")));
    assert_eq!(printed, "out of memory, then 16 vertices\n".repeat(2));
}

#[test]
fn every_cxx_wrapper_works() {
    let folder = installed::folder();
    succeed(&mut compile(&folder, "tests/c/wrappers.cpp", "wrappers"));
    succeed(launch::command(1, folder.path("wrappers")).current_dir(folder.path("")));
}

/// MPI leaks too, so only the reports that pass through Purlin and not through MPI count.
#[test]
fn valgrind_finds_no_leak_or_bad_access_of_ours() {
    let folder = installed::folder();
    succeed(&mut compile(&folder, "tests/c/api.c", "api"));
    let reports = |ranks, arguments: &[&str]| {
        let mut command = launch::command(ranks, "valgrind");
        command.args(["-q", "--leak-check=full", "--show-leak-kinds=definite", "--num-callers=60"]);
        succeed(
            command
                .args(["--log-file=%p.log", "./api"])
                .args(arguments)
                .current_dir(folder.path("")),
        );
        let logs: String = folder
            .names()
            .iter()
            .filter(|name| name.ends_with(".log"))
            .map(|name| folder.read(name))
            .collect();
        let is_ours = |report: &&str| {
            report.contains("purlin")
                && !["MPI_", "libmpi", "libopen-"].iter().any(|mpi| report.contains(mpi))
        };
        logs.split("== \n").filter(is_ours).collect::<Vec<_>>().join("\n")
    };
    assert_eq!(reports(if launch::is_open_mpi() { 2 } else { 1 }, &[]), "");
    assert!(reports(1, &["leak"]).contains("definitely lost"));
}

#[test]
fn a_program_of_the_other_mpi_is_refused() {
    let other = if launch::is_open_mpi() { "mpicc.mpich" } else { "mpicc.openmpi" };
    if Command::new(other).arg("-show").output().is_err() {
        return crate::skip::unprepared(&format!("{other} is not installed"));
    }
    let folder = installed::folder();
    let own = compile(&folder, "c_examples/bfs.c", "bfs");
    succeed(Command::new(other).args(own.get_args()).current_dir(folder.path("")));
    let mut run = launch::command(1, folder.path("bfs"));
    folder.assert_fails(run.args(["g.el", "1", "out"]), 1, "build both with the same mpicc");
    let configured = installed::configure(&folder, other).output().unwrap();
    assert!(String::from_utf8_lossy(&configured.stderr).contains("built with another MPI"));
}

#[test]
fn the_examples_build_with_cmake_and_run_under_mpirun() {
    let folder = installed::folder();
    succeed(&mut installed::configure(&folder, &installed::mpicc()));
    succeed(Command::new("cmake").arg("--build").arg(folder.path("build")));
    let example = |ranks, name: &str, arguments: &[&str]| {
        let mut command = launch::command(ranks, folder.path("build").join(name));
        command.args(arguments).current_dir(folder.path(""));
        command
    };
    let run = |ranks, name, arguments| succeed(&mut example(ranks, name, arguments));

    assert_eq!(run(3, "bfs", &["g.el", "50", "out"]), "reached 9 vertices, to depth 2\n");
    assert!(folder.read("out").starts_with("1 2 4\n2 2 4\n3 2 4\n4 1 50\n"));
    assert_eq!(run(2, "bfs_static", &["g.el", "1", "out"]), "reached 9 vertices, to depth 4\n");
    folder.write("g.wel", "1 2 0.5\n2 3 1\n1 3 4\n3 1 2\n");
    assert_eq!(run(2, "sssp", &["g.wel", "1", "out"]), "reached 3 vertices, the farthest at 1.5\n");
    assert_eq!(folder.read("out"), "1 0 1\n2 0.5 1\n3 1.5 2\n");
    assert_eq!(run(2, "tour", &["g.el"]), "2 components, depth 4, 12 diamonds\n");
    assert_eq!(
        run(2, "patterns", &["g.el", "4-cycle", "50"]),
        "6 matches, none with 50\n0-1,0-2: 7\n0-1,0-2,1-2: 8\n"
    );
    folder.write("labels", (1..=80).map(|v| format!("{v} {}\n", v / 50)).collect::<String>());
    assert_eq!(run(2, "frequent", &["g.el", "labels", "8", "1", "saved"]), "0-1,0=0,1=0: 8\n");
    assert_eq!(
        run(2, "strongest_ties", &["g.el", "3-path", "saved"]),
        "1 and 4 share 7 of 31 matches\n"
    );
    let failed = example(2, "bfs", &["absent.el", "1", "out"]).output().unwrap();
    assert_eq!(
        String::from_utf8_lossy(&failed.stderr).matches("absent.el: No such file").count(),
        1
    );

    assert_eq!(
        run(2, "truss", &["g.el", "3"]),
        "15 edges, 14 after the prefilter\nthe 3-truss has 12 edges in 2 groups\nthe largest truss is 4\n"
    );
    assert_eq!(
        run(3, "influencers", &["g.el", "4", "2"]),
        "50 touches the group of 1\n50 touches the group of 11\n"
    );
    assert_eq!(run(3, "pagerank", &["10"]), "after 20 steps, the scores add up to 1.0000\n");
    assert_eq!(
        run(3, "scale", &["g.el", "3", "scaled.el", "plot.svg"]),
        "11 vertices, mean degree 2.73, clustering 0.64\n33 vertices, mean degree 2.73, clustering 0.64\nthe degrees are 0.000 apart\n"
    );
    assert!(folder.read("plot.svg").contains("original"));
    for (ranks, cut) in [(1, 0), (3, 1)] {
        let printed = run(ranks, "forest_fire", &["g.el", "2", "parts", "scaled.el"]);
        assert_eq!(printed, format!("cut {cut} edges, and wrote 22 vertices\n"));
    }
    let mut lines: Vec<_> = run(4, "split_csr", &[]).lines().map(String::from).collect();
    lines.sort();
    let expected = [
        "team 0: vertex 199 is at depth 1, max truss 3",
        "team 0: vertex 99 is at depth 50, max truss 3",
        "team 1: vertex 199 is at depth 1, max truss 4",
        "team 1: vertex 99 is at depth 33, max truss 4",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn a_kernel_of_the_callers_own_gives_the_plain_answer() {
    const VERTICES: usize = 300;
    let (folder, mut random) = (installed::folder(), StdRng::seed_from_u64(1));
    let mut end = || (random.random::<f64>().powi(2) * VERTICES as f64) as usize;
    let loops = (0..VERTICES).map(|vertex| [vertex; 2]);
    let arcs = BTreeSet::from_iter((0..2000).map(|_| [end(), end()]).chain(loops));
    folder.write(
        "web.el",
        String::from_iter(arcs.iter().map(|[u, v]| format!("{} {}\n", 7 * u, 7 * v))),
    );
    let (mut hubs, mut authorities) = ([1.0; VERTICES], [0.0; VERTICES]);
    for _ in 0..5 {
        authorities.fill(0.0);
        arcs.iter().filter(|[u, v]| u != v).for_each(|&[u, v]| authorities[v] += hubs[u]);
        hubs.fill(0.0);
        arcs.iter().filter(|[u, v]| u != v).for_each(|&[u, v]| hubs[u] += authorities[v]);
    }
    let sum: f64 = authorities.iter().sum();

    succeed(&mut compile(&folder, "c_examples/hits.c", "hits"));
    for ranks in 1..=3 {
        let mut run = launch::command(ranks, folder.path("hits"));
        succeed(run.args(["web.el", "5", "out"]).current_dir(folder.path("")));
        let numbers = Vec::from_iter(
            folder.read("out").split_whitespace().map(|word| word.parse::<f64>().unwrap()),
        );
        assert_eq!(numbers.len(), 2 * VERTICES);
        for (vertex, row) in numbers.chunks(2).enumerate() {
            assert!(
                row[0] == 7.0 * vertex as f64 && (row[1] - authorities[vertex] / sum).abs() < 1e-12
            );
        }
    }
}
