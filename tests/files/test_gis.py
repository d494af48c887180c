"""Points from geographic information systems, in any coordinate system."""

import contextlib
import http.server
import io
import json
import os
import sqlite3
import struct
import subprocess
import sys
import threading
import zipfile

import numpy as np
import pytest

from edgealloc import InputError
from edgealloc._tables.crs import to_degrees
from edgealloc._tables.features import feature_table
from edgealloc.files._open.gis import read_gis
from edgealloc.files._open.source import open_source

gpd = pytest.importorskip("geopandas")
pyproj = pytest.importorskip("pyproj")
shapely = pytest.importorskip("shapely")

NAMES, LAT, LON = ["Köln", "Mainz", "Ulm"], [50.94, 50.0, 48.4], [6.96, 8.27, 9.99]
FORMATS = ["shp", "gpkg", "parquet"]


def frame(geometry=None, crs=4326, names=NAMES):
    geometry = gpd.points_from_xy(LON, LAT) if geometry is None else geometry
    return gpd.GeoDataFrame({"name": names, "slots": [1, 2, 3]}, geometry=geometry, crs=crs)


@pytest.fixture
def save(tmp_path):
    def save(points, suffix, **options):
        path = tmp_path / f"sites.{suffix}"
        if suffix == "parquet":
            points.to_parquet(path, **options)
        else:
            points.to_file(path, "KML" if suffix == "kml" else None, engine="pyogrio", **options)
        return path

    return save


def read(path, encoding=None, **options):
    return read_gis(open_source(path, encoding), **options)


def column(table, heading):
    return table.columns[table.headings.index(heading)].strings()


def assert_places(table, names=NAMES, lat=LAT, lon=LON):
    np.testing.assert_allclose(table.position, [lat, lon], atol=1e-6, rtol=0)
    assert column(table, "name") == names


def convert(x, y, crs):
    return to_degrees(np.array(x, float), np.array(y, float), crs, "row {}".format)


def zipped(paths, folder=""):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for path in paths:
            archive.write(path, folder + path.name)
    return packed.getvalue()


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def placemark(name, coordinates, more=""):
    point = f"<Point><coordinates>{coordinates}</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{more}{point}</Placemark>"


def execute(path, script):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(script)


# Degrees, UTM, northing first on another datum, Mercator, and one without a code.
@pytest.mark.parametrize(
    "crs", [4326, 25832, 31467, 3857, "+proj=laea +lat_0=50 +lon_0=8 +datum=WGS84 +units=ft"]
)
@pytest.mark.parametrize("suffix", [*FORMATS, "frame"])
def test_any_coordinate_system(save, suffix, crs):
    points = frame().to_crs(crs)
    table = feature_table(points, "sites") if suffix == "frame" else read(save(points, suffix))
    assert_places(table)
    assert table.columns[table.headings.index("slots")].values.tolist() == [1, 2, 3]


def test_grads_from_paris(save):
    points = frame().to_crs(4807)
    assert_places(feature_table(points, "sites"))
    assert_places(read(save(points, "gpkg")))


def test_a_known_point():
    # The central meridian of zone 32, and the length of the meridian's arc to 45 degrees.
    lat, lon = convert([500_000], [4_984_944.378 * 0.9996], "EPSG:32632")
    assert (lat[0], lon[0]) == pytest.approx((45, 9), abs=1e-7)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("height", [(), (7,)])
def test_multipoints_and_rows_without_geometry(save, suffix, height):
    a, b, c = ((*point, *height) for point in zip(LON, LAT, strict=True))
    table = read(save(frame([shapely.MultiPoint([a, b]), None, shapely.MultiPoint([c])]), suffix))
    assert_places(table, ["Köln", *NAMES], [*LAT[:2], np.nan, LAT[2]], [*LON[:2], np.nan, LON[2]])


@pytest.mark.parametrize("suffix", [*FORMATS, "kml"])
def test_lines_are_refused(save, suffix):
    lines = frame([shapely.LineString([(1, 2), (3, 4)])] * 3)
    with pytest.raises(InputError, match=r"sites.* is not a point, but 'LineString'.*centroids"):
        read(save(lines, suffix))


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_that_states_no_crs(save, suffix):
    path = save(frame(frame().to_crs(25832).geometry.to_numpy(), None), suffix)
    assert_places(read(path, crs="EPSG:25832"))
    with pytest.raises(InputError, match="--crs EPSG"):
        read(path)
    with pytest.raises(InputError, match="--crs EPSG"):
        read(save(frame(gpd.points_from_xy([0, 5, 9], [1, 7, 2]), None), suffix))
    with pytest.warns(UserWarning, match="read as degrees"):
        assert_places(read(save(frame(crs=None), suffix)))


