//! Which threads MPI lets a process run, and which of them may call it.

use mpi::ffi;

use crate::error::{Result, ensure};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum ThreadLevel {
    /// The process has one thread.
    Single,
    /// Only the thread that started MPI calls it.
    Funneled,
    /// Any thread may call it.
    Serialized,
}

impl ThreadLevel {
    /// MPI must be running.
    pub fn given() -> Self {
        let mut level = 0;
        // SAFETY: any thread may ask this, the output is a local, and MPI's constants never change.
        unsafe {
            ffi::MPI_Query_thread(&mut level);
            match level {
                _ if level >= ffi::RSMPI_THREAD_SERIALIZED => Self::Serialized,
                _ if level >= ffi::RSMPI_THREAD_FUNNELED => Self::Funneled,
                _ => Self::Single,
            }
        }
    }

    /// Refuses a thread that may not call MPI, which must be running.
    pub fn check_caller(self) -> Result<()> {
        let mut is_main = 0;
        // SAFETY: any thread may ask this, and the output is a local.
        unsafe { ffi::MPI_Is_thread_main(&mut is_main) };
        ensure!(
            self == Self::Serialized || is_main != 0,
            Mpi,
            "only the thread that initialized MPI may call Purlin, unless MPI was initialized with \
             MPI_THREAD_SERIALIZED or more"
        );
        Ok(())
    }
}
