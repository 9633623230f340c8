//! An owned MPI communicator, and the raw calls on it, each wrapped once.

use std::cell::Cell;
use std::ffi::{CStr, c_int};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::Pod;
use mpi::environment::{is_finalized, is_initialized, threading_support};
use mpi::{Threading, ffi};

use crate::error::{Result, ensure, error};
use crate::util::offsets_of;

/// MPI's own communicator handle.
pub type RawComm = ffi::MPI_Comm;

/// The largest single message or file access. MPI counts are 32-bit.
pub const PIECE_BYTES: usize = 1 << 30;

/// With fewer ranks, an exchange in two hops saves too few messages.
const FEWEST_FOR_TWO_HOPS: usize = 25;

/// How to combine one word from each rank.
#[derive(Clone, Copy)]
pub enum Reduction {
    /// The wrapping sum.
    Sum,
    /// The bitwise or.
    Or,
}

pub struct Peers {
    pub raw: RawComm,
    pub rank: usize,
    pub size: usize,
    pub sent: Rc<Cell<u64>>,
    /// The status agreements so far.
    pub rounds: Cell<u64>,
    pub piece: Cell<usize>,
    pub fewest_for_two_hops: Cell<usize>,
    /// Whether a rank has been lost.
    pub severed: Rc<Cell<bool>>,
    /// It counts up as each wait for other ranks begins and ends, and so is odd during one.
    pub waits: Arc<AtomicU64>,
    pub threading: Threading,
}

/// MPI's words for an error code.
pub fn describe(code: c_int) -> String {
    let (mut text, mut len) = ([0u8; ffi::MPI_MAX_ERROR_STRING as usize + 1], 0);
    // SAFETY: the buffer has the size that MPI asks for.
    unsafe { ffi::MPI_Error_string(code, text.as_mut_ptr().cast(), &mut len) };
    CStr::from_bytes_until_nul(&text).unwrap_or_default().to_string_lossy().into_owned()
}

pub fn check(code: c_int) -> Result<()> {
    if code == 0 { Ok(()) } else { Err(error!(Mpi, "MPI failed: {}", describe(code))) }
}

/// Whether MPI has been initialized and not yet finalized.
pub fn is_running() -> bool {
    is_initialized() && !is_finalized()
}

/// Refuses a thread that may not call MPI, which must be running at this level of `threading`.
fn check_caller(threading: Threading) -> Result<()> {
    let mut is_main = 0;
    // SAFETY: any thread may ask this, and the output is a local.
    unsafe { ffi::MPI_Is_thread_main(&mut is_main) };
    ensure!(
        is_main != 0 || threading >= Threading::Serialized,
        Mpi,
        "only the thread that initialized MPI may call Purlin, unless MPI was initialized with \
         MPI_THREAD_SERIALIZED or more"
    );
    Ok(())
}

/// Refuses a program whose MPI is of the other family than Purlin's: their handles do not mix.
fn refuse_another_mpi() -> Result<()> {
    // MPICH asks for 8192 bytes, and Open MPI for fewer.
    let (mut text, mut len) = (vec![0u8; 1 << 14], 0);
    // SAFETY: MPI allows the call at any time, and it takes no handle.
    unsafe { ffi::MPI_Get_library_version(text.as_mut_ptr().cast(), &mut len) };
    let text = CStr::from_bytes_until_nul(&text).unwrap_or_default().to_string_lossy();
    let running = text.split(['\n', ',']).next().unwrap_or_default().split_whitespace();
    let has_int_handles = size_of::<RawComm>() == size_of::<c_int>();
    let (built_with, others) = match has_int_handles {
        true => ("MPICH or one of its kin", &["Open MPI"][..]),
        false => ("Open MPI or one of its kin", &["MPICH", "Intel(R) MPI"][..]),
    };
    ensure!(
        !others.iter().any(|other| text.contains(other)),
        Mpi,
        "Purlin was built with {built_with}, but this program runs {}: build both with the same mpicc",
        running.collect::<Vec<_>>().join(" ")
    );
    Ok(())
}

/// Refuses to go on unless the right MPI is running, and this thread may call it.
fn check_usable() -> Result<()> {
    refuse_another_mpi()?;
    ensure!(is_running(), Mpi, "MPI is not running: call this after MPI_Init_thread");
    check_caller(threading_support())
}

/// The communicator that a Fortran program knows by `handle`.
pub fn from_fortran(handle: i32) -> Result<RawComm> {
    check_usable()?;
    // SAFETY: MPI runs, and only looks the number up.
    let raw = unsafe { ffi::RSMPI_Comm_f2c(handle) };
    // SAFETY: a handle is a number or a pointer, and all zeros is neither MPI's communicator.
    ensure!(raw != unsafe { std::mem::zeroed() }, Argument, "{handle} is not a communicator");
    Ok(raw)
}

