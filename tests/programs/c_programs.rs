use std::path::{Path, PathBuf};
use std::process::Command;

use crate::folder::{Folder, TWO_CLIQUES};
use crate::launch::{self, succeed};

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn library() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name("libpurlin.so")
}

/// A folder with the header and the library laid out as if installed.
fn installed() -> Folder {
    let folder = Folder::with(&[("g.el", TWO_CLIQUES)]);
    std::fs::create_dir(folder.path("lib")).unwrap();
    for (target, link) in [
        (source("include"), "include"),
        (library(), "lib/libpurlin.so"),
        (library(), "lib/libpurlin.so.1"),
    ] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    folder
}

/// `make header` runs this with `PURLIN_WRITE_HEADER` set.
#[test]
fn the_header_is_what_cbindgen_generates() {
    let config = cbindgen::Config::from_file(source("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(source("src/capi/mod.rs"));
    let mut generated = Vec::new();
    builder.generate().unwrap().write(&mut generated);
    if std::env::var_os("PURLIN_WRITE_HEADER").is_some() {
        std::fs::write(source("include/purlin.h"), &generated).unwrap();
    }
    assert!(std::fs::read(source("include/purlin.h")).unwrap() == generated, "run `make header`");
}

#[test]
fn the_library_exports_the_headers_functions_and_nothing_else() {
    let header = std::fs::read_to_string(source("include/purlin.h")).unwrap();
    let symbols = succeed(Command::new("nm").args(["-D", "--defined-only", "-j"]).arg(library()));
    assert!(symbols.lines().count() > 30);
    for symbol in symbols.lines() {
        assert!(
            symbol.starts_with("purlin_") && header.contains(&format!("{symbol}(")),
            "{symbol}"
        );
    }
}

#[test]
fn every_function_works_and_refuses_misuse() {
    let folder = installed();
    let mut compile = Command::new(std::env::var_os("MPICC").unwrap_or("mpicc".into()));
    compile.args([
        "-std=c99",
        "-Wall",
        "-Wextra",
        "-pedantic",
        "-Werror",
        "-Iinclude",
        "-o",
        "api",
    ]);
    compile.arg(source("tests/c/api.c")).args(["-Llib", "-lpurlin", "-Wl,-rpath,$ORIGIN/lib"]);
    succeed(compile.current_dir(folder.path("")));
    for ranks in 1..=3 {
        succeed(&mut launch::command(ranks, folder.path("api")));
    }
}

#[test]
fn the_examples_build_with_cmake_and_run_under_mpirun() {
    let folder = installed();
    let prefix = format!("-DCMAKE_PREFIX_PATH={}", folder.path("").display());
    succeed(
        Command::new("cmake")
            .arg(prefix)
            .arg("-S")
            .arg(source("c_examples"))
            .arg("-B")
            .arg(folder.path("build")),
    );
    succeed(Command::new("cmake").arg("--build").arg(folder.path("build")));
    let example = |ranks, name: &str, arguments: &[&str]| {
        let mut command = launch::command(ranks, folder.path("build").join(name));
        command.args(arguments).current_dir(folder.path(""));
        command
    };
    let run = |ranks, name, arguments| succeed(&mut example(ranks, name, arguments));

    assert_eq!(run(3, "bfs", &["g.el", "50", "out"]), "reached 9 vertices, to depth 2\n");
    assert!(folder.read("out").starts_with("1 2 4\n2 2 4\n3 2 4\n4 1 50\n"));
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
