"""Long tables of delays, which have a row for each pair."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import listing, sentence
from edgealloc._tables import cells, roles
from edgealloc._tables.delays import Entries
from edgealloc._tables.demand import chosen_column
from edgealloc._tables.labels import later_spellings, positions, warn_of_spellings
from edgealloc._tables.links import headed_ends, sole_duration
from edgealloc._tables.roles import Choice
from edgealloc._tables.table import Table

_QUANTILES = {"min": 0.0, "median": 0.5, "p95": 0.95, "max": 1.0}
_MEASURE = roles.Role("measure", ("(.* )?(value|cost|time|duration|weight|min|avg|mean|median)",))
_MOMENT = roles.Role("time", ("(.* )?(time ?stamp|date ?time|date|time|epoch|ts)( utc)?",))
_DATE_OR_CLOCK = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4})([T ]\d.*)?|\d\d?:\d\d:\d\d")
_Side: TypeAlias = tuple[Integers, list[str]]  # as from `Table.coded`


class Options(NamedTuple):
    """How a user says what the headings do not. A frame has none of these."""

    source: Choice | None = None
    target: Choice | None = None
    value: Choice | None = None
    aggregate: str | None = None
    demand: Choice | None = None

    def remedy(self, table: Table) -> str:
        columns = f"{'the columns' if table.headings else 'there'} are {table.describe_columns()}"
        if self.source is None or self.target is None or self.value is None:
            return f"{columns}; head three of them 'source', 'target' and 'delay'"
        options = listing([self.source.option, self.target.option, self.value.option])
        return f"{columns}; name them with {options}"


def columns_of_words(table: Table, first_row: int = 0) -> list[int]:
    """Those in which the first rows have nothing else."""
    rows = table.head[first_row:]
    return [
        k
        for k in range(table.width)
        if rows
        and all(k < len(r) and cells.is_word(r[k]) for r in rows)
        and not table.columns[k].is_duration
    ]


def doubt_if_long(table: Table, options: Options) -> None:
    """For a table that is to be read as a matrix, though its first two columns may be ids."""
    rows = table.head
    if table.width < 3 or not all(len(r) > 1 and (r[0] + r[1]).isdecimal() for r in rows):
        return
    (down, sources), (across, targets) = (column.coded() for column in table.columns[:2])
    doubt = f"{table.source}: each row may be a pair, or a terminal's delays; if it is a pair, "
    if len(sources) < len(table) and roles.fits((table.headings or [])[2:], _MEASURE):
        raise InputError(doubt + options.remedy(table))
    if len(targets) < 2 or not 2 <= len(sources) <= len(table) / 2:
        return
    pairs = len(np.unique(down * len(targets) + across))
    if pairs == len(table) == len(sources) * len(targets):
        raise InputError(doubt + options.remedy(table))
    if any("." in cell for row in rows for cell in row):
        warnings.warn(doubt + options.remedy(table), stacklevel=2)


def read_long(table: Table, options: Options, square: bool) -> Entries:
    """The delays of a table whose header, if it has one, is taken."""
    if not len(table):
        raise InputError(f"{table.source}: there are no delays")
    source, target, value = _columns(table, options, square)
    sides = table.coded(source, "source"), table.coded(target, "target")
    (down, rows), (across, columns) = _one_spelling(table, sides, square, options.aggregate)
    sources, unit = down, table.unit(value)
    quantity = cells.DELAY if unit in (None, "ms") else cells.DELAY._replace(unit=unit or "")
    values = table.numbers(value, quantity)
    pairs: Integers = down * len(columns) + across
    if options.aggregate is None:
        remedy = "--aggregate min, median, mean, p95 or max" if options.value else "a group-by"
        table.refuse_repeats(
            pairs,
            lambda k: f"the pair {rows[down[k]]!r} to {columns[across[k]]!r}",
            f"; combine repeated measurements with {remedy}",
        )
    else:
        pairs, values = _aggregated(pairs, values, options.aggregate)
        down, across = np.divmod(pairs, len(columns))
    shape = len(rows), len(columns)
    entries = Entries(table.source, (rows, columns), shape, (down, across, values), square)
    entries.unit = unit or written_unit(table, [value])
    entries.layout = f"from {table.called(source)} to {table.called(target)}, delays from "
    entries.layout += table.called(value) + f" ({options.aggregate})" * bool(options.aggregate)
    entries.take_demand(table, options.demand, sources)
    return entries


def written_unit(table: Table, columns: Sequence[int]) -> str | None:
    """That which follows the numbers in the first rows."""
    found = any(row[k].endswith("ms") for row in table.head for k in columns if k < len(row))
    return "ms" if found else None


def _columns(table: Table, options: Options, square: bool) -> tuple[int, int, int]:
    """Source, target and delay: by option, heading or type, or as the only ones that can be."""
    value = table.find(roles.DELAY, options.value)
    value = sole_duration(table) if value is None else value
    demand = chosen_column(table, options.demand)
    free = [k for k in range(table.width) if k not in (value, demand)]
    if (ends := headed_ends(table, options.source, options.target)) is None:
        if table.headings and table.width > 3:
            free = [k for k in free if not _is_row_id(table, k)]
        if (ends := _only_ends(table, free, value)) is None:
            raise InputError(
                f"{table.source}: which columns hold the source, the target and the delay? "
                f"{sentence(options.remedy(table))}. In a matrix, only the first may hold words"
            )
        first, second = ([table.heading(k)] for k in ends)
        is_reversed = roles.fits(second, roles.SOURCE) or (
            not square if roles.fits(first, roles.SERVER) else roles.fits(first, roles.TARGET)
        )
        if is_reversed:
            ends = ends[1], ends[0]
        for k in filter(partial(_holds_times, table), ends):
            raise InputError(
                f"{table.source}: {table.called(k)} holds times, not nodes, so which columns hold "
                f"the source, the target and the delay? {sentence(options.remedy(table))}"
            )
    others = [k for k in free if k not in ends]
    if value is None and len(others) == 1:
        value = others[0]
    if value is None or value in ends:
        names = listing(repr(table.heading(k)) if table.heading(k) else k + 1 for k in others)
        remedy = sentence(options.remedy(table))
        if options.value and headed_ends(table, options.source, options.target):
            remedy = f"Choose with {options.value.option} from {names}"
        raise InputError(f"{table.source}: which column holds the delays? {remedy}")
    return *ends, value


def _is_row_id(table: Table, column: int) -> bool:
    """A name or an id that comes again is a node's."""
    if roles.plain(table.heading(column)) in ("name", "id"):
        return table.columns[column].is_distinct()
    return roles.fits([table.heading(column)], roles.ROW_ID)


