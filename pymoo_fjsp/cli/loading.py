"""The shop of a command that shows plans."""

from pymoo_fjsp.cli.terminal import tell
from pymoo_fjsp.datasets import load_shop
from pymoo_fjsp.formats.building.clock import Clock
from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.shop import Instance


def dated_shop(shop: str, reading: Reading) -> Instance:
    """With the start and the unit of the flags, also from a format whose reader needs neither."""
    instance = load_shop(shop, reading)
    given = {"start": Clock(reading).start, "time_unit": reading.time_unit}
    if given["start"] and instance.start and given["start"] != instance.start:
        tell(f"Warning: --start is not used, because the shop's times count from {instance.start}.")
    lacking = {key: value for key, value in given.items() if value and not getattr(instance, key)}
    return instance.replace(**lacking) if lacking else instance
