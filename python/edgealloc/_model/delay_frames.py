"""Frames of delays, which mean what their files would: pairs, or a matrix among other columns."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from edgealloc._base import frames
from edgealloc._base.errors import InputError
from edgealloc._base.frames import is_frame, labels_of, listed
from edgealloc._base.types import Floats
from edgealloc._model.delays.base import checked_shape
from edgealloc._model.names import Names
from edgealloc._tables.delays import Entries
from edgealloc._tables.labels import respelled
from edgealloc._tables.long import read_long
from edgealloc._tables.matrix import layout_of, read_matrix
from edgealloc._tables.no_route import warn_of_no_route
from edgealloc._tables.options import Options
from edgealloc._tables.pairs import is_long
from edgealloc._tables.records import with_index, with_pair_as_columns
from edgealloc._tables.survey import Kind, survey
from edgealloc._tables.table import Table

_ID = re.compile("0|[1-9][0-9]{0,17}")
_CELLS_SAMPLED = 1 << 16


def read_backbone(frame: Any, server_names: Any) -> Entries | None:
    """The delays of a `server_delay` that is more than a plain matrix; else None."""
    if (table := _table(frame, "server_delay")) is None:
        return None
    options = Options(servers=_texts(server_names))
    if is_long(table, options, square=True):
        return read_long(table, options, square=True)
    is_plain = set(survey(table, options.servers)[table.index :]) == {Kind.VALUE}
    return None if is_plain or len(table) == table.width else read_matrix(table, options, True)


def read_access(
    frame: Any, backbone: Any, terminal_names: Any, server_names: Any
) -> tuple[Any, Any]:
    """The `Entries` of a long `terminal_delay`, or else its matrix alone; and the names."""
    if (table := _table(frame, "terminal_delay")) is None:
        return frame, terminal_names
    options = Options(servers=_known_servers(table, backbone, server_names))
    if is_long(table, options._replace(servers=_texts(server_names)), square=False):
        return read_long(table, options, square=False), terminal_names
    if not len(table) or table.width == table.index:
        return frame, terminal_names
    layout = layout_of(table, options, square=False)
    _doubt_no_route(table, layout.targets)
    is_index = frames.is_pandas(frame) and layout.names in range(table.index)
    is_whole = (layout.rows, len(layout.targets)) == frames.shape_of(frame)
    if is_whole and (is_index or layout.names is None):
        return frame, terminal_names
    frame = frames.first_rows(frame, layout.rows)
    if terminal_names is None and layout.names is not None and not is_index:
        terminal_names = table.columns[layout.names].take(slice(layout.rows)).given
    return frames.with_columns(frame, [table.heading(k) for k in layout.targets]), terminal_names


def _table(frame: Any, argument: str) -> Table | None:
    """None for a frame without headings, which can only be a matrix."""
    frame = with_pair_as_columns(frame)
    table = with_index(frame, argument) if is_frame(frame) else None
    return table if table is not None and table.headings else None


def _texts(names: Any) -> list[str]:
    is_sequence = isinstance(names, Collection) and not isinstance(names, str)
    return list(map(str, listed(names))) if is_sequence else []


def _known_servers(table: Table, backbone: Any, server_names: Any) -> list[str]:
    """Those that another argument names, or all columns if `server_delay` has as many."""
    if server_names is not None:
        return _texts(server_names)
    if isinstance(backbone, Entries):
        return backbone.nodes
    if backbone is None:
        return []
    if (labels := labels_of(backbone, 1)) is not None:
        return _texts(labels)
    headings = (table.headings or [])[table.index :]
    return headings if isinstance(backbone, Collection) and len(backbone) == len(headings) else []


def _doubt_no_route(table: Table, targets: list[int]) -> None:
    """By a sample of the rows, since a frame is not read before it is solved."""
    rows = slice(None, None, 1 + len(table) * len(targets) // _CELLS_SAMPLED)
    numeric = (table.columns[k] for k in targets if not table.columns[k].may_hold_text)
    if sample := [np.asarray(column.given)[rows] for column in numeric if not column.is_duration]:
        warn_of_no_route(np.concatenate(sample), table.source, "write inf")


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
    if unknown := set(labels).difference(known):
        raise InputError(
            f"terminal_delay has the {noun} {min(unknown)!r}, which the other arguments lack; "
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
