import pandas as pd
import pytest

from pymoo_fjsp import InputError, read
from tests.shops import DATA

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*are taken to be for one piece")

HEAD = "job,operation,machine,duration\n"
EXPECTED = {"A": [{"Saw": 3, "Mill": 5}, {"Mill": 2}], "B": [{"Saw": 4}]}


def named(shop):
    return {
        name: [{shop.machine_names[m]: time for m, time in op.items()} for op in job]
        for name, job in zip(shop.job_names, shop.jobs, strict=True)
    }


@pytest.mark.parametrize(
    "text",
    [
        "WORK CENTER\tOp No.\tRun time [min]\tOrder\nMill\tOp10\t2\tA\nSaw\tOp2\t3\tA\n"
        "Mill\tOp2\t5\tA\nSaw\tOp1\t4\tB\n",
        "sep=;\nPlan, week 12\n\n;Auftrags-Nr.;Arbeitsgang;Maschine;Dauer in Minuten\n"
        ";A;10;Saw;3,0\n;;;Mill;5\n;;20;Mill;2\n\n;B;10;Saw;4\n;Summe;;;14\n",
        "序号,工件号,工序,Saw,Mill,备注\n1,A,1,3,5,急\n2,A,2,—,2,\n3,B,1,4,X,\n",
        ",Job,Step,Saw (min),Mill (min),Notes\n0,A,1,3,5,7\n1,A,2,,2,\n2,B,1,4,,\n",
        "Job,Step,Times,\n,,Saw,Mill\nA,1,3,5\nA,2,-,2\nB,1,4,-\n",
        "Job,Step,Saw,Mill\nA,,,\n,1,3,5\n,2,,2\nJob,Step,Saw,Mill\nB,,,\n,1,4,\n",
        "Job,Operation,Step,Saw,Mill\nA,Drill,20,,2\nA,Cut,10,3,5\nB,Cut,10,4,\n",
        "Job,Operation,Saw,Mill\nA,Turn,3,5\nA,Drill,,2\nB,Cut,4,\n",
        "Job,Operation,Saw,Mill\nA,20 Drill,,2\nB,10 Cut,4,\nA,5 Turn,3,5\n",
        "Job,Operation,Saw,Mill\nA,1.10,,2\nA,1.9,3,5\nB,1.1,4,\n",
        "Pos,Job,Step,Machine,Time\n1,A,1,Saw,3\n2,A,1,Mill,5\n3,A,2,Mill,2\n4,B,1,Saw,4\n",
        "Pos,Job,Op,Machine,Time\n1,A,Cut,Saw,3\n2,A,Cut,Mill,5\n3,A,Go,Mill,2\n4,B,Cut,Saw,4\n",
        "Order, of week 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24\n"
        "Job;Op;Saw;Mill\nA;1;3;5\nA;2;;2\nB;1;4;\n",
        "job,op,Saw,Mill\nA,1,PT3M,PT0H5M0S\nA,2,,PT120S\nB,1,PT4M,\n",
        "Job,Saw,Mill\nA,3,5\nA,,2\nB,4,\n",
        'job,step,machine,time\nA,1,"Saw, Mill","3, 5"\nA,2,Mill,2\nB,1,Saw,4\n',
        "job;step;machines;times\nA;1;Saw/Mill;3,0/5,0\nA;2;Mill;2,0\nB;1;Saw;4\n",
        "job;step;machines;times\nA;1;['Saw', 'Mill'];[3, 5]\nA;2;['Mill'];[2]\nB;1;['Saw'];[4]\n",
        HEAD + "A,1,Saw,0:03\nA,01,Mill,5 min\nA,2.0,Mill,120 s\nB,1,Saw,0 days 00:04:00\n",
        HEAD + "A,1,Saw,'3\nA,１,Mill,５\nA,2,Mill,2\nA,2,Saw,-\nB,1,Saw,4e0\n",
        "job,op,Saw,Mill,qty\nA,1,1.5,2.5,2\nA,2,,1,\nB,1,1,,4\n",
    ],
)
def test_layouts(read_text, text):
    assert named(read_text(text)) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Größe", "cp1252"),
        ("SÄGE", "cp1252"),
        ("Fräse Süd", "cp1252"),
        ("车床", "gbk"),
        ("CNC车床", "gbk"),
        ("车", "gbk"),
        ("车床", "utf-16"),
    ],
)
def test_encodings(read_text, name, encoding):
    assert read_text(f"{HEAD}A,1,{name},3\n", encoding).machine_names == (name,)


