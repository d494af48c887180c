"""Delays in a Dask array."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats, Integers
from edgealloc._model.delays import dense
from edgealloc._model.delays.base import Delays, checked_shape
from edgealloc._model.delays.chunked.blocks import Blocks

_Result = TypeVar("_Result")


class Chunked(Delays):
    in_memory = False

    def __init__(self, array: Any) -> None:
        if hasattr(array, "dims"):  # from xarray
            array = array.data
        if not hasattr(array, "rechunk"):
            raise InputError(
                "terminal_delay is no Dask array; from a frame, use .to_dask_array(lengths=True)"
            )
        if not hasattr(array, "to_delayed"):
            raise InputError(
                "terminal_delay is a Dask array that cannot hand over its blocks; "
                "turn Dask's setting array.query-planning off"
            )
        if any(math.isnan(size) for size in array.shape):
            raise InputError(
                "terminal_delay has chunks of unknown size; call .compute_chunk_sizes()"
            )
        self.shape = checked_shape(array.shape)
        if array.dtype.kind not in "iuf":
            raise InputError(
                f"terminal_delay holds values of type {array.dtype}; delays are real numbers"
            )
        self._given = array
        self.row_blocks = Blocks(array)

    def require_in_memory(self, purpose: str) -> NoReturn:
        raise InputError(
            f"{purpose} needs the delays in memory, and a Dask array is never gathered; "
            "compute it first, or do without"
        )

    def source(self) -> NoReturn:
        self.require_in_memory("this")

    def rows(self, which: slice | Integers) -> Floats:
        return dense.from_array(self.row_blocks.array[which].compute()).rows(slice(None))

    def public(self) -> Any:
        return self._given

    def cell(self, terminal: int, server: int) -> Any:
        return self.row_blocks.array[terminal, server].compute()

    def map_parts(self, function: Callable[..., _Result], *aligned: NDArray[Any]) -> list[_Result]:
        arguments = {
            k: (s.start, *(a[s] for a in aligned)) for k, s in enumerate(self.row_blocks.spans)
        }
        return self.row_blocks.each(partial(_on_part, function), arguments)

    def assigned(self, assignment: Integers) -> Floats:
        arguments = {k: (assignment[span],) for k, span in enumerate(self.row_blocks.spans)}
        return np.concatenate(self.row_blocks.each(Delays.assigned, arguments))


def _on_part(
    function: Callable[..., _Result], part: Delays, first: int, *aligned: NDArray[Any]
) -> _Result:
    return function(first, part, *aligned)
