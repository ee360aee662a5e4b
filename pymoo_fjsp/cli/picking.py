"""What `--pick` says."""

from collections.abc import Sequence

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.basics.wording import counted
from pymoo_fjsp.cli import options
from pymoo_fjsp.fronts.picking import Preference, weights_of


def preference_of(pick: str | None, names: Sequence[str], flag: str = "--pick") -> Preference:
    if pick is None or pick == "balanced":
        return None
    if pick.isascii() and pick.isdigit():
        if not int(pick[:18]) > 0:
            raise InputError(f"{flag} is 0; plans count from 1")
        return int(pick[:18]) - 1
    preference: Preference = pick
    if "=" in pick:
        pairs = (entry.partition("=") for entry in options.split(pick))
        preference = {name.strip(): options.number(weight, flag) for name, _, weight in pairs}
    elif "," in pick:
        preference = [options.number(weight, flag) for weight in options.split(pick)]
    try:
        weights_of(preference, names)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    return preference


def lack_of_row(preference: Preference, n_plans: int, flag: str = "--pick") -> str | None:
    if not isinstance(preference, int) or preference < n_plans:
        return None
    there = f"there {'is' if n_plans == 1 else 'are'} {counted(n_plans, 'plan')}"
    return f"{flag} is {preference + 1}, but {there}"
