//! A scratch folder in which the drivers run.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::launch;

/// Two 4-cliques, the vertex 50 between them, and the lone edge 70-80.
pub const TWO_CLIQUES: &str = "1 2\n1 3\n1 4\n2 3\n2 4\n3 4\n\
                               11 12\n11 13\n11 14\n12 13\n12 14\n13 14\n4 50\n50 11\n70 80\n";

/// In a shell script: its rank.
pub const RANK: &str = "${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-0}}";

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A command line whose first word is one of the drivers.
    pub fn command(&self, ranks: usize, line: &str) -> Command {
        let (program, arguments) = line.split_once(' ').unwrap();
        let mut command =
            launch::command(ranks, Path::new(env!("CARGO_BIN_EXE_purlin")).with_file_name(program));
        command.args(arguments.split(' ')).current_dir(&self.0).env("PURLIN_NUM_THREADS", "2");
        command
    }

    /// A shell script on each rank, with the drivers on its path.
    pub fn shell(&self, ranks: usize, script: &str) -> Command {
        let drivers =
            Path::new(env!("CARGO_BIN_EXE_purlin")).parent().unwrap().display().to_string();
        let mut command = launch::command(ranks, "bash");
        command.args(["-c", script]).current_dir(&self.0);
        command.env("PATH", format!("{drivers}:{}", std::env::var("PATH").unwrap()));
        command
    }

    pub fn names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn run(&self, ranks: usize, line: &str) -> String {
        launch::succeed(&mut self.command(ranks, line))
    }

    pub fn json(&self, ranks: usize, line: &str) -> Value {
        serde_json::from_str(&self.run(ranks, &format!("{line} --json"))).unwrap()
    }

    /// Checks that a command fails with `status`, says `message` once, and changes no file.
    pub fn assert_refused(&self, ranks: usize, line: &str, status: i32, message: &str) {
        self.assert_fails(&mut self.command(ranks, line), status, message);
    }

    /// Likewise for any command.
    pub fn assert_fails(&self, command: &mut Command, status: i32, message: &str) {
        let line = format!("{:?}", command.get_args());
        let contents = || {
            self.names()
                .into_iter()
                .map(|name| (std::fs::read(self.path(&name)).ok(), name))
                .collect::<Vec<_>>()
        };
        let (before, output) = (contents(), command.output().unwrap());
        let errors = String::from_utf8_lossy(&output.stderr);
        assert_eq!(
            (output.status.code(), errors.matches(message).count()),
            (Some(status), 1),
            "{line}: {errors}"
        );
        assert!(contents() == before && !errors.contains("panicked"), "{line}: {errors}");
    }
}

/// Checks the keys of `expected`, and no others.
pub fn assert_has(report: &Value, expected: Value) {
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&report[key], value, "{key} in {report}");
    }
}
