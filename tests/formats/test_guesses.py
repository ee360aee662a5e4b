"""A guess that changes the shop is said, and so is a rule that is not kept."""

import sys
import warnings

import openpyxl
import pytest

from pymoo_fjsp import InputError, read
from pymoo_fjsp.formats.options import as_typed

HEAD = "Job|Step|Machine|Time (min)"
ROUTING = f"{HEAD}|Family\nAxle|1|Press|50|red\nHub|1|Kiln|20|blue"
WEEK = "Machine|Days|From|To|Type\nAll|Mon-Fri|08:00|16:00|\n"
SETUPS = "From|To|Time (min)\nred|blue|5\nblue|red|5\n"


@pytest.fixture
def reading(tmp_path):
    """The shop on these sheets, and all that was said."""

    def reader(Routing=ROUTING, **sheets):
        book = openpyxl.Workbook()
        for title, text in ({"Routing": Routing} | sheets).items():
            sheet = book.create_sheet(title)
            for line in text.splitlines():
                sheet.append(line.split("|"))
        book.save(tmp_path / "shop.xlsx")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            shop = read(tmp_path / "shop.xlsx", start="2026-03-02 08:00")
        return shop, "\n".join(str(one.message) for one in caught)

    return reader


@pytest.mark.parametrize("header", ["Lot size", "Pieces", "Losgröße", "Quantity (per batch)"])
def test_pieces_count_no_machines(reading, header):
    shop, said = reading(Machines=f"Machine|{header}\nPress|1\nKiln|12")
    assert (shop.n_machines, header in said) == (2, True)
    assert reading(Machines="Machine|Qty\nPress|1\nKiln|3")[0].n_machines == 4


@pytest.mark.parametrize(("values", "is_machine"), [("30 10 20", False), ("7 4 9", True)])
def test_a_strange_column_among_the_machines_is_said(reading, values, is_machine):
    rows = [f"Axle|{step}|-|{value}|8|9" for step, value in enumerate(values.split(), 1)]
    shop, said = reading("\n".join(["Job|Step|Press|Zeile|Kiln|Drill", *rows]))
    assert ("Zeile" in shop.machine_names, "Zeile" in said) == (is_machine, True)


def test_rows_with_one_number_are_choices_only_under_one_name(reading):
    rows = "A|1|Fire|Kiln|5\nA|2|Trim|Saw|3\nA|2|trim|Mill|4\nA|2|Fire|Kiln|6"
    shop, said = reading(f"Job|Step|Operation|Machine|Time\n{rows}")
    assert [len(choices) for choices in shop.operations] == [1, 2, 1]
    assert shop.operation_names == (("1", "2 Trim", "2 Fire"),)
    assert "row 5: 'Fire' has the number of" in said


@pytest.mark.parametrize(
    ("routing", "word"),
    [
        (f"{HEAD}|Tool name\nA|1|Saw|5|Jig\nB|1|Mill|4|Jig", "Tool name"),
        (f"{HEAD}|Worker name\nA|1|Saw|5|Ann\nB|1|Mill|4|Bo", "Worker name"),
        (f"{HEAD}|Machine name|Customer name\nA|1|M1|5|Saw|X\nB|1|M2|4|Mill|X", ""),
        (f"{HEAD}\nA|1|Saw & Crane|5\nB|1|Mill & Crane|4", "Saw & Crane"),
        (f"{HEAD}\nA|1|Saw with operator|5", "Saw with operator"),
        (f"{HEAD}\nA|1|Cut & bend|5\nB|1|Mill|4", ""),
        (f"{HEAD}|Not before\nA|2|Saw|5|90\nA|1|Mill|4|", "holds back the whole job"),
        (f"{HEAD}|Not before\nA|2|Saw|5|\nA|1|Mill|4|90", ""),
        (f"{HEAD}\nA|1|Saw|0\nA|2|Mill|4\nA|2|Saw|6", "has a time of 0"),
    ],
)
def test_what_is_said_of_a_routing(reading, routing, word):
    said = reading(routing)[1]
    assert word in said
    assert bool(said) == bool(word)


