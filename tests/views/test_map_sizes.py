"""The page stays under 10 MB, and opens with no request, however large the plan."""

import numpy as np
import pytest

import edgealloc as ea


def sites(count, seed):
    """With names of a usual length, which are words."""
    lat, lon = np.random.default_rng(seed).uniform((30, -120), (48, -75), (count, 2)).T
    letters = str.maketrans("0123456789", "aeioulmnrs")
    names = [f"Saint {str(k).translate(letters).title()} Springs" for k in range(count)]
    return ea.Sites(lat=lat, lon=lon, names=names)


@pytest.mark.parametrize(
    ("terminals", "candidates", "options"),
    [
        (1_000_000, 20, {"survive": True}),
        (7555, 7555, {"max_servers": 2, "keep_servers": [0, 1], "survive": True}),
        (10_000, 50_000, {"max_servers": 1, "keep_servers": [0]}),
    ],
    ids=str,
)
def test_the_page_is_under_10_mb(terminals, candidates, options, visit, tmp_path):
    """Backups make a page larger. The servers are kept, which spares the search for them."""
    demand = 1 + 1_000_000 // np.arange(1, terminals + 1)
    problem = ea.Problem.from_coordinates(
        sites(terminals, 0), sites(candidates, 1), np.inf, demand=demand, databases=0, **options
    )
    page = visit(ea.solve(problem), explanation=False)
    assert (tmp_path / "plan.html").stat().st_size < 10e6
    assert ("10,000 of 49,999 are drawn" in page.inner_text("#map")) == (candidates == 50_000)
