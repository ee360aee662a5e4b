"""The hybrid, its stages, and pymoo's own algorithms set up for comparison."""

from pymoo_fjsp.algorithms.checkpoints import admit_version_1

admit_version_1()
