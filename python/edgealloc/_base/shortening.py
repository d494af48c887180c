"""Long names, cut in the middle: their ends tell most."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate, takewhile

from edgealloc._base.console import escaped, graphemes, width

_NAME_WIDTH = 32
_GAP = "\N{HORIZONTAL ELLIPSIS}"


def shortened(name: str, most: int = _NAME_WIDTH) -> str:
    """A name, `escaped`, in at most so many columns."""
    if width(whole := escaped(name)) <= most:
        return whole
    parts = _parts(name)
    head = _start(parts, (most - len(_GAP) + 1) // 2)
    return head + _GAP + _end(parts, most - len(_GAP) - width(head))


def shortened_apart(names: Iterable[str], most: int = _NAME_WIDTH) -> list[str]:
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
    split = list(map(_parts, names))
    shared = len(list(takewhile(lambda at: len(set(at)) == 1, zip(*split, strict=False))))
    side = (most - 2 * len(_GAP)) // 4

    def cut(parts: list[str]) -> str:
        head = _start(parts[:shared], side)
        head += _GAP + _end(parts[:shared], side // 2)
        room, rest = most - width(head), parts[shared:]
        if width("".join(rest)) <= room:
            return head + "".join(rest)
        tail = _GAP + _end(rest, side)
        return head + _start(rest, room - width(tail)) + tail

    return list(map(cut, split))


def _parts(name: str) -> list[str]:
    parts = graphemes(name)
    return parts if escaped(name) == name else list(map(escaped, parts))


def _fitting(parts: Iterable[str], room: int) -> int:
    return len(list(takewhile(lambda used: used <= room, accumulate(map(width, parts)))))


def _start(parts: list[str], room: int) -> str:
    return "".join(parts[: _fitting(parts, room)])


def _end(parts: list[str], room: int) -> str:
    return "".join(parts[len(parts) - _fitting(reversed(parts), room) :])