impl Peers {
    /// # Safety
    /// `original` must be `MPI_COMM_NULL` or a live communicator.
    pub unsafe fn duplicate(original: RawComm) -> Result<Self> {
        check_usable()?;
        // SAFETY: MPI runs, the handle is valid by the caller's promise, and outputs are locals.
        unsafe {
            let is_null = original == ffi::RSMPI_COMM_NULL;
            ensure!(!is_null, Argument, "the communicator is MPI_COMM_NULL");
            let (mut raw, mut between_groups) = (ffi::RSMPI_COMM_NULL, 0);
            check(ffi::MPI_Comm_test_inter(original, &mut between_groups))?;
            ensure!(between_groups == 0, Argument, "an intercommunicator cannot hold a graph");
            check(ffi::MPI_Comm_dup(original, &mut raw))?;
            ffi::MPI_Comm_set_errhandler(raw, ffi::RSMPI_ERRORS_RETURN);
            Ok(Self::own(raw))
        }
    }

    /// # Safety
    /// `raw` must be a live communicator that nobody else frees.
    unsafe fn own(raw: RawComm) -> Self {
        let (mut rank, mut size) = (0, 0);
        // SAFETY: the handle is live, and the outputs are locals.
        unsafe {
            ffi::MPI_Comm_rank(raw, &mut rank);
            ffi::MPI_Comm_size(raw, &mut size);
        }
        Self {
            raw,
            rank: rank as usize,
            size: size as usize,
            sent: Rc::default(),
            rounds: Cell::new(0),
            piece: Cell::new(PIECE_BYTES),
            fewest_for_two_hops: Cell::new(FEWEST_FOR_TWO_HOPS),
            severed: Rc::default(),
            waits: Arc::default(),
            threading: threading_support(),
        }
    }

    /// A duplicate that shares the count of bytes, and the loss of ranks.
    pub fn twin(&self) -> Result<Self> {
        // SAFETY: the communicator is live, and the new one goes straight to its owner.
        let mut twin = unsafe {
            let mut raw = ffi::RSMPI_COMM_NULL;
            self.blocking(|| ffi::MPI_Comm_dup(self.raw, &mut raw))?;
            Self::own(raw)
        };
        (twin.sent, twin.severed) = (self.sent.clone(), self.severed.clone());
        twin.piece.set(self.piece.get());
        Ok(twin)
    }

    /// Makes a `call` that waits for other ranks.
    fn blocking(&self, call: impl FnOnce() -> c_int) -> Result<()> {
        let count = || self.waits.store(self.waits.load(Relaxed) + 1, Relaxed);
        count();
        let code = call();
        count();
        check(code)
    }

    /// The ranks on this rank's node.
    pub fn on_this_node(&self) -> Result<Self> {
        // SAFETY: the communicator is live, and the new one goes straight to its owner.
        unsafe {
            let (kind, mut node) = (ffi::RSMPI_COMM_TYPE_SHARED, ffi::RSMPI_COMM_NULL);
            check(ffi::MPI_Comm_split_type(self.raw, kind, 0, ffi::RSMPI_INFO_NULL, &mut node))?;
            Ok(Self::own(node))
        }
    }

    pub fn count_sent(&self, bytes: usize) {
        self.sent.set(self.sent.get() + bytes as u64);
    }

    pub fn all_reduce(&self, words: &mut [u64], reduction: Reduction) -> Result<()> {
        // Pieces this small stay in cache, and spare a copy of a large array.
        const WORDS: usize = 1 << 15;
        ensure!(is_running(), Mpi, "MPI has been finalized");
        ensure!(!self.severed.get(), Mpi, "ranks have been lost: this context takes no more calls");
        check_caller(self.threading)?;
        self.count_sent(size_of_val(words));
        for piece in words.chunks_mut(WORDS) {
            let own = piece.to_vec();
            // SAFETY: both buffers hold `piece.len()` words, and MPI's constants never change.
            self.blocking(|| unsafe {
                let op = match reduction {
                    Reduction::Sum => ffi::RSMPI_SUM,
                    Reduction::Or => ffi::RSMPI_BOR,
                };
                let (from, to) = (own.as_ptr().cast(), piece.as_mut_ptr().cast());
                ffi::MPI_Allreduce(from, to, own.len() as c_int, ffi::RSMPI_UINT64_T, op, self.raw)
            })?;
        }
        Ok(())
    }

    pub fn all_gather<T: Pod>(&self, value: &T) -> Result<Vec<T>> {
        let mut all = vec![T::zeroed(); self.size];
        self.count_sent(size_of::<T>() * (self.size - 1));
        let (from, to) = (std::ptr::from_ref(value).cast(), all.as_mut_ptr().cast());
        let bytes = size_of::<T>() as c_int;
        // SAFETY: `all` has room for one `T` from each rank, and any bytes are a valid `T`.
        self.blocking(|| unsafe {
            ffi::MPI_Allgather(from, bytes, byte(), to, bytes, byte(), self.raw)
        })?;
        Ok(all)
    }

