"""The page of figures, as Markdown."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from measure import Effort

Row: TypeAlias = list[str]

NOT_MEASURED = "not measured"

OPENING = """\
# Performance

`python bench/run.py` measured everything here in one run, and generated this page. Do not edit it.
To repeat it on Linux, install the extra `bench`, and let `EDGEALLOC_DATA` name a folder with the
OR-Library graphs in `p-center/` and the GeoNames towns in `places/`.

## Machine

{machine}

## Method

Making an instance is not timed. Short calls are repeated, and the best time counts.
A *peer* is another solver. It runs in its own process, is stopped after {limit:g} s, and must
otherwise find the same optimum.

The *optimum* is the least possible value of the largest delay.
A *read* is the time of one `terminal_delay.max()`: a single pass of NumPy over the delays.
A *shape* is terminals times servers. The *load* is the share of all capacity in use.

Generated instances come in *families*, with one database unless stated.
Each instance has a fixed seed.

- **uniform**: terminals and servers spread evenly over a square.
- **noisy**: the same, with each delay scaled randomly.
- **random**: delays without any geometry.
- **towns**: terminals in clusters, and unequal capacities.
- **corner**: terminals crowded into one corner.
- **cities**: terminals in clusters, with servers in the largest.

The first three are *roomy*: total capacity or one remote terminal decides the optimum.
Towns and corner are *tight*: terminals compete for the nearest servers."""


class Section(NamedTuple):
    """A table, with what it measures and how."""

    title: str
    method: str
    columns: Sequence[str]
    rows: Callable[[Effort], Iterator[Row]]

    def markdown(self, rows: Sequence[Row], gap: str | None) -> str:
        """`gap` is the reason why rows are missing, if any are."""
        parts = [f"## {self.title}", self.method]
        if rows:
            parts.append(table(self.columns, rows))
        if gap:
            parts.append(f"The rest was not measured: {gap}." if rows else f"Not measured: {gap}.")
        return "\n\n".join(parts)


class UnavailableError(Exception):
    """A section needs data or a package that is not here."""


def page(machine: str, effort: Effort, sections: Sequence[str]) -> str:
    parts = [OPENING.format(machine=machine, limit=effort.limit), *sections]
    if effort.quick:
        parts.insert(0, "**A quick run: these figures mean nothing.**")
    return "\n\n".join(parts) + "\n"


def table(columns: Sequence[str], rows: Sequence[Row]) -> str:
    rule = ["---", *["---:"] * (len(columns) - 1)]
    return "\n".join(f"|{'|'.join(cells)}|" for cells in (columns, rule, *rows))


def figure(value: float) -> str:
    """Two digits, or all those before the point."""
    return f"{value:,.0f}" if value >= 9.95 else f"{value:#.2g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 0.0995 else f"{figure(1000 * seconds)} ms"


def over(limit: float) -> str:
    return f"over {limit:g} s"


def megabytes(count: int) -> str:
    return f"{figure(count / 1e6)} MB"


def shape(terminals: int, servers: int) -> str:
    return f"{terminals:,}\N{MULTIPLICATION SIGN}{servers:,}"
