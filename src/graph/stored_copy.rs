//! The file that a graph was read from, if any one of its rows can be read from there again.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use bytemuck::{bytes_of_mut, cast_slice_mut};

use super::vertex::Vertex;
use crate::error::{Error, Result, error};
use crate::util::files::FileIdentity;

/// It has an array of 64-bit offsets, and one of 32-bit neighbours.
#[derive(Clone)]
pub struct StoredCopy {
    path: PathBuf,
    identity: Option<FileIdentity>,
    pub arcs: usize,
    /// The bytes at which the two arrays start.
    starts: [u64; 2],
}

/// Any thread may read it.
pub struct OpenCopy {
    stored: StoredCopy,
    file: File,
}

impl StoredCopy {
    pub fn of(path: &Path, arcs: usize, starts: [u64; 2]) -> Option<Self> {
        let identity = FileIdentity::of(path);
        Some(Self { path: std::path::absolute(path).ok()?, identity, arcs, starts })
    }

    pub fn open(&self) -> Result<OpenCopy> {
        let file = File::open(&self.path).map_err(|cause| Error::from_io(&self.path, &cause))?;
        let open = OpenCopy { stored: self.clone(), file };
        open.check_unchanged().map(|()| open)
    }
}

impl OpenCopy {
    pub fn changed(&self) -> Error {
        error!(Input, "{}: the file has changed since it was read", self.stored.path.display())
    }

    pub fn check_unchanged(&self) -> Result<()> {
        let now = self.file.metadata().ok().and_then(FileIdentity::from_metadata);
        if now == self.stored.identity { Ok(()) } else { Err(self.changed()) }
    }

    /// Fills `row`, which is as long as that of `vertex`, with its neighbours in the file's order.
    pub fn read(&self, vertex: Vertex, row: &mut [u32]) -> Result<()> {
        let ([offsets, neighbours], mut span) = (self.stored.starts, [0u64; 2]);
        let read = |bytes: &mut [u8], at: u64| {
            let failed = |cause| Error::from_io(&self.stored.path, &cause);
            self.file.read_exact_at(bytes, at).map_err(failed)
        };
        read(bytes_of_mut(&mut span), offsets + 8 * u64::from(vertex))?;
        let fits_row = span[1].checked_sub(span[0]) == Some(row.len() as u64);
        if span[1] > self.stored.arcs as u64 || !fits_row {
            return Err(self.changed());
        }
        read(cast_slice_mut(row), neighbours + 4 * span[0])
    }
}
