import itertools
import os
import shutil
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
from matplotlib import pyplot

import edgealloc as ea

HOSTILE = [
    "</script><script>window.hit=1</script>",
    "<img src=x onerror=window.hit=1>",
    '"><b>bold</b> &amp;',
    "$$x^2$$ $x$ @x @{y}",
    "{{ 7*7 }} {% raw %} ${1}",
    "<!--<script>",
    "\u202eright \u05e9\u05dc\u05d5\u05dd",
]


@pytest.fixture(autouse=True)
def close_figures():
    """Pyplot keeps each figure and warns of too many, which would fail some later test."""
    yield
    pyplot.close("all")


@pytest.fixture(scope="module")
def browser():
    named = os.environ.get("EDGEALLOC_BROWSER")
    if not (program := shutil.which(named or "chromium")):
        assert not named, f"EDGEALLOC_BROWSER is {named}, but there is no such program"
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        # Without a graphics card, Chromium would imitate one, and slowly.
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])


@pytest.fixture(scope="module")
def opened(browser):
    """Opens a report. No request gets out, and the visit must end in no fault or request."""

    @contextmanager
    def opened(path, **window):
        with browser.new_page(**{"viewport": {"width": 1200, "height": 900}} | window) as page:
            page.route("http*://**/*", lambda route: route.abort())
            page.faults, page.requests = [], []
            page.on("request", lambda r: r.url == path.as_uri() or page.requests.append(r.url))
            page.on("console", lambda line: line.type == "error" and page.faults.append(line.text))
            page.on("pageerror", lambda error: page.faults.append(error))
            page.goto(path.as_uri())
            if page.locator("#map").count() and window.get("java_script_enabled", True):
                page.wait_for_selector("#map.ready")
            yield page
        assert (page.faults, page.requests) == ([], [])

    return opened


@pytest.fixture
def visit(opened, tmp_path):
    """Writes a report, and has it open until the test ends."""
    with ExitStack() as pages:

        def visit(allocation, **options):
            ea.report(allocation, tmp_path / "plan.html", **options)
            return pages.enter_context(opened(tmp_path / "plan.html"))

        yield visit


@pytest.fixture(scope="session")
def country():
    """500 towns, of which Aaa is the largest, and far to the west an island with the bottleneck."""
    rng = np.random.default_rng(0)
    names = ["".join(letters).title() for letters in itertools.product("abcdefgh", repeat=3)][:500]
    terminals = ea.Sites(
        lat=[*rng.uniform(0, 6, 500), 3],
        lon=[*rng.uniform(0, 12, 500), -66],
        names=[*names, "Reef"],
    )
    servers = ea.Sites(
        lat=[3, 3, 3, 20], lon=[3, 9, -60, 6], names=["West", "East", "Harbour", "Barn"]
    )
    demand = [*(100_000 // np.arange(1, 501)), 5]
    problem = ea.Problem.from_coordinates(
        terminals, servers, np.inf, demand=demand, max_servers=3, databases=3
    )
    return ea.solve(problem, refine="mean")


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


@pytest.fixture
def hostile():
    """A plan whose servers and terminals have names that would do harm as markup."""
    lon = np.arange(len(HOSTILE), dtype=float)
    servers = ea.Sites(lat=np.full(len(lon), 50), lon=lon, names=HOSTILE)
    terminals = ea.Sites(lat=np.full(len(lon), 50.4), lon=lon, names=HOSTILE)
    return ea.solve(ea.Problem.from_coordinates(terminals, servers, 1), refine="mean")
