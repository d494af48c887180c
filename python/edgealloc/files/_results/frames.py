"""Writing the formats that have a row for each share of a terminal, which takes Polars."""

from __future__ import annotations

from collections.abc import Mapping
from typing import IO, Any

import numpy as np
import polars as pl

from edgealloc._model.allocation import Allocation, has_copies, reserve_of, rows_of
from edgealloc._model.backups import Routes
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.prices import is_priced
from edgealloc._model.problem import model_of
from edgealloc._model.site_roles import closed_servers, copies_of, feeders_of
from edgealloc.files._results.formats import (
    FORMULA,
    as_json,
    cost_mark,
    counts_devices,
    has_copies_or_bound,
    limits,
    longitudes,
    mean_mark,
    plan_version,
    reminders,
    unproven_mark,
)


def write_csv(frame: pl.DataFrame, version: int, file: IO[bytes], **added: Any) -> None:
    """Columns that are `added` come last, so that the released ones keep their places."""
    text = pl.col(pl.String).str.replace(f"^({FORMULA})", "'${1}")
    frame.with_columns(text, format_version=version, **added).write_csv(file)


def write_shares(allocation: Allocation, file: IO[bytes]) -> None:
    frame, rows = _terminal_frame(allocation), rows_of(allocation)
    if isinstance(rows, Routes):
        reserves = pl.Series([None, *reserve_of(allocation).tolist()], dtype=pl.Int64)
        frame = frame.with_columns(backup_reserve=reserves.gather(rows.backups + 1))
    if isinstance(geography := model_of(allocation.problem).delays, Coordinates):
        sites = geography.terminals
        frame = frame.with_columns(lat=sites.lat[rows.terminals], lon=sites.lon[rows.terminals])
    frame = frame.with_columns(
        database=_database_column(allocation),
        **_copy_columns(allocation),
        **unproven_mark(allocation),
    )
    version = plan_version(allocation.problem, has_copies_or_bound(allocation))
    write_csv(frame, version, file, **mean_mark(allocation), **_cost_columns(allocation))


def _cost_columns(allocation: Allocation) -> dict[str, Any]:
    """Only with a budget, as earlier readers know their own CSV by its whole header."""
    if allocation.problem.budget is None:
        return {}
    costs = pl.Series([None, *allocation.problem.cost.tolist()], dtype=pl.Float64)
    return {"server_cost": costs.gather(rows_of(allocation).servers + 1), **cost_mark(allocation)}


def _database_column(allocation: Allocation) -> pl.Expr | pl.Series:
    """The one database, or else the copy that feeds each row's server."""
    names = model_of(allocation.problem).servers.spellings
    if not has_copies(allocation):
        return pl.lit(next((names[site] for site in copies_of(allocation)), None), pl.String)
    feeders = pl.Series([None, *(names[site] for site in feeders_of(allocation))], dtype=pl.String)
    return feeders.gather(rows_of(allocation).servers + 1)


def _copy_columns(allocation: Allocation) -> dict[str, pl.Expr]:
    """To survive, as a copy of the database may feed no row's server until another is lost."""
    if not allocation.problem.survive:
        return {}
    names = model_of(allocation.problem).servers.spellings
    return {f"copy_{k}": pl.lit(names[site]) for k, site in enumerate(copies_of(allocation), 1)}


def _terminal_frame(allocation: Allocation) -> pl.DataFrame:
    """In a file, a name is text and a position is a number."""
    model = model_of(allocation.problem)
    sides = model.terminals, model.servers
    named = [names.noun for names in sides if names.labels is not None]
    if model.survive and model.servers.labels is not None:
        named.append("backup")
    frame = allocation.to_frame().cast(dict.fromkeys(named, pl.String))
    return frame if counts_devices(allocation.problem) else frame.drop("devices", strict=False)


def write_rows(record: Mapping[str, Any], file: IO[bytes]) -> None:
    frame = pl.DataFrame(record["rows"], infer_schema_length=None)
    write_csv(frame, record["format_version"], file)


def write_geojson(allocation: Allocation, geography: Coordinates, file: IO[bytes]) -> None:
    """A point for each share of a terminal, then one for each server."""
    problem, positions = allocation.problem, np.arange(len(allocation.load))
    databases, is_closed = copies_of(allocation), closed_servers(allocation)
    model = model_of(problem)
    names = [model.servers[site] for site in databases]
    servers = pl.DataFrame(
        {
            "server": problem.server_names or positions,
            "load": allocation.load,
            "is_database": np.isin(positions, databases),
        }
    )
    tells_choice = has_copies_or_bound(allocation) or bool(is_closed.any())
    version = plan_version(problem, tells_choice)
    collection = {
        "format_version": version,
        "type": "FeatureCollection",
        "delay": allocation.delay,
        **mean_mark(allocation),
        **cost_mark(allocation),
        **reminders(problem, by_name=True),
        "unit": model.unit,
        "database": names[0] if names else None,
    }
    if tells_choice or version > 2:
        collection |= (
            {"databases": names} | limits(problem, by_name=True) | unproven_mark(allocation)
        )
        servers = servers.with_columns(is_closed=is_closed)
    if model.survive:
        servers = servers.with_columns(reserve=reserve_of(allocation))
    if is_priced(model):
        servers = servers.with_columns(cost=problem.cost)
    file.write(as_json(collection).removesuffix("}").encode() + b', "features": [')
    comma = b""
    owners = rows_of(allocation).terminals
    for role, frame, sites, rows in (
        ("terminal", _terminal_frame(allocation), geography.terminals, owners),
        ("server", servers, geography.servers, positions),
    ):
        point = pl.struct(type=pl.lit("Point"), coordinates=pl.concat_list("lon", "lat"))
        features = frame.with_columns(lon=longitudes(sites)[rows], lat=sites.lat[rows]).select(
            type=pl.lit("Feature"),
            geometry=point,
            properties=pl.struct(pl.lit(role).alias("role"), *frame.columns),
        )
        for part in features.iter_slices(1 << 16):
            file.write(comma + b"\n" + part.write_ndjson().encode().rstrip().replace(b"\n", b",\n"))
            comma = b","
    file.write(b"\n]}\n")
