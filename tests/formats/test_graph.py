"""The precedence-graph format."""

from itertools import pairwise

import pytest

from pymoo_fjsp import InputError, read
from tests.public_data import public_file

pytestmark = pytest.mark.filterwarnings("error")

ARCS = "0 1\n1 2\n1 3\n2 4\n3 4\n4 5\n"
OPERATIONS = "1 0 3\n2 0 4 1 5\n1 1 6\n1 0 7\n1 1 8\n1 0 9\n"
DIAMOND = f"6 6 2\n{ARCS}{OPERATIONS}"


@pytest.mark.parametrize("text", [DIAMOND, f"# a part\n{DIAMOND}".replace("\n", "\r\n\r\n")])
def test_a_graph_is_cut_at_its_forks_and_joins(read_text, text):
    shop = read_text(text)
    assert shop.operation_names == (("0", "1"), ("2",), ("3",), ("4", "5"))
    assert shop.jobs[0] == ({0: 3}, {0: 4, 1: 5})
    assert shop.after == ((), (0,), (0,), (1, 2))
    assert shop.machine_names == ("M0", "M1")


def test_arcs_order_a_chain_whatever_its_numbers(read_text):
    shop = read_text("3 2 1\n2 0\n0 1\n1 0 5\n1 0 6\n1 0 7\n")
    assert (shop.jobs, shop.after) == ((({0: 7}, {0: 5}, {0: 6}),), None)


def test_a_graph_without_arcs(read_text):
    assert read_text("2 0 3\n1 1 5\n1 1 6\n").jobs == (({1: 5},), ({1: 6},))


def test_a_wrapped_graph_needs_its_format(read_text):
    assert read_text(DIAMOND.replace("\n", " "), format="graph") == read_text(DIAMOND)


def test_a_flexible_shop_that_wraps_like_arcs_stays_one(read_text):
    assert read_text("1 2 1\n2 1\n1 4\n1 2 5\n").jobs == (({0: 4}, {1: 5}),)


def test_a_named_format_is_not_taken_for_a_graph(read_text):
    text = "2 1 2\n1 0\n1 0 5\n1 1 4\n"
    assert read_text(text).jobs == (({1: 4}, {0: 5}),)
    with pytest.raises(InputError, match="number of machines"):
        read_text(text, format="fjs")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (DIAMOND.replace("4 5\n1 0 3", "4 1\n1 0 3"), r"line \d: .*cycle through the operations"),
        (DIAMOND.replace("2 4\n", "2 6\n"), "line 5: the second operation of arc 4 is 6"),
        (DIAMOND.replace("6 6 2", "6 7 2"), "line 8: .* 7 arcs"),
        (DIAMOND.replace("6 6 2", "6 5 2"), "line 7: .* one more"),
        (DIAMOND.replace("1 0 9\n", ""), "ends where .* operation 5"),
        (DIAMOND + "1 0 2\n", "line 14: .* left over"),
        (DIAMOND.replace("1 1 8", "1 2 8"), "line 12: operation 4 names machine 2"),
    ],
)
def test_a_faulty_graph_is_refused_at_its_line(read_text, text, words):
    with pytest.raises(InputError, match=words):
        read_text(text)


@pytest.mark.parametrize("name", ["DAFJS01", "DAFJS19", "YFJS01", "YFJS19"])
def test_a_public_graph_keeps_every_arc(name):
    path = public_file(f"assembly/{name}.txt")
    header, *lines = (
        tuple(line.split()) for line in path.read_text().splitlines() if line[0] != "#"
    )
    shop = read(path)
    names = shop.operation_names
    arcs = {arc for job in names for arc in pairwise(job)}
    arcs |= {(names[a][-1], names[job][0]) for job, after in enumerate(shop.after) for a in after}
    assert arcs == set(lines[: int(header[1])])
    assert (shop.n_operations, shop.n_machines) == (int(header[0]), int(header[2]))
