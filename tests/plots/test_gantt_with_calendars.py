from itertools import pairwise

import numpy as np
import pytest
from matplotlib.colors import to_hex
from pymoo.optimize import minimize

from pymoo_fjsp import FJSP, Calendar, HybridGAACO, Instance, Schedule, plots
from pymoo_fjsp.plots.style import FILLS
from tests.dated_shop import DATED, PLAN
from tests.plots.drawing import drawn, legend_of, spans_of

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore::DeprecationWarning:(matplotlib|pyparsing).*"
)

SHADE, WHITE, GEAR = "#dbdbdb", "#ffffff", FILLS[1].lower()
DAY = 1440


def colour_at(ax, time, row):
    x, y = ax.transData.transform((time, row))
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())
    return to_hex(pixels[len(pixels) - 1 - int(y), int(x)] / 255)


def ticks_of(ax):
    return {text.get_position()[0]: text.get_text() for text in ax.get_xticklabels()}


def test_closed_time_is_shaded_and_a_paused_operation_narrows_to_a_line():
    ax = drawn(plots.gantt(PLAN))
    assert spans_of(ax.collections[0]) == [
        (0, 120),
        (135, 315),
        (150, 480),
        (1440, 1530),
        (1540, 1600),
    ]
    assert [colour_at(ax, 800, row) for row in (0, 0.25, 1, 2)] == [GEAR, SHADE, SHADE, WHITE]
    assert [colour_at(ax, 450, row) for row in (0.25, 1)] == [GEAR, WHITE]
    assert legend_of(ax)[3:] == ["Closed", "Paused", "Setup", "Last wait", "Due", "Ends late"]
    assert all(not 480 < text.get_position()[0] < 1440 for text in ax.texts)


def test_by_job_only_the_time_when_all_machines_are_closed_is_shaded():
    assert "All closed" not in legend_of(plots.gantt(PLAN, by="job"))
    shop = DATED.replace(calendars=[*DATED.calendars[:2], "daily 06:00-22:00"])
    ax = drawn(plots.gantt(Schedule(shop, PLAN.machine, PLAN.start), by="job"))
    assert spans_of(ax.collections[1]) == [(960, 1440)]
    assert {"All closed", "Wait"} <= set(legend_of(ax))


def test_a_setup_lies_in_working_time():
    ax = plots.gantt(Schedule(DATED, PLAN.machine, [340, 1440, 1460, 5900]))
    (setups,) = (collection for collection in ax.collections if collection.get_hatch())
    assert spans_of(setups) == [(470, 480), (1440, 1460)]


def test_a_plan_that_breaks_the_calendar_is_still_drawn():
    shop = Instance([[{0: 2}], [{0: 0}], [{0: 3}]], calendars=Calendar([(0, 5)]))
    ax = drawn(plots.gantt(Schedule(shop, [0, 0, 0], [-1, 6, 7])))
    assert spans_of(ax.collections[0]) == [(0, 2), (6, 6), (7, 10)]


def test_the_axis_shows_dates_and_counts_in_the_shops_unit():
    ax = drawn(plots.gantt(PLAN))
    assert (
        ticks_of(ax).items()
        >= {0: "06:00\nThu 5 Mar", 360: "12:00", 1080: "00:00\nFri 6 Mar"}.items()
    )
    assert ax.get_title().endswith("from Thu 2026-03-05 06:00 to Fri 2026-03-06 09:25")
    undated = plots.gantt(Schedule(DATED.replace(start=None), PLAN.machine, PLAN.start))
    assert (undated.get_xlabel(), undated.get_title()) == ("Time (min)", "works: makespan 1645")


@pytest.mark.parametrize(
    ("minutes", "label"),
    [
        (0.5, "06:00:05"),
        (8 * DAY, "Sat 7"),
        (60 * DAY, "Mon 9\nMar 2026"),
        (365 * DAY, "Jan\n2027"),
        (9000 * DAY, "Jan\n2030"),
    ],
)
def test_ticks_suit_the_length_of_the_plan(minutes, label):
    shop = Instance([[{0: minutes}]], start=DATED.start, time_unit="min")
    ax = drawn(plots.gantt(Schedule(shop, [0], [0])))
    assert label in ticks_of(ax).values()
    boxes = [text.get_window_extent() for text in ax.get_xticklabels()]
    assert not any(left.overlaps(right) for left, right in pairwise(boxes))


def test_a_year_shows_weekends_and_a_closer_look_the_nights_too():
    week = {"calendars": "Mon-Fri 06:00-22:00", "start": "2026-03-02", "time_unit": "h"}
    ax = drawn(plots.gantt(Schedule(Instance([[{0: 52 * 80}]], **week), [0], [6])))
    assert len(spans_of(ax.collections[0])) == 52
    assert {end - start for start, end in spans_of(ax.collections[1])} == {56}
    assert "Closed (long times only)" in legend_of(ax)
    ax.set_xlim(0, 168)
    assert spans_of(drawn(ax).collections[0])[:2] == [(6, 22), (30, 46)]


def test_a_calendar_that_is_too_fine_to_draw_is_left_out_with_a_warning():
    names = [f"M{number}" for number in range(100)]
    shop = Instance([[{0: 1e9}]], machine_names=names, calendars=Calendar([(0, 1)], 2))
    with pytest.warns(UserWarning, match="M0 closes too often to draw"):
        ax = plots.gantt(Schedule(shop, [0], [0]))
    assert spans_of(ax.collections[0]) == [(0, 2e9 - 1)]


def test_the_other_plots_take_such_a_shop():
    result = minimize(FJSP(DATED), HybridGAACO.paper(pop_size=4, n_ants=2), ("n_gen", 2), seed=1)
    front = drawn(plots.front(result, chosen=result.problem.pick(result)))
    assert front.get_xlabel() == "Makespan (min)"
    assert (
        drawn(plots.convergence(result, y="makespan")).lines[0].get_ydata()[-1]
        == result.F[:, 0].min()
    )
    assert drawn(plots.trails(result)).images[0].get_array().shape == (3, 4)
