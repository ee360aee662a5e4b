"""What people call the columns and the units, in English, German and Chinese."""

import re
import unicodedata
from functools import lru_cache

# Headers are compared in lower case, without spaces, units and endings such as "ID".
# The words before the bar are the surest for their role.
_WORDS = {
    "job": "job jobs auftrag 工件 作业 | order workorder productionorder joborder wo part "
    "workpiece product item lot batch fertigungsauftrag auftrags teil werkstück artikel produkt "
    "los 订单 工单 零件 产品 任务",
    "operation": "operation op step sequence seq vorgang vorgangs arbeitsgang schritt 工序 | "
    "operations ops oper opseq operationsequence operationstep operationorder task stage process "
    "processstep routingstep position pos arbeitsschritt arbeitsvorgang avo ag reihenfolge folge "
    "工步 步骤 顺序 操作 工序顺序 工艺",
    "machine": "machine maschine maschinen machines 机器 设备 机床 | mach mc resource resources "
    "workcenter workcentre workcenters workcentres workstation station equipment eligiblemachine "
    "eligiblemachines alternativemachines candidatemachines machineoptions availablemachines "
    "machinelist arbeitsplatz anlage ressource betriebsmittel 加工机器 加工设备 可选机器 可选设备 "
    "可用机器 可用设备 机台 资源 工作中心",
    "duration": "duration durations time times processingtime processingtimes dauer "
    "bearbeitungszeit 加工时间 | processtime proctime ptime pt runtime cycletime unittime "
    "timeperunit timeperpiece timeperpart piecetime operationtime optime machiningtime processing "
    "processingduration standardtime minutes hours seconds min mins hrs zeit zeiten "
    "bearbeitungszeiten bearbeitungsdauer stückzeit laufzeit vorgabezeit minuten stunden 时间 工时 "
    "时长 加工时长 处理时间 单件工时 单件时间 加工工时 耗时",
    "quantity": "quantity qty menge 数量 | pieces pcs units lotsize batchsize orderquantity "
    "orderqty stückzahl anzahl losgröße 批量 件数",
    "release": "release releasetime releasedate | released arrival arrivaltime arrivaldate "
    "earlieststart earlieststartdate earlieststarttime releasedon notbefore starttermin freigabe "
    "freigabezeit freigabetermin freigabedatum frühesterstart 释放时间 到达时间 投放时间 最早开始 "
    "最早开始时间",
    "due": "due duedate duetime deadline | dueby dueon dueday needby needdate requireddate "
    "promiseddate shipdate finishby deliverydate termin endtermin lieferdatum fälligam "
    "liefertermin fälligkeit fällig fälligkeitsdatum 交期 交货期 交付期 交货日期 交付日期 交货时间 "
    "截止时间 截止日期",
    "weight": "weight weights tardinessweight | gewicht gewichtung 权重",
    "family": "family families setupfamily | productfamily setupgroup familie rüstfamilie "
    "rüstgruppe 产品族 工件族 族 系列",
    "ready": "ready readytime | readyat readyfrom availablefrom availableat freefrom freeat "
    "busyuntil verfügbarab bereit bereitab belegtbis 就绪时间",
    "rate": "rate rates costrate | hourlyrate hourlycost maschinenstundensatz machinerate "
    "energyrate stundensatz kostensatz satz 费率 小时费率 每小时成本 单位成本",
    "from": "from fromfamily | fromproduct fromjob previousfamily von vonfamilie 从 前 前族",
    "to": "to tofamily | toproduct tojob nextfamily nach zu nachfamilie 到 后 后族",
    "setup": "setup setuptime setups | changeover changeovertime rüstzeit rüsten 换型时间 准备时间 "
    "调整时间 换模时间",
    "start": "start starttime | begin beginn startzeit 开始 开始时间",
    "end": "end endtime | finish ende endzeit 结束 结束时间",
    "precedence": "predecessor predecessors successor successors | precedence dependson vorgänger "
    "nachfolger 紧前工序 前置工序 紧后工序",
    "note": "note notes comment comments remark remarks description desc info customer material "
    "priority status total sum totaltime average cost costcenter costcentre kostenstelle penalty "
    "price tardiness index idx row line id no nr number name unit bemerkung bemerkungen notiz "
    "notizen kommentar hinweis beschreibung bezeichnung kunde priorität summe gesamt kosten lfd "
    "einheit 备注 说明 描述 注释 客户 材料 优先级 序号 编号 名称 合计 总计 单位 |",
}
ROLES = tuple(role for role in _WORDS if role not in ("note", "precedence"))
_ROLE_OF = {
    word.casefold(): (role, rank == 0)
    for role, words in _WORDS.items()
    for rank, part in enumerate(words.split("|"))
    for word in part.split()
}
_PLURAL = re.compile(r"machines|^maschinen$|resources|centers|centres|options|list|可选|可用")
_ENDING = re.compile(r"(id|no|nr|num|number|nummer|name|code|idx|index|编号|名称|序号|代码|号)$")
_NOTE_ENDING = re.compile(r"(description|notes?|comments?|remarks?|beschreibung|描述|说明)$")
_SETUP_TITLE = re.compile("setup|changeover|rüst|换型|换模|准备时间|调整时间")
_COST = re.compile(
    r"(cost|kosten|energ|成本|能耗)(?!cent|stelle|中心|class|klasse)|(eur|usd|[€$£元])/"
)
# A header with one of these beside it means a mass or an output, not a weight or a rate of ours.
_OTHER_MEANING = {
    "weight": re.compile(r"\b(kg|g|t|lbs?|千克|公斤|吨)\b", re.IGNORECASE),
    "rate": re.compile(r"\b(pcs|pieces?|parts?|stk|stück|件)\b|%", re.IGNORECASE),
}
_UNEVEN_UNIT = re.compile(
    r"\b(weeks?|wks?|(?-i:KW|CW)|wochen?|months?|monate?|shifts?|schicht(en)?|周|月|班)\b",
    re.IGNORECASE,
)

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
_UNIT_WORDS = {
    "s": "s sec secs second seconds sek sekunde sekunden 秒",
    "min": "min mins minute minutes minuten 分 分钟",
    "h": "h hr hrs hour hours std stunde stunden 时 小时",
    "d": "d day days tag tage 天 日",
}
_UNIT_OF = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_TRAILING_UNIT = re.compile(r"(?:[\s_,]+(?:in|per|pro|je)\s+|[\s_/,]+)([^\W\d_]+)\.?$")


