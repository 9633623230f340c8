//! The only code that calls MPI: typed collectives, exchanges and MPI-IO.
//!
//! A [`Comm`] without peers answers every collective from its own arguments.
//!
//! **Errors.** Every collective opens with a *status agreement*, a small allreduce of one fixed
//! shape. A rank that fails on its own just returns the error up to [`Comm::together`], which
//! answers the next status agreement with "failed". The others are in that status agreement,
//! whichever collective they meant to start, and all leave with the same error. So `?` is safe
//! anywhere, and nobody waits forever.

mod casts;
mod collectives;
pub mod courier;
mod exchange;
pub mod file;
pub mod launch;
mod launcher;
mod partners;
mod pause;
mod peers;
mod tree;
mod two_hop;
pub mod watchdog;

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use pause::Pause;
pub use peers::{RawComm, Reduction, from_fortran};

use crate::error::{Error, Result};
use crate::util::call::{Call, Pending};
use peers::Peers;

/// How many sums are piggybacked on a status agreement at no extra cost.
const PIGGYBACKED_SUMS: usize = 5;

/// The ranks that work together.
pub struct Comm {
    peers: Option<Peers>,
    /// The error that all ranks are unwinding with.
    agreed: RefCell<Option<Error>>,
    depth: Cell<usize>,
    allows_threads: bool,
}

impl Comm {
    /// One process, with no use of MPI.
    pub fn alone() -> Self {
        Self { peers: None, agreed: RefCell::default(), depth: Cell::new(0), allows_threads: true }
    }

    /// Collective. Works on a duplicate of `raw`.
    ///
    /// # Safety
    /// `raw` must be `MPI_COMM_NULL` or a live communicator of the MPI that Purlin was built with.
    pub unsafe fn duplicate(raw: RawComm) -> Result<Self> {
        // SAFETY: the caller's promise is the one that `Peers` asks for.
        let peers = unsafe { Peers::duplicate(raw) }?;
        let allows_threads = peers.threading > mpi::Threading::Single;
        Ok(Self { peers: (peers.size > 1).then_some(peers), allows_threads, ..Self::alone() })
    }

    /// Collective. The same ranks, whose messages never meet this one's. They share its counts and its fate.
    pub fn side_channel(&self) -> Result<Self> {
        Ok(Self { peers: self.ready()?.map(Peers::twin).transpose()?, ..Self::alone() })
    }

    /// Whether MPI lets this process run further threads.
    pub fn allows_threads(&self) -> bool {
        self.allows_threads
    }

    /// This process's number.
    #[inline]
    pub fn rank(&self) -> usize {
        self.peers.as_ref().map_or(0, |peers| peers.rank)
    }

    /// The number of processes.
    #[inline]
    pub fn size(&self) -> usize {
        self.peers.as_ref().map_or(1, |peers| peers.size)
    }

    /// The payload bytes that this rank has handed to MPI for other ranks.
    pub fn bytes_sent(&self) -> u64 {
        self.peers.as_ref().map_or(0, |peers| peers.sent.get())
    }

    /// How often this rank has waited for all the others.
    pub fn rounds(&self) -> u64 {
        self.peers.as_ref().map_or(0, |peers| peers.rounds.get())
    }

    /// Lowers the size of the largest single message, so that tests reach the path for huge ones.
    #[cfg(feature = "internals")]
    pub fn set_piece_bytes(&self, bytes: usize) {
        self.peers.iter().for_each(|peers| peers.piece.set(bytes));
    }

    /// Has exchanges take the route of many ranks, however few there are.
    #[cfg(feature = "internals")]
    pub fn force_two_hops(&self) {
        self.peers.iter().for_each(|peers| peers.fewest_for_two_hops.set(0));
    }

    /// Refuses all further collectives, since some rank would never answer.
    pub fn sever(&self) {
        self.peers.iter().for_each(|peers| peers.severed.set(true));
    }

    /// Collective. Runs `work`; if it fails or panics on any rank, it fails alike on all.
    pub fn together<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let mut call = Pending::Due(work);
        let outcome = self.run_together(&mut call);
        call.finish(outcome)
    }

    /// [`together`](Self::together), compiled once.
    pub fn run_together(&self, call: &mut dyn Call) -> Result<()> {
        if self.depth.replace(self.depth.get() + 1) == 0 {
            self.agreed.take();
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| call.run()))
            .unwrap_or_else(|panic| Err(Error::from_panic(&*panic)));
        self.depth.set(self.depth.get() - 1);
        let agreed = self.agreed.take();
        let outcome = match (outcome, &self.peers) {
            (outcome, Some(peers)) if peers.severed.get() => outcome,
            (Ok(()), _) => self.agree_on_status([]).map(drop),
            // Every rank caught the agreed error and may since have replaced it by another.
            (Err(error), Some(peers)) if agreed.as_ref() != Some(&error) => {
                Err(self.report(peers, error))
            }
            (Err(error), _) => Err(error),
        };
        self.agreed.replace(outcome.as_ref().err().cloned());
        outcome
    }

    /// Collective. Checks that no rank has failed, and sums `values` over the ranks.
    fn agree_on_status<const N: usize>(&self, values: [u64; N]) -> Result<[u64; N]> {
        const { assert!(N <= PIGGYBACKED_SUMS) };
        let Some(peers) = &self.peers else { return Ok(values) };
        self.agreed.take();
        let mut words = [0; 1 + PIGGYBACKED_SUMS];
        words[1..=N].copy_from_slice(&values);
        peers.rounds.set(peers.rounds.get() + 1);
        peers.all_reduce(&mut words, Reduction::Sum)?;
        if words[0] > 0 {
            return Err(self.adopt_first_error(peers, None));
        }
        Ok(std::array::from_fn(|at| words[1 + at]))
    }

    /// Answers the status agreement that the other ranks are in, or will reach, with a failure.
    fn report(&self, peers: &Peers, error: Error) -> Error {
        let mut words = [0; 1 + PIGGYBACKED_SUMS];
        words[0] = 1;
        match peers.all_reduce(&mut words, Reduction::Sum) {
            Ok(()) => self.adopt_first_error(peers, Some(&error)),
            Err(_) => error,
        }
    }

    /// After a failed status agreement: all take the error of the lowest rank that has one.
    fn adopt_first_error(&self, peers: &Peers, own: Option<&Error>) -> Error {
        let share = || {
            let mut bytes = own.map(Error::to_bytes).unwrap_or_default();
            let lengths = peers.all_gather(&(bytes.len() as u64))?;
            let first = lengths.iter().position(|&length| length > 0).expect("a rank failed");
            bytes.resize(lengths[first] as usize, 0);
            peers.broadcast(first, &mut bytes)?;
            Ok(Error::from_bytes(&bytes))
        };
        let error = share().unwrap_or_else(|error| error);
        self.agreed.replace(Some(error.clone()));
        error
    }

    /// Collective. The peers, once all of them have arrived without an error.
    fn ready(&self) -> Result<Option<&Peers>> {
        self.agree_on_status([])?;
        Ok(self.peers.as_ref())
    }
}
