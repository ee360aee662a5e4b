"""Puts the default search together: its first population, and the components of its ant stage."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_fjsp.algorithms.genes.chain_pool import ChainPool
from pymoo_fjsp.algorithms.genes.search import GeneSearch
from pymoo_fjsp.algorithms.genes.values import ProblemValues
from pymoo_fjsp.algorithms.memetic.allocation import EffortAllocation
from pymoo_fjsp.algorithms.memetic.ant_pool import AntPool
from pymoo_fjsp.algorithms.memetic.colony import Allocation, MemeticColony
from pymoo_fjsp.algorithms.memetic.compaction import can_be_compacted
from pymoo_fjsp.algorithms.memetic.gene_colony import GeneColony
from pymoo_fjsp.algorithms.memetic.general_allocation import GeneralAllocation
from pymoo_fjsp.algorithms.memetic.precompiling import precompile_search
from pymoo_fjsp.algorithms.memetic.search_archive import SearchArchive
from pymoo_fjsp.algorithms.memetic.starts import affordable, starting_solutions
from pymoo_fjsp.algorithms.memetic.surrogate_colony import SurrogateColony
from pymoo_fjsp.algorithms.memetic.timing_allocation import TimingAllocation
from pymoo_fjsp.algorithms.timing.refitting import with_refitted
from pymoo_fjsp.algorithms.whole_jobs.beam_search import BeamSearch
from pymoo_fjsp.algorithms.whole_jobs.dispatching import plain_solutions
from pymoo_fjsp.algorithms.whole_jobs.family_batching import FamilyBatching
from pymoo_fjsp.algorithms.whole_jobs.forward_backward import ForwardBackward
from pymoo_fjsp.algorithms.whole_jobs.heuristic import (
    WholeJobHeuristic,
    has_many_jobs,
    needs_whole_job_heuristics,
)
from pymoo_fjsp.algorithms.whole_jobs.job_order import JobOrder
from pymoo_fjsp.algorithms.whole_jobs.late_job_selection import LateJobSelection
from pymoo_fjsp.algorithms.whole_jobs.race import Races
from pymoo_fjsp.algorithms.whole_jobs.rule_tuning import TunedRule
from pymoo_fjsp.algorithms.whole_jobs.site_orders import SiteOrdering
from pymoo_fjsp.problem.encoding import with_extra_genes
from pymoo_fjsp.problem.fjsp import FJSP, packing_of
from pymoo_fjsp.problem.subshops import has_start_limits, may_wait


class MemeticMethod:
    """The default `Method` of `HybridGAACO`."""

    # The ants gain more in the same time once a generation of NSGA-II hardly moves the front.
    genetic_part_of_budget = 0.05
    least_front_gain = 0.01
    counts_moves = True
    mating_attempts = 3
    heuristics: Sequence[type[WholeJobHeuristic]] = (
        TunedRule,
        BeamSearch,
        JobOrder,
        ForwardBackward,
        LateJobSelection,
        FamilyBatching,
        SiteOrdering,
    )

    def initial_population(
        self, problem: FJSP, X: np.ndarray, count: int, random: np.random.Generator
    ) -> np.ndarray:
        packing = packing_of(problem)
        shop = packing.shop
        if self.heuristics and has_many_jobs(shop):  # so that no run ends behind the plain rule
            by_rule = plain_solutions(shop, "atc")
            if problem.instance.deadlines:
                by_rule = np.vstack([by_rule, plain_solutions(shop, "atc", minds_deadlines=True)])
            by_rule = with_extra_genes(packing, by_rule, random)
            X = np.vstack([X, with_refitted(shop, by_rule)])
        starts = starting_solutions(shop, max(affordable(count, shop) - len(X), 0), random)
        return np.vstack([X, with_extra_genes(packing, starts, random)])

    def new_colony(self, algorithm: Any) -> MemeticColony | GeneColony:
        problem = algorithm.problem
        packing = packing_of(problem)
        if packing.has_own_decoder:
            return GeneColony(packing, _gene_search(algorithm), algorithm.n_threads)
        archive = SearchArchive(problem, algorithm.front.size)
        races = Races(self.heuristics if needs_whole_job_heuristics(packing.shop) else ())
        precompile_search(archive, algorithm.parts, races, compacts=can_be_compacted(problem))
        ant_pool = AntPool(packing, algorithm.n_ants, algorithm.parts)
        breeds = bool(algorithm.genetic_stage)
        allocation: Allocation
        if may_wait(packing.shop) or has_start_limits(packing.shop):
            allocation = TimingAllocation(archive.objectives, ant_pool, races, breeds=breeds)
        elif packing.shop.general is None:  # its objectives are not asked for before the clock runs
            allocation = EffortAllocation(ant_pool, races, breeds=breeds)
        else:
            allocation = GeneralAllocation(archive.objectives, ant_pool, races, breeds=breeds)
        if archive.fitting is None:
            return MemeticColony(archive, allocation, algorithm.n_threads)
        return SurrogateColony(archive, allocation, _gene_search(algorithm), algorithm.n_threads)


def _gene_search(algorithm: Any) -> GeneSearch:
    parts = algorithm.parts
    pool = ChainPool(
        ProblemValues(algorithm.problem), algorithm.front.size, learns_options=parts.pheromone
    )
    return GeneSearch(pool, breeds=bool(algorithm.genetic_stage), anneals=parts.tabu_search)
