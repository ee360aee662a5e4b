"""`pymoo-fjsp recipe`"""

import os
from pathlib import Path
from typing import Annotated

import typer

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.cli.options import with_shared_flags
from pymoo_fjsp.cli.terminal import tell
from pymoo_fjsp.formats.drafting import draft_recipe
from pymoo_fjsp.formats.files import write_atomically
from pymoo_fjsp.formats.options import Reading, as_typed


@with_shared_flags
def recipe(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A table, a workbook or a folder.")],
    *,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default beside PATH, ending in .toml.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace that file.")] = False,
    reading: Reading,
) -> None:
    """Draft a recipe, which says once what the columns of an export mean."""
    named = Path(os.path.abspath(path)) if path.name in ("", "..") else path
    target = out or named.parent / f"{named.name if path.is_dir() else named.stem}.toml"
    if target.suffix.lower() != ".toml" or path.suffix.lower() == ".toml":
        raise InputError("a recipe is drafted from tables, and its own name ends in .toml")
    if os.path.lexists(target) and not overwrite:
        raise InputError(f"{target} exists and may hold your work; give --out, or --overwrite")
    write_atomically(target, draft_recipe(path, target, reading).encode("utf-8", "replace"))
    tell(f"Saved {target}. Complete it, and then try: pymoo-fjsp info {as_typed(str(target))}")
