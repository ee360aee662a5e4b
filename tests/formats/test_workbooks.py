import csv
import re
import zipfile
from datetime import datetime, time, timedelta
from itertools import product

import openpyxl
import pytest
import xlwt

from pymoo_fjsp import InputError, read
from tests.formats.workbooks import saved
from tests.shops import DATA

pytestmark = pytest.mark.filterwarnings("error")

ROUTING = [["Job", "Step", "Saw (min)", "Mill (min)"], ["A", 1, 3, 5], ["B", 1, 4, None]]


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
@pytest.mark.parametrize("name", ["long.csv", "wide-dashes-title.csv", "lists.csv"])
def test_each_shape_in_each_workbook(tmp_path, name, suffix):
    text = (DATA / "inputs" / name).read_text().splitlines()
    rows = [[int(cell) if cell.isdigit() else cell for cell in row] for row in csv.reader(text)]
    path = saved(tmp_path / f"shop{suffix}", Cover=[["Plan for week 12"]], Data=rows)
    assert read(path.rename(tmp_path / "misnamed.csv")) == read(DATA / "inputs" / name)


def test_cells_formatted_as_durations(tmp_path):
    rows = [["Job", "Step", "Saw", "Mill"], ["A", 1, time(1, 30), timedelta(hours=26)]]
    shop = read(saved(tmp_path / "shop.xlsx", Routing=rows))
    assert (shop.operations, shop.time_unit) == (({0: 90, 1: 1560},), "min")
    assert read(tmp_path / "shop.xlsx", time_unit="h").operations == ({0: 1.5, 1: 26},)


def test_two_routings_need_a_choice(tmp_path):
    path = saved(tmp_path / "shop.xlsx", March=ROUTING, April=ROUTING[:2])
    with pytest.raises(InputError, match=r"'March' and 'April'.*sheet="):
        read(path)
    assert read(path, sheet="april").n_jobs == 1
    with pytest.raises(InputError, match=r"no sheet 'May'.*'March'"):
        read(path, sheet="May")


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Routing": [*ROUTING, ["C", 1, 2, "#DIV/0!"]]}, "row 4, column 'Mill .min.': '#DIV/0!'"),
        ({"Routing": [*ROUTING, ["C", 1, 2, "=C4*2"]]}, "never calculated"),
        ({"Routing": [*ROUTING, ["C", 1, 2, True]]}, "'True' must be a number"),
    ],
)
def test_faults_are_not_read_as_blanks(tmp_path, sheets, words):
    with pytest.raises(InputError, match=words):
        read(saved(tmp_path / "shop.xlsx", **({"Routing": ROUTING} | sheets)))


