"""One rule for time zones, and times as people type them."""

import warnings
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from pymoo_fjsp import FJSP, InputError, Instance, Schedule, read
from pymoo_fjsp.shop.objectives import available

NEW_YORK = ZoneInfo("America/New_York")  # its clocks go back on 1 November 2026
ZONED, MONDAY = (
    datetime(2026, 10, 31, 8, tzinfo=NEW_YORK),
    datetime(2026, 11, 2, 8, tzinfo=NEW_YORK),
)


@pytest.mark.parametrize(
    ("start", "moment", "hours", "is_doubted"),
    [
        (ZONED, MONDAY, 48, False),
        (ZONED, "2026-11-02 13:00Z", 48, False),
        (ZONED, "2026-11-02 08:00", 48, False),
        ("2026-10-31 08:00-04:00", MONDAY, 48, False),
        ("2026-10-31 08:00-04:00", "2026-11-02 08:00-05:00", 48, True),
        ("2026-10-31 08:00-04:00", "2026-10-31 21:00+09:00", 0, False),
        ("2026-10-31 08:00+01:00", "2026-10-31 09:00Z", 2, False),
        ("2026-10-31 07.30", "2026-10-31 9.45", 2.25, False),
    ],
)
def test_python_and_a_file_read_a_moment_alike(start, moment, hours, is_doubted):
    import pandas as pd

    table = pd.DataFrame(
        {"Job": ["A"], "Step": 1, "Machine": "Saw", "Time (h)": 1, "Due": [moment]}
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert Instance([[{0: 1}]], start=start, time_unit="h", now=moment).now == hours
        assert read(table, start=start).due == (hours,)
    assert len(caught) == 2 * is_doubted


def test_a_zone_beside_a_start_without_one_is_reported():
    with pytest.warns(UserWarning, match=r"offset -0500 .* not used"):
        assert Instance([[{0: 1}]], start="2026-11-02", time_unit="h", now=MONDAY).now == 8


@pytest.mark.parametrize("text", ["2026-03-02 09.5", "2026-03-02 09:30.5", "2026-03-02 09,30"])
def test_a_fraction_of_an_hour_or_a_minute_is_refused(text):
    with pytest.raises(InputError, match="must be a date"):
        Instance([[{0: 1}]], start=text)


@pytest.mark.filterwarnings("ignore:the times span")
def test_a_plan_has_the_values_of_the_search_where_times_are_rounded():
    shop = Instance([[{0: 2.0004}]] * 9, release=[1.8e9 + 0.0004] * 9, due=[1.8e9] * 9, rates=[3])
    problem, x = FJSP(shop, available(shop)), [*range(9), *[0] * 9]
    values = [getattr(problem.decode(x), name) for name in problem.objective_names]
    assert values == problem.evaluate(x).tolist()
    assert shop.lower_bounds()["total_workload"] <= problem.decode(x).total_workload


def test_a_message_shows_no_noise():
    shop = Instance([[{0: 0.7}, {1: 1}]], waits=[[0.1, 0]])
    assert Schedule(shop, [0, 1], [50_000, 50_000.75]).violations()[0].endswith(" at 50000.8")
