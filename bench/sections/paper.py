"""A few rows of the paper's tables."""

from __future__ import annotations

from collections.abc import Iterator

from measure import Effort
from page import Row, Section
from paper_tables import COLUMNS, TABLES, row


def rows(effort: Effort) -> Iterator[Row]:
    cost239, kanto = TABLES
    for name, source, load, n in (
        ("I", cost239, 0.91, 100),
        ("I", cost239, 0.91, 1000),
        ("II", kanto, 0.30, 100),
        ("II", kanto, 0.83, 500),
    ):
        yield [name, *row(source, load, n, effort.limit)]


PAPER = Section(
    "The paper's tables",
    "The paper's integer program (SCIP) and Algorithm 1, and our default method (threshold), on "
    "its networks; `python bench/paper_tables.py` gives every row. The paper's own times are "
    "averages over other terminals, on a Core i7-1360P.",
    ("Table", *COLUMNS),
    rows,
)
