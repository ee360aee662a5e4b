"""JSON, read strictly apart from comments."""

import json
import re
from contextlib import suppress
from typing import Any

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.formats.options import quoted

_COMMENT = r"(?://|#)[^\n]*|/\*.*?(?:\*/|\Z)"
_STRING_OR_COMMENT = re.compile(rf"""("(?:[^"\\]|\\.)*"?)|{_COMMENT}""", re.DOTALL)
_START = re.compile(r'\s*(\{|\[\s*[\[{]|"\s*(\\[nrt]|\s)*(\{(\\[nrt]|\s)*\\"|\[\[))')


def is_json(text: str) -> bool:
    """Also JSON that was saved as one JSON string."""
    return bool(_START.match(_without_comments(text[:20_000])))


def parse_json(text: str) -> Any:
    try:
        stored = json.loads(_without_comments(text), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError("the JSON is nested too deeply, or holds an enormous number") from None
    return parse_json(stored) if isinstance(stored, str) and is_json(stored) else stored


def parse_versioned(text: str, version: int, kind: str) -> dict[str, Any]:
    return of_version(parse_json(text), version, kind)


def of_any_version(stored: Any, latest: int, kind: str) -> tuple[dict[str, Any], int]:
    for version in range(1, latest):
        with suppress(InputError):
            return of_version(stored, version, kind), version
    return of_version(stored, latest, kind), latest


def of_version(stored: Any, version: int, kind: str) -> dict[str, Any]:
    if not isinstance(stored, dict) or "version" not in stored:
        raise InputError(f'the JSON has no "version", so it is not {kind} from pymoo-fjsp')
    # Other programs, and people, write 1 as 1.0 or as "1".
    found = re.fullmatch(r"\s*(\d{1,9})(\.0+)*\s*", str(stored["version"]), re.ASCII)
    if not found or int(found[1]) != version:
        is_newer = found and int(found[1]) > version
        raise InputError(
            f"the file has version {quoted(stored['version'])}, and this release reads version "
            f"{version}; {'upgrade pymoo-fjsp' if is_newer else 'no release wrote that'}"
        )
    return stored


def _without_comments(text: str) -> str:
    if not any(mark in text for mark in ("//", "#", "/*")):
        return text
    return _STRING_OR_COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {quoted(key)} stands twice in one object; keep one")
        found[key] = value
    return found
