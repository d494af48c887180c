"""Small pieces of English for messages and reports."""

from collections.abc import Iterable
from itertools import islice, starmap

from edgealloc._base.console import escaped as escaped
from edgealloc._base.console import printable, width
from edgealloc._base.units import scale_for

LISTED = 8


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """As in "1 slot" and "1,200 slots"."""
    return f"{count:,} {plural(noun, count)}"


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


def percent(share: float) -> str:
    """Only all is 100%, and only nothing is 0%."""
    if 0 < share < 0.01:
        return "<1%"
    return f"{min(share, 0.99) if share < 1 else share:.0%}"


def amount(delay: float, unit: str | None = None, digits: int | None = None) -> str:
    """One delay for reading, as in "3.36 µs". For several, see `scale_for` and `scale_apart`."""
    return scale_for(unit, [delay], digits)(delay)


def table(header: list[str], rows: Iterable[list[str]], left: int = 1) -> str:
    """Aligned columns for a console: the first `left` to the left, the rest to the right."""
    lines = [[printable(escaped(cell)) for cell in line] for line in (header, *rows)]
    widths = [max(map(width, column)) for column in zip(*lines, strict=True)]

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - width(cell))
        return cell + padding if column < left else padding + cell

    return "\n".join("  ".join(starmap(padded, enumerate(line))).rstrip() for line in lines)
