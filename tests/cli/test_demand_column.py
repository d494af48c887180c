"""With a demand, every command speaks of devices."""

import json
from pathlib import Path

import pytest

STORED = Path(__file__).parents[1] / "stored"
INPUTS = "--terminals", STORED / "crowded.csv", "--servers", STORED / "servers.csv"
INPUTS += "--demand-column", "devices", "--capacity", 4


@pytest.mark.parametrize("name", ["solve", "failover", "verify", "rebalance"])
def test_the_split_terminals_are_listed(command, tmp_path, name):
    assert command("solve", *INPUTS, "--out", tmp_path / "plan.json")[0] == 0
    words = name, *[tmp_path / "plan.json"] * (name in ("verify", "rebalance")), *INPUTS
    status, out, _ = command(*words)
    assert (status, "Devices    6" in out, "1 is split: 007" in out) == (0, True, True)
    record = json.loads(command(*words, "--json")[1])
    assert record["format_version"] == 2
    assert [sum(column) for column in zip(*record["splits"], strict=True)] == [0, 1, 5]


def test_capacity(command):
    assert "3 terminals with 6 devices" in command("capacity", *INPUTS)[1]
    record = json.loads(command("capacity", *INPUTS, "--target", 9, "--json")[1])
    assert (record["devices"], record["required_capacity"]) == (6, 3)


def test_failover_says_how_many_devices_are_unserved(command, write):
    path = write("d.csv", "terminal,A,B,n\nx,1,1,8\ny,9,9,2\n")
    inputs = "--terminal-delay", path, "--no-database", "--demand-column", "n", "--capacity", 10
    assert "Devices    10, with 2 unserved\n" in command("failover", *inputs, "--outliers", 2)[1]
