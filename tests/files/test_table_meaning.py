"""A table of delays has one meaning, in a file or as a frame."""

import io
import json
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import edgealloc as ea
from edgealloc.files import read_problem, read_sites

DELAYS = [[50, 90], [80, 30], [40, 70]]
TOWNS, ZONES, SERVERS = ("Ash", "Birch", "Cedar"), ("7", "3", "12"), ("North", "South")
FREE = {"no_database": True, "capacity": 9}


def parts(problem):
    return problem.terminal_names, problem.server_names, np.asarray(problem.terminal_delay).tolist()


def matrix(**before):
    return pd.DataFrame(before | dict(zip(SERVERS, np.transpose(DELAYS), strict=True)))


@pytest.fixture(params=["csv", "xlsx", "parquet", "pandas", "polars", "arrow", "given"])
def read(request, tmp_path):
    """Reads a pandas frame in one of the forms that it may take."""

    def read(frame):
        form, path = request.param, tmp_path / f"d.{request.param}"
        if form in ("csv", "xlsx", "parquet"):
            getattr(frame, f"to_{form}".replace("xlsx", "excel"))(path, index=False)
            return read_problem(terminal_delay=path, **FREE)
        if form == "given":
            return read_problem(terminal_delay=frame, **FREE)
        convert = {"pandas": pd.DataFrame, "polars": pl.from_pandas, "arrow": pa.table}[form]
        return ea.Problem(convert(frame), None, 9)

    return read


@pytest.mark.parametrize(
    "heading",
    [
        "zone",
        "from_id",
        "TAZ",
        "GEOID",
        "OBJECTID",
        "CellID",
        "town",
        "store_no",
        "OA11CD",
        "commune",
    ],
)
def test_numeric_ids_name_the_terminals(read, heading):
    assert parts(read(matrix(**{heading: [7, 3, 12]}))) == (ZONES, SERVERS, DELAYS)


@pytest.mark.parametrize(
    "before",
    [
        {"Unnamed: 0": [0, 1, 2], "town": TOWNS},
        {"X": [1, 2, 3], "Ort": TOWNS},
        {"id": [7, 3, 12], "name": TOWNS},
        {"county": ["Kent"] * 3, "town": TOWNS},
    ],
)
def test_several_labels_are_no_pair(read, before):
    assert parts(read(matrix(**before))) == (TOWNS, SERVERS, DELAYS)


@pytest.mark.parametrize(
    "traits",
    [
        {"population": [3, 2, 1]},
        {"POP2020": [3, 2, 1]},
        {"lat": [1.5, 2, 3], "lon": [4.5, 5, 6]},
        {"x": [1.5, 2, 3], "y": [4.5, 5, 6]},
        {"Min": [50, 30, 40]},
        {"min_time": [50, 30, 40]},
        {"Total général": [140, 110, 110]},
        {"demand_kg": [3, 2, 1]},
    ],
)
def test_other_numbers_are_left_out(read, traits):
    with pytest.warns(UserWarning, match=f"no delays are read from column '{next(iter(traits))}'"):
        assert parts(read(matrix(town=TOWNS, **traits))) == (TOWNS, SERVERS, DELAYS)


def test_the_margins_of_a_pivot_are_left_out(read):
    pairs = matrix(town=TOWNS).melt("town")
    pivot = pairs.pivot_table("value", "town", "variable", margins=True)
    with pytest.warns(UserWarning, match="column 'All' and row 'All'"):
        assert parts(read(pivot.reset_index())) == (TOWNS, SERVERS, DELAYS)
    with pytest.warns(UserWarning, match="column 'All' and row 'All'"):
        assert parts(ea.Problem(pivot, None, 9)) == (TOWNS, SERVERS, DELAYS)


@pytest.mark.parametrize(
    "servers",
    [
        ["CA", "ID", "MS", "NO"],
        ["MIN", "MAX", "POP", "SEA"],
        ["x", "y", "z", "w"],
        ["Madrid", "Long Beach", "Total", "Depot"],
        ["time_N", "time_S", "time_E", "time_W"],
    ],
)
def test_servers_whose_names_look_like_headings(read, servers):
    delays = [[5, 4, 1, 7], [6, 9, 8, 2], [3, 8, 9, 4]]
    frame = pd.DataFrame(delays, columns=servers).assign(town=TOWNS)[["town", *servers]]
    assert parts(read(frame)) == (TOWNS, tuple(servers), delays)


