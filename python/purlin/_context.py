"""The context, and what surrounds each call on it: a lock, agreement on errors, notes, Ctrl-C."""

import atexit
import ctypes as c
import functools
import os
import sys
import threading
import warnings
import weakref
from collections import deque
from collections.abc import Callable
from types import FrameType
from typing import (
    Any,
    ClassVar,
    Concatenate,
    Literal,
    ParamSpec,
    Protocol,
    TypeAlias,
    TypeVar,
    cast,
)

import numpy as np
from numpy.typing import ArrayLike

from purlin import _abi
from purlin._arrays import Array, refuse_masked, type_of
from purlin._errors import ArgumentError, Error, MPIError, Note, status_for
from purlin._library import FUNCTIONS, ask, call, constant
from purlin._wording import for_python

Reduction: TypeAlias = Literal["sum", "min", "max"]
Progress: TypeAlias = Callable[[str, int, int], object]

_Value = TypeVar("_Value")
_Rest = ParamSpec("_Rest")

# Each report takes the GIL, which a busy thread gives up only after 5 ms.
_REPORT_SECONDS = 0.1


class Communicator(Protocol):
    """What Purlin needs of an `mpi4py.MPI.Comm`."""

    def py2f(self) -> int: ...


class Gate:
    """Lets one thread at a time use a C context and the handles that are made on it."""

    everyone: ClassVar["weakref.WeakSet[Gate]"] = weakref.WeakSet()
    exiting: ClassVar[int | None] = None
    """The thread that ends the interpreter, once it has begun to."""

    def __init__(self) -> None:
        self.process, self.lock = os.getpid(), threading.Lock()
        self.holder: int | None = None
        self.dropped: deque[tuple[Any, int]] = deque()
        self.progress: Progress | None = None
        self.in_callback = False
        self.raised: BaseException | None = None
        self.usual_hook = sys.unraisablehook
        Gate.everyone.add(self)

    @classmethod
    def close_all(cls) -> None:
        """Cancels the calls of daemon threads at exit, and waits for them.

        Python ends such a thread when it next takes the GIL. In a callback from C, that aborts.
        """
        cls.exiting = threading.get_ident()
        for gate in list(cls.everyone):
            if gate.process == os.getpid():
                gate.raised = gate.raised or SystemExit()
                # A callback that stays blocked will not return into C.
                while not (is_free := gate.lock.acquire(timeout=1)) and not gate.in_callback:
                    pass
                if is_free:
                    gate.raised = None
                    gate.lock.release()

    def free_dropped(self) -> None:
        """The collector may drop a handle in the middle of a call, which then frees it later."""
        while self.dropped and self.lock.acquire(blocking=False):
            try:
                while self.dropped:
                    free, address = self.dropped.popleft()
                    free(address)
            finally:
                self.lock.release()

    def relay(self, callback: Callable[..., object], *arguments: Any) -> int:
        """Runs a callback from C. An exception stops the call, and is raised after it."""
        stops = self.raised is not None
        try:
            self.in_callback = True
            stops = stops or bool(callback(*arguments))
        except BaseException as error:  # noqa: BLE001
            self.raised, stops = error, True
        finally:
            self.in_callback = False
        return stops

    def report(self, _user: object, phase: bytes, done: int, total: int) -> None:
        if self.progress:
            self.progress(phase.decode(), done, total)

    def keep(self, lost: Any) -> None:
        """A signal's handler runs on entry to `relay`, before its `try`. This keeps what it raises."""
        trace = lost.exc_traceback
        is_ours = trace is not None and trace.tb_frame.f_code is Gate.relay.__code__
        if is_ours and threading.get_ident() == self.holder:
            self.raised, self.in_callback = lost.exc_value, False
        else:
            self.usual_hook(lost)


atexit.register(Gate.close_all)


