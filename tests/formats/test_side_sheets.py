from datetime import date, datetime, time

import pytest

from pymoo_fjsp import FJSP, InputError, Instance, read, write
from tests.formats.workbooks import saved

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*are taken to be for one piece")

ROUTING = [["Job", "Step", "Saw (min)", "Mill (min)"], ["A", 1, 3, 5], ["B", 1, 4, None]]
FAMILIES = [["Job", "Family"], ["A", "steel"], ["B", "brass"]]
MATRIX = [[None, "steel", "brass"], ["steel", "X", 1], ["brass", 2, None]]
PAIRS = [["From", "To", "Time"], ["steel", "brass", 1], ["brass", "steel", 2]]
START = {"start": "2026-03-02 08:00"}


@pytest.fixture
def read_with(tmp_path):
    def reader(sheets, **options):
        return read(saved(tmp_path / "shop.xlsx", Routing=ROUTING, **sheets), **options)

    return reader


def orders(header, first, second=None):
    return {"Orders": [["Order", header], ["A", first], ["B", second]]}


def machines(header, first=60, second=120):
    return {"Machines": [["Machine", header], ["Saw", first], ["Mill", second]]}


def test_sheets_for_jobs_machines_and_setups(tmp_path):
    path = saved(
        tmp_path / "shop.xlsx",
        Orders=[["Order", "Due", "Family"], ["B", datetime(2026, 3, 2, 10), "y"], ["A", None, "x"]],
        Routing=ROUTING,
        Machines=[["Machine", "Ready (h)", "Cost per hour"], ["Mill", 1, 90], ["Saw", None, 30]],
        Setups=[["Machine", "From", "To", "Time"], [None, "x", "y", 5], ["Saw", "x", "y", 2]],
    )
    shop = read(path, start=datetime(2026, 3, 2, 8))
    assert shop.machine_names == ("Mill", "Saw")
    assert (shop.due, shop.ready, shop.rates) == ((None, 120), (60, 0), (1.5, 0.5))
    assert shop.setups == {("x", "y"): 5, (1, "x", "y"): 2}


def test_setups_as_a_matrix(tmp_path):
    jobs = [["Job", "Family"], ["A", "x"], ["B", "y"]]
    matrix = [[None, "x", "y"], ["x", "-", 5], ["y", 7, None]]
    shop = read(saved(tmp_path / "shop.xlsx", Routing=ROUTING, Jobs=jobs, Setups=matrix))
    assert shop.setups == {("x", "y"): 5, ("y", "x"): 7}


@pytest.mark.parametrize(
    ("name", "rows", "machine", "factor"),
    [
        ("Changeover matrix", MATRIX, (), 1),
        ("Rüstmatrix", MATRIX, (), 1),
        ("换型矩阵", MATRIX, (), 1),
        ("Sheet2", PAIRS, (), 1),
        ("Setups (h)", MATRIX, (), 60),
        ("Setups", [["Setup times in hours"], *PAIRS], (), 60),
        ("Setups", [["From \\ To (h)", "steel", "brass"], *MATRIX[1:]], (), 60),
        ("Setups", [[*PAIRS[0], "Unit"], [*PAIRS[1], "h"], ["brass", "steel", 120, "min"]], (), 60),
        ("Setups Mill", PAIRS, (1,), 1),
        ("Setups", [["Mill", "steel", "brass"], *MATRIX[1:]], (1,), 1),
        ("Setups", [["Machine", *MATRIX[0]], *(["Mill", *row] for row in MATRIX[1:])], (1,), 1),
        (
            "Setups",
            [[None, None, "To"], [None, *MATRIX[0]], ["From", *MATRIX[1]], [None, *MATRIX[2]]],
            (),
            1,
        ),
    ],
)
def test_setups_however_they_are_laid_out(read_with, name, rows, machine, factor):
    setups = read_with({"Jobs": FAMILIES, name: rows}).setups
    assert setups == {
        (*machine, "steel", "brass"): factor,
        (*machine, "brass", "steel"): 2 * factor,
    }


def test_without_families_setups_name_jobs(read_with):
    shop = read_with({"Setups": [PAIRS[0], ["A", "B", 5]]})
    assert (shop.setup_time(0, 0, 1), shop.setup_time(0, 1, 0)) == (5, 0)


