"""Checking how many devices each terminal has."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.frames import is_column, is_frame
from edgealloc._base.numbers import first_true, is_missing, is_number, shown
from edgealloc._base.types import frozen
from edgealloc._model.labels import in_order, values_of
from edgealloc._model.names import Names

_LIMIT = _core.MAX_DEVICES
_RULE = "it must be a whole number of devices, 0 or more"


def devices(demand: Any, terminals: Names) -> tuple[NDArray[np.int64], int]:
    """A whole number for each terminal, and their total."""
    if is_frame(demand):
        raise InputError("demand is a table; give one number, or the table's column")
    if isinstance(demand, Mapping) or is_column(demand):
        demand = in_order(demand, terminals, "demand")
        demand = values_of(demand) if is_column(demand) else demand
    if isinstance(demand, list | tuple) and set(map(type, demand)) != {int}:
        values = np.fromiter(demand, object, len(demand))  # NumPy would round or convert a mix
    else:
        values = np.asarray(demand)
    if hasattr(demand, "filled") and np.ma.is_masked(demand):
        values = np.array(demand.tolist(), object)
    if values.ndim == 0:
        if not _is_count(values.item()):
            raise InputError(f"demand is {shown(values.item())}; {_RULE}")
        values = np.full(terminals.count, values)
    if values.shape != (terminals.count,):
        raise InputError(
            f"demand has shape {values.shape}; give one number, "
            f"or one for each of {terminals.count:,} terminals"
        )
    counts = _whole(values, terminals)
    if int(counts.max(initial=0)) * len(counts) < 2**63 and (total := int(counts.sum())) <= _LIMIT:
        return frozen(counts), total
    # The sums pass the limit long before they could overflow.
    sums = np.cumsum(counts)
    if (terminal := first_true(sums > _LIMIT)) is not None:
        _refuse_total(terminals, terminal)
    return frozen(counts), int(sums[-1])


def _whole(values: NDArray[Any], terminals: Names) -> NDArray[np.int64]:
    if values.dtype.kind in "iu":
        valid = np.True_ if values.min(initial=0) >= 0 else values >= 0
    elif values.dtype.kind == "f":
        valid = (values >= 0) & (values < np.inf) & (np.floor(values) == values)
    else:
        valid = np.fromiter(map(_is_count, values), bool, len(values))
    if not valid.all():
        terminal = int(np.argmin(valid))
        value = values[terminal]
        found = "missing" if is_missing(value) else shown(value)
        raise InputError(f"the demand of {terminals.describe(terminal)} is {found}; {_RULE}")
    if len(values) and int(values.max()) > _LIMIT:
        _refuse_total(terminals, int(values.argmax()))
    return np.array(values, np.int64)  # a copy, or a later change would belie the total


def _is_count(value: Any) -> bool:
    return is_number(value) and value == value and 0 <= value < np.inf and value == int(value)


def _refuse_total(terminals: Names, terminal: int) -> NoReturn:
    raise InputError(
        f"the demand of {terminals.describe(terminal)} takes the total past the limit of "
        f"2^53 = {_LIMIT:,} devices"
    )
