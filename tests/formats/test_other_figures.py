"""Figures that are no times: counts of machines, costs, outputs and totals."""

import pytest

from pymoo_fjsp import InputError, read
from tests.formats.layout_cases import AS_FLOW, routes, typed
from tests.formats.test_layout_variants import jobs_of

pytestmark = pytest.mark.filterwarnings("error")

HEADER, ROWS = "Job,Step,Saw,Mill\n", "A,1,3,5\nA,2,,4\nB,1,7,\n"
COUNTED = routes("Saw 1 3/Saw 2 3/Mill 5, Mill 4", "Saw 1 7/Saw 2 7")
STAGES = routes("Cut 1 3/Cut 2 3, Sew 4", "Cut 1 5/Cut 2 5, Sew 9")
TWO_TIMES = "Job,Step,Machine,Qty,Cycle time (s),Duration (min)\nA,1,Saw,10,30,6\n"


@pytest.mark.parametrize(
    "label",
    ["Count,", ",Count", "Count,Count", "Machines available,-", "Qty,0", "Units available,"],
)
def test_a_row_of_counts_at_either_end(read_text, label):
    row = f"{label},2,1\n"
    assert jobs_of(read_text(HEADER + row + ROWS)) == COUNTED
    assert jobs_of(read_text(HEADER + ROWS + row)) == COUNTED


@pytest.mark.parametrize(
    ("text", "options", "jobs"),
    [
        ("Op,Saw,Mill\nO11,3,5\nO12,,4\nO21,7,\nCount,2,1", {}, COUNTED),
        (f"{HEADER}A,cut,3,5\n,face,,4\nB,cut,7,\n,Number of machines,2,1", {}, COUNTED),
        ("Job,Cut,Sew\nA,3,4\nB,5,9\nMachines per stage,2,1", AS_FLOW, STAGES),
        ("Stage,Machines,J1,J2\nCut,2,3,5\nSew,1,4,9", AS_FLOW, STAGES),
        (f"{HEADER}Count,,,\n,1,3,5\n,2,,4", {}, routes("Saw 3/Mill 5, Mill 4")),
        (f"{HEADER}A,cut,3,5\nA,Count,,4", {}, routes("Saw 3/Mill 5, Mill 4")),
        (
            "Job,Op,Machine,Qty,Time per piece/min\nA,1,Saw,5,3",
            {"columns": {"duration": "Time per piece/min"}},
            routes("Saw 15"),
        ),
        ("Job,Step,Saw,Power saw\nA,1,3,5", {}, routes("Saw 3/Power saw 5")),
        ("Mill,Saw,Job\n3,4,Shaft\n5,9,Gear", AS_FLOW, routes("Mill 3, Saw 4", "Mill 5, Saw 9")),
    ],
)
def test_is_read_without_a_warning(read_text, text, options, jobs):
    assert jobs_of(read_text(text, **options)) == jobs


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("Job,Cut,Sew\nA,3,4\nCapacity,2,1", AS_FLOW, "'Capacity' is read as a job"),
        (f"{HEADER}A,cut,3,5\n,Count,2,1", {}, "'Count' is read as a step"),
        ("Job,Step,Saw (x2),Mill\nA,1,3,5", {}, "is read as one machine"),
    ],
)
def test_a_doubtful_count_is_reported(read_text, text, options, warning):
    with pytest.warns(UserWarning, match=warning):
        read_text(text, **options)


@pytest.mark.parametrize("header", ["Saw setup", "Setup time Saw", "Cost on Saw (EUR)", "Saw_kWh"])
def test_a_column_about_a_machine_is_no_machine(read_text, header):
    with pytest.warns(UserWarning, match="describes 'Saw'"):
        shop = read_text(f"Job,Step,Saw,{header},Mill\nA,1,3,1,5\nA,2,,,4\n")
    assert jobs_of(shop) == routes("Saw 3/Mill 5, Mill 4")


@pytest.mark.parametrize(
    "header", ["Tool no.", "Drawing number", "Standard cost (EUR)", "Completion time", "Lateness"]
)
def test_a_column_about_a_step_is_no_machine(read_text, header):
    with pytest.warns(UserWarning, match="is not used"):
        shop = read_text(f"Job,Step,Saw,Mill,{header}\nA,1,3,5,12\nA,2,,4,14\n")
    assert jobs_of(shop) == routes("Saw 3/Mill 5, Mill 4")


