"""A feature's demand or capacity is never multiplied by its points."""

import pytest

import edgealloc as ea
from edgealloc.files import read_problem

gpd = pytest.importorskip("geopandas")
shapely = pytest.importorskip("shapely")

SUFFIXES = ["geojson", "shp", "gpkg", "parquet", "kml"]
PLACES = [(8.1, 50.0), (8.2, 50.1), (8.3, 50.2)]


def towns(points):
    shapes = [shapely.MultiPoint([(9, 49)]), shapely.MultiPoint(PLACES[:points])]
    columns = {"name": ["Ash", "Birch"], "people": [10, 120], "slots": [5, 7]}
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=4326)


def placemark(town):
    shapes = (f"<Point><coordinates>{p.x},{p.y}</coordinates></Point>" for p in town.geometry.geoms)
    return f"""<Placemark><name>{town.name}</name><ExtendedData>
        <Data name="people"><value>{town.people}</value></Data>
        <Data name="slots"><value>{town.slots}</value></Data>
        </ExtendedData><MultiGeometry>{"".join(shapes)}</MultiGeometry></Placemark>"""


@pytest.fixture(params=SUFFIXES)
def saved(request, tmp_path):
    def saved(points):
        path = tmp_path / f"towns{points}.{request.param}"
        if request.param == "parquet":
            towns(points).to_parquet(path)
        elif request.param == "kml":  # pyogrio 0.10 would put the values in the wrong fields
            marks = "".join(map(placemark, towns(points).itertuples()))
            path.write_text(f"<kml><Document>{marks}</Document></kml>")
        else:
            towns(points).to_file(path, engine="pyogrio")
        return path

    return saved


def refusal(column, noun):
    return rf"(feature 1|placemark 1|row 2) is a MultiPoint of 3 .*{column}.*its own {noun}"


def test_counts_of_several_points_are_refused(saved):
    one, three = saved(1), saved(3)
    with pytest.raises(ea.InputError, match=refusal('"people"', "demand")):
        read_problem(terminals=three, servers=one, demand="people")
    with pytest.raises(ea.InputError, match=refusal('"slots"', "capacity")):
        read_problem(terminals=one, servers=three)


def test_one_point_keeps_its_counts(saved):
    problem = read_problem(terminals=saved(1), servers=saved(1), demand="people")
    assert (problem.demand.tolist(), problem.capacity.tolist()) == ([10, 120], [5, 7])


def test_without_counts_each_point_is_a_site(saved):
    problem = read_problem(terminals=saved(3), servers=saved(3), capacity=2)
    assert (problem.demand.tolist(), problem.capacity.tolist()) == ([1] * 4, [2] * 4)


def test_a_frame_and_its_own_columns():
    one, three, build = towns(1), towns(3), ea.Problem.from_coordinates
    for demand in "people", three["people"]:
        with pytest.raises(ea.InputError, match=refusal('"people"', "demand")):
            build(three, one, demand=demand)
    for capacity in None, three["slots"]:
        with pytest.raises(ea.InputError, match=refusal('"slots"', "capacity")):
            build(one, three, capacity)
    assert build(one, one, demand="people").demand.tolist() == [10, 120]
    assert build(three, one, demand=[10, 40, 40, 40]).demand.tolist() == [10, 40, 40, 40]
