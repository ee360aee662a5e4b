"""`pymoo-fjsp template`"""

import os
from pathlib import Path
from typing import Annotated

import typer

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.cli.terminal import tell
from pymoo_fjsp.formats.files import write_atomically
from pymoo_fjsp.formats.writing.template import template_bytes


def template(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file, such as shop.xlsx.")],
) -> None:
    """Write a workbook with a small shop, to fill in with your own."""
    if file.suffix.lower() != ".xlsx":
        raise InputError(f"{file}: the template is a workbook, so its name must end in .xlsx")
    if os.path.lexists(file):
        raise InputError(f"{file} exists and may hold your work; choose another name, or delete it")
    write_atomically(file, template_bytes())
    tell(f"Saved {file}. Its sheet Help explains each column, and `pymoo-fjsp solve` plans it.")