def test_limits_hold_before_a_workbook_is_opened(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="10,000,000 cells"):
        read(tmp_path / "far.xlsx")
    repeated = (
        '<table:table-row table:number-rows-repeated="999999">'
        '<table:table-cell table:number-columns-repeated="9999" office:value="1"/>'
        "</table:table-row>"
    )
    for content, words in ((repeated, "10,000,000 cells"), (" " * 100_000_001, "100 MB")):
        with zipfile.ZipFile(tmp_path / "big.ods", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("content.xml", content)
        with pytest.raises(InputError, match=words):
            read(tmp_path / "big.ods")


def rewritten(path, part, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts[part], count = re.subn(old, new, parts[part])
    assert count
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return path


@pytest.mark.parametrize("lost", ["</table:table>", "</table:table>.*", "</table:table-row>.*"])
def test_an_ods_table_without_an_end_is_refused(tmp_path, lost):
    path = rewritten(saved(tmp_path / "shop.ods", Routing=ROUTING), "content.xml", lost, "")
    with pytest.raises(InputError, match=r"damaged in its part 'content\.xml'"):
        read(path)


@pytest.mark.parametrize("text", ["\x0b", "&#11;"])
def test_an_ods_file_with_a_control_character_opens(tmp_path, text):
    path = saved(tmp_path / "shop.ods", Routing=ROUTING)
    assert read(rewritten(path, "content.xml", ">A<", f">A{text}<")).n_jobs == 2


def with_cell(tmp_path, suffix, cell):
    """The last time of the routing, which is last in its sheet too, as raw XML."""
    path = saved(tmp_path / f"shop{suffix}", **{"R&D": [*ROUTING, ["C", 1, 2, 77]]})
    if suffix == ".xlsx":
        return rewritten(path, "xl/worksheets/sheet2.xml", '<c r="D4".*?</c>', cell)
    cell = f"<table:table-cell {cell}</table:table-cell>"
    return rewritten(path, "content.xml", '<table:table-cell [^>]*"77".*?</table:table-cell>', cell)


SHOWN_ERROR = "><text:p>#REF!</text:p>"


@pytest.mark.parametrize(
    ("suffix", "cell", "words"),
    [
        (".xlsx", '<c t="e" r="D4"><f>A9</f><v>#REF!</v></c>', "#REF!"),
        (".xlsx", "<c t='e'><v>#REF!</v></c>", "#REF!"),
        (".xlsx", '<c r="D4"><f t="shared" si="0"/></c>', "never calculated"),
        (".xlsx", '<c r="D4"><f>C4*2</f><v>0</v></c>', "never calculated"),
        (".ods", f'office:value-type="error" office:string-value="#REF!"{SHOWN_ERROR}', "#REF!"),
        (".ods", f'office:string-value="" calcext:value-type="error"{SHOWN_ERROR}', "#REF!"),
        (".ods", f'table:formula="of:=1/0" office:value="0"{SHOWN_ERROR}', "#REF!"),
        (".ods", 'table:formula="of:=[.C4]*2">', "never calculated"),
    ],
)
def test_a_faulty_cell_however_it_is_stored(tmp_path, suffix, cell, words):
    with pytest.raises(InputError, match=f"sheet 'R&D', row 4, column 'Mill .min.': .*{words}"):
        read(with_cell(tmp_path, suffix, cell))


@pytest.mark.parametrize(
    ("suffix", "cell", "times"),
    [
        (".xlsx", '<c r="D4"><f>C4*2</f><v>4</v></c>', {0: 2, 1: 4}),
        (".xlsx", '<c r="D4" t="str"><f>""</f><v></v></c>', {0: 2}),
        (".ods", 'table:formula="of:=4" office:value-type="float" office:value="4">', {0: 2, 1: 4}),
        (".ods", 'table:formula="of:=&quot;&quot;"><text:p/>', {0: 2}),
    ],
)
def test_a_calculated_formula_reads_as_its_result(tmp_path, suffix, cell, times):
    assert read(with_cell(tmp_path, suffix, cell)).operations[-1] == times


def test_an_error_cell_in_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Routing")
    for column, header in enumerate(ROUTING[0]):
        sheet.write(0, column, header)
    for column, cell in enumerate(["A", 1, 3]):
        sheet.write(1, column, cell)
    sheet.row(1).set_cell_error(3, "#DIV/0!")
    book.save(tmp_path / "shop.xls")
    with pytest.raises(InputError, match=r"row 2, column 'Mill .min.': '#DIV/0!'"):
        read(tmp_path / "shop.xls")


@pytest.mark.parametrize("suffix", [".xlsx", ".xls"])
@pytest.mark.parametrize("is_1904", [False, True])
@pytest.mark.parametrize("hours", [24, 26, 45 * 24 + 1, 70 * 24 + 1])
def test_long_durations_in_either_date_system(tmp_path, suffix, is_1904, hours):
    rows = [["Job", "Step", "Saw", "Due"], ["A", 1, hours / 24, hours / 24]]
    path = tmp_path / f"shop{suffix}"
    if suffix == ".xls":
        book = xlwt.Workbook()
        book.dates_1904, sheet = is_1904, book.add_sheet("Routing")
        for row, column in product(range(2), range(4)):
            style = xlwt.easyxf(num_format_str="h:mm" if column > 1 else "0")
            sheet.write(row, column, rows[row][column], style)
    else:
        book = openpyxl.Workbook()
        book.epoch = datetime(1904, 1, 1) if is_1904 else book.epoch
        for row in rows:
            book.active.append(row)
        book.active["C2"].number_format = book.active["D2"].number_format = "h:mm"
    book.save(path)
    shop = read(path, time_unit="h", start="2026-03-02")
    assert (shop.operations, shop.due) == (({0: hours},), (hours,))


@pytest.mark.parametrize(
    "value",
    [
        '"date" office:date-value="1899-12-31T02:00:00"',
        '"time" office:time-value="PT26H00M00S"',
    ],
)
def test_long_durations_in_ods(tmp_path, value):
    assert (
        read(with_cell(tmp_path, ".ods", f"office:value-type={value}>")).operations[-1][1] == 1560
    )


def test_a_typed_time_that_is_merged_holds_for_each_machine(tmp_path):
    book = openpyxl.Workbook()
    for row in (ROUTING[0], ["A", 1, "5 min"]):
        book.active.append(row)
    book.active.merge_cells("C2:D2")
    book.save(tmp_path / "shop.xlsx")
    assert read(tmp_path / "shop.xlsx").operations == ({0: 5, 1: 5},)


def test_a_name_is_one_name_however_its_accents_are_stored(tmp_path, read_text):
    rows = [["Job", "Step", "Saw"], ["Gehäuse", 1, 3], ["Geha\u0308use", 2, 4]]
    text = "".join(f"{job},{step},{time}\n" for job, step, time in rows)
    for shop in (read(saved(tmp_path / "shop.xlsx", Routing=rows)), read_text(text)):
        assert shop.job_names == ("Gehäuse",)
