//! Small facts and guards about files.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::fd::{AsRawFd, IntoRawFd};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// Waits until what was written is on the storage. A pipe or a device has none, which is no error.
pub fn sync(file: &File) -> io::Result<()> {
    let has_no_storage = |cause: &io::Error| {
        matches!(cause.raw_os_error(), Some(libc::EINVAL | libc::ENOTSUP | libc::ENOSYS))
    };
    file.sync_all().or_else(|cause| if has_no_storage(&cause) { Ok(()) } else { Err(cause) })
}

/// Syncs and closes. NFS and Lustre may report a full quota only now, and a drop would hide that.
pub fn seal(file: File) -> io::Result<()> {
    sync(&file)?;
    // SAFETY: the descriptor was the file's alone, and is closed once.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 {
        return Ok(());
    }
    // Linux has closed the file even if a signal interrupted the call.
    Some(io::Error::last_os_error())
        .filter(|cause| cause.kind() != io::ErrorKind::Interrupted)
        .map_or(Ok(()), Err)
}

/// Makes a rename to `path` outlast a crash. A folder that may not be read cannot be synced.
pub fn sync_folder_of(path: &Path) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    File::open(path.parent().unwrap_or(&path)).map_or(Ok(()), |folder| sync(&folder))
}

/// Has the storage start on `len` bytes that were just written, which leaves less for the final sync.
pub fn start_writing_back(file: &File, offset: u64, len: usize) {
    // SAFETY: the call touches no memory. The final sync reports any error.
    unsafe {
        libc::sync_file_range(file.as_raw_fd(), offset as _, len as _, libc::SYNC_FILE_RANGE_WRITE)
    };
}

/// Calls `write` while holding a lock on the blocks that `bytes` touch.
///
/// An NFS client widens a write to whole pages of its cache, and so undoes what another host has
/// written beside it. Taking a lock refreshes that cache, and releasing it sends the write.
pub fn while_locked<T>(file: &File, bytes: Range<u64>, write: impl FnOnce() -> T) -> io::Result<T> {
    /// The largest page of any supported processor.
    const BLOCK: u64 = 1 << 16;
    let start = bytes.start / BLOCK * BLOCK;
    let end = bytes.end.next_multiple_of(BLOCK);
    let set_lock = |kind: libc::c_int| loop {
        // SAFETY: the struct is plain integers.
        let mut range: libc::flock = unsafe { std::mem::zeroed() };
        (range.l_type, range.l_whence) = (kind as _, libc::SEEK_SET as _);
        (range.l_start, range.l_len) = (start as _, (end - start) as _);
        // SAFETY: the file is open, and the pointer is to a local.
        if unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETLKW, &raw const range) } == 0 {
            return Ok(());
        }
        let cause = io::Error::last_os_error();
        match cause.raw_os_error() {
            Some(libc::EINTR) => {}
            // Lustre may be mounted without locks, and keeps writes apart by itself.
            Some(libc::ENOSYS | libc::ENOTSUP) => return Ok(()),
            _ => return Err(cause),
        }
    };
    set_lock(libc::F_WRLCK)?;
    let written = write();
    set_lock(libc::F_UNLCK).map(|()| written)
}

/// Whether standard input has bytes that nobody has read.
pub fn input_is_waiting() -> bool {
    let mut bytes: libc::c_int = 0;
    // SAFETY: the request writes one integer, to a local.
    unsafe { libc::ioctl(libc::STDIN_FILENO, libc::FIONREAD, &raw mut bytes) == 0 && bytes > 0 }
}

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
        Self::from_metadata(path.metadata().ok()?)
    }

    pub fn from_metadata(file: std::fs::Metadata) -> Option<Self> {
        let file = Some(file).filter(|file| file.is_file())?;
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
