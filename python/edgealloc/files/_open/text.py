"""Finding out how a text is encoded, and parsing it as JSON."""

from __future__ import annotations

import codecs
import json
import re
import unicodedata
from typing import Any

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc.files._open.access import PathLike, parsing, warn

MAX_NESTING = 100

_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]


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


def to_utf8(data: bytes, path: PathLike) -> bytes:
    """The same text in UTF-8, composed, with no byte order mark and with line feeds."""
    if not data.isascii() or b"\0" in data:
        data = unicodedata.normalize("NFC", decode(data, path)).encode()
    if b"\0" in data:
        raise InputError(f"{path}: this is not a text file")
    if b"\r" in data:
        data = re.sub(rb"\r+\n", b"\n", data) if b"\r\r\n" in data else data.replace(b"\r\n", b"\n")
        data = data.replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")  # DOS marks the end of a file


def decode(data: bytes, path: PathLike) -> str:
    """The text just as it is, but for a byte order mark."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if encoding is None and max(even, odd) > min(len(data), 4096) / 8:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if encoding is None and b"\0" not in data and not _is_mostly_utf8(data):
            encoding = _guess_code_page(data, path)
            warn(f"{path} is not UTF-8, and is read as {encoding}")
            return data.decode(encoding)
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not {encoding or 'utf-8'} text") from None


def _is_mostly_utf8(data: bytes) -> bool:
    """If so, a few bytes are damaged, and a code page would garble all the other accents."""
    accents = re.findall(r"[^\0-\x7f]", data.decode(errors="replace"))
    return 2 * accents.count("\ufffd") < len(accents)


def _guess_code_page(data: bytes, path: PathLike) -> str:
    # A few names are too little for a detector. Western text is known by its lone accents: other
    # scripts put their bytes above 127 in runs.
    runs = re.findall(rb"[\x80-\xff]+", data[: 1 << 20])
    if sum(len(run) > 2 for run in runs) * 10 <= len(runs):
        try:
            data.decode("cp1252")
            return "cp1252"
        except UnicodeDecodeError:
            pass
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    if best is None:
        raise InputError(f"{path}: cannot tell how the text is encoded; save it as UTF-8")
    return best.encoding
