"""Files that hold a whole problem."""

from __future__ import annotations

from edgealloc._problem import Problem
from edgealloc.files._authors import parse_authors
from edgealloc.files._text import PathLike, read_bytes


def read_instance(path: PathLike) -> Problem:
    """Read a whole problem from the text format of the paper's authors."""
    return parse_authors(read_bytes(path), path)
