"""Places on the earth."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from edgealloc import _core
from edgealloc._base.errors import InputError
from edgealloc._base.frames import index_of, is_column
from edgealloc._base.numbers import as_array, as_float, is_number, shown
from edgealloc._base.types import Floats, frozen, frozen_state
from edgealloc._base.wording import counted
from edgealloc._model.labels import named
from edgealloc._model.names import Names


class Sites:
    """The positions of terminals or servers.

    Parameters
    ----------
    lat, lon : array_like
        Degrees north, from -90 to 90, and degrees east, from -360 to 360.
    names : sequence of str, optional
        Distinct names.

    Examples
    --------
    >>> Sites(lat=[48.86, 45.47], lon=[2.35, 9.19], names=["Paris", "Milan"])
    <Sites: 2 sites>
    """

    def __init__(
        self, *, lat: ArrayLike, lon: ArrayLike, names: Iterable[str] | None = None
    ) -> None:
        rows, lon_rows = (index_of(v) if is_column(v) else None for v in (lat, lon))
        if rows is None:
            rows = lon_rows
        elif lon_rows is not None and not rows.equals(lon_rows):
            lon = np.asarray(lon)[Names("site", len(rows), rows, "lat").order_of(lon_rows, "lon")]
        self._lat, self._lon = _degrees(lat, "lat"), _degrees(lon, "lon")
        if len(self._lat) != len(self._lon):
            raise InputError(f"lat has {len(self._lat):,} values, but lon has {len(self._lon):,}")
        self._names = Names("site", len(self._lat), rows=rows)
        if names is not None:
            self._names = named(self._names, names, "names")
        check_degrees(self._lat, self._lon, self._names.describe)

    @property
    def lat(self) -> Floats:
        """Degrees north."""
        return self._lat

    @property
    def lon(self) -> Floats:
        """Degrees east."""
        return self._lon

    @property
    def names(self) -> tuple[str, ...] | None:
        """The names, if there are any."""
        return self._names.all

    def __len__(self) -> int:
        return len(self._lat)

    def __repr__(self) -> str:
        return f"<Sites: {counted(len(self), 'site')}>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(frozen_state(state))


def names_of(sites: Sites) -> Names:
    return sites._names


def set_names(sites: Sites, names: Names) -> None:
    """For sites that no user holds yet."""
    sites._names = names


def show_as(sites: Sites, texts: list[str]) -> None:
    """Name new sites by texts that may repeat. What they went by stays as their second names."""
    sites._names = sites._names.shown_as(texts)


def check_degrees(
    lat: Floats, lon: Floats, describe: Callable[[int], str], remedy: str = ""
) -> None:
    """Refuse a position that is not on the earth; `describe` says where it was given."""
    for values, noun, limit in (lat, "latitude", 90), (lon, "longitude", 360):
        if values.min(initial=0) >= -limit and values.max(initial=0) <= limit:
            continue
        k = int(np.argmin(np.abs(values) <= limit))
        if np.isnan(values[k]):
            raise InputError(f"{describe(k)} has no {noun}")
        hint = "positions must be in degrees, not in a projection" + remedy
        if abs(values[k]) <= 360:
            hint = "latitude and longitude may be swapped"
        raise InputError(f"{describe(k)} has {noun} {values[k]}, beyond {limit}; {hint}")


def _degrees(values: Any, argument: str) -> Floats:
    array = np.atleast_1d(as_array(values, argument))
    if array.ndim != 1:
        raise InputError(f"{argument} has shape {array.shape}; it needs one value for each site")
    if len(array) > _core.MAX_TERMINALS:
        raise InputError(
            f"{argument} has {len(array):,} values; the limit is {_core.MAX_TERMINALS:,}"
        )
    if array.dtype.kind not in "iuf":
        for k, value in enumerate(array):
            if not is_number(value):
                raise InputError(f"{argument}[{k}] is {shown(value)}, not a number")
        array = np.array([as_float(value) for value in array])
    degrees = np.array(array, np.float64)
    if hasattr(values, "filled"):
        degrees[np.ma.getmaskarray(values)] = np.nan
    return frozen(degrees)
