"""From sites and links, in the forms that users have them, to delays."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from edgealloc._base import columns as _columns
from edgealloc._base.errors import InputError
from edgealloc._base.frames import collected, columns, headings, is_frame, is_pandas, listed
from edgealloc._base.numbers import delay_fault, is_number, positive_number
from edgealloc._base.types import Floats, Integers
from edgealloc._base.wording import listing
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.geography.crs import check_axes, check_crs
from edgealloc._model.labels import positions_in
from edgealloc._model.names import Names, integers
from edgealloc._model.sites import Sites

_STEPS_AT_ONCE = 1 << 18  # of a search for paths, which SciPy does not let Ctrl-C interrupt


def as_sites(value: Any, argument: str) -> Sites:
    """`Sites`, a table with latitude and longitude columns, or GeoJSON-like points."""
    if isinstance(value, Sites):
        return value
    value = collected(value)
    try:
        if hasattr(value, "__geo_interface__") or (
            isinstance(value, Mapping) and "type" in value and "lat" not in value
        ):
            check_crs(getattr(value, "crs", None))
            points = point_features(getattr(value, "__geo_interface__", value))
            return _from_frame(value, points) if is_pandas(value) else _from_features(points)
        if hasattr(value, "columns") or isinstance(value, Mapping) or _is_records(value):
            return _from_table(value)
        if isinstance(value, list | tuple) and all(hasattr(v, "__geo_interface__") for v in value):
            return _from_features([f for v in value for f in point_features(v.__geo_interface__)])
    except InputError as error:
        raise InputError(f"{argument}: {error}") from None
    raise InputError(
        f"{argument} must be Sites(lat=..., lon=...), a table with latitude and longitude columns, "
        "or points with __geo_interface__; bare pairs do not say which number is which"
    )


def _is_records(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.names is not None


def _from_table(table: Any) -> Sites:
    if hasattr(table, "columns"):
        titles = list(headings(table))
    else:
        titles = list(table.dtype.names if _is_records(table) else table)
    found = []
    for role in _columns.LATITUDE, _columns.LONGITUDE:
        column = _columns.find_column(titles, role, "the table")
        if column is None:
            raise InputError(f"no {role.noun} column among {listing(map(repr, titles))}")
        found.append(titles[column])
    lat, lon = found
    sites = Sites(lat=table[lat], lon=table[lon], names=_names_in(table, titles))
    check_axes((lat, lon), sites.lat, sites.lon, "", "rename them lon and lat")
    return sites


def _names_in(table: Any, titles: list[Any]) -> Any:
    """An index that was chosen, or else the best column, if its values are distinct."""
    if is_pandas(table):
        index = table.index
        if (index.name or index.inferred_type == "string") and index.is_unique:
            return index
    ranked = (table[titles[k]] for r in _columns.candidates(titles, _columns.NAME) for k in r)
    return next((c for c in ranked if len(set(map(str, listed(c)))) == len(c)), None)


def point_features(geo: Any) -> list[tuple[float, float, dict[str, Any]]]:
    """The longitude, latitude and properties of each point of a GeoJSON object."""
    if not isinstance(geo, Mapping):
        raise InputError("this is not a GeoJSON object")
    check_crs(geo.get("crs"))
    members = geo.get("features", geo.get("geometries", [geo]))
    if not isinstance(members, list | tuple):
        raise InputError("the features are not a list")
    points = []
    for k, member in enumerate(members):
        geometry = member.get("geometry", member) if isinstance(member, Mapping) else None
        kind = geometry.get("type") if isinstance(geometry, Mapping) else None
        if geometry is None or kind not in ("Point", "MultiPoint"):
            raise InputError(f"feature {k} is not a point, but {kind or 'has no geometry'}")
        check_crs(member.get("crs") or geometry.get("crs"))
        properties = member.get("properties")
        properties = dict(properties) if isinstance(properties, Mapping) else {}
        if "id" in member:
            properties.setdefault("id", member["id"])
        positions = geometry.get("coordinates")
        for position in (
            positions
            if kind == "MultiPoint" and isinstance(positions, list | tuple)
            else [positions]
        ):
            if not (
                isinstance(position, list | tuple)
                and len(position) >= 2
                and all(is_number(v) and abs(v) < 1e300 for v in position[:2])
            ):
                raise InputError(f"feature {k} has no longitude and latitude")
            points.append((float(position[0]), float(position[1]), properties))
    return points


def _from_frame(frame: Any, points: list[tuple[float, float, dict[str, Any]]]) -> Sites:
    """The points of a GeoDataFrame or GeoSeries, whose features have lost the index."""
    if len(points) != len(frame):  # a row has several
        return _from_features(points)
    if "id" not in getattr(frame, "columns", ()):
        for (_, _, properties), label in zip(points, frame.index, strict=True):
            properties["id"] = label
    sites = _from_features(points)
    sites._names.rows = frame.index
    return sites


def _from_features(points: list[tuple[float, float, dict[str, Any]]]) -> Sites:
    table: dict[str, Any] = {"lon": [p[0] for p in points], "lat": [p[1] for p in points]}
    keys = list(points[0][2]) if points else []
    for rank in _columns.candidates(keys, _columns.NAME):
        for key in (keys[k] for k in rank):
            if all(p[2].get(key) is not None for p in points):
                table[key] = [p[2][key] for p in points]
    return _from_table(table)


def checked_speed(km_per_ms: Any) -> float:
    if not 1e-100 < (speed := positive_number(km_per_ms, "km_per_ms")) < 1e100:
        raise InputError(f"km_per_ms is {km_per_ms}, which is no plausible speed")
    return speed


def backbone(
    sites: Sites, servers: Names, links: Iterable[Any] | None, km_per_ms: float
) -> tuple[Floats, Integers]:
    """The delays between servers, and the links' ends."""
    direct = Coordinates(sites, sites, km_per_ms).rows(slice(None))
    if links is None:
        return direct, np.empty((0, 2), np.intp)
    ends, delays = [], []
    for k, link in enumerate(_link_rows(collected(links), servers)):
        if (
            isinstance(link, str)
            or not isinstance(link, Iterable)
            or len(parts := list(link)) not in (2, 3)
        ):
            raise InputError(f"links[{k}] is {link!r}; a link is two servers and maybe a delay")
        pair = tuple(servers.position(end, f"links[{k}]") for end in parts[:2])
        delay = direct[pair] if len(parts) == 2 or parts[2] is None else parts[2]
        if fault := delay_fault(delay):
            raise InputError(f"the delay of links[{k}] {fault}")
        ends.append(pair)
        delays.append(float(delay))
    pairs = np.array(ends, np.intp).reshape(-1, 2)
    return shortest_paths(len(sites), pairs, np.array(delays)), pairs


