//! File systems as a cluster has them: late errors, page-wide writes, and a copy on each node.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use crate::folder::{Folder, RANK, TWO_CLIQUES};
use crate::installed::source;
use crate::launch::succeed;

static MOCK: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("storage.so");
    let mut compile = Command::new("cc");
    compile.args(["-shared", "-fPIC", "-Wall", "-Wextra", "-pedantic", "-Werror", "-o"]);
    succeed(compile.arg(&library).arg(source("tests/c/storage.c")).arg("-ldl"));
    library
});

/// Runs `line` on `ranks` ranks, of which `victim` has the mock with these `settings`.
fn mocked(folder: &Folder, ranks: usize, victim: usize, settings: &str, line: &str) -> Command {
    let mock = format!("export LD_PRELOAD={} MOCK_NAME=.purlin- {settings}", MOCK.display());
    folder.shell(ranks, &format!("[ {RANK} = {victim} ] && {mock}; exec {line}"))
}

fn folder_with_outputs() -> Folder {
    let folder = Folder::with(&[("g.el", TWO_CLIQUES)]);
    for name in ["out", "out.el", "out.gra", "out.dat", "out.e", "out.v", "out.properties"] {
        folder.write(name, "earlier\n");
    }
    folder
}

#[test]
fn an_error_at_sync_or_close_on_any_rank_keeps_the_earlier_file() {
    let folder = folder_with_outputs();
    for fault in ["MOCK_FAULT=fsync", "MOCK_FAULT=close"] {
        for (ranks, victim, line) in [
            (1, 0, "convert g.el -o out.el"),
            (2, 0, "convert g.el -o out.el"),
            (2, 1, "convert g.el -o out.el"),
            (2, 1, "truss g.el -o out"),
            (2, 0, "match g.el --pattern triangle -o out"),
            (1, 0, "motifs g.el --size 3 -o out"),
            (2, 0, "count g.el --pattern 6-cycle --checkpoint saved"),
        ] {
            let mut command = mocked(&folder, ranks, victim, fault, &format!("purlin {line}"));
            folder.assert_fails(&mut command, 1, "Disk quota exceeded");
        }
        let line = "purlin match g.el --pattern triangle --checkpoint saved -o out";
        let settings = format!("{fault} MOCK_NAME=.partial");
        assert!(!mocked(&folder, 1, 0, &settings, line).output().unwrap().status.success());
        assert_eq!(folder.read("out"), "earlier\n");
        _ = std::fs::remove_file(folder.path("saved"));
    }
}

#[test]
fn no_file_of_a_set_is_replaced_if_the_last_one_fails() {
    let folder = folder_with_outputs();
    for (spared, line) in [
        (1, "convert g.el -o out.gra"),
        (2, "convert g.el -o out.e"),
        (1, "scale g.el --factor 2 -o out.el --map out"),
        (1, "scale g.el --factor 2 --method dff -o out.el --map out"),
    ] {
        let settings = format!("MOCK_FAULT=fsync MOCK_SPARED={spared}");
        let mut command = mocked(&folder, 2, 0, &settings, &format!("purlin {line}"));
        folder.assert_fails(&mut command, 1, "Disk quota exceeded");
    }
}

#[test]
fn ranks_lock_what_they_write_where_mpi_refuses_the_name() {
    let folder = Folder::with(&[("g.el", TWO_CLIQUES)]);
    for name in ["12:30", &"long".repeat(55)] {
        std::fs::create_dir(folder.path(name)).unwrap();
        let line = format!("purlin convert g.el -o {name}/copy.el");
        succeed(&mut mocked(&folder, 2, 1, "MOCK_FAULT=unlocked", &line));
        assert_eq!(folder.json(2, &format!("purlin triangles {name}/copy.el"))["triangles"], 8);
    }
    // A lone process needs no lock, which shows that the mock would have noticed.
    let mut alone = mocked(&folder, 1, 0, "MOCK_FAULT=unlocked", "purlin convert g.el -o x.el");
    folder.assert_fails(&mut alone, 1, "Input/output error");
}

#[test]
fn reading_makes_no_file_beside_the_input() {
    let folder = Folder::with(&[("g.el", TWO_CLIQUES)]);
    let changed = || folder.path("").metadata().unwrap().modified().unwrap();
    let before = changed();
    folder.run(2, "purlin info g.el");
    assert_eq!(changed(), before);
}

#[test]
fn ranks_that_are_given_different_files_are_refused() {
    // They differ only at their ends, and not in length.
    let long = TWO_CLIQUES.repeat(20_000);
    let labels: String = (0..99).map(|vertex| format!("{vertex} a\n")).collect();
    let folder = Folder::with(&[
        ("part0.el", &(long.clone() + "1 11\n")),
        ("part1.el", &(long.clone() + "2 11\n")),
        ("copy0.el", &long),
        ("copy1.el", &long),
        ("size0.el", "1 2\n"),
        ("size1.el", "1 2\n2 3\n"),
        ("labels0", &labels),
        ("labels1", &labels.replace('a', "b")),
    ]);
    succeed(&mut folder.shell(1, "gzip -kn part?.el copy?.el && cp part0.el.gz only0.el.gz"));
    let on_each = |line: &str| folder.shell(2, &format!("exec purlin {}", line.replace('#', RANK)));
    for line in [
        "triangles part#.el",
        "triangles size#.el",
        "triangles part#.el.gz",
        "triangles only#.el.gz",
        "triangles - <part#.el",
        "info copy0.el --labels labels#",
        "count copy0.el --pattern-file size#.el",
    ] {
        folder.assert_fails(&mut on_each(line), 1, "PURLIN_MPI=0");
    }
    for line in ["triangles copy#.el --json", "triangles copy#.el.gz --json"] {
        let report = succeed(&mut on_each(line));
        assert!(report.contains("\"triangles\":8,") && report.contains("\"notes\":[]"), "{report}");
    }
    for line in ["triangles <(cat size#.el) --json", "triangles size0.el -o out# --json"] {
        assert!(succeed(&mut on_each(line)).contains("PURLIN_MPI=0"), "{line}");
    }
    succeed(on_each("components size#.el -o own#").env("PURLIN_MPI", "0"));
    assert_eq!([folder.read("own0"), folder.read("own1")], ["1 1\n2 1\n", "1 1\n2 1\n3 1\n"]);
}
