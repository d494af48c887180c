"""Turning what users pass into numbers, without changing a value."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import timedelta
from numbers import Complex, Number, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.errors import InputError
from edgealloc._base.frames import is_wide, listed
from edgealloc._base.types import Flags

_Value = TypeVar("_Value")

EXACT_INTEGERS = 2**53
_DURATION_REMEDY = "choose a unit, as by dividing by numpy.timedelta64(1, 'ms')"


def is_number(value: object) -> bool:
    """Whether this is a real number. A Decimal is a Number, but none of its kinds."""
    is_real = isinstance(value, Real) or (
        isinstance(value, Number) and not isinstance(value, Complex)
    )
    return is_real and not isinstance(value, bool | np.timedelta64)


def is_missing(value: object) -> bool:
    """Whether this is None, NaN, or one of pandas' marks for a gap, which cannot be compared."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return is_number(value) and value != value


def whole_number(value: Any, argument: str, least: int = 0) -> int:
    """`value` as an int, if it is a whole number of at least `least`."""
    if type(value) is int and value >= least:
        return value
    if is_number(value) and value == value and least <= value < math.inf and value == int(value):
        return int(value)
    raise InputError(f"{argument} is {shown(value)}; it must be a whole number, {least} or more")


def as_float(number: Any) -> float:
    """An integer or a fraction that is too large for one becomes infinite."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def positive_number(value: Any, argument: str) -> float:
    if is_number(value) and 0 < as_float(value) < math.inf:
        return float(value)
    raise InputError(f"{argument} is {shown(value)}; it must be a finite number above 0")


def target_delay(value: Any, argument: str = "delay") -> float:
    if fault := delay_fault(value):
        raise InputError(f"{argument} {fault.partition(';')[0]}")
    return float(value)  # a float32 would be compared at its own precision


def checked_each(
    values: Any, argument: str, noun: str, checked: Callable[[Any, str], _Value]
) -> list[_Value]:
    """The items of a sequence, each checked under its own place."""
    if isinstance(values, str) or not np.iterable(values):
        raise InputError(f"{argument} is {values!r}; it must be a sequence of {noun}")
    return [checked(value, f"{argument}[{k}]") for k, value in enumerate(values)]


def first_true(flags: Flags) -> int | None:
    """The position of the first flag that is set, if any is."""
    return int(flags.argmax()) if flags.any() else None


def shown(value: object) -> str:
    """What was given in place of one number, to follow "is" in a message."""
    if is_number(value):
        return str(value)
    if shape := getattr(value, "shape", None):
        return f"an array of shape {shape}"
    return repr(value.item() if isinstance(value, np.generic) else value)


def delay_fault(value: Any) -> str | None:
    """What makes `value` no delay, as the rest of a sentence about its cell."""
    if isinstance(value, timedelta | np.timedelta64):
        return f"is a duration; {_DURATION_REMEDY}"
    if not is_number(value):
        return f"is {shown(value)}, not a number"
    if value != value:
        return "is NaN; use inf to forbid a pair"
    if value < 0:
        return f"is {value}; a delay cannot be negative"
    exact = int(value) if isinstance(value, np.integer) else value
    if as_float(exact) == exact:
        return None
    return f"is {value}, which a float cannot hold exactly; convert the delays to float first"


def as_array(values: Any, argument: str) -> NDArray[Any]:
    """`values` as an array, with no copy if it is one. Lists keep their exact values."""
    if isinstance(values, np.ndarray):
        return np.asarray(values)
    if is_wide(values):
        values = listed(values)
    try:
        array = np.asarray(values)
    except ValueError:
        lengths = [len(row) if hasattr(row, "__len__") else 1 for row in values]
        odd = next((k for k, length in enumerate(lengths) if length != lengths[0]), None)
        detail = f": row {odd} has {lengths[odd]} values and row 0 has {lengths[0]}" if odd else ""
        raise InputError(f"{argument} is not rectangular{detail}") from None
    if isinstance(values, list | tuple):
        rounded = array.dtype.kind == "f" and (np.isfinite(array) & (array >= EXACT_INTEGERS)).any()
        if rounded or array.dtype.kind in "US":
            return np.array(values, dtype=object)
    return array


def core_readable(array: NDArray[Any], argument: str, column: int = 0) -> NDArray[Any]:
    """The two-dimensional `array` itself if the core reads its type, else an exact copy."""
    kind = array.dtype.kind
    if kind in "iu" or (kind == "f" and array.itemsize in (4, 8)):
        return array
    if kind == "f" and array.itemsize == 2:
        return array.astype(np.float32)
    if kind == "m" and array.size:
        raise InputError(f"{argument} holds durations ({array.dtype}); {_DURATION_REMEDY}")
    if kind not in "fOUS" and array.size:
        raise InputError(f"{argument} holds values of type {array.dtype}; delays are real numbers")
    for (t, i), value in np.ndenumerate(array):
        if fault := delay_fault(value):
            raise InputError(f"{argument}[{t}, {column + i}] {fault}")
    return array.astype(np.float64)
