"""Archives, code pages and GIS files for the fuzzer to start from, each with its reader's name."""

import bz2
import gzip
import io
import json
import lzma
import sqlite3
import struct
import zipfile
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.parquet as pq

TABLE = "name,lat,lon\nМосква,55.7,37.6\nКазань,55.8,49.1\n"  # noqa: RUF001
WKB = struct.pack("<BIIBIdd", 1, 4, 1, 1, 1, 500_000, 5_500_000)
PRJ = (
    'PROJCS["UTM",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],'
    'PARAMETER["central_meridian",9],PARAMETER["false_easting",500000],UNIT["metre",1]]'
)
KML = """<?xml version="1.0" encoding="UTF-8"?><kml xmlns="k"><Folder><Placemark id="p">
<name>a</name><ExtendedData><Data name="capacity"><value>9</value></Data></ExtendedData>
<MultiGeometry><Point><coordinates>8.5,50,0</coordinates></Point></MultiGeometry>
</Placemark></Folder></kml>"""
GEOJSON = {
    "crs": {"properties": {"name": "EPSG:25832"}},
    "features": [{"id": 1, "geometry": {"type": "MultiPoint", "coordinates": [[5e5, 5.5e6]]}}],
}


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


def shapefile():
    def part(body):
        return (
            struct.pack(">I20xI", 9994, 50 + len(body) // 2) + struct.pack("<II64x", 1000, 1) + body
        )

    dbf = struct.pack("<4BIHH20x11sc4xB15x", 3, 99, 1, 1, 1, 65, 5, b"name", b"C", 4) + b"\r Main"
    shp = part(struct.pack(">II", 1, 10) + struct.pack("<Idd", 1, 5e5, 5.5e6))
    return {"a.shp": shp, "a.shx": part(struct.pack(">II", 50, 10)), "a.dbf": dbf, "a.prj": PRJ}


def geopackage():
    script = f"""
        PRAGMA page_size = 512; PRAGMA application_id = 0x47504B47;
        CREATE TABLE gpkg_geometry_columns AS
            SELECT 'a' table_name, 'g' column_name, 'POINT' geometry_type_name, 1 srs_id;
        CREATE TABLE gpkg_spatial_ref_sys AS
            SELECT 1 srs_id, 'EPSG' organization, 25832 organization_coordsys_id;
        CREATE TABLE a AS SELECT 'Main' name, x'4750000100000000{WKB.hex()}' g;
    """
    with TemporaryDirectory() as folder:
        with closing(sqlite3.connect(path := Path(folder, "a"))) as database:
            database.executescript(script)
        return path.read_bytes()


def geoparquet():
    column = {"encoding": "WKB", "crs": {"id": {"authority": "EPSG", "code": 25832}}}
    geo = json.dumps({"primary_column": "g", "columns": {"g": column}})
    table = pa.table({"name": ["a"], "g": [WKB]})
    pq.write_table(
        table.replace_schema_metadata({"geo": geo}), file := io.BytesIO(), compression=None
    )
    return file.getvalue()


SEEDS = [
    ("terminals", content)
    for content in (
        gzip.compress(TABLE.encode(), mtime=0),
        bz2.compress(TABLE.encode()),
        lzma.compress(TABLE.encode()),
        zipped({"README": "x", "d/a.csv": TABLE}),
        TABLE.encode("koi8-r"),
        "name,lat,lon\n東京タワー,35.6,139.7\n".encode("cp932"),
        KML.encode(),
        zipped({"doc.kml": KML}),
        json.dumps(GEOJSON).encode(),
        zipped(shapefile()),
        geopackage(),
        geoparquet(),
    )
]
