//! Launchers, stood in for by their variables, and the threads that may use MPI.

use purlin::{Context, ErrorKind};

use crate::folder::{Folder, TWO_CLIQUES};
use crate::installed::{self, compile};
use crate::launch::{self, succeed};

#[test]
fn help_version_and_completions_need_no_mpi() {
    let folder = Folder::with(&[]);
    for (line, words) in [
        ("purlin --help", "Usage"),
        ("purlin count --help", "0 and 2 are not adjacent"),
        ("purlin --version", env!("CARGO_PKG_VERSION")),
        ("purlin completions bash", "_purlin"),
        ("purlin-viral --help", "Usage"),
        ("purlin-graph500 --help", "cannot be submitted"),
    ] {
        let printed = succeed(folder.command(1, line).env("SLURM_STEP_NUM_TASKS", "4"));
        assert!(printed.contains(words), "{line}: {printed}");
    }
    assert_eq!(folder.run(2, "purlin --version").lines().count(), 1);
    let mut misused = folder.command(1, "purlin bfs");
    folder.assert_fails(misused.env("SLURM_STEP_NUM_TASKS", "4"), 2, "required arguments");
}

#[test]
fn ranks_that_mpi_does_not_see_are_refused_unless_mpi_is_turned_off() {
    let folder = Folder::with(&[("g.el", TWO_CLIQUES)]);
    for settings in [
        "SLURM_STEP_NUM_TASKS=4",
        "PALS_RANKID=1",
        "PALS_RANKID=0 PALS_LOCAL_SIZE=2",
        "PMI_RANK=3",
        "FLUX_JOB_SIZE=2",
    ] {
        let line = format!("{settings} purlin components g.el -o out");
        folder.assert_fails(&mut folder.shell(1, &line), 1, "set PURLIN_MPI=0");
        succeed(folder.shell(1, &line).env("PURLIN_MPI", "0"));
        std::fs::remove_file(folder.path("out")).unwrap();
    }
    let mut unclear = folder.command(1, "purlin info g.el");
    folder.assert_fails(unclear.env("PURLIN_MPI", "yes"), 2, "not 0 or 1");
}

#[test]
fn a_real_job_beats_an_inherited_count() {
    let folder = Folder::with(&[("g.el", TWO_CLIQUES)]);
    let hidden = "unset OMPI_COMM_WORLD_SIZE OMPI_COMM_WORLD_RANK";
    let mut settings = vec![format!("{hidden}; SLURM_STEP_NUM_TASKS=1")];
    if launch::is_open_mpi() {
        settings.push("OMPI_COMM_WORLD_SIZE=1 PURLIN_MPI=1".into());
    }
    for settings in settings {
        let report = succeed(&mut folder.shell(2, &format!("{settings} purlin info g.el --json")));
        assert_eq!(report.matches("\"ranks\":2").count(), 1, "{settings}: {report}");
    }
}

#[test]
fn a_usage_error_on_one_rank_ends_all() {
    let folder = Folder::with(&[("g.el", TWO_CLIQUES)]);
    let line = format!("exec purlin truss g.el --k $((2 - {}))", crate::folder::RANK);
    folder.assert_fails(&mut folder.shell(2, &line), 2, "at least 2");
    let line = format!("PURLIN_MPI=$((1 + {})) exec purlin info g.el", crate::folder::RANK);
    folder.assert_fails(&mut folder.shell(2, &line), 2, "not 0 or 1");
}

#[test]
fn c_programs_are_held_to_their_thread_level() {
    let folder = installed::folder();
    succeed(compile(&folder, "tests/c/threads.c", "threads").arg("-pthread"));
    for level in ["single", "funneled", "serialized"] {
        succeed(launch::command(2, folder.path("threads")).arg(level));
    }
}

/// Whether this process is a rank. If not, it runs the calling test again on two.
fn is_a_rank() -> bool {
    const INSIDE: &str = "PURLIN_TEST_INSIDE";
    if std::env::var_os(INSIDE).is_some() {
        return true;
    }
    let name = std::thread::current().name().unwrap().to_owned();
    let mut again = launch::command(2, std::env::current_exe().unwrap());
    assert!(succeed(again.args(["--exact", &name]).env(INSIDE, "1")).contains("1 passed"));
    false
}

#[test]
fn mpi_outlives_a_context_that_could_not_be_made() {
    if is_a_rank() {
        let refused = Context::from_launcher(1 << 20).err().map(|error| error.kind());
        assert_eq!((refused, mpi::environment::is_finalized()), (Some(ErrorKind::Argument), false));
        assert_eq!(Context::from_launcher(1).unwrap().ranks(), 2);
        assert!(mpi::environment::is_finalized());
    }
}

#[test]
fn of_two_threads_that_join_the_job_one_gets_an_error() {
    if !is_a_rank() {
        return;
    }
    let both = std::sync::Barrier::new(2);
    let join = || {
        both.wait();
        let context = Context::from_launcher(1);
        both.wait();
        context.map(|context| context.ranks()).map_err(|error| error.kind())
    };
    let outcomes = std::thread::scope(|scope| {
        [scope.spawn(join), scope.spawn(join)].map(|thread| thread.join().unwrap())
    });
    assert!(outcomes.contains(&Ok(2)) && outcomes.contains(&Err(ErrorKind::Mpi)), "{outcomes:?}");
}
