"""The default ant stage for a problem with values of its own."""

import time
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.population import Population

from pymoo_fjsp._kernels.shop.decoder import Gene
from pymoo_fjsp._kernels.shop.objectives import MAKESPAN, TOTAL_TARDINESS
from pymoo_fjsp.algorithms.checkpoints import stored
from pymoo_fjsp.algorithms.memetic.aiming import Hole, Scout, holes_below
from pymoo_fjsp.algorithms.memetic.colony import GuidedColony
from pymoo_fjsp.algorithms.memetic.effort import Account
from pymoo_fjsp.algorithms.memetic.mutants import mutants
from pymoo_fjsp.algorithms.memetic.shortlist import Shortlist, most_promising
from pymoo_fjsp.algorithms.memetic.starts import affordable
from pymoo_fjsp.algorithms.runs.archive import Archive
from pymoo_fjsp.algorithms.runs.budget import Budget
from pymoo_fjsp.algorithms.runs.proposals import Proposal
from pymoo_fjsp.algorithms.runs.recording import Front
from pymoo_fjsp.algorithms.runs.steering import Steering, without_limits
from pymoo_fjsp.algorithms.stand_ins.understudy import ROUGH, Understudy
from pymoo_fjsp.encoding import checked_solutions
from pymoo_fjsp.operators import random_rows
from pymoo_fjsp.problem import FJSP
from pymoo_fjsp.shop.dominance import is_covered

_CALL_WORK, _WORK_A_SECOND = 50_000, 3e8  # a call takes as much again for 1,000 more operations
_LAST_FIT = 0.9  # of a budget
_N_MUTANTS, _GENERATIONS_OF_MUTANTS = 48, 4  # NSGA-II breeds in one of so many
_EVEN_ERROR, _ANTS_WORTH = 0.35, (0.5, 30)  # against the blind changes; it falls with the error
_CALLS_A_SECOND_OF_ANTS, _CALLS_ONCE_EXACT = 1.0, 0.15  # in seconds
_SURVEY_PART, _RESERVE = 0.12, 1.3  # of the calls that are left; and for the shortlist at the end


