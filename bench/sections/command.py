"""The command, from its start to the file that it writes."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from families import cities, in_degrees
from measure import Effort, best_of
from page import Row, Section, UnavailableError, duration, megabytes

SOLVE = "solve --terminals terminals.csv --servers servers.csv --load 0.7"


def write_sites(folder: str, n: int) -> None:
    for name, points in zip(("terminals", "servers"), cities(n, 11), strict=True):
        ids = [f"{name[0]}{k:07}" for k in range(len(points))]
        frame = pl.DataFrame({"id": ids, **in_degrees(points)})
        frame.write_csv(Path(folder, f"{name}.csv"), float_precision=6)


def outputs(effort: Effort) -> Iterator[Row]:
    n = effort.terminals(1_000_000)
    with TemporaryDirectory() as folder:
        write_sites(folder, n)

        def row(flag: str, name: str) -> Row:
            words = [sys.executable, "-m", "edgealloc", *SOLVE.split(), flag, name]
            _, seconds = best_of(partial(subprocess.check_output, words, cwd=folder), effort)
            size = megabytes(Path(folder, name).stat().st_size)
            return [f"`{flag} {name}`", f"{n:,}", duration(seconds), size]

        yield row("--out", "plan.csv")
        if not find_spec("bokeh"):
            raise UnavailableError("the extra `report` is not installed")
        yield row("--report", "plan.html")


COMMAND = Section(
    "The command",
    "`edgealloc solve` on CSV files of the cities family, with 11 servers at 70% load. "
    "The time includes starting, reading, the least mean and writing.",
    ("Output", "Terminals", "Time", "File"),
    outputs,
)
