"""Delays in a Dask array. Work goes to the blocks, and only its results come back."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats, Integers
from edgealloc._model.delays import dense
from edgealloc._model.delays.base import Delays, checked_shape

_Result = TypeVar("_Result")


def is_lazy(value: Any) -> bool:
    """Whether this is a Dask collection, or wraps one, without importing Dask."""
    return hasattr(value, "__dask_graph__") and value.__dask_graph__() is not None


class Chunked(Delays):
    def __init__(self, array: Any) -> None:
        if hasattr(array, "dims"):  # from xarray
            array = array.data
        if not hasattr(array, "rechunk"):
            raise InputError(
                "terminal_delay is no Dask array; from a frame, use .to_dask_array(lengths=True)"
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
        array = array.map_blocks(partial(_as_declared, array.chunks), meta=array._meta)
        self._array = array if array.numblocks[1] == 1 else array.rechunk({0: "auto", 1: -1})
        self.spans = [
            slice(*ends) for ends in pairwise([0, *np.cumsum(self._array.chunks[0]).tolist()])
        ]

    def each_block(
        self,
        function: Callable[..., _Result],
        arguments: Mapping[int, tuple[Any, ...]] | None = None,
        seconds: float = math.inf,
    ) -> list[_Result]:
        """`function(block as Delays, *its arguments)` on the current scheduler.

        For the blocks whose numbers `arguments` has, or else for all.
        """
        from dask import compute, delayed

        work = delayed(partial(_on_block, function, time.time() + seconds), traverse=False)
        blocks = self._array.to_delayed().ravel()
        if arguments is None:
            arguments = dict.fromkeys(range(len(blocks)), ())
        tasks = [work(blocks[k], delayed(more, traverse=False)) for k, more in arguments.items()]
        with warnings.catch_warnings():
            # Each block gets its part of the assignment, which has to travel one way or another.
            warnings.filterwarnings("ignore", "Sending large graph")
            return list(compute(*tasks))

    def source(self) -> NoReturn:
        raise InputError("this needs the delays in memory, and a Dask array is never gathered")

    def rows(self, which: slice | Integers) -> Floats:
        return dense.from_array(self._array[which].compute()).rows(slice(None))

    def public(self) -> Any:
        return self._given

    def cell(self, terminal: int, server: int) -> Any:
        return self._array[terminal, server].compute()

    def map_blocks(self, function: Callable[..., _Result], *aligned: NDArray[Any]) -> list[_Result]:
        arguments = {k: (s.start, *(a[s] for a in aligned)) for k, s in enumerate(self.spans)}
        return [
            r for block in self.each_block(partial(_map_parts, function), arguments) for r in block
        ]

    def assigned(self, assignment: Integers) -> Floats:
        arguments = {k: (assignment[span],) for k, span in enumerate(self.spans)}
        return np.concatenate(self.each_block(Delays.assigned, arguments))

    def subset(self, rows: Integers) -> Delays:
        return Chunked(self._array[rows])


def _as_declared(chunks: tuple[tuple[int, ...], ...], block: Any, block_id: Any = None) -> Any:
    """Dask takes a block's shape on trust, and would drop or shift the rows of another."""
    declared = tuple(sizes[k] for sizes, k in zip(chunks, block_id, strict=True))
    if np.shape(block) != declared:
        raise InputError(
            f"block {list(block_id)} of terminal_delay has shape {np.shape(block)}, "
            f"but the Dask array declares {declared}"
        )
    return block


def _on_block(
    function: Callable[..., _Result], deadline: float, block: Any, arguments: tuple[Any, ...]
) -> _Result:
    if time.time() > deadline:
        raise TimeoutError("the time limit passed before the optimum was proven")
    if hasattr(block, "nnz"):
        raise InputError("terminal_delay has sparse blocks; make them dense, with inf for no pair")
    return function(dense.from_array(block), *arguments)


def _map_parts(
    function: Callable[..., _Result], block: Delays, offset: int, *aligned: NDArray[Any]
) -> list[_Result]:
    return block.map_blocks(lambda first, *rest: function(offset + first, *rest), *aligned)
