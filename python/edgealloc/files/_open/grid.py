"""From rows of text, which may be ragged, to columns."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

import numpy as np
import polars as pl

from edgealloc._base.errors import InputError
from edgealloc._base.types import Integers
from edgealloc._tables.column import Column
from edgealloc._tables.table import Table
from edgealloc.files._open.access import PathLike

MAX_CELLS = 200_000_000
_BYTES_PER_CELL = 120  # at the peak of reading a table


def check_cells(cells: int, path: PathLike) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{path}: the table is over the limit of {MAX_CELLS:,} cells")


def make_room(cells: int, characters: int, path: PathLike) -> None:
    """Polars ends the process when it is refused memory, so let NumPy ask for as much first."""
    check_cells(cells, path)
    np.empty(cells * _BYTES_PER_CELL + 3 * characters, np.uint8)


def table_width(widths: Integers, lines: Integers, place: str) -> int:
    """That of the widest row, unless padding the others to it would take far more than they do."""
    if not len(widths):
        raise InputError(f"{place.rpartition(',')[0]}: there is no data")
    if len(widths) * int(widths.max()) > 64 * int(widths.sum()) + (1 << 20):
        raise InputError(f"{place} {lines[widths.argmax()]} is far wider than the rest")
    return int(widths.max())


def from_rows(numbered: Iterable[tuple[int, list[str]]], path: PathLike, separator: str) -> Table:
    """`from_lists`, for rows with their lines."""
    numbered = iter(numbered)
    lines: list[int] = []
    joined = [pl.Series(dtype=pl.String)]
    while batch := list(islice(numbered, 1 << 16)):
        lines += [line for line, _ in batch]
        # Polars takes one flat column far quicker than many short lists.
        joined.append(pl.Series(["\0".join(row) for _, row in batch]))
    return from_lists(pl.concat(joined).str.split("\0"), np.array(lines, np.intp), path, separator)


def from_lists(rows: pl.Series, lines: Integers, path: PathLike, separator: str) -> Table:
    """The rows' trimmed cells, without empty rows and comments."""
    sizes = rows.list.len().to_numpy().astype(np.int64)
    if not sizes.all():
        rows, lines, sizes = rows.filter(pl.Series(sizes > 0)), lines[sizes > 0], sizes[sizes > 0]
    cells = rows.explode().str.strip_chars()
    cells = cells.append(pl.Series([""])).rechunk()  # the last stands for missing ones
    starts = np.cumsum(sizes) - sizes

    # A row's width ends with its last cell that is not empty.
    filled = np.flatnonzero((cells != "").to_numpy())
    last = np.append(-1, filled)[np.searchsorted(filled, starts + sizes)]
    widths = np.maximum(last + 1 - starts, 0)
    comments = (widths == 1) & cells.gather(starts).str.contains("^(#|```)").to_numpy()
    kept = (widths > 0) & ~(comments & (widths.max(initial=0) > 1))
    starts, widths, lines = starts[kept], widths[kept], lines[kept]
    columns = [
        Column(cells.gather(np.where(k < widths, starts + k, len(cells) - 1)))
        for k in range(table_width(widths, lines, f"{path}, line"))
    ]
    return Table(path, columns, None, lines, "line", separator=separator, sizes=sizes[kept])
