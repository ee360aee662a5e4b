"""The dispatching rules that shops use today, as pymoo algorithms."""

from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_fjsp.algorithms.base import population_of, pymoo_keywords
from pymoo_fjsp.algorithms.runs.first_run import precompile
from pymoo_fjsp.algorithms.runs.recording import Recording
from pymoo_fjsp.algorithms.runs.warm_start import with_pins_first
from pymoo_fjsp.algorithms.timing.refitting import with_refitted
from pymoo_fjsp.algorithms.timing.reinsertion import precompile_reinsertion
from pymoo_fjsp.algorithms.whole_jobs.dispatching import plain_solutions, precompile_plain_rules
from pymoo_fjsp.basics import InputError
from pymoo_fjsp.problem.encoding import with_extra_genes
from pymoo_fjsp.problem.fjsp import FJSP, packing_of
from pymoo_fjsp.problem.subshops import has_ties
from pymoo_fjsp.problem.timing_genes import precompile_delays


class PlainRule(Recording, Algorithm):
    """Makes its plans in one generation and ends, whatever the budget."""

    stage = "rule"

    def __init__(self, rule: str, **kwargs: Any) -> None:
        if "sampling" in kwargs:
            raise InputError(f"the rule {rule} takes no plans to start from")
        super().__init__(**pymoo_keywords(self, kwargs))
        self.rule = rule
        self.termination: Any = self.termination or MaximumGenerationTermination(1)

    def _setup(self, problem: FJSP, **kwargs: Any) -> None:
        self._start_recording(problem)
        if self.rule == "edd" and not problem.instance.due:
            raise InputError("the rule edd needs due dates, and this shop has none; use spt or atc")
        shop = packing_of(problem).shop
        precompile(lambda: precompile_plain_rules(shop))
        if has_ties(shop):
            precompile(lambda: precompile_reinsertion(shop), lambda: precompile_delays(shop))

    def _initialize_infill(self) -> Population:
        packing = packing_of(self.problem)
        X = plain_solutions(packing.shop, self.rule)
        if packing.has_own_decoder:
            return population_of(with_extra_genes(packing, X))
        X = with_refitted(packing.shop, X)
        if self.problem.instance.pinned and len(
            packing.shop.deadline
        ):  # a dispatcher cannot keep room for a pin
            X = np.vstack([with_pins_first(self.problem, x) for x in X])
        return population_of(X)

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        self._record(infills)
        self.termination.terminate()
