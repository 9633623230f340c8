//! The Fortran module, against an installed copy.

use std::process::Command;

use crate::folder::Folder;
use crate::installed::{self, PREFIX, source};
use crate::launch::{self, succeed};

const STRICT: &str = "-std=f2018 -Wall -Wextra -Werror -fcheck=all";

fn mpifort() -> String {
    installed::mpicc().replace("mpicc", "mpifort")
}

fn is_installed(compiler: &str) -> bool {
    let runs =
        Command::new(compiler).arg("--version").output().is_ok_and(|run| run.status.success());
    if !runs {
        crate::skip::unprepared(&format!("{compiler} is not installed"));
    }
    runs
}

fn configure(folder: &Folder, mpifort: &str) -> Command {
    let mut command = Command::new("cmake");
    command
        .arg("-S")
        .arg(source("fortran_examples"))
        .arg("-B")
        .arg(folder.path(mpifort.rsplit('/').next().unwrap()));
    command.arg(format!("-DCMAKE_PREFIX_PATH={}", PREFIX.display()));
    command.arg(format!("-DMPI_Fortran_COMPILER={mpifort}"));
    command
}

#[test]
fn every_kind_of_argument_passes_through_the_module() {
    if !is_installed(&mpifort()) {
        return;
    }
    let (folder, libraries) = (installed::folder(), PREFIX.join("lib"));
    let mut compile = Command::new(mpifort());
    compile
        .args(STRICT.split(' '))
        .arg(PREFIX.join("include/purlin.f90"))
        .arg(source("tests/c/module.f90"));
    succeed(compile.arg("-L").arg(&libraries).arg("-lpurlin").current_dir(folder.path("")));
    let mut run = launch::command(1, folder.path("a.out"));
    succeed(run.env("LD_LIBRARY_PATH", libraries).current_dir(folder.path("")));
    assert_eq!(folder.read("values.csv"), "vertex,value\n\"ann lee\",1\nbob,2\ncy,3\n");
}

#[test]
fn a_project_with_only_fortran_finds_the_package_for_its_own_mpi() {
    let other = if launch::is_open_mpi() { "mpifort.mpich" } else { "mpifort.openmpi" };
    if !is_installed(&mpifort()) || !is_installed(other) {
        return;
    }
    let (folder, own) = (installed::folder(), mpifort());
    succeed(&mut configure(&folder, &own));
    let built = folder.path(own.rsplit('/').next().unwrap());
    succeed(Command::new("cmake").arg("--build").arg(&built));
    let printed = succeed(launch::command(2, built.join("ring")).arg(folder.path("parts")));
    let parts = folder.read("parts");
    let in_first = parts.lines().filter(|&part| part == "0").count();
    assert_eq!(printed, format!("cut 2 edges, with {in_first} vertices in part 0\n"));
    assert!(parts.lines().count() == 200 && (97..=103).contains(&in_first));

    let refused = configure(&folder, other).output().unwrap();
    assert!(String::from_utf8_lossy(&refused.stderr).contains("built with another MPI"));
}
