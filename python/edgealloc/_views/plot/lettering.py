"""The user's names, as Matplotlib can draw them."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import cache
from itertools import groupby

from matplotlib import rcParams
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

from edgealloc._base.shortening import shortened, shortened_apart
from edgealloc._model.names import Names

_LONGEST = 28


def literal(text: str) -> str:
    """The user's text, so that Matplotlib finds no formula in it whenever it comes to draw it."""
    return text.replace("$", r"\$") if rcParams["text.parse_math"] else text


class Lettering:
    """The servers' names as labels, and the font `families` that have their characters."""

    def __init__(self, servers: Names) -> None:
        self._servers, self._has_warned = servers, False
        names = (" ".join(servers[i].split()) for i in range(servers.count))
        self._texts = shortened_apart(names, _LONGEST)
        self.families, self._lacking = fonts_for("".join(self._texts))

    def __getitem__(self, server: int) -> str:
        """A label. The server's position makes up for what cannot be drawn, or told apart."""
        whole = self._texts[server]  # which is long only if nothing shorter tells it from another
        text = shortened(whole, _LONGEST)
        if not self._lacking.isdisjoint(text):
            self._warn(server)
            runs = groupby(text, lambda character: character in self._lacking)
            text = "".join("…" if is_lacking else "".join(run) for is_lacking, run in runs)
        if text != whole or self._servers.labels is None:
            is_blank = self._servers.labels is None or not text.strip("… ")
            text = f"server {server}" if is_blank else f"{text} (server {server})"
        return literal(text)

    def _warn(self, server: int) -> None:
        if not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"Matplotlib knows no font for the name of {self._servers.describe(server)}, so the"
                " picture gives such servers by position. Install one, such as Noto Sans, and"
                " delete Matplotlib's font cache",
                stacklevel=2,
            )


def fonts_for(text: str) -> tuple[list[str], set[str]]:
    """The families of fonts to draw a text with, and its characters that none of them has."""
    families: list[str] = list(rcParams["font.family"])
    lacking = {character for character in text if not character.isascii()}
    for family in _fonts():
        if not lacking:
            break
        if found := lacking & _characters(findfont(FontProperties(family=[family]))):
            lacking -= found
            if family not in families:
                families.append(family)
    return families, lacking


def _fonts() -> Iterator[str]:
    """The families in use, and then each plain one that is installed, sans serif first."""
    yield from rcParams["font.family"]
    plain = {f.name for f in fontManager.ttflist if (f.style, f.weight) == ("normal", 400)}
    # Last Resort has a box for every character.
    plain = {name for name in plain if "lastresort" not in name.lower().replace(" ", "")}
    yield from sorted(plain, key=lambda name: ("Sans" not in name, name))


@cache
def _characters(font_file: str) -> frozenset[str]:
    try:
        return frozenset(map(chr, get_font(font_file).get_charmap()))
    except (OSError, RuntimeError):  # FreeType cannot read it
        return frozenset()
