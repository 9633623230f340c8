"""The exceptions, one for each status of the C ABI, and the warning for notes."""

from purlin import _abi


class Error(Exception):
    """A call has failed. A collective call raises the same kind of error on every rank."""

    _is_shared = False
    """Whether the other ranks know of it already."""


class ArgumentError(Error, ValueError):
    """An argument is out of range, or the call came in the wrong order."""


class InputError(Error, ValueError):
    """The input is malformed, or lacks what the call names."""


class FileError(Error, OSError):
    """A file could not be opened, read or written."""


class OutOfMemoryError(Error, MemoryError):
    """An allocation failed."""


class LimitError(Error, OverflowError):
    """The graph or a result is past a documented limit."""


class CancelledError(Error):
    """The call was interrupted on another rank, or a callback raised an exception there."""


class MPIError(Error):
    """MPI is not running, is not the one that Purlin was built with, or reported a failure."""


class InternalError(Error):
    """A bug in Purlin."""


class Note(UserWarning):
    """A remark on something that a call ignored or guessed, or on an empty result."""


BY_STATUS: dict[int, type[Error]] = {
    _abi.PURLIN_ERROR_ARGUMENT: ArgumentError,
    _abi.PURLIN_ERROR_INPUT: InputError,
    _abi.PURLIN_ERROR_IO: FileError,
    _abi.PURLIN_ERROR_MEMORY: OutOfMemoryError,
    _abi.PURLIN_ERROR_LIMIT: LimitError,
    _abi.PURLIN_ERROR_CANCELLED: CancelledError,
    _abi.PURLIN_ERROR_MPI: MPIError,
    _abi.PURLIN_ERROR_INTERNAL: InternalError,
}


def status_for(error: BaseException) -> int:
    """The status with which the other ranks hear of an exception on this one."""
    if not isinstance(error, Exception):
        return _abi.PURLIN_ERROR_CANCELLED
    if isinstance(error, MemoryError):
        return _abi.PURLIN_ERROR_MEMORY
    known = (status for status, kind in BY_STATUS.items() if isinstance(error, kind))
    return next(known, _abi.PURLIN_ERROR_ARGUMENT)
