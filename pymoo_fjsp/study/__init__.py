"""Side-by-side studies: the runs, their store, the statistics and the report."""

from pymoo_fjsp.study.comparison import compare
from pymoo_fjsp.study.reporting.frames import printable

__all__ = ["compare", "printable"]
