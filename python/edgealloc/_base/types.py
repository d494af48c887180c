"""Array types, and the one way that arrays are made read-only."""

from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.integer[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Splits: TypeAlias = NDArray[np.int64] | None  # rows of (terminal, server, devices)

_Array = TypeVar("_Array", bound=NDArray[Any])


class Amounts(NamedTuple):
    """Money as it was read."""

    values: Any
    currency: str | None = None  # as in "EUR" or "$"
    is_plain: bool = False  # whether that is all their unit, unlike "k€" or "EUR a month"


def frozen(array: _Array) -> _Array:
    """A read-only view. The array itself, which may be the caller's, stays as it is."""
    view = array.view()
    view.setflags(write=False)
    return view


def frozen_state(state: dict[str, Any]) -> dict[str, Any]:
    """An unpickled object's attributes, with its arrays read-only again."""
    return {k: frozen(v) if isinstance(v, np.ndarray) else v for k, v in state.items()}
