"""A planner's questions about a whole country."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import numpy as np

import edgealloc as ea
from datasets import towns
from measure import Effort, within
from page import NOT_MEASURED, Row, Section, duration, megabytes, over

Result = TypeVar("Result")

COUNTRIES = {"JP": "Japan", "DE": "Germany", "US": "USA"}
CANDIDATES = 100
BUDGET = 1500


def nation(country: str, effort: Effort) -> ea.Problem:
    terminals, people = towns(country, 200 if effort.quick else None)
    servers, sizes = towns(country, 16 if effort.quick else CANDIDATES)
    return ea.Problem.from_coordinates(
        terminals,
        servers,
        math.ceil(people.sum() / 7),
        demand=people,
        cost=np.round(100 * (sizes / sizes.min()) ** 0.25),
        budget=BUDGET,
        databases=3,
    )


def attempt(effort: Effort, call: Callable[[], Result]) -> tuple[Result | None, str]:
    """The result of a call that may not end, and its time."""
    run = within(effort, "highspy", call)
    return (None, over(effort.limit)) if run is None else (run[0], duration(run[1]))


def rebalancing(effort: Effort, plan: ea.Allocation) -> str:
    left = np.array(plan.problem.capacity)
    left[plan.load.argmax()] = 0
    return attempt(effort, partial(ea.rebalance, plan.problem.replace(capacity=left), plan))[1]


def report_size(plan: ea.Allocation) -> str:
    if not find_spec("bokeh"):
        return NOT_MEASURED
    with TemporaryDirectory() as folder:
        path = Path(folder, "plan.html")
        ea.report(plan, path, explanation=False)
        return megabytes(path.stat().st_size)


def plans(effort: Effort) -> Iterator[Row]:
    for country, name in COUNTRIES.items():
        problem = nation(country, effort)
        plan, solving = attempt(effort, partial(ea.solve, problem))
        _, refining = attempt(effort, partial(ea.solve, problem, refine="mean"))
        _, surviving = attempt(effort, partial(ea.solve, problem.replace(survive=True)))
        row = [name, f"{problem.terminal_delay.shape[0]:,}", solving, refining, surviving]
        if plan is None:
            yield [*row, NOT_MEASURED, NOT_MEASURED]
        else:
            ea.verify(plan)
            yield [*row, rebalancing(effort, plan), report_size(plan)]


PLANS = Section(
    "National plans",
    "Towns are from GeoNames (CC BY 4.0), with a device per inhabitant and three databases. "
    f"The {CANDIDATES} largest are candidates: each holds a seventh of all devices, and costs "
    f"from 100 up, by the fourth root of its population, out of a budget of {BUDGET:,}. "
    "`rebalance` follows the loss of the fullest server; the report omits the explanation.",
    ("Country", "Towns", "`solve`", "Least mean", "`survive`", "`rebalance`", "Report"),
    plans,
)
