"""What each command tells a person."""

from __future__ import annotations

from typing import TYPE_CHECKING

from edgealloc._base.digits import digits_apart
from edgealloc._base.wording import amount, counted, escaped, table
from edgealloc._model.allocation import Allocation, with_database

if TYPE_CHECKING:
    from edgealloc._planning.capacity import CapacityCurve
    from edgealloc._planning.explain import Explanation
    from edgealloc._planning.failover import Failover
    from edgealloc._tables.table import Table
    from edgealloc.files._inspection import Inspection

_ROWS_SHOWN, _COLUMNS_SHOWN, _CELL_WIDTH = 3, 40, 22


def demo(best: Allocation, seconds: float) -> str:
    return (
        f"{best}\n\nProof      verified: no allocation has a lower delay\n"
        f"Time       {1000 * seconds:.2f} ms"
    )


def allocation(best: Allocation, why: Explanation | None) -> str:
    return f"{best}\n\n{why or ''}".rstrip()


def failover(best: Allocation, losses: Failover) -> str:
    delay = amount(best.delay, best.problem._unit)
    text = f"The delay is {delay}{with_database(best)}."
    if best.problem._demand is not None:
        text += f"\nDevices    {best.problem._devices:,}\n{best._terminals_line()}"
    return f"{text}\n\n{losses}"


def capacity(curve: CapacityCurve, target: float | None, required: int | None) -> str:
    problem = curve._problem
    scope = f"For {problem._describe_terminals()}:\n\n" * (problem._demand is not None)
    if target is None:
        return f"{scope}{curve}"
    unit, digits = problem._unit, digits_apart(target, *(point.delay for point in curve))
    return (
        f"{scope}A delay of {amount(target, unit, digits)} needs a capacity of {required:,}.\n\n"
        + curve._table(digits)
    )


def verdict(checked: Allocation, optimum: float) -> str:
    if checked.delay == optimum:
        return f"{checked}\n\nVerified: the allocation is valid, and none has a lower delay."
    unit, digits = checked.problem._unit, digits_apart(checked.delay, optimum)
    return (
        f"{checked}\n\nVerified: the allocation is valid, but not optimal: "
        f"{amount(optimum, unit, digits)} is possible. "
        f"Its own delay is {amount(checked.delay, unit, digits)}."
    )


def inspection(found: Inspection) -> str:
    width = max(map(len, found.facts)) + 2
    facts = (
        key.ljust(width) + text.replace("\n", "\n" + " " * width)
        for key, text in found.facts.items()
    )
    return "\n\n".join(["\n".join(facts), *(_columns(*named) for named in found.tables.items())])


def _columns(noun: str, rows: Table) -> str:
    """A line for each column, as that fits a terminal however many there are."""
    from edgealloc.files._inspection import column_roles

    def short(cell: str) -> str:
        text = escaped(cell)
        return text if len(text) <= _CELL_WIDTH else text[: _CELL_WIDTH - 1] + "\u2026"

    shown = range(min(len(rows), _ROWS_SHOWN))
    lines = [
        [
            str(k + 1),
            rows.heading(k),
            role,
            *map(short, rows.columns[k].take(slice(len(shown))).strings()),
        ]
        for k, role in enumerate(column_roles(rows)[:_COLUMNS_SHOWN])
    ]
    header = ["", "Column", "Role", *(short(rows.line(row)) for row in shown)]
    more = f"\nand {counted(rows.width - len(lines), 'more column')}" * (rows.width > len(lines))
    title = f"{counted(len(rows), noun[:-1])} of {counted(rows.width, 'column')}"
    return f"{title}:\n{table(header, lines, left=len(header))}{more}"
