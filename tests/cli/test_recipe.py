import shutil
from pathlib import Path

from tests.formats.workbooks import saved
from tests.shops import DATA


def test_a_draft_leads_to_a_checked_plan_and_is_never_replaced_unasked(run, quick):
    shutil.copytree(DATA / "exports" / "orders-routings-machines", "export")
    assert run("recipe", "export").status == 0
    draft = Path("export.toml")
    mine = draft.read_text().replace(
        '# start = "YYYY-MM-DD HH:MM"', 'start = "2027-03-01 06:00"\nobjectives = ["late_jobs"]'
    )
    draft.write_text(mine)
    assert "may hold your work" in run("recipe", "export").err
    assert draft.read_text() == mine
    assert run("solve", draft, "--out", "plan").out.split()[:2] == ["plan", "late_jobs"]
    assert run("check", draft, "plan/plan.xlsx").status == 0
    assert run("check", "export", "plan/plan.xlsx", "--start", "2027-03-01 06:00").status == 0
    assert "job = wo_number" in run("info", draft).out
    assert run("recipe", "export", "--overwrite").status == 0
    assert draft.read_text() != mine


def test_a_workbook_of_a_later_release_gets_no_draft(run):
    routing = [["Job", "Step", "Machine", "Time"], ["Shaft", 1, "Lathe", 30]]
    saved(Path("later.xlsx"), Routing=routing, Settings=[["pymoo-fjsp format", 99]])
    refused = run("recipe", "later.xlsx")
    assert refused.status != 0
    assert "upgrade pymoo-fjsp" in refused.err
    assert not Path("later.toml").exists()
