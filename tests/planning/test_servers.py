"""The fewest servers and the server curve, against enumeration."""

import numpy as np
import pytest

import edgealloc as ea
from edgealloc._planning import picks
from instances import with_choice
from oracles import enumerated_optimum


def optima(problem):
    counts = range(max(len(problem.keep_servers), 1), len(problem.capacity) + 1)
    return {count: enumerated_optimum(problem.replace(max_servers=count)) for count in counts}


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_agrees_with_enumeration(first, monkeypatch):
    for seed in range(first, first + 40):
        # Without swaps, the integer program finds every pick.
        for name, usual in ("_FEW_STEPS", 2), ("_MANY_STEPS", 20):
            monkeypatch.setattr(picks, name, usual * (seed % 3 > 0))
        problem = with_choice(seed)
        delay_at = optima(problem)
        least = min(delay_at.values())
        counts = np.random.default_rng(seed).choice([*delay_at, 99], 5).tolist()
        assert list(ea.server_curve(problem, counts)) == [
            (c, delay_at.get(c, least)) for c in counts
        ]
        if least == np.inf:
            for call in ea.server_curve, lambda p: ea.fewest_servers(p, np.inf):
                with pytest.raises(ea.InfeasibleError):
                    call(problem)
            continue
        last = min(c for c in delay_at if delay_at[c] == least)
        assert list(ea.server_curve(problem)) == [p for p in delay_at.items() if p[0] <= last], seed
        for delay in {*delay_at.values(), *(d + 0.5 for d in delay_at.values()), np.inf}:
            plan = ea.fewest_servers(problem, delay, refine="mean" if seed % 2 else None)
            fewest = min(c for c, d in delay_at.items() if d <= delay and d < np.inf)
            assert (plan.problem.max_servers, plan.delay) == (fewest, delay_at[fewest]), seed
            assert plan.certificate is not None
            ea.verify(plan)
        if least > 0:
            with pytest.raises(ea.InfeasibleError, match=f"the optimum is .* ask for {least:.0f}"):
                ea.fewest_servers(problem, np.nextafter(least, 0))
