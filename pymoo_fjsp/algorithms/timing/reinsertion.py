"""Anneals by taking whole jobs out of a timetable, and fitting them in again."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from pymoo_fjsp._kernels.general.decoder import OPTION
from pymoo_fjsp._kernels.reinsertion.bookings import new_bookings
from pymoo_fjsp._kernels.reinsertion.ruin import JobCosts, new_ruin
from pymoo_fjsp._kernels.reinsertion.ruin_and_recreate import reinsert_jobs
from pymoo_fjsp._kernels.shop import objectives as kinds
from pymoo_fjsp._kernels.shop.decoder import START, Gene
from pymoo_fjsp._kernels.shop.packed import NEVER, PackedShop
from pymoo_fjsp.algorithms.runs.rounds import Rounds
from pymoo_fjsp.algorithms.runs.search_objectives import SearchObjectives
from pymoo_fjsp.algorithms.runs.search_state import Outcome, SearchState, work_of
from pymoo_fjsp.algorithms.whole_jobs.heuristic import n_chains
from pymoo_fjsp.problem.packing.ticks import laid_out, measured
from pymoo_fjsp.problem.subshops import gains_by_waiting, has_ties
from pymoo_fjsp.problem.timing_genes import solution_at


@dataclass(frozen=True)
class ReinsertionParams:
    """Two long chains cool over most of a round. Short, cold ones then fill the front."""

    temperatures: tuple[float, float] = (0.3, 0.01)  # in typical times, at first and at last
    long_part: float = 0.75  # of a round, where there are several objectives
    lateness_weight: float = 30.0  # in the long chains, against 1 for any other objective
    lead_time_weights: tuple[float, float] = (1.0, 0.3)  # in each of them
    widest_weight: float = 10.0  # in a short chain; the least is 1 over that
    n_short_chains: int = 4  # in a generation
    time_weight: float = 0.1  # of an option's time, beyond what the objectives ask
    late_job_worth: float = 3.0  # in typical times
    chain_work: float = 8e6  # in a generation
    miss_weight: float = 300.0  # of a deadline, a pin or a latest start, against the weightiest job

    # Where no objective gains by waiting.
    early_temperatures: tuple[float, float] = (3.0, 0.2)
    early_chance: float = 0.35  # that a job comes back as early as it can
    slowness_weight: float = 2.0  # of an option's time beyond the quickest, as it delays others
    finish_part: float = 0.9  # of the makespan, beyond which a job's end counts

    work_with_ties: float = 3.0  # times as much in a generation, as the way to the genes is longer
    work_a_probe: int = 25
    work_an_operation: int = 300  # for the way from the genes and back


REINSERTION = ReinsertionParams()

_OF_LATENESS = [kinds.TOTAL_TARDINESS, kinds.MAX_TARDINESS, kinds.LATE_JOBS, kinds.MAKESPAN]
_NO_JOBS = np.zeros(0, np.int64)


class Chain(NamedTuple):
    """A timetable, and what is to be low in it."""

    costs: JobCosts
    option: np.ndarray  # by operation, like the next
    start: np.ndarray
    fresh: np.ndarray = _NO_JOBS  # the order in which some jobs are first planned anew
    cost: float = np.inf


class Reinsertion:
    """It suits objectives that sum over the jobs: above all the earliness and the lead time, and
    any in a shop with ties.
    """

    def __init__(self) -> None:
        self._rounds = Rounds()
        self._work = 0
        self._chains: list[Chain] = []
        self.other_starts = np.empty((0, 0), Gene)  # which may miss a limit, unlike the archive's

    def run(self, state: SearchState) -> list[Outcome]:
        params = REINSERTION
        objectives = state.objectives
        begins_round = self._rounds.update(self._work, state.budget)
        progress = self._rounds.progress / (params.long_part if len(objectives.goals) > 1 else 1)
        is_early = not gains_by_waiting(objectives.shop)
        first, last = params.early_temperatures if is_early else params.temperatures
        if progress > 1:
            chains = [_short_chain(state) for _ in range(params.n_short_chains)]
            outcomes = self._anneal(state, chains, last)[1]
        else:
            if begins_round or not self._chains:
                self._chains = self._early_chains(state) if is_early else _backward_chains(state)
            ends, outcomes = self._anneal(state, self._chains, first * (last / first) ** progress)
            self._chains[: len(ends)] = ends
            if is_early:  # they have the same costs, so all go on from the best
                self._chains = [min(ends, key=lambda chain: chain.cost)] * n_chains(state)
        self._work += work_of(outcomes)
        return outcomes

    def _early_chains(self, state: SearchState) -> list[Chain]:
        shop = state.objectives.shop
        known = _best_for(state, _scaled(state.objectives, np.ones(kinds.N_OBJECTIVES)))[0]
        by_due_time = known._replace(fresh=_latest_due_first(shop)[::-1].copy())
        others = (chain_from(shop, x, known.costs) for x in self.other_starts)
        return [known, by_due_time, *others]

    def _anneal(
        self, state: SearchState, chains: list[Chain], temperature: float
    ) -> tuple[list[Chain], list[Outcome]]:
        params, shop = REINSERTION, state.objectives.shop
        usual_work = params.chain_work * (params.work_with_ties if has_ties(shop) else 1)
        work = (state.steady_work / len(chains)) or usual_work
        limits = int(work / params.work_a_probe), state.budget.evaluations_left // len(chains)
        anneal = partial(annealed, shop, temperature, limits)
        ends = state.run(lambda: anneal, zip(chains, state.seeds(len(chains)), strict=True))
        return [chain for chain, _ in ends], [outcome for _, outcome in ends]


def precompile_reinsertion(shop: PackedShop) -> None:
    """The kernel alone, so that another process may compile the decoder meanwhile."""
    costs = job_costs(shop, np.zeros(kinds.N_OBJECTIVES), NEVER)
    ruin = new_ruin(shop, 1)
    ruin.option[:] = shop.first_option[:-1]
    ruin.start[:] = 0
    reinsert_jobs(shop, new_bookings(shop), costs, ruin, _NO_JOBS, 0.0, (0, 0))


def annealed(
    shop: PackedShop, temperature: float, limits: tuple[int, int], task: tuple[Chain, int]
) -> tuple[Chain, Outcome]:
    chain, seed = task
    bookings, ruin = new_bookings(shop), new_ruin(shop, seed)
    ruin.option[:], ruin.start[:] = chain.option, chain.start
    temperature *= shop.typical_time
    n_moves = reinsert_jobs(shop, bookings, chain.costs, ruin, chain.fresh, temperature, limits)
    X = solution_at(shop, ruin.option, ruin.start)[None]
    values, layout = laid_out(shop, X)
    work = REINSERTION.work_a_probe * int(bookings.n_probes[0])
    work += REINSERTION.work_an_operation * len(shop.job_of)
    start = ruin.start
    if not gains_by_waiting(shop) and (layout[START, 0] <= start).all():
        start = layout[START, 0]  # which has closed the gaps that no other job has come to fill
    chain = Chain(chain.costs, ruin.option, start, cost=ruin.cost.sum())
    return chain, Outcome(X, values, work, n_moves + 1)


def _backward_chains(state: SearchState) -> list[Chain]:
    return [_long_chain(state, weight) for weight in REINSERTION.lead_time_weights]


def _long_chain(state: SearchState, lead_time_weight: float) -> Chain:
    """From the archive's best for its weights, or from a backward plan if that is better."""
    shop = state.objectives.shop
    weights = np.ones(kinds.N_OBJECTIVES)
    weights[_OF_LATENESS] = REINSERTION.lateness_weight
    weights[kinds.TOTAL_LEAD_TIME] = lead_time_weight
    weights = _scaled(state.objectives, weights)
    known, values = _best_for(state, weights)
    fresh = known._replace(fresh=_latest_due_first(shop))
    backward, outcome = annealed(shop, 0.0, (0, 0), (fresh, state.seeds(1)[0]))
    return backward if outcome.values[0] @ weights < values @ weights else known


