//! A file that every rank reads or writes at its own offsets: MPI-IO, or plain calls when alone.

use std::ffi::{CString, c_int};
use std::fs::{File, OpenOptions};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use mpi::ffi;

use super::Comm;
use super::peers::{self, byte};
use crate::error::{Error, Result, ensure, error};
use crate::util::files;

/// An open file. After opening, no call is collective, so a rank may fail and drop it at any time.
pub struct SlicedFile {
    /// The name that messages use.
    name: PathBuf,
    mpi: Option<MpiFile>,
    plain: File,
    /// Whether other ranks have it open too.
    is_shared: bool,
    piece: usize,
    len: u64,
}

impl SlicedFile {
    /// Opens `path` for reading.
    pub fn open(comm: &Comm, path: &Path) -> Result<Self> {
        Self::new(comm, path, path, false)
    }

    /// Opens the existing file `path` for writing. Errors speak of `name`.
    pub fn open_to_write(comm: &Comm, path: &Path, name: &Path) -> Result<Self> {
        Self::new(comm, path, name, true)
    }

    fn new(comm: &Comm, path: &Path, name: &Path, write: bool) -> Result<Self> {
        // The plain open comes first even under MPI, whose error texts rarely name the cause.
        let failed = |cause| Error::from_io(name, &cause);
        let plain = OpenOptions::new().read(!write).write(write).open(path).map_err(failed)?;
        let len = plain.metadata().map_err(failed)?.len();
        // Open MPI makes and locks a test file beside the name that it is given, even to read, and
        // all ranks would fight over that one. Beside a descriptor's name, none can be made. A
        // writer gives the real name, from which MPI learns whether the file system needs locks.
        let descriptor = PathBuf::from(format!("/proc/self/fd/{}", plain.as_raw_fd()));
        let peers = comm.peers.as_ref();
        let mpi = peers.and_then(|_| MpiFile::open(if write { path } else { &descriptor }, write));
        let piece = peers.map_or(peers::PIECE_BYTES, |peers| peers.piece.get());
        Ok(Self { name: name.into(), mpi, plain, is_shared: peers.is_some(), piece, len })
    }

    /// The size in bytes when it was opened.
    pub fn size(&self) -> u64 {
        self.len
    }

    /// A handle with which any thread may read `len` bytes from `offset` on.
    pub fn reading(&self, offset: u64, len: usize) -> Result<PlainFile<'_>> {
        let (name, size) = (self.name.display(), self.len);
        // Open MPI reports a full count for a read past the end.
        let is_within = offset.checked_add(len as u64).is_some_and(|end| end <= size);
        ensure!(is_within, Input, "{name}: byte {size}: the file is truncated");
        Ok(PlainFile { name: &self.name, file: &self.plain })
    }

    /// Gives `work` a handle with which any thread may write `len` bytes from `offset` on.
    pub fn writing(
        &self,
        offset: u64,
        len: usize,
        work: impl FnOnce(PlainFile) -> Result<()>,
    ) -> Result<()> {
        let work = || work(PlainFile { name: &self.name, file: &self.plain });
        if !self.is_shared || len == 0 {
            return work();
        }
        files::while_locked(&self.plain, offset..offset + len as u64, work)
            .map_err(|cause| Error::from_io(&self.name, &cause))?
    }

    /// Fills `bytes` from `offset` on.
    pub fn read(&self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        let plain = self.reading(offset, bytes.len())?;
        for (piece, offset) in bytes.chunks_mut(self.piece).zip((offset..).step_by(self.piece)) {
            let (start, len) = (piece.as_mut_ptr().cast(), piece.len() as c_int);
            // SAFETY: the handle is open, and the pointer and the length describe `piece`.
            let by_mpi = |file, status| unsafe {
                ffi::MPI_File_read_at(file, offset as _, start, len, byte(), status)
            };
            if !self.moved_by_mpi(len, by_mpi) {
                plain.read(offset, piece)?;
            }
        }
        Ok(())
    }

    /// Writes `bytes` from `offset` on.
    pub fn write(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        for (piece, offset) in bytes.chunks(self.piece).zip((offset..).step_by(self.piece)) {
            let (start, len) = (piece.as_ptr().cast(), piece.len() as c_int);
            // SAFETY: the handle is open, and the pointer and the length describe `piece`.
            let by_mpi = |file, status| unsafe {
                ffi::MPI_File_write_at(file, offset as _, start, len, byte(), status)
            };
            if !self.moved_by_mpi(len, by_mpi) {
                self.writing(offset, piece.len(), |plain| plain.write(offset, piece))?;
            }
        }
        Ok(())
    }

    /// Syncs and closes the file, reporting a write that failed late.
    pub fn seal(self) -> Result<()> {
        let by_mpi = self.mpi.map_or(0, MpiFile::seal);
        // This handle hears of the same errors, and names their cause. Open MPI drops some.
        files::seal(self.plain).map_err(|cause| Error::from_io(&self.name, &cause))?;
        match by_mpi {
            0 => Ok(()),
            code => Err(error!(Io, "{}: {}", self.name.display(), peers::describe(code))),
        }
    }

    /// Whether MPI moved all `len` bytes. If not, the plain call repeats it and names the cause.
    fn moved_by_mpi(
        &self,
        len: c_int,
        call: impl FnOnce(ffi::MPI_File, *mut ffi::MPI_Status) -> c_int,
    ) -> bool {
        let Some(&MpiFile(file)) = self.mpi.as_ref() else { return false };
        // SAFETY: a status is plain integers.
        let (mut status, mut moved) = (unsafe { std::mem::zeroed::<ffi::MPI_Status>() }, 0);
        let code = call(file, &mut status);
        // SAFETY: both pointers are to locals.
        code == 0 && unsafe { ffi::MPI_Get_count(&status, byte(), &mut moved) } == 0 && moved == len
    }
}

