"""Sites and the one table reader."""

import json

import numpy as np
import openpyxl
import polars as pl
import pytest

import edgealloc as ea
from edgealloc.files import read_problem, read_sites

ROWS = [
    ["id", "lat", "lon"],
    ["007", "47.5", "-8.125"],
    ["Zürich", "-3.25", "120"],
    ["NA", "0", "1e-3"],
]


def text(separator=",", rows=ROWS, end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def assert_same(sites):
    assert sites.names == ("007", "Zürich", "NA")
    assert (sites.lat.tolist(), sites.lon.tolist()) == ([47.5, -3.25, 0], [-8.125, 120, 0.001])


@pytest.mark.filterwarnings("ignore:.*read as cp1252")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, end):
    assert_same(read_sites(write("a.csv", text(end=end), encoding)))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Москва", "Новосибирск", "Екатеринбург"]),
        ("cp932", ["東京タワー", "横浜みなとみらい", "大宮えき"]),
    ],
)
def test_other_code_pages(write, encoding, names):
    content = "name,lat,lon\n" + "".join(f"{name},1,2\n" for name in names)
    with pytest.warns(UserWarning, match=f"read as {encoding}"):
        assert list(read_sites(write("a.csv", content, encoding)).names) == names


@pytest.mark.parametrize("last", ["Total,44.25,111.876", "Total,,", "Mean,14.75,37.292", ",Total,"])
def test_a_row_of_totals_has_no_position(write, last):
    path = write("a.csv", f"{text()}{last}\n")
    with pytest.raises(ea.InputError, match=r"line 5 has no.*--skip-unlocated.* 1 row of 4"):
        read_sites(path)
    assert_same(read_sites(path, skip_unlocated=True))


def test_a_site_may_be_called_total(write):
    with pytest.warns(UserWarning, match="line 5: 'Total' is read as a site"):
        assert len(read_sites(write("a.csv", text() + "Total,48.9,2.2\n"))) == 4


@pytest.mark.parametrize(
    "content",
    [
        text("\t"),
        text("|"),
        text(" "),
        text("    "),
        text(" , "),
        text(";").replace(".", ","),
        text(" ").replace(".", ","),
        "sep=;\n" + text(";"),
        "Sites, by latitude and longitude\nas of May\n\n" + text(),
        "All sites;;\n;;\n" + text(";", end=";;\n\n"),
        "All our sites as of May\n" + text(" "),
        "# " + text(" ") + "# old 1 2\n",
        text(end="\n# a note\n"),
        text(rows=[[f'"{cell}"' for cell in row] for row in ROWS]),
        text(rows=[[f'"{cell}"'.replace(".", ",") for cell in row] for row in ROWS]),
        text(rows=[[" Site ID ", "LATITUD", "Longitude (°)"], *ROWS[1:]]),
        text(rows=[row[::-1] for row in ROWS]).replace("lon", "lng"),
        text(rows=[[*row, '"two\nlines, ""quoted"""'] for row in ROWS]),
        text(rows=[[*row, '5" pole'] for row in ROWS]),
        text().replace("-", "\u2212").replace("e\u2212", "e-").replace("47.5", "47.5°"),
        text(rows=ROWS[1:]),
        text().rstrip(),
        text().replace("ü", "u\u0308"),
    ],
)
def test_as_people_save_them(write, content):
    assert_same(read_sites(write("a.csv", content)))


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Our sites"], [], ROWS[0], *([n, float(a), float(b)] for n, a, b in ROWS[1:])]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert_same(read_sites(tmp_path / "a.xlsx"))
    book.create_sheet("Notes").append(["more"])
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(UserWarning, match="of 2 sheets, only the first"):
        assert_same(read_sites(tmp_path / "a.xlsx"))


def test_parquet_keeps_every_bit(tmp_path):
    lat = np.random.default_rng(0).uniform(-90, 90, 50)
    columns = {"id": range(50), "lat": lat, "lon": lat.astype(np.float32), "tags": [[1]] * 50}
    pl.DataFrame(columns).write_parquet(tmp_path / "a.parquet")
    sites = read_sites(tmp_path / "a.parquet")
    assert np.array_equal([sites.lat, sites.lon], [lat, columns["lon"]])
    assert sites.names[7] == "7"


