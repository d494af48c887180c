"""Tables with a row for each source and a column for each target, and often more than that."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats
from edgealloc._base.wording import listing
from edgealloc._tables import cells, roles
from edgealloc._tables.delays import Entries
from edgealloc._tables.demand import chosen_column
from edgealloc._tables.doubts import warn
from edgealloc._tables.labels import matched, respelled
from edgealloc._tables.long import written_unit
from edgealloc._tables.options import Options
from edgealloc._tables.survey import (
    TOY_ROWS,
    Kind,
    are_namesakes,
    first_numbers,
    holds_words,
    of_kind,
    survey,
)
from edgealloc._tables.table import HEAD_ROWS, Table

_MARGIN_ROWS = 8  # the most that may follow the delays
_BY_CHANCE = 4  # so many delays may well count up


class Layout(NamedTuple):
    """Where the delays of a matrix are."""

    names: int | None  # the column that labels the rows
    targets: list[int]  # the columns of delays
    rows: int  # of delays; any others sum them up


def read_matrix(table: Table, options: Options, square: bool) -> Entries:
    """The delays of a table whose header, if it has one, is taken."""
    layout = layout_of(table, options, square)
    if table.separator is not None and (len(table.separator) > 1 or table.headings is None):
        table.refuse_ragged()  # a short row would not tell which cell it lacks
    table, span = table.take(slice(layout.rows)), layout.targets
    rows = columns = None
    if layout.names is not None:
        if_long = f"; if each row is a pair, {options.remedy(table)}"
        rows = table.names(layout.names, if_long).to_list()
    if table.headings is not None:
        columns = [table.headings[k] for k in span]
        if "" in columns:
            column = span[columns.index("")] + 1
            raise InputError(f"{table.source}: column {column} has no label in the header")
        if repeated := [repr(label) for label, times in Counter(columns).items() if times > 1]:
            raise InputError(f"{table.source}: the header repeats {listing(repeated)}")
    shape = len(table), len(span)
    if square and rows and columns:
        columns = respelled(columns, rows)
    if square and shape[0] == shape[1]:  # labels on one side serve for both
        rows, columns = rows or columns, columns or rows
    across, down = np.indices(shape[::-1], np.int32).reshape(2, -1)
    values = table.numbers(span, cells.DELAY)
    entries = Entries(table.source, (rows, columns), shape, (down, across, values), square)
    entries.unit = _unit(table, span)
    entries.layout = "a matrix " + ("with labels" if rows or columns else "without labels")
    if layout.names is not None and span[0] > 1:
        entries.layout += f", names from {table.called(layout.names)}"
    entries.take_demand(table, options.demand, np.arange(len(table)))
    return entries


def layout_of(table: Table, options: Options, square: bool) -> Layout:
    """Warns of the numbers that it leaves out, and asks where a column could be ids or delays."""
    if table.headings is None:
        kinds = [Kind.LABEL if k < table.index else Kind.VALUE for k in range(table.width)]
    else:
        kinds = survey(table, options.servers)
    demand = chosen_column(table, options.demand)
    if demand is not None:
        kinds[demand] = Kind.TRAIT
    names = _names(table, kinds, options, square)
    if names is not None:
        kinds[names] = Kind.LABEL
    _restore_sites(table, kinds, names if square else None)
    targets = of_kind(kinds, Kind.VALUE)
    _require_delays(table, kinds, names)
    rows = len(table) if names is None else _rows_of_delays(table, names, targets)

    doubtful = of_kind(kinds, Kind.TRAIT, Kind.MARGIN)
    doubtful += [k for k in of_kind(kinds, Kind.LABEL, Kind.COUNTER) if k > targets[0]]
    left_out = [f"column {table.heading(k)!r}" for k in doubtful if k not in (demand, names)]
    if names is not None:
        left_out += [f"row {r!r}" for r in table.columns[names].take(slice(rows, None)).strings()]
    if left_out:
        warn(
            f"{table.source}: no delays are read from {listing(left_out)}; "
            "a site that is so called needs another label"
        )
    return Layout(names, targets, rows)


def _names(table: Table, kinds: list[Kind], options: Options, square: bool) -> int | None:
    """The column that was chosen, or else the best of those that label the rows."""
    if options.name.is_made:
        if options.name.column != "none":
            return table.find(roles.NAME, options.name)
        if table.heading(0) and not holds_words(table, 0):
            kinds[0] = Kind.VALUE
        return None
    labels, counters = of_kind(kinds, Kind.LABEL), of_kind(kinds, Kind.COUNTER)
    if not any(table.heading(k) or holds_words(table, k) for k in labels):  # at most an index
        _doubt_ids(table, of_kind(kinds, Kind.VALUE), options)
    if len(labels) > 1:

        def merit(k: int) -> tuple[bool, ...]:
            heads_columns = square and bool((matched(table.top(k), table.header) >= 0).any())
            is_distinct = table.columns[k].is_distinct()
            return is_distinct, heads_columns, k < table.index, holds_words(table, k)

        return max(labels, key=merit)
    if labels:
        return labels[0]
    return counters[-1] if counters else None


def _doubt_ids(table: Table, values: list[int], options: Options) -> None:
    """Ask about a first column that nothing calls ids, but whose numbers look like them."""
    if table.headings is None or len(values) < 2 or len(table) < 2:
        return
    heading = table.heading(values[0])
    if (matched([heading], list(options.servers)) >= 0).all():
        return
    first = first_numbers(table, values[0])
    if (first % 1 != 0).any() or len(np.unique(first)) < len(first):
        return
    others = np.stack([first_numbers(table, k) for k in values[1:HEAD_ROWS]])
    is_toy = len(table) <= TOY_ROWS and are_namesakes([heading, table.heading(values[1])])
    if is_toy or not _stands_apart(first, others):
        return
    remedy = "drop it if they are ids, or else list every server in server_names"
    if option := options.name.option:
        remedy = f"give {option} {table.called(values[0])} if they are ids, or else {option} none"
    raise InputError(
        f"{table.source}: the numbers in {table.called(values[0])} may be ids, "
        f"or the delays to a server; {remedy}"
    )


def _stands_apart(ids: Floats, others: Floats) -> bool:
    """Whether distinct whole numbers are unlike the delays beside them, which are in rows."""
    delays = others[np.isfinite(others)]
    if not len(delays):
        return False
    are_far_above = bool(ids.min() > 20 * delays.max() > 0)
    if are_far_above or len(ids) < 3:
        return are_far_above
    steps = np.diff(ids)
    alone_ascends = (steps > 0).all() and not (np.diff(others) > 0).all(axis=1).any()
    if alone_ascends and (steps == 1).all() and len(ids) > _BY_CHANCE:
        return True
    if alone_ascends and (ids[-1] <= delays.min() or ids[0] > delays.max()):
        return bool((steps == 1).all() or ids[0] >= 100 or len(ids) > _BY_CHANCE)
    are_whole = (delays % 1 == 0).mean() >= 0.5
    return bool(not are_whole or _is_count(ids))


def _is_count(ids: Floats) -> bool:
    """Whether these number the rows in some order, too many of them to do so by chance."""
    return len(ids) > TOY_ROWS and ids.max() - ids.min() == len(ids) - 1


def _restore_sites(table: Table, kinds: list[Kind], nodes: int | None) -> None:
    """Take a column for a site after all: if a row has its name, or it sums up nothing."""
    margins, traits = of_kind(kinds, Kind.MARGIN), of_kind(kinds, Kind.TRAIT, Kind.LABEL)
    if nodes is not None:
        found = matched([table.heading(k) for k in traits], table.columns[nodes].strings())
        for k in np.array(traits, np.intp)[found >= 0].tolist():
            if k != nodes:
                kinds[k] = Kind.VALUE
    if margins and (values := of_kind(kinds, Kind.VALUE)):
        least = np.fmin.reduce([first_numbers(table, k) for k in values])
        for k in margins:
            if not _sums_up(table.heading(k), first_numbers(table, k), least):
                kinds[k] = Kind.VALUE


def _sums_up(label: str, margin: Floats, least: Floats) -> bool:
    """No sum, mean or extreme is below the least delay, but for rounding."""
    is_spread = roles.plain(label).startswith("std")
    return is_spread or not (margin < np.floor(least)).any()


def _rows_of_delays(table: Table, names: int, targets: list[int]) -> int:
    """How many there are above the last rows, which may hold sums or the servers' capacities."""
    last = table.columns[names].take(slice(-_MARGIN_ROWS, None)).strings()
    rows = len(table)
    for label in reversed(last):
        is_trait = roles.fits([label], roles.CAPACITY, roles.DEMAND, roles.TRAIT)
        if rows < 2 or not (is_trait or roles.fits([label], roles.MARGIN)):
            break
        if label in (table.heading(k) for k in targets):  # a site, as its column is
            break
        if not is_trait and len(table) <= HEAD_ROWS:
            numbers = np.stack([first_numbers(table, k) for k in targets], axis=1)
            if not _sums_up(label, numbers[rows - 1], np.fmin.reduce(numbers[: rows - 1])):
                break
        rows -= 1
    return rows


def _require_delays(table: Table, kinds: list[Kind], names: int | None) -> None:
    targets, headings = of_kind(kinds, Kind.VALUE), table.header
    traits = [headings[k] for k in of_kind(kinds, Kind.TRAIT)] if headings else []
    if len(targets) < 2 and roles.fits_each(traits, roles.LATITUDE, roles.LONGITUDE):
        raise InputError(
            f"{table.source} has a latitude and a longitude, which are no delays; "
            "delete the two columns, or give it as sites"
        )
    if targets and len(table):
        return
    if words := [k for k in of_kind(kinds, Kind.LABEL) if k != names and len(table)]:
        table.numbers(words, cells.DELAY)  # names the first cell that is no number
    among = f" among the columns {table.describe_columns()}" if len(table) and headings else ""
    raise InputError(f"{table.source}: there are no delays{among}")


def _unit(table: Table, span: list[int]) -> str | None:
    units = {roles.unit_in(table.units[k]) for k in span if k in table.units} - {None}
    if len(units) > 1:
        raise InputError(f"{table.source}: the delays are in several units")
    if units:
        return units.pop()
    return "ms" if "ms" in (table.unit(0), table.unit(span[0])) else written_unit(table, span[:100])
