"""The row blocks of a Dask array. Work goes to them, and only its results come back."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from edgealloc._base.allowance import out_of_time
from edgealloc._base.errors import InputError
from edgealloc._model.delays import dense

_Result = TypeVar("_Result")


class Blocks:
    def __init__(self, array: Any) -> None:
        meta = array._meta  # noqa: SLF001  (Dask documents it)
        array = array.map_blocks(partial(_as_declared, array.chunks), meta=meta)
        self.array = array if array.numblocks[1] == 1 else array.rechunk({0: "auto", 1: -1})
        ends = [0, *np.cumsum(self.array.chunks[0]).tolist()]
        self.spans = [slice(*pair) for pair in pairwise(ends)]

    def each(
        self,
        function: Callable[..., _Result],
        arguments: Mapping[int, tuple[Any, ...]],
        seconds: float = math.inf,
    ) -> list[_Result]:
        """`function(block as Delays, *its arguments)` for the blocks whose numbers are given."""
        from dask import compute, delayed

        work = delayed(partial(_on_block, function, time.time() + seconds), traverse=False)
        blocks = self.array.to_delayed().ravel()
        tasks = [work(blocks[k], delayed(more, traverse=False)) for k, more in arguments.items()]
        with warnings.catch_warnings():
            # Each block gets its part of the assignment, which has to travel one way or another.
            warnings.filterwarnings("ignore", "Sending large graph")
            return list(compute(*tasks))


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
        raise out_of_time()
    if hasattr(block, "nnz"):
        raise InputError("terminal_delay has sparse blocks; make them dense, with inf for no pair")
    return function(dense.from_array(block), *arguments)
