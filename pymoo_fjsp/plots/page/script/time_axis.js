// Round times or dates above a Gantt chart.

import { dateOf, numberText } from "./words.js";

const TICK_ROOM = 70; // pixels

// Each tick has its finest part, and the coarser one where that changes.
export function timeTicks(shop, x) {
  const count = Math.max((x.range()[1] - x.range()[0]) / TICK_ROOM, 2);
  if (!shop.clock) return x.ticks(count).map((time) => ({ time, fine: numberText(time) }));
  const dates = roundDates(
    x.domain().map((time) => dateOf(shop, time)),
    count,
  );
  const [fine, coarse] = tickFormats(dates).map((format) => d3.utcFormat(format));
  return dates.map((date, index) => ({
    time: (date - shop.clock.start) / shop.clock.unit,
    fine: fine(date),
    coarse: index && coarse(date) === coarse(dates[index - 1]) ? "" : coarse(date),
  }));
}

function roundDates([first, last], count) {
  const days = (last - first) / count / 864e5;
  if (days < 0.7 || days > 14) return d3.utcTicks(first, last, count);
  // D3's own weeks begin on Sunday, and its pairs of days begin anew each month.
  const interval = days > 3 ? d3.utcMonday : d3.utcDay;
  return interval.range(first, +last + 1, Math.ceil(days > 3 ? days / 7 : days));
}

function tickFormats(dates) {
  if (dates.some((date) => date.getUTCSeconds())) return ["%H:%M:%S", "%a %-d %b"];
  if (dates.some((date) => date.getUTCHours() || date.getUTCMinutes()))
    return ["%H:%M", "%a %-d %b"];
  return dates.some((date) => date.getUTCDate() > 1) ? ["%a %-d", "%b %Y"] : ["%b", "%Y"];
}
