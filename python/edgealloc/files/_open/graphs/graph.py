"""What every parser of a network gives."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

Attributes = dict[str, Any]


class Link(NamedTuple):
    source: Any
    target: Any
    one_way: bool
    attributes: Attributes


@dataclass
class Graph:
    """Nodes and links as the file lists them. No link replaces another, whatever its id or key."""

    format: str
    attributes: Attributes = field(default_factory=dict)
    nodes: list[tuple[Any, Attributes]] = field(default_factory=list)  # id
    links: list[Link] = field(default_factory=list)
    axes: str | None = None  # "degrees" or "pixels", where the format tells what x and y are


def number_or_text(text: str) -> int | float | str:
    """A plain number as such. All else stays text, to be judged if its attribute is used."""
    if re.fullmatch(r"[-+]?[0-9]{1,15}", text):
        return int(text)
    if re.fullmatch(r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?", text):
        return float(text) if math.isfinite(float(text)) else text
    return text


def gathered(pairs: list[tuple[str, Any]]) -> Attributes:
    """By key. One that is repeated has the list of its values, so that none is lost."""
    values: dict[str, list[Any]] = {}
    for key, value in pairs:
        values.setdefault(key, []).append(value)
    return {key: found[0] if len(found) == 1 else found for key, found in values.items()}
