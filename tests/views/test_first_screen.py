"""What a reader sees before scrolling, and that nothing is clipped, on a desk and on a phone."""

from dataclasses import replace

import numpy as np
import pytest

import edgealloc as ea
from instances import mainland_and_island

SCREENS = {"desk": (1366, 768), "tablet": (820, 1100), "phone": (390, 844)}
COSTS = np.arange(1, 10) * 1_000_000
CLIPPED = """() => [...document.querySelectorAll("header *, main *")]
    .filter((it) => !it.closest("#frame") && it.checkVisibility())
    .filter((it) => {
        const { left, right } = it.getBoundingClientRect();
        const isCut = getComputedStyle(it).overflow !== "visible"
            && (it.scrollWidth > it.clientWidth || it.scrollHeight > it.clientHeight);
        const spills = it.matches("td, th, dd") && it.scrollWidth > it.clientWidth + 1;
        return left < 0 || right > document.documentElement.clientWidth || isCut || spills;
    })
    .map((it) => it.outerHTML.slice(0, 80))"""


@pytest.fixture(params=SCREENS)
def screen(request, opened, tmp_path):
    def screen(plan, **options):
        ea.report(plan, tmp_path / "plan.html", **options)
        width, height = SCREENS[request.param]
        return opened(tmp_path / "plan.html", viewport={"width": width, "height": height})

    return screen


def verdicts(page):
    return page.locator("#checks li").evaluate_all(
        "items => Object.fromEntries(items.map((it) => [it.id, it.className]))"
    )


def test_the_first_screen_answers_the_question(screen):
    problem = mainland_and_island(cost=COSTS, max_servers=7, databases=4, survive=True)
    plan = ea.solve(problem.replace(capacity=2500, keep_servers="Site 0"), refine="mean")
    with screen(plan) as page:
        header = page.locator("header").bounding_box()
        assert header["y"] + header["height"] <= page.viewport_size["height"]
        rows = page.locator("#sites tbody tr").evaluate_all(
            "rows => rows.map((row) => [row.querySelector('bdi').textContent,"
            " +row.cells[1].dataset.value, Math.max(row.cells[2].dataset.value, 0)])"
        )
        assert list(map(tuple, rows)) == plan.build_list().select("name", "load", "cost").rows()
        assert f"Keep 1 and build {len(plan.open_servers) - 1}" in page.inner_text("#sites h2")
        shares = plan.to_frame()
        most = np.quantile(np.repeat(shares["delay"], shares["devices"]), 0.95, method="higher")
        assert page.locator("#figures .value").all_text_contents() == [
            *(f"{delay:.3g} ms" for delay in (plan.delay, most, plan.mean_delay)),
            f"{plan.cost:,.0f}",
        ]
        assert "no allocation that survives with up to 7 servers" in page.inner_text("#standing")
        assert "Survives the loss of any one site" in page.inner_text("#failure")
        assert "Port and Cove" in page.inner_text("#far")
        assert [verdicts(page)[k] for k in ("standing", "failure")] == ["sound", "sound"]


def test_nothing_is_clipped(screen):
    rng, m = np.random.default_rng(0), 30
    names = [f"Rechenzentrum-am-{'sehr' * 12}-langen-Weg Nummer {k}" for k in range(m)]
    sites = ea.Sites(lat=rng.uniform(48, 52, m), lon=rng.uniform(6, 12, m), names=names)
    problem = ea.Problem.from_coordinates(
        sites, sites, 3 * 10**8, demand=10**8, cost=123_456_789.5, databases=3, survive=True
    )
    plan = ea.solve(problem.replace(keep_servers=range(m)))
    curves = [ea.budget_curve(problem.replace(survive=False), [1.3e9, 2e9])]
    with screen(plan, explanation=False, curves=curves, before=plan) as page:
        assert page.evaluate(CLIPPED) == []
        assert sorted(page.locator("#servers td:first-child bdi").all_inner_texts()) == sorted(
            names
        )
        assert page.inner_text("#sites a") == "and 10 more"


