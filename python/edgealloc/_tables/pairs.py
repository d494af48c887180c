"""Whether a table has a row for each pair, and which columns hold its ends and its delay."""

from __future__ import annotations

import re

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing, sentence
from edgealloc._tables import roles
from edgealloc._tables.demand import chosen_column
from edgealloc._tables.links import headed_ends, sole_duration
from edgealloc._tables.options import Options
from edgealloc._tables.survey import (
    TOY_ROWS,
    Kind,
    are_namesakes,
    codes_among,
    first_numbers,
    holds_ids,
    holds_words,
    of_kind,
    survey,
)
from edgealloc._tables.table import Table

_MOMENT = roles.Role("time", ("(.* )?(time ?stamp|date ?time|date|time|epoch|ts)( utc)?",))
_DATE_OR_CLOCK = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4})([T ]\d.*)?|\d\d?:\d\d:\d\d")
_FRACTION = re.compile(r"(0|[1-9]\d*)[.,]\d*[1-9]\d*")
_MOST_COLUMNS = 100  # a wider table is a matrix


def is_long(table: Table, options: Options, square: bool) -> bool:
    """Of a table with a header. Asks if it could as well be a matrix."""
    if not 3 <= table.width <= _MOST_COLUMNS:
        return False
    headings = table.header
    ends = [roles.candidates(headings, role) for role in (roles.SOURCE, roles.TARGET)]
    # Servers may be called "from" and "to" too, but ids have no fractions.
    if all(ends) and not all(_has_fractions(table, ranks[0][0]) for ranks in ends):
        return True
    if headings[2:] == ["0"] and roles.fits(headings[1:2], roles.COUNTER):  # pandas stacked it
        return True
    kinds = survey(table, options.servers)
    labels, values = of_kind(kinds, Kind.LABEL), of_kind(kinds, Kind.VALUE, Kind.MARGIN)
    measures = _measures(table, kinds)
    are_alike = _share_a_word([headings[k] for k in values])
    if 0 < len(measures) < len(values) and not (are_alike or _sum_up_sites(table, kinds, measures)):
        return True
    if len(labels) > 1 and values:
        if measures == values and len(values) < 3:
            return True
        if _labels_are_pairs(table, labels, values, options, square):
            return True
        _doubt_numbered_pairs(table, labels, values, options)
        return False
    if _parties(table) is not None and len(values) < 3:
        return True
    if not labels:
        _doubt_pairs(table, values, options)
        return False
    _doubt_numbered_pairs(table, labels, values, options)
    # A matrix would not repeat a label.
    may_be_pair = measures == values or (len(values) == 2 and holds_ids(table, values[0]))
    return may_be_pair and 2 * len(table.columns[labels[0]].coded()[1]) <= len(table)


def columns_of_pairs(table: Table, options: Options, square: bool) -> tuple[int, int, int]:
    """Source, target and delay: by option, heading or type, or as the only ones that can be."""
    value = table.find(roles.DELAY, options.value)
    value = sole_duration(table) if value is None else value
    demand = chosen_column(table, options.demand)
    free = [k for k in range(table.width) if k not in (value, demand)]
    kinds = survey(table) if table.headings else [Kind.VALUE] * table.width
    ends = None if options.names_an_end or square else _parties(table)
    ends = ends or headed_ends(table, options.source, options.target)
    are_headed = ends is not None
    if ends is None:
        if table.headings and table.width > 3:
            free = _without_row_ids(table, free, kinds)
        ends = _unheaded_ends(table, free, value, options, square)
    others = [k for k in free if k not in ends]
    if value is None and len(others) > 1 and are_headed:
        measures = _measures(table, kinds)
        others = [k for k in others if kinds[k] is Kind.VALUE or k in measures] or others
    if value is None and len(others) == 1:
        value = others[0]
    if value is None or value in ends:
        remedy = sentence(options.remedy(table))
        if options.value.option and are_headed:
            remedy = f"Choose with {options.value.option} from {listing(map(table.label, others))}"
        raise InputError(f"{table.source}: which column holds the delays? {remedy}")
    return *ends, value


def _measures(table: Table, kinds: list[Kind]) -> list[int]:
    """The columns that are headed as the delays of pairs would be."""
    headings = table.header
    found = roles.fitting(headings, roles.MEASURE) - codes_among(headings)
    found |= {k for k, column in enumerate(table.columns) if column.is_duration}
    # MS, KM and Miles may be sites.
    found -= {k for k in found if re.fullmatch("[A-Z]{2}|Miles", table.heading(k))}
    return [k for k in of_kind(kinds, Kind.VALUE, Kind.MARGIN) if k in found]


def _share_a_word(headings: list[str]) -> bool:
    """As the servers' columns time_N and time_S do, though the second could be in seconds."""
    words = [set(roles.plain(heading).split()) for heading in headings]
    return bool(words) and min(map(len, words)) > 1 and bool(set.intersection(*words))


def _sum_up_sites(table: Table, kinds: list[Kind], measures: list[int]) -> bool:
    """Whether these stand beside a matrix, whose rows have labels of their own."""
    labels = of_kind(kinds, Kind.LABEL)
    others = [k for k in of_kind(kinds, Kind.VALUE) if k not in measures]
    are_margins = all(kinds[k] is Kind.MARGIN for k in measures)
    return are_margins and len(others) > 1 and any(table.columns[k].is_distinct() for k in labels)


def _labels_are_pairs(
    table: Table, labels: list[int], values: list[int], options: Options, square: bool
) -> bool:
    """Whether several columns of labels are the ends of pairs, and not all of one terminal."""
    distinct = [k for k in labels if table.columns[k].is_distinct()]
    if not distinct:
        return True
    if len(values) > 1:
        return False
    if square or len(distinct) < len(labels) or len(table) == 1:
        return True
    raise _pair_or_terminal(table, options)


