"""Small pieces of English for messages and reports."""

import re
from collections.abc import Iterable
from itertools import islice

LISTED = 8

# Control characters, line and paragraph separators, what steers the direction of text, surrogates.
_UNSHOWABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
)


def escaped(text: str) -> str:
    """With whatever could break a line or steer a terminal written as in a Python string."""
    return _UNSHOWABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def counted(count: int, noun: str) -> str:
    """As in "1 slot" and "1,200 slots"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(items: Iterable[object], total: int | None = None, most: int = LISTED) -> str:
    """As in "a, b and c"; a long list ends in how many more there are."""
    if total is None:
        items = list(items)
        total = len(items)
    words = [escaped(str(item)) for item in islice(items, most)]
    if total > len(words):
        words.append(f"{total - len(words):,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def sentence(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def amount(delay: float, unit: str | None = None, digits: int = 6) -> str:
    """A delay for reading, not for parsing."""
    text = f"{delay:,.0f}" if 10**digits <= delay < 1e15 else f"{delay:.{digits}g}"
    return f"{text} {unit}" if unit and delay != float("inf") else text


def table(header: list[str], rows: Iterable[list[str]], left: int = 1) -> str:
    """Aligned columns: the first `left` to the left, the rest to the right."""
    lines = [list(map(escaped, line)) for line in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if k < left else cell.rjust(width)
            for k, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    )
