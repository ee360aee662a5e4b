"""JSON with a version, read strictly."""

import json
from typing import Any

from pymoo_fjsp.formats.options import quoted
from pymoo_fjsp.shop import InputError, checks


def parse_versioned(text: str, version: int, kind: str) -> dict[str, Any]:
    try:
        stored = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError("the JSON is nested too deeply, or holds an enormous number") from None
    if not isinstance(stored, dict) or "version" not in stored:
        raise InputError(f'the JSON has no "version", so it is not {kind} from pymoo-fjsp')
    if not checks.is_whole(stored["version"]) or stored["version"] != version:
        raise InputError(
            f"the file has version {quoted(stored['version'])}, and this release reads version "
            f"{version}; upgrade pymoo-fjsp"
        )
    return stored


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {quoted(key)} stands twice in one object; keep one")
        found[key] = value
    return found
