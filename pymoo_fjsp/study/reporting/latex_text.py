"""A user's text in LaTeX, and the room that it takes there."""

import re
import unicodedata

from pymoo_fjsp.basics.errors import harmless

_GREEK = {
    letter: (str.capitalize if letter.isupper() else str.lower)(
        unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    )
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
}
_SYMBOLS = _GREEK | {"≈": "approx", "≤": "leq", "≥": "geq", "≠": "neq", "→": "to"}
_WORDS = {
    "\\": "backslash",
    "~": "asciitilde",
    "^": "asciicircum",
    "`": "asciigrave",
    "<": "less",
    ">": "greater",
    "|": "bar",
}
_ESCAPES = str.maketrans(
    {letter: rf"$\{name}$" for letter, name in _SYMBOLS.items()}
    | {letter: rf"\text{name}{{}}" for letter, name in _WORDS.items()}
    | {letter: f"\\{letter}" for letter in "&%$#_{}"}
    | {letter: f"{{{letter}}}" for letter in "[*"}  # or the end of a row would take them
    | {"−": "$-$", "∞": r"$\infty$", '"': r"\texttt{\char34}", "\n": " "}
)
_PUNCTUATION = "–—‘’“”…€°±×µ²³§"
_EMS = {
    letter: ems
    for letters, ems in {
        "il.,:;!'[]|": 0.28,
        " fj-": 0.335,
        "Irst()": 0.395,
        "acegoz0123456789/*": 0.5,
        "bdhknpquvxyJS": 0.56,
        "wBCELPTFZ": 0.725,
        "mM%#": 0.92,
        "W—…": 1.1,
    }.items()
    for letter in letters
}


def latex_text(text: str) -> str:
    escaped = _composed(text).translate(_ESCAPES)
    return re.sub(r"(?<=[-',])(?=[-',])", "{}", escaped)  # no ligatures


def latex_prose(text: str) -> str:
    """A name that is too long for a line may break anywhere."""
    return " ".join(
        r"\hspace{0pt}".join(map(latex_text, word)) if ems(word) > 12 else latex_text(word)
        for word in _composed(text).split()
    )


def ems(text: str) -> float:
    """The width in Computer Modern, rounded up. Times is narrower."""
    return sum(_EMS.get(letter, 0.79 if letter < "ɐ" else 1.1) for letter in _composed(text))


def beyond_pdflatex(text: str) -> list[str]:
    """The characters that need XeLaTeX or LuaLaTeX, and a font that has them."""
    return sorted({letter for letter in text if not _is_latin(letter)})


def _is_latin(letter: str) -> bool:
    is_accented = letter < "ƀ" and unicodedata.normalize("NFD", letter) != letter
    return letter <= "ÿ" or is_accented or letter in f"łŁđĐıœŒ{_PUNCTUATION}"


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", harmless(text))
