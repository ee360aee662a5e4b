"""Chooses a site for each job, so that the machines' loads are low and even."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pymoo_fjsp._kernels.shop.decoder import Gene
from pymoo_fjsp._kernels.shop.packed import PackedShop
from pymoo_fjsp.problem.packing.ticks import with_zeros
from pymoo_fjsp.problem.subshops import has_sites, site_genes


@dataclass(frozen=True)
class SiteParams:
    """How the load of a job at a site is foreseen."""

    preference: int = 6  # a machine's share of a step falls with this power of its time


SITES = SiteParams()


def assign_sites(shop: PackedShop, by_job: np.ndarray, n_passes: int = 1) -> np.ndarray | None:
    """A solution of which only the sites count, or None if there is no choice of them.

    Job after job, the lowest of `by_job` first, takes the site at which it adds least to the
    squares of the loads. So the loads are even over time too. In any further pass, each may change.
    """
    if not has_sites(shop):
        return None
    genes = site_genes(shop)
    n_genes = genes.stop - genes.start
    n_values = shop.general.genes.n_values[:n_genes]
    first_row = np.append(0, np.cumsum(n_values))
    loads = _loads(shop, first_row)
    load = shop.ready + loads[[-1]].toarray()[0]
    jobs = shop.job_of[shop.general.genes.first_op[:n_genes]]
    sites = np.full(n_genes, -1)

    def of_row(row: int) -> tuple[np.ndarray, np.ndarray]:
        span = slice(*loads.indptr[row : row + 2])
        return loads.indices[span], loads.data[span]

    for gene in np.tile(np.argsort(by_job[jobs], kind="stable"), n_passes).tolist():
        choices = [of_row(row) for row in range(first_row[gene], first_row[gene + 1])]
        if sites[gene] >= 0:
            machines, times = choices[sites[gene]]
            load[machines] -= times
        sites[gene] = np.argmin([own @ (2 * load[where] + own) for where, own in choices])
        machines, times = choices[sites[gene]]
        load[machines] += times
    x = with_zeros(shop, np.append(shop.job_of, 0 * shop.job_of).astype(Gene)[None])[0]
    x[genes] = sites
    return x


def _loads(shop: PackedShop, first_row: np.ndarray) -> csr_array:
    """By machine: a row for each value of each site gene, and a last for the jobs without one."""
    rules = shop.general.sites
    n_ops = len(shop.job_of)
    list_op = np.repeat(np.arange(n_ops), np.diff(rules.first_list))
    list_row = first_row[rules.gene[list_op] - 2 * n_ops] - rules.first_list[list_op]
    list_row += np.arange(len(list_op))
    lists = np.repeat(np.arange(len(list_op)), np.diff(rules.first_listed))
    others = np.flatnonzero(rules.gene[shop.option_op] < 0)
    options = np.append(rules.listed, others)
    groups = np.append(lists, len(list_op) + shop.option_op[others])
    rows = np.append(list_row[lists], np.full(len(others), first_row[-1]))
    time = shop.option_time[options]
    share = (time + 1.0) ** -SITES.preference
    share /= np.bincount(groups, share)[groups]
    shape = first_row[-1] + 1, len(shop.ready)
    loads = csr_array((share * time, (rows, shop.option_machine[options])), shape=shape)
    loads.sum_duplicates()  # scipy 1.13.0 does not by itself
    return loads