/// Reads and writes without MPI.
#[derive(Clone, Copy)]
pub struct PlainFile<'a> {
    name: &'a Path,
    file: &'a File,
}

impl PlainFile<'_> {
    pub fn read(self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        self.file.read_exact_at(bytes, offset).map_err(|cause| Error::from_io(self.name, &cause))
    }

    pub fn write(self, offset: u64, bytes: &[u8]) -> Result<()> {
        // A signal goes to the thread that writes, which may be a helper.
        let _muted = files::MutedSignals::new();
        self.file.write_all_at(bytes, offset).map_err(|cause| Error::from_io(self.name, &cause))?;
        files::start_writing_back(self.file, offset, bytes.len());
        Ok(())
    }
}

/// It is open on `MPI_COMM_SELF`, since a shared handle could only be closed by all ranks at once.
struct MpiFile(ffi::MPI_File);

impl MpiFile {
    /// Gives nothing for a name that MPI-IO would take for a file system prefix, or cannot open.
    fn open(path: &Path, write: bool) -> Option<Self> {
        // Open MPI 4.1 copies the name into fixed buffers.
        const LONGEST_NAME: usize = 200;
        let name = path.as_os_str().as_bytes();
        if name.contains(&b':') || name.len() > LONGEST_NAME {
            return None;
        }
        let name = CString::new(name).ok()?;
        let mode = if write { ffi::MPI_MODE_WRONLY } else { ffi::MPI_MODE_RDONLY } as c_int;
        // SAFETY: MPI is running, the name ends in NUL, and the output is a local.
        unsafe {
            let (mut file, info) = (ffi::RSMPI_FILE_NULL, ffi::RSMPI_INFO_NULL);
            let code =
                ffi::MPI_File_open(ffi::RSMPI_COMM_SELF, name.as_ptr(), mode, info, &mut file);
            (code == 0).then(|| Self(file))
        }
    }

    /// Syncs and closes, and gives the first error code.
    fn seal(self) -> c_int {
        let mut file = std::mem::ManuallyDrop::new(self).0;
        // SAFETY: the handle is open, and no drop will close it again.
        let (synced, closed) =
            unsafe { (ffi::MPI_File_sync(file), ffi::MPI_File_close(&mut file)) };
        if synced != 0 { synced } else { closed }
    }
}

impl Drop for MpiFile {
    fn drop(&mut self) {
        // SAFETY: the handle is open.
        unsafe { ffi::MPI_File_close(&mut self.0) };
    }
}