def test_a_setup_is_not_added_twice(read_text):
    with pytest.warns(UserWarning, match="part of the total"):
        shop = read_text("Job,Step,Machine,Time (incl. setup),Setup\nA,1,Saw,13,10\n")
    assert jobs_of(shop) == routes("Saw 13")


def test_an_output_is_no_quantity(read_text):
    with pytest.warns(UserWarning, match="'Pieces per hour' is not used"):
        shop = read_text("Job,Step,Machine,Time,Pieces per hour\nA,1,Saw,3,50\n")
    assert jobs_of(shop) == routes("Saw 3")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (f"{HEADER}{ROWS}Capacity,,2,1", {}, "call it Count"),
        ("Job,Step,Machine,Qty,Time (pcs/h)\nA,1,Saw,100,50", {}, "an output"),
        ("Job,Step,Machine,Stück/h\nA,1,Saw,50", {"columns": {"time": "Stück/h"}}, "an output"),
        ("Job,Step,Saw (pcs/h),Mill (pcs/h)\nA,1,30,50", {}, "an output"),
        ("Job,Step,Machine,Worker ID,Time\nA,1,Saw,Al,3\nA,1,Saw,Bo,4", {}, "several workers"),
        ("2 2\n0 3 1 4\n1 5 0 6\nDue dates\n20 30", {}, "'Due' is left over"),
        (TWO_TIMES, {}, "'total': ...} if it includes the quantity"),
    ],
)
def test_is_refused_with_its_cause(read_text, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text, **options)


def test_advice_never_multiplies_a_total(read_text):
    with pytest.warns(UserWarning, match=r"\{'total': 'Duration \(min\)', 'duration': None\}"):
        read_text(TWO_TIMES, columns={"total": "Duration (min)"})
    shop = read_text(TWO_TIMES, columns={"total": "Duration (min)", "duration": None})
    assert jobs_of(shop) == routes("Saw 6")


def test_lists_with_a_blank_corner(tmp_path):
    sheets = {
        "Times": "|O1|O2\nJ1|4|5\nJ2|7|8",
        "Sequence": "|O1|O2\nJ1|M2|M1\nJ2|M1|M2",
        "Dates": "|Due date\nJ2|40\nJ1|30",
        "Costs": "|Rate\nM1|3\nM2|6",
    }
    shop = read(typed(tmp_path / "shop.xlsx", sheets))
    assert (shop.due, shop.rates) == ((30, 40), (3, 6))


def test_row_numbers_under_a_blank_corner_name_no_jobs(tmp_path):
    sheets = {"Routing": "Job|Op|Machine|Time\n1|1|Saw|3\n2|1|Saw|4", "Dates": "|Due\n0|40\n1|30"}
    with pytest.warns(UserWarning, match="'Dates' is not used"):
        assert read(typed(tmp_path / "shop.xlsx", sheets)).due is None


@pytest.mark.parametrize(
    "headers",
    [
        "M1,Rush",
        "M1,M2,Rush,Points",
        "Machine A,Machine B,Rush",
        "A,B,Rush",
        "CNC-01,CNC-02,Rush",
        "Haas (min),Okuma (min),Rush",
        "Haas,Okuma,Rush (kg)",
        "Saw,Mill,Rush",
    ],
)
@pytest.mark.parametrize("is_flow", [False, True])
def test_a_column_unlike_the_machines_is_reported_in_a_small_table(read_text, headers, is_flow):
    times = [",".join(row[: headers.count(",") + 1]) for row in ("3592", "4718")]
    wide = f"Job,Step,{headers}\nA,1,{times[0]}\nA,2,{times[1]}"
    flow = f"Job,{headers}\nA,{times[0]}\nB,{times[1]}"
    with pytest.warns(UserWarning, match="unlike the others") as caught:
        read_text(flow, **AS_FLOW) if is_flow else read_text(wide)
    assert "'Rush" in str(caught[0].message)


@pytest.mark.parametrize("headers", ["Lathe 1,Lathe 2,Saw", "Haas,Okuma,Mazak", "Säge,Fräse,Ofen"])
def test_machines_of_several_kinds_give_no_warning(read_text, headers):
    shop = read_text(f"Job,Step,{headers}\nA,1,3,5,9\nA,2,4,7,1")
    assert shop.machine_names == tuple(headers.split(","))
