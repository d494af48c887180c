"""Long names, cut in the middle: their ends tell most."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate, takewhile

from edgealloc._base.console import escaped, graphemes, symbol, width

NAME_WIDTH = 32


def shortened(name: str, most: int = NAME_WIDTH) -> str:
    """A name, `escaped`, in at most so many columns."""
    if width(whole := escaped(name)) <= most:
        return whole
    parts, gap = _parts(name), _gap()
    head = _start(parts, (most - len(gap) + 1) // 2)
    return head + gap + _end(parts, most - len(gap) - width(head))


def shortened_apart(names: Iterable[str], most: int = NAME_WIDTH) -> list[str]:
    """Each name `shortened`, but those that differ still do; as a last resort they stay whole."""
    names = list(names)
    short = {name: shortened(name, most) for name in names}
    alike = defaultdict(list)
    for name, text in short.items():
        alike[text].append(name)
    for group in alike.values():
        if len(group) > 1:
            short.update(zip(group, _around_difference(group, most), strict=True))
    uses = Counter(short.values())
    return [short[name] if uses[short[name]] == 1 else escaped(name) for name in names]


def _around_difference(names: list[str], most: int) -> list[str]:
    """The two ends of each name, and between them the place where the names part."""
    split, gap = list(map(_parts, names)), _gap()
    shared = len(list(takewhile(lambda at: len(set(at)) == 1, zip(*split, strict=False))))
    side = (most - 2 * len(gap)) // 4

    def cut(parts: list[str]) -> str:
        head = _start(parts[:shared], side)
        head += gap + _end(parts[:shared], side // 2)
        room, rest = most - width(head), parts[shared:]
        if width("".join(rest)) <= room:
            return head + "".join(rest)
        tail = gap + _end(rest, side)
        return head + _start(rest, room - width(tail)) + tail

    return list(map(cut, split))


def _gap() -> str:
    return symbol("\N{HORIZONTAL ELLIPSIS}", "...")


def _parts(name: str) -> list[str]:
    parts = graphemes(name)
    return parts if escaped(name) == name else list(map(escaped, parts))


def _fitting(parts: Iterable[str], room: int) -> int:
    return len(list(takewhile(lambda used: used <= room, accumulate(map(width, parts)))))


def _start(parts: list[str], room: int) -> str:
    return "".join(parts[: _fitting(parts, room)])


def _end(parts: list[str], room: int) -> str:
    return "".join(parts[len(parts) - _fitting(reversed(parts), room) :])
