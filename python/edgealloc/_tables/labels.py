"""The one rule for matching labels in tables.

Equal labels match. So do labels that differ only in case, width, composition or spaces, or as 1.0
differs from 1, unless that leaves a choice.
"""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Integers
from edgealloc._base.wording import listing
from edgealloc._tables.doubts import warn


def folded(label: str) -> str:
    """What is left of a label without the differences that do not count."""
    text = label if label.isascii() else unicodedata.normalize("NFKC", label)
    return without_decimals("".join(text.split()).casefold())


def without_decimals(label: str) -> str:
    """An id as it was before a table made it a float. Any other label stays as it is."""
    is_float = label.endswith("0") and "." in label and re.fullmatch(r"(0|[1-9]\d*)\.0+", label)
    return label.partition(".")[0] if is_float else label


def numerals(count: int, start: int = 0) -> list[str]:
    return list(map(str, range(start, start + count)))


def counts_up(labels: list[str]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    return bool(labels) and labels in (numerals(len(labels)), numerals(len(labels), 1))


def positions(labels: Iterable[str], among: Sequence[str]) -> Integers:
    """Where each label is, to the letter, or -1."""
    places = {name: k for k, name in enumerate(among)}
    return np.array([places.get(label, -1) for label in labels], np.intp)


def matched(labels: Sequence[str], among: Sequence[str]) -> Integers:
    """Where each label is, or -1. Several spellings may find the same name."""
    found = positions(labels, among)
    if len(lost := np.flatnonzero(found < 0)):
        keys = list(map(folded, among))
        times = Counter(keys)
        places = {key: k for k, key in enumerate(keys) if key and times[key] == 1}
        found[lost] = [places.get(folded(labels[k]), -1) for k in lost.tolist()]
    return found


def respelled(labels: Sequence[str], among: Sequence[str]) -> list[str]:
    """Distinct labels, each in its known spelling if no other of them matches that too."""
    found = matched(labels, among).tolist()
    times = Counter(found)
    return [
        among[k] if k >= 0 and times[k] == 1 else own for own, k in zip(labels, found, strict=True)
    ]


def later_spellings(labels: Iterable[str]) -> dict[str, str]:
    """For each label that matches an earlier one but is not equal to it, the earliest.

    An id without decimals counts as the earliest.
    """
    labels = list(labels)
    first = {own: own for own in labels if own.isdecimal()}
    return {own: name for own in labels if (name := first.setdefault(folded(own), own)) != own}


def warn_of_spellings(source: object, slips: dict[str, str], why_distinct: str) -> None:
    """Say that such labels are one node, or else why they are not."""
    slips = {
        own: name for own, name in slips.items() if why_distinct or without_decimals(own) == own
    }
    if not slips:
        return
    own, name = next(iter(slips.items()))
    more = f", like {len(slips) - 1:,} more," if len(slips) > 1 else ""
    verdict = f"different nodes, as {why_distinct}" if why_distinct else "one node"
    warn(f"{source}: {own!r} and {name!r}{more} are taken as {verdict}")


def unknown_name(place: str, name: str, known: Collection[str], source: object) -> InputError:
    from difflib import get_close_matches

    close = get_close_matches(name[:200], list(islice(known, 20_000)), 1)
    hint = f"it has {listing(map(repr, known), len(known))}"
    if close:
        hint = f"did you mean {close[0]!r}?"
    return InputError(f"{place}: {name!r} is not in {source}; {hint}")
