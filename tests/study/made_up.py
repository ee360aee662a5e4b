"""Studies whose runs are given, so that nothing is searched."""

from itertools import product

import numpy as np
from pymoo.termination import get_termination

from pymoo_fjsp import FJSP, baseline
from pymoo_fjsp.algorithms.names import named_algorithm
from pymoo_fjsp.fronts.dominance import non_dominated
from pymoo_fjsp.fronts.growth import Step
from pymoo_fjsp.study.environment import environment
from pymoo_fjsp.study.results import Study
from pymoo_fjsp.study.running import Key, Run
from pymoo_fjsp.study.settings import describe
from tests.shops import SMALL

ODD_LABELS = [
    *("hybrid", "nsga3", "moead", "α=0.5 & ρ≤1", "50%_#1 {x} $y^2$ ~", r"\input{/none} [a]"),
    *('*a--b "c" <d>|`e`', "W" * 45, "Größe Łódź, with a label that goes on and on"),
]


def made_up_study(problems, labels, points_of, n_seeds=6):
    """`points_of(instance, label, seed)` gives a run's front, or None if it fails."""
    finished, errors = {}, {}
    for key in map(Key._make, product(problems, labels, range(n_seeds))):
        if (points := points_of(*key)) is None:
            errors[key] = "RuntimeError: bad_luck"
            continue
        F = np.array(points, float).reshape(-1, problems[key.instance].n_obj)
        finished[key] = Run(np.empty(0), F, [Step(1, 9, 0.5, "", F)], 9, 0.5, environment())
    own = describe(baseline("nsga2"))
    settings = {
        "budget": {"termination": describe(get_termination("time", 0.5)), "n_threads": 1},
        "algorithms": {
            label: describe(named_algorithm(label)) if label in ODD_LABELS[:3] else own
            for label in labels
        },
    }
    return Study(problems, list(labels), list(range(n_seeds)), finished, errors, settings)


def crowded_study(n_instances, n_seeds):
    """Wide and long, with names that LaTeX would take for commands."""
    names = [*ODD_LABELS[3:], *(f"shop_{number}" for number in range(n_instances))][:n_instances]
    random = np.random.default_rng(0)

    def points(instance, label, seed):
        return non_dominated(1e5 * (random.random((4, 3)) + 1 + ODD_LABELS.index(label) / 20))

    return made_up_study(dict.fromkeys(names, FJSP(SMALL)), ODD_LABELS, points, n_seeds)
