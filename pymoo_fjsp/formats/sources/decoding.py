"""Bytes as text, in the encoding that they were most likely saved in."""

import codecs
import re
import unicodedata

from pymoo_fjsp.formats.options import Reading, option, quoted
from pymoo_fjsp.shop import InputError

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 200_000
_FOREIGN_WORD = re.compile(r"[A-Za-z]*[^\0-\x7f][^\0-@\[-`{-\x7f]*")
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[A-Za-z][¡-¦¯³¹¼-¿„†‡ˆ‰][a-z]")  # or a sign inside a word
# The accented letters of each Western language. Other code pages, read as this one, mix them up.
_ALPHABETS = ["äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúü", "àáâãçéêíóôõú", "àèéìòù", "åäæéöø", "äåöšž"]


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
    is_guess = reading.encoding is None and encoding in ("cp1252", "gb18030")
    if is_guess and (word := _unlikely_word(text, encoding)):
        reading.warn(
            f"read as {encoding}, the file has the word {quoted(word)}; if that is garbled, "
            f"save the file as UTF-8, or give {option('encoding', '...')}"
        )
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


def _unlikely_word(text: str, encoding: str) -> str | None:
    """A word that speaks against the code page that was guessed."""
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(text[:_SAMPLE])))
    if encoding == "gb18030":
        if _looks_korean("".join(words)):
            return words[0]
        rare = [word for word in words if not _is_everyday_chinese(word)]
        return rare[0] if 3 * len(rare) > len(words) else None
    alphabets = list(map(set, _ALPHABETS))
    for word in words:
        word_letters = re.findall(r"[^\0-\x7fµºªØ]", word)  # those four serve as signs
        accented = {c.lower() for c in word_letters if unicodedata.category(c) in ("Ll", "Lu")}
        alphabets = [alphabet for alphabet in alphabets if accented <= alphabet]
        if not alphabets or _NOT_WESTERN.search(word):
            return word
    return None


def _looks_korean(text: str) -> bool:
    """Hangul fills the rows B0 to C8 of its code page. Two in five Chinese letters lie above."""
    rows = [letter.encode("gb18030")[0] for letter in set(text)]
    return sum(row >= 0xB0 for row in rows) >= 8 and max(rows) <= 0xC8


def _is_everyday_chinese(word: str) -> bool:
    """GB 2312 has signs and the 3,755 most used characters below D8, and rarer ones above."""
    codes = [letter.encode("gb2312", "ignore") for letter in word if not letter.isascii()]
    return all(codes) and 2 * sum(code < b"\xd8" for code in codes) >= len(codes)
