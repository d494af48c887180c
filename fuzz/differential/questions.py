"""Each question, put to edgealloc and to the table of all plans."""

from collections.abc import Callable
from functools import cached_property, partial
from math import inf, nextafter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse

import edgealloc as ea

from . import checks
from .case import Array, Case
from .checks import answer, check_optimal, check_plan, check_within, require, same, same_mean
from .drawing import Drawn, one_of, some_of
from .enumeration import Plans


class Subject:
    """One problem, with what several questions need."""

    def __init__(self, drawn: Drawn, time_limit: float | None) -> None:
        self.case, self.problem, self.kind = drawn.case, drawn.problem, drawn.kind
        self.plans = Plans(self.case)
        self.optimum = self.plans.optimum(self.case)
        self._time_limit = time_limit

    def ask(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        return function(*arguments, threads=1, time_limit=self._time_limit, **options)

    def answer(
        self, exists: Any, function: Callable[..., Any], *arguments: Any, **options: Any
    ) -> Any:
        """To a question about the problem, or None if it is rightly found to be infeasible."""
        return answer(partial(self.ask, function, self.problem, *arguments, **options), exists)

    @cached_property
    def best(self) -> Any:
        return self.answer(self.optimum < inf, ea.solve)

    @cached_property
    def plain_plans(self) -> Plans:
        """Those that need not survive."""
        return Plans(self.case.but(survive=False)) if self.case.survive else self.plans

    def some_delay(self, rng: Generator) -> float:
        """Mostly one of the input, or just below it, and not below the optimum."""
        backbone = [] if self.case.backbone is None else self.case.backbone.ravel()
        delays = np.unique(np.r_[0, self.case.access.ravel(), backbone, inf])
        if rng.random() < 0.7 and self.optimum < inf:
            delays = delays[delays >= self.optimum]
        delay = float(one_of(rng, delays))
        return nextafter(delay, 0) if delay < inf and rng.random() < 0.15 else delay


def solve(s: Subject, rng: Generator) -> None:
    if s.best is not None:
        check_optimal(s.best, s.case, s.optimum)
        fewest = s.plans.unserved[s.plans.within(s.case, s.optimum)].min()
        same("the number unserved", checks.unserved(s.best, s.case), fewest)


def paper_methods(s: Subject, rng: Generator) -> None:
    for method in "incremental", "ilp":
        if plan := s.answer(s.optimum < inf, ea.solve, method=method):
            check_optimal(plan, s.case, s.optimum)


def _check_mean(s: Subject, plan: ea.Allocation, case: Case, delay: float, exact: bool) -> None:
    unserved, mean = s.plans.least_mean(case, delay)
    same("the number unserved", checks.unserved(plan, case), unserved)
    require(plan.mean_bound <= mean + checks.mean_slack(case), f"mean_bound is at most {mean}")
    if exact or not case.has_choice:
        same_mean("the mean", plan.mean_delay, mean, case)
        same_mean("mean_bound", plan.mean_bound, mean, case)


def refine(s: Subject, rng: Generator) -> None:
    if plan := s.answer(s.optimum < inf, ea.solve, refine="mean"):
        check_optimal(plan, s.case, s.optimum)
        _check_mean(s, plan, s.case, s.optimum, exact=False)


def least_mean(s: Subject, rng: Generator) -> None:
    asked = one_of(rng, [None, inf, s.some_delay(rng), s.some_delay(rng)])
    delay = s.optimum if asked is None else asked
    if plan := s.answer(len(s.plans.within(s.case, delay)), ea.least_mean, asked, gap=0):
        check_within(plan, s.case, delay, s.optimum)
        _check_mean(s, plan, s.case, delay, exact=True)


def _check_least(s: Subject, plan: ea.Allocation, limited: Case, refining: str | None) -> None:
    check_optimal(plan, limited, s.plans.optimum(limited))
    if refining:
        _check_mean(s, plan, limited, plan.delay, exact=False)


def fewest_servers(s: Subject, rng: Generator) -> None:
    delay, refining = s.some_delay(rng), one_of(rng, [None, None, "mean"])
    sets = s.plans.sets_within(s.case.but(max_servers=None), delay)
    if plan := s.answer(sets, ea.fewest_servers, delay, refine=refining):
        fewest = max(min(len({*used, *s.case.kept}) for used in sets), 1)
        same("the number of servers", plan.problem.max_servers, fewest)
        _check_least(s, plan, s.case.but(max_servers=fewest), refining)


def cheapest(s: Subject, rng: Generator) -> None:
    delay, refining = s.some_delay(rng), one_of(rng, [None, None, "mean"])
    sets = s.plans.sets_within(s.case.but(budget=None), delay)
    if plan := s.answer(sets, ea.cheapest, delay, refine=refining):
        least = float(min(map(s.case.cost_of, sets)))
        same("the cost and the budget", (plan.cost, plan.problem.budget), (least, least))
        _check_least(s, plan, s.case.but(budget=least), refining)


def most_served(s: Subject, rng: Generator) -> None:
    delay = one_of(rng, [s.some_delay(rng), nextafter(s.optimum, 0), s.optimum / 2])
    least = s.plans.least_mean(s.case.but(outliers=s.case.devices), delay)
    if plan := s.answer(least, ea.most_served, delay):
        same("the outliers", plan.problem.outliers, least[0])
        check_plan(plan, s.case.but(outliers=least[0]))
        require(plan.delay <= delay, f"the delay of {plan.delay} is within {delay}")
        ea.verify(plan)
        if not s.case.has_choice:
            same_mean("the mean", plan.mean_delay, least[1], s.case)


def required_capacity(s: Subject, rng: Generator) -> None:
    delay, slots = s.some_delay(rng), range(s.case.devices + 1)
    least = next((c for c in slots if len(s.plans.within(s.case.with_capacity(c), delay))), None)
    same("the capacity", s.answer(least is not None, ea.required_capacity, delay), least)


def _check_curve(
    s: Subject,
    rng: Generator,
    function: Callable[..., Any],
    points: list[Any],
    case_at: Callable[[Any], Case],
    loosest: float | None,
) -> None:
    """At these points, or else at its own, which must end with the best delay that there is."""
    best = s.plans.optimum(case_at(loosest))
    if rng.random() < 0.5:
        curve = s.answer(True, function, points)
        same("the points", [point for point, _ in curve], points)
    elif curve := s.answer(best < inf, function):
        # Lower only with no slots at all, where kept servers survive without being fed.
        require(curve[-1].delay <= best, f"the last delay reaches {best}")
    for point, delay in curve or []:
        same(f"the delay at {point}", delay, s.plans.optimum(case_at(point)))


def capacity_curve(s: Subject, rng: Generator) -> None:
    points = rng.integers(0, s.case.devices + 2, 3).tolist()
    _check_curve(s, rng, ea.capacity_curve, points, s.case.with_capacity, inf)


def server_curve(s: Subject, rng: Generator) -> None:
    points = rng.integers(max(len(s.case.kept), 1), s.case.servers + 2, 3).tolist()
    _check_curve(s, rng, ea.server_curve, points, lambda n: s.case.but(max_servers=n), None)


def budget_curve(s: Subject, rng: Generator) -> None:
    m = s.case.servers
    points = [float(s.case.cost_of(some_of(rng, m, m))) for _ in range(3)]
    _check_curve(s, rng, ea.budget_curve, points, lambda most: s.case.but(budget=most), None)


def mean_curve(s: Subject, rng: Generator) -> None:
    points = one_of(rng, [None, [s.some_delay(rng) for _ in range(3)]])
    curve = s.answer(s.optimum < inf, ea.mean_curve, points, gap=0)
    if curve is not None and points is not None:
        same("the points", [point.delay for point in curve], points)
    elif curve is not None:
        same("the first delay", curve[0].delay, s.optimum)
    for delay, mean in curve or []:
        _, least = s.plans.least_mean(s.case, delay) or (None, inf)
        same_mean(f"the mean within {delay}", mean, least, s.case)


def _loses_nothing(case: Case, plan: ea.Allocation) -> bool:
    """A plan that survives by serving nobody needs no database either."""
    return case.survive and not plan.load.any()


def _repaired(case: Case, plan: ea.Allocation, lost: int) -> float:
    """The least delay if only the lost server's devices move."""
    if _loses_nothing(case, plan):
        return 0.0
    shares, spare = plan.shares.toarray(), case.capacity - plan.load
    displaced = shares[:, lost].copy()
    shares[:, lost] = spare[lost] = 0
    if case.chooses_servers:
        spare[np.setdiff1d(range(case.servers), plan.open_servers)] = 0
    copies = tuple(site for site in plan.databases.tolist() if site != lost)
    rest = case.but(
        demand=displaced,
        capacity=spare,
        outliers=case.outliers - checks.unserved(plan, case),
        sites=copies or tuple(site for site in case.sites if site != lost),
        databases=len(copies) or 1,
        survive=False,
    )
    moved = Plans(rest).delays(rest, also_fed=np.flatnonzero(shares.any(axis=0))).min()
    return float(max(moved, case.access[shares > 0].max(initial=0)))


def failover(s: Subject, rng: Generator) -> None:
    case, plan = s.case, s.best
    if not case.survive and rng.random() < 0.3:  # one that need not be optimal
        plan = s.ask(ea.least_mean, s.problem, inf)
    losses = s.ask(ea.failover, plan)
    same("the displaced", [loss[:2] for loss in losses], list(enumerate(plan.load.tolist())))
    for lost, _, delay, reoptimized in losses:
        rest = case.but(
            capacity=np.where(np.arange(case.servers) == lost, 0, case.capacity),
            sites=tuple(site for site in case.sites if site != lost),
            kept=tuple(server for server in case.kept if server != lost),
            survive=False,
        )
        same(f"the delay without {lost}", delay, _repaired(case, plan, lost))
        require(not case.survive or delay <= plan.delay, "the plan survives")
        optimum = 0 if _loses_nothing(case, plan) else s.plain_plans.optimum(rest)
        same(f"the optimum without {lost}", reoptimized, optimum)


def _running(s: Subject, rng: Generator) -> tuple[Any, Array, int | None]:
    """What `rebalance` is given, its devices on each pair, and its database if it has one."""
    (n, m), form = s.case.access.shape, one_of(rng, ["assignment", "shares", "allocation"])
    homes = rng.integers(-1, m, n)
    running = (homes[:, None] == np.arange(m)) * s.case.demand[:, None]
    if form == "assignment":
        return homes, running, None
    running = running * rng.integers(2, size=(n, 1)) + rng.choice([0, 0, 0, 1, 2], (n, m))
    if form == "shares":
        return sparse.csr_array(running), running, None
    site = int(rng.integers(m))
    before = ea.Problem(np.ones((n, m)), np.ones((m, m)), inf, demand=running.sum(axis=1))
    return ea.evaluate(before, site, sparse.csr_array(running)), running, site


def rebalance(s: Subject, rng: Generator) -> None:
    case, (current, running, site) = s.case, _running(s, rng)
    asked = one_of(rng, [None, s.some_delay(rng)])
    delay = s.optimum if asked is None else asked
    plans = s.plans.within(case, delay)
    if not (plan := s.answer(len(plans), ea.rebalance, current, delay=asked)):
        return
    check_within(plan, case, delay, s.optimum)
    moves, stays = s.plans.moves(running), np.minimum(plan.shares.toarray(), running).sum()
    fewest = moves[plans].min()
    same("the moves", np.minimum(running.sum(axis=1), case.demand).sum() - stays, fewest)
    plans = plans[moves[plans] == fewest]
    if case.backbone is not None and site in case.sites:
        if case.databases > 1:
            return
        staying = np.intersect1d(plans, s.plans.within(case.but(sites=(site,)), delay))
        same("whether the database stays", plan.database == site, len(staying) > 0)
        plans = staying if len(staying) else plans
    same("the number unserved", checks.unserved(plan, case), s.plans.unserved[plans].min())


def _changed_to(case: Case, problem: ea.Problem) -> Case:
    """With all that a remedy may change."""
    return case.but(
        backbone=None if case.backbone is None else problem.server_delay,
        capacity=problem.capacity,
        sites=tuple(problem.database_sites.tolist()),
        databases=problem.databases,
        outliers=problem.outliers,
        max_servers=problem.max_servers,
        budget=problem.budget,
        survive=problem.survive,
    )


def explain(s: Subject, rng: Generator) -> None:
    why = s.ask(ea.explain, s.best)
    same("having no cause", why.cause == "none", s.optimum == 0)
    for remedy in why.remedies:
        changed = _changed_to(s.case, remedy.problem)
        optimum = (s.plans if changed.survive else s.plain_plans).optimum(changed)
        same(f"the delay with {remedy.description}", remedy.delay, optimum)
        require(remedy.proven and optimum < s.optimum, f"{remedy.description} is proven to help")
    offered = any(remedy.description == "unlimited capacity" for remedy in why.remedies)
    same("offering capacity", offered, s.plans.optimum(s.case.with_capacity(inf)) < s.optimum)
    if "More servers would not help." in why.sentences:
        unlimited = s.plans.optimum(s.case.but(max_servers=None, budget=None))
        same("the delay with all servers", s.optimum, unlimited)


def evaluate(s: Subject, rng: Generator) -> None:
    case, valid = s.case, s.plans.within(s.case, inf)
    chosen = one_of(rng, valid if len(valid) and rng.random() < 0.7 else range(len(s.plans.used)))
    shares, copies = s.plans.shares(chosen), one_of(rng, case.choices_of_sites())
    if rng.random() < 0.2:
        copies = some_of(rng, case.servers, case.servers)
    is_allowed = set(copies) <= set(case.sites) and len(copies) <= case.databases
    delay = checks.delay_of(case, shares > 0, copies)
    exists = chosen in valid and delay < inf and (is_allowed or case.backbone is None)
    given = sparse.csr_array(shares)
    if ((shares == 0) | (shares == case.demand[:, None])).all():
        given = np.where(shares.any(axis=1), shares.argmax(axis=1), -1)
    if plan := answer(partial(ea.evaluate, s.problem, copies, given), exists, ea.InputError):
        same("the shares", plan.shares.toarray().tolist(), shares.tolist())
        same("the delay", plan.delay, delay)
        check_plan(plan, case)


def saved_result(s: Subject, rng: Generator) -> None:
    suffix = one_of(rng, ["json", "json", "csv", "geojson" if s.kind == "coordinates" else "csv"])
    why = s.ask(ea.explain, s.best) if suffix == "json" and rng.random() < 0.3 else None
    with TemporaryDirectory() as folder:
        path = Path(folder, f"plan.{suffix}")
        ea.files.write_result(s.best, path, explanation=why)
        plan = s.ask(ea.files.read_result, path, s.problem)
    check_plan(plan, s.case)
    same("the shares", plan.shares.toarray().tolist(), s.best.shares.toarray().tolist())
    same("the delay", plan.delay, s.optimum)
    if suffix == "json":
        same("the result", plan.to_dict(), s.best.to_dict())


Question = Callable[[Subject, Generator], None]


def further_questions(s: Subject, traits: list[str]) -> list[Question]:
    """Those beside `solve` that can be asked of this problem."""
    questions = [refine, least_mean, fewest_servers, cheapest, most_served, required_capacity]
    questions += [capacity_curve, server_curve, budget_curve, mean_curve]
    if s.optimum < inf:
        questions += [failover, explain, saved_result]
    if not s.case.survive:
        questions += [rebalance, evaluate]
    if not (s.case.has_choice or s.case.outliers or "demand" in traits):
        questions.append(paper_methods)
    return questions
