import os
import shutil

import pytest

import edgealloc as ea


@pytest.fixture(scope="module")
def browser():
    named = os.environ.get("EDGEALLOC_BROWSER")
    if not (program := shutil.which(named or "chromium")):
        assert not named, f"EDGEALLOC_BROWSER is {named}, but there is no such program"
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, tmp_path):
    """Writes a report and opens it. No request gets out, and a test ends in no fault or request."""
    faults, pages = [], []

    def visit(allocation, window=None, **options):
        path = tmp_path / "plan.html"
        ea.report(allocation, path, **options)
        page = browser.new_page(**{"viewport": {"width": 1200, "height": 900}} | (window or {}))
        pages.append(page)
        page.route("http*://**/*", lambda route: route.abort())
        page.requests = []
        page.on("request", lambda r: r.url == path.as_uri() or page.requests.append(r.url))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", faults.append)
        page.goto(path.as_uri())
        if page.locator("#map").count() and (window or {}).get("java_script_enabled", True):
            page.wait_for_selector("#map.ready")
        return page

    yield visit
    requests = [url for page in pages for url in page.requests]
    for page in pages:
        page.close()
    assert (faults, requests) == ([], [])
