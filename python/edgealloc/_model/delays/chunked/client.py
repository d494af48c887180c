"""The client's part: plan from a sample, search the blocks' summaries, and have the workers deal.

The ordinary search runs twice on the summaries, with what they leave open filled in from below and
from above. If the two optima agree, the first gives the certificate and the second the allocation.
If not, they enclose the optimum and exclude the band, and another pass tries a band between them.

The loop ends because each pass strictly narrows that enclosure, which is checked. Only a pass over
thinned rows need not, and there are at most two of those.
"""

from __future__ import annotations

import itertools
import math
from functools import partial
from typing import Literal

import numpy as np

from edgealloc import _core
from edgealloc._base.budget import Budget
from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats, frozen
from edgealloc._model.delays.chunked import worker
from edgealloc._model.delays.chunked.array import Chunked
from edgealloc._model.delays.chunked.bands import Bands
from edgealloc._model.delays.chunked.sample import take_sample
from edgealloc._model.problem import Problem

_LIKELY_SITES = 16


def solve_chunked(problem: Problem, delays: Chunked, budget: Budget) -> _core._Fields:
    """As the core's threshold method. Raises its BadDelayError, with the row in the whole."""
    brief, bands = _plan(problem, delays, budget)
    least, most = 0.0, math.inf
    for passes in itertools.count(1):
        below, above = _estimates(delays, brief, budget)
        lower = problem._instance(below).threshold(False, budget.threads, budget.seconds())
        if lower[0] == math.inf:
            return lower
        floor, site, served, certificate = lower[0], lower[3], lower[6].sum(), lower[7]
        del lower  # whose assignment is as large as the next
        upper = problem._instance(above).threshold(False, budget.threads, budget.seconds())
        if floor == upper[0] and served == upper[6].sum():
            break
        if not (brief.thin or floor > least or upper[0] < most):
            raise RuntimeError("internal error: a pass over the blocks made no progress")
        least, most = max(least, floor), min(most, upper[0])
        if least > most:
            raise _changed()
        # A first miss is most often a near one.
        side: Literal["bottom", "top"] = "bottom" if least > brief.high else "top"
        low, high = bands.within(least, most, side if passes <= 2 else "middle")
        # Thinned rows get a second chance if the first band was too low; they may never settle it.
        thin = brief.thin and passes == 1 and least > brief.high
        backbones = np.vstack([problem.server_delay[site], brief.backbones[:_LIKELY_SITES]])
        brief = brief._replace(backbones=backbones, low=low, high=high, thin=thin)
    return _deal(delays, brief, (*upper[:7], certificate), budget)


def _plan(problem: Problem, delays: Chunked, budget: Budget) -> tuple[worker.Brief, Bands]:
    n, m = delays.shape
    sample, stride = take_sample(delays, budget)
    instance = problem._instance(_core.matrix(sample, None))
    low, high, masks_repeat, sites = _core.plan(
        instance, n, stride, budget.threads, budget.seconds()
    )
    bands = Bands(sample, n * m)
    brief = worker.Brief(
        problem.server_delay[sites[:_LIKELY_SITES]],
        problem._slots(),
        min(problem.outliers, n),
        *bands.within(low, high, "middle"),
        thin=False,
    )
    thin = not masks_repeat and _survives_thinning(problem, sample, stride, brief, budget)
    return brief._replace(thin=thin), bands


def _survives_thinning(
    problem: Problem, sample: Floats, stride: int, brief: worker.Brief, budget: Budget
) -> bool:
    """Whether the sample's optimum from above is the same with thinned rows as without."""
    scaled = problem.replace(
        capacity=-(-brief.capacity // stride), outliers=brief.outliers // stride
    )
    optima = set()
    for thin in False, True:
        summary, _ = _core.summarise(_core.matrix(sample, None), *brief._replace(thin=thin))
        _, above = _core.estimates([summary], sample.shape[1], brief.low, brief.high)
        optima.add(scaled._instance(above).threshold(False, budget.threads, budget.seconds())[0])
    return len(optima) == 1 and math.inf not in optima


def _estimates(
    delays: Chunked, brief: worker.Brief, budget: Budget
) -> tuple[_core.Source, _core.Source]:
    results = delays.each_block(partial(worker.summarise, brief), seconds=budget.seconds())
    summaries = []
    for span, result in zip(delays.spans, results, strict=True):
        if isinstance(result, worker.BadCell):
            raise _core.BadDelayError(span.start + result.row, result.server)
        summaries.append(result)
    return _core.estimates(summaries, delays.shape[1], brief.low, brief.high)


def _deal(
    delays: Chunked, brief: worker.Brief, found: _core._Fields, budget: Budget
) -> _core._Fields:
    """The fields with the assignment in the blocks' own order, and its real largest delay."""
    delay, _, from_database, database, summarised = found[:5]
    arguments = []
    for servers in (summarised[span] for span in delays.spans):
        starts = np.flatnonzero(np.diff(servers, prepend=np.int32(-2)))
        runs = np.diff(starts, append=len(servers))
        arguments.append((servers[starts].astype(np.int16), runs.astype(np.int32)))
    dealt = delays.each_block(
        partial(worker.deal, brief), dict(enumerate(arguments)), budget.seconds()
    )
    largest = max(delay for _, delay in dealt)
    if max(largest, from_database) != delay:
        raise _changed()
    assignment = frozen(np.concatenate([part for part, _ in dealt], dtype=np.int32))
    return delay, largest, from_database, database, assignment, found[5], found[6], found[7]


def _changed() -> InputError:
    return InputError("terminal_delay changed between passes; each block must compute the same")
