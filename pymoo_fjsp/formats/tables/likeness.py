"""Whether a header is of a kind with those of the machines beside it."""

import re
from collections.abc import Sequence

from pymoo_fjsp.formats.tables.vocabulary import kind_of_label, split_unit

# Stems of machines and of the work that they do. The list only spares a warning.
_EQUIPMENT = re.compile(
    r"(?i)\b(saw|cut|lathe|turn|mill|drill|bor[ei]|grind|hon[ei]|lap|plan[ei]|shap|broach|hob|tap"
    r"|press|punch|stamp|bend|brake|shear|roll|forg|cast|mou?ld|form|weld|solder|laser|plasma|edm"
    r"|cnc|robot|oven|furnace|kiln|heat|harden|bak|dry|dri|cur[ei]|cool|wash|clean|deburr|polish"
    r"|sand|blast|paint|coat|plat|print|dy[ei]|sew|iron|glu|mix|fill|label|pack|assembl|mount|fit"
    r"|inspect|test|check|qc|finish|bench|cell|line|station|mach|prep|rout|extru|inject|trim)"
    r"|säge|dreh|fräs|bohr|schleif|schwei(ß|ss)|presse|stanz|bieg|ofen|lack|montage|prüf|maschine"
    r"|anlage|torno|tornio|fres|sierra|corte|taladr|soldad|pintura|m[aá]quina|mesin|makine"
    r"|[床机機车铣钻磨刨镗焊炉锯盤]|加工中心|станок"
)
_CODED = re.compile(r"\d|(^|[\s_-])([A-Z]|I{2,3}|IV)$")
_MEASURE = re.compile(r"(?i)[(\[] ?(kg|g|lbs?|mm|cm|m[²³23]|°[cf]|kwh?|eur|usd|pcs|[%€$£]) ?[)\]]")


def unlike_the_rest(headers: Sequence[str]) -> set[str]:
    """Those that lack what most others have: a number or a letter, or a unit of time."""
    unknown = [header for header in headers if not names_equipment(header)]
    found = set(filter(_MEASURE.search, unknown))
    coded = {header for header in headers if is_coded_name(header)}
    timed = {header for header in headers if split_unit(header)[1]}
    for alike in (coded, timed):
        sets_a_form = len(alike) > 1 or any(map(kind_of_label, alike))
        if sets_a_form and 2 * len(alike) >= len(headers):
            found.update(header for header in unknown if header not in alike)
    return found


def alone_unknown(headers: Sequence[str]) -> str | None:
    """The one header that names no equipment, where several others do."""
    unknown = [h for h in headers if not names_equipment(h) and not _CODED.search(h)]
    n_known = sum(map(names_equipment, headers))
    return unknown[0] if len(unknown) == 1 and n_known > 1 else None


def is_coded_name(header: str) -> bool:
    """Such as "Bay 2" or "A"."""
    return bool(_CODED.search(split_unit(header)[0]))


def names_equipment(header: str) -> bool:
    return kind_of_label(header) == "machine" or bool(_EQUIPMENT.search(header.replace("_", " ")))
