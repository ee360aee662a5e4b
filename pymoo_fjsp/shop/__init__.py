"""Shops and their schedules, in the user's own names and units."""

from pymoo_fjsp.shop.calendars import Calendar
from pymoo_fjsp.shop.errors import InputError
from pymoo_fjsp.shop.generator import generate
from pymoo_fjsp.shop.instance import Instance
from pymoo_fjsp.shop.replanning import replan
from pymoo_fjsp.shop.schedule import Schedule

__all__ = ["Calendar", "InputError", "Instance", "Schedule", "generate", "replan"]