@pytest.mark.parametrize("ids", [[1, 2, 3], [101, 205, 310], [80331, 10115, 20095]])
def test_numbers_that_may_be_ids_are_asked_about(read, ids):
    with pytest.raises(ea.InputError, match=r'"Bezirk" may be ids.*(--name-column|server_names)'):
        read(matrix(Bezirk=ids))


def test_the_answers_settle_it(write):
    frame = matrix(Bezirk=[1, 2, 3])
    path = write("d.csv", frame.to_csv(index=False))
    named = read_problem(terminal_delay=path, columns={"name": "Bezirk"}, **FREE)
    assert parts(named) == (("1", "2", "3"), SERVERS, DELAYS)
    for problem in (
        read_problem(terminal_delay=path, columns={"name": "none"}, **FREE),
        ea.Problem(frame, None, 9, server_names=frame.columns),
        ea.Problem(frame, np.zeros((3, 3)), 9),
    ):
        assert parts(problem) == (None, tuple(frame), frame.to_numpy().tolist())


@pytest.mark.parametrize(
    "index", [pd.Index([7, 3, 12]), pd.Index([7, 3, 12], name="k"), pd.RangeIndex(1, 4, name="k")]
)
def test_a_saved_index(tmp_path, index):
    frame = matrix().set_index(index)
    frame.to_parquet(tmp_path / "d.parquet")
    expected = tuple(map(str, index)), SERVERS, DELAYS
    assert parts(read_problem(terminal_delay=tmp_path / "d.parquet", **FREE)) == expected
    assert parts(ea.Problem(pa.table(frame), None, 9)) == expected


def test_a_column_of_the_frame_still_belongs_to_its_rows():
    frame = matrix(town=TOWNS, population=[3, 2, 1]).sort_values("North")
    with pytest.warns(UserWarning, match="population"):
        problem = ea.Problem(frame, None, 9, demand=frame["population"])
    assert (problem.terminal_names, problem.demand.tolist()) == (
        ("Cedar", "Ash", "Birch"),
        [1, 3, 2],
    )


def test_a_backbone_with_a_column_of_names():
    backbone = pl.DataFrame({"server": ["South", "North"], "North": [6, 0], "South": [0, 5]})
    assert ea.Problem(matrix(), backbone, 9).server_delay.tolist() == [[0, 5], [6, 0]]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("OBJECTID,IN_FID,NEAR_FID,NEAR_DIST,NEAR_RANK", "{k},{t},{s},{d},1"),
        ("ObjectID,OriginID,DestinationID,DestinationRank,Total_Minutes", "{k},{t},{s},1,{d}"),
        ("FacilityID,IncidentID,Total_TravelTime,Shape_Length", "{s},{t},{d},7.5"),
        ("InputID,TargetID,Distance", "{t},{s},{d}"),
        ("origin_id,destination_id,entry_cost,network_cost,total_cost", "{t},{s},1,2,{d}"),
        ("start_vid,end_vid,agg_cost", "{t},{s},{d}"),
        ("from_id,to_id,travel_time", "{t}.0,{s},{d}"),
        ("facility,customer,distance", "{s},{t},{d}"),
        ("from_store,to_customer,km", "{s},{t},{d}"),
        ("DC,store,miles", "{s},{t},{d}"),
        ("level_0,level_1,0", "{t},{s},{d}"),
        ("Var1,Var2,value", "{t},{s},{d}"),
        ("a_id,b_id,took", "{t},{s},{d}"),
    ],
)
def test_the_long_tables_of_the_usual_tools(read, header, row):
    pairs = [(t + 1, s + 1, d) for (t, s), d in np.ndenumerate(DELAYS)]
    rows = [row.format(k=k, t=t, s=s, d=d) for k, (t, s, d) in enumerate(pairs)]
    problem = read(pd.read_csv(io.StringIO("\n".join([header, *rows]))))
    assert parts(problem)[1:] == (("1", "2"), DELAYS)


def test_a_stacked_matrix(write):
    path = write("d.csv", matrix().set_index(pd.Index([7, 3, 12])).stack().to_csv())
    assert parts(read_problem(terminal_delay=path, **FREE)) == (ZONES, SERVERS, DELAYS)


