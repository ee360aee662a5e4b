import json
import re
import sqlite3
import warnings
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest

from pymoo_fjsp import InputError, read
from pymoo_fjsp.cli import main
from pymoo_fjsp.formats.drafting import draft_recipe
from pymoo_fjsp.formats.options import Reading
from pymoo_fjsp.formats.recipes.queries import database
from tests.formats.workbooks import saved
from tests.public_data import public_file
from tests.shops import by_name

ORDERS = "Order,Line,Minutes\nA,Saw,7\nB,Mill,4\n"
PLAIN = 'SELECT "Order" AS J, Line AS M, Minutes AS T FROM orders'


@pytest.fixture
def ask(tmp_path, monkeypatch):
    """Reads a recipe whose query gives the job J, the machine M and the time T."""
    monkeypatch.chdir(tmp_path)

    def asker(query, keys='machine = "M"\ntotal = "T"', version=2, **sources):
        lines = [f"version = {version}", 'time_unit = "min"', "[sources]"]
        for name, rows in (sources or {"orders": ORDERS}).items():
            file = f"{name}.csv" if isinstance(rows, str) else f"{name}.xlsx"
            if isinstance(rows, str):
                (tmp_path / file).write_text(rows)
            else:
                saved(tmp_path / file, Table=rows)
            lines.append(f'{name} = "{file}"')
        lines += ["[[table]]", f"query = {json.dumps(query)}", 'job = "J"', keys]
        (tmp_path / "shop.toml").write_text("\n".join(lines))
        return read("shop.toml")

    return asker


@pytest.mark.parametrize("name", ["ranges.toml", "two-lists.toml", "changeovers.toml"])
def test_the_examples_are_read_right(name):
    folder = public_file("../exports/queries/expected.json").parent
    assert (
        by_name(read(folder / name))
        == json.loads((folder / "expected.json").read_text())[name]["jobs"]
    )


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("", "NULL"),
        ("12", "12"),
        (12.0, "12"),
        ("2.5", "2.5"),
        ("0.5", "0.5"),
        ("-3", "-3"),
        ("0071", "'0071'"),
        ("12E3", "'12E3'"),
        ("123456789012345678", "123456789012345678"),
        ("12345678901234567890", "'12345678901234567890'"),
        (True, "1"),
        (date(2027, 3, 1), "'2027-03-01'"),
        (datetime(2027, 3, 1, 14, 5), "'2027-03-01 14:05:00'"),
        (time(1, 30), "'01:30:00'"),
        (timedelta(hours=26), "'26:00:00'"),
    ],
)
def test_a_cell_has_the_type_that_the_manual_says(ask, cell, expected):
    query = "SELECT 'is ' || quote(Cell) AS J, Line AS M, 1 AS T FROM cells"
    assert ask(query, cells=[["Line", "Cell"], ["Saw", cell]]).job_names == (f"is {expected}",)


def test_a_division_keeps_its_remainder_and_text_keeps_its_slashes(ask):
    query = """SELECT "Order" || '/1' AS J, Line AS M, /* half */ Minutes / 2 AS T FROM orders"""
    assert by_name(ask(query)) == {"A/1": [{"Saw": 3.5}], "B/1": [{"Mill": 2}]}


def test_rows_and_unclear_headers_have_names(ask):
    query = """SELECT Row || _row AS J, "column B" AS M, "Time (column D)" AS T FROM a"""
    shop = ask(query, a="Export of Monday\nRow,,Time,Time\nA,Saw,1,2\n\nB,Mill,3,4\n")
    assert by_name(shop) == {"A3": [{"Saw": 2}], "B5": [{"Mill": 4}]}


def test_the_number_of_a_row_is_no_machine(ask):
    shop = ask("SELECT * FROM a", 'machines = "*"', a="J,Saw,Mill\nA,3,4\n")
    assert by_name(shop) == {"A": [{"Saw": 3, "Mill": 4}]}