def test_shifts_are_no_setups(read_with):
    shifts = [["Shift", "From", "To", "Hours"], ["Early", time(6), time(14), 8]]
    with pytest.warns(UserWarning, match="column 'Hours' is not used"):
        assert read_with({"Shifts": shifts}, **START).setups is None


@pytest.mark.parametrize(
    ("sheets", "options", "rule", "values"),
    [
        (orders("Due (H)", 2), {}, "due", (120, None)),
        (orders("Due", "25/03/2026 00:00"), {"start": "2026-03-24"}, "due", (1440, None)),
        (orders("Due", "25 Mar 2026 01:00"), {"start": "2026-03-24"}, "due", (1500, None)),
        (orders("Due", time(2)), {"start": "2026-03-24"}, "due", (120, None)),
        (orders("Wanted", 9), {"columns": {"due": "Wanted"}}, "due", (9, None)),
        (orders("Weight", 9), {"columns": {"weight": None}}, "weights", None),
        (orders("Weight", 9), {"columns": {"ignore": ["Weight"]}}, "weights", None),
        ({"List": [["Pos", "Auftrag", "Termin"], [1, "A", 9]]}, {}, "due", (9, None)),
        (machines("€/h"), {}, "rates", (1, 2)),
        (machines("Rate (EUR/H)"), {}, "rates", (1, 2)),
        (machines("Rate", "60 €/h", "EUR 2,00 per min"), {}, "rates", (1, 2)),
        (machines("Cost per hour", "$60", "120 USD"), {}, "rates", (1, 2)),
        (machines("费率", "60元/小时", "120 元/h"), {}, "rates", (1, 2)),
        (orders("Due", date(2026, 3, 3)), START | {"due_time": "17:00"}, "due", (1980, None)),
        (orders("Due", "02.03.2026"), START | {"due_time": "24:00"}, "due", (960, None)),
        (orders("Due", "2026-03-02 09:00"), START | {"due_time": time(17)}, "due", (60, None)),
        (
            {"Now": [["Machine", "Job", "Free from"], ["Saw", "Z", 8], ["Mill", "Y", 0]]},
            {},
            "ready",
            (8, 0),
        ),
    ],
)
def test_columns_get_their_right_role(read_with, sheets, options, rule, values):
    assert getattr(read_with(sheets, **options), rule) == values


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Sheet3": MATRIX}, "sheet 'Sheet3' is not used"),
        ({"Trucks": [PAIRS[0], ["Leeds", "York", 5]]}, "sheet 'Trucks' is not used"),
        ({"Project setup": [["Planner", "Week"], ["Office", 12]]}, "'Project setup' is not used"),
        (orders("Wanted", 9), "column 'Wanted' is not used"),
        (machines("Available hours"), "column 'Available hours' is not used"),
        (orders("Due", date(2026, 3, 3)), "midnight that begins it.*due_time="),
        (orders("Due", 20260303), "20260303 is taken as a time"),
        (orders("Due", 46084), "46084 is taken as a time"),
        (
            {"Setups": [PAIRS[0], ["steel", "steel", 1], ["steel", "bras", 1]]},
            "'bras'.* but not 'brass'",
        ),
        ({"Setups": [*PAIRS, ["steel", "bras", 1]]}, "is it 'brass'"),
        ({"Setups": [["-", "steel"], ["steel", 1]]}, "no column for 'brass'"),
    ],
)
def test_nothing_is_passed_over_in_silence(read_with, sheets, words):
    with pytest.warns(UserWarning, match=words):
        read_with({"Jobs": FAMILIES} | sheets, **START)


@pytest.mark.parametrize(
    ("header", "of_job", "of_step", "families", "time"),
    [("Family", "steel", "brass", ["brass"], 3), ("Quantity", 50, 2, None, 6)],
)
def test_a_step_does_not_override_its_job_in_silence(
    tmp_path, header, of_job, of_step, families, time
):
    routing = [["Job", "Step", "Machine", "Time", header], ["A", 1, "Saw", 3, of_step]]
    path = saved(tmp_path / "shop.xlsx", Routing=routing, Jobs=[["Job", header], ["A", of_job]])
    with pytest.warns(UserWarning, match=f"row 2.*{of_job} of the job 'A' is not used"):
        shop = read(path)
    assert shop.operations[0][0] == time
    assert shop.families == Instance(shop.jobs, families=families).families