def test_a_time_and_a_distance_are_asked_about(read):
    frame = pd.DataFrame({"from": ["t"], "to": ["s"], "time": [5], "distance": [7]})
    with pytest.raises(ea.InputError, match="which column holds the delays"):
        read(frame)


def test_an_id_is_the_same_as_a_float(write):
    pairs = write("d.csv", "from,to,time\n1.0,1,0\n1.0,2,7\n2.0,1,7\n2.0,2,0\n3.0,1,4\n3.0,2,9\n")
    problem = read_problem(delay=pairs, servers=write("s.csv", "id,capacity\n1,4\n2.0,4\n"))
    assert parts(problem) == (("3.0",), ("1", "2"), [[4, 9]])


@pytest.mark.parametrize("cell", ["8 mins", "1 hour 4 mins", "0:08:00", "8 Minuten"])
def test_written_times_name_the_cell(read, cell):
    with pytest.raises(ea.InputError, match=cell):
        read(pd.DataFrame({"town": TOWNS, "North": cell, "South": cell}))


@pytest.mark.parametrize(
    ("value", "is_doubted"),
    [
        (2147483647, True),
        (1e9, True),
        (99999, True),
        (3.4e38, True),
        (1234567, False),
        (100, False),
    ],
)
def test_marks_for_no_route(read, value, is_doubted):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read(matrix(town=TOWNS).assign(South=[value, 30, 70]))
    assert ["no route" in str(w.message) and "inf" in str(w.message) for w in caught] == (
        [True] if is_doubted else []
    )


@pytest.mark.parametrize(
    ("content", "demand"),
    [
        ('name,n\nAsh,"1,200"\nBirch,"3,000"\nCedar,"5,000"\n', [1200, 3000, 5000]),
        ('name,n\nCedar,"5,000"\nAsh,"1,000"\nBirch,"3,000"\n', [1000, 3000, 5000]),
        ("name;n\nAsh;1.000\nBirch;3.000\nCedar;500\n", [1000, 3000, 500]),
    ],
)
def test_a_list_of_devices_beside_a_matrix(write, content, demand):
    listed = write("t.csv", content)
    problem = read_problem(terminal_delay=matrix(town=TOWNS), terminals=listed, demand="n", **FREE)
    order = [problem.terminal_names.index(town) for town in TOWNS]
    assert problem.demand[order].tolist() == demand
    assert np.asarray(problem.terminal_delay)[order].tolist() == DELAYS


def test_terminals_that_the_list_lacks_are_named(write):
    with pytest.warns(UserWarning, match="left out.*'Birch'"):
        read_problem(terminal_delay=matrix(town=TOWNS), terminals=write("t", "Ash\nCedar"), **FREE)


def test_merged_cells(tmp_path):
    pairs = matrix(zone=[7, 3, 12], n=[4, 5, 6]).melt(["zone", "n"], var_name="to")
    pairs = pairs.rename(columns={"zone": "from"}).sort_values("n")
    pairs.set_index(["from", "n", "to"]).to_excel(tmp_path / "d.xlsx")
    problem = read_problem(terminal_delay=tmp_path / "d.xlsx", demand="n", **FREE)
    assert (*parts(problem), problem.demand.tolist()) == (ZONES, SERVERS, DELAYS, [4, 5, 6])

    sites = pd.DataFrame({"n": [4, 4], "name": ["a", "b"], "lat": [1, 2], "lon": [3, 4]})
    sites.set_index(["n", "name"]).to_excel(path := tmp_path / "t.xlsx")
    with pytest.raises(ea.InputError, match="demand of terminal b is missing"):
        read_problem(terminals=path, servers=path, demand="n", capacity=9)


METRES = (np.array(DELAYS) * 10).tolist()
VERBOSE = [[{"time": d, "distance": 10 * d} for d in row] for row in DELAYS]


