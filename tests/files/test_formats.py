"""Tables in JSON, Markdown, workbooks and Parquet."""

import json
from datetime import timedelta

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import edgealloc as ea
from edgealloc.files import read_problem, read_sites

HEADINGS, ROWS = ["name", "lat", "lon"], [["a", 1.5, 2], ["b_c", -3, 100.25]]
RECORDS = [dict(zip(HEADINGS, row, strict=True)) for row in ROWS]
FRAME = pd.DataFrame(RECORDS)
FIELDS = [{"id": k, "name": heading} for k, heading in enumerate(HEADINGS)]


def assert_same(sites):
    assert list(map(list, zip(sites.names, sites.lat, sites.lon, strict=True))) == ROWS


def delays(path, **options):
    problem = read_problem(terminal_delay=path, no_database=True, load=1, **options)
    return np.asarray(problem.terminal_delay).tolist()


def book(path, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(path / "a.xlsx")
    return path / "a.xlsx"


DOCUMENTS = {
    "list": RECORDS,
    "by key": {name: {"lat": lat, "lon": lon} for name, lat, lon in ROWS},
    "columns": FRAME.to_dict("list"),
    "rows": [HEADINGS, *ROWS],
    "nested": [{"name": n, "place": {"lat": str(y), "lng": x}} for n, y, x in ROWS],
    "CKAN": {"success": True, "result": {"fields": FIELDS, "records": RECORDS}},
    "ERDDAP": {"table": {"columnNames": HEADINGS, "rows": ROWS}},
    "Socrata": {
        "meta": {"view": {"columns": [{"id": -1, "name": "position"}, *FIELDS]}},
        "data": [[0, *row] for row in ROWS],
    },
    "OpenDataSoft": [
        {
            "fields": {"name": n, "geo_point_2d": [y, x]},
            "geometry": {"type": "Point", "coordinates": [x, y]},
        }
        for n, y, x in ROWS
    ],
    "Esri": {
        "spatialReference": {"wkid": 4326},
        "fields": FIELDS,
        "features": [{"attributes": {"NAME": n}, "geometry": {"x": x, "y": y}} for n, y, x in ROWS],
    },
}


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_json(write, kind):
    assert_same(read_sites(write("a", json.dumps(DOCUMENTS[kind]))))


@pytest.mark.parametrize("orient", ["records", "index", "columns", "split", "table", "lines"])
def test_json_from_pandas(write, orient):
    options = {"orient": "records", "lines": True} if orient == "lines" else {"orient": orient}
    assert_same(read_sites(write("a", FRAME.to_json(**options))))


def test_esri_states_its_system(write):
    point = {"attributes": {}, "geometry": {"x": 6378137 * np.pi / 2, "y": 0}}
    document = {"spatialReference": {"wkid": 102100}, "features": [point]}
    assert read_sites(write("a", json.dumps(document))).lon == pytest.approx([90])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"a": {"lat": 1, "lon": 2}, "a": {"lat": 3, "lon": 4}}', "'a' is repeated"),
        ('[{"lat": 1, "lon": 2}, null]', "record 1 is null"),
        ('[{"lat": true, "lon": 2}]', "'True' is not a coordinate"),
        ('{"lat": [1, 2], "lon": [3]}', "different lengths"),
        ('{"old": [{"lat": 1}], "new": [{"lat": 2}]}', "--sheet: there are 'old' and 'new'"),
    ],
)
def test_faulty_json(write, content, cause):
    with pytest.raises(ea.InputError, match=cause):
        read_sites(write("a", content))


@pytest.mark.parametrize(
    "content",
    [
        "# Ours\n\nA, b.\n\n| name | lat | lon |\n|:--|--:|:-:|\n| **a** | 1.5 | 2 |\n"
        "| b\\_c | -3 | `100.25` |\n\nThe end.\n",
        "|name|lat|lon|\n|-|-|-|\n|[a](a.md)|1.5|2|\n|b_c|-3|100.25|\n",
        " name | lat | lon\n------+-----+----\n a | 1.5 | 2\n b_c | -3 | 100.25\n(2 rows)\n",
        '"name","lat","lon"\n"a",1.5,"2"\n\n" b_c ",-3,100.25\n',
    ],
)
def test_tables_in_text(write, content):
    assert_same(read_sites(write("a", content)))


def test_one_of_several_markdown_tables(write):
    table = "## {}\n\n| | A | B |\n|---|---|---|\n| t | {} ms | 2 ms |\n\n"
    path = write("a.md", table.format("East", 1) + table.format("West", 7))
    assert delays(path, sheet="west") == delays(path, sheet=2) == [[7, 2]]
    with pytest.raises(ea.InputError, match="--sheet: there are 'East' and 'West'"):
        delays(path)


def test_a_workbooks_numbers_are_not_parsed(tmp_path):
    path = book(tmp_path, S=[["terminal", "A", "B"], ["t", 12.345, "7,5"]])
    assert delays(path) == [[12.345, 7.5]]


@pytest.mark.parametrize("row", [["t", "=1+2", 2], ["=A1", 1, 2]])
def test_a_formula_without_a_value_is_no_blank(tmp_path, row):
    with pytest.raises(ea.InputError, match=r"row 2.*formula without a stored value"):
        delays(book(tmp_path, S=[["terminal", "A", "B"], row]))


def test_sheets(tmp_path):
    servers = [["name", "lat", "lon", "capacity"], ["s", 1, 2, 9]]
    path = book(tmp_path, Empty=[], Cameras=[["Our cameras"], [], HEADINGS, *ROWS], Hosts=servers)
    with pytest.warns(UserWarning, match="only the first, 'Cameras'"):
        assert_same(read_sites(path))
    assert read_sites(path, sheet="hosts").names == read_sites(path, sheet=3).names == ("s",)
    problem = read_problem(terminals=path, servers=path, sheet={"terminals": 2, "servers": "Hosts"})
    assert (problem.terminal_names, problem.server_names) == (("a", "b_c"), ("s",))
    with pytest.raises(ea.InputError, match="'Empty', 'Cameras' and 'Hosts'"):
        read_sites(path, sheet=4)


def test_a_sheet_needs_a_file_that_has_some(write):
    with pytest.raises(ea.InputError, match="no use for --sheet"):
        read_sites(write("a.csv", "lat,lon\n1,2\n"), sheet=2)


def test_parquet(tmp_path):
    path = tmp_path / "a"
    FRAME.set_index("name").to_parquet(path)
    assert_same(read_sites(path))
    pl.DataFrame(RECORDS).select("name", place=pl.struct("lat", "lon")).write_parquet(path)
    assert_same(read_sites(path))


def test_a_duration_in_parquet_is_the_delay(tmp_path):
    times = [timedelta(microseconds=1500), timedelta(seconds=2)]
    frame = pl.DataFrame({"from": "t", "to": ["A", "B"], "hops": [3, 4], "took": times})
    frame.write_parquet(tmp_path / "a")
    assert delays(tmp_path / "a") == [[1.5, 2000]]
