"""The report as its reader has it, in Chromium."""

import numpy as np
import pytest

import edgealloc as ea


def column(page, table, heading):
    """The numbers or the whole names under a heading."""
    k = page.locator(f"#{table} th").all_text_contents().index(heading)
    cells = page.locator(f"#{table} td:nth-child({k + 1})")
    return cells.evaluate_all(
        "cells => cells.map(c => c.dataset.value ? +c.dataset.value : c.firstChild.textContent)"
    )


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
    lost = [names.index(name) for name in column(page, "failover", "Lost site")]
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


def test_the_text_and_the_tables_need_no_script(opened, report, best):
    with opened(report, java_script_enabled=False) as page:
        assert page.is_visible("#answer") and page.is_visible("#spread") and page.is_hidden("#map")
        assert page.locator("#servers tbody tr").count() == len(best.load)


def test_names_stay_text(visit, hostile):
    names = hostile.problem.server_names
    page = visit(hostile, failover=True, title=names[0])
    shown = [name.replace("\u202e", "\\u202e") for name in names]
    assert page.title() == page.inner_text("h1") == names[0]
    assert sorted(column(page, "servers", "Server")) == sorted(shown)
    assert page.evaluate("[window.hit, document.querySelector('img, b')]") == [None, None]


def test_the_page_fits_a_phone(opened, report):
    with opened(report, viewport={"width": 360, "height": 740}) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_loads_of_a_choice_with_devices_and_outliers(visit):
    problem = ea.networks.cost239(60).replace(
        demand=np.arange(60), capacity=500, max_servers=4, databases=2, outliers=100
    )
    best = ea.solve(problem)
    assert sum(column(visit(best, failover=True), "servers", "Load")) == best.load.sum()