class Handle:
    """Owns a handle of the C ABI. A C function fills it as an output, and takes it as a pointer."""

    def __init__(self, free: str, gate: Gate | None = None) -> None:
        self._as_parameter_, self._free, self._gate = c.c_void_p(), FUNCTIONS[free], gate

    def fill(self, name: str, *arguments: Any) -> "Handle":
        call(name, *arguments, self._as_parameter_)
        return self

    def __del__(self, getpid: Callable[[], int] = os.getpid) -> None:
        address, gate = self._as_parameter_.value, self._gate
        if gate is None:
            self._free(address)
        elif address and gate.process == getpid():
            gate.dropped.append((self._free, address))
            gate.free_dropped()


class Context:
    """A rank's threads, and the ranks that it works with.

    With an mpi4py communicator, making one is collective. Without, it is one process, and MPI is
    never started. `threads=0` takes PURLIN_NUM_THREADS, else OMP_NUM_THREADS, else this rank's share
    of the cores. Calls on one context take turns, whichever threads make them.
    """

    rank: int
    ranks: int
    threads: int

    def __init__(self, comm: Communicator | None = None, *, threads: int = 0) -> None:
        self._gate = gate = Gate()
        self._handle = Handle("purlin_context_free", gate)
        if comm is None:
            self._handle.fill("purlin_context_create_alone", threads)
        elif not hasattr(comm, "py2f"):
            raise TypeError(f"comm must be an mpi4py communicator, not {type(comm).__name__}")
        else:
            try:
                self._handle.fill("purlin_context_create_fortran", comm.py2f(), threads)
            except MPIError as error:
                error.add_note("Purlin and mpi4py must be built with the same MPI: set MPICC.")
                raise
        self.rank, self.ranks = ask("purlin_context_ranks", self._handle)
        self.threads = ask("purlin_context_threads", self._handle)
        self._report = _abi.purlin_progress(functools.partial(gate.relay, gate.report))
        call("purlin_context_set_progress", self._handle, self._report, None)
        call("purlin_context_set_progress_interval", self._handle, _REPORT_SECONDS)

    def __repr__(self) -> str:
        return f"<Context: rank {self.rank} of {self.ranks}, {self.threads} threads>"

    def __reduce__(self) -> Any:
        raise TypeError("what is made on a context cannot be pickled; write it to a file")

    def set_progress(self, callback: Progress | None) -> None:
        """Has long calls run `callback(phase, done, total)` up to ten times a second.

        A total of 0 is unknown. An exception in it cancels the call. It must not use this context.
        """
        self._gate.progress = callback

    def lost_ranks(self) -> int:
        """How many ranks a fault-tolerant call gave up. After any, no further call is taken."""
        return int(self._turn(lambda: ask("purlin_context_lost_ranks", self._handle)))

    def last_placement(self) -> Literal["replicated", "partitioned"] | None:
        """How the last mining call placed the graph."""
        last = self._turn(lambda: ask("purlin_context_last_placement", self._handle))
        if last == _abi.PURLIN_PLACEMENT_AUTO:
            return None
        return "replicated" if last == _abi.PURLIN_PLACEMENT_REPLICATED else "partitioned"

    def reduce(self, values: ArrayLike, how: Reduction = "sum") -> Array:
        """Collective. All ranks' `values`, combined place by place."""

        def combine() -> Array:
            refuse_masked("values", values)
            own = np.array(values, order="C")
            reduction = constant("REDUCE", how)
            call("purlin_context_reduce", self._handle, own, own.size, type_of(own), reduction)
            return own

        return self._turn(combine, is_collective=True)

    def _turn(self, work: Callable[[], _Value], is_collective: bool = False) -> _Value:
        """Holds the gate for `work`. Nested calls have it already."""
        gate, thread = self._gate, threading.get_ident()
        if gate.process != os.getpid():
            raise ArgumentError("threads do not survive a fork: make the graph in this process")
        if gate.holder == thread:
            if gate.in_callback:
                raise ArgumentError("a callback must not use the context that calls it")
            return work()
        notes: list[str] = []
        try:
            with gate.lock:
                if Gate.exiting not in (None, thread):
                    raise SystemExit
                try:
                    gate.holder = thread
                    return self._together(work, notes) if is_collective else work()
                finally:
                    gate.holder = None
        finally:
            gate.free_dropped()
            for note in notes:
                warn(note)

    def _together(self, work: Callable[[], _Value], notes: list[str]) -> _Value:
        """Surrounds collective calls. If one rank raises anything among them, all ranks raise."""
        gate = self._gate
        # Only the main thread runs the handlers of signals.
        is_main = gate.holder == threading.main_thread().ident
        gate.usual_hook = sys.unraisablehook
        try:
            if is_main:
                sys.unraisablehook = gate.keep
            value = work()
            self._raise_kept()
        except BaseException as error:
            if not (isinstance(error, Error) and error._is_shared):
                self._share(error)
            self._raise_kept()
            raise
        else:
            self._agree(_abi.PURLIN_OK, "")
            return value
        finally:
            if is_main:
                sys.unraisablehook = gate.usual_hook
            notes += self._take_notes()

    def _take_notes(self) -> list[str]:
        note, notes = c.c_char_p(), []
        while FUNCTIONS["purlin_context_next_note"](self._handle, note) == 0 and note.value:
            notes.append(for_python(note.value.decode()))
        return notes

    def _raise_kept(self) -> None:
        raised, self._gate.raised = self._gate.raised, None
        if raised is not None:
            raise raised from None

    def _share(self, error: BaseException) -> None:
        message = f"{type(error).__name__} on rank {self.rank}: {error}".removesuffix(": ")
        try:
            self._agree(status_for(error), message.replace("\0", ""))
        except Error:
            return

    def _agree(self, status: int, message: str) -> None:
        if self.ranks > 1 and not self.lost_ranks():
            call("purlin_context_agree", self._handle, status, message.encode(errors="replace"))


