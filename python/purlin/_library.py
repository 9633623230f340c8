"""Calls into libpurlin. ctypes lets go of the GIL during each."""

import ctypes as c
import operator
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from purlin import _abi
from purlin._errors import BY_STATUS, ArgumentError
from purlin._wording import for_python

try:
    _library = c.CDLL(str(Path(__file__).with_name("libpurlin.so")))
except OSError as error:
    raise ImportError(
        f"{error}. Purlin needs the MPI that it was built with: load that, or else build it again "
        "with `pip install --force-reinstall --no-cache-dir`."
    ) from None

_LIMITS = {c.c_uint64: (0, 2**64), c.c_uint32: (0, 2**32), c.c_int32: (-(2**31), 2**31)}


def _declare(name: str) -> Any:
    found, (_, returns, parameters) = _library[name], _abi.FUNCTIONS[name]
    found.restype, found.argtypes = returns, [kind for _, kind in parameters]
    return found


FUNCTIONS = {name: _declare(name) for name in _abi.FUNCTIONS}
"""The C functions themselves, which check neither their numbers nor their statuses."""


def encode(name: str, text: Any) -> bytes:
    if not isinstance(text, str | bytes | os.PathLike):
        raise TypeError(f"{name} must be a string, not {type(text).__name__}")
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise ArgumentError(f"{name} holds a NUL character")
    return encoded


def _convert(name: str, kind: Any, value: Any) -> Any:
    """Left to itself, ctypes would wrap a number that does not fit, and cut a string at a NUL."""
    if kind in _LIMITS:
        if not hasattr(value, "__index__"):
            raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
        (least, end), number = _LIMITS[kind], operator.index(value)
        if not least <= number < end:
            raise ArgumentError(f"{name} is {number}, not from {least} to {end - 1}")
        return number
    if kind is c.c_double:
        if not hasattr(value, "__float__"):
            raise TypeError(f"{name} must be a number, not {type(value).__name__}")
        return float(value)
    if kind is c.c_char_p:
        return encode(name, value)
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        assert kind is c.c_void_p or value.dtype == kind._type_
        return value.ctypes.data_as(kind)
    return value


def check(status: int, is_shared: bool = False) -> None:
    if status:
        message = FUNCTIONS["purlin_last_error"]().decode(errors="replace")
        error = BY_STATUS[status](for_python(message))
        error._is_shared = is_shared
        raise error


def call(name: str, *arguments: Any) -> None:
    """Calls a C function, and raises its status."""
    is_collective, _, parameters = _abi.FUNCTIONS[name]
    pairs = zip(parameters, arguments, strict=True)
    check(FUNCTIONS[name](*[_convert(*named, value) for named, value in pairs]), is_collective)


def ask(name: str, *arguments: Any) -> Any:
    """The outputs of a C function, which are all its further parameters: one, or a tuple."""
    outputs = [kind._type_() for _, kind in _abi.FUNCTIONS[name][2][len(arguments) :]]
    call(name, *arguments, *outputs)
    values = [
        one.high << 64 | one.low if isinstance(one, _abi.purlin_uint128) else one.value
        for one in outputs
    ]
    return values[0] if len(values) == 1 else tuple(values)


def _defaults(init: str) -> tuple[Any, dict[str, Any]]:
    struct = _abi.FUNCTIONS[init][2][0][1]._type_()
    call(init, struct, c.sizeof(struct))
    return struct, dict(struct._fields_)


_DEFAULTS = {name: _defaults(name) for name in FUNCTIONS if name.endswith("_options_init")}


def options(init: str, **fields: Any) -> Any:
    """An options struct with its defaults, but for the `fields` that are not None."""
    defaults, kinds = _DEFAULTS[init]
    struct = type(defaults).from_buffer_copy(defaults)
    for name, value in fields.items():
        if value is not None:
            setattr(struct, name, _convert(name, kinds[name], value))
    return struct


def refuse_unknown(given: Mapping[str, object], declared: type) -> None:
    """Python does not check keywords against the TypedDict that declares them."""
    if unknown := given.keys() - declared.__annotations__.keys():
        raise TypeError(f"there is no option {min(unknown)!r}")


def constant(prefix: str, word: str) -> int:
    """The constant that a word like "top-down" stands for, of those named PURLIN_<prefix>_…."""
    start = f"PURLIN_{prefix}_"
    name = start + str(word).upper().replace("-", "_")
    if not hasattr(_abi, name):
        known = (one.removeprefix(start).lower() for one in vars(_abi) if one.startswith(start))
        raise ArgumentError(f"{word!r} is none of {', '.join(known)}")
    return int(getattr(_abi, name))
