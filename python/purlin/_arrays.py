"""Brings the caller's arrays into the forms that C takes, copying only where it must."""

import ctypes as c
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from purlin import _abi
from purlin._errors import ArgumentError
from purlin._library import encode

Array: TypeAlias = NDArray[Any]

TYPES: dict[np.dtype[Any], int] = {
    np.dtype(np.int32): _abi.PURLIN_TYPE_INT32,
    np.dtype(np.uint32): _abi.PURLIN_TYPE_UINT32,
    np.dtype(np.int64): _abi.PURLIN_TYPE_INT64,
    np.dtype(np.uint64): _abi.PURLIN_TYPE_UINT64,
    np.dtype(np.float32): _abi.PURLIN_TYPE_FLOAT,
    np.dtype(np.float64): _abi.PURLIN_TYPE_DOUBLE,
}


def as_array(values: Any) -> Array:
    """Like `numpy.asarray`, but it takes sets and generators, and never rounds an integer."""
    if hasattr(values, "__array__") or isinstance(values, str) or not isinstance(values, Iterable):
        return np.asarray(values)
    listed = list(values)
    array = np.asarray(listed)
    return array if array.dtype.kind in "iu" else np.asarray(listed, dtype=object)


def dense(array: Array, dtype: Any = None) -> Array:
    return np.require(array, dtype, ["C", "A", "E"])


def flat(name: str, values: Any) -> Array:
    array = as_array(values)
    if array.ndim != 1:
        raise ArgumentError(f"{name} must have one dimension, not the shape {array.shape}")
    return array


def pairs(name: str, values: Any) -> Array:
    array = as_array(values)
    if array.size and (array.ndim != 2 or array.shape[1] != 2):
        raise ArgumentError(f"{name} must have the shape (m, 2), not {array.shape}")
    return array.reshape(-1, 2)


def is_whole(value: Any) -> bool:
    """Whether it can be an id. A real number can if no other whole number rounds to it."""
    if isinstance(value, float | np.floating):
        exact = 2.0 ** (np.finfo(type(value)).nmant + 1)
        return 0 <= float(value) < exact and float(value).is_integer()
    return isinstance(value, int | np.integer) and 0 <= int(value) < 2**64


def unsigned(name: str, array: Array) -> NDArray[np.uint64]:
    kind = array.dtype.kind
    if kind == "f":
        exact = 2.0 ** (np.finfo(array.dtype).nmant + 1)
        fits = bool(((array >= 0) & (array < exact) & (array == np.floor(array))).all())
    elif kind == "i":
        fits = array.min(initial=0) >= 0
    else:
        fits = kind in "ub" or all(map(is_whole, array.flat))
    if not fits:
        wrong = next(value for value in array.flat if not is_whole(value))
        raise ArgumentError(f"{name} holds {wrong}, which is no exact whole number from 0 up")
    return dense(array.view(np.uint64) if array.dtype == np.int64 else array, np.uint64)


def reals(name: str, values: ArrayLike, count: int) -> NDArray[np.float64]:
    array = flat(name, values)
    if array.dtype.kind not in "iufbO":
        raise ArgumentError(f"{name} must be real numbers, not {array.dtype}")
    if len(array) != count:
        raise ArgumentError(f"there are {len(array)} {name}, where {count} are needed")
    return dense(array, np.float64)


def refuse_missing(name: str, values: Iterable[Any]) -> None:
    """Otherwise None, NaN or one of pandas's marks would pass for the string that spells it."""
    for value in values:
        if isinstance(value, str | int):
            continue
        if value is None or str(value == value) != "True":  # noqa: PLR0124
            raise ArgumentError(f"{value} is no {name}")


def texts(name: str, values: Iterable[Any]) -> "c.Array[c.c_char_p]":
    encoded = [encode(name, one if isinstance(one, bytes) else str(one).encode()) for one in values]
    return (c.c_char_p * len(encoded))(*encoded)


def type_of(array: Array) -> int:
    if array.dtype not in TYPES:
        raise ArgumentError(f"the values must be numbers of 32 or 64 bits, not {array.dtype}")
    return TYPES[array.dtype]
