"""What the stored formats share, and the records that JSON holds."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from edgealloc._base.types import Floats
from edgealloc._model.allocation import Allocation
from edgealloc._model.names import Names
from edgealloc._model.sites import Sites

if TYPE_CHECKING:
    from edgealloc._planning.capacity import CapacityCurve
    from edgealloc._planning.explain import Explanation
    from edgealloc._planning.failover import Failover

FORMAT_VERSION = 1

# A spreadsheet would take such a name for a formula. An apostrophe before it makes it text.
FORMULA = r"'*[=+\-@\t\r]"


def spellings(names: Names) -> Sequence[str]:
    """What a file calls each terminal or server: its very name, or else its position."""
    return names.all or list(map(str, range(names.count)))


def longitudes(sites: Sites) -> Floats:
    """From -180 to 180, as GeoJSON wants them."""
    return np.where(np.abs(sites.lon) > 180, sites.lon - np.copysign(360, sites.lon), sites.lon)


def as_json(record: Mapping[str, Any]) -> str:
    """The record with its version. In its rows, if it has any, an infinite delay becomes null."""
    if "rows" in record:
        rows = [{k: None if v == math.inf else v for k, v in row.items()} for row in record["rows"]]
        record = {**record, "rows": rows}
    return json.dumps({"format_version": FORMAT_VERSION, **record}, allow_nan=False)


def allocation_record(allocation: Allocation, why: Explanation | None = None) -> dict[str, Any]:
    record = allocation.to_dict()
    record["unit"] = allocation.problem._unit
    if why is not None:
        record["explanation"] = {
            "cause": why.cause,
            "sentences": why.sentences,
            "remedies": [{"description": r.description, "delay": r.delay} for r in why.remedies],
        }
    return record


def verdict_record(allocation: Allocation, optimum: float) -> dict[str, Any]:
    verdict = {"optimal": allocation.delay == optimum, "optimal_delay": optimum}
    return allocation_record(allocation) | verdict


def failover_record(best: Allocation, losses: Failover) -> dict[str, Any]:
    problem, names = best.problem, spellings(best.problem._servers)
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
    return {"delay": best.delay, "database": best.database, "unit": problem._unit, "rows": rows}


def capacity_record(curve: CapacityCurve, required: int | None) -> dict[str, Any]:
    rows = [point._asdict() for point in curve]
    return {"required_capacity": required, "unit": curve._problem._unit, "rows": rows}