def test_damaged_utf8_is_not_read_as_a_code_page(tmp_path):
    (tmp_path / "shop.csv").write_bytes(f"{HEAD}A,1,Säge Süd,3\nA,2,Größe".encode() + b"\xeb,3")
    with pytest.raises(InputError, match="line 3 is not utf-8"):
        read(tmp_path / "shop.csv")


def test_orders(read_text):
    shop = read_text(HEAD + "Z,1,M10,1\nA,1,M2,1\nZ,2,M1,1\n")
    assert (shop.job_names, shop.machine_names) == (("Z", "A"), ("M1", "M2", "M10"))


def test_a_comma_in_a_name_is_no_list(read_text):
    assert read_text(HEAD + 'A,1,"Saw, large",3\n').machine_names == ("Saw, large",)
    assert named(read_text(HEAD + 'A,1,"M1,M2",3\n')) == {"A": [{"M1": 3, "M2": 3}]}


def test_names_that_look_like_something_else(read_text):
    assert read_text("job,op,Saw,Finish\nA,1,3,4\n").machine_names == ("Saw", "Finish")
    assert read_text("job,op,M1\nThe big shaft,,\n,1,3\n").job_names == ("The big shaft",)
    assert read_text("job\top\tM1\n1\t1\t3\n2\t1\t4\n").job_names == ("1", "2")
    assert read_text("#,job,op,M1\n1,A,1,3\n").job_names == ("A",)


def test_a_list_that_could_be_a_decimal(read_text):
    assert named(read_text(HEAD + 'A,1,"Saw,Mill","3,5"\n')) == {"A": [{"Saw": 3, "Mill": 5}]}
    text = "job;op;machine;time\nA;1;Saw, large;3,5\n"
    with pytest.raises(InputError, match="shape="):
        read_text(text)
    assert named(read_text(text, shape="long")) == {"A": [{"Saw, large": 3.5}]}


def test_units_are_converted_to_the_finest(read_text):
    shop = read_text("job,op,Saw (h),Mill (min),due (h)\nA,1,1.5,20,2\n")
    assert (shop.jobs, shop.due, shop.time_unit) == ((({0: 90, 1: 20},),), (120,), "min")


def test_the_sheets_other_numbers_settle_a_thousands_mark(read_text):
    text = "job;op;Saw;Mill\nA;1;1.500;{}\n"
    assert read_text(text.format("2,5")).jobs[0][0][0] == 1500
    assert read_text(text.format("2.5")).jobs[0][0][0] == 1.5
    assert read_text(text.format("2"), decimal=",").jobs[0][0][0] == 1500


def test_placeholders_can_be_overridden(read_text):
    text = "job,op,M1,M2\nA,1,0,1000\nA,2,1000,5\nA,3,2,1000\n"
    assert [len(op) for op in read_text(text, cannot=[]).operations] == [2, 2, 2]
    assert read_text(text, cannot=[1000]).operations == ({0: 0}, {1: 5}, {0: 2})
    ordinary = read_text("job,op,M1,M2\nA,1,1000,800\nA,2,1000,1200\n")
    assert [len(op) for op in ordinary.operations] == [2, 2]


def test_columns_settle_unknown_headers(read_text):
    text = "Thing,Rank,Where,Takt,Time\nA,1,Saw,3,99\n"
    with pytest.raises(InputError, match=r"'Thing', 'Rank', 'Where', 'Takt', 'Time'.*columns="):
        read_text(text)
    columns = {"job": "thing", "operation": "Rank", "machine": "Where", "duration": "Takt"}
    assert named(read_text(text, columns=columns)) == {"A": [{"Saw": 3}]}
    chain = read_text("job,machine,time\nA,Saw,3\nA,Mill,2\n", columns={"operation": None})
    assert named(chain) == {"A": [{"Saw": 3}, {"Mill": 2}]}


