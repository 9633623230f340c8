//! Small facts and guards about files.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// A regular file as it is now, under whichever name.
#[derive(Clone, Copy, PartialEq)]
pub struct FileIdentity {
    device: u64,
    inode: u64,
    /// Tells it from a later file that reuses the inode.
    modified: (i64, i64),
}

impl FileIdentity {
    pub fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok().filter(|file| file.is_file())?;
        Some(Self {
            device: file.dev(),
            inode: file.ino(),
            modified: (file.mtime(), file.mtime_nsec()),
        })
    }
}

/// While this lives, a write by this thread to a closed pipe, or past the limit on file size, gives
/// an error. Otherwise a signal would end the program that called the library.
pub struct MutedSignals {
    /// Those that were not blocked already.
    muted: libc::sigset_t,
}

impl MutedSignals {
    pub fn new() -> Self {
        // SAFETY: a signal set is plain integers, and all pointers are to locals.
        unsafe {
            let [mut muted, mut before]: [libc::sigset_t; 2] = std::mem::zeroed();
            libc::sigemptyset(&mut muted);
            libc::pthread_sigmask(libc::SIG_BLOCK, std::ptr::null(), &mut before);
            for signal in [libc::SIGPIPE, libc::SIGXFSZ] {
                if libc::sigismember(&before, signal) == 0 {
                    libc::sigaddset(&mut muted, signal);
                }
            }
            libc::pthread_sigmask(libc::SIG_BLOCK, &muted, std::ptr::null_mut());
            Self { muted }
        }
    }
}

impl Drop for MutedSignals {
    fn drop(&mut self) {
        let at_once = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the set is initialized, and null declines the details.
        unsafe {
            while libc::sigtimedwait(&self.muted, std::ptr::null_mut(), &at_once) > 0 {}
            libc::pthread_sigmask(libc::SIG_UNBLOCK, &self.muted, std::ptr::null_mut());
        }
    }
}