def _holds_times(table: Table, column: int) -> bool:
    """As a log of measurements does, by its heading or by its first cells."""
    top = [row[column] for row in table.head if column < len(row)]
    is_dated = bool(top) and all(map(_DATE_OR_CLOCK.fullmatch, top))
    return is_dated or roles.fits([table.heading(column)], _MOMENT)


def _only_ends(table: Table, free: list[int], value: int | None) -> tuple[int, int] | None:
    """The first two of the `free` columns, if they look like nodes and no others do."""
    words = [k for k in columns_of_words(table) if k in free and (value is None or k < value)]
    is_plain = len(free) + (value is not None) == 3 and set(words) <= set(free[:2])
    if len(free) < 2 or not (is_plain or words == free[:2]):
        return None
    for k in free[:2]:
        top = (row[k] for row in table.head if k < len(row))
        has_fractions = any(re.fullmatch(r"(0|[1-9]\d*)[.,]\d*[1-9]\d*", cell) for cell in top)
        if has_fractions or roles.fits([table.heading(k)], roles.LENGTH):
            return None
    return free[0], free[1]


def _one_spelling(
    table: Table, sides: tuple[_Side, _Side], square: bool, aggregate: str | None
) -> tuple[_Side, _Side]:
    """Each node under the first of its spellings, unless the table shows them to be distinct."""
    rows, columns = sides[0][1], sides[1][1]
    slips = (
        [later_spellings(rows + columns)] * 2
        if square
        else [*map(later_spellings, (rows, columns))]
    )
    if not any(slips):
        return sides
    merged, is_respelled = [], np.zeros(len(table), bool)
    for (codes, labels), own in zip(sides, slips, strict=True):
        spelled = [own.get(label, label) for label in labels]
        names = list(dict.fromkeys(spelled))
        merged.append((positions(spelled, names)[codes], names))
        is_respelled |= np.array([label in own for label in labels])[codes]

    # Ids such as aB and Ab have delays of their own to the same nodes. A slip has few or none.
    pairs = merged[0][0] * len(merged[1][1]) + merged[1][0]
    clashes = np.isin(pairs[is_respelled], pairs[~is_respelled])
    are_distinct = aggregate is None and clashes.sum() > 1 and clashes.mean() > 0.5
    why = "each has its own delays" if are_distinct else ""
    warn_of_spellings(table.source, slips[0] | slips[1], why)
    return sides if are_distinct else (merged[0], merged[1])


def _aggregated(pairs: Integers, values: Floats, how: str) -> tuple[Integers, Floats]:
    """One delay for each pair that has any. Quantiles are interpolated, as by NumPy."""
    pairs, values = pairs[~np.isnan(values)], values[~np.isnan(values)]
    order = np.lexsort((values, pairs))
    pairs, starts, counts = np.unique(pairs[order], return_index=True, return_counts=True)
    values = values[order]
    if how == "mean":
        return pairs, np.add.reduceat(values, starts) / counts if len(pairs) else values
    share, below = np.modf((counts - 1) * _QUANTILES[how])
    low = values[starts + below.astype(np.intp)]
    high = values[starts + below.astype(np.intp) + (share > 0)]
    rise = np.subtract(high, low, out=np.zeros(len(low)), where=high > low)
    return pairs, low + share * rise
