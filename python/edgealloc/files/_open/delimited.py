"""Text tables, whatever program saved them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import polars as pl

from edgealloc._base.errors import InputError
from edgealloc._tables import roles
from edgealloc._tables.cells import count_numbers
from edgealloc._tables.table import Table
from edgealloc.files._open.access import PathLike
from edgealloc.files._open.grid import from_lists, from_rows, make_room

# A separator is a character, or else a pattern that matches the cells between spaces.
_COLUMNS_APART = r'"[^"]*"|\S+(?: \S+)*'
_WORDS = r'"[^"]*"|\S+(?: (?:ms|km)\b)?'
_SEPARATORS = ("\t", ";", "|", _COLUMNS_APART, _WORDS, ",")  # a comma may be a decimal one
_SNIFFED_LINES = 200


def read_delimited(text: str, path: PathLike, maybe_one_column: bool = False) -> Table:
    """The rows of the text. In a list of names, spaces seldom part columns."""
    if declared := re.match(r'(?i)"?sep=([^\w"\n])"?[^\w\n]*\n', text):  # as Excel takes it
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _sniff(text, maybe_one_column)
    is_character = len(separator) == 1
    gaps = text.count(separator) if is_character else _spaces(text)
    make_room(gaps + text.count("\n"), len(text), path)
    lines = _lines(text)
    if is_character and '"' in text:
        # Where quotation marks only stand around cells that need none, they can be dropped.
        mark = f"\\x{{{ord(separator):x}}}"
        cell = f'(?:"[^"{mark}]*"|[^"{mark}]*)'
        if not lines.str.contains(f"^{cell}(?:{mark}{cell})*$").all():
            return from_rows(_quoted_rows(text, separator, path), path, separator)
        lines = _lines(text.replace('"', ""))
    if is_character:
        rows = lines.str.split(separator)
    else:
        cells = _uncommented(lines).str.extract_all(separator)
        rows = cells.list.eval(pl.element().str.strip_chars('"'))
    return from_lists(rows, np.arange(1, len(rows) + 1), path, separator)


def _lines(text: str) -> pl.Series:
    lines: pl.Series = pl.Series([text]).str.split("\n")[0]
    return lines


def _spaces(text: str) -> int:
    return text.count(" ") - text.count("  ") + text.count("\t")


def _sniff(text: str, maybe_one_column: bool) -> str:
    """The separator that gives the most lines one width."""
    found = islice(re.finditer(r"(?m)^[^\S\n]*\S.*", text[: 1 << 20]), _SNIFFED_LINES)
    lines = [line[0] for line in found]
    lines = [line for line in lines if not line.startswith("#")] or lines

    points = (line.strip(' "') for line in lines[1:2] if re.fullmatch(r'[\w"]+', lines[0]))
    if any(cell.endswith(")") and re.match(r"(?i)\(|point", cell) for cell in points):
        return "\t"  # one column of positions, which hold spaces and commas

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
            if maybe_one_column and not roles.fits(
                words, roles.CAPACITY, roles.LATITUDE, roles.COST
            ):
                return 0
            # A comma within a name is no separator where every line ends in a lone number.
            measured = all(
                len(row) > 2 and count_numbers(row[-1:]) for row in rows[1:]
            ) and not any(re.search(r"[,;|]$|^[,;|]|[,;|][-\d.]+([,;|]|$)", word) for word in words)
            widths = [len(row) for row in rows if measured or not any(map(_has_separator, row))]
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
