"""Telling a number that a spreadsheet has rounded from a false one."""

from __future__ import annotations

import numpy as np
import polars as pl

from edgealloc._base.types import Flags, Floats

_SIX_DIGITS = 1e-5  # a spreadsheet's general format may keep no more of a very small number
_FIFTEEN_DIGITS = 1e-14  # and it cuts off the rest of any number, without rounding


def agree(cells: pl.Series, stated: Floats, actual: Floats) -> Flags:
    """Which cells of a column, whose values are `stated`, hold the actual value or its rounding.

    A column is rounded as a whole, to some decimals or to some digits. So 0.04 may stand for 0.0357
    beside 0.17, but not beside 0.170746. A blank, which is NaN, agrees only with NaN.
    """
    with np.errstate(all="ignore"):
        own = _last_place(cells, stated)
        by_decimals = np.fmin.reduce(own, initial=np.inf)
        finest = np.fmin.reduce(own / _first_place(stated), initial=1)
        by_digits = max(finest, _SIX_DIGITS) * _first_place(actual)
        step = np.fmin(own, np.maximum(by_decimals, by_digits))
        allowed = step / 2 + _FIFTEEN_DIGITS * np.abs(actual)
        close = np.isfinite(stated) & (np.abs(stated - actual) <= allowed)
    return np.where(np.isnan(actual), np.isnan(stated), close)


def _first_place(values: Floats) -> Floats:
    """What each value's first digit counts: 0.01 for 0.0357."""
    return np.asarray(10 ** np.floor(np.log10(np.abs(values))))


def _last_place(cells: pl.Series, values: Floats) -> Floats:
    """What each cell's last digit counts: 0.01 for "3.50", whatever marks the cell has."""
    digits = cells.str.replace(r"[eE].*", "").str.replace_all(r"\D", "")
    whole = digits.cast(pl.Float64, strict=False).to_numpy()
    of_zero = 10.0 ** (1.0 - digits.str.len_chars().to_numpy())
    return np.asarray(np.where(whole == 0, of_zero, np.abs(values) / whole))
