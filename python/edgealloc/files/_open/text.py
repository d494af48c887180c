"""Finding out how a text is encoded, and parsing it as JSON."""

from __future__ import annotations

import codecs
import json
import re
import unicodedata
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._tables.doubts import warn
from edgealloc.files._open.access import PathLike, parsing

MAX_NESTING = 100

_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WIDE = ("utf-16", "utf-32")
_SEVEN_BITS = ("iso2022", "utf-7", "hz")
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape")
_REMEDY = "name its encoding with --encoding, or save it as UTF-8"


def check_nesting(text: bytes, path: PathLike) -> None:
    """Refuse brackets so deep that a recursive parser could not follow them."""
    bare = re.sub(rb'"[^"\\\n]*(?:\\.[^"\\\n]*)*"?', b"", text)
    brackets = np.frombuffer(bare.translate(None, _NOT_BRACKETS), np.uint8)
    opening = (brackets == ord("[")) | (brackets == ord("{"))
    if np.cumsum(2 * opening.astype(np.int8) - 1, dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InputError(f"{path}: brackets are nested deeper than the limit of {MAX_NESTING}")


def is_json(data: bytes) -> bool:
    return re.match(rb'[\s\0\xef\xbb\xbf\xfe\xff]*[{\[][\s\0]*["{}\[\]]', data) is not None


def parse_json(text: bytes, path: PathLike) -> Any:
    check_nesting(text, path)
    with parsing(path, "JSON"):
        return json.loads(text)


def to_utf8(data: bytes, path: PathLike, encoding: str) -> bytes:
    """The same text in UTF-8, composed, with no byte order mark and with line feeds."""
    if encoding != "utf-8" or not data.isascii():
        data = unicodedata.normalize("NFC", decode(data, path, encoding)).encode(errors="replace")
    if b"\0" in data:
        raise InputError(f"{path}: this is not a text file")
    if b"\r" in data:
        data = re.sub(rb"\r+\n", b"\n", data) if b"\r\r\n" in data else data.replace(b"\r\n", b"\n")
        data = data.replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")  # DOS marks the end of a file


def decode(data: bytes, path: PathLike, encoding: str | None = None) -> str:
    """The text just as it is, but for a byte order mark."""
    encoding = encoding or find_encoding(data, path)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{path}, line {line}: this is not {encoding} text; mend the line, {_REMEDY}"
        ) from None


def checked_encoding(name: object) -> str:
    if encoding := _codec(name):
        return encoding
    raise InputError(
        f"--encoding is {name!r}, which names no encoding of text; "
        "some that do are cp1252, cp1251, koi8-r, gb18030, big5, cp932 and euc-jp"
    )


def find_encoding(
    data: bytes, path: PathLike, chosen: str | None = None, declared: str | None = None
) -> str:
    """What the bytes show, or else what the file declares, the user's choice, or a guess.

    The choice comes so late because it serves several files, and may be meant for another.
    """
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    if b"\0" in data:
        return _wide_encoding(data, path, chosen)
    if xml := re.match(rb"""\s*<\?xml[^>]{0,99}?encoding\s*=\s*["']([\w.:-]+)""", data):
        declared = xml[1].decode()
    declared = _codec(declared)
    if data.isascii():
        return next((e for e in (declared, chosen) if e and e.startswith(_SEVEN_BITS)), "utf-8")
    if _decodes(data, "utf-8"):
        return "utf-8"
    if declared and (declared.startswith(_WIDE) or not _decodes(data, declared)):
        declared = None
    stated = declared or (None if chosen and chosen.startswith(_WIDE) else chosen)
    # If only a few bytes of UTF-8 are damaged, a code page would garble all the other accents.
    damage = _share_not_utf8(data)
    if damage < 0.1:
        return "utf-8"
    return stated or _guess(data, path, damage)


def _codec(name: Any) -> str | None:
    try:
        "a".encode(name)
        found = codecs.lookup(name).name
    except (LookupError, TypeError, ValueError):
        return None
    return None if found in _NOT_FOR_FILES else found


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _wide_encoding(data: bytes, path: PathLike, chosen: str | None) -> str:
    """UTF-16 or UTF-32 without a mark: the digits and separators show which byte comes first."""
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if chosen and chosen.startswith(_WIDE):
        width = chosen[:6]
    elif max(even, odd) > min(len(data), 4096) / 8:
        width = "utf-16"
    else:
        raise InputError(f"{path}: this is not a text file")
    is_little = (
        odd > even if width == "utf-16" else data[:4096:4].count(0) < data[3:4096:4].count(0)
    )
    return f"{width}-{'le' if is_little else 'be'}"


def _share_not_utf8(data: bytes) -> float:
    text = data.decode(errors="replace")
    return text.count("\ufffd") / (len(text) - len(text.encode("ascii", "ignore")))


def _guess(data: bytes, path: PathLike, damage: float) -> str:
    from edgealloc.files._open.code_pages import guess_code_page

    page = guess_code_page(data)
    # Much Chinese and Japanese is UTF-8 by chance, but hardly any text in an alphabet.
    if damage < 0.5 and page not in ("gb18030", "euc-jp", "cp949"):
        return "utf-8"
    if page is None:
        raise InputError(f"{path} is not UTF-8, and its code page cannot be told; {_REMEDY}")
    warn(f"{path} is not UTF-8, and is read as {page}; if that is wrong, give --encoding")
    return page
