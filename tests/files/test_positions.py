"""The ways in which a table gives positions, and rows that give none."""

import csv
import io
import math

import pytest

import edgealloc as ea
from edgealloc.files import read_sites

MADRID = 40 + 25 / 60 + 26 / 3600, -(3 + 42 / 60 + 44 / 3600)


@pytest.fixture
def read(write):
    def read(*rows, **options):
        csv.writer(text := io.StringIO()).writerows(rows)
        sites = read_sites(write("a.csv", text.getvalue()), **options)
        return [degrees for site in zip(sites.lat, sites.lon, strict=True) for degrees in site]

    return read


@pytest.mark.parametrize(
    "cells",
    [
        ("40°25'26\"N", "3°42'44\"W"),
        ("40° 25′ 26″ North", "3° 42′ 44″ west"),
        ("N40°25.433333'", "W003°42.733333'"),
        ("40 25 26 N", "3 42 44 W"),
        ("40:25:26", "-3:42:44"),
        ("40-25-26.00N", "003-42-44.00W"),
        ("402526N", "0034244W"),
        ("40d25m26s", "-3d42m44s"),
        ("40 deg 25' 26,0\" N", "3 deg 42' 44,0\" W"),
        ("北緯40度25分26秒", "西经3度42分44秒"),
        ("40°25'26\" с.ш.", "3°42'44\" з.д."),
        ("40.423889N", "3.712222° W"),
        ("４０．４２３８８９", "–3.712222"),
    ],
)
def test_angles(read, cells):
    assert read(["lat", "lon"], cells) == pytest.approx(MADRID)


def test_the_sign_covers_the_minutes(read):
    assert read(["lat", "lon"], ["-0°30'", "0 15 W"]) == [-0.5, -0.25]


@pytest.mark.parametrize(("heading", "sign"), [("Longitud", -1), ("Länge", 1)])
def test_the_language_tells_what_o_is(read, heading, sign):
    assert read(["lat", heading], ["1", "3°30'O"]) == [1, sign * 3.5]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (("40°75'", "3"), "not in degrees, minutes and seconds"),
        (("40.5°25'", "3"), "not in degrees, minutes and seconds"),
        (("3°42'W", "40°25'N"), "may be swapped"),
        (("-40°25'N", "3"), "sign against its hemisphere"),
        (("40", "3°42'O"), "write E or W"),
        (("40-41", "3"), "'40-41' is not a coordinate"),
        (("40.416.775", "3"), "is not a coordinate"),
    ],
)
def test_faulty_angles(read, cells, cause):
    with pytest.raises(ea.InputError, match=f"line 2, column .*{cause}"):
        read(["lat", "lon"], cells)


@pytest.mark.parametrize(
    "rows",
    [
        (["Latitude (S)", "Longitude °W"], [40.5, 3.5]),
        (["Latitude (S)", "Longitude °W"], [-40.5, -3.5]),
        (["lat", "lon"], ["degrees_south", "degrees_west"], [40.5, 3.5]),
        (["lat", "N/S", "lon", "lon_dir"], [40.5, "S", 3.5, "West"]),
        (["lat_rad", "lon_rad"], [math.radians(-40.5), math.radians(-3.5)]),
        (["lat", "lon"], ["#geo+lat", "#geo+lon"], [-40.5, -3.5]),
        (["lat", "lon"], ["---", "---"], [-40.5, -3.5]),
        (["name", "lat", "lon"], ["", "-", "-"], ["a", -40.5, -3.5]),
        (["GPSLat", "GPSLng"], [-40.5, -3.5]),
        (["Xlong", "Ylat"], [-3.5, -40.5]),
        (["站点经度", "站点纬度"], [-3.5, -40.5]),
        (["위도", "경도"], [-40.5, -3.5]),
    ],
)
def test_what_stands_around_the_numbers(read, rows):
    assert read(*rows) == pytest.approx([-40.5, -3.5])


def test_what_only_looks_like_a_hemisphere(read):
    assert read(["Owner's lat", "lon", "direction"], [1, 2, "W"]) == [1, 2]


def test_minutes_in_their_own_column_are_not_dropped(read):
    with pytest.raises(ea.InputError, match="parts of one angle"):
        read(["Latitude", "Lat Min", "Longitude", "Lon Min"], [40, 25, 3, 42])


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("the_geom", "POINT (8.5 47.25)"),
        ("shape", "SRID=4326;MULTIPOINT Z ((8.5 47.25 400))"),
        ("Location 1", "(47.25, 8.5)"),
        ("Location 1", "1 Main St\nTown, MD 21201\n(47.25°, 8.5°)"),
        ("Location 1", "1 Main St, Town, MD 21201 (47.25, 8.5)"),
        ("Geo Point", "47.25, 8.5"),
        ("where", "47°15'N 8°30'E"),
        ("where", "N 47°15' E 8°30'"),
        ("where", "（４７．２５，８．５）"),
        ("lon_lat", "(8.5, 47.25)"),
        ("lon lat", "[8.5, 47.25]"),
        ("geo", "{'lon': 8.5, 'lat': 47.25}"),
        ("geo", "{'latitude': '47.25', 'longitude': '8.5'}"),
        ("Geo Shape", '{"coordinates": [8.5, 47.25], "type": "Point"}'),
    ],
)
def test_a_position_in_one_column(read, heading, cell):
    assert read(["name", heading], ["a", cell]) == [47.25, 8.5]