@pytest.mark.parametrize(
    "answer",
    [
        {"code": "Ok", "distances": METRES, "durations": DELAYS, "sources": [{"name": ""}] * 3},
        {"sources_to_targets": {"durations": DELAYS, "distances": METRES}, "units": "miles"},
        {"sources_to_targets": VERBOSE, "units": "kilometers"},
    ],
)
def test_the_matrices_of_routing_engines(write, answer):
    given = {"terminal_delay": write("d.json", json.dumps(answer)), **FREE}
    lists = {"terminals": pd.DataFrame({"name": TOWNS}), "servers": write("s", "North\nSouth")}
    with pytest.warns(UserWarning, match="the delays are in s"):
        assert parts(read_problem(**given, **lists)) == (TOWNS, SERVERS, DELAYS)
    assert parts(read_problem(**given, columns={"value": "distance"}))[2] == METRES


@pytest.mark.parametrize(
    "content",
    [
        " 2 3\n 5000 7500.\n 5000 7500.\n 140\n 610.5 1035.5\n 80\n 320.5 545.5\n 670\n 1 2\n",
        " 1\n 1 713\n 3 2 120\n 1 2 62 3\n 2 80 25 14\n 3 36 88 1\n",
        " 2 3\n 1 1 2\n 2\n 1 3\n 1\n 2\n",
    ],
)
def test_the_or_library_is_refused_by_name(write, content):
    with pytest.raises(ea.InputError, match="OR-Library"):
        read_problem(terminal_delay=write("a.txt", content), **FREE)


def test_a_frame_stands_for_any_file(examples):
    import geopandas as gpd

    paths = {key: examples / f"{name}.csv" for key, name in
             [("terminals", "cameras"), ("servers", "servers"), ("links", "links")]}  # fmt: skip
    frames = {key: pd.read_csv(path, dtype=str) for key, path in paths.items()}
    sites = read_sites(frames["terminals"])
    points = gpd.points_from_xy(sites.lon, sites.lat)
    expected = read_problem(**paths)
    for terminals in (
        frames["terminals"],
        pl.from_pandas(frames["terminals"]).lazy(),
        gpd.GeoDataFrame({"name": sites.names}, geometry=points, crs=4326),
        sites,
    ):
        problem = read_problem(**frames | {"terminals": terminals})
        assert parts(problem) == parts(expected)
        assert np.array_equal(problem.server_delay, expected.server_delay)
    with pytest.raises(ea.InputError, match="terminals must be a path or a table, not int"):
        read_problem(**frames | {"terminals": 3})


def test_what_is_missing_is_named(write):
    with pytest.raises(ea.InputError, match="--delay needs --servers"):
        read_problem(delay=write("d.csv", "a,b\n0,1\n1,0\n"), capacity=1)


@pytest.mark.parametrize(
    "columns",
    [
        {"n": [1, 2, 3], "s": [3, 2, 1]},
        {"X": [1, 2, 3], "Y": [3, 2, 1], "Z": [2, 2, 2]},
        {"1": [0, 1, 2], "2": [1, 0, 1], "3": [2, 1, 0]},
        {"s1": [1, 2, 3, 4, 5], "s2": [5, 4, 3, 2, 1]},
        {"A": [1, 1, 2, 2], "B": [1, 2, 1, 2], "C": [3.5, 3, 3, 3]},
    ],
)
def test_toy_frames_are_plain_matrices(columns):
    frame = pd.DataFrame(columns)
    assert parts(ea.Problem(frame, None, 9)) == (None, tuple(frame), frame.to_numpy().tolist())


@pytest.mark.parametrize("before", [{"Bezirk": [7, 3, 12]}, {"": [0, 1, 2], "zone": [7, 3, 12]}])
def test_ids_on_both_sides(read, before):
    frame = matrix(**before).rename(columns={"North": "101", "South": "102"})
    assert parts(read(frame)) == (ZONES, ("101", "102"), DELAYS)


def test_ids_beside_an_index_or_in_two_rows_are_asked_about(read):
    frame = matrix(**{"": [1, 2, 3], "Bezirk": [80331, 10115, 20095]})
    for table in (frame, frame.iloc[:2, 1:]):
        with pytest.raises(ea.InputError, match='"Bezirk" may be ids'):
            read(table)


@pytest.mark.parametrize("headings", [["von", "nach", "Fahrzeit"], ["zone", "site", "t"]])
def test_numbered_pairs_are_asked_about(read, headings):
    rows = [(2 * t + s, t + 1, s + 7, d) for (t, s), d in np.ndenumerate(DELAYS)]
    with pytest.raises(ea.InputError, match="each row may be a pair"):
        read(pd.DataFrame(rows, columns=["id", *headings]))
