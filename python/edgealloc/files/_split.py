"""Cutting a file into rows of cells, whatever program saved it."""

from __future__ import annotations

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from edgealloc._base.errors import InputError
from edgealloc._base.extras import needs_extra
from edgealloc._tables import roles as _columns
from edgealloc._tables.cells import count_numbers
from edgealloc.files._open.access import PathLike, parsing, warn
from edgealloc.files._open.packing import open_zip
from edgealloc.files._open.text import to_utf8

MAX_CELLS = 200_000_000
_BYTES_PER_CELL = 120  # at the peak of reading a table

# A separator is a character, or else a pattern that matches the cells between spaces.
_COLUMNS_APART = r'"[^"]*"|\S+(?: \S+)*'
_WORDS = r'"[^"]*"|\S+(?: (?:ms|km)\b)?'
_SEPARATORS = ("\t", ";", "|", _COLUMNS_APART, _WORDS, ",")  # a comma may be a decimal one
_SNIFFED_LINES = 200
_ROWS = pl.List(pl.String)


class Split(NamedTuple):
    rows: pl.Series  # a list of cells for each
    lines: pl.Series  # where each row starts, from 1
    noun: str  # what those numbers count
    separator: str | None = None  # of a text table
    typed: bool = False  # whether the format itself says that the first row is a header


def split(data: bytes, path: PathLike, maybe_one_column: bool) -> Split:
    """The rows of a text table, a workbook's first sheet, or a Parquet file."""
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return _parquet_rows(data, path)
    if data.startswith(b"PK\x03\x04"):
        with parsing(path, "an xlsx workbook"):
            return _without_margin(from_rows(_sheet_rows(data, path), "row"))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or encrypted workbook; save it as xlsx or CSV")

    text = to_utf8(data, path).decode()
    if declared := re.match(r'(?i)"?sep=([^\w"\n])"?[^\w\n]*\n', text):  # as Excel takes it
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _sniff(text, maybe_one_column)
    gaps = (
        text.count(separator)
        if len(separator) == 1
        else text.count(" ") - text.count("  ") + text.count("\t")
    )
    _make_room(gaps + text.count("\n"), len(text), path)
    if len(separator) == 1 and '"' in text:
        return from_rows(_quoted_rows(text, separator, path), "line", separator)
    lines = pl.Series([text]).str.split("\n")[0]
    if len(separator) == 1:
        rows = lines.str.split(separator)
    else:
        cells = _uncommented(lines).str.extract_all(separator)
        rows = cells.list.eval(pl.element().str.strip_chars('"'))
    return Split(rows, pl.int_range(1, len(rows) + 1, eager=True), "line", separator)


def plain_csv(data: bytes, path: PathLike) -> Split | None:
    """The rows of a CSV in UTF-8 with every character kept, or None if it strays from the form."""
    _make_room(data.count(b",") + data.count(b"\n"), len(data), path)
    try:
        frame = pl.read_csv(data, has_header=False, infer_schema=False)
    except pl.exceptions.PolarsError:
        return None
    rows = frame.select(pl.concat_list(pl.all().fill_null(""))).to_series()
    return Split(rows, pl.int_range(1, len(rows) + 1, eager=True), "row", ",")


def _check_cells(cells: int, path: PathLike) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{path}: the table is over the limit of {MAX_CELLS:,} cells")


def _make_room(cells: int, characters: int, path: PathLike) -> None:
    """Polars ends the process when it is refused memory, so let NumPy ask for as much first."""
    _check_cells(cells, path)
    np.empty(cells * _BYTES_PER_CELL + 3 * characters, np.uint8)


def _sniff(text: str, maybe_one_column: bool) -> str:
    """The separator that gives the most lines one width."""
    found = islice(re.finditer(r"(?m)^[^\S\n]*\S.*", text[: 1 << 20]), _SNIFFED_LINES)
    lines = [line[0] for line in found]
    lines = [line for line in lines if not line.startswith("#")] or lines

    def agreement(separator: str) -> int:
        if len(separator) == 1:
            bare = (re.sub(r'"[^"]*"', "", line) for line in lines)
            widths = [line.count(separator) + 1 for line in bare]
        else:
            rows = [re.findall(separator, line) for line in lines]
            cells = (cell for row in rows for cell in row)
            if separator == _COLUMNS_APART and any(
                re.fullmatch(r"[-\d.,]+( [-\d.,]+)+", c) for c in cells
            ):
                return 0  # single spaces part numbers too
            words = [word for row in rows[:10] for word in row]
            if maybe_one_column and not _columns.fits(words, _columns.CAPACITY, _columns.LATITUDE):
                return 0
            widths = [len(row) for row in rows if not any(map(_has_separator, row))]
        return max(Counter(width for width in widths if width > 1).values(), default=0)

    scores = {separator: agreement(separator) for separator in _SEPARATORS}
    return max(scores, key=scores.__getitem__)