    /// Fills `all` with each rank's bytes, whose lengths are `lengths`.
    pub fn all_gather_bytes(&self, own: &[u8], lengths: &[usize], all: &mut [u8]) -> Result<()> {
        let offsets = offsets_of(lengths.iter().copied());
        assert!(all.len() == offsets[self.size] && own.len() == lengths[self.rank]);
        self.count_sent(own.len() * (self.size - 1));
        // MPI's counts are 32-bit, so each call fills one window of `all`.
        let piece = self.piece.get();
        for (window, start) in all.chunks_mut(piece).zip((0..).step_by(piece)) {
            let cut =
                |&offset: &usize| (offset.clamp(start, start + window.len()) - start) as c_int;
            let starts = Vec::from_iter(offsets.iter().map(cut));
            let counts = Vec::from_iter(starts.windows(2).map(|span| span[1] - span[0]));
            let sent = &own[start.saturating_sub(offsets[self.rank]).min(own.len())..];
            // An empty slice may have the address 1, which to Open MPI means MPI_IN_PLACE.
            let sent = if sent.is_empty() { &[0; 2][..0] } else { sent };
            // SAFETY: the counts and starts lie within the window, and the own count within `sent`.
            self.blocking(|| unsafe {
                let (from, len, to) =
                    (sent.as_ptr().cast(), counts[self.rank], window.as_mut_ptr().cast());
                let (counts, starts) = (counts.as_ptr(), starts.as_ptr());
                ffi::MPI_Allgatherv(from, len, byte(), to, counts, starts, byte(), self.raw)
            })?;
        }
        Ok(())
    }

    /// Sends `counts[r]` to rank r, and returns what each rank sent here.
    pub fn all_to_all(&self, counts: &[usize]) -> Result<Vec<usize>> {
        assert_eq!(counts.len(), self.size);
        let mut received = vec![0usize; self.size];
        self.count_sent(size_of_val(&counts[1..]));
        let (from, to) = (counts.as_ptr().cast(), received.as_mut_ptr().cast());
        let bytes = size_of::<usize>() as c_int;
        // SAFETY: both buffers hold one count for each rank.
        self.blocking(|| unsafe {
            ffi::MPI_Alltoall(from, bytes, byte(), to, bytes, byte(), self.raw)
        })?;
        Ok(received)
    }

    pub fn broadcast(&self, root: usize, bytes: &mut [u8]) -> Result<()> {
        if self.rank == root {
            self.count_sent(bytes.len());
        }
        bytes.chunks_mut(self.piece.get()).try_for_each(|piece| {
            let (start, len) = (piece.as_mut_ptr().cast(), piece.len() as c_int);
            // SAFETY: the pointer and the length describe `piece`.
            self.blocking(|| unsafe { ffi::MPI_Bcast(start, len, byte(), root as c_int, self.raw) })
        })
    }

    /// Sends and receives `(rank, bytes)` all at once, in pieces. Both sides know the lengths,
    /// though a message of one piece may be shorter than its room.
    pub fn transfer<'a>(
        &self,
        sends: impl IntoIterator<Item = (usize, &'a [u8])>,
        receives: impl IntoIterator<Item = (usize, &'a mut [u8])>,
    ) -> Result<()> {
        let mut requests = Vec::new();
        let mut outcome = Ok(());
        // SAFETY: every buffer is borrowed for 'a, and every request is complete before the return.
        unsafe {
            let mut request = ffi::RSMPI_REQUEST_NULL;
            let mut started = |code, request| match check(code) {
                Ok(()) => requests.push(request),
                failure => outcome = failure,
            };
            for (rank, bytes) in receives {
                for piece in bytes.chunks_mut(self.piece.get()) {
                    let (to, len, rank) = (piece.as_mut_ptr().cast(), piece.len() as _, rank as _);
                    let code = ffi::MPI_Irecv(to, len, byte(), rank, 0, self.raw, &mut request);
                    started(code, request);
                }
            }
            for (rank, bytes) in sends {
                self.count_sent(if rank == self.rank { 0 } else { bytes.len() });
                for piece in bytes.chunks(self.piece.get()) {
                    let (from, len, rank) = (piece.as_ptr().cast(), piece.len() as _, rank as _);
                    let code = ffi::MPI_Isend(from, len, byte(), rank, 0, self.raw, &mut request);
                    started(code, request);
                }
            }
            let count = requests.len() as c_int;
            self.blocking(|| {
                ffi::MPI_Waitall(count, requests.as_mut_ptr(), ffi::RSMPI_STATUSES_IGNORE)
            })?;
        }
        outcome
    }
}

/// The datatype of all payloads: ranks share one byte order.
pub fn byte() -> ffi::MPI_Datatype {
    // SAFETY: a constant.
    unsafe { ffi::RSMPI_UINT8_T }
}

impl Drop for Peers {
    fn drop(&mut self) {
        if is_running() && !self.severed.get() && check_caller(self.threading).is_ok() {
            // SAFETY: this value owns the communicator.
            unsafe { ffi::MPI_Comm_free(&mut self.raw) };
        }
    }
}
