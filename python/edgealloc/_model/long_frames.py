"""Frames with a row for each pair, as the two matrices of delays."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.frames import is_frame, labels_of, listed
from edgealloc._base.types import Floats
from edgealloc._model.delays.base import checked_shape
from edgealloc._model.names import Names
from edgealloc._tables import roles
from edgealloc._tables.delays import Entries
from edgealloc._tables.labels import respelled
from edgealloc._tables.long import Options, columns_of_words, read_long
from edgealloc._tables.records import from_frame, with_pair_as_columns

_ID = re.compile("0|[1-9][0-9]{0,17}")
_MOST_COLUMNS = 100  # a wider frame is a matrix


def entries_of(frame: Any, argument: str) -> Entries | None:
    """The delays of a long frame, which has two columns of labels; None for anything else."""
    frame = with_pair_as_columns(frame)
    if not is_frame(frame) or not 3 <= frame.shape[1] <= _MOST_COLUMNS:
        return None
    table = from_frame(frame, argument)
    ends = [roles.candidates(table.headings or [], role) for role in (roles.SOURCE, roles.TARGET)]
    # Servers may be called "from" and "to" too, but labels have no fractions.
    tops = [table.columns[ranks[0][0]].take(slice(100)).values for ranks in ends if ranks]
    is_headed = len(tops) == 2 and not any(v is not None and (np.floor(v) < v).any() for v in tops)
    has_text = sum(column.take(slice(100)).holds_text() for column in table.columns) > 1
    if table.width == 3 and roles.plain(table.heading(2)) != "ms":  # MS may well be a server
        is_headed |= [roles.fits([table.heading(k)], roles.DELAY) for k in (1, 2)] == [False, True]
    if not is_headed and not (has_text and len(columns_of_words(table)) > 1):
        return None
    return read_long(table, Options(), square=argument == "server_delay")


def as_matrix(
    access: Entries, server_delay: Any, terminal_names: Any, server_names: Any
) -> tuple[Any, Any, Any]:
    """`terminal_delay` and the names of its sides, in the order of any other argument's names."""
    if server_names is None and server_delay is not None:
        server_names = labels_of(server_delay, 1)
        if server_names is None:
            server_names = range(len(np.atleast_1d(server_delay)))
    terminals, access.row_labels = _side(access.rows, terminal_names, "terminal")
    servers, access.column_labels = _side(access.columns, server_names, "server")
    checked_shape((len(terminals), len(servers)))
    delays = access.pick(list(map(str, terminals)), list(map(str, servers)))
    access.warn_of_gaps()
    return delays, terminals, servers


def _side(labels: list[str], given: Any, noun: str) -> tuple[list[Any], list[str]]:
    """The names, and the labels as they spell them. Integer ids ascend; text keeps its order."""
    if given is None:
        are_ids = all(map(_ID.fullmatch, labels))
        return sorted(map(int, labels)) if are_ids else labels, labels
    names = listed(given)
    known = list(map(str, names))
    labels = respelled(labels, known)
    for label in sorted(set(labels).difference(known))[:1]:
        raise InputError(
            f"terminal_delay has the {noun} {label!r}, which the other arguments lack; "
            f"list every {noun} in {noun}_names, in the order of the unlabelled arguments"
        )
    return names, labels


def as_backbone(entries: Entries, servers: Names) -> Floats:
    names = list(servers.positions)
    spelled = dict(zip(entries.nodes, respelled(entries.nodes, names), strict=True))
    servers.order_of(spelled.values(), "server_delay")
    own = {name: label for label, name in spelled.items()}
    labels = [own[name] for name in names]
    delays: Floats = entries.pick(labels, labels)
    entries.warn_of_gaps()
    return delays
