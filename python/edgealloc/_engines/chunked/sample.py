"""A sample of a Dask array's rows, from as few of its blocks as will do."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.types import Floats, Integers
from edgealloc._engines.chunked import worker
from edgealloc._model.delays.chunked.blocks import Blocks
from edgealloc._model.delays.terms import Demand

_LEAST_STRIDE = 16
_MOST_DELAYS = 1 << 23
_EVEN_DELAYS = 1 << 20  # beside a sample by demand
_BLOCK_STRIDE = 8
_LEAST_BLOCKS = 8  # to tell whether they are alike


class Sample(NamedTuple):
    rows: Floats
    demand: Demand  # the devices that each row stands for
    weight: int  # the same without a demand; with one, the most that are not the row's own
    even: Floats  # rows that were drawn without regard to demand


def take_sample(blocks: Blocks, demand: Demand, allowance: Allowance) -> Sample:
    n, m = blocks.array.shape
    stride = max(_LEAST_STRIDE, math.ceil(n * m / _MOST_DELAYS))
    if demand is None:
        rows = np.concatenate(_evenly(blocks, n // stride, allowance))
        return Sample(rows, None, stride, rows)
    drawn, even = _core.draw(demand, stride), _spread(n, min(n // stride, _EVEN_DELAYS // m))
    both = np.union1d(drawn.rows, even)
    rows = np.concatenate(_read(blocks, np.arange(len(blocks.spans)), both, allowance))
    by_demand, evenly = (rows[np.searchsorted(both, some)] for some in (drawn.rows, even))
    return Sample(by_demand, drawn.demand, drawn.weight, evenly)


def _evenly(blocks: Blocks, rows: int, allowance: Allowance) -> list[Floats]:
    """So many rows, in parts.

    A block costs as much to load for a few rows as for all. So some blocks are tried first, and
    the others are left alone if the array seems to be in no order.
    """
    count = len(blocks.spans)
    if count >= _LEAST_BLOCKS * _BLOCK_STRIDE:
        parts = _from_blocks(blocks, _spread(count, count // _BLOCK_STRIDE), rows, allowance)
        if _are_alike(parts):
            return parts
    return _from_blocks(blocks, np.arange(count), rows, allowance)


def _spread(total: int, count: int) -> Integers:
    """One random number from each of `count` equal runs up to `total`."""
    ends = np.arange(count + 1) * total // max(count, 1)
    return np.random.default_rng(0).integers(ends[:-1], ends[1:])


def _from_blocks(
    blocks: Blocks, chosen: Integers, count: int, allowance: Allowance
) -> list[Floats]:
    total = sum(blocks.spans[b].stop - blocks.spans[b].start for b in chosen)
    return _read(blocks, chosen, _spread(total, count if count <= total else 0), allowance)


def _read(blocks: Blocks, chosen: Integers, rows: Integers, allowance: Allowance) -> list[Floats]:
    """Rows by their ascending places in the chosen blocks, laid end to end."""
    starts = np.cumsum([0] + [blocks.spans[b].stop - blocks.spans[b].start for b in chosen])
    own = np.split(rows, np.searchsorted(rows, starts[1:-1]))
    arguments = {
        int(b): (part - start,) for b, part, start in zip(chosen, own, starts, strict=False)
    }
    return blocks.each(worker.sample, arguments, allowance.seconds())


def _are_alike(parts: list[Floats]) -> bool:
    """Whether each server's share of short delays varies between blocks as by chance alone."""
    parts = [part[:256] for part in parts if len(part) >= 16]
    if len(parts) < _LEAST_BLOCKS:
        return False
    median = np.quantile(np.concatenate(parts), 0.5, axis=0, method="lower")
    shares = np.array([(part <= median).mean(axis=0) for part in parts])
    sizes = np.array([[len(part)] for part in parts])
    by_chance = 0.25  # the most that one row can vary
    return bool(((shares - shares.mean(axis=0)) ** 2 * sizes).mean() < 2 * by_chance)
