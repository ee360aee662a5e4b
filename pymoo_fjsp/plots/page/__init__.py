"""`front.html`: one file in which a planner chooses, compares and prints plans.

Python works out all that is true of a plan, and the modules in `script/` only show it.
"""

from pymoo_fjsp.plots.page.document import page_html
from pymoo_fjsp.plots.page.results import save_page

__all__ = ["page_html", "save_page"]