def test_the_order_of_a_list_is_asked_unless_the_sizes_tell(read):
    assert read(["pos"], ["[139.5, 35.5]"]) == read(["pos"], ["[35.5, 139.5]"]) == [35.5, 139.5]
    with pytest.raises(ea.InputError, match="latitude first or last"):
        read(["pos"], ["[8.5, 47.25]"])


def test_two_columns_of_positions_must_agree(read):
    assert read(["geom", "Location"], ["POINT (8.5 47.25)", "(47.25, 8.5)"]) == [47.25, 8.5]
    rows = ["start", "stop"], ["POINT (1 2)", "POINT (3 4)"]
    assert read(*rows, lat="stop") == [4, 3]
    with pytest.raises(ea.InputError, match=r'"start" and "stop" holds positions.*--lat-column'):
        read(*rows)


def test_another_shape_among_points_is_no_blank(read):
    with pytest.raises(ea.InputError, match=r"line 3.*not one position"):
        read(["geom"], ["POINT (1 2)"], ["LINESTRING (1 2, 3 4)"], skip_unlocated=True)


@pytest.mark.parametrize("headings", [("x", "y"), ("Easting", "Northing"), ("UTM_E", "UTM_N")])
def test_projected_coordinates(read, headings):
    rows = headings, [500_000, 0]
    assert read(*rows, crs="EPSG:32632") == pytest.approx([0, 9])
    with pytest.raises(ea.InputError, match="--crs"):
        read(*rows)


def test_degrees_stay_degrees_beside_a_projected_file(read):
    assert read(["lat", "lon"], [50, 8], crs="EPSG:32632") == [50, 8]


def test_rows_without_a_position(write):
    path = write("a.csv", "lat,lon,note\n1,2,\n,,x\nunknown,?,\n3,4,\n4,6,Total\n")
    with pytest.raises(ea.InputError, match=r"line 3 .* --skip-unlocated .* 3 rows of 5"):
        read_sites(path)
    sites = read_sites(path, skip_unlocated=True)
    assert (sites.names, sites.lat.tolist()) == (("0", "3"), [1, 3])


def test_a_position_after_many_addresses(read):
    rows = [[f"{k} Main St", k] for k in range(200)]
    assert read(["Location", "n"], *rows, ["(1.5, 2.5)", 0], skip_unlocated=True) == [1.5, 2.5]


def test_null_island_is_doubted(read):
    with pytest.warns(UserWarning, match=r"line 3 is at exactly \(0, 0\)"):
        assert read(["lat", "lon"], [0, 1], [0, 0]) == [0, 1, 0, 0]


def test_the_command_says_what_it_understood(write, command):
    path = write("a.csv", 'Camera ID,Location\nc1,"(1.5, 2.5)"\nc2,"(1.5, 3.5)"\n')
    arguments = "solve", "--terminals", path, "--servers", path, "--load", 1
    status, out, err = command(*arguments)
    line = f'{path}: 2 sites; position from "Location" as (lat, lon), names from "Camera ID"'
    assert (status, line in err.splitlines(), "sites;" in out) == (0, True, False)
    assert command(*arguments, "--quiet")[::2] == (0, "")


@pytest.mark.parametrize(
    ("columns", "rows", "remark"),
    [
        ("city,iata", ["Rome,FCO", "Rome,CIA"], '(for names in words, give {} "iata")'),
        ("id,town", ["1,Rome", "2,Ostia"], '"id" (for names in words, give {} "town")'),
        ("id,name", ["1,Rome", "2,Rome"], 'names from "name", told apart by "id"'),
        ("id,name", ["1,Rome", "2,Ostia"], 'names from "name"'),
        ("id,state_name", ["1,Lazio", "2,Lazio"], 'names from "id"'),
        ("id,seen", ["1,2020-01-01T10:00Z", "2,2020-01-02T10:00Z"], 'names from "id"'),
    ],
)
def test_sites_that_go_by_numbers_get_a_pointer_to_names(write, command, columns, rows, remark):
    path = write("a.csv", f"lat,lon,{columns}\n41.8,12.2,{rows[0]}\n41.7,12.5,{rows[1]}\n")
    servers, terminals = command("solve", "--terminals", path, "--servers", path, "--load", 1)[
        2
    ].splitlines()
    assert servers.endswith(remark.format("--server-name-column"))
    assert terminals.endswith(remark.format("--name-column"))
