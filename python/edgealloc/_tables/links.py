"""Tables of links: which columns are their ends, and what gives their delays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import counted
from edgealloc._tables import cells, labels, roles
from edgealloc._tables.doubts import warn
from edgealloc._tables.roles import NO_CHOICE, ColumnChoice
from edgealloc._tables.table import Table


class Measures(NamedTuple):
    """The columns that hold the links' delays and lengths."""

    delay: int | None
    length: int | None

    def account(self, table: Table, ends: Sequence[int]) -> str:
        """As in `9 links; ends from "a" and "b", lengths from "km"`."""
        nouns = zip(("delays", "lengths"), self, strict=True)
        found = [f"{noun} from {table.called(k)}" for noun, k in nouns if k is not None]
        measures = ", ".join(found) or "delays from great circles"
        return f"{counted(len(table), 'link')}; ends from {table.called(*ends)}, {measures}"


def link_ends(
    table: Table,
    known: Sequence[str] | None = None,
    source: ColumnChoice = NO_CHOICE,
    target: ColumnChoice = NO_CHOICE,
) -> tuple[int, int]:
    """The two columns of nodes. `known` has the nodes' names, if another file gives them."""
    if (ends := headed_ends(table, source, target)) is not None:
        return ends
    taken = (roles.ROW_ID, roles.DELAY, roles.LENGTH, roles.CAPACITY)
    free = [
        k
        for k, column in enumerate(table.columns)
        if not (table.headings and table.fits(k, *taken)) and not column.is_duration
    ]
    if table.width == 2 and not table.fits(1, roles.DELAY, roles.LENGTH):
        free = [0, 1]
    if len(free) < 2:
        raise InputError(
            f"{table.source}: a link needs two columns of nodes, but there are "
            f"{table.describe_columns()}"
        )
    if len(free) > 2 and _numbers_links(table, free[:3], known):
        return free[1], free[2]
    return free[0], free[1]


def _numbers_links(table: Table, columns: list[int], known: Sequence[str] | None) -> bool:
    """Whether the first of three columns holds the links' ids, rather than their first ends."""
    if not table.columns[columns[0]].is_distinct():
        return False
    first, second, third = (table.columns[k].strings() for k in columns)
    if any(a == b for a, b in zip(second, third, strict=True)):  # no link joins a node to itself
        return False
    counts_rows = len(first) > 1 and labels.counts_up(first)
    if known is None:  # nodes are what the second column has too
        some_first = all_first = not set(first).isdisjoint(second)
        are_labels = all(cells.is_word(c) or (counts_rows and c.isdecimal()) for c in third)
        is_end = are_labels and not set(third).isdisjoint(second)
    else:
        is_node = labels.matched(first, known) >= 0
        some_first, all_first = bool(is_node.any()), bool(is_node.all())
        is_end = bool((labels.matched(third, known) >= 0).all())
    if not counts_rows:
        return is_end and not some_first
    if is_end and all_first:
        doubt = f"{table.source}: {table.called(columns[0])} may number the links"
        doubt += " or be their first ends"
        remedy = "head the two ends 'from' and 'to'"
        if table.width > 3:
            raise InputError(f"{doubt}; {remedy}")
        # Three columns are two ends and a delay, unless they cannot be.
        if known is not None:  # else no other file has positions, so the delay is needed
            warn(f"{doubt}, and is taken as the ends; {remedy}")
    return is_end and not all_first


def headed_ends(
    table: Table, source: ColumnChoice = NO_CHOICE, target: ColumnChoice = NO_CHOICE
) -> tuple[int, int] | None:
    """The two ends, if the options or the headings tell them."""
    first, second = table.find(roles.SOURCE, source), table.find(roles.TARGET, target)
    if first is not None and second is not None and first != second:
        return first, second
    for choice, other in (source, target), (target, source):
        if choice.is_made:
            raise InputError(
                f"{table.source}: {choice.option} needs {other.option} to name another column "
                f"of {table.describe_columns()}"
            )
    return undirected_ends(table)


def undirected_ends(table: Table) -> tuple[int, int] | None:
    """Those that are headed like nodeA and nodeB."""
    ends = sorted(roles.fitting(table.header, roles.END))
    return (ends[0], ends[1]) if len(ends) == 2 else None


def link_measures(
    table: Table, ends: Sequence[int] = (), value: ColumnChoice = NO_CHOICE
) -> Measures:
    """By option, heading or type. Without a header, the delay follows the ends."""
    delay, length = table.find(roles.DELAY, value), table.find(roles.LENGTH)
    if delay is not None and (delay == length or table.unit(delay) in roles.KILOMETRES):
        return Measures(None, delay)  # the chosen column is a length
    if delay is None:
        delay = sole_duration(table)
    if delay is None and table.headings is None and ends and max(ends) + 1 < table.width:
        delay = max(ends) + 1
    return Measures(delay, length)


def sole_duration(table: Table) -> int | None:
    found = [k for k, column in enumerate(table.columns) if column.is_duration]
    return found[0] if len(found) == 1 else None


def link_delays(table: Table, measures: Measures, km_per_ms: float) -> Floats:
    """Each link's delay in ms, or else that of its length; NaN if it has neither."""
    delays = np.full(len(table), np.nan)
    if measures.length is not None:
        delays = _converted(table, measures.length, cells.LENGTH, roles.KILOMETRES) / km_per_ms
    if measures.delay is not None:
        given = _converted(table, measures.delay, cells.DELAY, roles.MILLISECONDS)
        delays = np.where(np.isnan(given), delays, given)
    return delays


def _converted(
    table: Table, column: int, quantity: cells.Quantity, units: dict[str, float]
) -> Floats:
    if (unit := table.unit(column)) is None or units.get(unit) == 1:
        return table.numbers(column, quantity)
    if unit not in units:
        raise InputError(
            f"{table.source}: {table.called(column)} is in {unit}, so is no {quantity.noun}"
        )
    return table.numbers(column, quantity._replace(unit=unit)) * units[unit]


def known_ends(table: Table, ends: Sequence[int], known: Sequence[str], source: object) -> Integers:
    """Each link's two ends, as positions among the names that `source` has."""
    found = []
    for column in ends:
        codes, names = table.coded(column, "server")
        found.append(labels.matched(names, known)[codes])
        if (row := first_true(found[-1] < 0)) is not None:
            raise labels.unknown_name(table.place(row), names[codes[row]], known, source)
    return np.stack(found, axis=1)