def _uncommented(lines: pl.Series) -> pl.Series:
    """Without comments, but for one just above the data, where NumPy puts the header."""
    comments = lines.str.contains(r"^#(\s|$)")
    kept = lines.set(comments, "")
    above = int(np.argmin(comments.to_numpy())) - 1
    if (
        above >= 0
        and len(words := lines[above].split()[1:]) == len(lines[above + 1].split())
        and not count_numbers(words)
    ):
        kept[above] = lines[above][1:]
    return kept


def _has_separator(word: str) -> bool:
    is_plain = word[0] == word[-1] == '"' or re.fullmatch(r"[-+]?\d+,\d+( ?[a-z]+)?", word)
    return not is_plain and bool(re.search("[,;|]", word))


def _quoted_rows(text: str, separator: str, path: PathLike) -> Iterator[tuple[int, list[str]]]:
    # Polars' own reader would not say on which line a row starts, nor a quote is left open.
    blanks = " " if separator == "\t" else " \t"
    text = re.sub(f'"[{blanks}]+(?=[{re.escape(separator)}\\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, line {line}: a quotation mark is out of place ({error})"
        ) from None


def _sheet_rows(data: bytes, path: PathLike) -> Iterator[tuple[int, list[str]]]:
    with needs_extra("files", "reading a workbook"):
        import openpyxl

    open_zip(io.BytesIO(data), path)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs write wrong ones
    sheets = [
        s for s in sheets if any(map(any, s.iter_rows(max_row=100, values_only=True)))
    ] or sheets[:1]
    if len(sheets) > 1:
        warn(f"{path}: of {len(sheets)} sheets, only the first, {sheets[0].title!r}, is read")
    cells = 0
    for line, row in enumerate(sheets[0].iter_rows(values_only=True), 1):
        cells += len(row) + 1
        _check_cells(cells, path)
        yield line, [as_text(value) for value in row]


def _without_margin(sheet: Split) -> Split:
    """Without the empty columns to the left of a sheet's table."""
    joined = sheet.rows.list.join("\0")
    margins = joined.filter(joined.str.contains("[^\0]")).str.find("[^\0]").to_numpy()
    return sheet._replace(rows=sheet.rows.list.slice(int(margins.min()))) if len(margins) else sheet


def as_text(value: object) -> str:
    """A typed value as a cell. A float keeps every bit, and loses a final ".0"."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value).replace("\0", "").encode(errors="replace").decode()


def from_rows(
    numbered: Iterable[tuple[int, list[str]]], noun: str, separator: str | None = None
) -> Split:
    numbered = iter(numbered)
    frames = [pl.DataFrame(schema={"line": pl.Int64, "cells": _ROWS})]
    while batch := list(islice(numbered, 1 << 16)):
        # Polars takes one flat column far quicker than many short lists.
        joined = pl.Series(["\0".join(row) for _, row in batch])
        frames.append(
            pl.DataFrame({"line": [line for line, _ in batch], "cells": joined.str.split("\0")})
        )
    frame = pl.concat(frames)
    return Split(frame["cells"], frame["line"], noun, separator)


def _parquet_rows(data: bytes, path: PathLike) -> Split:
    with parsing(path, "Parquet"):
        try:
            lazy = pl.scan_parquet(io.BytesIO(data))
            height = lazy.select(pl.len()).collect().item()
            _make_room(height * len(lazy.collect_schema()), len(data), path)
            frame = lazy.collect()
        except pl.exceptions.PanicException as error:
            raise ValueError(error) from None
        flat = [
            c for c in frame if not (c.dtype.is_nested() or c.dtype in (pl.Binary, pl.Duration))
        ]
        # pandas stores its index last.
        index = re.search(rb'"index_columns": \[("(?:[^"\\]|\\.)*")', data[-(1 << 20) :])
        first = json.loads(index[1]) if index else "__index_level_0__"
        flat.sort(key=lambda column: column.name != first)
        header = ["" if column.name == "__index_level_0__" else column.name for column in flat]
        cells = [(c.cast(pl.Float64) if c.dtype.is_float() else c).cast(pl.String) for c in flat]
        body = pl.DataFrame(cells).select(pl.concat_list(pl.all().fill_null(""))).to_series()
    rows = pl.concat([pl.Series([header], dtype=_ROWS), body])
    return Split(rows, pl.int_range(len(rows), eager=True), "row", typed=True)
