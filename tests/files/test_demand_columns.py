"""Every input that has a row or a node for a terminal can give its devices."""

import json

import numpy as np
import pytest

import edgealloc as ea
from edgealloc.files import read_problem

SERVERS = "name,lat,lon\nA,50,8\nB,51,9\n"
SQUARE = "from,A,B,x,y\nA,0,1,2,3\nB,1,0,3,2\nx,2,3,0,9\ny,3,2,9,0\n"
GML = """graph [ node [ id 0 label "x" n 3 ] node [ id 1 label "y" n 0 ]
edge [ source 0 target 1 delay 2 ] ]"""
POINTS = [
    {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [8, 50]},
        "properties": {"name": name, "n": n},
    }
    for name, n in [("x", 3), ("y", 0)]
]


@pytest.fixture
def read(write):
    def read(files, **options):
        paths = {role: write(f"{role}.txt", text) for role, text in files.items()}
        return read_problem(**paths, **{"load": 1, "no_database": True, "demand": "n"} | options)

    return read


def sites(rows):
    return {"terminals": "name,lat,lon,n\n" + rows, "servers": SERVERS}


@pytest.mark.parametrize(
    "files",
    [
        sites("x,50,8,3\ny,51,9,0\n"),
        {
            "terminals": json.dumps({"type": "FeatureCollection", "features": POINTS}),
            "servers": SERVERS,
        },
        {"topology": GML},
        {"terminal_delay": "terminal,n,A,B\nx,3,1,2\ny,0,2,1\n"},
        {"terminal_delay": "terminal,A,B,n\nx,1,2,3\ny,2,1,0\n"},
        {"terminal_delay": ",n,0,1\nx,3,1,2\ny,0,2,1\n"},
        {"terminal_delay": "from,to,n,t\nx,A,3,1\ny,A,,2\nx,B,3,2\ny,B,0,1\n"},
        {"delay": SQUARE, "servers": "A\nB\n", "terminals": "name,n\nx,3\ny,0\n"},
        {
            "delay": "from,n,A,B,x,y\nA,,0,1,2,3\ny,0,3,2,9,0\nB,?,1,0,3,2\nx,3,2,3,0,9\n",
            "servers": "A\nB\n",
            "terminals": "x\ny\n",
        },
        {"delay": "from,A,B,n\nA,0,1,\nx,2,3,3\nB,1,0,\ny,3,2,0\n", "servers": "A\nB\n"},
    ],
)
def test_every_kind_of_input(read, files):
    problem = read(files)
    assert (problem.terminal_names, problem.demand.tolist()) == (("x", "y"), [3, 0])
    assert problem.capacity.tolist() == [2, 2]  # the load counts devices


def test_an_archive_of_arrays(tmp_path):
    path = tmp_path / "p.npz"
    np.savez(path, terminal_delay=[[1], [2]], server_delay=[[0]], capacity=9, demand=[4, 5])
    assert read_problem(path).demand.tolist() == [4, 5]
    assert read_problem(path, demand=2).demand.tolist() == [2, 2]
    with pytest.raises(ea.InputError, match="no use for --demand-column"):
        read_problem(path, demand="n")


def test_a_demand_as_for_a_problem(read):
    files = sites("x,50,8,3\ny,51,9,0\n")
    problem = read(files, demand={"y": 7, "x": 1})
    assert (problem.demand.tolist(), problem.capacity.tolist()) == ([1, 7], [4, 4])
    assert read(files, demand=None, columns={"demand": 4}).demand.tolist() == [3, 0]
    with pytest.raises(ea.InputError, match="not both"):
        read(files, columns={"demand": 4})


def test_skipped_rows_take_their_devices_along(read):
    problem = read(sites("w,,,?\nx,50,8,3\nz,,,\ny,51,9,1 200\n"), skip_unlocated=True)
    assert problem.demand.tolist() == [3, 1200]


def test_the_column_is_not_also_the_names(read):
    files = {"terminals": "lat,lon,camera\n50,8,3\n51,9,4\n", "servers": SERVERS}
    assert read(files, demand="camera").terminal_names is None


def test_the_largest_total_is_exact(read):
    assert read(sites(f"x,50,8,{2**53 - 1}\ny,51,9,1\n")).demand.tolist() == [2**53 - 1, 1]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("-1", "negative"),
        ("1.5", "not a whole number"),
        ("", "missing"),
        ("many", "not a demand"),
        ("inf", "past the limit"),
        (2**53, "past the limit"),
        (2**53 + 1, "exactly"),
    ],
)
def test_an_error_names_the_terminal_and_the_line(read, cell, cause):
    for files in (
        sites(f"x,50,8,3\ny,51,9,{cell}\n"),
        {"terminal_delay": f"terminal,A,n\nx,1,3\ny,1,{cell}\n"},
        {"terminal_delay": f"from,to,delay,n\nx,A,1,3\ny,A,1,{cell}\n"},
    ):
        with pytest.raises(ea.InputError, match=f"line 3, column 'n'.*terminal y.*{cause}"):
            read(files)


def test_the_rows_of_a_terminal_must_agree(read):
    with pytest.raises(ea.InputError, match=r"line 3.*terminal x .* 4 here, but of 3 in line 2"):
        read({"terminal_delay": "from,to,delay,n\nx,A,1,3\nx,B,1,4\n"})


def test_an_array_has_no_column(tmp_path):
    np.save(tmp_path / "d.npy", np.ones((2, 2)))
    with pytest.raises(ea.InputError, match="no column for --demand-column"):
        read_problem(terminal_delay=tmp_path / "d.npy", no_database=True, load=1, demand="n")


def test_a_likely_column_is_pointed_to_and_not_taken(command, write):
    towns = write("towns.csv", "name,lat,lon,population\nx,50,8,30\ny,51,9,4\n")
    inputs = "--terminals", towns, "--servers", write("s.csv", SERVERS), "--load", 1
    hint = '--demand-column "population"'
    _, out, error = command("solve", *inputs)
    assert hint in error
    assert "Terminals  2 on" in out
    assert hint in command("inspect", towns)[1]
    error = command("solve", *inputs, "--demand-column", "population")[2]
    assert '34 devices from "population"' in error
