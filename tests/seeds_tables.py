"""Tables in each format for the fuzzer to start from, each with its reader's name."""

import io
from datetime import timedelta

import openpyxl
import polars as pl

MARKDOWN = "# {}\n\n| name | lat | lon |\n|:--|--:|---|\n| **a** | 50 | 8 |\n\n"
TEXTS = {
    "terminals": [
        "name,lat,lon\n,degrees_north,degrees_east\na,50°6'30\"N,8 41 0 E\nb,500630N,8d41m0s\n",
        "id,lat,NS,lon (W)\n1,50.5,S,8.5\n",
        'name,geom,Location\na,SRID=4326;POINT (8 50),"Main St\n(50, 8)"\n',
        "name;geo\na;{'lon': 8.5, 'lat': 50}\n",
        '[{"name": "a", "at": {"lat": 50, "lon": "8"}}]',
        '{"a": {"lon lat": [8, 50]}, "b": {"lon lat": [9, 49]}}',
        '{"lat": 50, "lon": 8}\n{"lat": 49, "lon": 9}\n',
        '{"columns": ["lat", "lon"], "index": ["a"], "data": [[50, 8]]}',
        '{"result": {"fields": [{"id": "lat"}], "records": [{"lat": 50, "lon": 8}]}}',
        '{"meta": {"view": {"columns": [{"name": "lat"}, {"name": "lon"}]}}, "data": [[50, 8]]}',
        '{"spatialReference": {"wkid": 4326}, '
        '"features": [{"attributes": {"id": 1}, "geometry": {"x": 8, "y": 50}}]}',
        MARKDOWN.format("Sites"),
    ],
    "skipping": ["name,x,y\na,500000,5500000\nb,,\nTotal,,\n"],
    "sheet": [MARKDOWN.format("One") + MARKDOWN.format("Two")],
    "links": ["2 1\nMain Rhine 3\n", "L1,Main,rhine,2\n", "from,to,length,unit\nMain,Rhine,2,mi\n"],
    "measured": [
        "from,to,rtt\n,,us\na,X,1\nA,X,2\na,Y,\n",
        '{"a": {"X": 1, "Y": null}, "b": {"X": 2, "Y": 3}}',
    ],
}


def workbook():
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Sites")
    for row in ["name", "lat", "lon", "n"], ["a", 50.5, "8,5", "=1+1"]:
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def parquet():
    frame = pl.DataFrame({"from": [1], "to": ["X"], "took": [timedelta(seconds=1)]})
    frame.write_parquet(file := io.BytesIO(), compression="uncompressed")
    return file.getvalue()


SEEDS = [(reader, text.encode()) for reader, texts in TEXTS.items() for text in texts]
SEEDS += [("sheet", workbook()), ("measured", parquet())]
