"""What each command prints and saves."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

from edgealloc._base.digits import digits_apart
from edgealloc._base.wording import amount
from edgealloc._cli.output import say
from edgealloc._model.allocation import Allocation
from edgealloc._planning.capacity import CapacityCurve
from edgealloc._planning.explain import Explanation
from edgealloc._planning.failover import Failover
from edgealloc.files._formats.atomic import write_atomically
from edgealloc.files._results import formats


def allocation(best: Allocation, why: Explanation | None, json: bool, out: Path | None) -> None:
    suffix = out.suffix.lower() if out else None
    text = (
        formats.as_json(formats.allocation_record(best, why)) if json or suffix == ".json" else ""
    )
    if out and suffix == ".csv":
        write_atomically(out, lambda file: formats.write_csv(formats.allocation_frame(best), file))
    elif out and suffix == ".geojson":
        write_atomically(
            out, lambda file: formats.write_geojson(best, best.problem.terminal_delay, file)
        )
    elif out:
        write_atomically(out, lambda file: file.write(f"{text}\n".encode()))
    say(text if json else f"{best}\n\n{why or ''}".rstrip())


def failover(best: Allocation, losses: Failover, json: bool, out: Path | None) -> None:
    problem, names = best.problem, formats.spellings(best.problem._servers)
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
    text = (
        f"The delay is {amount(best.delay, problem._unit)}, with the database on "
        f"{problem._servers.describe(best.database)}.\n\n{losses}"
    )
    head = {"delay": best.delay, "database": best.database, "unit": problem._unit}
    _rows(head, rows, text, json, out)


def capacity(
    curve: CapacityCurve, target: float | None, required: int | None, json: bool, out: Path | None
) -> None:
    unit, text = curve._problem._unit, str(curve)
    if target is not None:
        digits = digits_apart(target, *(point.delay for point in curve))
        text = (
            f"A delay of {amount(target, unit, digits)} needs a capacity of {required:,}.\n\n"
            + curve._table(digits)
        )
    head = {"required_capacity": required, "unit": unit}
    _rows(head, [point._asdict() for point in curve], text, json, out)


def _rows(
    head: dict[str, Any], rows: list[dict[str, Any]], text: str, json: bool, out: Path | None
) -> None:
    finite = [
        {key: None if value == math.inf else value for key, value in row.items()} for row in rows
    ]
    record = formats.as_json({**head, "rows": finite})
    if out and out.suffix.lower() == ".csv":
        write_atomically(out, lambda file: formats.write_csv(formats.rows_frame(rows), file))
    elif out:
        write_atomically(out, lambda file: file.write(f"{record}\n".encode()))
    say(record if json else text)


def verdict(checked: Allocation, optimum: float, json: bool) -> None:
    is_optimal = checked.delay == optimum
    if json:
        record = formats.allocation_record(checked)
        say(formats.as_json({**record, "optimal": is_optimal, "optimal_delay": optimum}))
    elif is_optimal:
        say(f"{checked}\n\nVerified: the allocation is valid, and none has a lower delay.")
    else:
        unit, digits = checked.problem._unit, digits_apart(checked.delay, optimum)
        say(
            f"{checked}\n\nVerified: the allocation is valid, but not optimal: "
            f"{amount(optimum, unit, digits)} is possible. "
            f"Its own delay is {amount(checked.delay, unit, digits)}."
        )
