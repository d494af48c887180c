"""Telling a file's format by its content."""

from __future__ import annotations

import re

from edgealloc.files._open.text import is_json

_MARKS = {
    "parquet": rb"PAR1",
    "npy": rb"\x93NUMPY",
    "npz": rb"PK\x03\x04.{26}[^\0]{1,200}?\.npy",
    "xlsx": rb"PK\x03\x04",
    "sndlib": rb"\?SNDlib",
    "graphml": rb".{0,4000}?<graphml",
    "sndlib-xml": rb".{0,4000}?<network\b",
    "gml": rb".{0,4000}?\bgraph\s*\[",
}


def recognise(data: bytes) -> str:
    if is_json(data):
        return "json"
    return next((kind for kind, mark in _MARKS.items() if re.match(mark, data, re.S)), "text")