@stored
class StandInColony(GuidedColony):
    """The ants aim at stand-ins, and the problem's own values decide what stays.

    Until the stand-ins foresee every value, the ants take turns with blind changes and NSGA-II.
    """

    def __init__(self, problem: FJSP, *settings: Any) -> None:
        super().__init__(problem, *settings)
        self._understudy, self._shortlist = Understudy(problem.n_obj), Shortlist(problem.n_obj)
        self._ants, self._blind, self._n_blind_turns = Account(1.0), Account(1.0), 0
        self._n_surveyed = self._n_from_ants = self._ants_work = 0
        self._call_work, self._front_before = 0.0, np.empty((0, problem.n_obj))
        self._compile(np.array([MAKESPAN, TOTAL_TARDINESS]))

    @cached_property
    def _steering(self) -> Steering:
        return self._understudy.steering(
            without_limits(self._packing.shop, self._goals, self._bounds)
        )

    @cached_property
    def _bounds(self) -> np.ndarray:
        return self._packing.lower_bounds()

    @property
    def is_finished(self) -> bool:
        """Only the function knows its bounds."""
        return False

    @property
    def is_guessing(self) -> bool:
        return self._understudy.error > 0

    def population(self) -> Population:
        """The members of the nests have no values of the problem's."""
        return Population.empty()

    def seed(self, individuals: Population) -> None:
        super().seed(individuals)
        self._observe(individuals, False)
        self._refit(individuals)

    def propose(self, front: Front, budget: Budget, random: np.random.Generator) -> Proposal:
        """Random schedules if the stand-ins need some, then those of the ants, then blind ones."""
        shop, is_exact = self._packing.shop, not self.is_guessing
        self._front_before, work_before = front.F, self.work
        self._has_time_to_refit = budget.part_spent < _LAST_FIT
        self._call_work = max(
            _CALL_WORK * (1 + len(shop.job_of) / 1000), budget.seconds_a_call * _WORK_A_SECOND
        )
        count = min(self._understudy.next_survey(shop), int(_SURVEY_PART * budget.calls_left))
        X, n_others, n_children = list(random_rows(shop, affordable(count, shop), random)), 0, 0
        self._n_surveyed = len(X)
        ants_turn = is_exact or self._ants.turn <= self._blind.turn
        if budget.limits_generations or (ants_turn and not X):
            found, n_others = self._from_ants(front, budget, random)
            X += found
        self._n_from_ants, self._ants_work = len(X) - self._n_surveyed, self.work - work_before
        if not is_exact and (budget.limits_generations or not X):
            self._n_blind_turns += 1
            X += self._blind_changes(front, random)
            breeds = budget.limits_generations or self._n_blind_turns % _GENERATIONS_OF_MUTANTS == 0
            n_children = _N_MUTANTS if breeds else 0
        return Proposal(np.array(X[: budget.calls_left], Gene), n_others, n_children)

    def learn(self, infills: Population, front: Front, random: np.random.Generator) -> None:
        survey, ants, blind = np.split(infills, np.cumsum([self._n_surveyed, self._n_from_ants]))
        self.work += int(len(infills) * self._call_work)
        self._ants.worth = np.clip(_EVEN_ERROR / (self._understudy.error + 1e-9), *_ANTS_WORTH)
        for account, members, work in (
            (self._ants, ants, self._ants_work),
            (self._blind, blind, 0),
        ):
            if len(members):
                account.charge(work + len(members) * self._call_work, self._gains(members))
        if not self.is_guessing:
            self._blind.turn = self._ants.turn  # no turns are saved up meanwhile
        self._observe(survey, True)
        self._observe(infills[len(survey) :], False)
        if len(blind):
            super().seed(blind)
        if self._has_time_to_refit:
            self._refit(front.population())

    def _gains(self, members: Population) -> bool:
        F, is_feasible = members.get("F", "FEAS")
        if not len(self._front_before):
            return True
        return bool((is_feasible[:, 0] & ~is_covered(F, self._front_before)).any())

    def _observe(self, members: Population, is_random: bool) -> None:
        if len(members):
            X, F, G = members.get("X", "F", "G")
            values = np.hstack([F, np.reshape(G, (len(X), -1))]).astype(float)
            X = checked_solutions(self._packing, X)
            self._understudy.observe(self._packing.shop, X, values, is_random)

    def _refit(self, members: Population) -> None:
        if not self._understudy.refit(self._packing.shop, self.work):
            return
        del self._steering
        held = np.array(self._archive.items, Gene)
        self._archive = Archive(len(self._steering.columns), self._archive.size)
        self.admit(np.vstack([held, checked_solutions(self._packing, members.get("X"))]))
        self._nursery.remeasure(self._steering)
        self._scout = Scout()

    def _from_ants(
        self, front: Front, budget: Budget, random: np.random.Generator
    ) -> tuple[list[np.ndarray], int]:
        """Their schedules that are worth a call, and the number of the others."""
        began, haul = time.time(), self._send_ants(front, budget, random)
        seconds, is_exact = time.time() - began, not self.is_guessing
        quota = budget.calls_within(
            seconds * (_CALLS_ONCE_EXACT if is_exact else _CALLS_A_SECOND_OF_ANTS)
        )
        X = [haul.X[row] for row in np.union1d(haul.new, haul.own_bests)]
        if self._understudy.stand_ins:
            F, violation = self._understudy.foreseen(self._packing.shop, np.array(X))
            if not is_exact:
                F = F + violation[:, None] * np.ptp(F, axis=0) / max(violation.max(), 1e-300)
                X = [X[row] for row in most_promising(F, front.F, quota)]
            else:
                rows = np.flatnonzero(violation == 0)
                self._shortlist.add(F[rows], [X[row] for row in rows], front.F)
                X = [X[violation.argmin()]] if not len(rows) or not len(self._shortlist) else []
        if _RESERVE * len(self._shortlist) >= budget.calls_left - 2 * budget.calls_within(seconds):
            quota = budget.calls_left
        X = self._shortlist.take(quota, front.F) + X
        return X, max(haul.n_evaluations - len(X), 0)

    def _blind_changes(self, front: Front, random: np.random.Generator) -> list[np.ndarray]:
        shop, members = self._packing.shop, front.population()
        count = affordable(_N_MUTANTS, shop) if self._parts.tabu_search else 1
        parents = members[random.integers(len(members), size=count)].get("X")
        return list(mutants(shop, checked_solutions(self._packing, parents), random))

    def _holes(self, front: Front, budget: Budget, random: np.random.Generator) -> list[Hole]:
        """Where the stand-ins may mislead, half the ants polish the problem's own front."""
        holes = super()._holes(front, budget, random)
        if self._understudy.error < ROUGH or not len(front):
            return holes
        members = front.population()[random.integers(len(front), size=(len(holes) + 1) // 2)]
        X = (
            checked_solutions(self._packing, members.get("X"))
            if len(members)
            else np.empty((0, 0), Gene)
        )
        return holes[: len(holes) // 2] + list(holes_below(self._steering, X, random))
