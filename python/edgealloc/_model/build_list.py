"""The sites that a plan needs, as a Polars frame."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl

from edgealloc._model.allocation import Allocation, reserve_of
from edgealloc._model.delays.coordinates import Coordinates
from edgealloc._model.frame import server_labels
from edgealloc._model.prices import is_priced
from edgealloc._model.problem import model_of
from edgealloc._model.site_roles import copies_of, kept_sites, needed_sites, standby_servers


def build_list_of(allocation: Allocation) -> pl.DataFrame:
    model, sites = model_of(allocation.problem), needed_sites(allocation)
    has_server, load = np.isin(sites, allocation.open_servers), allocation.load[sites]
    roles = {
        "server": load > 0,
        "standby": standby_servers(allocation)[sites],
        "idle": has_server,
    }
    lat = lon = np.full(len(sites), np.nan)
    if isinstance(model.delays, Coordinates):
        lat, lon = model.delays.servers.lat[sites], model.delays.servers.lon[sites]
    capacity = np.where(has_server, model.capacity[sites], 0)
    # More than an int64 holds is more than any problem's devices, and so no limit.
    slots = [int(c) if c < 2**63 else None for c in capacity.tolist()]
    cost = np.full(len(sites), np.nan)
    if is_priced(model):
        cost = np.where(has_server, model.costs.amounts[sites], 0.0)
    columns: dict[str, Any] = {
        "name": server_labels(model.servers).gather(sites),
        "lat": lat,
        "lon": lon,
        "status": np.where(kept_sites(allocation)[sites], "kept", "new"),
        "role": np.select(list(roles.values()), list(roles), "database only"),
        "database": np.isin(sites, copies_of(allocation)),
        "load": load,
        "reserve": reserve_of(allocation)[sites],
        "capacity": pl.Series(slots, dtype=pl.Int64),
        "cost": cost,
    }
    return pl.DataFrame(columns, nan_to_null=True)