def test_a_stated_crs_is_not_overruled(save):
    assert_places(read(save(frame().to_crs(3857), "gpkg"), crs="EPSG:25832"))
    assert_places(feature_table(frame().__geo_interface__, "a", crs="EPSG:25832"))
    assert_places(feature_table(frame().to_crs(25832).__geo_interface__, "a", crs="EPSG:25832"))


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_command(save, write, command, suffix):
    servers = write("servers.csv", "name,lat,lon\nMain,50.1,8.7\n")
    plain = write("a.csv", "lat,lon\n50.94,6.96\n48.4,9.99\n")
    a, _, c = map(shapely.Point, LON, LAT)
    bare = frame([shapely.MultiPoint([a, c]), None, None])[["geometry"]].to_crs(25832)

    def solve(path, *flags):
        return command("solve", "--terminals", path, "--servers", servers, "--capacity", 2, *flags)

    path = save(bare, suffix)
    assert "--skip-unlocated" in solve(path)[2]
    found, expected = (json.loads(solve(p, "--json", "--skip-unlocated")[1]) for p in (path, plain))
    assert found["delay"] == pytest.approx(expected["delay"])


def test_a_zipped_shapefile(save, write, tmp_path):
    save(frame().to_crs(25832), "shp")
    write("sites.shp.xml", "<metadata/>"), write("README.txt", "Of sites")
    assert_places(read(write("a.zip", zipped(sorted(tmp_path.iterdir()), "folder/"))))


def test_a_shapefile_in_capitals(save, tmp_path):
    save(frame().to_crs(25832), "shp")
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_name(path.name.upper()))
    assert_places(read(tmp_path / "SITES.SHP"))


@pytest.mark.parametrize("suffix", [".shp", ".shx", ".dbf"])
def test_a_shapefile_that_is_cut_short(save, suffix):
    path = save(frame(), "shp")
    part = path.with_suffix(suffix)
    part.write_bytes(part.read_bytes()[:-8])
    with pytest.raises(InputError, match=r"sites\.shp"):
        read(path)


def test_the_parts_of_a_shapefile(save):
    path = save(frame(), "shp")
    for other in ".shx", ".dbf":
        with pytest.raises(InputError, match=r"give the \.shp file"):
            read(path.with_suffix(other))
    path.with_suffix(".dbf").unlink()
    with pytest.warns(UserWarning, match="no attributes"):
        assert len(read(path)) == 3
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match=r"needs its \.shx"):
        read(path)


@pytest.mark.parametrize(
    ("page", "names"),
    [("cp1251", ["Москва", "Тверь", "Казань"]), ("cp932", ["東京", "表町", "能代"])],
)
def test_the_encoding_of_a_shapefile(save, page, names):
    path = save(frame(names=names), "shp", encoding=page)
    assert_places(read(path, "koi8-r"), names)
    path.with_suffix(".cpg").write_text(page[2:])
    assert_places(read(path), names)
    path.with_suffix(".cpg").unlink()
    assert_places(read(path, page), names)
    with pytest.warns(UserWarning, match=f"read as {page}"):
        assert_places(read(path), names)


def test_the_layers_of_a_geopackage(save):
    save(frame([shapely.LineString([(1, 2), (3, 4)])] * 3), "gpkg", layer="roads")
    path = save(frame(), "gpkg", layer='the "masts"')
    with pytest.warns(UserWarning, match="of 2 layers"):
        assert_places(read(path))
    save(frame(names=list("abc")), "gpkg", layer="cameras")
    with pytest.raises(InputError, match=r"masts.* and 'cameras'; choose one with --sheet"):
        read(path)
    assert_places(read(path, layer="cameras"), list("abc"))
    assert_places(read(path, layer=2))
    with pytest.raises(InputError, match="names no layer; there are 'roads'"):
        read(path, layer="poles")


def test_edits_that_are_not_in_the_geopackage_yet(save, write):
    path = save(frame(), "gpkg")
    write("sites.gpkg-wal", "edits")
    with pytest.warns(UserWarning, match="close the program"):
        read(path)


@pytest.mark.parametrize("shape", [shapely.Point, lambda *point: shapely.MultiPoint([point])])
def test_geoparquet_in_arrow_columns(save, shape):
    points = frame(list(map(shape, LON, LAT))).to_crs(25832)
    if int(gpd.__version__[0]) < 1:
        pytest.skip("needs GeoPandas 1")
    assert_places(read(save(points, "parquet", geometry_encoding="geoarrow")))