def _short_chain(state: SearchState) -> Chain:
    weights = REINSERTION.widest_weight ** state.random.uniform(-1, 1, kinds.N_OBJECTIVES)
    if gains_by_waiting(state.objectives.shop):
        weights[_OF_LATENESS] *= state.random.choice([1, REINSERTION.lateness_weight])
    return _best_for(state, _scaled(state.objectives, weights))[0]


def _best_for(state: SearchState, weights: np.ndarray) -> tuple[Chain, np.ndarray]:
    shop = state.objectives.shop
    x = state.archive.items[(state.archive.F @ weights[state.objectives.columns]).argmin()]
    values = measured(shop, x[None])[0]
    chain = chain_from(shop, x, job_costs(shop, weights, NEVER))
    if weights[kinds.MAKESPAN]:
        finish = min(values[kinds.MAKESPAN], NEVER)
        if not gains_by_waiting(shop):  # its values may be those of a missed limit
            finish = REINSERTION.finish_part * min(finish, chain.start.max() + shop.typical_time)
        chain = chain._replace(costs=chain.costs._replace(finish=int(finish)))
    return chain, values


def chain_from(shop: PackedShop, x: np.ndarray, costs: JobCosts) -> Chain:
    layout = laid_out(shop, x[None])[1][:, 0]
    return Chain(costs, layout[OPTION], layout[START])