def _link_rows(links: Any, servers: Names) -> Iterable[Any]:
    rows: Iterable[Any]
    if is_frame(links):
        cells = [listed(column) for column in columns(links)]
        if len(cells) > 1 and (ends := integers(cells[0] + cells[1])) is not None:
            cells[:2] = positions_in(None, ends, servers, "links").reshape(2, -1).tolist()
        rows = zip(*cells, strict=True)
    elif isinstance(links, Mapping):
        rows = (
            (*pair, delay) if isinstance(pair, tuple) else pair for pair, delay in links.items()
        )
    elif isinstance(links, Iterable):
        rows = links
    else:
        raise InputError(f"links is {links!r}; it must be a sequence of pairs of servers")
    return rows


def shortest_paths(nodes: int, ends: Integers, delays: Floats, directed: bool = False) -> Floats:
    """The least delay between each two nodes; of parallel links the quickest counts."""
    from scipy.sparse import csgraph, csr_matrix

    order = np.argsort(delays)
    order = order[np.unique(ends[order] @ [nodes, 1], return_index=True)[1]]
    order = order[delays[order] < np.inf]
    tails, heads = ends[order].astype(np.int32).T
    graph = csr_matrix(
        (delays[order], (tails, heads)), shape=(nodes, nodes)
    )  # a stored 0 is a link
    paths = np.empty((nodes, nodes))
    step = 1 + _STEPS_AT_ONCE // (nodes + len(order) + 1)
    for first in range(0, nodes, step):
        done = min(first + step, nodes)
        new = slice(first, done)
        paths[new] = csgraph.dijkstra(graph, directed=directed, indices=np.arange(first, done))
        if not directed:  # the two ways add the same links in opposite orders, and may round apart
            paths[new, :done] = np.minimum(paths[new, :done], paths[:done, new].T)
            paths[:done, new] = paths[new, :done].T
    return paths
