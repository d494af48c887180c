"""Files that hold a whole problem."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.wording import listing
from edgealloc._model.options import OPTIONS
from edgealloc._model.prices import UnreadCosts
from edgealloc._model.problem import Problem, model_of, problem_of
from edgealloc._tables.doubts import warn
from edgealloc.files._arrays import is_npy, is_npz, read_npz
from edgealloc.files._authors import parse_authors
from edgealloc.files._open.access import PathLike
from edgealloc.files._open.source import open_source

_NEEDED = ("terminal_delay", "server_delay", "capacity")
_NAMES = ("terminal_names", "server_names")
_OPTIONAL = (*(name for name, option in OPTIONS.items() if option.in_npz), *_NAMES)


def read_instance(
    path: PathLike, needs_capacity: bool = True, no_database: bool = False
) -> Problem:
    """The problem in a .npz file, or in the text format of the paper's authors."""
    # NumPy's files are not read whole, and so may be of any size.
    source = None if is_npy(path) or is_npz(path) else open_source(path)
    kind = source.kind if source else "npy" if is_npy(path) else "npz"
    if source and kind == "text":
        return parse_authors(source.text(), path)
    if kind == "npy":
        raise InputError(f"{path} is one array; give it as --terminal-delay or --delay")
    if kind != "npz":
        raise InputError(
            f"{path} is in the format {kind}, and holds no whole problem; "
            "give it as --terminals, --servers, --topology or --delay"
        )
    arrays: dict[str, Any] = read_npz(path, source.data if source else None)
    if not needs_capacity:
        arrays.setdefault("capacity", math.inf)
    if no_database:
        arrays.setdefault("server_delay", None)
    if missing := [name for name in _NEEDED if name not in arrays]:
        raise InputError(f"{path} lacks {listing(missing)}; it has {listing(arrays) or 'nothing'}")
    if unused := [name for name in arrays if name not in _NEEDED + _OPTIONAL]:
        warn(f"{path}: no use is made of {listing(unused)}")
    options = {name: _plain(arrays[name]) for name in _OPTIONAL if name in arrays}
    for key in options.keys() & _NAMES:
        if isinstance(options[key], list):  # as text, like the names in every other file
            options[key] = list(map(str, options[key]))
    options.pop("cost", None)
    try:
        problem = Problem(*(arrays[name] for name in _NEEDED), **options)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    try:
        return problem.replace(cost=arrays.get("cost"))
    except InputError as error:  # which matters only once the costs are needed
        return problem_of(model_of(problem).changed(cost=UnreadCosts(f"{path}: {error}")))


def _plain(array: Any) -> Any:
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "replace")
    return array.tolist()
