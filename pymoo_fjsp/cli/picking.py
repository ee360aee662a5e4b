"""What `--pick` says."""

from pymoo_fjsp.cli import options
from pymoo_fjsp.shop import InputError
from pymoo_fjsp.shop.choice import Preference, weights_of


def preference_of(pick: str | None, names: list[str]) -> Preference:
    if pick is None or pick == "balanced":
        return None
    if pick.isascii() and pick.isdigit():
        if not int(pick[:18]) > 0:
            raise InputError("--pick is 0; plans count from 1")
        return int(pick[:18]) - 1
    preference: Preference = pick
    if "=" in pick:
        pairs = (entry.partition("=") for entry in options.split(pick))
        preference = {name.strip(): options.number(weight, "--pick") for name, _, weight in pairs}
    elif "," in pick:
        preference = [options.number(weight, "--pick") for weight in options.split(pick)]
    try:
        weights_of(preference, names)
    except InputError as error:
        raise InputError(f"--pick: {error}") from None
    return preference