@pytest.mark.parametrize(
    "sheets", [orders("Weight (kg)", 250), machines("Rate (pcs/h)"), machines("Kostenstelle")]
)
def test_a_word_with_another_meaning_is_no_rule(read_with, sheets):
    with pytest.warns(UserWarning, match="is not used"):
        shop = read_with(sheets)
    assert shop.weights is shop.rates is None


def test_overdue_jobs_are_due_at_the_start(read_with):
    with pytest.warns(UserWarning, match="row 2.*overdue jobs 'A', 'B'") as warned:
        shop = read_with(
            orders("Due", date(2026, 3, 2), date(2026, 2, 1)), **START, due_time="7:00"
        )
    assert (shop.due, len(warned)) == ((0, 0), 1)


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Jobs": [["Job", "Due"], ["C", 4]]}, "sheet 'Jobs', row 2: the job 'C'"),
        ({"Jobs": [["Part", "Qty"], ["A", 5], ["A", 5]]}, "'A' is also on row 2"),
        (machines("Rate", "60 €/h", "60 $/h"), "is not in EUR"),
        (machines("Rate", "60 €/piece"), "must be a cost per"),
        (machines("Count", 0, 1), "count of 'Saw' is '0'"),
        ({"Machines": [["Machine", "Rate"], ["Saw", 4]]}, "'Mill' has no rate"),
        (orders("Release", time(9)), "may be a time of day"),
        (orders("Due", "01/04/2026"), "day and month are unclear"),
        (orders("Termin (KW)", 11), "counts in 'KW'"),
        ({"Setups": [["Machine", *PAIRS[0]], ["Z", *PAIRS[1]]]}, "no machine 'Z'"),
        ({"Setups": [["Line", *PAIRS[0]], ["Saw", *PAIRS[1]]]}, "seems to name machines"),
        ({"Setups": [["From", "To", "Saw"], PAIRS[1]]}, "setups need the columns"),
        ({"Setups": [PAIRS[0], ["*", "brass", 1]]}, "is no family"),
        ({"Setups": [MATRIX[0], ["steel", 0, "X"]]}, "cannot forbid"),
        ({"Setups": [["To / From", "steel", "brass"], *MATRIX[1:]]}, "families after a change"),
        ({"Jobs": [["Job"], ["A"]], "Setups": PAIRS}, "no column gives the jobs a family"),
    ],
)
def test_what_cannot_be_read_surely_is_refused(read_with, sheets, words):
    with pytest.raises(InputError, match=words):
        read_with({"Jobs": FAMILIES} | sheets, **START)


def test_a_named_column_must_be_on_some_sheet(read_with):
    with pytest.raises(InputError, match="no column 'Wanted'"):
        read_with(orders("Due", 9), columns={"due": "Wanted"})


def test_hourly_rates_give_exact_costs(read_with, tmp_path):
    shop = read_with(machines("Cost per hour", 100, 60))
    problem = FJSP(shop, "total_cost")
    on_saw, on_mill = [0, 1, 0, 0], [0, 1, 1, 0]
    assert problem.evaluate([on_saw, on_mill]).tolist() == [[700 / 60], [700 / 60]]
    assert problem.decode(on_saw).total_cost == shop.lower_bounds()["total_cost"] == 700 / 60
    write(shop, tmp_path / "again.xlsx")
    assert read(tmp_path / "again.xlsx") == shop


@pytest.mark.parametrize(
    "rows",
    [
        [["Machine", "Number"], ["Saw", 1], ["Mill", 2]],
        [["Machine", "No."], ["Saw", 2], ["Mill", 3]],
        [["Number", "Machine"], [1, "Saw"], [2, "Mill"]],
    ],
)
def test_a_number_that_may_count_the_machines_is_reported(read_with, rows):
    with pytest.warns(UserWarning, match="if it counts the machines, call it Count"):
        assert read_with({"Machines": rows}).n_machines == 2
    ignored = [header for header in rows[0] if header != "Machine"]
    assert read_with({"Machines": rows}, columns={"ignore": ignored}).n_machines == 2


def test_row_numbers_before_the_machines_give_no_warning(read_with):
    assert read_with({"Machines": [["No.", "Machine"], [1, "Saw"], [2, "Mill"]]}).n_machines == 2