def test_well_known_binary_in_other_dialects(save):
    path = save(frame(), "gpkg", SPATIAL_INDEX="NO")
    forms = [
        struct.pack(">BIdd", 0, 1, LON[0], LAT[0]),
        struct.pack("<BIIBI4d", 1, 3004, 1, 1, 3001, LON[1], LAT[1], 5, 6),
        struct.pack("<BII3d", 1, 0xA0000001, 4326, LON[2], LAT[2], 5),
    ]
    for row, wkb in enumerate(forms, 1):
        execute(path, f"UPDATE sites SET geom = x'4750000100000000{wkb.hex()}' WHERE fid = {row}")
    assert_places(read(path))


def test_kml_folders_are_read_together(write):
    data = '<ExtendedData><Data name="slots"><value>4</value></Data></ExtendedData>'
    typed = '<SchemaData><SimpleData name="slots">5</SimpleData></SchemaData>'
    text = kml(
        f"<Folder>{placemark('Köln', '6.96,50.94,0', data)}</Folder>"
        f"<Folder><Folder>{placemark('Mainz', ' 8.27, 50 ')}</Folder></Folder>"
        + placemark("Ulm", "9.99,48.4", f"<ExtendedData>{typed}</ExtendedData>")
    )
    table = read(write("a.kml", '<?xml version="1.0" encoding="ISO-8859-1"?>' + text, "latin-1"))
    assert_places(table)
    assert column(table, "slots") == ["4", "", "5"]
    parts = write("doc.kml", text), write("icon.png", "x"), write("house.dae", "x")
    assert_places(read(write("a.kmz", zipped(parts))))


def test_kml_as_gdal_writes_it(save):
    assert_places(read(save(frame(), "kml")))


@pytest.mark.parametrize("coordinates", ["6,96,50,94", "6.96 50.94", "1,2 3,4", "east"])
def test_kml_coordinates_that_are_no_point(write, coordinates):
    with pytest.raises(InputError, match=r"placemark 0: .* is not a longitude and a latitude"):
        read(write("a.kml", kml(placemark("a", coordinates))))


def test_real_kml(data):
    table = read(data / "sites" / "cameras.kml")
    assert len(table) == 78
    assert (column(table, "name")[0], table.position[0][0]) == ("A6 - Camera 59", 49.63694075497587)


def test_geojson_keeps_ids_and_rows_without_geometry():
    geo = frame([shapely.Point(LON[0], LAT[0]), None, shapely.Point()]).__geo_interface__
    table = feature_table(geo, "a")
    assert_places(table, NAMES, [LAT[0], np.nan, np.nan], [LON[0], np.nan, np.nan])
    assert column(table, "id") == ["0", "1", "2"]


