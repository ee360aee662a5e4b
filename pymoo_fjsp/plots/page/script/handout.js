// The chosen plan as a file, and on paper.

import { readTable } from "./data.js";
import { byId, element } from "./elements.js";
import { drawGantt, legendEntries } from "./gantt_drawing.js";
import { ganttLayout, rowNames } from "./gantt_layout.js";
import { momentText } from "./words.js";

// In pixels, for A4 or Letter lying on its side, below the heading and the figures.
const SHEET = { width: 980, height: 500, rows: 28 };

export async function download(point) {
  const href = URL.createObjectURL(await readTable(point));
  element("a", { href, download: `plan-${point.number}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// A picture cannot break across pages, so each page gets a chart of its own rows.
export function drawSheets(shop, plans, state) {
  const rowCount = rowNames(shop, state.by).length;
  const perSheet = Math.ceil(rowCount / Math.ceil(rowCount / SHEET.rows));
  const room = plans.length > 1 ? 0.55 * SHEET.height : SHEET.height;
  const part = state.view?.map((time) => momentText(shop, roundedTime(shop, time))).join(" to ");
  const sheetOf = (plan, first) => {
    const rows = [first, Math.min(first + perSheet, rowCount)];
    const height = (room * (rows[1] - first)) / perSheet;
    const layout = ganttLayout(shop, plan, state, SHEET.width, height, rows);
    const chart = element("div", { className: "chart" });
    const marks = drawGantt(chart, shop, plan, layout, state.marked);
    const name = first || plans.length > 1 ? `${shop.name}, plan ${plan.number}` : "";
    const title = [name, part && `Only from ${part}`].filter(Boolean).join(". ");
    const legend = element("ul", {}, ...legendEntries(shop, layout, marks));
    return element("figure", {}, element("h3", {}, title), chart, legend);
  };
  for (const node of document.querySelectorAll(".printed-plan")) {
    node.textContent = `, plan ${plans[0].number}`;
  }
  const firstRows = d3.range(0, rowCount, perSheet);
  byId("sheets").replaceChildren(
    ...plans.flatMap((plan) => firstRows.map((row) => sheetOf(plan, row))),
  );
}

function roundedTime({ clock }, time) {
  return clock ? (Math.round((time * clock.unit) / 60000) * 60000) / clock.unit : time;
}
