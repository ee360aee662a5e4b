import pytest

from pymoo_fjsp import InputError, read
from tests.shops import DATA, SMALL

CLEAN = (DATA / "inputs" / "clean.fjs").read_text()
CLASSIC = (({0: 5}, {1: 7}, {2: 4}), ({2: 6}, {0: 9}, {1: 8}))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace("\n", " # a note, with a comma\n"),
        CLEAN.replace("1.88", "1,88"),
        CLEAN.replace(" ", ";"),
        "# jobs, machines, time\n" + CLEAN,
        "jobs\tmachines\n" + CLEAN,
        "Week 12\n" + CLEAN + "\x1a",
        " ".join(CLEAN.split()),
        "\n".join(CLEAN.split()),
    ],
)
def test_the_same_shop_however_it_is_saved(read_text, text, encoding):
    assert read_text(text, encoding) == SMALL


def test_machines_keep_the_files_numbers(read_text):
    assert read_text("1 3 1\n1 1 0 5").machine_names == ("M0", "M1", "M2")
    assert read_text("1 3 1\n1 1 3 5").machine_names == ("M1", "M2", "M3")
    for base in (0, 1):
        shop = read_text("1 3 1\n1 1 2 5.5", machine_base=base)
        assert shop.jobs == (({2 - base: 5.5},),)
        assert shop.machine_names[2 - base] == "M2"


@pytest.mark.parametrize(
    "text",
    [
        "+++++\ninstance x\n+++++\nA 2x3 shop, small\n 2 3\n0 5 1 7 2 4\n2 6 0 9 1 8\n+++++\n",
        "2 3\n1 5 2 7 3 4\n3 6 1 9 2 8\n",
        "2 3\n0 5 1 7\n2 4 2 6\n0 9 1 8\n",
        "2 3\n5 7 4\n6 9 8\n1 2 3\n3 1 2\n",
        "2 3\nTimes\n5 7 4\n6 9 8\nMachines\n1 2 3\n3 1 2\n",
    ],
)
def test_classic_job_shops(read_text, text):
    assert read_text(text).jobs == CLASSIC


def test_a_doubtful_job_shop_needs_a_word(read_text):
    with pytest.warns(UserWarning, match="visits a machine twice"):
        assert read_text("1 2\n0 5 0 7").jobs == (({0: 5}, {0: 7}),)
    with pytest.raises(InputError, match="format='orlib'"):
        read_text("2 3\n0 5 1 7 2 4\n2 6\n")  # it may be cut short
    assert read_text("2 3\n0 5 1 7 2 4\n2 6\n", format="orlib").n_operations == 4


def test_numbers_that_fit_two_formats_are_not_guessed(read_text):
    text = "2 2\n1 1 2 5\n1 1 2 3\n"
    with pytest.raises(InputError, match="format='fjs' or 'orlib'"):
        read_text(text)
    assert [read_text(text, format=form).n_operations for form in ("fjs", "orlib")] == [2, 4]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2 2 1\n2 1 1 4 1 2\n1 1 2 3\n", "line 2: the line ends .* job 1, operation 2"),
        ("2 2 1\n1 1 0 4\n1 1 2 3\n", "line 3: .* machine 2"),
        ("1 2 1\n1 1 1 -4\n", "line 2: .* -4"),
        ("1 2 1\n1 1 1 nan\n", "'nan'"),
        ("1 2 1\n1 1 1 1e99\n", "1e99"),
        ("1 2 1\n1 1 1 1,500\n", "decimal="),
        ("1 2 1\n1 1 1.5 4\n", "whole number"),
        ("1 2 1\n1 0\n", "number of machines"),
        ("2 2\n1 1 1 (2,3,4)\n1 1 2 1,2,3\n", "fuzzy"),
        ("3 3 2\n0 1\n0 2\n1 0 5\n1 1 4\n1 0 2\n", "precedence graph"),
        ("2 3\n0 5 1 7 2 4\n2 6 0 9 1 x\n", "line 3: .*'x'"),
        ("1000000000 5\n1 1 1 1\n", "line 1: .*100,000"),
        ("1 1000000000\n1 1 1 1\n", "2,000"),
        ("2 1 1\n" + ("60000" + " 1 1 1" * 60000 + "\n") * 2, "limit of 100,000 operations"),
        ("# nothing\n", "empty"),
    ],
    ids=lambda value: value[:20],
)
def test_errors_name_the_place_and_the_cause(read_text, text, words):
    with pytest.raises(InputError, match=words):
        read_text(text)


def test_files_that_cannot_be_read(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(101_000_000)
    (tmp_path / "picture").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)))
    for name, words in {
        "huge": "100 MB",
        "none": "no such file",
        "": "read",
        "picture": "text",
    }.items():
        with pytest.raises(InputError, match=words):
            read(tmp_path / name)
