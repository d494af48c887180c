"""The report's map as its reader has it, in Chromium."""

import io
import itertools
import math

import numpy as np
import pytest
from PIL import Image

import edgealloc as ea

PLOT = "Bokeh.documents[0].roots()[0]"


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


def settled(page):
    """The names follow the view by a frame."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page


def towns_on(page):
    return set(layer(settled(page), "quiet-labels")["text"])


def ends(page, name):
    """The x of each end of a layer's lines."""
    return [x for x in layer(page, name)["x"] if not math.isnan(x)]


def test_the_map_opens_on_the_devices_and_names_what_it_leaves_out(visit, country):
    page, servers = visit(country, explanation=False), country.problem.terminal_delay.servers
    home = view(page)
    assert mercator(0, -10)[0] < home[0]
    assert page.inner_text("#unseen span") == (
        "Out of view: the server at Harbour; the database at Harbour; "
        "the bottleneck, from Reef to Harbour; under 0.1% of the devices."
    )
    page.click("#zoom-all")
    assert settled(page).is_hidden("#unseen")
    page.mouse.move(*pixels(page, servers, servers.names.index("Harbour")))
    assert card(page)["name"] == "Harbour"
    assert "Reef" in towns_on(page)
    page.click("#zoom-home")
    assert view(page) == pytest.approx(home) and settled(page).is_visible("#unseen")


def test_names_do_not_overlap_and_smaller_towns_appear_on_zooming_in(visit, country):
    page = visit(country, explanation=False)
    assert set(layer(settled(page), "labels")["text"]) == {"West", "East"}
    first = towns_on(page)
    assert "Aaa" in first and len(first) > 10
    for width in 1200, 390:
        page.set_viewport_size({"width": width, "height": 900})
        (west, east, _, _), boxes = view(settled(settled(page))), []
        scale = page.locator("#plot").bounding_box()["width"] / (east - west)
        for name, font in ("labels", "bold 12px"), ("quiet-labels", "11px"):
            names = layer(page, name)
            widths = page.evaluate(
                """([texts, font]) => {
                    const pen = Object.assign(new OffscreenCanvas(1, 1).getContext("2d"), {font});
                    return texts.map(text => pen.measureText(text).width)}""",
                [names["text"], f"{font} sans-serif"],
            )
            x = np.multiply(names["x"], scale) + names["across"]
            boxes += zip(x, np.multiply(names["y"], -scale) + names["down"], widths, strict=True)
        for a, b in itertools.combinations(boxes, 2):
            assert abs(a[0] - b[0]) > (a[2] + b[2]) / 2 or abs(a[1] - b[1]) > 12
    page.set_viewport_size({"width": 1200, "height": 900})
    for _ in range(2):
        settled(page).click("#zoom-in")
    assert towns_on(page) - first


def test_closed_sites_lie_under_the_terminals_and_are_pointed_at_last(visit):
    terminals = ea.Sites(lat=[0, 0, 0], lon=[0, 4, 8], names=["Ash", "Birch", "Cedar"])
    servers = ea.Sites(lat=[0, 0, 1], lon=[0, 4, 6], names=["Shed", "Hall", "Barn"])
    problem = ea.Problem.from_coordinates(terminals, servers, 3, max_servers=1, databases=0)
    page = visit(ea.solve(problem))
    layers = page.evaluate(f"{PLOT}.renderers.map(r => [r.name, r.level])")
    assert layers.index(["closed", "image"]) < layers.index(["crowd", "glyph"])
    for k, name in enumerate(["Ash", "Hall", "Barn"]):
        page.mouse.move(*pixels(page, servers, k))
        assert card(page)["name"] == name
    assert page.inner_text("#card .tag") == "closed"


def test_a_site_that_only_holds_a_database_is_not_drawn_as_closed(visit):
    sites = ea.Sites(lat=[0, 0, 0], lon=[0, 1, 5], names=["Hall", "Vault", "Barn"])
    problem = ea.Problem.from_coordinates(
        ea.Sites(lat=[0], lon=[0]), sites, [1, 0, 1], max_servers=1, database_sites=[1]
    )
    page = visit(ea.solve(problem))
    assert layer(page, "closed")["x"] == pytest.approx([mercator(0, 5)[0]])
    assert set(layer(settled(page), "labels")["text"]) == {"Hall", "Vault"}