@pytest.mark.parametrize(
    "member",
    [
        {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25832"}},
        {"type": "EPSG", "properties": {"code": 25832}},
        {"type": "link", "properties": {"href": "http://example.invalid/ref/epsg/25832/proj4/"}},
        "+init=epsg:25832",
    ],
)
def test_the_crs_member_of_geojson(member):
    geo = frame().to_crs(25832).__geo_interface__
    assert_places(feature_table(geo | {"crs": member}, "a"))
    geo["features"][1]["geometry"] = {"type": "Point", "coordinates": [8.27, 50], "crs": "CRS84"}
    assert_places(feature_table(geo | {"crs": member}, "a"))


@pytest.mark.parametrize(
    ("x", "crs", "cause"),
    [
        (1e9, 25832, "row 1: x = 1000000000, .* is no place"),
        (1e9, 3857, "row 1: .* is no place"),
        (np.inf, 3857, "row 1: .* is no place"),
        (5e5, "EPSG:99999", "'EPSG:99999' is unknown"),
        (5e5, "Amersfort", "is unknown"),
        (5e5, "UTM", "is unknown"),
        (5e5, 4978, "not a map of the earth"),
        (5e5, "IAU_2015:49910", "cannot be converted"),
    ],
)
def test_what_cannot_be_converted(x, crs, cause):
    with pytest.raises(InputError, match=cause):
        convert([5e5, x], [5e6, 5e6], crs)


def test_suspicious_conversions():
    with pytest.warns(UserWarning, match=r"row 1 lands at .*\(1 point in all\); x and y may be"):
        convert([5e5, 5.5e6, np.nan], [5.5e6, 5e5, 0], 25832)
    with pytest.warns(UserWarning, match="look like degrees"):
        convert(LON, LAT, 3857)
    convert([2e6], [4e6], 3460)  # Fiji, across the 180th meridian


def test_without_the_extra(save, monkeypatch):
    shapefile, package = save(frame(), "shp"), save(frame(crs=4258), "gpkg")
    for module in "pyproj", "pyogrio", "pyogrio.raw":
        monkeypatch.setitem(sys.modules, module, None)
    assert_places(read(package))
    with pytest.raises(ImportError, match=r"edgealloc\[gis\]"):
        convert([5e5], [5e6], 25832)
    with pytest.raises(ImportError, match=r"edgealloc\[gis\]"):
        read(shapefile)


@pytest.fixture
def server():
    """The address of a server on this machine, and what it has been asked for."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET  # noqa: N815

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as mock:
        threading.Thread(target=mock.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{mock.server_port}", asked
        mock.shutdown()


def test_a_file_makes_us_fetch_nothing(server, save, write):
    url, asked = server
    link = f"<NetworkLink><Link><href>{url}/a.kml</href></Link></NetworkLink>"
    source = f"<OGRVRTLayer name='a'><SrcDataSource>/vsicurl/{url}/a</SrcDataSource></OGRVRTLayer>"
    for text, cause in [
        (kml(link), "1 network link is not fetched"),
        (f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{url}/e">]>' + kml("&e;"), "entities"),
        (f"<OGRVRTDataSource>{source}</OGRVRTDataSource>", "VRT"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(write("a.shp", text))
    with pytest.warns(UserWarning, match="not fetched"):
        text = f'<!DOCTYPE kml SYSTEM "{url}/a.dtd">' + kml(link + placemark("a", "1,2"))
        assert len(read(write("a.kml", text))) == 1
    with pytest.raises(InputError, match="is unknown"):
        crs = {"type": "link", "properties": {"href": f"{url}/crs"}}
        feature_table({"type": "Point", "coordinates": [1, 2], "crs": crs}, "a")
    with pytest.raises(InputError, match="cannot read the file"):
        read(f"/vsicurl/{url}/a.shp")

    path = save(frame(), "gpkg", SPATIAL_INDEX="NO")
    virtual = f"CREATE VIRTUAL TABLE sites USING VirtualOGR(''/vsicurl/{url}/a'')"
    execute(
        path,
        "DROP TABLE sites; PRAGMA writable_schema = ON;"
        f"INSERT INTO sqlite_master VALUES ('table', 'sites', 'sites', 0, '{virtual}')",
    )
    with pytest.raises(InputError, match="virtual table"):
        read(path)
    assert not asked


def test_a_view_is_not_run(save):
    path = save(frame(), "gpkg", SPATIAL_INDEX="NO")
    endless = "WITH RECURSIVE r(geom) AS (SELECT 1 UNION ALL SELECT 1 FROM r) SELECT * FROM r"
    execute(path, f"DROP TABLE sites; CREATE VIEW sites AS {endless}")
    with pytest.raises(InputError, match="is a view"):
        read(path)


def test_a_crs_makes_us_open_no_file(save, write):
    named = write("systems", "<1> +proj=utm +zone=32 +datum=WGS84 <>")
    gridded = f"+proj=utm +zone=32 +ellps=GRS80 +nadgrids={named}"
    wkt = pyproj.CRS(25832).to_wkt("WKT1_GDAL")[:-1]
    forms = [
        f"+init={named}:1",
        gridded,
        pyproj.CRS(gridded).to_wkt(),
        pyproj.CRS(gridded).to_wkt("WKT1_GDAL"),
        f'{wkt},EXTENSION["PROJ4","+init={named}:1"]]',
        json.dumps({"init": f"{named}:1"}).replace("init", "\\u0069nit"),
    ]
    for crs in *forms, pyproj.CRS(gridded).to_json_dict(), {"init": f"{named}:1"}:
        with pytest.raises(InputError, match="refers to other files"):
            convert([5e5], [5e6], crs)
    path = save(frame().to_crs(25832), "shp")
    path.with_suffix(".prj").write_text(forms[4])
    with pytest.raises(InputError, match="refers to other files"):
        read(path)
    convert([5e5], [5e6], pyproj.CRS(3857).to_wkt("WKT1_GDAL"))  # which has +nadgrids=@null


def test_no_grid_is_downloaded(server, tmp_path):
    url, asked = server
    script = """if True:
        import numpy as np, pyproj
        from edgealloc._tables.crs import to_degrees
        to_degrees(np.array([4e5]), np.array([3e5]), 27700, str)
        assert pyproj.network.is_network_enabled()
    """
    settings = {"NETWORK": "ON", "NETWORK_ENDPOINT": url, "USER_WRITABLE_DIRECTORY": str(tmp_path)}
    settings = {f"PROJ_{key}": value for key, value in settings.items()} | {"no_proxy": "127.0.0.1"}
    subprocess.run([sys.executable, "-c", script], check=True, env=os.environ | settings)
    assert not asked
