"""A shop as a pymoo problem."""

from pymoo_fjsp.problem.fjsp import FJSP

__all__ = ["FJSP"]