def test_rules_as_columns(read_text):
    text = (
        "job,op,machine,time (h),release,due date,weight,family\n"
        "A,1,Saw,3,2026-03-01,03.03.2026 08:00,2,steel\nA,2,Saw,1,,,,\nB,1,Saw,1,4,,,brass\n"
    )
    with pytest.raises(InputError, match=r"line 2, column 'release'.*calendar date.*start="):
        read_text(text)
    shop = read_text(text, start="2026-03-02 08:00")
    assert (shop.release, shop.due, shop.weights) == ((0, 4), (24, None), (2, 1))
    assert shop.families == (("steel", "steel"), ("brass",))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD, "empty"),
        (HEAD + "A,1,Saw,3\nA,1,Saw,4\n", "line 3: .*'Saw' twice"),
        (HEAD + "A,1,Saw,\n", "line 2, column 'duration': .*no time"),
        (HEAD + "A,1,Saw,n/a\nA,1,Mill,2\n", "'n/a' must be a number"),
        (HEAD + "A,later,Saw,3\nA,1,Mill,2\n", "line 2.*'later' is no number"),
        (HEAD + "A,1,,3\n", "no machine"),
        (HEAD + ",1,Saw,3\n", "job is missing"),
        (HEAD + "A,1,Saw,3\nA,2,Saw,3\n,3,Saw,3\nB,1,Saw,3\n", "line 4.*job is missing"),
        (HEAD + "A,1,Saw,3\nB,,Saw,3\n", "no step"),
        (HEAD + "A,1,Saw,3\nB\n", "no step"),
        (HEAD + "A,1,Saw,1,5\n", "beyond the last header"),
        (HEAD + 'A,1,Saw,"1,500"\n', "decimal="),
        (HEAD + "A,1,Saw,2026-03-02\n", "calendar date"),
        (HEAD + "A,1,Saw,3\nA,2,Saw,1:30\n", "time_unit="),
        (HEAD + "A,1,Saw,1:30\nA,2,Saw,3\n", "time_unit="),
        (HEAD + "A,Turn,Saw,3\nA,Drill,Saw,3\nA,Turn,Mill,3\n", "order .* is unclear"),
        (HEAD[:-1] + ',note\nA,1,Saw,3,"a\nA,2,Saw,3,b\n', "quotation mark"),
        ("job,op,machine,time,duration\nA,1,Saw,3,4\n", "could be 'time' or 'duration'"),
        ("job,op,machine,time,predecessor\nA,1,Saw,3,\nA,2,Saw,3,1\n", "precedence graph"),
        ("job,op,machine,time,due\nA,1,Saw,3,5\nA,2,Saw,3,6\n", "due 6, but 5"),
        ("job,op,machine,time,due\nA,1,Saw,3,01/02/2026\n", "day and month"),
        ("job,op,machine,time,qty\nA,1,Saw,3,2\nB,1,Saw,3,\n", "no quantity"),
        ("job,machine,time\nA,Saw,3\nA,Mill,2\n", "no column for the step"),
        ("job,M1,M2\nA,3,4\nB,2,1\n", "no column for the step"),
        ("job,op,machine\nA,1,Saw\n", "no column for the duration"),
        ("job,op,where,takt\nA,1,Saw,3\n", "no columns for the machine"),
        ("job,op,M1,M1\nA,1,3,4\n", "named 'M1'"),
        ("job,op,M1,\nA,1,3,4\n", "no header"),
        ("job,op,M1,M2\nA,1,3,\nA,1,,4\n", "also on line 2"),
        ("job,op,M1,M2\nA,1,3,4\nA,2,3,4\nA,3,3", "cut short"),
        ('job,op,machines,times\nA,1,"M1,M2,M3","3,4"\n', "a time for each machine"),
        ("job,op,M1\n" + "".join(f"A,{k},1\n" for k in range(100_001)), "100,000 operations"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_is_faulty_or_ambiguous_is_refused(read_text, text, words):
    with pytest.raises(InputError, match=words):
        read_text(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "A,1,Saw,3\nA,2,saw,3\n", "two different machines"),
        ("job,op,M1\nA,1,3\nA,2,4\nTotal,3,7\n", "skipped 'Total'"),
        (HEAD + "A,1,Saw,3\nPrinted on 2 March\n", "skipped the remark"),
        ("job,op,machine,time,setup\nA,1,Saw,3,vice\n", "'setup' is not used"),
        ("job,op,M1,M2,Colour\nA,1,3,4,red\n", "'Colour' holds no times"),
        ("job,op,M1,M2\nA,1,3,9999\n", "9999 is taken as a real time"),
    ],
)
def test_what_may_be_a_slip_gets_a_warning(read_text, text, words):
    with pytest.warns(UserWarning, match=words):
        read_text(text)


@pytest.mark.parametrize("name", ["long.csv", "wide-blanks.csv", "lists.csv"])
def test_data_frames(name):
    frame, expected = pd.read_csv(DATA / "inputs" / name), read(DATA / "inputs" / name)
    assert read(frame) == expected
    assert read(frame.set_index(list(frame)[:2])) == expected
    assert read(frame.convert_dtypes()) == expected


