"""What a console can show, and how much room it takes there."""

import re
import sys
import unicodedata
from functools import lru_cache

# Control characters, line and paragraph separators, what steers the direction of text, surrogates.
_UNSHOWABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
)
# Beside the marks: joiners, the vowels and finals of Hangul, skin tones, and the tags of flags.
_TRAILING = re.compile(
    r"[\u200c\u200d\u1160-\u11ff\ud7b0-\ud7ff\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]"
)
_HALF_A_FLAG = re.compile(r"[\U0001f1e6-\U0001f1ff]")
_JOINER, _AS_EMOJI, _VOICING_MARKS, _VIRAMA = "\u200d", "\ufe0f", "\uff9e\uff9f", 9
_STAND_INS = {"µ": "u", "\N{HORIZONTAL ELLIPSIS}": "..."}
_REMEMBERED = 4096  # a thousand names repeat few characters


def printable(text: str, encoding: str | None = None) -> str:
    """With a stand-in for each symbol of ours that an encoding, by default stdout's, lacks.

    It is the last step before a console, so that files and pictures keep the symbols.
    """
    for symbol, in_ascii in _STAND_INS.items():
        if symbol in text:
            try:
                symbol.encode(encoding or getattr(sys.stdout, "encoding", None) or "utf-8")
            except (UnicodeError, LookupError):
                text = text.replace(symbol, in_ascii)
    return text


def escaped(text: str) -> str:
    """With whatever could break a line or steer a terminal written as in a Python string."""
    return _UNSHOWABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def graphemes(text: str) -> list[str]:
    """What a reader takes for single characters. In doubt, two are kept together."""
    if text.isascii():
        return list(text)
    found: list[str] = []
    for character in text:
        if found and _continues(found[-1], character):
            found[-1] += character
        else:
            found.append(character)
    return found


def width(text: str) -> int:
    """The columns that a text takes: two for a Chinese character, and none for an accent."""
    return len(text) if text.isascii() else sum(map(_grapheme_width, graphemes(text)))


@lru_cache(maxsize=_REMEMBERED)
def _continues(grapheme: str, character: str) -> bool:
    if _HALF_A_FLAG.match(character):
        return bool(_HALF_A_FLAG.fullmatch(grapheme))
    return (
        unicodedata.category(character).startswith("M")
        or bool(_TRAILING.match(character))
        or character in _VOICING_MARKS
        or grapheme.endswith(_JOINER)
        or (unicodedata.combining(grapheme[-1]) == _VIRAMA and character.isalpha())
    )


@lru_cache(maxsize=_REMEMBERED)
def _grapheme_width(grapheme: str) -> int:
    if _AS_EMOJI in grapheme or unicodedata.east_asian_width(grapheme[0]) in ("W", "F"):
        return 2
    return sum(unicodedata.category(part) not in ("Mn", "Me", "Cf") for part in grapheme)