@pytest.mark.parametrize("word", ["Start", "idle", "-"])
def test_first_setups_in_a_list_or_a_matrix_are_mounted_everywhere(reading, word):
    matrix = f"|red|blue\nred|0|5\nblue|5|0\n{word}|30|40"
    for setups in (f"{SETUPS}{word}|red|30\n{word}|blue|40", matrix):
        shop, said = reading(Setups=setups)
        assert (shop.setup_time(0, None, 0), shop.setup_time(1, None, 1), said) == (30, 40, "")


def test_a_machines_own_cell_wins_and_a_steps_family_is_not_mounted(reading):
    machines = "Machine|Mounted|Count\nPress|blue|2\nKiln|-|1\nSpare||1"
    shop, said = reading(Setups=f"{SETUPS}initial|red|30", Machines=machines)
    assert (shop.mounted, said) == (("blue", "blue", None, "initial"), "")
    assert (
        reading(ROUTING.replace("red", "idle"), Setups=SETUPS.replace("red", "idle"))[0].mounted
        is None
    )
    assert "setups to 'idle' are not used" in reading(Setups=f"{SETUPS}red|idle|9")[1]


@pytest.mark.parametrize(
    "rows",
    [
        "Press|2026-03-07|08:00|12:00|Overtime",
        "Press|2026-03-07|08:00|12:00|Extra",
        "Press|Mon-Fri|08:00|16:00|\nPress|2026-03-07|08:00|12:00|",
    ],
)
def test_an_extra_saturday_is_one_row(reading, rows):
    shop, said = reading(Shifts=WEEK + rows)
    press, kiln = shop.calendars
    assert (press.open, press.extra, kiln.extra, said) == (kiln.open, ((7200, 7440),), (), "")


def test_overtime_tells_that_an_untitled_table_holds_shifts(reading):
    shop, said = reading(f"{ROUTING}\n\n{WEEK}All|2026-03-07|08:00|12:00|Overtime")
    assert (shop.calendars[0].extra, said) == (((7200, 7440),), "")


def test_dated_shifts_that_replace_the_week_or_meet_a_closure_are_said(reading):
    shop, said = reading(Shifts=f"{WEEK}Press|2026-03-07|08:00|12:00|")
    assert (shop.calendars[0].open, "row 3" in said, "Overtime" in said) == (
        ((7200, 7440),),
        True,
        True,
    )
    sheets = {
        "Shifts": f"{WEEK}All|2026-03-07|08:00|12:00|Overtime",
        "Holidays": "Date\n2026-03-07",
    }
    assert "closure of 'Press' falls into this time" in reading(**sheets)[1]


@pytest.mark.parametrize("end", ["23:59", "23:59:59", "11:59 pm"])
def test_the_last_minute_of_a_day_means_midnight(reading, end):
    for sheets in (
        {"Shifts": f"Days|From|To\nMon-Fri|16:00|{end}"},
        {"Machines": f"Machine|Shifts\nPress|Mon-Fri 4 pm-{end}\nKiln|24/7"},
        {"Shifts": f"Date|From|To\n2026-03-02|16:00|{end}"},
    ):
        assert reading(**sheets)[0].calendars[0].open[0] == (480, 960)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3,-,5\n-,2,4\n6,1,-", "bare matrix"),
        ("3 - 5\n- 2 4\n6 1 -", "bare matrix"),
        (
            "Job,Step,Operation,Machine,Time\nA,10,Cut,Saw,1\nA,n/a,Bore,Mill,2\nA,30,Fit,Saw,1",
            "line 3: 'n/a' is no number",
        ),
    ],
)
def test_a_refusal_gives_the_true_cause(read_text, text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text)


@pytest.mark.parametrize(
    ("word", "on_windows", "elsewhere"),
    [
        (r"C:\plans\a.csv", r"C:\plans\a.csv", r"'C:\plans\a.csv'"),
        ("my plans\\", r'"my plans\\"', "'my plans\\'"),
        ('job=5" pipe', '"job=5"" pipe"', "'job=5\" pipe'"),
    ],
)
def test_advice_is_quoted_for_the_users_prompt(monkeypatch, word, on_windows, elsewhere):
    for platform, expected in (("win32", on_windows), ("linux", elsewhere)):
        monkeypatch.setattr(sys, "platform", platform)
        assert as_typed(word) == expected
