"""front.json, read back."""

from collections.abc import Iterator

from pymoo_fjsp.formats.options import quoted
from pymoo_fjsp.formats.plans.plan import Plan, is_close
from pymoo_fjsp.formats.plans.saving import FRONT_VERSION
from pymoo_fjsp.formats.sources.json_text import parse_versioned
from pymoo_fjsp.shop import InputError, Instance, Schedule, checks
from pymoo_fjsp.shop.objectives import available


class StoredFront:
    def __init__(self, text: str) -> None:
        stored = parse_versioned(text, FRONT_VERSION, "a front")
        self.objectives = list(
            map(str, checks.listed(stored.get("objectives", []), '"objectives"'))
        )
        self._points = checks.listed(stored.get("points"), '"points"')
        if not self._points:
            raise InputError("the front has no points")

    def plans(self, shop: Instance) -> Iterator[Plan]:
        for number, point in enumerate(self._points, 1):
            try:
                if not isinstance(point, dict) or not {"machine", "start"} <= point.keys():
                    raise InputError('it needs "machine" and "start"')
                schedule = Schedule(shop, point["machine"], point["start"])
                claims = checks.listed(point.get("objectives", []), '"objectives"')
            except InputError as error:
                raise InputError(f"plan {number}: {error}") from None
            broken = schedule.violations()
            for name, claim in zip(self.objectives, claims, strict=False):
                if name in available(shop) and not is_close(
                    claim, value := getattr(schedule, name)
                ):
                    broken.append(f"its {name} is given as {quoted(claim)}, but is {value}")
            yield Plan(f"plan {number}", schedule, broken)
