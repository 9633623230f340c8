//! The parts of Purlin that a build may leave out, as Cargo features.

use std::path::Path;

use crate::error::{Error, Result, error};

#[derive(Clone, Copy)]
pub enum Feature {
    Parquet,
    /// gzip, zstd, bzip2, xz and zip.
    Codecs,
    Plots,
}

impl Feature {
    /// Refuses the file at `path`, which needs this feature, if the build lacks it.
    pub fn require(self, path: &Path) -> Result<()> {
        let is_built = match self {
            Self::Parquet => cfg!(feature = "parquet"),
            Self::Codecs => cfg!(feature = "codecs"),
            Self::Plots => cfg!(feature = "plots"),
        };
        if is_built { Ok(()) } else { Err(self.refusal(path)) }
    }

    pub fn refusal(self, path: &Path) -> Error {
        let (name, files) = match self {
            Self::Parquet => ("parquet", "Parquet files"),
            Self::Codecs => ("codecs", "compressed files"),
            Self::Plots => ("plots", "plots"),
        };
        let path = path.display();
        error!(Limit, "{path}: {files} need the Cargo feature '{name}', which this build lacks")
    }
}
