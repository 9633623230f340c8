//! The Python package's own tests, against this build of the library.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::folder::Folder;
use crate::installed::{PREFIX, source};
use crate::launch::{self, succeed};

/// A folder that holds the package as a wheel would.
pub static PACKAGES: LazyLock<PathBuf> = LazyLock::new(|| {
    let (packages, library) = (PREFIX.join("python"), PREFIX.join("lib/libpurlin.so"));
    std::fs::create_dir(&packages).unwrap();
    succeed(Command::new("cp").arg("-r").arg(source("python/purlin")).arg(&packages));
    std::fs::copy(library, packages.join("purlin/libpurlin.so")).unwrap();
    packages
});

/// The programs of the environment that `make test` installs, if it is there.
pub fn programs() -> Option<PathBuf> {
    let folder = Some(source("target/python/bin")).filter(|folder| folder.exists());
    if folder.is_none() {
        crate::skip::unprepared("target/python is missing: `make test` installs it");
    }
    folder
}

fn pytest(programs: &Path, ranks: usize) {
    let (folder, mut command) =
        (Folder::with(&[]), launch::command(ranks, programs.join("python")));
    if ranks > 1 {
        // This ends the other ranks when one fails.
        command.args(["-m", "mpi4py"]).env("PURLIN_TEST_MPI", "1");
    }
    if !launch::is_open_mpi() {
        // mpi4py's wheel asks for MPICH's library by its usual name, which Debian has changed.
        let linked = succeed(Command::new("ldd").arg(PREFIX.join("lib/libpurlin.so")));
        let is_mpi = |word: &&str| word.starts_with('/') && word.contains("/libmpi");
        let library = linked.split(' ').find(is_mpi).unwrap();
        std::os::unix::fs::symlink(library, folder.path("libmpi.so.12")).unwrap();
        command.env("LD_LIBRARY_PATH", folder.path("")).env("MPI4PY_MPIABI", "mpich");
    }
    command
        .args(["-m", "pytest", "-x", "-q", "-p", "no:cacheprovider"])
        .arg(source("python/tests"));
    succeed(command.env("PYTHONPATH", &*PACKAGES).current_dir(folder.path("")));
}

#[test]
fn it_agrees_with_networkx_alone_and_on_two_ranks() {
    if let Some(programs) = programs() {
        (1..=2).for_each(|ranks| pytest(&programs, ranks));
    }
}
