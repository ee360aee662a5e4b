"""Tunes a dispatching rule to the shop with an evolution strategy, and then to single jobs."""

from collections.abc import Callable
from functools import partial

import numpy as np

from pymoo_fjsp.algorithms.checkpoints import stored
from pymoo_fjsp.algorithms.planners.brief import Brief
from pymoo_fjsp.algorithms.planners.dispatching import Dispatcher, dispatch_work, plain_solutions
from pymoo_fjsp.algorithms.planners.planner import Planner, Stint, outcome_of
from pymoo_fjsp.algorithms.planners.rule import RuleBook
from pymoo_fjsp.algorithms.planners.windows import Windows
from pymoo_fjsp.algorithms.runs.parts import Outcome, Scene, work_of
from pymoo_fjsp.shop.dominance import is_covered

_N_RULES, _N_PARENTS = 24, 6
_SPREAD_OF_ALL, _SPREAD_OF_ONE, _LAST_SPREAD = 0.4, 0.25, 0.3  # for all centres alike; for one
_WIDEST = 12.0  # of a setting's logarithm
K = dict(part=0.35, least=1500)


@stored
class TunedRule(Planner):
    """A rule's value is noisy in its settings, so the search follows a mean of good rules."""

    name = "rules"

    def __init__(self) -> None:
        self._mean = self._best_rule = np.empty(0)

    @classmethod
    def rehearse(cls, brief: Brief) -> None:
        plain_solutions(brief.shop, "spt")

    def begin(self, brief: Brief, x: np.ndarray) -> None:
        self._windows: Windows | None = None
        self._best_value = np.inf

    def run(self, scene: Scene, brief: Brief, stint: Stint) -> list[Outcome]:
        least = min(K["least"] * dispatch_work(brief.shop), stint.length)
        tuning = max(K["part"] * stint.length, least)
        if self._windows is None and stint.done < tuning:
            return self._tune(scene, brief, stint._replace(length=tuning))
        self._windows = self._windows or Windows(self._best_rule)
        rest = Stint(max(stint.done - tuning, 0), stint.size, max(stint.length - tuning, 1))
        return self._windows.run(scene, brief, rest)

    def _tune(self, scene: Scene, brief: Brief, stint: Stint) -> list[Outcome]:
        book, columns, outcomes = RuleBook(brief), scene.steering.columns, list[Outcome]()
        while not outcomes or (work_of(outcomes) < stint.size and not scene.budget.is_over()):
            rules = self._rules(book, stint, scene.random)
            rules = rules[: max(scene.budget.evaluations_left - _N_RULES * len(outcomes), 1)]
            X, values = map(np.array, zip(*scene.run(partial(_trier, book), rules), strict=True))
            order = np.argsort(values[:, brief.aim], kind="stable")
            if values[order[0], brief.aim] <= self._best_value:
                self._best_rule, self._best_value = rules[order[0]], values[order[0], brief.aim]
            parents = order[: _N_PARENTS if self._mean.size else 1]
            self._mean = rules[parents].mean(axis=0).clip(-_WIDEST, _WIDEST)
            F = values[:, columns]
            is_new = ~is_covered(F, np.vstack([scene.archive.F, F[order[:1]]]))
            found, work = [*X[is_new], X[order[0]]], len(X) * dispatch_work(brief.shop)
            outcomes.append(outcome_of(brief, found, work, len(X)))
        return outcomes

    def _rules(self, book: RuleBook, stint: Stint, random: np.random.Generator) -> np.ndarray:
        if not self._mean.size:
            return book.openings()
        shape = _N_RULES // 2, *self._mean.shape
        steps = _SPREAD_OF_ALL * random.normal(size=(*shape[:2], 1))
        steps = steps + _SPREAD_OF_ONE * random.normal(size=shape)
        rules = self._mean + stint.between(1, _LAST_SPREAD)[0] * np.concatenate([steps, -steps])
        if self._best_value == np.inf:  # a new run, perhaps for another steering
            rules[0] = self._best_rule
        return rules


def _trier(book: RuleBook) -> Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]:
    dispatcher = Dispatcher(book.brief.shop)
    return lambda rule: (dispatcher(book.ranks(rule)), dispatcher.lineup.values.copy())
