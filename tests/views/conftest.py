import os
import shutil
from contextlib import ExitStack, contextmanager

import pytest
from matplotlib import pyplot

import edgealloc as ea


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
