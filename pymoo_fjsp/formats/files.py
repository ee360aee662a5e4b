"""Bytes and text from disk, and back without ever leaving half a file."""

import codecs
import os
import re
import secrets
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from pymoo_fjsp.formats.options import Reading, option
from pymoo_fjsp.shop import InputError
from pymoo_fjsp.shop.limits import MAX_BYTES

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 200_000


def read_bytes(path: Path) -> bytes:
    try:
        too_large = path.stat().st_size > MAX_BYTES
        with path.open("rb") as file:
            data = b"" if too_large else file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"the file cannot be read: {_cause(error)}") from None
    if too_large or len(data) > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
    return data


def decoded(data: bytes, reading: Reading) -> str:
    """The text, with every line end as a line feed."""
    encoding = reading.encoding or _encoding_of(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try 'utf-8', 'gbk' or 'cp1252'") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"line {line} is not {encoding} text; save the file as UTF-8, "
            f"or give {option('encoding', '...')}"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("the file is neither text nor an xlsx, xls or ods workbook")
    if not text.strip():
        raise InputError("the file is empty")
    reading.notes["encoding"] = encoding
    return re.sub(r"\r+\n|[\r\x85\u2028\u2029]", "\n", text)


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if abs(even - odd) > min(len(data), _SAMPLE) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if _decodes(data, "utf-8") or _is_damaged_utf8(data):
        return "utf-8"
    if not _decodes(data, "gb18030"):
        return "cp1252"
    return "gb18030" if _looks_chinese(data) or not _decodes(data, "cp1252") else "cp1252"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _is_damaged_utf8(data: bytes) -> bool:
    """Read in a code page, such a file would have all its accents garbled."""
    text = data[:_SAMPLE].decode("utf-8", "replace")
    n_faults = text.count("\ufffd")
    return sum(not letter.isascii() for letter in text) - n_faults > 3 * n_faults


def _looks_chinese(data: bytes) -> bool:
    """Accents come singly or in pairs inside Latin words; Chinese comes in runs of pairs."""
    balance = 0
    for count, run in enumerate(re.finditer(rb"[\x80-\xff]+", data)):
        before, after = data[max(run.start() - 1, 0) : run.start()], data[run.end() : run.end() + 1]
        in_word = before.islower() or after.islower() or (before + after).isalpha()
        balance += -2 if len(run[0]) == 1 or (len(run[0]) == 2 and in_word) else len(run[0])
        if count > 2000:
            break
    return balance > 0


def write_atomically(path: Path, data: bytes) -> None:
    """A reader sees the old file or the new one, whatever happens."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {_cause(error)}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def prepare_folder(folder: Path, names: tuple[str, ...] = ()) -> None:
    """Makes the folder, and fails now if these files could not be written into it later."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, ValueError) as error:
        cause = "it is a file" if folder.is_file() else _cause(error)
        raise InputError(f"the folder {folder} cannot be written to: {cause}") from None
    for name in names:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} cannot be written: it is a folder")


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
