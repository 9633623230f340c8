//! An installed copy of this build, and programs compiled against it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::folder::{Folder, TWO_CLIQUES};
use crate::launch::succeed;

pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn mpicc() -> String {
    std::env::var("MPICC").unwrap_or("mpicc".into())
}

/// Staged under DESTDIR, so it lies elsewhere than its prefix says: all its uses test relocation.
pub static PREFIX: LazyLock<PathBuf> = LazyLock::new(|| {
    let (stage, test) =
        (Path::new(env!("CARGO_TARGET_TMPDIR")).join("stage"), std::env::current_exe().unwrap());
    _ = std::fs::remove_dir_all(&stage);
    let mut install = Command::new(source("scripts/install"));
    install.env("DESTDIR", &stage).env("PREFIX", "/opt/purlin").env("LIB", test.parent().unwrap());
    succeed(install.env("BIN", Path::new(env!("CARGO_BIN_EXE_purlin")).parent().unwrap()));
    stage.join("opt/purlin")
});

/// A scratch folder with a graph.
pub fn folder() -> Folder {
    Folder::with(&[("g.el", TWO_CLIQUES)])
}

/// Compiles one source file as C99 or C++17, with the flags from pkg-config.
pub fn compile(folder: &Folder, file: &str, program: &str) -> Command {
    let mut query = Command::new("pkg-config");
    query
        .env("PKG_CONFIG_PATH", PREFIX.join("lib/pkgconfig"))
        .args(["--cflags", "--libs", "purlin"]);
    let (compiler, standard) = match file.ends_with(".cpp") {
        true => (mpicc().replace("mpicc", "mpicxx"), "-std=c++17"),
        false => (mpicc(), "-std=c99"),
    };
    let mut command = Command::new(compiler);
    command
        .args([standard, "-Wall", "-Wextra", "-pedantic", "-Werror", "-o", program])
        .arg(source(file));
    // A header beside the source file wins over the installed one.
    command
        .arg("-I")
        .arg(source(file).parent().unwrap())
        .args(succeed(&mut query).split_whitespace());
    command
        .arg(format!("-Wl,-rpath,{}", PREFIX.join("lib").display()))
        .current_dir(folder.path(""));
    command
}

/// Configures the examples with CMake, for the MPI of `mpicc`.
pub fn configure(folder: &Folder, mpicc: &str) -> Command {
    let mut command = Command::new("cmake");
    command
        .arg(format!("-DCMAKE_PREFIX_PATH={}", PREFIX.display()))
        .arg(format!("-DMPI_C_COMPILER={mpicc}"));
    command.arg("-S").arg(source("c_examples")).arg("-B").arg(folder.path("build"));
    command
}

#[test]
fn the_drivers_and_their_completions_are_installed() {
    for driver in ["purlin", "purlin-viral", "purlin-graph500"] {
        assert!(
            succeed(Command::new(PREFIX.join("bin").join(driver)).arg("--help")).contains("Usage")
        );
    }
    let complete = "source \"$0\"; COMP_WORDS=(purlin mo); COMP_CWORD=1; _purlin purlin mo purlin; echo $COMPREPLY";
    let script = PREFIX.join("share/bash-completion/completions/purlin");
    assert_eq!(succeed(Command::new("bash").args(["-c", complete]).arg(script)), "motifs\n");
}

#[test]
fn nothing_installed_carries_debug_information() {
    let programs = ["bin/purlin", "bin/purlin-viral", "bin/purlin-graph500"];
    for file in programs.into_iter().chain(["lib/libpurlin.so", "lib/libpurlin.a"]) {
        let sections = succeed(Command::new("readelf").arg("-SW").arg(PREFIX.join(file)));
        assert!(sections.contains(".symtab") && !sections.contains(".debug_"), "{file}");
    }
}
