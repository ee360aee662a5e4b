"""Tunes a dispatching rule to the shop with an evolution strategy, and then to single jobs."""

from functools import partial

import numpy as np

from pymoo_fjsp._kernels.planning.queues import Ranks
from pymoo_fjsp.algorithms.checkpoints import stored
from pymoo_fjsp.algorithms.planners.brief import Brief
from pymoo_fjsp.algorithms.planners.dispatching import Dispatcher, dispatch_work
from pymoo_fjsp.algorithms.planners.planner import Planner, Stint, outcome_of
from pymoo_fjsp.algorithms.planners.rule import RuleBook
from pymoo_fjsp.algorithms.runs.parts import Outcome, Scene

_N_RULES, _N_PARENTS = 24, 6
_SPREAD_OF_ALL, _SPREAD_OF_ONE, _LAST_SPREAD = 0.4, 0.25, 0.3  # for all centres alike; for one
_WIDEST = 12.0  # of a setting's logarithm


@stored
class RuleTuning(Planner):
    """A rule's value is noisy in its settings, so the search follows a mean of good rules."""

    name = "rules"

    def __init__(self) -> None:
        self.best_rule: np.ndarray | None = None
        self._mean, self._best_value = np.empty(0), np.inf

    def run(self, scene: Scene, brief: Brief, stint: Stint) -> list[Outcome]:
        book, outcomes = RuleBook(brief), []
        while not outcomes or (
            sum(one.work for one in outcomes) < stint.size and not scene.budget.is_over()
        ):
            rules = self._rules(book, stint, scene.random)
            rules = rules[: max(scene.budget.evaluations_left - _N_RULES * len(outcomes), 1)]
            tried = scene.run(partial(_trier, book), rules)
            values = np.array([value for value, _ in tried])
            order = np.argsort(values, kind="stable")
            if values[order[0]] <= self._best_value:
                self.best_rule, self._best_value = rules[order[0]], values[order[0]]
            parents = order[: _N_PARENTS if self._mean.size else 1]
            self._mean = rules[parents].mean(axis=0).clip(-_WIDEST, _WIDEST)
            work = len(tried) * dispatch_work(brief.shop)
            outcomes.append(outcome_of(brief, [tried[order[0]][1]], work, len(tried)))
        return outcomes

    def _rules(self, book: RuleBook, stint: Stint, random: np.random.Generator) -> np.ndarray:
        if not self._mean.size:
            return book.openings()
        shape = _N_RULES // 2, *self._mean.shape
        steps = _SPREAD_OF_ALL * random.normal(size=(*shape[:2], 1))
        steps = steps + _SPREAD_OF_ONE * random.normal(size=shape)
        return self._mean + stint.between(1, _LAST_SPREAD)[0] * np.concatenate([steps, -steps])


def _trier(book: RuleBook):
    dispatcher = Dispatcher(book.brief.shop)

    def try_rule(rule: np.ndarray) -> tuple[float, np.ndarray]:
        x = dispatcher(book.ranks(rule))
        return dispatcher.lineup.values[book.brief.aim], x

    return try_rule
