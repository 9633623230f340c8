//! Files that are written beside their target and renamed, so that they appear whole or not at all.

use std::fs::{File, OpenOptions, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use parking_lot::Mutex;

use crate::error::{Error, Result};
use crate::util::files::{self, MutedSignals};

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

/// Whether `path` is a device or a pipe, which has no offsets and must not be replaced.
pub fn is_stream(path: &Path) -> bool {
    path == Path::new("/dev/stdout") || path.metadata().is_ok_and(|m| !m.is_file())
}

/// A temporary file. Dropping it removes it.
pub struct Staged {
    /// Open until it is sealed.
    file: Option<File>,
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
        let staged = Self { file: Some(made.into_file()), temporary, target, name: path.into() };
        if let (Ok(earlier), Some(file)) = (path.metadata(), &staged.file) {
            let permissions = Permissions::from_mode(earlier.permissions().mode() | 0o200);
            file.set_permissions(permissions).map_err(failed)?;
        }
        Ok(staged)
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let file = self.file.as_mut().expect("a sealed file is not written");
        file.write_all(bytes).map_err(|cause| Error::from_io(&self.name, &cause))
    }

    /// Syncs and closes the file, after which only the rename can fail.
    pub fn seal(&mut self) -> Result<()> {
        let sealed = self.file.take().map_or(Ok(()), files::seal);
        sealed.map_err(|cause| Error::from_io(&self.name, &cause))
    }

    /// Seals the file, and has it replace its target.
    pub fn put_in_place(mut self) -> Result<()> {
        self.seal()?;
        let mut unfinished = UNFINISHED.lock();
        let renamed = std::fs::rename(&self.temporary, &self.target);
        unfinished.retain(|path| renamed.is_err() || *path != self.temporary);
        drop(unfinished);
        let durable = renamed.and_then(|()| files::sync_folder_of(&self.target));
        durable.map_err(|cause| Error::from_io(&self.name, &cause))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        for path in UNFINISHED.lock().extract_if(.., |path| *path == self.temporary) {
            _ = std::fs::remove_file(path);
        }
    }
}

/// An output that one process writes from its start: a staged file, or a device or a pipe.
pub struct SerialFile {
    sink: Sink,
    _muted: MutedSignals,
}

enum Sink {
    Beside(Staged),
    Stream(File, PathBuf),
}

impl SerialFile {
    pub fn create(path: &Path) -> Result<Self> {
        let sink = if is_stream(path) {
            let stream = OpenOptions::new().append(true).open(path);
            Sink::Stream(stream.map_err(|cause| Error::from_io(path, &cause))?, path.into())
        } else {
            Sink::Beside(Staged::beside(path)?)
        };
        Ok(Self { sink, _muted: MutedSignals::new() })
    }

    /// The temporary file, unless this is a stream.
    pub fn staged_path(&self) -> Option<&Path> {
        if let Sink::Beside(staged) = &self.sink { Some(&staged.temporary) } else { None }
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.sink {
            Sink::Beside(staged) => staged.append(bytes),
            Sink::Stream(stream, path) => {
                stream.write_all(bytes).map_err(|cause| Error::from_io(path, &cause))
            }
        }
    }

    /// Reports any write that failed late, and gives what remains to be put in place.
    pub fn seal(self) -> Result<Option<Staged>> {
        match self.sink {
            Sink::Beside(mut staged) => staged.seal().map(|()| Some(staged)),
            // Standard output may be a file.
            Sink::Stream(stream, path) => {
                files::seal(stream).map(|()| None).map_err(|cause| Error::from_io(&path, &cause))
            }
        }
    }

    pub fn finish(self) -> Result<()> {
        self.seal()?.map_or(Ok(()), Staged::put_in_place)
    }
}
