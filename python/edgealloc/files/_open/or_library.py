"""Telling the location problems of the OR-Library, which are bare numbers, by their counts."""

from __future__ import annotations

import re

import numpy as np

_LARGEST = 16 << 20  # bytes; more than any of them


def or_library_kind(data: bytes) -> str | None:
    if len(data) > _LARGEST or not re.match(rb"\s*\d{1,7}( +\d{1,7}){0,2} *\r?\n", data):
        return None
    lines = [line.split() for line in data.splitlines() if line.strip()]
    if _is_p_median(lines):
        return "or-library"
    if len(set(map(len, lines))) == 1:  # a table
        return None
    if _is_warehouses(lines):
        return "or-library-warehouses"
    if _is_points(lines) or _is_points(lines[1:]):  # a first line may count the instances
        return "or-library-points"
    return "or-library-cover" if _is_cover(lines) else None


def _counts(words: list[bytes]) -> list[int]:
    """The words as integers, or nothing if one is none."""
    return list(map(int, words)) if all(w.isdigit() and len(w) < 10 for w in words) else []


def _is_p_median(lines: list[list[bytes]]) -> bool:
    """The first line counts the nodes, the edges and the medians. The edges reach every node."""
    if len(lines[0]) != 3:
        return False
    nodes, edges, medians = _counts(lines[0])
    if not 0 < medians <= nodes < edges == len(lines) - 1 or nodes < 10:
        return False
    if len(numbers := _counts([word for line in lines[1:] for word in line])) != 3 * edges:
        return False
    return np.array_equal(np.unique(np.reshape(numbers, (-1, 3))[:, :2]), np.arange(1, nodes + 1))


def _is_warehouses(lines: list[list[bytes]]) -> bool:
    """A capacity and a cost for each warehouse; then each customer's demand, and its costs."""
    if len(lines[0]) != 2:
        return False
    warehouses, customers = _counts(lines[0])
    sizes = list(map(len, lines[1:]))
    return (
        set(sizes[:warehouses]) == {2}
        and sum(sizes[warehouses:]) == customers * (1 + warehouses) > 0
    )


def _is_points(lines: list[list[bytes]]) -> bool:
    """A number and its best value; the points, medians and capacity; then a line for each point."""
    if len(lines) < 3 or len(lines[0]) != 2 or len(sizes := _counts(lines[1])) != 3:
        return False
    points = lines[2 : 2 + sizes[0]]
    return len(points) == sizes[0] > 1 and all(
        len(line) == 4 and line[0] == b"%d" % k for k, line in enumerate(points, 1)
    )


def _is_cover(lines: list[list[bytes]]) -> bool:
    """A cost for each column; then for each row, how many columns cover it, and which."""
    numbers = _counts([word for line in lines for word in line])
    if len(lines[0]) != 2 or not numbers or numbers[0] < 2:
        return False
    rows, columns = numbers[:2]
    place = 2 + columns
    for _ in range(rows):
        if place >= len(numbers) or not 0 < numbers[place] <= columns:
            return False
        place += 1 + numbers[place]
    return place == len(numbers)