def test_pointing_shows_the_backups(visit):
    terminals = ea.Sites(lat=[0, 0], lon=[-1, 1], names=["Ash", "Birch"])
    servers = ea.Sites(lat=[0, 0, 0], lon=[-3, 0, 3], names=["West", "Hall", "East"])
    problem = ea.Problem.from_coordinates(
        terminals, servers, 30, demand=[20, 10], survive=True, databases=0
    )
    best = ea.solve(problem, refine="mean")
    page, x = visit(best), mercator(0, np.arange(4))[0]
    page.mouse.move(*pixels(page, terminals, 1))
    assert page.inner_text("#card").splitlines() == [
        "Terminal Birch",
        f"10 devices, {best.delay / 2:.3g} ms to Hall",
        f"Backup: {best.delay:.3g} ms to East",
    ]
    assert ends(page, "to-server") == pytest.approx(x[[1, 0]])
    assert ends(page, "to-backup") == pytest.approx(x[[1, 3]])
    page.mouse.move(*pixels(page, servers, 1))
    lines = page.inner_text("#card .backup").splitlines()
    assert lines == ["If it is lost:", "20 devices to West", "10 devices to East"]
    assert ends(page, "to-backup") == pytest.approx([0, -x[3], 0, x[3]])
    page.mouse.move(0, 0)
    assert ends(page, "to-backup") == []


def test_a_split_terminal_has_one_card_for_all_its_parts(visit):
    terminals = ea.Sites(lat=[1], lon=[0], names=["Ash"])
    servers = ea.Sites(lat=[0, 0], lon=[-1, 1], names=["West", "East"])
    problem = ea.Problem.from_coordinates(
        terminals, servers, [5, 3], demand=[9], outliers=1, databases=0
    )
    page = visit(ea.solve(problem))
    page.mouse.move(*pixels(page, terminals, 0))
    _, first, second, third = page.inner_text("#card").splitlines()
    assert first.startswith("5 devices") and first.endswith("West") and second.endswith("East")
    assert third == "1 device unserved"


def test_a_stray_terminal_leaves_the_density_fine(visit):
    lat, lon = np.random.default_rng(0).uniform(50, 51, (2, 20_000))
    lat[0] = lon[0] = 0
    sites = ea.Sites(lat=lat, lon=lon), ea.Sites(lat=[50.5], lon=[50.5])
    page = visit(ea.solve(ea.Problem.from_coordinates(*sites, np.inf)), explanation=False)
    image = f"{PLOT}.renderers.find(r => r.name == 'crowd').data_source.data.image[0]"
    assert page.evaluate(f"{image}.filter(n => n).length") > 10_000
    assert layer(page, "remote")["devices"] == [1]
    assert page.inner_text("#unseen span") == (
        "Out of view: the bottleneck, from terminal 0 to server 0; under 0.1% of the terminals."
    )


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


def test_on_a_phone_and_on_paper(opened, report, best):
    with opened(report, viewport={"width": 360, "height": 740}, has_touch=True) as page:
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
    page = visit(best)
    assert len(layer(page, "closed")["x"]) == 11 - len({*best.open_servers, *best.databases})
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


def test_names_stay_text(visit, hostile):
    page, geography = visit(hostile), hostile.problem.terminal_delay
    for k, name in enumerate(hostile.problem.server_names):
        shown = name.replace("\u202e", "\\u202e")
        page.mouse.move(*pixels(page, geography.servers, k))
        assert card(page)["name"] == shown
        page.mouse.move(*pixels(page, geography.terminals, k))
        assert page.inner_text("#card").startswith(f"Terminal {shown[:12]}")
    page.click("#zoom-in")
    assert "<img src=x" in settled(page).inner_text("#unseen")
    assert page.evaluate("[window.hit, document.querySelector('img, b')]") == [None, None]
