"""The report as its reader has it, in Chromium."""

import io
import math

import numpy as np
import pytest
from PIL import Image

import edgealloc as ea

PLOT = "Bokeh.documents[0].roots()[0]"
HOSTILE = [
    "</script><script>window.hit=1</script>",
    "<img src=x onerror=window.hit=1>",
    '"><b>bold</b> &amp;',
    "$$x^2$$ $x$ @x @{y}",
    "{{ 7*7 }} {% raw %} ${1}",
    "<!--<script>",
    "\u202eright \u05e9\u05dc\u05d5\u05dd",
]


@pytest.fixture(scope="module")
def best():
    return ea.solve(ea.networks.cost239(400), refine="mean")


@pytest.fixture(scope="module")
def report(best, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "plan.html"
    ea.report(best, path, failover=ea.failover(best))
    return path


@pytest.fixture(scope="module")
def shared_page(opened, report):
    with opened(report) as page:
        yield page


@pytest.fixture
def page(shared_page):
    """The report of `best`. It is slow to load, so tests share it and leave the map at home."""
    yield shared_page
    shared_page.evaluate("document.getElementById('zoom-home').click()")
    assert (shared_page.faults, shared_page.requests) == ([], [])


def column(page, table, heading):
    """The numbers or the whole names under a heading."""
    k = page.locator(f"#{table} th").all_text_contents().index(heading)
    cells = page.locator(f"#{table} td:nth-child({k + 1})")
    return cells.evaluate_all(
        "cells => cells.map(c => c.dataset.value ? +c.dataset.value : c.firstChild.title)"
    )


def layer(page, name):
    return page.evaluate(
        f"""name => Object.fromEntries(
            Object.entries({PLOT}.renderers.find(r => r.name == name).data_source.data)
                .map(([key, values]) => [key, Array.from(values)]))""",
        name,
    )


def view(page):
    return page.evaluate(f"[{PLOT}.x_range, {PLOT}.y_range].flatMap(r => [r.start, r.end])")


def mercator(lat, lon):
    return 6378137 * np.radians(lon), 6378137 * np.log(np.tan(np.pi / 4 + np.radians(lat) / 2))


def pixels(page, sites, k, turn=0):
    page.locator("#plot").scroll_into_view_if_needed()
    (west, east, south, north), box = view(page), page.locator("#plot").bounding_box()
    x, y = mercator(sites.lat[k], sites.lon[k] + turn)
    across, down = (x - west) / (east - west), (north - y) / (north - south)
    assert 0 < across < 1 and 0 < down < 1
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def card(page):
    terms, values = (page.locator(f"#card {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(terms, values, strict=True)) | {"name": page.text_content("#card bdi")}


def test_the_figures_are_those_of_the_allocation(page, best):
    losses, names = ea.failover(best), best.problem.server_names
    assert f"All 400 terminals are served within {best.delay:.3g}\xa0ms" in page.inner_text(
        "#answer"
    )
    assert all(text in page.inner_text("#reasons") for text in ea.explain(best).sentences)
    order = [names.index(name) for name in column(page, "servers", "Server")]
    assert sorted(order) == list(range(len(names)))
    assert column(page, "servers", "Load") == best.load[order].tolist()
    assert column(page, "servers", "From database") == list(
        best.problem.server_delay[best.database, order]
    )
    own = [best.terminal_delays[best.assignment == i] for i in order]
    assert column(page, "servers", "Worst delay") == [max(d, default=-1) for d in own]
    means = [d.mean() if len(d) else -1 for d in own]
    assert column(page, "servers", "Mean delay") == pytest.approx(means)
    lost = [names.index(name) for name in column(page, "failover", "Lost server")]
    assert column(page, "failover", "Delay") == [losses[i].delay for i in lost]
    assert column(page, "slowest", "Delay") == sorted(best.terminal_delays, reverse=True)[:10]
    bins = page.locator("#spread .bar").evaluate_all("bars => bars.map(bar => bar.title)")
    expected, _ = np.histogram(best.terminal_delays, len(bins), (0, best.max_terminal_delay))
    assert [int(text.split()[-2]) for text in bins] == expected.tolist()


def test_a_heading_sorts_its_table(page, best):
    for heading, descends in ("From database", True), ("From database", False), ("Server", False):
        page.click(f"#servers th:has-text('{heading}') button")
        values = column(page, "servers", heading)
        assert values == sorted(values, reverse=descends)
    loads = dict(zip(values, column(page, "servers", "Load"), strict=True))
    assert loads == dict(zip(best.problem.server_names, best.load, strict=True))


def test_pointing_at_a_server_shows_its_load_and_terminals(page, best):
    geography = best.problem.terminal_delay
    for i in best.application_servers[:3]:
        page.mouse.move(*pixels(page, geography.servers, i))
        shown, own = card(page), best.assignment == i
        assert (shown["name"], shown["Load"]) == (best.problem.server_names[i], str(own.sum()))
        x, _ = mercator(geography.terminals.lat[own], geography.terminals.lon[own])
        assert sorted(layer(page, "pointed")["x"]) == pytest.approx(sorted(x))
    page.mouse.move(0, 0)
    assert page.is_hidden("#card") and layer(page, "pointed")["x"] == []


def test_the_map_pans_and_zooms(page, best):
    x, y = pixels(page, best.problem.terminal_delay.servers, best.database)
    home = view(page)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 90, y, steps=3)
    page.mouse.up()
    assert view(page)[0] < home[0]
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"{PLOT}.x_range.span < {0.9 * (home[1] - home[0])}")
    page.click("#zoom-home")
    assert view(page) == pytest.approx(home)
    page.click("#zoom-in")
    assert np.diff(view(page))[0] == pytest.approx((home[1] - home[0]) / 2)


def test_tiles_are_fetched_only_once_they_are_turned_on(opened, report):
    Image.new("RGB", (256, 256), "pink").save(tile := io.BytesIO(), "png")
    answer = {"body": tile.getvalue(), "headers": {"Access-Control-Allow-Origin": "*"}}
    with opened(report) as page:
        page.route("https://**/*", lambda route: route.fulfill(**answer))
        page.click("#zoom-in")
        assert page.requests == [] and page.is_hidden("#tile-credit")
        with page.expect_response("https://tile.openstreetmap.org/*/*/*.png"):
            page.check("#tiles")
        assert "OpenStreetMap" in page.inner_text("#credit")
        page.uncheck("#tiles")
        assert page.is_hidden("#tile-credit")
        page.close()
        assert {url.split("/")[2] for url in page.requests} == {"tile.openstreetmap.org"}
        page.requests.clear()


def test_names_stay_text(visit):
    lon = np.arange(len(HOSTILE), dtype=float)
    servers = ea.Sites(lat=np.full(len(lon), 50), lon=lon, names=HOSTILE)
    terminals = ea.Sites(lat=np.full(len(lon), 50.4), lon=lon, names=HOSTILE)
    best = ea.solve(ea.Problem.from_coordinates(terminals, servers, 1), refine="mean")
    page = visit(best, failover=True, title=HOSTILE[0])
    shown = [name.replace("\u202e", "\\u202e") for name in HOSTILE]
    assert page.title() == page.inner_text("h1") == HOSTILE[0]
    assert sorted(column(page, "servers", "Server")) == sorted(shown)
    for k, name in enumerate(shown):
        page.mouse.move(*pixels(page, servers, k))
        assert card(page)["name"] == name
        page.mouse.move(*pixels(page, terminals, k))
        assert page.inner_text("#card").startswith(f"Terminal {name[:12]}")
    assert page.evaluate("[window.hit, document.querySelector('img, b')]") == [None, None]


def test_the_text_and_the_tables_need_no_script(opened, report, best):
    with opened(report, java_script_enabled=False) as page:
        assert page.is_visible("#answer") and page.is_visible("#spread") and page.is_hidden("#map")
        assert page.locator("#servers tbody tr").count() == len(best.load)


def test_on_a_phone_and_on_paper(opened, report, best):
    with opened(report, viewport={"width": 360, "height": 740}, has_touch=True) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.touchscreen.tap(*pixels(page, best.problem.terminal_delay.servers, best.database))
        assert card(page)["name"] == best.problem.server_names[best.database]
        page.pdf()
        copy = "paper.getContext('2d').getImageData(0, 0, 300, 300).data.buffer"
        assert page.evaluate(f"new Set(new Uint32Array({copy})).size") > 100


def test_a_network_across_the_date_line_is_in_one_piece(visit):
    servers = ea.Sites(lat=[-18, -14], lon=[178, -172], names=["Suva", "Apia"])
    terminals = ea.Sites(lat=[-17, -15], lon=[179, -173])
    page = visit(ea.solve(ea.Problem.from_coordinates(terminals, servers, 1)))
    west, east, *_ = view(page)
    assert east - west < mercator(0, 30)[0]
    assert all(west < x < east for x in layer(page, "paths")["x"] if not math.isnan(x))
    page.mouse.move(*pixels(page, servers, 1, turn=360))
    assert card(page)["name"] == "Apia"


def test_a_choice_with_devices_and_outliers(visit):
    problem = ea.networks.cost239(60).replace(
        demand=np.arange(60), capacity=500, max_servers=4, databases=2, outliers=100
    )
    best = ea.solve(problem)
    page = visit(best, failover=True)
    assert sum(column(page, "servers", "Load")) == best.load.sum()
    assert len(layer(page, "closed")["x"]) == (best.load == 0).sum()
    assert len(layer(page, "database")["x"]) == len(best.databases)
    assert len(layer(page, "unserved")["x"]) == (best.shares.sum(1) < problem.demand).sum() > 0


def test_a_crowd_is_drawn_as_its_density(visit):
    best = ea.solve(ea.networks.cost239(30_000), refine="mean")
    page, geography = visit(best, explanation=False), best.problem.terminal_delay
    image = f"{PLOT}.renderers.find(r => r.name == 'crowd').data_source.data.image[0]"
    assert page.evaluate(f"{image}.reduce((sum, n) => sum + (n || 0), 0)") == 30_000
    worst = np.argsort(best.terminal_delays)[-100:]
    x, _ = mercator(geography.terminals.lat[worst], geography.terminals.lon[worst])
    assert sorted(layer(page, "worst")["x"]) == pytest.approx(sorted(x))
    page.mouse.move(*pixels(page, geography.servers, busiest := best.load.argmax()))
    assert set(layer(page, "pointed")["server"]) == {busiest}
