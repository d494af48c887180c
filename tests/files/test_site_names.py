"""Place names that repeat are told apart, and the ids go on finding their sites."""

import io
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import edgealloc as ea
from edgealloc.files import read_problem, read_result, read_sites, write_result

STORED = Path(__file__).parents[1] / "stored"
TOWNS, HALLS, CITIES = (STORED / f"{name}.csv" for name in ("towns", "halls", "cities"))
INPUTS = "--terminals", TOWNS, "--servers", HALLS
CHOICE = "--demand-column", "people", "--max-servers", 2, "--keep", 905, "--databases", 2
SUFFIXES = ["json", "csv", "geojson"]


def from_frames(capacity=6, **options):
    return ea.Problem.from_coordinates(pd.read_csv(TOWNS), pd.read_csv(HALLS), capacity, **options)


@pytest.mark.parametrize("reader", [None, pd.read_csv, pl.read_csv])
@pytest.mark.parametrize(
    ("table", "names"),
    [
        ("id,name 4,A 7,B 8,A 9,", ("A (4)", "B", "A (8)", "9")),
        ("name A B A", ("A (0)", "B", "A (2)")),
        ("id,name 4,A 4,B 8,A", ("A (0)", "B", "A (2)")),
        ("city A B A", ("A (0)", "B", "A (2)")),
        ("stop_name,stop_id A,x B,y A,z", ("A (x)", "B", "A (z)")),
        ("iata,name FCO,A MXP,B CIA,A", ("A (FCO)", "B", "A (CIA)")),
        ("id,name x,A y,x z,A", ("A (x)", "x (y)", "A (z)")),
        ("id,name 4,A 7,A_(4) 8,A", ("A (4)", "A (4) (7)", "A (8)")),
        ("id,name 4, 7,", ("4", "7")),
        ("state_name,city S,A T,B S,C", ("A", "B", "C")),
        ("state_name,stop_id S,x S,y S,z", ("x", "y", "z")),
        ("town Rome Ostia", ("Rome", "Ostia")),
    ],
)
def test_files_and_frames_are_named_alike(write, reader, table, names):
    header, *rows = table.split()
    text = f"{header},lat,lon\n" + "".join(f"{row.replace('_', ' ')},50,8\n" for row in rows)
    sites = read_sites(write("a.csv", text)) if reader is None else reader(io.StringIO(text))
    assert ea.Problem.from_coordinates(sites, sites, 9).server_names == names


def test_a_chosen_column_may_repeat(write):
    path = write("a.csv", "id,town,lat,lon\n4,Rome,1,2\n7,Rome,3,4\n9,Ostia,5,6\n")
    assert read_sites(path, name="town").names == ("Rome (4)", "Rome (7)", "Ostia")


def test_series_of_a_mapping_are_aligned_before_they_are_told_apart():
    halls = pd.read_csv(HALLS)
    columns = dict(halls.items()) | {"name": halls["name"].iloc[[1, 0, 2]]}
    problem = ea.Problem.from_coordinates(halls, columns, 9)
    assert problem.server_names == ("Town hall (907)", "Depot", "Town hall (905)")


def test_a_pandas_frame_needs_no_polars():
    program = f"""
import sys; sys.modules["polars"] = None
import pandas as pd, edgealloc as ea
towns = pd.read_csv({str(TOWNS)!r})
print(*ea.Problem.from_coordinates(towns, towns, 9).server_names, sep=",")
"""
    out = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert out == "Neustadt (41),Mainz,Neustadt (58),23\n"


@pytest.mark.parametrize(
    "capacity",
    [
        {905: 3, 907: 1, 902: 2},
        {"905": 3, "907": 1, "902": 2},
        {"905": 3, "Town hall (907)": 1, "Depot": 2},
        pd.Series([3, 1, 2], [905, 907, 902]),
        pd.Series([1, 2, 3]),
    ],
)
def test_capacities_by_id(capacity):
    assert from_frames(capacity).capacity.tolist() == [1, 2, 3]


def test_a_missing_id_is_named():
    with pytest.raises(ea.InputError, match=r"missing '902'$"):
        from_frames({905: 3, 907: 1})


