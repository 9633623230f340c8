//! The examples in the README and in docs/.
//!
//! A page's `sh` blocks run in order in an empty folder, against an installed copy. Its `c` block is
//! saved as example.c first, and its `fortran` and `python` blocks likewise. `bash` blocks build or test
//! the project itself, and are not run here. The README's `rust` block is a doctest.

use std::os::unix::fs::PermissionsExt;

use crate::folder::Folder;
use crate::installed::{PREFIX, source};
use crate::launch::{self, succeed};
use crate::python;

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
fn the_examples_on_every_page_run() {
    if !launch::is_open_mpi() {
        return crate::skip::impossible("the examples use Open MPI's options");
    }
    let Some(python) = python::programs() else { return };
    let pages = source("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut run = 0;
    for page in pages.chain([source("README.md")]) {
        let text = std::fs::read_to_string(page).unwrap();
        let folder = Folder::with(&[]);
        for (language, file) in
            [("c", "example.c"), ("fortran", "example.f90"), ("python", "example.py")]
        {
            folder.write(file, blocks(&text, language).collect::<String>());
        }
        // Slurm's launcher is stood in for by two local ranks.
        folder.write(
            "srun",
            "#!/bin/sh\nwhile [ \"${1#-}\" != \"$1\" ]; do shift; done\nexec mpirun -np 2 \"$@\"\n",
        );
        std::fs::set_permissions(folder.path("srun"), std::fs::Permissions::from_mode(0o755))
            .unwrap();
        let mut shell = launch::command(1, "bash");
        shell
            .args(["-euo", "pipefail", "-c", &blocks(&text, "sh").collect::<String>()])
            .current_dir(folder.path(""));
        let (prefix, path) = (PREFIX.display(), std::env::var("PATH").unwrap());
        shell.env("PATH", format!("{prefix}/bin:{}:.:{path}", python.display()));
        shell.env("PYTHONPATH", &*python::PACKAGES);
        shell
            .env("PKG_CONFIG_PATH", PREFIX.join("lib/pkgconfig"))
            .env("LD_LIBRARY_PATH", PREFIX.join("lib"));
        succeed(shell.env("SLURM_CPUS_PER_TASK", "1"));
        run += blocks(&text, "sh").count();
    }
    assert!(run >= 6, "only {run} examples were found");
}
