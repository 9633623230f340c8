//! Contexts.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_void};
use std::time::Duration;

use super::pointers::{
    Handle, borrow, collectively, free, inspect, into_handle, kept, output, path,
};
use super::status::{KINDS, PURLIN_OK, guard, purlin_status};
use crate::comm::RawComm as MPI_Comm;
use crate::context::Context;
use crate::error::{Error, error};

/// A rank's threads, and the ranks it works with.
pub struct purlin_context(pub(super) Context);

impl Handle for purlin_context {
    const NAME: &str = "context";

    fn context(&self) -> &Context {
        &self.0
    }
}

/// Hears how far a long call has come: `done` of `total` in `phase`, where a total of 0 is unknown.
/// Returning anything but 0, on any rank, cancels the call. It must not call into Purlin.
pub type purlin_progress = Option<
    unsafe extern "C" fn(user: *mut c_void, phase: *const c_char, done: u64, total: u64) -> i32,
>;

/// Collective over `comm`, which it duplicates. The caller owns MPI. If `threads` is 0, it is
/// PURLIN_NUM_THREADS, else OMP_NUM_THREADS, else this rank's fair share of the cores. Under
/// MPI_THREAD_SINGLE it is 1, with a note. Returns _MPI if the program uses another MPI than Purlin,
/// or if this thread may not call MPI.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_create(
    comm: MPI_Comm,
    threads: u32,
    context: *mut *mut purlin_context,
) -> purlin_status {
    guard(|| {
        let made = unsafe { Context::on_raw(comm, threads as usize) }?;
        let context = made.together(|| unsafe { output(context, "context") })?;
        context.set(into_handle(purlin_context(made)))
    })
}

/// Collective. Likewise for the handle that Fortran has for a communicator (an MPI_Fint).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_create_fortran(
    comm: i32,
    threads: u32,
    context: *mut *mut purlin_context,
) -> purlin_status {
    match crate::comm::from_fortran(comm) {
        Ok(comm) => unsafe { purlin_context_create(comm, threads, context) },
        Err(error) => guard(|| Err(error)),
    }
}

/// A context of one process, which makes no MPI call and needs no MPI_Init.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_create_alone(
    threads: u32,
    context: *mut *mut purlin_context,
) -> purlin_status {
    guard(|| {
        let context = unsafe { output(context, "context") }?;
        context.set(into_handle(purlin_context(Context::alone(threads as usize)?)))
    })
}

/// This rank's number, from 0, and the number of ranks. Either output may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_ranks(
    context: *const purlin_context,
    rank: *mut u32,
    ranks: *mut u32,
) -> purlin_status {
    guard(|| unsafe {
        let context = &borrow(context, "context")?.0;
        _ = output(rank, "").and_then(|wanted| wanted.set(context.rank() as u32));
        _ = output(ranks, "").and_then(|wanted| wanted.set(context.ranks() as u32));
        Ok(())
    })
}

/// Collective. Shares a failure of your own. If any rank passes an error `status`, all return that
/// of the lowest such rank, with its `message`. A rank that has failed may make this call in place of
/// whichever collective call the others make next. `message` may be NULL with PURLIN_OK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_agree(
    context: *const purlin_context,
    status: purlin_status,
    message: *const c_char,
) -> purlin_status {
    unsafe {
        collectively(context, |_| {
            if status == PURLIN_OK {
                return Ok(());
            }
            let kind = KINDS.iter().find(|entry| entry.0 == status);
            let kind = kind.ok_or_else(|| error!(Argument, "{status} is not a valid status"))?.1;
            Err(Error::new(kind, path(message, "message")?.to_string_lossy()))
        })
    }
}

/// The number of threads that this rank runs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_threads(
    context: *const purlin_context,
    threads: *mut u32,
) -> purlin_status {
    unsafe { inspect(context, threads, "threads", |context| context.0.threads() as u32) }
}

/// The number of ranks that a fault-tolerant call gave up. If it is not 0, the context takes no
/// further collective call, and only remains to be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_lost_ranks(
    context: *const purlin_context,
    lost: *mut u32,
) -> purlin_status {
    unsafe { inspect(context, lost, "lost", |context| context.0.lost_ranks().len() as u32) }
}

/// Takes the oldest note, or gives NULL if there is none. A note is a remark on something that a
/// call ignored or guessed, or on an empty result; collective calls leave the same ones on all
/// ranks. The text lasts until this thread's next call of this function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_next_note(
    context: *const purlin_context,
    note: *mut *const c_char,
) -> purlin_status {
    thread_local!(static TAKEN: RefCell<Option<CString>> = RefCell::default());
    guard(|| {
        let (context, note) = unsafe { (borrow(context, "context")?, output(note, "note")?) };
        TAKEN.set(context.0.next_note().as_deref().map(kept));
        note.set(TAKEN.with_borrow(|taken| taken.as_deref().map_or(std::ptr::null(), CStr::as_ptr)))
    })
}

/// Has all later long calls on this rank report to `callback`, on the calling thread. They may then
/// return PURLIN_ERROR_CANCELLED. NULL ends the reports.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_set_progress(
    context: *mut purlin_context,
    callback: purlin_progress,
    user: *mut c_void,
) -> purlin_status {
    guard(|| {
        unsafe { borrow(context, "context") }?.0.set_progress(move |progress| {
            callback.is_none_or(|callback| {
                let phase = CString::new(progress.phase).unwrap_or_default();
                unsafe { callback(user, phase.as_ptr(), progress.done, progress.total) == 0 }
            })
        });
        Ok(())
    })
}

/// Leaves at least so many `seconds` between two reports. The default is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_set_progress_interval(
    context: *mut purlin_context,
    seconds: f64,
) -> purlin_status {
    guard(|| {
        let interval = Duration::try_from_secs_f64(seconds);
        let interval =
            interval.map_err(|_| error!(Argument, "{seconds} is not a length of time"))?;
        unsafe { borrow(context, "context") }?.0.set_progress_interval(interval);
        Ok(())
    })
}

/// The communicator is released when the last handle made on the context is freed, on all ranks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_context_free(context: *mut purlin_context) {
    unsafe { free(context) }
}
