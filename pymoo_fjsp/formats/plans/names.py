"""The names of jobs, steps and machines, as a spreadsheet hands them back."""

from pymoo_fjsp.formats.sources.sheets import composed


class Names:
    """Finds a name, also after a spreadsheet has trimmed it or turned 007 into 7."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._exact = {name: index for index, name in enumerate(names)}
        self._loose: dict[str, int | None] = {}
        for index, name in enumerate(names):
            self._loose[_loosely(name)] = None if _loosely(name) in self._loose else index

    def find(self, name: str) -> int | None:
        return self._exact[name] if name in self._exact else self._loose.get(_loosely(name))


def _loosely(name: str) -> str:
    key = " ".join(composed(name).casefold().split()).lstrip("'0")
    return key.removesuffix(".0")
