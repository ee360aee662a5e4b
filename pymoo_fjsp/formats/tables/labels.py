"""The order that labels carry."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

_DIGITS = re.compile(r"(\d{1,18})", re.ASCII)
_WHOLE = re.compile(r"\d{1,15}", re.ASCII)
DECIMAL = re.compile(r"-?\d{1,15}([.,]\d{1,15})?", re.ASCII)


def sort_keys(labels: Sequence[str]) -> list[Any] | None:
    """Keys that sort 10, 20 and Op2, Op10 as numbers; None if the labels carry no order."""
    if all(map(_WHOLE.fullmatch, labels)):
        return list(map(float, labels))
    if all(map(DECIMAL.fullmatch, labels)):
        values = [float(label.replace(",", ".")) for label in labels]
        fractions = {part for label in labels for part in re.split("[.,]", label)[1:]}
        # 1.9 and 1.10 count in sections; 1.25 and 1.5 are decimals.
        in_sections = len(set(map(len, fractions))) > 1 and any(
            part.endswith("0") and int(part) for part in fractions
        )
        if not in_sections:
            return values
    parts = [_DIGITS.split(label.casefold()) for label in labels]
    if any(len(part) == 1 for part in parts):
        return None
    wording = [[text.strip(" _-.") for text in part[::2]] for part in parts]
    numbers = [[int(digits) for digits in part[1::2]] for part in parts]
    if all(words == wording[0] for words in wording):
        return numbers
    # "10 Saw", "20 Mill": the first number orders them if all have the same text before it.
    if all(words[0] == wording[0][0] for words in wording):
        return [(found[0], part[2]) for found, part in zip(numbers, parts, strict=True)]
    return None


def ascends(labels: Sequence[str]) -> bool:
    keys = sort_keys(labels)
    return keys is not None and all(a < b for a, b in pairwise(keys))


def counts_up(labels: Sequence[str]) -> bool:
    """Whether they are 0, 1, 2, ... or 1, 2, 3, ..."""
    first = 0 if labels and labels[0] == "0" else 1
    return bool(labels) and all(label == str(n) for n, label in enumerate(labels, first))


def is_permutation(labels: Sequence[str]) -> bool:
    """Whether they count up in some order, as the machines of a classic job shop's job do."""
    return len(labels) > 1 and counts_up(sorted(labels, key=lambda label: (len(label), label)))
