"""A column of cells, in which a number stays a number."""

from __future__ import annotations

from datetime import timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from edgealloc._base.forks import polars_hangs, require_polars
from edgealloc._base.frames import is_pandas, is_wide, listed
from edgealloc._base.numbers import EXACT_INTEGERS, is_number
from edgealloc._base.types import Floats, Integers

if TYPE_CHECKING:
    import polars as pl

_TEXT_TYPES = ("str", "large_str", "utf8", "enum", "<u")
_NUMBER_TYPES = ("float", "double", "int8", "int16", "int32", "int64", "uint")


class Uncomputed(str):
    """A formula whose value the workbook does not hold."""


class Merged(float):
    """A number that a workbook shows across several cells, in one of the later ones."""


class Column:
    """Wraps a list of values, an array, or a column of pandas, Polars or Arrow."""

    def __init__(self, given: Any) -> None:
        self.given = given
        self._type = str(getattr(given, "dtype", getattr(given, "type", ""))).lower()
        self._is_polars = hasattr(type(given), "n_unique")

    def __len__(self) -> int:
        return len(self.given)

    def take(self, rows: slice | Integers) -> Column:
        given = self.given
        if is_pandas(given):
            return Column(given.iloc[rows])
        if isinstance(rows, slice) or isinstance(given, np.ndarray):
            return Column(given[rows])
        if self._is_polars:
            return Column(given.gather(rows))
        values = self._objects()
        return Column([values[k] for k in rows.tolist()])

    @cached_property
    def values(self) -> Floats | None:
        """The cells that are typed as numbers, durations in ms, else NaN. None if all is text."""
        if self._type.startswith(_TEXT_TYPES):
            return None
        if not isinstance(self.given, list | tuple) and not is_wide(self.given):
            array = np.asarray(self.given)
            if array.dtype.kind == "m":
                return np.asarray(array / np.timedelta64(1, "ms"))
            if array.dtype.kind in "iuf" and array.ndim == 1:
                values = array.astype(np.float64)
                # Whether integers are exact is for their text to tell. A null makes them floats.
                if array.dtype.kind != "f" or "int" in self._type:
                    values[np.abs(values) >= EXACT_INTEGERS] = np.nan
                if hasattr(self.given, "filled"):
                    values[np.ma.getmaskarray(self.given)] = np.nan
                return values
        return np.array([_value(cell) for cell in self._objects()], np.float64)

    @cached_property
    def is_duration(self) -> bool:
        if isinstance(self.given, list):
            return any(isinstance(cell, timedelta) for cell in self.given)
        return self._type.startswith(("duration", "timedelta"))

    @cached_property
    def text(self) -> pl.Series:
        """Every cell as text, which is empty where there is none."""
        require_polars("a column of text")
        import polars as pl

        if not self._polars_casts_it:
            return pl.Series(self.strings(), dtype=pl.String)
        cells: pl.Series = self.given
        try:
            cells = (cells.cast(pl.Float64) if cells.dtype.is_float() else cells).cast(pl.String)
        except pl.exceptions.ComputeError:  # bytes that are not UTF-8
            return pl.Series(list(map(as_text, self._objects())), dtype=pl.String)
        return cells.fill_null("") if cells.has_nulls() else cells

    def strings(self) -> list[str]:
        """The same as a list, for which Polars is needed only if the column is its own."""
        if self._polars_casts_it:
            return self.text.to_list()
        return [as_text(cell) for cell in self._objects()]

    def coded(self) -> tuple[Integers, list[str]]:
        """The distinct texts in the order of their first cells, and which of them each cell is."""
        if self._is_polars:
            import polars as pl

            distinct = self.text.unique(maintain_order=True)
            known = pl.DataFrame({"label": distinct}).with_row_index()
            found = self.text.to_frame("label").join(known, on="label", maintain_order="left")
            return found["index"].to_numpy().astype(np.intp), distinct.to_list()
        places: dict[str, int] = {}
        codes = (places.setdefault(text, len(places)) for text in self.strings())
        return np.fromiter(codes, np.intp, len(self)), list(places)

    @property
    def may_hold_text(self) -> bool:
        """By its type alone."""
        return not (self._type.startswith(_NUMBER_TYPES) or self.is_duration)

    def holds_text(self) -> bool:
        return self.values is None or any(isinstance(cell, str) for cell in self._objects())

    def is_distinct(self) -> bool:
        """Whether the cells could be names: none is empty, and no two are the same."""
        if self._is_polars and not polars_hangs():
            return self.text.n_unique() == len(self) and not (self.text == "").any()
        return len({as_text(cell) for cell in self._objects()} - {""}) == len(self)

    @property
    def _polars_casts_it(self) -> bool:
        """To text, as `as_text` would."""
        if not self._is_polars or self._type == "object":
            return False
        return not (self.is_duration or self.given.dtype.is_nested())

    def _objects(self) -> list[Any]:
        given = self.given
        if is_pandas(given) and given.hasnans:
            given = given.astype(object).where(given.notna(), None)
        return given if isinstance(given, list) else listed(given)


def as_text(value: object) -> str:
    """A typed value as a cell. A float keeps every bit, and loses a final ".0"."""
    if isinstance(value, timedelta):
        return f"{as_text(_value(value))} ms"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0") if value == value else ""
    text = "" if value is None else str(value)
    return text if text.isascii() else text.encode(errors="replace").decode()


def _value(cell: Any) -> float:
    if isinstance(cell, timedelta):
        return cell / timedelta(milliseconds=1)
    is_exact = isinstance(cell, float) or (
        is_number(cell) and cell == cell and abs(cell) < EXACT_INTEGERS
    )
    return float(cell) if is_exact else np.nan
