//! The versions of the header and of the library.

use super::pointers::output;
use super::status::{guard, purlin_status};

/// The version of this header, as major * 10000 + minor * 100 + patch.
pub const PURLIN_VERSION: u32 = 10200;

/// The version of the library that is running, in the form of PURLIN_VERSION.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn purlin_version(version: *mut u32) -> purlin_status {
    guard(|| unsafe { output(version, "version") }?.set(PURLIN_VERSION))
}
