//! Files that are written beside their target and renamed, so that they appear whole or not at all.

use std::fs::{File, OpenOptions, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use parking_lot::Mutex;

use crate::error::{Error, Result};

/// The temporary files of this process.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes the temporary files of all writes under way, and holds up any further ones for good.
///
/// This is for a program that is about to exit on a signal. Any thread may call it, but not a
/// signal handler.
pub fn discard_unfinished_files() {
    let unfinished = UNFINISHED.lock();
    unfinished.iter().for_each(|path| _ = std::fs::remove_file(path));
    std::mem::forget(unfinished);
}

/// Opens `path` if it is a device or a pipe, which has no offsets and must not be replaced.
pub fn open_stream(path: &Path) -> Result<Option<File>> {
    let is_stream = path == Path::new("/dev/stdout") || path.metadata().is_ok_and(|m| !m.is_file());
    let stream = is_stream.then(|| OpenOptions::new().append(true).open(path));
    stream.transpose().map_err(|cause| Error::from_io(path, &cause))
}

/// A temporary file. Dropping it removes it.
pub struct Staged {
    pub file: File,
    temporary: PathBuf,
    /// With any link followed.
    target: PathBuf,
    /// The target as messages name it.
    name: PathBuf,
}

impl Staged {
    /// An empty file in the folder of `path`, with the permissions of any file that it replaces.
    pub fn beside(path: &Path) -> Result<Self> {
        let failed = |cause| Error::from_io(path, &cause);
        let target = path.canonicalize().or_else(|_| std::path::absolute(path)).map_err(failed)?;
        let open = |name: &Path| OpenOptions::new().write(true).create_new(true).open(name);
        let mut unfinished = UNFINISHED.lock();
        let mut names = tempfile::Builder::new();
        let made = names.prefix(".purlin-").suffix(".tmp").disable_cleanup(true);
        let made = made.make_in(target.parent().unwrap_or(&target), open).map_err(failed)?;
        let temporary = made.path().to_owned();
        unfinished.push(temporary.clone());
        drop(unfinished);
        let staged = Self { file: made.into_file(), temporary, target, name: path.into() };
        if let Ok(earlier) = path.metadata() {
            let permissions = Permissions::from_mode(earlier.permissions().mode() | 0o200);
            staged.file.set_permissions(permissions).map_err(failed)?;
        }
        Ok(staged)
    }

    pub fn path(&self) -> &Path {
        &self.temporary
    }

    pub fn put_in_place(self) -> Result<()> {
        let mut unfinished = UNFINISHED.lock();
        let renamed = std::fs::rename(&self.temporary, &self.target);
        unfinished.retain(|path| renamed.is_err() || *path != self.temporary);
        drop(unfinished);
        renamed.map_err(|cause| Error::from_io(&self.name, &cause))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        for path in UNFINISHED.lock().extract_if(.., |path| *path == self.temporary) {
            _ = std::fs::remove_file(path);
        }
    }
}
