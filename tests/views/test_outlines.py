import numpy as np
import pytest

from edgealloc._views import outlines as module
from edgealloc._views.extent import Extent, extent_of
from edgealloc._views.outlines import outlines


def winding(rings, lon, lat):
    """How often the rings go anticlockwise around a point."""
    angles = (np.unwrap(np.arctan2(ring[:, 1] - lat, ring[:, 0] - lon)) for ring in rings)
    return round(sum(angle[-1] - angle[0] for angle in angles) / (2 * np.pi))


@pytest.mark.parametrize(
    ("box", "dry", "wet"),
    [
        ((-180, -90, 180, 90), [(2, 47), (100, -80), (-100, 40)], [(-30, 30), (51, 42)]),
        ((-2, 44, 19, 57), [(2.35, 48.86), (18.9, 44.1)], [(3, 55), (6.55, 46.45)]),
        ((144.5, -38.4, 145.4, -37.5), [(144.96, -37.8)], [(144.85, -38.1)]),
        ((170, 60, 200, 72), [(178, 67), (182, 67), (198, 65.3)], [(185, 61)]),
        ((-190, 60, -160, 72), [(-182, 67), (-178, 67)], [(-175, 61)]),
        ((10, 22, 11, 23), [(10.5, 22.5)], []),
        ((-31, 30, -30, 31), [], [(-30.5, 30.5)]),
    ],
    ids=["world", "Europe", "Melbourne", "Bering", "Bering from the east", "Sahara", "Atlantic"],
)
def test_land_and_water_are_where_they_belong(box, dry, wet):
    found = outlines(*box)
    assert [winding(found.land, *point) for point in dry + wet] == [1] * len(dry) + [0] * len(wet)
    assert all((ring[0] == ring[-1]).all() for ring in found.land)
    for shape in (*found.land, *found.coasts, *found.borders):
        assert (shape >= box[:2]).all() and (shape <= box[2:]).all()


def test_neither_the_edge_nor_the_date_line_is_a_coast():
    assert not outlines(10, 22, 11, 23).coasts
    assert not outlines(179, 66.8, 181, 67.8).coasts


def test_a_border_runs_between_strasbourg_and_offenburg():
    points = np.vstack(outlines(7.5, 48.4, 8.1, 48.6).borders)
    assert 7.7 < points[:, 0].min() < points[:, 0].max() < 7.9


def test_the_world_has_less_detail_than_a_country():
    def points_in_japan(*box):
        points = np.vstack(outlines(*box).coasts)
        return ((points > (130, 30)) & (points < (146, 46))).all(axis=1).sum()

    assert points_in_japan(130, 30, 146, 46) > 10 * points_in_japan(-180, -90, 180, 90) > 0


def test_a_few_streets_get_no_coast_that_is_a_kilometre_off():
    assert not any(outlines(144.9, -37.86, 144.93, -37.83))


def test_without_the_data_there_are_no_outlines(monkeypatch):
    monkeypatch.setattr(module, "_PACKAGE", "mpl_toolkits.not_installed")
    assert not any(outlines(-2, 44, 19, 57))


@pytest.mark.parametrize(
    ("lon", "west", "east"),
    [
        ([5], 5, 5),
        ([-2, 19, 358.5], -2, 19),
        ([-120, -70], -120, -70),
        ([177, -178, 180, -180], 177, 182),
        ([140, -120, -157], 140, 240),
        ([-150, -75, 0, 80, 170], -150, 170),
    ],
)
def test_the_box_of_a_network(lon, west, east):
    lon = np.array(lon, float)
    box = extent_of(lon, np.zeros(len(lon)))
    assert box == (west, 0, east, 0)
    assert (box.unwrapped(lon).min(), box.unwrapped(lon).max()) == (west, east)


def test_a_margin_ends_where_the_earth_does():
    assert Extent(-170, -80, 170, 80).padded(0.1) == (-180, -90, 180, 90)
    point = Extent(5, 60, 5, 60).padded(0.1)
    assert point.east - point.west == pytest.approx(2 * (point.north - point.south))
    assert point.north > 60
