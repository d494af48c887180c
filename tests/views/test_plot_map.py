import io
import itertools
import warnings

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.text import Text
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

import edgealloc as ea
from edgealloc._model.problem import model_of, problem_of
from edgealloc._views import outlines
from edgealloc._views.plot import figures, palette, terminals
from edgealloc._views.scene import Scene


def solved(servers, places=None, names=None, capacity=np.inf, **options):
    """From lists of (longitude, latitude). Without places, each server has a terminal."""
    lon, lat = np.array(servers, float).T
    sites = ea.Sites(lat=lat, lon=lon, names=names)
    lon, lat = np.array(servers if places is None else places, float).T
    problem = ea.Problem.from_coordinates(ea.Sites(lat=lat, lon=lon), sites, capacity, **options)
    return ea.solve(problem, refine="mean")


def mapped(best):
    axes = figures.draw(best, Figure())
    axes.figure.savefig(io.BytesIO(), format="raw", dpi="figure")
    return axes, dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))


def names_on(axes):
    return [text for text in axes.texts if text.get_visible()]


def test_there_is_land_with_its_credit_only_if_the_data_is_installed(monkeypatch):
    best = ea.solve(ea.networks.cost239(50))

    def backdrop():
        with rc_context({"svg.fonttype": "none"}):
            axes = figures.draw(best, Figure())
            axes.figure.savefig(picture := io.StringIO(), format="svg")
        assert "database" in axes.get_legend_handles_labels()[1]
        return len(axes.patches), outlines.CREDIT in picture.getvalue()

    assert backdrop() == (1, True)
    monkeypatch.setattr(outlines, "_PACKAGE", "mpl_toolkits.not_installed")
    assert backdrop() == (0, False)


@pytest.mark.parametrize(
    ("corners", "latitude", "ending"),
    [
        ([(145, -37.81), (145.02, -37.8)], -37.805, " m"),
        ([(10, 50), (20, 71)], 60, " km at 60°N"),
        ([(-120, -40), (0, 0), (120, 60)], 0, " km at the equator"),
    ],
)
def test_the_scale_bar_is_as_long_as_it_says(corners, latitude, ending):
    axes, _ = mapped(solved(corners, databases=len(corners), capacity=1))
    (bar,) = (artist for artist in axes.artists if isinstance(artist, AnchoredSizeBar))
    label, degrees = bar.txt_label.get_text(), bar.size_bar.get_children()[0].get_width()
    km = float(label.split()[0].replace(",", "")) / (1000 if ending == " m" else 1)
    assert label.endswith(ending)
    assert np.radians(degrees) * 6378.137 * np.cos(np.radians(latitude)) == pytest.approx(km, 1e-3)


def test_a_path_over_the_pacific_leaves_a_world_map_and_comes_back():
    world = [(140, 36), (-122, 38), (0, 51), (-60, -30), (70, 20)]
    axes, marks = mapped(solved(world, world[:2], capacity=[2, 0, 0, 0, 0], database_sites=[0]))
    lon = marks["bottleneck: terminal to server"].get_xdata()
    assert np.isnan(lon).sum() == 2
    assert np.nanmax(abs(np.diff(lon))) < 10
    assert np.ptp(axes.get_xlim()) <= 360


def test_across_the_date_line_the_axis_reads_east_and_then_west():
    axes, marks = mapped(solved([(178, -18), (-178, -17)], capacity=1))
    assert marks["server"].get_offsets()[:, 0].tolist() == [178, 182]
    assert list(map(axes.xaxis.get_major_formatter(), [179, 180, 181])) == [
        "179°E",
        "180°",
        "179°W",
    ]


@pytest.mark.parametrize(
    "places",
    [[(0, 0)], [(0, 90)], [(0, -90), (0, 90)], [(-180, 5), (180, 5)], [(0, 89), (180, 89)]],
)
def test_odd_places_are_on_the_map(places):
    axes, marks = mapped(solved(places, capacity=1))
    lon, lat = marks["server"].get_offsets().T
    assert axes.viewLim.x0 <= lon.min() <= lon.max() <= axes.viewLim.x1
    assert -90 <= axes.viewLim.y0 <= lat.min() <= lat.max() <= axes.viewLim.y1 <= 90


