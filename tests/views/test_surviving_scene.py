"""The picture and the page of a plan that survives."""

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._views.places import places_of
from edgealloc._views.scene import Bottleneck, Scene


def on_the_equator(terminals, servers, **options):
    sites = (ea.Sites(lat=np.zeros(len(lon)), lon=lon) for lon in (terminals, servers))
    return ea.solve(ea.Problem.from_coordinates(*sites, survive=True, **options), refine="mean")


@pytest.fixture
def standby():
    return on_the_equator([0, 1], [0.5, 5, 9], capacity=3, max_servers=2, databases=0)


def test_the_bottleneck_may_lead_to_a_backup(standby):
    scene = Scene(standby)
    assert scene.bottleneck == Bottleneck(server=1, terminal=0, lost=0)
    assert [scene.tags(i) for i in range(3)] == [(), ("bottleneck", "standby"), ("closed",)]


def test_the_bottleneck_may_come_from_a_second_copy(tmp_path):
    chain = [(0, 1), (1, 2), (2, 3)]
    best = on_the_equator(
        [1.2], [0, 1, 2, 9], capacity=[0, 1, 1, 0], database_sites=[0, 3], links=chain
    )
    scene = Scene(best)
    assert scene.bottleneck == Bottleneck(server=1, database=3, lost=0)
    assert places_of(scene).bottleneck[:, 0].tolist() == [1, 2, 9]
    ea.report(best, page := tmp_path / "plan.html")
    path = "from the database on server 3 to server 1, after the loss of server 0."
    assert path in page.read_text(encoding="utf-8")


def test_the_picture(standby):
    chart, loads, _ = ea.plot(standby).figure.axes
    marks = chart.get_legend_handles_labels()[1]
    assert {"standby server", "bottleneck: terminal to backup"} <= set(marks)
    assert "idle server" not in marks
    [reserves] = (bars for bars in loads.containers if bars.get_label() == "reserve")
    assert [(bar.get_x(), bar.get_width()) for bar in reserves] == [(2, 0), (0, 2)]


def test_the_outline_of_many_servers_has_their_reserve():
    best = on_the_equator(np.arange(30), np.arange(30), capacity=2, databases=0)
    assert "reserve" in ea.plot(best).figure.axes[1].get_legend_handles_labels()[1]


def test_the_page(standby, visit):
    page = visit(standby, failover=True)
    answer = page.inner_text("#answer")
    assert answer.endswith("by 1 server (1 more on standby), even if any one site is lost.")
    assert "no allocation that survives" in page.inner_text("#standing")
    assert "Standby server" in page.inner_text("#map .legend")
    assert page.locator("#loads .bar .reserve").count() == 1
    assert page.locator("#failover tbody tr").count() == 2
    assert "Survives the loss of any one site" in page.inner_text("#failure")
