"""A working week in words."""

import pytest

from pymoo_fjsp import InputError
from pymoo_fjsp.basics.week import week_in_words


def hours(text):
    return sorted((begin / 3600, end / 3600) for begin, end in week_in_words(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Mon-Tue 06:00-14:00", [(6, 14), (30, 38)]),
        ("Mo bis Di 6.00–14.00 Uhr", [(6, 14), (30, 38)]),
        ("6am to 2pm Monday and Tuesday", [(6, 14), (30, 38)]),
        ("Mon 0600-1400, Tue 6-12, 13-14", [(6, 14), (30, 36), (37, 38)]),
        ("Sun 22:00-06:00 (break 02:00-02:30)", [(166, 170), (170.5, 174)]),
        ("Sat-Mon 6-7; Sun off", [(6, 7), (126, 127)]),
        ("Tue", [(24, 48)]),
        ("Tue 24h", [(24, 48)]),
    ],
)
def test_words(text, expected):
    assert hours(text) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no days"),
        ("Mon-Fri 6-14, Sat", "not days and hours"),
        ("Mon 06:00 - Sat 06:00", "not days and hours"),
        ("Mon 06:00-24:30", "no time of day"),
        ("Mon 9-5", "morning or the afternoon"),
        ("Mon 2-10pm", "morning or the afternoon"),
        ("Mon 6-14, break 15-16", "lies in no shift"),
    ],
)
def test_other_words_are_refused(text, words):
    with pytest.raises(InputError, match=words):
        week_in_words(text)
