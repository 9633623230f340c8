//! Statuses and messages, and the guard that every function runs in.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{Error, ErrorKind, Result};
use crate::util::call::{Call, Pending};

/// PURLIN_OK, or one of the errors.
pub type purlin_status = i32;

/// The call succeeded.
pub const PURLIN_OK: purlin_status = 0;
/// An argument is NULL or out of range, or the call came in the wrong order.
pub const PURLIN_ERROR_ARGUMENT: purlin_status = 1;
/// The input is malformed, or lacks what the call names.
pub const PURLIN_ERROR_INPUT: purlin_status = 2;
/// A file could not be opened, read or written.
pub const PURLIN_ERROR_IO: purlin_status = 3;
/// An allocation failed.
pub const PURLIN_ERROR_MEMORY: purlin_status = 4;
/// The graph or a result is past a documented limit.
pub const PURLIN_ERROR_LIMIT: purlin_status = 5;
/// The progress callback asked to stop.
pub const PURLIN_ERROR_CANCELLED: purlin_status = 6;
/// MPI is not running, or reported a failure.
pub const PURLIN_ERROR_MPI: purlin_status = 7;
/// A bug in Purlin.
pub const PURLIN_ERROR_INTERNAL: purlin_status = 8;

pub(super) const KINDS: [(purlin_status, ErrorKind); 8] = [
    (PURLIN_ERROR_ARGUMENT, ErrorKind::Argument),
    (PURLIN_ERROR_INPUT, ErrorKind::Input),
    (PURLIN_ERROR_IO, ErrorKind::Io),
    (PURLIN_ERROR_MEMORY, ErrorKind::Memory),
    (PURLIN_ERROR_LIMIT, ErrorKind::Limit),
    (PURLIN_ERROR_CANCELLED, ErrorKind::Cancelled),
    (PURLIN_ERROR_MPI, ErrorKind::Mpi),
    (PURLIN_ERROR_INTERNAL, ErrorKind::Internal),
];

thread_local!(static LAST_ERROR: RefCell<CString> = RefCell::default());

/// Turns the outcome of `work`, or a panic in it, into a status.
pub(super) fn guard(work: impl FnOnce() -> Result<()>) -> purlin_status {
    status_of(&mut Pending::Due(work))
}

#[inline(never)]
fn status_of(call: &mut dyn Call) -> purlin_status {
    let outcome = catch_unwind(AssertUnwindSafe(|| call.run()));
    let Err(error) = outcome.unwrap_or_else(|panic| Err(Error::from_panic(&*panic))) else {
        return PURLIN_OK;
    };
    let message = CString::new(error.to_string().replace('\0', "\\0")).unwrap_or_default();
    _ = LAST_ERROR.try_with(|last| last.replace(message));
    let status = KINDS.iter().find(|entry| entry.1 == error.kind());
    status.map_or(PURLIN_ERROR_INTERNAL, |entry| entry.0)
}

/// The message of this thread's last failed call, or "". It lasts until the next one that fails.
#[unsafe(no_mangle)]
pub extern "C" fn purlin_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}
