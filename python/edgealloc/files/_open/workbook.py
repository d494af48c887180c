"""A sheet of an xlsx workbook, whose numbers stay numbers."""

from __future__ import annotations

import io
import re
import warnings
from typing import Any

import numpy as np

from edgealloc._base.extras import needs_extra
from edgealloc._base.numbers import EXACT_INTEGERS
from edgealloc._tables.column import Column, Merged, Uncomputed
from edgealloc._tables.doubts import warn
from edgealloc._tables.table import Table
from edgealloc.files._open.access import PathLike, parsing
from edgealloc.files._open.grid import check_cells, table_width
from edgealloc.files._open.packing import open_zip
from edgealloc.files._open.parts import chosen_part


def read_workbook(data: bytes, path: PathLike, sheet: str | int | None) -> Table:
    """The chosen sheet, or else the first that is visible and not empty."""
    with parsing(path, "an xlsx workbook"):
        sheets = _sheets(data, path, formulas=False)
        if sheet is None:
            which = _first_with_data(sheets, path)
        else:
            which = chosen_part([each.title for each in sheets], sheet, path)
        rows, has_gaps = _values(sheets[which], path)
        if has_gaps:
            _mark_formulas(rows, _sheets(data, path, formulas=True)[which])
        _fill_merged(rows, _merged_ranges(data, sheets[which], path), path)
    return _table(rows, path)


def _sheets(data: bytes, path: PathLike, formulas: bool) -> list[Any]:
    with needs_extra("files", "reading a workbook"):
        import openpyxl

    open_zip(io.BytesIO(data), path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which hold no cells
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas)
    sheets: list[Any] = book.worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs write wrong ones
    return sheets


def _first_with_data(sheets: list[Any], path: PathLike) -> int:
    visible = [k for k, sheet in enumerate(sheets) if sheet.sheet_state == "visible"]
    first, *others = [
        k for k in visible if any(map(any, sheets[k].iter_rows(max_row=100, values_only=True)))
    ] or visible[:1]
    if others:
        warn(
            f"{path}: of {1 + len(others)} sheets, only the first, {sheets[first].title!r}, "
            "is read; --sheet chooses"
        )
    return first


def _values(sheet: Any, path: PathLike) -> tuple[list[list[Any]], bool]:
    """The rows, and whether a cell is written without a value, as a formula may be."""
    rows, cells, has_gaps = [], 0, False
    for row in sheet.iter_rows():
        cells += len(row) + 1
        check_cells(cells, path)
        # A formula that gave the empty text has that type, and no value.
        rows.append(["" if c.value is None and c.data_type == "str" else c.value for c in row])
        has_gaps |= any(cell.value is None and hasattr(cell, "row") for cell in row)
    return rows, has_gaps


def _mark_formulas(rows: list[list[Any]], sheet: Any) -> None:
    for row, cells in zip(rows, sheet.iter_rows(), strict=True):
        for k, cell in enumerate(cells):
            if cell.data_type == "f" and row[k] is None:
                row[k] = Uncomputed(getattr(cell.value, "text", cell.value))


def _merged_ranges(data: bytes, sheet: Any, path: PathLike) -> list[Any]:
    """The first and last columns and rows of each, from 1. A streamed sheet does not list them."""
    from openpyxl.utils import range_boundaries

    member = sheet._worksheet_path  # noqa: SLF001 - it has no public name
    text = open_zip(io.BytesIO(data), path).read(member)
    found = re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', text)
    return [range_boundaries(cells.decode()) for cells in found]


def _fill_merged(rows: list[list[Any]], ranges: list[Any], path: PathLike) -> None:
    """Give each row the value that it shows. Words go down but not across, as a title's would."""
    has_values = [any(value is not None for value in row) for row in rows]
    filled = 0
    for left, top, right, bottom in ranges:
        if top > len(rows) or left > len(rows[top - 1]):
            continue
        value = rows[top - 1][left - 1]
        if isinstance(value, int | float) and abs(value) < EXACT_INTEGERS:
            shown: Any = Merged(value)
        else:
            shown, right = value, left
        filled += (min(bottom, len(rows)) - top + 1) * right
        check_cells(filled, path)
        for k in range(top - 1, min(bottom, len(rows))):
            if has_values[k]:
                rows[k] += [None] * (right - len(rows[k]))
                rows[k][left - 1 : right] = [shown] * (right - left + 1)
        rows[top - 1][left - 1] = value


def _table(rows: list[list[Any]], path: PathLike) -> Table:
    """Without empty rows, comments, and the empty columns to the left."""
    rows = [[(v.strip() or None) if type(v) is str else v for v in row] for row in rows]
    filled = [[k for k, value in enumerate(row) if value is not None] for row in rows]
    margin = min((places[0] for places in filled if places), default=0)
    widths = np.array([places[-1] + 1 - margin if places else 0 for places in filled], np.intp)
    if widths.max(initial=0) > 1:
        widths[[k for k in np.flatnonzero(widths == 1) if str(rows[k][margin])[0] == "#"]] = 0
    kept = np.flatnonzero(widths)
    width, rows = table_width(widths[kept], kept + 1, f"{path}, row"), [rows[k] for k in kept]
    columns = [
        Column([row[k] if k < len(row) else None for row in rows])
        for k in range(margin, margin + width)
    ]
    return Table(path, columns, None, kept + 1)