Comm: TypeAlias = Context | Communicator | None


@functools.cache
def _alone(_process: int) -> Context:
    return Context()


def context_for(comm: Comm) -> Context:
    if comm is None:
        return _alone(os.getpid())
    return comm if isinstance(comm, Context) else Context(comm)


def warn(note: str) -> None:
    """Warns at the line that called into the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("purlin."):
        frame, level = frame.f_back, level + 1
    warnings.warn(note, Note, stacklevel=level)


class Resident:
    """Something that is made on a context."""

    context: Context

    def _make(self, free: str, name: str, *arguments: Any) -> Handle:
        return Handle(free, self.context._gate).fill(name, *arguments)


_Self = TypeVar("_Self", bound=Resident)


def _taking_turns(
    method: Callable[Concatenate[_Self, _Rest], _Value], is_collective: bool
) -> Callable[Concatenate[_Self, _Rest], _Value]:
    @functools.wraps(method)
    def run(self: _Self, /, *arguments: _Rest.args, **keywords: _Rest.kwargs) -> _Value:
        return self.context._turn(lambda: method(self, *arguments, **keywords), is_collective)

    return run


def in_turn(
    method: Callable[Concatenate[_Self, _Rest], _Value],
) -> Callable[Concatenate[_Self, _Rest], _Value]:
    """For a method that one rank may call alone."""
    return _taking_turns(method, is_collective=False)


def collective(
    method: Callable[Concatenate[_Self, _Rest], _Value],
) -> Callable[Concatenate[_Self, _Rest], _Value]:
    return _taking_turns(method, is_collective=True)


def collective_on_comm(maker: Callable[_Rest, _Value]) -> Callable[_Rest, _Value]:
    """For a function with the keyword `comm`, which it gets as a context."""

    @functools.wraps(maker)
    def run(*arguments: _Rest.args, **keywords: _Rest.kwargs) -> _Value:
        context = keywords["comm"] = context_for(cast(Comm, keywords.get("comm")))
        return context._turn(lambda: maker(*arguments, **keywords), is_collective=True)

    return run
