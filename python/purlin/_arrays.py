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


def refuse_masked(name: str, values: Any) -> None:
    """NumPy would hand over whatever lies under the mask."""
    if hasattr(values, "_mask") and isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise ArgumentError(f"some of {name} are masked, and so missing; drop or fill those")


def as_array(values: Any) -> Array:
    """Like `numpy.asarray`, but it takes sets and generators, and never rounds an integer."""
    if hasattr(values, "__array__") or isinstance(values, str) or not isinstance(values, Iterable):
        return np.asarray(values)
    listed = list(values)
    array = np.asarray(listed)
    return array if array.dtype.kind in "iub" else np.asarray(listed, dtype=object)


def dense(array: Array, dtype: Any = None) -> Array:
    return np.require(array, dtype, ["C", "A", "E"])


def flat(name: str, values: Any) -> Array:
    refuse_masked(name, values)
    array = as_array(values)
    if array.ndim != 1:
        raise ArgumentError(f"{name} must have one dimension, not the shape {array.shape}")
    return array


def pairs(name: str, values: Any) -> Array:
    refuse_masked(name, values)
    array = as_array(values)
    if array.size and array.dtype == bool:
        raise ArgumentError(f"{name} holds truth values, which are no vertices")
    if array.size and (array.ndim != 2 or array.shape[1] != 2):
        raise ArgumentError(f"{name} must have the shape (m, 2), not {array.shape}")
    return array.reshape(-1, 2)


def mask(values: Any) -> NDArray[np.bool_] | None:
    """The truth values of an array, a list or a column of pandas, if that is what it holds."""
    if isinstance(values, list | tuple):
        is_mask = bool(values) and all(isinstance(one, bool | np.bool_) for one in values)
    else:
        is_mask = getattr(getattr(values, "dtype", None), "kind", "") == "b"
    if not is_mask:
        return None
    index = getattr(values, "index", None)
    if not getattr(index, "is_monotonic_increasing", True):
        raise ArgumentError(
            "the mask's rows are not in the order of the vertices: use sort_index()"
        )
    array = flat("the mask's values", values)
    if array.dtype != bool:
        raise ArgumentError("some of the mask's values are missing: use fillna(False)")
    return array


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
        if value is None or value is np.ma.masked or str(value == value) != "True":  # noqa: PLR0124
            raise ArgumentError(f"{value} is no {name}")


def texts(name: str, values: Iterable[Any]) -> "c.Array[c.c_char_p]":
    encoded = [encode(name, one if isinstance(one, bytes) else str(one).encode()) for one in values]
    return (c.c_char_p * len(encoded))(*encoded)


def type_of(array: Array) -> int:
    if array.dtype not in TYPES:
        raise ArgumentError(f"the values must be numbers of 32 or 64 bits, not {array.dtype}")
    return TYPES[array.dtype]