def test_a_list_in_json_and_a_recursion_can_be_read(ask):
    query = """
        WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2)
        SELECT Name || i AS J, value AS M, 5 AS T FROM a, json_each(Lines), n;
    """
    shop = ask(
        query, 'machine = "M"\ntotal = "T"\noperation = { value = "1" }', a="Name;Lines\nA;[1, 2]\n"
    )
    assert by_name(shop) == {"A1": [{"1": 5, "2": 5}], "A2": [{"1": 5, "2": 5}]}


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM orders",
        "ATTACH 'other.db' AS other",
        "VACUUM INTO 'other.db'",
        "PRAGMA query_only = OFF",
        f"{PLAIN}; ATTACH 'other.db' AS other",
        "WITH a AS (SELECT 1) DELETE FROM orders",
        "WITH a AS (SELECT 1) INSERT INTO orders SELECT * FROM orders",
        "SELECT load_extension('other')",
        "SELECT * FROM pragma_database_list",
        "SELECT * FROM sqlite_master",
    ],
)
def test_a_query_can_only_read_its_sources(ask, tmp_path, query):
    with pytest.raises(InputError, match=r"shop.toml: table 1 \(query\): .*only read"):
        ask(query)
    assert {path.name for path in tmp_path.iterdir()} == {"orders.csv", "shop.toml"}


def test_the_database_refuses_to_attach_whatever_the_text_was_taken_for(tmp_path):
    tables = database.Database()
    with pytest.raises(sqlite3.DatabaseError, match="not authorized"):
        tables.select(f"ATTACH '{tmp_path / 'other.db'}' AS other")
    tables.close()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("select", "limit", "value", "cause"),
    [
        ("count(*)", "MAX_INSTRUCTIONS", 100_000, "limit on a query's work"),
        ("count(*)", "_MAX_SECONDS", 0.01, "limit on a query's work"),
        ("i", "MAX_CELLS", 1000, "result passes the limit"),
        ("'long text'", "MAX_BYTES", 1000, "result passes the limit"),
    ],
)
def test_a_query_without_end_is_stopped(ask, monkeypatch, select, limit, value, cause):
    monkeypatch.setattr(database, limit, value)
    counting = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)"
    with pytest.raises(InputError, match=cause):
        ask(f"{counting} SELECT {select} FROM n")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        (PLAIN.replace("Minutes", "Minuts"), "no column 'Minuts'; is it 'Minutes'?"),
        (PLAIN.replace('"Order"', '"Ordre"'), "no column 'Ordre'; is it 'Order'?"),
        (PLAIN.replace("orders", "oders"), "no source 'oders'; is it 'orders'?"),
        (PLAIN.replace('"Order"', "Order"), "needs double quotes"),
        (PLAIN.replace("AS T", "AS Time"), "total: there is no column 'T'"),
        (PLAIN + " WHERE 0", "its result has no row"),
        (PLAIN + " NATURAL JOIN orders", "write USING"),
        (
            PLAIN.replace("Minutes", "-Minutes"),
            "the row with J = 'A', M = 'Saw', T = '-7', column 'T'",
        ),
    ],
)
def test_a_fault_names_the_recipe_the_table_and_the_cause(ask, query, message):
    with pytest.raises(InputError, match=rf"shop.toml: table 1 \(query\).*{re.escape(message)}"):
        ask(query)


def test_a_query_needs_version_2_and_no_file(ask):
    with pytest.raises(InputError, match="needs version = 2"):
        ask(PLAIN, version=1)
    with pytest.raises(InputError, match="both query and file"):
        ask(PLAIN, 'file = "orders.csv"')


def test_a_doubtful_number_is_refused_only_where_it_is_read(ask):
    orders = 'Order,Line,Minutes,Price\nA,Saw,7,"1,500"\n'
    assert by_name(ask(PLAIN, orders=orders)) == {"A": [{"Saw": 7}]}
    with pytest.raises(InputError, match=r"orders.csv, line 2, column 'Price': '1,500' has a ','"):
        ask(PLAIN.replace("Minutes", "Price"), orders=orders)