def collection(**more):
    points = [{"type": "Point", "coordinates": [float(b), float(a), 9]} for _, a, b in ROWS[1:]]
    features = [
        {"type": "Feature", "geometry": point, "properties": {"name": row[0], "lat": 1}}
        for point, row in zip(points, ROWS[1:], strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def test_geojson_has_the_longitude_first(write):
    assert_same(read_sites(write("a.geojson", collection(), "utf-16")))


def test_columns_can_be_named_or_numbered(write):
    path = write("a.csv", text(rows=[["what", "up", "along"], *ROWS[1:]]))
    assert_same(read_sites(path, lat="Up", lon="along", name="what"))
    assert_same(read_sites(path, lat=2, lon=3, name=1))
    assert read_sites(write("b.csv", "1.5,2.5\n"), lat=2, lon=1).lat.tolist() == [2.5]
    assert read_sites(write("c.csv", "id,lat,lon\na,1,2\na,3,4"), name="none").names is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("48.1,11.5\n47.3,8.5\n", "line 1: there is no header.*--lat-column and --lon-column"),
        ("id,north,east\na,1,2\n", "no latitude among the columns 'id', 'north' and 'east'"),
        ("lat a,lat b,lon\n1,2,3\n", "'lat a' and 'lat b' could be the latitude"),
        ("lat,lon\n\n1,2\nx,3\n", "line 4, column 'lat': 'x' is not a coordinate"),
        ('n,lat,lon\n"a\nb",1,2\nc,,3\n', "line 4 has no latitude"),
        ("lat,lon\n120,2\n", "line 2 has latitude 120.0.*swapped"),
        ("lat,lon\n1,2\n47,5,8,1\n", "line 3 has 4 cells, but the header has 2"),
        ('id,lat,lon\n"a,1,2\nb,3,4\n', "line 2: a quotation mark"),
        ("id,lat,lon\na,1,2\na,3,4\n", "line 3 repeats the name 'a' from line 2"),
        ("id,lat,lon\nééé,1,2\n".encode() + b"\xe9,3,4\n", "line 3: this is not utf-8"),
        ("A,,139.5\nB,35.5,139.6\n", "line 1 has no latitude"),
        ("lat,lon\n", "there are no sites"),
        (",,\n", "there is no data"),
        (b"PAR1\x15 not really PAR1", "cannot read this as Parquet"),
        (b"PK\x03\x04 not really", "cannot read this as a zip archive or workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(128, 256)), "not"),
        (collection(crs={"properties": {"name": "EPSG:99999"}}), "crs .* is unknown"),
        (collection().replace("Point", "LineString"), "feature 0 is not a point"),
        (collection()[:-5], "cannot read this as JSON"),
    ],
)
def test_refusals_name_the_file_the_place_and_the_cause(write, content, message):
    with pytest.raises(ea.InputError, match=f"a.csv.*{message}"):
        read_sites(write("a.csv", content))


def read_capacities(write, *cells):
    rows = "".join(f"s{k}\t1\t2\t{cell}\n" for k, cell in enumerate(cells))
    path = write("s.tsv", "name\tlat\tlon\tCapacity\n" + rows)
    return read_problem(terminals=path, servers=path).capacity.tolist()


def test_capacities(write):
    assert read_capacities(write, "1.200E+03") == [1200]
    assert read_capacities(write, "3.0", "1 200", "inf", "1,000,000") == [3, 1200, np.inf, 10**6]


@pytest.mark.parametrize(
    ("cell", "message"),
    [("2.5", "not a whole number"), ("-1", "negative"), ("", "missing"), ("1.000", "thousands")],
)
def test_bad_capacities(write, cell, message):
    with pytest.raises(ea.InputError, match=f"line 3, column 'Capacity'.*{message}"):
        read_capacities(write, "4", cell)
