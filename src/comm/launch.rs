//! Starting MPI for a program that may or may not run under a launcher.

use mpi::ffi;

use super::{Comm, peers};
use crate::error::{Result, ensure};

/// Variables by which launchers give a process the job's size.
const SIZE_VARIABLES: [&str; 4] =
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"];

/// Finalizes MPI when dropped.
pub struct Session(());

impl Drop for Session {
    fn drop(&mut self) {
        if peers::is_running() {
            // SAFETY: this session initialized MPI, on this thread.
            unsafe { ffi::MPI_Finalize() };
        }
    }
}

fn announced_size() -> Option<usize> {
    SIZE_VARIABLES.iter().find_map(|name| std::env::var(name).ok()?.parse().ok())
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

/// All the ranks that the launcher started. A lone process does not start MPI.
pub fn join() -> Result<(Comm, Option<Session>)> {
    let announced = announced_size();
    let launched = announced.map_or(std::env::var_os("PMIX_RANK").is_some(), |size| size > 1);
    let mut session = None;
    if !peers::is_running() {
        if !launched {
            return Ok((Comm::alone(), None));
        }
        ensure!(!mpi::environment::is_finalized(), Mpi, "MPI has been finalized");
        skip_network_probes();
        let (mut provided, none) = (0, std::ptr::null_mut());
        // SAFETY: MPI has not been initialized, and accepts null for the program's arguments.
        peers::check(unsafe {
            ffi::MPI_Init_thread(none, none.cast(), ffi::RSMPI_THREAD_FUNNELED, &mut provided)
        })?;
        session = Some(Session(()));
    }
    // SAFETY: MPI is running, so the world communicator is live.
    let comm = unsafe { Comm::duplicate(ffi::RSMPI_COMM_WORLD) }?;
    let started = announced.unwrap_or(1);
    ensure!(
        comm.size() > 1 || started == 1,
        Mpi,
        "the launcher started {started} ranks, but MPI sees one: use the launcher of the MPI that \
         Purlin was built with"
    );
    Ok((comm, session))
}
