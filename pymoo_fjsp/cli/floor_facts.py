"""The rows of `info` on calendars, transport, waits, assembly and the past, to check them."""

import math
from collections.abc import Iterator, Sequence

from pymoo_fjsp.basics.dates import WEEKDAYS, Dates, as_text
from pymoo_fjsp.basics.precision import plain
from pymoo_fjsp.basics.wording import counted
from pymoo_fjsp.formats.writing.calendar_rows import usual_week
from pymoo_fjsp.shop import Calendar, Instance
from pymoo_fjsp.shop.data import dates_of, fixed_work
from pymoo_fjsp.shop.phrases import moment_in_words

_MOST_SHOWN = 8


def floor_facts(shop: Instance) -> Iterator[tuple[str, str]]:
    unit = f" {shop.time_unit}" if shop.time_unit else ""
    if shop.start:
        yield "start", f"{WEEKDAYS[shop.start.weekday()]} {as_text(shop.start)}"
    if shop.mounted:
        pairs = zip(shop.machine_names, shop.mounted, strict=True)
        yield "mounted", _some([f"{name}: {own}" for name, own in pairs if own is not None], "; ")
    if shop.calendars:
        yield from _calendar_facts(shop, shop.calendars)
    if shop.transport:
        longest = plain(max(shop.transport.values()))
        yield "transport", f"{counted(len(shop.transport), 'way')}, the longest {longest}{unit}"
    waits = (wait for job in shop.waits or () for wait in job)
    if said := [f"{plain(w)}{unit} after {shop.label(op)}" for op, w in enumerate(waits) if w]:
        yield "waits", _some(said, "; ")
    if shop.after:
        names = shop.job_names
        links = [
            f"{name} waits for {_some([names[job] for job in jobs])}"
            for name, jobs in zip(names, shop.after, strict=True)
            if jobs
        ]
        yield "after", _some(links, "; ")
    yield from _past_facts(shop)


def _past_facts(shop: Instance) -> Iterator[tuple[str, str]]:
    if shop.now is not None:
        yield "now", moment_in_words(shop, shop.now)
    if fixed := fixed_work(shop):
        under_way = [shop.label(op) for op, work in fixed.items() if work[2] > (shop.now or 0)]
        rest = f"; not yet ended: {_some(under_way)}" if under_way else ""
        yield "fixed", counted(len(fixed), "step") + rest
    if shop.previous:
        yield "previous", f"the earlier machine of {counted(len(shop.previous), 'step')}"


def _calendar_facts(
    shop: Instance, calendars: Sequence[Calendar | None]
) -> Iterator[tuple[str, str]]:
    dates = dates_of(shop)
    shifts: dict[str, list[str]] = {}
    for name, calendar in zip(shop.machine_names, calendars, strict=True):
        shifts.setdefault(_shifts(calendar, dates), []).append(name)

    def by_span(keyword: str) -> dict[str, list[str]]:
        owners: dict[tuple[float, float], list[str]] = {}
        for name, calendar in zip(shop.machine_names, calendars, strict=True):
            for span in getattr(calendar, keyword, ()):
                owners.setdefault(span, []).append(name)
        return {_span(*span, dates): owners[span] for span in sorted(owners)}

    for topic, groups in (
        ("shifts", shifts),
        ("overtime", by_span("extra")),
        ("closed", by_span("closed")),
    ):
        for text, names in list(groups.items())[:_MOST_SHOWN]:
            yield topic, f"{'all' if len(names) == shop.n_machines else _some(names)}: {text}"
        if len(groups) > _MOST_SHOWN:
            yield topic, f"and {len(groups) - _MOST_SHOWN} more"


def _shifts(calendar: Calendar | None, dates: Dates | None) -> str:
    if calendar is None or calendar.open is None:
        text = "always"
    elif week := usual_week(calendar, dates):
        hours: dict[str, list[str]] = {}
        for days, begin, end in week:
            hours.setdefault(days, []).append(f"{begin}-{end}")
        text = "; ".join(f"{days} {', '.join(own)}" for days, own in hours.items())
    else:
        text = _some([_span(*span, None if calendar.period else dates) for span in calendar.open])
        text += f", every {plain(calendar.period)}" if calendar.period else ""
    return text if calendar is None or calendar.pause else f"{text} (work may not pause)"


def _span(begin: float, end: float, dates: Dates | None) -> str:
    def text(time: float) -> str:
        return dates.in_words(time) if dates else str(plain(time))

    return f"from {text(begin)} for good" if end == math.inf else f"{text(begin)} to {text(end)}"


def _some(texts: list[str], mark: str = ", ") -> str:
    rest = f" and {len(texts) - _MOST_SHOWN} more" if len(texts) > _MOST_SHOWN else ""
    return mark.join(texts[:_MOST_SHOWN]) + rest