def test_data_frame_with_lists_and_durations():
    frame = pd.DataFrame({"job": ["A"], "machines": [["Saw", "Mill"]], "times": [[3, 5.5]]})
    assert named(read(frame)) == {"A": [{"Saw": 3, "Mill": 5.5}]}
    frame = pd.DataFrame({"job": [7], "machine": ["Saw"], "time": [pd.Timedelta(hours=2)]})
    assert named(read(frame)) == {"7": [{"Saw": 120}]}


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Пила Токарный Фрезерный", "cp1251"),
        ("Пила Пресс", "koi8-r"),
        ("Πριόνι Τόρνος", "cp1253"),
        ("Piła Tokarka Gięcie", "cp1250"),
        ("Řezačka Vrtačka Svářečka", "cp1250"),
        ("Taşlama Bükme", "cp1254"),
        ("Säge Fräse", "cp850"),
        ("旋盤 フライス盤 研削盤", "shift_jis"),
        ("車床 銑床 磨床", "big5"),
        ("선반 밀링 연삭기 용접", "cp949"),
    ],
)
def test_another_code_page_is_not_garbled_in_silence(read_text, names, encoding):
    text = HEAD + "".join(f"A,1,{name},3\n" for name in names.split())
    with pytest.warns(UserWarning, match="garbled.*encoding="):
        read_text(text, encoding)
    assert read_text(text, encoding, encoding=encoding).machine_names == tuple(names.split())


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Säge Bohrer-Ø8 Ofen-90°C Öl-5m³ Prüfung-5µm", "cp1252"),
        ("Ébavurage Contrôle Perçage Étuve", "cp1252"),
        ("Inspeção Fundição Nº2", "cp1252"),
        ("车床 铣床 磨床 镗床 刨床 钻床（大）", "gbk"),
    ],
)
def test_a_likely_code_page_needs_no_warning(read_text, names, encoding):
    text = HEAD + "".join(f"A,1,{name},3\n" for name in names.split())
    assert read_text(text, encoding).machine_names == tuple(names.split())


@pytest.mark.parametrize(
    "text",
    [
        "Job,Step,Saw,Mill\n,,[h],[min]\nA,1,1.5,20\n",
        "Job,Step,Machine,Time,Qty\n-,-,-,min/piece,pieces\nA,1,Saw,45,2\nA,1,Mill,10,2\n",
    ],
)
def test_units_in_a_row_below_the_header(read_text, text):
    shop = read_text(text)
    assert (shop.machine_names, shop.time_unit) == (("Saw", "Mill"), "min")
    assert shop.operations == ({0: 90, 1: 20},)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (f"{HEAD}A,1,#N/A,3\n", "machine"),
        (f"{HEAD}#REF!,1,Saw,3\n", "job"),
        ("job,step,Saw,family\nA,1,3,#NV\n", "family"),
        ("job,step,Saw,Mill,Drill\nA,1,3,4,#DIV/0!\n", "Drill"),
    ],
)
def test_a_failed_formula_is_neither_a_name_nor_a_note(read_text, text, column):
    with pytest.raises(InputError, match=f"line 2, column '{column}': '#"):
        read_text(text)


@pytest.mark.parametrize(
    "text",
    [
        "Job,Step,Machine,Time,Unit\nA,1,Saw,1.5,H\nA,2,Saw,20,min\n",
        "Job,Step,Qty,Unit,Machine,Time,Unit\nA,1,1,pcs,Saw,1.5,h\nA,2,1,pcs,Saw,20,min\n",
        "Job,Step,Saw,Unit\nA,1,1.5,h\nA,2,20,min\n",
    ],
)
def test_units_in_a_column_of_their_own(read_text, text):
    shop = read_text(text)
    assert (shop.operations, shop.time_unit) == (({0: 90}, {0: 20}), "min")


def test_names_that_differ_by_a_stop_give_a_warning(read_text):
    with pytest.warns(UserWarning, match="two different jobs"):
        read_text(f"{HEAD}Shaft,1,Saw,3\nShaft.,2,Saw,3\n")


@pytest.mark.parametrize("names", ["선반", "선반 밀링", "절단 용접 도장 조립 검사 포장"])
def test_korean_is_read_as_korean_with_a_word_of_doubt(read_text, names):
    with pytest.warns(UserWarning, match="read as cp949"):
        shop = read_text(HEAD + "".join(f"A,1,{name},3\n" for name in names.split()), "cp949")
    assert shop.machine_names == tuple(names.split())
