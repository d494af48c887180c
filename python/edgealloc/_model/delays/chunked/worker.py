"""What runs beside each block."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgealloc import _core
from edgealloc._base.types import Floats, Integers
from edgealloc._model.delays.base import Delays


class Brief(NamedTuple):
    """How to summarise a block; cpp/core/summary/summary.hpp says what each part is for."""

    backbones: Floats  # of the likeliest sites
    capacity: NDArray[np.int64]
    outliers: int
    low: float
    high: float
    thin: bool


class BadCell(NamedTuple):
    """A result and not an error, so that the client can report the first of several."""

    row: int
    server: int


class Dealt(NamedTuple):
    assignment: Integers
    largest_delay: float


def sample(block: Delays, rows: Integers) -> Floats:
    """These rows. It is for the summary to report a bad delay."""
    return np.fmax(block.rows(rows), 0)


def summarise(brief: Brief, block: Delays) -> _core.Summary | BadCell:
    try:
        return _core.summarise(block.source(), *brief).summary
    except _core.BadDelayError as bad:
        return BadCell(*bad.args)


def deal(brief: Brief, block: Delays, servers: Integers, runs: Integers) -> Dealt:
    """The block's part of the allocation, from runs of servers in the summary's order."""
    assignment = np.empty(len(block), np.int16)
    assignment[_core.summarise(block.source(), *brief).order] = np.repeat(servers, runs)
    return Dealt(assignment, float(np.fmax.reduce(block.assigned(assignment), initial=0)))
