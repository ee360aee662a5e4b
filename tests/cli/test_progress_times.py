"""What replanning makes of typed times, and of work that is under way."""

import json
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest

SHOP = "Job,Step,Machine,Time (min)\nRim,1,Press,240\nRim,2,Kiln,1800\n"


@pytest.fixture
def replanned(run):
    """The plan's starts and ends, and what was said. The kiln runs until 16:00 on the next day."""

    def again(now, press=",", kiln=",", start="2026-03-02 06:00", shop=SHOP, machine="Kiln"):
        Path("shop.csv").write_text(f"Plan start,{start}\n\n{shop}")
        header = "job,operation,machine,start,end,actual_start,actual_end"
        Path("plan.csv").write_text(
            f"{header}\nRim,1,Press,0,240,{press}\nRim,2,{machine},240,2040,{kiln}\n"
        )
        status, out, err = run(
            "replan", "shop.csv", "plan.csv", "--now", now, "--json", "--algorithm", "spt"
        )
        front = json.loads(out) if status == 0 else {"points": [{"start": None, "end": None}]}
        return front["points"][0]["start"], front["points"][0]["end"], err, front.get("now")

    return again


@pytest.mark.parametrize("typed", ["9:45", "09.45", "9.45", "Mon 9.45", "02.03.2026 9.45"])
def test_a_quarter_to_ten(replanned, typed):
    assert replanned("2026-03-03 12:00", press=f",{typed}")[1][0] == 225


def test_a_time_of_day_goes_to_the_day_of_the_plan_or_is_asked_for(replanned):
    now = "2026-03-03 15:00"
    assert replanned(now, kiln=",17:00")[1][1] == 2100
    assert replanned(now, press=",9:40", kiln="9:50,")[0][1] == 230
    assert "may be 2026-03-02 22:00 or 2026-03-03 22:00" in replanned(now, kiln=",22:00")[2]


def test_work_that_a_record_held_up_began_as_soon_as_it_could(replanned):
    start, end, said, _ = replanned("2026-03-03 12:00", press=",10:25")
    assert (start[1], end[1], "Rim step 2" in said) == (265, 2065, True)
    assert replanned("2026-03-02 10:10", press=",10:25")[0][1] == 265


def test_a_changed_count_keeps_the_work_on_the_first_machine(replanned):
    assert replanned(2000, shop=f"{SHOP}\nMachine,Count\nPress,1\nKiln,3\n")[1][1] == 2040
    assert replanned(2000, machine="Kiln 1")[1][1] == 2040


def test_now_is_the_present_in_the_starts_zone_and_lost_objectives_are_said(replanned):
    start = datetime.now(timezone(timedelta(hours=-9.5))) - timedelta(hours=3)
    *_, said, now = replanned("now", start=start.isoformat(" ", "minutes"))
    assert now == pytest.approx(180, abs=2)
    assert "earlier objectives are neither in plan.csv" in said
