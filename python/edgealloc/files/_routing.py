"""The matrices that routing engines answer with: OSRM's table and Valhalla's, and their like."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import is_number
from edgealloc._base.wording import listing
from edgealloc._tables import roles
from edgealloc._tables.delays import Entries
from edgealloc.files._choices import Settings
from edgealloc.files._open.documents import parse_document
from edgealloc.files._open.source import Source

_MARK = rb'"(sources_to_targets|durations|distances|times)"\s*:\s*(\[\s*\[|\{)|"code"\s*:\s*"\w+"'
_MEASURES = {"durations": "time|times|duration|durations", "distances": "distance|distances"}


def routing_matrix(source: Source, settings: Settings, square: bool) -> Entries | None:
    """The durations, or the distances if `--value` says so or there are only those."""
    if source.kind != "json" or not re.search(_MARK, source.text()):
        return None
    answer = parse_document(source.text(), source.path)
    if not isinstance(answer, dict) or not (matrices := _matrices(answer, source.path)):
        return None
    measure, value = next(iter(matrices)), settings.choices["value"]
    if value.is_made:
        measure = _measure(str(value.column)) or ""
        if measure not in matrices:
            there = listing(map(repr, matrices))
            raise InputError(f"{source.path}: {value.option} is {value.column!r}; it has {there}")
    values = _numbers(matrices[measure], f"{source.path}: {measure}")
    if square and _places(answer, "sources") != _places(answer, "destinations", "targets"):
        raise InputError(
            f"{source.path}: the sources are not the destinations, so give it as --terminal-delay"
        )
    down, across = np.indices(values.shape).reshape(2, -1)
    entries = Entries(
        source.path, (None, None), values.shape, (down, across, values.ravel()), square
    )
    entries.unit = "s" if measure == "durations" else roles.unit_in(str(answer.get("units", "")))
    entries.layout = f'a routing matrix, delays from "{measure}"'
    return entries


def _measure(key: str) -> str | None:
    return next((name for name, keys in _MEASURES.items() if re.fullmatch(keys, key.lower())), None)


def _matrices(answer: dict[str, Any], path: object) -> dict[str, list[Any]]:
    """Those that the answer has, the durations first."""
    match answer:
        case {"sources_to_targets": [[dict(), *_], *_] as rows}:  # Valhalla's verbose form
            if not all(isinstance(r, list) and all(isinstance(p, dict) for p in r) for r in rows):
                raise InputError(f"{path}: sources_to_targets is not a matrix of pairs")
            answer = {
                key: [[p.get(key) for p in row] for row in rows] for key in ("time", "distance")
            }
        case {"sources_to_targets": dict(concise)}:
            answer = concise
        case {"code": str(code), "message": str(message)} if code != "Ok" and len(answer) == 2:
            raise InputError(f"{path} holds a routing engine's error: {message[:200]!r}")
    found = {
        _measure(key): rows
        for key, rows in answer.items()
        if isinstance(rows, list) and rows and isinstance(rows[0], list)
    }
    return {name: found[name] for name in _MEASURES if name in found}


def _numbers(rows: list[Any], place: str) -> Any:
    """With NaN for null, which stands for no route."""
    for t, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(rows[0]) or not row:
            raise InputError(f"{place}[{t}] is not a row of {len(rows[0]) or 'some'} numbers")
        for i, cell in enumerate(row):
            if cell is not None and not (is_number(cell) and 0 <= cell < 1e308):
                raise InputError(f"{place}[{t}][{i}] is {cell!r:.40}, not a delay")
    return np.array(rows, np.float64)


def _places(answer: dict[str, Any], *keys: str) -> list[Any]:
    """Where the sources or the destinations are, if the answer says."""
    given: list[Any] = next((answer[k] for k in keys if isinstance(answer.get(k), list)), [])
    return [
        [place.get(key) for key in ("location", "lat", "lon")] if isinstance(place, dict) else place
        for place in given
    ]
