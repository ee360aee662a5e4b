"""An ant for a shop with general rules, which its graph does not know."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pymoo_fjsp._kernels.shop.decoder import END
from pymoo_fjsp._kernels.shop.packed import PackedShop
from pymoo_fjsp.algorithms.memetic.ant import Ant, AntTask
from pymoo_fjsp.algorithms.runs.search_state import Outcome
from pymoo_fjsp.problem.packing.ticks import laid_out, measured
from pymoo_fjsp.problem.subshops import Subshop, site_genes


@dataclass(frozen=True)
class SubshopAntParams:
    """How jobs change their sites, and what the way to the subshop and back counts as."""

    move_chance: float = 0.7  # that a job changes its site before the ant sets out
    few_jobs: float = 8  # among so many, each move is followed by another half of the time
    from_latest: float = 0.7  # that this job is of the site that ends last
    swap_chance: float = 0.7  # that a job of its new site takes its place
    task_work: int = 200_000
    work_an_option: int = 20
    decode_work: int = 50  # for each operation


SUBSHOP_ANT = SubshopAntParams()


class SubshopAnt:
    """An ant that searches with given sites, and without vehicles and setters.

    A job may move to another site first. The general decoder measures what the ant has found.
    """

    def __init__(self, shop: PackedShop, new_ant: Callable[[PackedShop], Ant]) -> None:
        self._shop = shop
        self._new_ant = new_ant

    def __call__(self, task: AntTask) -> Outcome:
        shop = self._shop
        random = np.random.default_rng(task.seed)
        x = task.x
        if shop.general.has_sites and random.random() < SUBSHOP_ANT.move_chance:
            x = with_a_job_moved(shop, x, random)
            repeat_chance = SUBSHOP_ANT.few_jobs / (SUBSHOP_ANT.few_jobs + len(shop.release))
            while random.random() < repeat_chance:
                x = with_a_job_moved(shop, x, random)
        subshop = Subshop(shop, x)
        own = subshop.inward(np.vstack([x, *task.guides]))
        outcome = self._new_ant(subshop.shop)(task._replace(x=own[0], guides=own[1:]))
        X = subshop.outward(outcome.X)
        work = outcome.work + SUBSHOP_ANT.task_work
        work += SUBSHOP_ANT.work_an_option * len(shop.option_op)
        work += SUBSHOP_ANT.decode_work * len(X) * len(shop.job_of)
        return Outcome(X, measured(shop, X), work, outcome.n_evaluations)


def with_a_job_moved(shop: PackedShop, x: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """To another site, and perhaps one from there in exchange."""
    genes = site_genes(shop)
    rules = shop.general.sites
    n_genes = genes.stop - genes.start
    first_op = shop.general.genes.first_op[:n_genes]
    last_op = shop.general.genes.last_op[:n_genes]
    x = x.copy()
    values = x[genes]
    site = rules.list_site[rules.first_list[first_op] + values]

    def sites_of(gene: int) -> np.ndarray:
        return rules.list_site[slice(*rules.first_list[first_op[gene] : first_op[gene] + 2])]

    candidates = np.arange(len(site))
    if random.random() < SUBSHOP_ANT.from_latest:
        end = laid_out(shop, x[None])[1][END, 0, last_op]
        candidates = np.flatnonzero(site == site[end.argmax()])
    moved = int(random.choice(candidates))
    n_sites = len(sites_of(moved))
    values[moved] = (values[moved] + random.integers(1, n_sites)) % n_sites
    rivals = np.flatnonzero(site == sites_of(moved)[values[moved]])
    if len(rivals) and random.random() < SUBSHOP_ANT.swap_chance:
        other = int(random.choice(rivals))
        for value in np.flatnonzero(sites_of(other) == site[moved]):
            values[other] = value
    return x
