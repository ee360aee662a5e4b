"""A short tuning of pymoo's algorithms: a few settings each, on three shops, at equal time."""

from statistics import mean

import numpy as np
from harness import arguments, print_table, run_all, timed

from pymoo_fjsp import FJSP, DualCrossover, DualMutation, baseline, get_instance
from pymoo_fjsp.fronts.dominance import share

NAMES = ["mk04", "mk06", "mk15"]
SECONDS = 4
# Population, crossover rate and mutation rate. The first has the published rates.
SETTINGS = [
    (200, 0.7, 0.2),
    (200, 1.0, 0.6),
    (200, 1.0, 1.0),
    (100, 1.0, 0.6),
    (100, 1.0, 1.0),
    (50, 1.0, 1.0),
]
ALGORITHMS = ("nsga2", "nsga3", "moead")


def tuned(name: str, pop_size: int, crossover_rate: float, mutation_rate: float) -> object:
    crossover = DualCrossover(crossover_rate, n_offsprings=1 if name == "moead" else 2)
    return baseline(
        name, pop_size=pop_size, crossover=crossover, mutation=DualMutation(mutation_rate)
    )


if __name__ == "__main__":
    given = arguments(__doc__, n_seeds=2)
    problems = {name: FJSP(get_instance(name)) for name in NAMES}
    jobs = {
        ("tuning", algorithm, setting, name, seed): timed(
            problem, tuned(algorithm, *setting), SECONDS, seed
        )
        for seed in range(101, 101 + given.seeds)
        for algorithm in ALGORITHMS
        for setting in SETTINGS
        for name, problem in problems.items()
    }
    shares: dict[tuple, list[float]] = {}
    for key, run in run_all(given.out, jobs, one_thread=True).items():
        found = share(np.array(run["F"]), problems[key[3]].pareto_front())
        shares.setdefault(key[1:3], []).append(found)
    rows = [[*map(str, s), *(mean(shares[name, s]) for name in ALGORITHMS)] for s in SETTINGS]
    print_table("Mean share", ["Population", "Crossover", "Mutation", *ALGORITHMS], rows)
