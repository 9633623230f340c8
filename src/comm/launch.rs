//! Starting MPI for a program that may or may not run under a launcher.

use std::cell::Cell;
use std::thread::{self, ThreadId};

use mpi::ffi;
use parking_lot::Mutex;

use super::launcher::Launch;
use super::{Comm, peers};
use crate::error::{Result, ensure, error};

/// The thread on which Purlin started MPI. The lock is held while MPI starts or ends.
static STARTER: Mutex<Option<ThreadId>> = Mutex::new(None);

thread_local!(static SPARE: Cell<Option<Session>> = const { Cell::new(None) });

/// Finalizes MPI when dropped.
pub struct Session(());

impl Session {
    /// Keeps MPI running until this thread joins again or ends. A launcher kills the job once any
    /// rank exits with an error, and finalizing late holds all back until the error has been shown.
    pub fn put_aside(self) {
        SPARE.set(Some(self));
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let _starter = STARTER.lock();
        if peers::is_running() {
            // SAFETY: this session initialized MPI, on this thread.
            unsafe { ffi::MPI_Finalize() };
        }
    }
}

/// Whether `PURLIN_MPI` asks for MPI or forbids it.
fn users_choice() -> Result<Option<bool>> {
    match std::env::var_os("PURLIN_MPI").unwrap_or_default().to_string_lossy().as_ref() {
        "" => Ok(None),
        "0" => Ok(Some(false)),
        "1" => Ok(Some(true)),
        other => Err(error!(Argument, "PURLIN_MPI is '{other}', not 0 or 1")),
    }
}

/// On one node, Open MPI spends most of its start probing for networks that it will not use.
fn skip_network_probes() {
    let variable = |name| std::env::var_os(name);
    let size = variable("OMPI_COMM_WORLD_SIZE");
    let chosen = ["OMPI_MCA_pml", "OMPI_MCA_mtl", "OMPI_MCA_btl"].map(variable);
    let alone_in_process = std::fs::read_dir("/proc/self/task").is_ok_and(|all| all.count() == 1);
    let on_one_node = size.is_some() && size == variable("OMPI_COMM_WORLD_LOCAL_SIZE");
    if on_one_node && alone_in_process && chosen.iter().all(Option::is_none) {
        // SAFETY: the process has no other thread that could be reading the environment.
        unsafe {
            std::env::set_var("OMPI_MCA_pml", "ob1");
            std::env::set_var("OMPI_MCA_btl", "^openib,ofi,uct,usnic");
        }
    }
}

fn start() -> Result<Session> {
    ensure!(!mpi::environment::is_finalized(), Mpi, "MPI has been finalized");
    skip_network_probes();
    let (mut provided, none) = (0, std::ptr::null_mut());
    // SAFETY: MPI has not been initialized, and accepts null for the program's arguments.
    peers::check(unsafe {
        ffi::MPI_Init_thread(none, none.cast(), ffi::RSMPI_THREAD_FUNNELED, &mut provided)
    })?;
    Ok(Session(()))
}

/// All the ranks that the launcher started. A lone process does not start MPI.
pub fn join() -> Result<(Comm, Option<Session>)> {
    let (choice, launch) = (users_choice(), Launch::detect());
    let mut starter = STARTER.lock();
    let may_have_peers = launch.is_some_and(|launch| launch.may_have_peers());
    if !choice.clone().unwrap_or(None).unwrap_or(may_have_peers || peers::is_running()) {
        return choice.map(|_| (Comm::alone(), None));
    }
    if !peers::is_running() {
        start()?.put_aside();
        *starter = Some(thread::current().id());
    }
    ensure!(
        starter.is_none_or(|starter| starter == thread::current().id()),
        Mpi,
        "another thread has started MPI, and only that thread may use it"
    );
    // SAFETY: MPI is running, so the world communicator is live.
    let comm = unsafe { Comm::duplicate(ffi::RSMPI_COMM_WORLD) }?;
    comm.together(|| choice)?;
    if let Some(Launch { size, evidence, .. }) = launch.filter(Launch::has_peers) {
        ensure!(
            comm.size() > 1,
            Mpi,
            "the launcher started {} ranks, but MPI sees one (going by {evidence}): use the \
             launcher of the MPI that Purlin was built with, or set PURLIN_MPI=0 to run each \
             process on its own",
            size.map_or("several".into(), |size| size.to_string())
        );
    }
    Ok((comm, SPARE.take()))
}
