//! Errors about what a file holds.

use std::fmt::Display;
use std::path::Path;

use crate::error::{Error, ErrorKind, error};

/// An error about the content of a file or a folder.
pub fn malformed(path: &Path, cause: impl Display) -> Error {
    error!(Input, "{}: {cause}", path.display())
}

/// Adds the file's name to an error about its content.
pub fn about(path: &Path) -> impl Fn(Error) -> Error {
    move |error| if error.kind() == ErrorKind::Input { malformed(path, error) } else { error }
}
