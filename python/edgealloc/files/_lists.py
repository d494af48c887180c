"""Tables that speak of known sites by name: lists, capacities and links."""

from __future__ import annotations

import difflib
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import islice

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Floats
from edgealloc._base.wording import listing
from edgealloc._tables import roles as _columns
from edgealloc.files import _cells
from edgealloc.files._choices import Choice
from edgealloc.files._open.access import PathLike, read_bytes, warn
from edgealloc.files._table import Table, has_column


def unknown_name(place: str, name: str, known: Collection[str], source: PathLike) -> InputError:
    close = difflib.get_close_matches(name[:200], list(islice(known, 20_000)), 1)
    hint = (
        f"did you mean {close[0]!r}?"
        if close
        else f"it has {listing(map(repr, known), len(known))}"
    )
    return InputError(f"{place}: {name!r} is not in {source}; {hint}")


def _folded(name: str) -> str:
    return "".join(name.split()).casefold()


def respelled(labels: Sequence[str], known: Collection[str]) -> list[str]:
    """The labels, in the known spelling where only case and spaces differ and nothing clashes."""
    if not (others := set(known).difference(labels)):
        return list(labels)
    exact = set(known)
    theirs = {name: _folded(name) for name in others}
    ours = {name: _folded(name) for name in labels if name not in exact}
    times = Counter([*theirs.values(), *ours.values()])
    spelling = {key: name for name, key in theirs.items() if times[key] == 2}
    return [spelling.get(ours[name], name) if name in ours else name for name in labels]


def name_list(
    path: PathLike, choice: Choice, known: Collection[str], source: PathLike
) -> tuple[Table, list[str]]:
    """Some of the names that `source` has, one to a row, with or without a header."""
    spellings = set(map(_folded, known))

    def is_known(name: str) -> bool:
        return _folded(name) in spellings

    data = read_bytes(path)
    table = Table.read(data, path, maybe_one_column=True)
    if table.width == 1 and all(
        is_known(name.rpartition(" ")[0]) and not is_known(name) for name in table.column(0)[:100]
    ):
        table = Table.read(data, path)  # names and capacities, between spaces

    # Only rows above the first known name can be a title or a header.
    above = next((k for k in range(min(len(table), 50)) if any(map(is_known, table.row(k)))), 1)
    for k in range(above - 1, -1, -1):
        row, below = table.row(k), table.row(min(k + 1, len(table) - 1))
        is_header = has_column(row, _columns.LABELS, choice) or _columns.fits(
            row, _columns.CAPACITY
        )
        # A heading that we do not know is told from a mistyped name by the numbers under it.
        if is_header or (
            len(row) == len(below) and _cells.count_numbers(row) < _cells.count_numbers(below[1:])
        ):
            table.take_header(k)
            break
    if table.typed and table.headings is None:
        table.take_header()
    if not len(table):
        raise InputError(f"{path}: there are no names")
    if (
        table.headings is None
        and len(table) == 1
        and table.width > 2
        and all(map(is_known, table.row(0)))
    ):
        raise InputError(f"{table.place(0)} has several names; put each on a line of its own")
    column = table.find(_columns.NAME, choice) if choice.column is not None else None
    if column is None:
        ranks = _columns.candidates(table.headings or [], _columns.NAME)
        # Beside a column such as "server", one headed "id" may only count the rows.
        options = [k for rank in ranks for k in rank]
        options.sort(key=lambda k: _columns.plain((table.headings or [])[k]) == "id")
        column = max([*options, 0], key=lambda k: sum(map(is_known, table.column(k)[:100])))
    names = respelled(table.names(column).to_list(), known)
    exact = set(known)
    for k, name in enumerate(names):
        if name not in exact:
            raise unknown_name(table.place(k), name, known, source)
    return table, names


def capacities(table: Table, choice: Choice, beside_names: bool = False) -> Floats | None:
    """The capacity column, if there is one. `beside_names` allows the second of two, unheaded."""
    column = table.find(_columns.CAPACITY, choice)
    if column is None and beside_names and table.headings is None and table.width == 2:
        column = 1
    if column is None:
        return None
    values = table.numbers(column, _cells.CAPACITY)
    for k in np.flatnonzero(np.isnan(values))[:1].tolist():
        raise InputError(f"{table.place(k, column)}: the capacity is missing; inf means no limit")
    return values


def read_links(
    path: PathLike, servers: Sequence[str], source: PathLike, km_per_ms: float
) -> list[tuple[int, int, float | None]]:
    """Each link's ends as positions, and its delay if the table gives one or a length."""
    table = Table.read(read_bytes(path), path)
    position = {name: k for k, name in enumerate(servers)}
    if not table.find_header(lambda row: has_ends(row) and not position.keys() & row):
        table.drop_title(lambda row: row[0] in position)
        if not position.keys() & table.row(0)[:2]:
            table.take_header()
    if table.headings and has_ends(table.headings):
        ends = [table.find(role) or 0 for role in (_columns.SOURCE, _columns.TARGET)]
    else:
        ends = [0, 1]

    delay, length = table.find(_columns.DELAY), table.find(_columns.LENGTH)
    others = [k for k in range(table.width) if k not in ends]
    if delay is None and length is None and others:
        if table.headings is None:
            delay = 2
        else:
            warn(f"{path}: no column is headed delay or length, so links are great circles")
    delays = np.full(len(table), np.nan)
    if length is not None:
        delays = table.numbers(length, _cells.LENGTH) / km_per_ms
    if delay is not None:
        given = table.numbers(delay, _cells.DELAY)
        delays = np.where(np.isnan(given), delays, given)

    links = []
    names = zip(*(table.labels(k, "server") for k in ends), strict=True)
    for k, (tail, head) in enumerate(names):
        for name in tail, head:
            if name not in position:
                raise unknown_name(table.place(k), name, position, source)
        links.append((position[tail], position[head], None if np.isnan(delays[k]) else delays[k]))
    return links


def has_ends(row: Sequence[str]) -> bool:
    """Whether these are the headings of a table of pairs."""
    return has_column(row, _columns.SOURCE) and has_column(row, _columns.TARGET)
