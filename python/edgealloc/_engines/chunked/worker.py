"""What runs beside each block."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from edgealloc import _core
from edgealloc._base.types import Floats, Integers
from edgealloc._engines.chunked.portions import Portions, hand_out
from edgealloc._model.delays.base import Delays
from edgealloc._model.delays.terms import Demand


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


class Report(NamedTuple):
    summary: _core.Summary
    demand: Demand  # of the summary's rows


class Dealt(NamedTuple):
    assignment: Integers
    splits: Integers
    largest_delay: float


def sample(block: Delays, rows: Integers) -> Floats:
    """These rows. It is for the summary to report a bad delay."""
    return np.fmax(block.rows(rows), 0)


def summarise(brief: Brief, block: Delays, demand: Demand) -> Report | BadCell:
    try:
        summary, order = _core.summarise(block.source(), demand, *brief)
    except _core.BadDelayError as bad:
        return BadCell(*bad.args)
    return Report(summary, None) if demand is None else _merged(summary, demand[order])


def _merged(summary: _core.Summary, demand: Integers) -> Report:
    """With one row for all the devices of a group whose members it does not tell apart."""
    counts, differ = summary.counts, summary.widths > 0
    begins_row = np.repeat(differ, counts)
    begins_row[(np.cumsum(counts) - counts)[counts > 0]] = True
    rows = np.where(differ, counts, np.minimum(counts, 1))
    return Report(
        summary._replace(counts=rows), np.add.reduceat(demand, np.flatnonzero(begins_row))
    )


def deal(brief: Brief, block: Delays, demand: Demand, portions: Portions) -> Dealt:
    """The block's part of the allocation."""
    order = _core.summarise(block.source(), demand, *brief).order
    assignment, splits = hand_out(portions, order, demand)
    largest = np.fmax.reduce(block.assigned(assignment), initial=0)
    return Dealt(assignment, splits, float(block.at(*splits.T[:2]).max(initial=largest)))