def test_servers_by_id():
    problem = from_frames(keep_servers="905", database_sites=pd.Series([902]), max_servers=2)
    assert (problem.keep_servers.tolist(), problem.database_sites.tolist()) == ([2], [1])
    plan = ea.evaluate(from_frames(), "902", pd.Series([905, 902, 907, 902], [58, 17, 41, 23]))
    assert (plan.database, plan.assignment.tolist()) == (1, [0, 1, 2, 1])


def test_links_by_id(write):
    path = write("links.csv", "from,to,delay\n907,902,1\nDepot,905,2\n")
    for problem in (
        read_problem(terminals=TOWNS, servers=HALLS, links=path),
        from_frames(links=[("907", "902", 1), ("Depot", "905", 2)]),
        from_frames(links=pd.DataFrame({"from": [907, 902], "to": [902, 905], "delay": [1, 2]})),
    ):
        assert problem.server_delay[0].tolist() == [0, 1, 3]


@pytest.mark.parametrize("server", ["905", "Town hall (905)"])
def test_the_command_takes_either_name(command, server):
    options = "--database", server, "--keep", server, "--max-servers", 2
    plan = json.loads(command("solve", *INPUTS, *options, "--json")[1])
    assert (plan["database"], plan["keep_servers"]) == (2, [2])
    assert plan["server_names"] == ["Town hall (907)", "Depot", "Town hall (905)"]


def test_a_deployment_by_id(command, write):
    path = write("now.csv", "terminal,server\n58,905\nMainz,902\n41,907\n23,Depot\n")
    problem = read_problem(terminals=TOWNS, servers=HALLS)
    assert read_result(path, problem).assignment.tolist() == [0, 1, 2, 1]
    assert "Moves      none" in command("rebalance", path, *INPUTS)[1]
    current = {"58": "905", "17": "902", "41": "907", "23": "907"}
    assert ea.rebalance(problem, current, delay=9).assignment.tolist() == [0, 1, 2, 0]


def test_a_terminal_under_both_names_is_refused(command, write):
    path = write("now.csv", "terminal,server\n17,905\nMainz,902\n")
    assert "has terminal Mainz under two names" in command("rebalance", path, *INPUTS)[2]
    with pytest.raises(ea.InputError, match="current has terminal Mainz under two names"):
        ea.rebalance(from_frames(), {"17": "905", "Mainz": "902"})


def test_a_site_is_not_lost_with_its_namesake(command, write, tmp_path):
    old = ea.evaluate(read_problem(terminals=TOWNS, servers=HALLS), 1, [0, 1, 2, 1])
    write_result(old, plan := tmp_path / "plan.json")
    halls = write("halls.csv", HALLS.read_text().replace("907,Town hall", "908,Depot"))
    error = command("rebalance", plan, "--terminals", TOWNS, "--servers", halls)[2]
    assert "lost servers: Town hall (907)" in error
    assert "905" not in error
    now = read_problem(terminals=TOWNS, servers=halls)
    assert ea.rebalance(now, old, delay=9).assignment[1:].tolist() == [1, 2, 1]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        ("ids-1", INPUTS),
        ("ids-2", (*INPUTS, *CHOICE)),
        ("rows-1", ("--terminals", CITIES, "--servers", CITIES, "--capacity", 2)),
    ],
)
def test_stored_results_by_id_or_row(command, name, inputs, suffix):
    path = STORED / f"{name}.{suffix}"
    assert command("verify", path, *inputs)[0] == 0
    assert "Moves      none" in command("rebalance", path, *inputs)[1]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_stored_results_beside_frames(suffix):
    assert read_result(STORED / f"ids-1.{suffix}", from_frames()).assignment.tolist() == [
        0,
        1,
        2,
        1,
    ]
    towns = pd.read_csv(CITIES).rename(columns={"city": "town"}).assign(town=["Aa", "Bb", "Cc"])
    problem = ea.Problem.from_coordinates(towns, towns, 2)
    assert read_result(STORED / f"rows-1.{suffix}", problem).assignment.tolist() == [0, 1, 2]


def test_ids_in_another_order_are_a_false_claim(write):
    text = (STORED / "ids-1.json").read_text().replace('"907", "902"', '"902", "907"')
    with pytest.raises(ea.VerificationError, match="server_names"):
        read_result(write("plan.json", text), from_frames())
