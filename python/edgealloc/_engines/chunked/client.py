"""The client's part: plan from a sample, search the blocks' summaries, and have the workers deal.

The ordinary search runs twice on the summaries, with what they leave open filled in from below and
from above. If the two optima agree, the first gives the certificate and the second the allocation.
If not, they enclose the optimum and exclude the band, and another pass tries a band between them.

The loop ends because each pass strictly narrows that enclosure, which is checked. Only a pass over
thinned rows need not, and there are at most two of those.
"""

from __future__ import annotations

import math
import sys
from functools import partial
from itertools import count, pairwise
from typing import Literal, NamedTuple

import numpy as np

from edgealloc import _core
from edgealloc._base.allowance import Allowance
from edgealloc._base.errors import InputError
from edgealloc._base.types import frozen
from edgealloc._engines.chunked import worker
from edgealloc._engines.chunked.bands import Bands
from edgealloc._engines.chunked.portions import portions_of
from edgealloc._engines.chunked.sample import Sample, take_sample
from edgealloc._model.delays import dense
from edgealloc._model.delays.chunked.blocks import Blocks
from edgealloc._model.delays.terms import Demand, Terms

_LIKELY_SITES = 16


class _Summaries(NamedTuple):
    """The problem as far as the blocks' summaries tell it."""

    below: _core.Instance
    above: _core.Instance
    demand: Demand
    spans: list[slice]  # each block's rows in it


def solve_blocks(blocks: Blocks, terms: Terms, allowance: Allowance) -> _core.Optimum:
    """As the core's threshold method. Raises its BadDelayError, with the row in the whole."""
    brief, bands = _plan(blocks, terms, allowance)
    least, most = 0.0, math.inf
    for passes in count(1):
        summaries = _summarise(blocks, brief, terms, allowance)
        lower = _search(summaries.below, allowance)
        if lower.delay == math.inf:
            return lower
        lower = lower._replace(assignment=np.empty(0, np.int32))  # as large as the next
        upper = _search(summaries.above, allowance)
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
    found = upper._replace(certificate=lower.certificate)
    return _deal(blocks, brief, terms.demand, summaries, found, allowance)


def problem_within(
    blocks: Blocks, terms: Terms, delay: float, allowance: Allowance
) -> _core.Instance:
    """A problem in memory that has the same pairs within `delay`, from one pass."""
    high = min(delay, sys.float_info.max)
    low, backbones = math.nextafter(high, -math.inf), terms.server_delay[terms.sites[:1]]
    brief = worker.Brief(backbones, terms.capacity, terms.outliers, low, high, thin=False)
    return _summarise(blocks, brief, terms, allowance).above


def _search(problem: _core.Instance, allowance: Allowance) -> _core.Optimum:
    return problem.threshold(allowance.threads, allowance.seconds())


def _plan(blocks: Blocks, terms: Terms, allowance: Allowance) -> tuple[worker.Brief, Bands]:
    n, m = blocks.array.shape
    sample = take_sample(blocks, terms.demand, allowance)
    instance = terms._replace(demand=sample.demand).on(_core.matrix(sample.rows, None))
    devices = n if terms.demand is None else int(terms.demand.sum())
    plan = _core.plan(instance, devices, sample.weight, allowance.threads, allowance.seconds())
    bands = Bands(sample.even, n * m)
    brief = worker.Brief(
        terms.server_delay[plan.sites[:_LIKELY_SITES]],
        terms.capacity,
        terms.outliers,
        *bands.within(plan.low, plan.high, "middle"),
        thin=False,
    )
    thin = not plan.masks_repeat and _survives_thinning(terms, sample, brief, allowance)
    return brief._replace(thin=thin), bands


def _survives_thinning(
    terms: Terms, sample: Sample, brief: worker.Brief, allowance: Allowance
) -> bool:
    """Whether the sample's optimum from above is the same with thinned rows as without."""
    scale = sample.weight if sample.demand is None else 1
    scaled = terms._replace(capacity=-(-terms.capacity // scale), outliers=terms.outliers // scale)
    rows, optima = dense.from_array(sample.rows), set()
    for thin in False, True:
        report = worker.summarise(brief._replace(thin=thin), rows, sample.demand)
        assert isinstance(report, worker.Report)  # a sample has no bad delay
        optima.add(_search(_joined([report], brief, scaled).above, allowance).delay)
    return len(optima) == 1 and math.inf not in optima


def _summarise(
    blocks: Blocks, brief: worker.Brief, terms: Terms, allowance: Allowance
) -> _Summaries:
    arguments = {k: (_part(terms.demand, span),) for k, span in enumerate(blocks.spans)}
    results = blocks.each(partial(worker.summarise, brief), arguments, allowance.seconds())
    reports = []
    for span, result in zip(blocks.spans, results, strict=True):
        if isinstance(result, worker.BadCell):
            raise _core.BadDelayError(span.start + result.row, result.server)
        reports.append(result)
    return _joined(reports, brief, terms)


def _joined(reports: list[worker.Report], brief: worker.Brief, terms: Terms) -> _Summaries:
    summaries = [report.summary for report in reports]
    below, above = _core.estimates(summaries, len(brief.capacity), brief.low, brief.high)
    if demands := [report.demand for report in reports if report.demand is not None]:
        terms = terms._replace(demand=np.concatenate(demands))
    ends = np.cumsum([0, *(summary.counts.sum() for summary in summaries)]).tolist()
    spans = [slice(*pair) for pair in pairwise(ends)]
    return _Summaries(terms.on(below), terms.on(above), terms.demand, spans)


def _deal(
    blocks: Blocks,
    brief: worker.Brief,
    demand: Demand,
    summaries: _Summaries,
    found: _core.Optimum,
    allowance: Allowance,
) -> _core.Optimum:
    """With the assignment in the blocks' own order, and its real largest delay."""
    portions = partial(portions_of, found.assignment, found.splits, summaries.demand)
    arguments = {
        k: (_part(demand, span), portions(summaries.spans[k]))
        for k, span in enumerate(blocks.spans)
    }
    parts = blocks.each(partial(worker.deal, brief), arguments, allowance.seconds())
    largest = max(part.largest_delay for part in parts)
    if max(largest, found.max_database_delay) != found.delay:
        raise _changed()
    assignment = np.concatenate([part.assignment for part in parts], dtype=np.int32)
    offsets = np.array([(span.start, 0, 0) for span in blocks.spans])
    splits = np.concatenate([p.splits + offset for p, offset in zip(parts, offsets, strict=True)])
    return found._replace(
        max_terminal_delay=largest,
        assignment=frozen(assignment),
        splits=frozen(splits) if len(splits) else None,
    )


def _part(demand: Demand, span: slice) -> Demand:
    return None if demand is None else demand[span]


def _changed() -> InputError:
    return InputError("terminal_delay changed between passes; each block must compute the same")