def _doubt_pairs(table: Table, values: list[int], options: Options) -> None:
    """Ask about a table without labels whose first two columns of numbers may be ids."""
    if len(values) < 3 or len(table) < 4 or not all(holds_ids(table, k) for k in values[:2]):
        return
    if table.heading(values[0]) in options.servers:
        return
    top = [first_numbers(table, k) for k in values]
    pairs = len(np.unique(np.stack(top[:2], axis=1), axis=0))
    counts = [len(np.unique(side)) for side in top[:2]]
    if pairs < len(top[0]) or min(counts) == pairs:
        return
    is_complete = pairs == counts[0] * counts[1] and min(counts) > 1
    comes_in_runs = any(
        np.count_nonzero(np.diff(side)) + 1 == count <= pairs / 2 and pairs > TOY_ROWS
        for side, count in zip(top[:2], counts, strict=True)
    )
    if comes_in_runs or (is_complete and pairs > 4):
        raise _pair_or_terminal(table, options)
    if pairs <= TOY_ROWS and are_namesakes([table.heading(k) for k in values]):
        return
    if is_complete or any(_has_fractions(table, k) for k in values[2:]):
        raise _pair_or_terminal(table, options)


def _doubt_numbered_pairs(
    table: Table, labels: list[int], values: list[int], options: Options
) -> None:
    """Ask if the two columns after the rows' own ids hold each pair of their values once."""
    rest = sorted(labels + values)[1:]
    if len(rest) < 3 or len(table) <= 4 or table.heading(rest[1]) in options.servers:
        return
    if not all(k in labels or holds_ids(table, k) for k in rest[:2]):
        return
    is_toy = are_namesakes([table.heading(k) for k in rest])
    if not is_toy and holds_each_pair(table, rest[0], rest[1]):
        raise _pair_or_terminal(table, options)


def holds_each_pair(table: Table, first: int, second: int) -> bool:
    """Whether two columns, each of several labels, hold every pair of them just once."""
    (down, sources), (across, targets) = (table.columns[k].coded() for k in (first, second))
    if min(len(sources), len(targets)) < 2 or len(sources) * len(targets) != len(table):
        return False
    return len(np.unique(down * len(targets) + across)) == len(table)


def _pair_or_terminal(table: Table, options: Options) -> InputError:
    matrix = "list the servers in server_names"
    if options.name.option:
        matrix = f"give the column of names, or none, with {options.name.option}"
    return InputError(
        f"{table.source}: each row may be a pair, or a terminal's delays; if it is a pair, "
        f"{options.remedy(table)}; if not, {matrix}"
    )


def _parties(table: Table) -> tuple[int, int] | None:
    """The columns of those who are served and of those who serve, if both are so headed."""
    found = [roles.candidates(table.header, r) for r in (roles.CUSTOMER, roles.FACILITY)]
    if not all(ranks and len(ranks[0]) == 1 for ranks in found):
        return None
    served, serving = found[0][0][0], found[1][0][0]
    is_end = holds_words(table, serving) or holds_ids(table, serving)
    # A matrix may have a server called Depot, but has each terminal once.
    is_matrix = not holds_words(table, serving) and table.columns[served].is_distinct()
    return (served, serving) if is_end and not is_matrix else None


def _without_row_ids(table: Table, free: list[int], kinds: list[Kind]) -> list[int]:
    """A name, an id or an index that comes again is a node's."""

    def is_row_id(k: int) -> bool:
        if kinds[k] is Kind.COUNTER or roles.plain(table.heading(k)) in ("", "name", "id"):
            return table.columns[k].is_distinct()
        return table.fits(k, roles.ROW_ID)

    return [k for k in free if not is_row_id(k)]


def _unheaded_ends(
    table: Table, free: list[int], value: int | None, options: Options, square: bool
) -> tuple[int, int]:
    """The first two of the `free` columns, if they look like nodes and no others do."""
    question = "which columns hold the source, the target and the delay?"
    question += f" {sentence(options.remedy(table))}"
    words = [k for k in free if (value is None or k < value) and holds_words(table, k)]
    is_plain = len(free) == (3 if value is None else 2) and set(words) <= set(free[:2])
    if (
        len(free) < 2
        or not (is_plain or words == free[:2])
        or any(_has_fractions(table, k) for k in free[:2])
        or roles.fits([table.heading(k) for k in free[:2]], roles.LENGTH)
    ):
        raise InputError(f"{table.source}: {question}")
    for k in free[:2]:
        if _holds_times(table, k):
            raise InputError(
                f"{table.source}: {table.called(k)} holds times, not nodes, so {question}"
            )
    first, second = free[:2]
    if table.fits(first, roles.SERVER, roles.FACILITY) or table.fits(second, roles.CUSTOMER):
        is_reversed = not square
    else:
        is_reversed = table.fits(first, roles.TARGET)
    return (second, first) if is_reversed or table.fits(second, roles.SOURCE) else (first, second)


def _has_fractions(table: Table, column: int) -> bool:
    return any(_FRACTION.fullmatch(row[column]) for row in table.head if column < len(row))


def _holds_times(table: Table, column: int) -> bool:
    """As a log of measurements does, by its heading or by its first cells."""
    top = [row[column] for row in table.head if column < len(row)]
    is_dated = bool(top) and all(map(_DATE_OR_CLOCK.fullmatch, top))
    return is_dated or table.fits(column, _MOMENT)
