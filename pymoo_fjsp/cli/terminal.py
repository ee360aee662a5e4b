"""Results to standard output and everything else to standard error, always as plain text."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich.cells import cell_len

from pymoo_fjsp.basics.errors import harmless


def say(text: str = "") -> None:
    print(harmless(text))


def tell(text: str) -> None:
    print(harmless(text), file=sys.stderr, flush=True)


def say_table(rows: Sequence[Sequence[object]], n_left: int = 0) -> None:
    for line in table_lines(rows, n_left):
        say(line)


def table_lines(rows: Sequence[Sequence[object]], n_left: int = 0) -> Iterator[str]:
    """The first `n_left` columns are aligned left, and the rest right."""
    cells = [[harmless(str(cell)) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        aligned = (
            cell + pad if column < n_left else pad + cell
            for column, (cell, pad) in enumerate(zip(row, pads, strict=True))
        )
        yield "  ".join(aligned).rstrip()


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """Yields a function of the part done and a note. A log gets a line every few seconds."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (
        title,
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(
        *columns,
        console=console,
        transient=True,
        refresh_per_second=4,
        disable=not console.is_terminal,
    ) as progress:
        task, next_line = progress.add_task("", total=1), time.monotonic()

        def show(part: float, note: str) -> None:
            nonlocal next_line
            progress.update(task, completed=min(part, 1), description=harmless(note))
            if not console.is_terminal and time.monotonic() >= next_line:
                tell(f"{title}: {note}")
                next_line = time.monotonic() + 5

        yield show
