"""Files of other programs, which are refused by name and with a way forward."""

import re

from pymoo_fjsp.basics import InputError

TO_TEMPLATE = "`pymoo-fjsp template shop.xlsx` writes a workbook to fill in"
TO_INSTANCE = (
    "in Python, hand its numbers to Instance(jobs), where jobs[j][k] is {machine: time} "
    "for step k of job j"
)
_TO_TABLE = "save its table as CSV or xlsx"
_TO_FRAME = "load it with pandas, and hand the DataFrame to read"
_SIGNATURES = {
    rb"MATLAB \d\.\d MAT-file|# Created by Octave": (
        "a MATLAB file",
        "export its matrices with writematrix, or load it with scipy.io.loadmat and, "
        + TO_INSTANCE,
    ),
    rb"\x93NUMPY": ("a NumPy array", f"load it with numpy.load and, {TO_INSTANCE}"),
    rb"\x80[\x02-\x05]": ("a Python pickle", f"if you trust it, load it and, {TO_INSTANCE}"),
    rb"\x89HDF": ("an HDF5 file", _TO_FRAME),
    rb"PAR1\x15|ARROW1\0": ("a Parquet or Arrow file", _TO_FRAME),
    rb"SQLite format 3": ("an SQLite database", _TO_FRAME),
    rb"%PDF-": ("a PDF document", _TO_TABLE),
    rb"\{\\rtf": ("a word processor's document", _TO_TABLE),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture, not text or a workbook", TO_TEMPLATE),
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ": ("a packed archive", "unpack it"),
    rb"version https://git-lfs": ("a pointer of Git LFS", "fetch the file with `git lfs pull`"),
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table)": (
        "a web page",
        f"download the raw file, or open it in a spreadsheet and {_TO_TABLE}",
    ),
    rb"(\xef\xbb\xbf)?\s*<\?xml": ("XML", _TO_TABLE),
}
_CODE = re.compile(
    r"^[ \t]*(?:(?:[\w.\[\]]{1,40}[ \t]+){0,3}[\w.\[\]]{1,40}[ \t]*(?::?=|<-)\s{0,40}"
    r"(?:[\[{(]|[\w.]{1,40}\()|(?:def|function) \w.{0,80}\(|import \w|param \w|\[\s{0,40}\[?\()",
    re.MULTILINE,
)


def refuse_foreign_bytes(data: bytes) -> None:
    for signature, (kind, way_forward) in _SIGNATURES.items():
        if re.match(signature, data[:1000]):
            raise InputError(f"the file is {kind}, which is not read; {way_forward}")


def refuse_code(text: str) -> None:
    """For text that no layout fits."""
    if found := _CODE.search(text[:20_000]):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(
            f"line {line}: this is source code or a solver's data, which is not read; {TO_INSTANCE}"
        ) from None
