"""How many servers and databases a problem may use."""

from __future__ import annotations

from typing import Any, NamedTuple

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import whole_number
from edgealloc._base.wording import counted
from edgealloc._model.arguments import some_servers
from edgealloc._model.names import Names


class Allowance(NamedTuple):
    max_servers: int | None = None
    kept: tuple[int, ...] = ()  # ascending
    databases: int = 1


def allowance(
    max_servers: Any, keep_servers: Any, databases: Any, servers: Names, has_database: bool
) -> Allowance:
    most = None if max_servers is None else whole_number(max_servers, "max_servers", 1)
    kept = () if keep_servers is None else some_servers(keep_servers, servers, "keep_servers")
    if most is not None and len(kept) > most:
        raise InputError(
            f"keep_servers holds {counted(len(kept), 'server')}, but max_servers is {most:,}; "
            "kept servers count toward it"
        )
    copies = whole_number(databases, "databases", 1)
    if copies > 1 and not has_database:
        raise InputError(f"databases is {copies:,}, but this problem has no database")
    return Allowance(most, tuple(kept), copies)
