"""Which terminals a map leaves out at first, and which it names."""

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._views.focus import focus_of
from edgealloc._views.places import places_of
from edgealloc._views.scene import Scene
from edgealloc._views.towns import largest_towns

SQUARE = np.random.default_rng(0).uniform(0, 10, (1000, 2))


def test_an_even_spread_is_shown_whole_even_if_one_town_has_nearly_all_devices():
    assert focus_of(SQUARE, np.ones(1000, int)) is None
    assert focus_of(SQUARE, np.r_[10**9, np.ones(999, int)]) is None


@pytest.mark.parametrize(("devices", "is_left_out"), [(1, True), (25, True), (100, False)])
def test_a_remote_terminal_is_left_out_only_if_its_share_is_tiny(devices, is_left_out):
    focus = focus_of(np.vstack([SQUARE, (-60, 5)]), np.r_[np.ones(1000, int), devices])
    assert (focus is not None) == is_left_out
    assert focus is None or (focus.holds(SQUARE).all() and focus.west > -5)


def test_tiny_shares_on_every_side_add_up():
    points = np.vstack([SQUARE, [(-60, 5), (70, 5), (5, -60), (5, 70)]])
    assert focus_of(points, np.r_[np.ones(1000, int), [20] * 4]) is None


@pytest.mark.parametrize("count", range(1, 12))
def test_a_few_terminals_anywhere(count):
    rng = np.random.default_rng(count)
    for _ in range(100):
        points, devices = rng.uniform(-80, 80, (count, 2)), 10 ** rng.integers(0, 7, count)
        if (focus := focus_of(points, devices)) is not None:
            assert devices[focus.holds(points)].sum() >= 0.97 * devices.sum()


def test_a_remote_terminal_across_the_date_line():
    lon, lat = np.vstack([SQUARE + np.array([165, 0]), (-140, 5)]).T
    sites = ea.Sites(lat=lat, lon=lon), ea.Sites(lat=[5], lon=[170])
    places = places_of(Scene(ea.solve(ea.Problem.from_coordinates(*sites, np.inf))))
    assert 160 < places.box.west < places.box.east < 180
    assert 220 < places.box_of_everything().east < 230


@pytest.mark.parametrize(
    ("names", "demand", "expected"),
    [
        (["Ash", "Paris 15", "Salem (4)", "17"], [1, 2, 3, 0], ["Salem", "Paris 15", "Ash"]),
        (["Ash", "Birch", "17"], [1, 2, 3], ["Birch", "Ash"]),
        (["Ash", "Birch"], None, []),
        (["Ash", "Birch"], [2, 2], []),
        (["cam-1", "cam-2", "Gate"], [1, 2, 3], []),
        ([5128581, 5368361], [1, 2], []),
        (None, [1, 2], []),
    ],
)
def test_towns_need_sizes_and_real_names(names, demand, expected):
    delays = np.ones((len(names or demand), 1))
    problem = ea.Problem(delays, None, np.inf, demand=demand, terminal_names=names)
    assert list(largest_towns(Scene(ea.solve(problem)), 10).values()) == expected
