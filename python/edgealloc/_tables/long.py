"""Long tables of delays, which have a row for each pair."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats, Integers
from edgealloc._tables import cells
from edgealloc._tables.delays import Entries
from edgealloc._tables.labels import later_spellings, positions, warn_of_spellings
from edgealloc._tables.options import Options
from edgealloc._tables.pairs import columns_of_pairs
from edgealloc._tables.table import Table

_QUANTILES = {"min": 0.0, "median": 0.5, "p95": 0.95, "max": 1.0}
_IF_MERGED = "; if cells were merged, fill each or give the workbook itself"
_Side: TypeAlias = tuple[Integers, list[str]]  # as from `Table.coded`


def read_long(table: Table, options: Options, square: bool) -> Entries:
    """The delays of a table whose header, if it has one, is taken."""
    if not len(table):
        raise InputError(f"{table.source}: there are no delays")
    source, target, value = columns_of_pairs(table, options, square)
    sides = table.coded(source, "source", _IF_MERGED), table.coded(target, "target", _IF_MERGED)
    (down, rows), (across, columns) = _one_spelling(table, sides, square, options.aggregate)
    sources, unit = down, table.unit(value)
    quantity = cells.DELAY if unit in (None, "ms") else cells.DELAY._replace(unit=unit or "")
    values = table.numbers(value, quantity)
    pairs: Integers = down * len(columns) + across
    if options.aggregate is None:
        remedy = (
            "--aggregate min, median, mean, p95 or max" if options.value.option else "a group-by"
        )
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
    ends = f"from {table.called(source)} to {table.called(target)}"
    how = f" ({options.aggregate})" if options.aggregate else ""
    entries.layout = f"{ends}, delays from {table.called(value)}{how}"
    entries.take_demand(table, options.demand, sources)
    return entries


def written_unit(table: Table, columns: Sequence[int]) -> str | None:
    """That which follows the numbers in the first rows."""
    found = any(row[k].endswith("ms") for row in table.head for k in columns if k < len(row))
    return "ms" if found else None


def _one_spelling(
    table: Table, sides: tuple[_Side, _Side], square: bool, aggregate: str | None
) -> tuple[_Side, _Side]:
    """Each node under the first of its spellings, unless the table shows them to be distinct."""
    rows, columns = sides[0][1], sides[1][1]
    if square:
        slips = [later_spellings(rows + columns)] * 2
    else:
        slips = [later_spellings(rows), later_spellings(columns)]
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