@pytest.mark.parametrize(
    ("options", "verdict", "words"),
    [
        ({"capacity": 1600}, "fault", "Does not survive a failure. After the loss of any one"),
        ({"capacity": np.inf}, "caution", "A failure can raise the delay"),
        ({"capacity": np.inf, "databases": 1}, "caution", "The database has no second copy."),
    ],
)
def test_a_plan_that_does_not_survive_says_so(options, verdict, words, visit):
    problem = mainland_and_island(max_servers=4, databases=2).replace(**options)
    page = visit(ea.solve(problem, refine="mean"))
    assert words in page.inner_text("#failure") and verdicts(page)["failure"] == verdict
    assert ("sound" in verdicts(page).values()) == (verdict != "fault")


@pytest.mark.parametrize(("share", "verdict"), [(0.9, "sound"), (0.5, "caution")])
def test_a_mean_far_above_its_bound_gets_no_tick(share, verdict, visit):
    plan = ea.solve(mainland_and_island(max_servers=4, databases=2), refine="mean")
    page = visit(replace(plan, _mean_bound=share * plan.mean_delay))
    assert verdicts(page)["standing"] == verdict
    assert ("--within 25%" in page.inner_text("#standing")) == (verdict == "caution")


def test_remote_terminals_and_what_the_others_would_gain(visit):
    problem = mainland_and_island(max_servers=4, databases=2)
    text = visit(ea.solve(problem, refine="mean")).inner_text("#remote")
    assert "Port and Cove, with 50 of the 6,050 devices" in text and "1 database (Isle)" in text
    assert f"to {ea.solve(problem.replace(outliers=50)).delay:.3g} ms or less" in text
    assert "(--within" in text


def test_a_site_with_only_a_database_is_not_called_closed(visit):
    backbone = np.array([[9, 9], [1, 1]])
    page = visit(ea.solve(ea.Problem([[1, 8]], backbone, 1, max_servers=1, cost=5)))
    assert "leaves out 1 database site" in page.inner_text("#figures")
    assert "database no server" in page.inner_text("#sites")
    assert "closed" not in page.inner_text("body")


def test_warnings_about_the_input_reach_the_page(visit, write):
    sites = write("sites.csv", "name,lat,lon\n<b>a</b>,48,2\nb,49,3\n")
    with pytest.warns(UserWarning, match="no costs"):
        problem = ea.files.read_problem(terminals=sites, servers=sites, capacity=2, budget=1)
    page = visit(ea.solve(problem.replace(capacity=3)))
    assert "1 warning" in page.inner_text("#doubt")
    assert "each server costs 1" in page.inner_text("#doubts")


def test_curves_are_drawn_with_the_plan_on_them(visit):
    problem = mainland_and_island(cost=COSTS, budget=2e7, databases=2)
    curves = ea.budget_curve(problem, [0, 1e7, 2e7, 3e7]), ea.mean_curve(problem)
    page = visit(ea.solve(problem, refine="mean"), curves=curves)
    budget, mean = page.locator("#curves section").all()
    dots = budget.locator(".columns .dot:not(.own)")
    possible = [(amount, delay) for amount, delay in curves[0] if delay < np.inf]
    assert dots.evaluate_all("dots => dots.map((dot) => dot.title)") == [
        f"{amount:,.0f}: {delay:.3g} ms" for amount, delay in possible
    ]
    heights = dots.evaluate_all("dots => dots.map((dot) => parseFloat(dot.style.bottom))")
    assert np.ptp(np.divide(heights, [delay for _, delay in possible])) < 1e-2
    assert "too small" in budget.locator("table").text_content()
    assert mean.locator(".columns .own").count() == 1


def test_a_rebalance_is_shown_before_and_after(visit):
    problem = ea.Problem([[1, 4], [2, 9], [3, 2]], None, 3, server_names=["north", "south"])
    before = ea.evaluate(problem, 0, [1, 1, 1])
    text = visit(ea.rebalance(problem, before), before=before).inner_text("#change")
    assert "moves 2 terminals" in text and "The largest delay was 9, and is 2." in text
    assert "north\n0 → 2" in text and "south\n3 → 1" in text
