"""A module for each rule of a shop. The code around them loops over `RULES`, and names none."""

from pymoo_fjsp.shop.rules.calendars import Calendars
from pymoo_fjsp.shop.rules.details import Details
from pymoo_fjsp.shop.rules.handovers import Handovers
from pymoo_fjsp.shop.rules.history import History
from pymoo_fjsp.shop.rules.setups import Setups
from pymoo_fjsp.shop.rules.terms import Terms
from pymoo_fjsp.shop.rules.tools import Tools
from pymoo_fjsp.shop.rules.workers import Workers

RULES = (Terms(), Setups(), Calendars(), Handovers(), Workers(), Tools(), History(), Details())
RULE_KEYWORDS = tuple(keyword for rule in RULES for keyword in rule.keywords)
