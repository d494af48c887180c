"""The command, from a CSV of a million sites to a written result, against pandas' own I/O."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import edgealloc as ea


@pytest.mark.parametrize("quoting", [0, 2], ids=["plain", "quoted"])
def test_csv(race, record, tmp_path, quoting):
    places = ea.networks.cost239(1_000_000).terminal_delay
    ids = [f"t{k:07}" for k in range(len(places))]
    for name, sites, names in (
        ("t", places.terminals, ids),
        ("s", places.servers, places.servers.names),
    ):
        frame = pd.DataFrame(
            {"id": names, "lat": np.round(sites.lat, 6), "lon": np.round(sites.lon, 6)}
        )
        frame.to_csv(tmp_path / f"{name}.csv", index=False, quoting=quoting)

    def command():
        words = "solve --terminals t.csv --servers s.csv --load 0.7 --refine none --out plan.csv"
        subprocess.check_output([sys.executable, "-m", "edgealloc", *words.split()], cwd=tmp_path)

    def pandas():
        pd.read_csv(tmp_path / "t.csv")
        result.to_csv(tmp_path / "copy.csv", index=False)

    command()
    result = pd.read_csv(tmp_path / "plan.csv")
    ours, theirs = race(command, pandas)
    record(seconds=ours, times_pandas=ours / theirs)
