"""Where a network's nodes lie on the earth, which is not where a program has drawn them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from edgealloc._base.errors import InputError
from edgealloc._base.numbers import first_true
from edgealloc._base.types import Flags, Floats
from edgealloc._base.wording import listing
from edgealloc._model.sites import Sites, check_degrees
from edgealloc._tables import cells, roles
from edgealloc._tables.crs import looks_like_a_plane, to_degrees
from edgealloc._tables.doubts import warn
from edgealloc._tables.positions import AT_ZERO
from edgealloc._tables.table import Table
from edgealloc.files._choices import Settings
from edgealloc.files._network import POS, Network

_NORTH, _EAST = cells.DEGREES, cells.DEGREES._replace(hemispheres="E|W")
_OPTIONS = "--server-lat-column and --server-lon-column"
_BESIDE_PIXELS = ({"r", "g", "b"}, {"vx", "vy"}, {"width", "height"})  # Gephi, D3, Graphviz
_SCREEN = 10_000  # pixels, which a drawing stays within
_TRIAL = 7  # so few nodes may well be put on whole degrees


class NodePositions(NamedTuple):
    sites: Sites  # (0, 0) where not located
    located: Flags
    columns: list[int]  # that gave them
    remark: str  # on coordinates that were passed over, to end a message with


def node_positions(network: Network, settings: Settings) -> NodePositions:
    nodes, remark = network.nodes, ""
    if settings.crs is not None and network.axes is None and _is_projected(nodes):
        network = network._replace(axes=settings.crs)
    north, east = settings.choices["server_lat"], settings.choices["server_lon"]
    if not north.is_made and not east.is_made:
        points, columns = _in_degrees(nodes)
        for y, x in _pairs_of_axes(nodes):
            if np.isnan(points).any():
                remark = _fill(points, columns, network, y, x) or remark
        if not remark and "graphics.x" in nodes.header:
            remark = "; those in `graphics` belong to a drawing"
    else:
        found = nodes.find(roles.LATITUDE, north), nodes.find(roles.LONGITUDE, east)
        if len(columns := [k for k in found if k is not None]) < 2:
            raise InputError(f"{nodes.source}: give both {_OPTIONS}")
        points = _points(network, *columns)
    located = ~(np.isnan(points[:, 0]) | np.isnan(points[:, 1]))
    lat, lon = np.where(located, points.T, 0)
    check_degrees(lat, lon, nodes.place)
    if zeros := [nodes.line(k) for k in np.flatnonzero((points == 0).all(axis=1)).tolist()]:
        warn(f"{nodes.source} has {listing(zeros, most=3)} {AT_ZERO}")
    return NodePositions(Sites(lat=lat, lon=lon), located, columns, remark)


def first_given(
    table: Table, ranks: list[list[int]], read: Callable[[Table, int], Floats], option: str
) -> tuple[Floats, list[int]]:
    """Each row's value from the best column that has one, and the columns that were used.

    The nodes or links of one graph need not all have the same attributes.
    """
    values, used = np.full(len(table), np.nan), []
    for rank in ranks:
        rows = np.flatnonzero(np.isnan(values))
        if not len(rows):
            break
        for column in rank:
            found, before = read(table.take(rows), column), values[rows]
            if (k := first_true((found < before) | (found > before))) is not None:
                place = table.place(rows[k])
                raise InputError(f"{place}: {table.called(*rank)} differ; choose one with {option}")
            if (new := np.isnan(before) & ~np.isnan(found)).any():
                values[rows[new]] = found[new]
                used.append(column)
    return values, used


def _in_degrees(nodes: Table) -> tuple[Floats, list[int]]:
    """Each node's latitude and longitude where attributes are so called, and their columns."""
    named = ["" if roles.bare_axis(heading) else heading for heading in nodes.header]
    north, east = (roles.candidates(named, role) for role in (roles.LATITUDE, roles.LONGITUDE))
    lat, of_lat = first_given(nodes, north, lambda t, k: t.numbers(k, _NORTH), _OPTIONS)
    lon, of_lon = first_given(nodes, east, lambda t, k: t.numbers(k, _EAST), _OPTIONS)
    return np.stack([lat, lon], axis=1), of_lat + of_lon


def _pairs_of_axes(nodes: Table) -> list[tuple[int, int]]:
    """The columns of y and x, which may be on a map or on a screen: a `pos` first."""
    keys = [roles.bare_axis(heading) or heading for heading in nodes.header]
    return [(keys.index(y), keys.index(x)) for x, y in (POS, ("x", "y")) if {x, y} <= set(keys)]


def _is_projected(nodes: Table) -> bool:
    """Whether `--crs` can be meant for x and y, and not just for the terminals."""
    columns = (k for k in range(nodes.width) if roles.bare_axis(nodes.heading(k)))
    return any((np.abs(nodes.numbers(k, cells.PROJECTED)) > _SCREEN).any() for k in columns)


def _points(network: Network, y: int, x: int) -> Floats:
    nodes = network.nodes
    if network.axes in (None, "degrees", "pixels") or not roles.bare_axis(nodes.heading(y)):
        return np.stack([nodes.numbers(y, _NORTH), nodes.numbers(x, _EAST)], axis=1)
    east, north = (nodes.numbers(k, cells.PROJECTED) for k in (x, y))
    return np.stack(to_degrees(east, north, network.axes, nodes.place), axis=1)


def _fill(points: Floats, columns: list[int], network: Network, y: int, x: int) -> str | None:
    """Give the nodes that lack a position their y and x, or else say why those are none."""
    nodes, found = network.nodes, _points(network, y, x)
    lacking, given = np.isnan(points).any(axis=1), ~np.isnan(found).any(axis=1)
    both = given & ~lacking
    if not (given & lacking).any() or not np.allclose(found[both], points[both], 0, 0.01):
        return None
    # A `pos` is meant to be in degrees, as are SNDlib's coordinates; x and y may be anything.
    is_bare = bool(roles.bare_axis(nodes.heading(y))) and not network.format.startswith("SNDlib")
    if not both.any():
        if sign := _sign_of_a_drawing(network, found[given], is_bare):
            return (
                f"; {nodes.called(y, x)} seem to belong to a drawing, as {sign} "
                f"(if they are degrees, name them with {_OPTIONS})"
            )
        is_whole = given.sum() > 2 and (found[given] % 1 == 0).all()
        if network.axes is None and (is_bare or is_whole):
            warn(
                f"{nodes.source}: {nodes.called(y, x)} are taken for degrees north and east, "
                f"though they may belong to a drawing; to confirm it, give {_OPTIONS}"
            )
    points[lacking] = found[lacking]
    columns += [y, x]
    return None


def _sign_of_a_drawing(network: Network, points: Floats, is_bare: bool) -> str | None:
    if network.axes is not None:
        return "the file calls them pixels" if network.axes == "pixels" else None
    if (np.abs(points) > (90, 360)).any():
        return "they are beyond the range of a latitude and a longitude"
    if any(others.issubset(network.nodes.header) for others in _BESIDE_PIXELS):
        return "colours, sizes or velocities come with them"
    if is_bare and looks_like_a_plane(*points.T):
        return "they look like points on a plane"
    if (points % 1 == 0).all():
        return "all are whole numbers" if len(points) > _TRIAL else None
    # NetworkX scales a layout to this square, which on the earth is open sea.
    return "all are between -1 and 1" if np.abs(points).max() < 1.001 else None
