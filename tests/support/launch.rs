//! Starts programs on several ranks.

use std::ffi::OsStr;
use std::io::{PipeReader, PipeWriter, pipe};
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// Longer than any test takes.
pub const PATIENCE: Duration = Duration::from_secs(300);

/// A place for the files of one launch. Open MPI's launches otherwise share a folder, which one that
/// ends removes under one that starts.
fn own_launch_folder() -> PathBuf {
    static LAUNCHES: AtomicUsize = AtomicUsize::new(0);
    thread_local!(static OF_TEST: tempfile::TempDir = tempfile::tempdir().unwrap());
    OF_TEST.with(|folder| folder.path().join(LAUNCHES.fetch_add(1, Relaxed).to_string()))
}

/// Input that is silent and never ends. MPICH's launcher passes the end of its input on to the ranks,
/// and dies of SIGPIPE if they have exited by then.
fn open_input() -> PipeReader {
    static PIPE: LazyLock<(PipeReader, PipeWriter)> = LazyLock::new(|| pipe().unwrap());
    PIPE.0.try_clone().unwrap()
}

/// `program`, alone or under the launcher that `MPIRUN` names. A hang becomes a failure.
pub fn command(ranks: usize, program: impl AsRef<OsStr>) -> Command {
    let mut command = command_within(PATIENCE, ranks, program);
    command.env("OMPI_MCA_orte_tmpdir_base", own_launch_folder());
    command
}

/// Like [`command`], in Open MPI's shared folder, for at most `time`. A time of 0 sets no limit.
pub fn command_within(time: Duration, ranks: usize, program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("timeout");
    command.arg(time.as_secs().to_string()).stdin(Stdio::null());
    if ranks > 1 {
        let launcher = std::env::var("MPIRUN").unwrap_or("mpirun".into());
        command.args(launcher.split_whitespace()).args(["-np", &ranks.to_string()]);
        command.stdin(open_input());
    }
    command.arg(program).envs([
        // The search for devices takes a third of a launch.
        ("HWLOC_COMPONENTS", "-linuxio,-pci"),
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("OMPI_MCA_hwloc_base_binding_policy", "none"),
        ("OMPI_MCA_mpi_yield_when_idle", "1"),
        ("OMPI_MCA_odls_base_sigkill_timeout", "0"),
        ("OMPI_MCA_pml", "ob1"),
        ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
    ]);
    command
}

/// Whether the launcher is Open MPI's.
pub fn is_open_mpi() -> bool {
    static IS_OPEN_MPI: LazyLock<bool> = LazyLock::new(|| {
        succeed(command(2, "sh").args(["-c", "echo $OMPI_COMM_WORLD_SIZE"])).contains('2')
    });
    *IS_OPEN_MPI
}

/// The standard output of a command that must succeed.
pub fn succeed(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    let [stdout, stderr] =
        [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(status.success(), "{command:?}: {status}\n{stdout}\n{stderr}");
    stdout
}
