"""A small working shop to fill in, with every sheet that is read and help for each column."""

from typing import Any

from pymoo_fjsp.formats.writing.spreadsheets import Rows, workbook_bytes

# For each sheet, its columns with their help, and its rows.
_SHEETS: dict[str, tuple[dict[str, str], list[list[Any]]]] = {
    "Routing": (
        {
            "Job": "What is made. Its steps run one after the other.",
            "Step": "Orders the job's steps. Repeat it for each machine that can do the step.",
            "Operation": "Optional. A name for the step.",
            "Machine": "A machine that can do the step. The plan picks one of the step's rows.",
            "Time (min)": "The time per piece on that machine. The unit may be s, min, h or d.",
            "Setup time (min)": "Optional. Added once to the step, whatever the quantity.",
        },
        [
            ["Shaft", 10, "Cut", "Saw", 2, 5],
            ["Shaft", 20, "Turn", "Lathe", 6, 10],
            ["Shaft", 20, "Turn", "Mill", 9, 15],
            ["Flange", 10, "Turn", "Lathe", 4, 10],
            ["Flange", 20, "Drill", "Mill", 3, 5],
            ["Nozzle", 10, "Cut", "Saw", 1, 5],
            ["Nozzle", 20, "Turn", "Lathe", 5, 10],
            ["Nozzle", 20, "Turn", "Mill", 4, 15],
        ],
    ),
    "Jobs": (
        {
            "Job": "A job of the routing. This sheet and its other columns are optional.",
            "Quantity": "The number of pieces. Give it for all jobs or for none.",
            "Release (min)": "The earliest start, from the start of the plan. Or a date: see Due.",
            "Due (min)": "When it should be done. A date needs the option start, the plan's start.",
            "Weight": "How much its lateness counts. A blank is 1.",
            "Family": "Its group on the sheet Setups, such as a material or a colour.",
        },
        [
            ["Shaft", 10, 0, 150, 2, "Steel"],
            ["Flange", 12, 0, 120, 1, "Steel"],
            ["Nozzle", 8, 30, 140, 1, "Brass"],
        ],
    ),
    "Machines": (
        {
            "Machine": "A machine of the routing. This sheet and its other columns are optional.",
            "Count": "How many identical ones there are. Two of Lathe become Lathe 1 and Lathe 2.",
            "Ready (min)": "When it becomes free, from the start of the plan.",
            "Rate (per h)": "The cost of an hour's work. Give it for all machines or for none.",
        },
        [["Saw", 1, 0, 30], ["Lathe", 2, 0, 60], ["Mill", 1, 20, 90]],
    ),
    "Setups": (
        {
            "Machine": "Where it takes this long; a blank means all. This sheet is optional.",
            "From": "The family that was on the machine before.",
            "To": "The family that comes next.",
            "Time (min)": "The time between the two. A change that is not listed takes none.",
        },
        [[None, "Steel", "Brass", 10], [None, "Brass", "Steel", 5], ["Mill", "Steel", "Brass", 20]],
    ),
}


def template_bytes() -> bytes:
    sheets: dict[str, Rows] = {
        name: [list(columns), *rows] for name, (columns, rows) in _SHEETS.items()
    }
    lines = [(name, *line) for name, (columns, _) in _SHEETS.items() for line in columns.items()]
    return workbook_bytes(sheets | {"Help": [("Sheet", "Column", "Meaning"), *lines]})
