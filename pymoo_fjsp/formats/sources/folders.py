"""The files of a folder, or of a list, that may hold tables."""

from pathlib import Path

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.formats.options import Reading, quoted

_OF_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def files_in(folder: Path, reading: Reading) -> list[Path]:
    """Without hidden files, and the locks of a spreadsheet that is open."""
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"the folder cannot be read: {error.strerror}") from None
    files = [path for path in paths if path.suffix.lower() in _OF_TABLES and path.is_file()]
    others = [path.name for path in paths if path not in files]
    if not files:
        raise InputError(f"the folder holds no table, that is no file {', '.join(_OF_TABLES)}")
    if others:
        reading.notes["unused files"] = ", ".join(others)
        advice = "; to follow a recipe, give its own path" * any(
            name.endswith(".toml") for name in others
        )
        reading.warn(
            f"these are no tables, and are not read: {', '.join(map(quoted, others[:10]))}{advice}"
        )
    return files