def test_the_map_reaches_out_for_a_near_stray_and_counts_a_far_one():
    places = [(0, 0), (10, 0), (5, 0), (-1.8, 0), (80, 0)]
    problem = solved(places[:3], places).problem.replace(outliers=2)
    problem = problem_of(model_of(problem).without_database())
    _, marks = mapped(ea.solve(problem))
    assert marks["2 unserved terminals, 1 off the map"].get_offsets().tolist() == [[-1.8, 0]]


def test_names_keep_clear_of_each_other_at_any_size():
    places = np.random.default_rng(0).normal(size=(35, 2))
    best = solved(places, names=[f"Exchange number {k}" for k in range(35)], capacity=1)
    axes = figures.draw(best, Figure())
    counts = []
    for inches in (9, 6), (24, 16):
        axes.figure.set_size_inches(inches)
        axes.figure.draw_without_rendering()
        boxes = [Text.get_window_extent(name) for name in names_on(axes)]
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
        assert f"Exchange number {best.database}" in [name.get_text() for name in names_on(axes)]
        counts.append(len(boxes))
    assert 5 < counts[0] < counts[1]


def test_long_names_are_shortened_and_still_differ():
    names = [f"{'North ' * 30}{k}{' Street' * 30}" for k in range(3)]
    axes, _ = mapped(solved([(0, 0), (1, 1), (2, 0)], names=names, capacity=1))
    shown = {name.get_text() for name in names_on(axes)}
    assert len(shown) == 3
    assert max(map(len, shown)) <= 40


def test_a_character_that_the_font_lacks_comes_from_another():
    name = "Depot \N{CIRCLED LATIN CAPITAL LETTER A}"  # in STIX, which comes with Matplotlib
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        axes, _ = mapped(solved([(0, 0)], names=[name]))
    assert [text.get_text() for text in names_on(axes)] == [name]


def test_names_that_no_font_has_give_way_to_positions_with_one_warning():
    names = ["\U0003fff0\U0003fff1", "Hall \U0003fff2"]  # not assigned by Unicode
    with pytest.warns(UserWarning, match="no font") as caught:
        axes, _ = mapped(solved([(0, 0), (1, 1)], names=names, capacity=1))
    assert len(caught) == 1
    assert {text.get_text() for text in names_on(axes)} == {"server 0", "Hall … (server 1)"}


def test_neighbours_differ_in_colour():
    row = np.random.default_rng(0).permutation(30)
    best = solved([(lon, 0) for lon in row], capacity=1)
    colours = palette.colours(Scene(best))[np.argsort(row)]
    assert (colours[1:] != colours[:-1]).any(axis=1).all()


def test_a_sample_keeps_the_worst_terminals(monkeypatch):
    monkeypatch.setattr(terminals, "_MOST_DOTS", 50)
    monkeypatch.setattr(terminals, "_WORST_DOTS", 5)
    _, marks = mapped(solved([(0, 0)], [(k / 100, 0) for k in range(2000)]))
    lon = np.sort(marks["50 of the terminals"].get_offsets()[:, 0])
    assert lon[-5:].tolist() == [k / 100 for k in range(1995, 2000)]
    assert lon[0] < 5


def test_the_scale_bar_leaves_the_bottleneck_in_sight():
    terminals, servers = ea.Sites(lat=[24, 45], lon=[120, 150]), ea.Sites(lat=[44], lon=[148])
    axes = mapped(ea.solve(ea.Problem.from_coordinates(terminals, servers, capacity=2)))[0]
    [bar] = axes.findobj(AnchoredSizeBar)
    assert not bar.get_window_extent().padded(15).contains(*axes.transData.transform((120, 24)))


def test_the_map_shows_where_the_devices_are_and_names_what_is_off_it(country):
    axes, marks = mapped(country)
    assert axes.get_xlim()[0] > -10
    assert " ".join(axes.get_xlabel().split()) == (
        "Off the map: the server at Harbour; the database at Harbour; "
        "the bottleneck, from Reef to Harbour; under 0.1% of the devices."
    )
    assert marks["closed server"].zorder < marks["terminal, area by devices"].zorder


def test_the_largest_towns_are_named_and_more_on_zooming_in(country):
    axes, _ = mapped(country)
    first = {name.get_text() for name in names_on(axes)}
    assert {"West", "East", "Aaa"} <= first
    boxes = [Text.get_window_extent(name) for name in names_on(axes)]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    axes.set(xlim=(4, 8), ylim=(1, 5))
    axes.figure.draw_without_rendering()
    assert {name.get_text() for name in names_on(axes)} - first
