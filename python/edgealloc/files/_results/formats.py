"""What the stored formats share, and the records that JSON holds."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from edgealloc._base.types import Floats
from edgealloc._model.allocation import (
    Allocation,
    has_copies,
    is_for_the_mean,
    lower_bound_of,
    splits_of,
)
from edgealloc._model.model import Model
from edgealloc._model.options import OPTIONS, Saved
from edgealloc._model.prices import is_priced
from edgealloc._model.problem import Problem, model_of
from edgealloc._model.site_roles import copies_of
from edgealloc._model.sites import Sites

if TYPE_CHECKING:
    from edgealloc._planning.explain import Explanation
    from edgealloc._planning.failover import Failover
    from edgealloc._planning.series import Rows

# The newest. Format 2 is format 1 with optional keys and columns, each of which changes what the
# others mean, so that a reader of format 1 must refuse the file. An absent one has its old meaning.
# One that changes no meaning, like the mean delay, may be added to any format.
# Format 3 adds the budget and the backups, without which a plan would be judged by another optimum.
FORMAT_VERSION = 3

# A spreadsheet would take such a name for a formula. An apostrophe before it makes it text.
FORMULA = r"'*[=+\-@\t\r]"


def counts_devices(problem: Problem) -> bool:
    """Whether a result must say how many devices each terminal has."""
    demand = model_of(problem).demand
    return demand is not None and bool((demand != 1).any())


def version_for(problem: Problem, tells_choice: bool = False) -> int:
    """The oldest format that can express a result, which may have to tell of a choice."""
    return 2 if tells_choice or counts_devices(problem) else 1


def plan_version(problem: Problem, tells_choice: bool) -> int:
    """The same for a plan, which is read back and judged, as a table of answers is not."""
    if problem.budget is not None or problem.survive:
        return 3
    return version_for(problem, tells_choice)


def head(problem: Problem, tells_choice: bool = False) -> dict[str, Any]:
    """What a table of answers starts with."""
    record: dict[str, Any] = {"format_version": version_for(problem, tells_choice)}
    return record | {"survive": True} if problem.survive else record


def has_copies_or_bound(allocation: Allocation) -> bool:
    """Which takes format 2 in every kind of file."""
    return has_copies(allocation) or lower_bound_of(allocation) is not None


def limits(problem: Problem, by_name: bool = False) -> dict[str, Any]:
    """What a proof or a bound rests on, if there is a choice."""
    model = model_of(problem)
    if not model.has_limits:
        return {}
    return {
        saved.key: value
        for saved, value in _saved_options(model, by_name)
        if not saved.is_reminder and value is not False  # a switch that is off goes unsaid
    }


def reminders(problem: Problem, by_name: bool = False) -> dict[str, Any]:
    """The other options that a command needs again, to speak of the plan."""
    return {
        saved.key: value
        for saved, value in _saved_options(model_of(problem), by_name)
        if saved.is_reminder and value != saved.if_absent
    }


def _saved_options(model: Model, by_name: bool) -> Iterator[tuple[Saved, Any]]:
    for option in OPTIONS.values():
        if option.saved is not None:
            value = option.saved.value(model)
            if by_name and option.flag.takes == "servers":
                value = [model.servers[server] for server in value]
            yield option.saved, value


def cost_mark(allocation: Allocation) -> dict[str, Any]:
    model = model_of(allocation.problem)
    return {"cost": allocation.cost, "budget": model.budget} if is_priced(model) else {}


def unproven_mark(allocation: Allocation) -> dict[str, Any]:
    bound = lower_bound_of(allocation)
    return {} if bound is None else {"proven": False, "lower_bound": bound}


def mean_mark(allocation: Allocation) -> dict[str, float]:
    """For CSV and GeoJSON, which give the bound only where it may differ from the mean."""
    mark, bound = {"mean_delay": allocation.mean_delay}, allocation.mean_bound
    if bound is not None and model_of(allocation.problem).has_limits:
        mark["mean_bound"] = bound
    return mark


def longitudes(sites: Sites) -> Floats:
    """From -180 to 180, as GeoJSON wants them."""
    return np.where(np.abs(sites.lon) > 180, sites.lon - np.copysign(360, sites.lon), sites.lon)


def as_json(record: Mapping[str, Any]) -> str:
    """In the record's rows, if it has any, an infinite delay becomes null."""
    if "rows" in record:
        rows = [{k: None if v == math.inf else v for k, v in row.items()} for row in record["rows"]]
        record = {**record, "rows": rows}
    return json.dumps(record, allow_nan=False)


def allocation_record(allocation: Allocation, why: Explanation | None = None) -> dict[str, Any]:
    problem = allocation.problem
    model = model_of(problem)
    has_cuts = model.has_limits and allocation.certificate is not None
    version = plan_version(problem, has_cuts or has_copies_or_bound(allocation))
    record = {"format_version": version} | allocation.to_dict()
    unsaid = ["databases"]
    if not counts_devices(problem):
        unsaid += ["demand", "splits", "handovers"]
    if is_priced(model):
        record["server_costs"] = problem.cost.tolist()
    else:
        unsaid.append("open_servers")
    record = {key: record[key] for key in record if key not in unsaid}
    if record["format_version"] > 1:
        record["databases"] = copies_of(allocation)
    if record["format_version"] > 1 or is_for_the_mean(allocation):
        record |= limits(problem)
    record |= reminders(problem)
    record["unit"] = model.unit
    if why is not None:
        record["explanation"] = {
            "cause": why.cause,
            "sentences": why.sentences,
            "remedies": [
                {"description": r.description, "delay": r.delay}
                | ({} if r.proven else {"proven": False})
                for r in why.remedies
            ],
        }
    return record


def coverage_record(allocation: Allocation, is_most: bool) -> dict[str, Any]:
    served, unserved = int(allocation.load.sum()), allocation.problem.outliers
    answer = {"served": served, "unserved": unserved, "proven": is_most}
    return allocation_record(allocation) | {"coverage": answer}


def verdict_record(allocation: Allocation, optimum: float | None) -> dict[str, Any]:
    return allocation_record(allocation) | verdict(allocation, optimum)


def verdict(allocation: Allocation, optimum: float | None) -> dict[str, Any]:
    is_optimal = None if optimum is None else allocation.delay == optimum
    return {"optimal": is_optimal, "optimal_delay": optimum}


def failover_record(best: Allocation, losses: Failover) -> dict[str, Any]:
    problem = best.problem
    model = model_of(problem)
    names = model.servers.spellings
    rows = [
        {
            "server": loss.server,
            "name": names[loss.server],
            "displaced": loss.displaced,
            "delay": loss.delay,
            "reoptimized_delay": loss.reoptimized_delay,
        }
        for loss in losses
    ]
    record = head(problem, has_copies(best))
    record |= {"delay": best.delay, "database": best.database, "unit": model.unit}
    record |= {"mean_delay": best.mean_delay, "mean_bound": best.mean_bound} | cost_mark(best)
    if record["format_version"] > 1:
        record["databases"] = copies_of(best)
    if counts_devices(problem):
        splits = splits_of(best)
        record["devices"] = model.devices
        record["splits"] = [] if splits is None else splits.tolist()
    return record | {"rows": rows}


def curve_record(problem: Problem, curve: Rows[Any], **answers: Any) -> dict[str, Any]:
    model = model_of(problem)
    record = head(problem) | answers | {"unit": model.unit}
    if counts_devices(problem):
        record["devices"] = model.devices
    return record | {"rows": [point._asdict() for point in curve]}