def unit_named(word: str) -> str | None:
    return _UNIT_OF.get(word.casefold().strip(" ."))


def split_unit(header: str) -> tuple[str, str | None]:
    """A header without its unit of time, and the unit: "Saw (min)" is "Saw" and "min"."""
    text = unicodedata.normalize("NFKC", header)
    for brackets in _BRACKETS.finditer(text):
        for word in re.findall(r"[^\W\d_]+", brackets[1]):
            # A single capital, as in "Lathe (D)", is part of a name.
            in_name = len(word) == 1 and word.isupper() and _key(text) not in _ROLE_OF
            if (unit := unit_named(word)) and not in_name:
                return text.replace(brackets[0], "").strip(), unit
    trailing = _TRAILING_UNIT.search(text)
    if trailing and (unit := unit_named(trailing[1])):
        stem = text[: trailing.start()]
        if len(trailing[1]) > 1 or _key(stem) in _ROLE_OF or is_cost(header):
            return stem, unit
    return header, None


@lru_cache(maxsize=4096)
def role_of(header: str) -> tuple[str | None, bool]:
    """What a column with this header holds, and whether the word is among the surest."""
    if len(header) > 100:
        return None, False
    if header in ("#", "№") or re.fullmatch(r"Unnamed: \d+|level_\d", header):
        return "note", True
    for key in (_key(header), _key(split_unit(header)[0])):
        for word in (key, _ENDING.sub("", key)):
            if word in _ROLE_OF:
                other = _OTHER_MEANING.get(_ROLE_OF[word][0])
                return ("note", False) if other and other.search(header) else _ROLE_OF[word]
    return ("note", False) if _NOTE_ENDING.search(_key(header)) else (None, False)


def role_of_title(title: str | None) -> str | None:
    """Whether a sheet's name says "job", "machine" or "setup"."""
    text = (title or "").replace("Aufträge", "Auftrag")
    if _SETUP_TITLE.search(_key(text)):
        return "setup"
    stem = re.sub(r"(?i) ?(list|book|s?liste|表)$", "", text)
    roles = (role_of(word)[0] for word in (stem, stem.removesuffix("s"), stem.removesuffix("en")))
    return next((role for role in roles if role in ("job", "machine")), None)


def uneven_unit(header: str) -> str | None:
    """A unit of time that has no fixed length on a shop's clock, such as a week or a shift."""
    found = _UNEVEN_UNIT.search(unicodedata.normalize("NFKC", header))
    return found and found[0]


def is_cost(header: str) -> bool:
    return bool(_COST.match(header.casefold().replace(" ", "")))


def is_unit_header(header: str) -> bool:
    return _key(header) in ("unit", "timeunit", "uom", "einheit", "zeiteinheit", "单位", "时间单位")


def is_plural(header: str) -> bool:
    return bool(_PLURAL.search(_key(header))) or "(s)" in header


def _key(header: str) -> str:
    text = _BRACKETS.sub("", unicodedata.normalize("NFKC", header)).casefold()
    for spelled, umlaut in (("ue", "ü"), ("ae", "ä"), ("oe", "ö")):
        if (other := re.sub(r"[\W_]", "", text.replace(spelled, umlaut))) in _ROLE_OF:
            return other
    return re.sub(r"[\W_]", "", text)