@pytest.mark.parametrize(
    ("cell", "clause", "message"),
    [
        ("1:30", "2 * o.Width", "line 3, column 'Width': the query calculates with the text"),
        ("n/a", "Width > 1", "compares the text 'n/a'"),
        ("n/a", "1 BETWEEN 0 AND Width", "compares the text 'n/a'"),
        ("#REF!", "Width IS NOT NULL", "failed formula"),
        ("5", "Width <> '5'", "leave out the quotation marks"),
    ],
)
def test_text_that_sqlite_would_misread_gives_a_warning(ask, cell, clause, message):
    orders = f"Order,Line,Minutes,Width\nA,Saw,7,3\nB,Saw,7,{cell}\n"
    with pytest.warns(UserWarning, match=message):
        ask(f"{PLAIN} o WHERE {clause}", orders=orders)


def test_what_a_query_leaves_out_is_reported(ask, capsys):
    sources = {"orders": ORDERS, "lines": "Line,Hall\nSaw,North\n", "staff": "Name\nAnn\n"}
    query = 'SELECT "Order", Line, Minutes FROM orders JOIN lines USING (Line)'
    ask(PLAIN, orders=ORDERS)
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        ask(query.replace("Line, Minutes", '"Order" AS J, Line AS M, Minutes AS T'), **sources)
        with pytest.raises(SystemExit):
            main(["info", "shop.toml"])
    said = " ".join(str(doubt.message) for doubt in doubts)
    assert "source staff (staff.csv): no query reads it" in said
    assert "'B' of source orders (orders.csv) found no partner" in said
    assert "source lines" not in said
    printed = capsys.readouterr().out
    for fact in ("orders.csv (2 rows)", "query (1 row:", "Hall (source lines)", "Order = 'B'"):
        assert fact in printed


def test_the_headers_of_a_source_must_be_as_many_as_its_columns(tmp_path):
    (tmp_path / "a.csv").write_text("A;Saw;3,5\nB;Saw;2\n")
    recipe = """version = 2
        [sources]
        a = { file = "a.csv", headers = ["J", "M", "T"] }
        [[table]]
        query = "SELECT * FROM a"
        job = "J"
        machine = "M"
        total = "T"
    """
    (tmp_path / "shop.toml").write_text(recipe)
    assert by_name(read(tmp_path / "shop.toml")) == {"A": [{"Saw": 3.5}], "B": [{"Saw": 2}]}
    (tmp_path / "shop.toml").write_text(recipe.replace('"T"]', '"T", "Due"]'))
    with pytest.raises(InputError, match="names 4 headers, but the file has 3 columns"):
        read(tmp_path / "shop.toml")


@pytest.mark.parametrize(("n_files", "n_columns"), [(1, 1200), (150, 8), (40, 40)])
def test_a_draft_is_short_and_says_what_it_leaves_out(tmp_path, n_files, n_columns):
    (folder := tmp_path / "export").mkdir()
    for file in range(n_files):
        headers = ["Code", *(f"K{file}x{column}" for column in range(n_columns))]
        (folder / f"t{file}.csv").write_text(",".join(headers) + "\nA" + ",5" * n_columns)
    draft = draft_recipe(folder, tmp_path / "shop.toml", Reading())
    assert len(draft.splitlines()) < 160
    assert re.search(r"and [\d,]+ more", draft)


def test_the_stored_recipe_with_queries_opens():
    shop = read(Path(__file__).parents[1] / "data" / "version-4" / "queries" / "coating.toml")
    assert by_name(shop) == {
        "0071": [{"Line 1": 200}, {"Line 1": 60, "Line 2": 60}],
        "0072": [{"Line 2": 300, "Line 12": 300}],
        "S-9": [{"Line 1": 150, "Line 12": 150}, {"Line 1": 45, "Line 2": 45, "Line 12": 45}],
    }
    assert shop.setups