def _latest_due_first(shop: PackedShop) -> np.ndarray:
    """A job that others wait for counts as due just before the first of those."""
    constraints = shop.side_constraints
    waiting = shop.job_of.repeat(np.diff(constraints.first_predecessor))
    awaited = shop.job_of[constraints.predecessor]
    waiting, awaited = waiting[waiting != awaited], awaited[waiting != awaited]
    due = np.minimum(shop.due, shop.deadline) if len(shop.deadline) else shop.due.copy()
    if len(latest_start := shop.general.limits.latest_start):
        due = np.minimum(due, latest_start)
    while (due[awaited] >= due[waiting]).any():
        np.minimum.at(due, awaited, due[waiting] - 1)
    return np.argsort(-due, kind="stable")


def _by_option(shop: PackedShop) -> dict[int, np.ndarray]:
    """What each option adds to the objectives that depend on the choices."""
    resources, energy = shop.resources, shop.general.timing.energy
    time = shop.option_time
    wages = resources.wage[resources.worker] * resources.attended
    of_options = {
        kinds.TOTAL_WORKLOAD: 1.0 * time,
        kinds.TOTAL_COST: shop.rate[shop.option_machine] * time + wages,
        kinds.CHOICE_COST: shop.choice_cost,
    }
    if len(energy.extra_power):
        of_options[kinds.TOTAL_ENERGY] = energy.extra_power * time
    return of_options


def _scaled(objectives: SearchObjectives, weights: np.ndarray) -> np.ndarray:
    """For the objectives that count, so that at 1 a usual change of each weighs like a tick."""
    shop = objectives.shop
    timing = shop.general.timing
    usual = np.ones(kinds.N_OBJECTIVES)
    usual[kinds.TOTAL_TARDINESS] = shop.weight.mean()
    usual[kinds.LATE_JOBS] = shop.weight.mean() / (REINSERTION.late_job_worth * shop.typical_time)
    usual[kinds.TOTAL_FLOW_TIME] = shop.flow_weight.mean()
    usual[kinds.OVERDUE] = 0  # it has the price of a miss
    usual[kinds.TOTAL_EARLINESS] = timing.earliness_weight.mean()
    for column, values in _by_option(shop).items():
        usual[column] = np.abs(values).mean() / shop.typical_time
    price = np.abs(timing.energy.prices.price).max(initial=0)
    usual[kinds.ENERGY_COST] = usual[kinds.TOTAL_ENERGY] * price
    counts = np.isin(np.arange(kinds.N_OBJECTIVES), objectives.columns) & (usual > 0)
    return np.divide(weights, usual, out=np.zeros_like(usual), where=counts)


def job_costs(shop: PackedShop, weights: np.ndarray, finish: int) -> JobCosts:
    by_option = sum(weights[column] * values for column, values in _by_option(shop).items())
    is_early = not gains_by_waiting(shop)
    by_option += is_early * REINSERTION.slowness_weight * shop.option_time
    by_option -= np.minimum.reduceat(by_option, shop.first_option[:-1])[shop.option_op]
    tardiness = weights[kinds.TOTAL_TARDINESS] * shop.weight + weights[kinds.MAX_TARDINESS]
    return JobCosts(
        tardiness=tardiness,
        being_late=weights[kinds.LATE_JOBS] * shop.weight,
        earliness=weights[kinds.TOTAL_EARLINESS] * shop.general.timing.earliness_weight,
        flow_time=weights[kinds.TOTAL_FLOW_TIME] * shop.flow_weight,
        option=np.asarray(by_option),
        lead_time=float(weights[kinds.TOTAL_LEAD_TIME]),
        energy_cost=float(weights[kinds.ENERGY_COST]),
        finish=finish,
        overrun=float(weights[kinds.MAKESPAN]),
        time=1.0 if is_early else float(weights[kinds.TOTAL_LEAD_TIME] + REINSERTION.time_weight),
        miss=REINSERTION.miss_weight * max(float(tardiness.max()), 1.0),
        early_chance=is_early * REINSERTION.early_chance,
    )
