//! The one error type. Every rank of a collective call gets the same value.

use std::fmt;

/// What went wrong, coarsely: enough to pick an exit status or a C status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is out of range, or a call came in the wrong order.
    Argument,
    /// The input is malformed, or lacks what the call names.
    Input,
    /// A file could not be opened, read or written.
    Io,
    /// An allocation failed.
    Memory,
    /// The graph or a result is past a documented limit.
    Limit,
    /// The progress callback asked to stop.
    Cancelled,
    /// MPI is not ready, or reported a failure.
    Mpi,
    /// A bug in Purlin.
    Internal,
}

impl ErrorKind {
    const ALL: [Self; 8] = [
        Self::Argument,
        Self::Input,
        Self::Io,
        Self::Memory,
        Self::Limit,
        Self::Cancelled,
        Self::Mpi,
        Self::Internal,
    ];
}

/// A failure, with a message that names the file, the place and the cause.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.message)]
// The box makes a `Result<()>` one word long, which shortens the code of every `?`.
pub struct Error(Box<Failure>);

#[derive(Clone, PartialEq, Eq)]
struct Failure {
    kind: ErrorKind,
    message: String,
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Failure { kind, message } = &*self.0;
        formatter.debug_struct("Error").field("kind", kind).field("message", message).finish()
    }
}

/// The result of a fallible Purlin call.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Makes an error, for failing inside [`Context::together`](crate::Context::together).
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Failure { kind, message: message.into() }))
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn formatted(kind: ErrorKind, message: fmt::Arguments) -> Self {
        Self::new(kind, fmt::format(message))
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Leaves a loop that cannot return errors, for the nearest [`from_panic`](Self::from_panic). It
    /// prints nothing.
    #[cold]
    pub(crate) fn unwind(self) -> ! {
        std::panic::resume_unwind(Box::new(self))
    }

    pub(crate) fn from_panic(payload: &(dyn std::any::Any + Send)) -> Self {
        if let Some(error) = payload.downcast_ref::<Self>() {
            return error.clone();
        }
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no detail");
        error!(Internal, "internal error: {text}")
    }

    pub(crate) fn from_io(path: &std::path::Path, cause: &std::io::Error) -> Self {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        error!(Io, "{}: {cause}", path.display())
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        [&[self.0.kind as u8], self.0.message.as_bytes()].concat()
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Self {
        Self::new(ErrorKind::ALL[usize::from(bytes[0])], String::from_utf8_lossy(&bytes[1..]))
    }
}

/// Builds an [`Error`] from a kind and a format string.
macro_rules! error {
    ($kind:ident, $($message:tt)*) => {
        $crate::Error::formatted($crate::ErrorKind::$kind, format_args!($($message)*))
    };
}

/// Returns an [`Error`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($error:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::error!($($error)*).into());
        }
    };
}

pub(crate) use {ensure, error};
