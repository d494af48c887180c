"""The instance format of the paper's authors."""

from __future__ import annotations

import re
from itertools import islice

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.types import Flags, Floats
from edgealloc._model.delays.base import checked_shape
from edgealloc._model.problem import Problem, model_of, problem_of
from edgealloc.files._open.access import PathLike

_SECTIONS = ("V_T", "V_S", "M_i", "E_S", "E_T")
_WORD = re.compile(rb"\S+")


def parse_authors(text: bytes, path: PathLike) -> Problem:
    """The problem in a file's text. Terminals and servers are named 1, 2, ... as there."""
    terminals, servers, limits, backbone, access = _split(text, path)
    n, m = checked_shape((terminals.single(), servers.single()), str(path))
    capacity = limits.table(("server", m))
    limits.require(capacity == np.floor(capacity), 2, "a capacity must be a whole number")
    problem = Problem(
        access.arranged(("terminal", n), ("server", m)),
        backbone.arranged(("server", m), ("server", m)),
        limits.arranged(("server", m)),
        terminal_names=map(str, range(1, n + 1)),
        server_names=map(str, range(1, m + 1)),
    )
    return problem_of(model_of(problem).with_unit("km"))


class _Section:
    """The numbers after one keyword."""

    def __init__(self, name: str, text: bytes, start: int, end: int, path: PathLike) -> None:
        self.name, self.text, self.start, self.path = name, text, start, path
        body = text[start:end]
        if (whole := _whole_numbers(body)) is not None:
            self.numbers = whole
            return
        words = body.split()
        try:
            self.numbers = np.array(words, np.float64)
        except ValueError:
            self.numbers = np.array([_number_or_nan(word) for word in words])
        if b"_" in body:  # Python reads 1_0 as 10
            self.numbers[[b"_" in word for word in words]] = np.nan
        self.require(self.numbers >= 0, 1, "expected a number, 0 or more")
        for k in np.flatnonzero(self.numbers >= 2**53):
            if words[k].isdigit() and float(words[k]) != int(words[k][:400]):
                raise self.error(k, "a float cannot hold this exactly")

    def error(self, word: int | np.intp, cause: str) -> InputError:
        found = next(islice(_WORD.finditer(self.text, self.start), int(word), None))
        line = self.text.count(b"\n", 0, found.start()) + 1
        return InputError(
            f"{self.path}, line {line}, at {found[0][:40].decode(errors='replace')!r}: {cause}"
        )

    def require(self, holds: Flags, width: int, cause: str, column: int = -1) -> None:
        """Raise for the first record of `width` numbers where `holds` is false."""
        if not holds.all():
            raise self.error(np.argmin(holds) * width + column % width, cause)

    def single(self) -> int:
        if len(self.numbers) != 1:
            raise InputError(f"{self.path}: {self.name} must be followed by one number")
        self.require(
            self.numbers == np.floor(np.minimum(self.numbers, 1e18)), 1, "expected a count"
        )
        return int(self.numbers[0])

    def table(self, *axes: tuple[str, int]) -> Floats:
        """The last number of each record, if there is a record for each place along the axes."""
        width, records = len(axes) + 1, int(np.prod([size for _, size in axes], dtype=object))
        if len(self.numbers) != records * width:
            raise InputError(
                f"{self.path}: {self.name} has {len(self.numbers):,} numbers, but needs "
                f"{records:,} lines of {width} for "
                + " by ".join(f"{size:,} {noun}s" for noun, size in axes)
            )
        return self.numbers[width - 1 :: width]

    def arranged(self, *axes: tuple[str, int]) -> Floats:
        """The values as an array, each at the place that its record names."""
        values, width = self.table(*axes), len(axes) + 1
        places = np.zeros(len(values), np.intp)
        for k, (noun, size) in enumerate(axes):
            index = self.numbers[k::width]
            valid = (index >= 1) & (index <= size) & (index == np.floor(index))
            self.require(valid, width, f"expected a {noun} from 1 to {size}", k)
            places = places * size + index.astype(np.intp) - 1
        array = np.full(len(values), np.nan)
        array[places] = values
        if np.isnan(array).any():
            first = np.zeros(len(values), bool)
            first[np.unique(places, return_index=True)[1]] = True
            self.require(first, width, f"{self.name} has this entry already", 0)
        return array.reshape([size for _, size in axes])


def _whole_numbers(body: bytes) -> Floats | None:
    """The fast way, for what the authors write: only digits, and numbers that a float holds."""
    if not body.translate(None, b" \t\n").isdigit():
        return None
    numbers = np.fromstring(body, np.uint64, sep=" ")  # too large a number becomes the largest
    return numbers.astype(np.float64) if numbers.max() < 2**53 else None


def _number_or_nan(word: bytes) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan


def _split(text: bytes, path: PathLike) -> list[_Section]:
    found = list(islice(re.finditer(b"|".join(s.encode() for s in _SECTIONS), text), 6))
    names = [match[0].decode() for match in found]
    if sorted(names) != sorted(_SECTIONS) or text[: found[0].start()].strip():
        raise InputError(
            f"{path}: an instance file starts with V_T and has the sections "
            f"{', '.join(_SECTIONS)}, once each; this one has {', '.join(names) or 'none of them'}"
        )
    ends = [match.start() for match in found[1:]] + [len(text)]
    sections = {
        name: _Section(name, text, match.end(), end, path)
        for name, match, end in zip(names, found, ends, strict=True)
    }
    return [sections[name] for name in _SECTIONS]
