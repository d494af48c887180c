"""Recognising a table's columns by their headings."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing


class Role(NamedTuple):
    """What a column is for, and the headings that say so. Earlier patterns win over later ones."""

    noun: str
    patterns: tuple[str, ...]


def _coordinate(noun: str, words: str, axis: str) -> Role:
    return Role(noun, (words, rf"(.* )?({words})( .*)?", rf".*({noun}).*", rf"(point )?{axis}"))


LATITUDE = _coordinate("latitude", "lat|latitude|latitud|latitudine|breite|breitengrad|緯度", "y")
LONGITUDE = _coordinate(
    "longitude", "lon|lng|long|longitude|longitud|longitudine|lange|langengrad|経度", "x"
)
NAME = Role(
    "name",
    (
        "name|nombre|nom|label",
        "id|identifier|code|codigo",
        "(terminal|server|site|node|station|sensor|device|camera|region|host)( ?(name|id|code))?",
        ".* (name|id)",
        "(.* )?(city|location|address|description)",
    ),
)
_SLOTS = "capacity|capacidad|capacite|kapazitat|cap|slots|max terminals"
CAPACITY = Role(
    "capacity", (_SLOTS, f"(server |max |total )?({_SLOTS})( (terminals|slots|devices))?")
)
_DELAY = "(link |avg |average |mean |median |one way |round trip )?(delay|latency|rtt|ping)"
DELAY = Role("delay", ("delay( ms)?", f"{_DELAY}( in)?( ms| msec| milliseconds)?|ms"))
LENGTH = Role("length", ("(dist|distance|length)( km)?|km",))
SOURCE = Role(
    "source",
    ("(from|source|src|origin|start|terminal|client)( (id|name|node|site|region|server))?",),
)
TARGET = Role(
    "target",
    (
        "(to|target|dst|dest|destination|end)( (id|name|node|site|region|server))?",
        "server( id| name)?",
    ),
)
TERMINAL = Role(
    "terminal",
    ("terminal( id| name)?", *NAME.patterns[:2], "(sensor|device|camera|client)( id| name)?"),
)
SERVER = Role("server", ("(assigned )?server( id| name)?|assignment|assigned to",))
DATABASE = Role("database", ("database",))


# What may head a column of labels, and could not well be a label itself.
LABELS = Role(
    "labels",
    (
        *NAME.patterns[:3],
        *SOURCE.patterns,
        "city|location|from to",
        "(terminal|server|site|node|name)s",
    ),
)


def plain(heading: object) -> str:
    """A heading in lower case, without accents, and with single spaces between its words."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", str(heading))
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", " ", text).strip().lower()


def candidates(headings: Sequence[object], role: Role) -> list[list[int]]:
    """The columns that fit the role, in ranks from the best fit down."""
    names = [plain(heading) for heading in headings]
    ranks = ([k for k, h in enumerate(names) if re.fullmatch(p, h)] for p in role.patterns)
    return [rank for rank in ranks if rank]


def fits(headings: Sequence[object], *roles: Role) -> bool:
    """Whether some heading fits one of the roles."""
    return any(candidates(headings, role) for role in roles)


def find_column(headings: Sequence[object], role: Role, place: str, remedy: str = "") -> int | None:
    """The column that best fits the role, if any does. A tie is an error."""
    ranks = candidates(headings, role)
    if ranks and len(ranks[0]) > 1:
        tied = listing(repr(headings[k]) for k in ranks[0])
        raise InputError(f"{place}: each of the columns {tied} could be the {role.noun}{remedy}")
    return ranks[0][0] if ranks else None
