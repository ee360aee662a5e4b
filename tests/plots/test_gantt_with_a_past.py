import pytest
from matplotlib.colors import to_hex

from pymoo_fjsp import Calendar, Instance, Schedule, plots
from pymoo_fjsp.plots.past import greyed
from pymoo_fjsp.plots.style import FILLS, objective_label
from tests.plots.drawing import drawn, legend_of, spans_of

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore::DeprecationWarning:(matplotlib|pyparsing).*"
)

# The first job began early and ran into the evening; the second paused overnight.
SHOP = Instance(
    [[{0: 3}], [{1: 4}], [{0: 2, 1: 2}]],
    time_unit="h",
    calendars=Calendar([(6, 14)], 24),
    now=31,
    fixed={(0, 0): (0, 5, 16), (1, 0): (1, 12, 32)},
    previous={(2, 0): 1},
)
PLAN = Schedule(SHOP, [0, 1, 0], [5, 12, 31])


def test_fixed_work_is_grey_and_lies_where_it_ran():
    ax = drawn(plots.gantt(PLAN))
    bars, moved = ax.collections[0], ax.collections[-1]
    assert spans_of(bars) == [(5, 16), (12, 14), (30, 32), (31, 33)]
    expected = [greyed(FILLS[0]), greyed(FILLS[1]), greyed(FILLS[1]), FILLS[2].lower()]
    assert list(map(to_hex, bars.get_facecolor())) == expected
    assert spans_of(moved) == [(31, 33)]
    assert list(ax.lines[-1].get_xdata()) == [31, 31]
    assert legend_of(ax)[-3:] == ["Done or under way", "Reassigned", "Now, 31"]


def test_now_is_in_view_when_all_is_done():
    shop = Instance(
        [[{0: 3}]], now=48, fixed={(0, 0): (0, 0, 2)}, start="2026-03-02", time_unit="h"
    )
    ax = plots.gantt(Schedule(shop, [0], [0]), by="job")
    assert ax.get_xlim()[1] > 48
    assert legend_of(ax)[-1] == "Now, Wed 2026-03-04 00:00"


def test_reassignments_have_no_unit():
    assert objective_label("reassignments", "h") == "Reassignments"
    assert objective_label("makespan", "h") == "Makespan (h)"
    ax = plots.front([[1.5, 1], [2.5, 0]], objectives=["makespan", "reassignments"])
    assert not (ax.get_yticks() % 1).any()
