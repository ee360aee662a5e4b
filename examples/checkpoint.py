"""Stops a run, stores it, and resumes it."""

import pickle
from pathlib import Path

from pymoo_fjsp import FJSP, HybridGAACO, get_instance

algorithm = HybridGAACO().setup(FJSP(get_instance("workshop")), termination=("n_gen", 20), seed=1)
for _ in range(15):
    algorithm.next()
Path("checkpoint.pickle").write_bytes(pickle.dumps(algorithm))

resumed = pickle.loads(Path("checkpoint.pickle").read_bytes()).run()
unbroken = algorithm.run()
print(f"{len(resumed.F)} points; the same as an unbroken run: {(resumed.X == unbroken.X).all()}")
