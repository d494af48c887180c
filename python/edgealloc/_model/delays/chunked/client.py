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
from edgealloc._model.delays.chunked.bands import Bands
from edgealloc._model.delays.chunked.blocks import Blocks
from edgealloc._model.delays.chunked.sample import take_sample
from edgealloc._model.delays.terms import Terms

_LIKELY_SITES = 16


def solve_blocks(blocks: Blocks, terms: Terms, budget: Budget) -> _core.Optimum:
    """As the core's threshold method. Raises its BadDelayError, with the row in the whole."""
    brief, bands = _plan(blocks, terms, budget)
    least, most = 0.0, math.inf
    for passes in itertools.count(1):
        estimates = _estimates(blocks, brief, budget)
        lower = _search(estimates.below, terms, budget)
        if lower.delay == math.inf:
            return lower
        lower = lower._replace(assignment=np.empty(0, np.int32))  # as large as the next
        upper = _search(estimates.above, terms, budget)
        if lower.delay == upper.delay and lower.load.sum() == upper.load.sum():
            break
        if not (brief.thin or lower.delay > least or upper.delay < most):
            raise RuntimeError("internal error: a pass over the blocks made no progress")
        least, most = max(least, lower.delay), min(most, upper.delay)
        if least > most:
            raise _changed()
        # A first miss is most often a near one.
        side: Literal["bottom", "top"] = "bottom" if least > brief.high else "top"
        low, high = bands.within(least, most, side if passes <= 2 else "middle")
        # Thinned rows get a second chance if the first band was too low; they may never settle it.
        thin = brief.thin and passes == 1 and least > brief.high
        backbones = np.vstack([terms.server_delay[lower.database], brief.backbones[:_LIKELY_SITES]])
        brief = brief._replace(backbones=backbones, low=low, high=high, thin=thin)
    return _deal(blocks, brief, upper._replace(certificate=lower.certificate), budget)


def _search(source: _core.Source, terms: Terms, budget: Budget) -> _core.Optimum:
    return terms.on(source).threshold(budget.threads, budget.seconds())


def _plan(blocks: Blocks, terms: Terms, budget: Budget) -> tuple[worker.Brief, Bands]:
    n, m = blocks.array.shape
    sample, stride = take_sample(blocks, budget)
    instance = terms.on(_core.matrix(sample, None))
    plan = _core.plan(instance, n, stride, budget.threads, budget.seconds())
    bands = Bands(sample, n * m)
    brief = worker.Brief(
        terms.server_delay[plan.sites[:_LIKELY_SITES]],
        terms.capacity,
        terms.outliers,
        *bands.within(plan.low, plan.high, "middle"),
        thin=False,
    )
    thin = not plan.masks_repeat and _survives_thinning(terms, sample, stride, brief, budget)
    return brief._replace(thin=thin), bands


def _survives_thinning(
    terms: Terms, sample: Floats, stride: int, brief: worker.Brief, budget: Budget
) -> bool:
    """Whether the sample's optimum from above is the same with thinned rows as without."""
    scaled = terms._replace(
        capacity=-(-terms.capacity // stride), outliers=terms.outliers // stride
    )
    optima = set()
    for thin in False, True:
        summary = _core.summarise(_core.matrix(sample, None), *brief._replace(thin=thin)).summary
        above = _core.estimates([summary], sample.shape[1], brief.low, brief.high).above
        optima.add(_search(above, scaled, budget).delay)
    return len(optima) == 1 and math.inf not in optima


def _estimates(blocks: Blocks, brief: worker.Brief, budget: Budget) -> _core.Estimates:
    results = blocks.each(partial(worker.summarise, brief), seconds=budget.seconds())
    summaries = []
    for span, result in zip(blocks.spans, results, strict=True):
        if isinstance(result, worker.BadCell):
            raise _core.BadDelayError(span.start + result.row, result.server)
        summaries.append(result)
    return _core.estimates(summaries, len(brief.capacity), brief.low, brief.high)


def _deal(
    blocks: Blocks, brief: worker.Brief, found: _core.Optimum, budget: Budget
) -> _core.Optimum:
    """With the assignment in the blocks' own order, and its real largest delay."""
    arguments = []
    for servers in (found.assignment[span] for span in blocks.spans):
        starts = np.flatnonzero(np.diff(servers, prepend=np.int32(-2)))
        runs = np.diff(starts, append=len(servers))
        arguments.append((servers[starts].astype(np.int16), runs.astype(np.int32)))
    parts = blocks.each(partial(worker.deal, brief), dict(enumerate(arguments)), budget.seconds())
    largest = max(part.largest_delay for part in parts)
    if max(largest, found.max_database_delay) != found.delay:
        raise _changed()
    assignment = np.concatenate([part.assignment for part in parts], dtype=np.int32)
    return found._replace(max_terminal_delay=largest, assignment=frozen(assignment))


def _changed() -> InputError:
    return InputError("terminal_delay changed between passes; each block must compute the same")
