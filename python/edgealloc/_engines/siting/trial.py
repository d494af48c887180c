"""The search for a pick that the rules allow and a judge passes."""

from __future__ import annotations

from typing import Generic, TypeVar

from edgealloc._base.allowance import Allowance
from edgealloc._engines.engine import Pick, Plan, Step, Trial, Undecided, silent
from edgealloc._engines.siting.judge import Judge
from edgealloc._engines.siting.program import propose
from edgealloc._engines.siting.rules import Rules
from edgealloc._model.model import Model
from edgealloc._model.problem import Problem, model_of

# Effort is counted, never timed, so that every run finds the same plan.
_FEW_STEPS, _MANY_STEPS = 2, 20  # of the swaps, for each server
_MOST_COUNTED = 1000  # of the servers, for those steps
_STEPS_PER_ITERATION = 4  # so swaps take about as long as the program before them did
_FEW_NODES, _FEW_ITERATIONS = 200, 10_000  # of a brief attempt with the integer program
_START = 100  # what starting a program costs, in iterations

_Judge = TypeVar("_Judge", bound=Judge)


class PickTrial(Trial, Generic[_Judge]):
    def __init__(self, judge: _Judge, model: Model, allowance: Allowance) -> None:
        self.judge, self.rules, self._allowance = judge, Rules(model), allowance
        self._servers = min(model.servers.count, _MOST_COUNTED)

    def under(self, problem: Problem) -> PickTrial[_Judge]:
        return PickTrial(self.judge, model_of(problem), self._allowance)

    def guess(self, start: Pick | None, patient: bool = False) -> Plan | None:
        steps = (_MANY_STEPS if patient else _FEW_STEPS) * (self._servers + 50)
        pick = self.judge.swapped(start or Pick([], []), self.rules, steps)
        return None if pick is None else self.judge.plan(pick)

    def decide(self, tick: Step = silent, brief: bool = False) -> Plan | None:
        pick = self.search(tick, brief, swapping=True)
        return None if pick is None else self.judge.plan(pick)

    def search(self, tick: Step, brief: bool, swapping: bool) -> Pick | None:
        """A pick that passes, or None once the rows prove that there is none."""
        judge, spent = self.judge, 0
        nodes = _FEW_NODES * judge.patience if brief else None
        # Each round rules out the program's pick, of which there are finitely many.
        while True:
            proposal = propose(judge.rows(self.rules), self.rules, self._allowance, tick, nodes)
            if proposal is None:
                return None
            pick, work = judge.pick_of(proposal.variables), proposal.iterations + _START
            if not self.rules.allow(pick.servers):
                raise RuntimeError("HiGHS proposed servers that are over the limit")
            if judge.passes(pick):
                return pick
            if swapping and (near := judge.swapped(pick, self.rules, _STEPS_PER_ITERATION * work)):
                return near
            spent += work
            if brief and spent >= _FEW_ITERATIONS * judge.patience:
                raise Undecided
