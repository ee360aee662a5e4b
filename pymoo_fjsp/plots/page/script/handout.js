// The chosen plan as a file, and on paper.

import { readTable } from "./data.js";
import { byId, element } from "./elements.js";
import { drawGantt, legendEntries } from "./gantt_drawing.js";
import { ganttLayout } from "./gantt_layout.js";

// In pixels, for A4 or Letter lying on its side, below the heading and the figures.
const SHEET = { width: 980, height: 470, rows: 26 };

export async function download(point) {
  const href = URL.createObjectURL(await readTable(point));
  element("a", { href, download: `plan-${point.number}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// A picture cannot break across pages, so each page gets a chart of its own rows.
export function drawSheets(shop, plans, state) {
  const rowCount = (state.by === "machine" ? shop.machines : shop.jobs).length;
  const perSheet = Math.ceil(rowCount / Math.ceil(rowCount / SHEET.rows));
  const sheetOf = (plan, first) => {
    const rows = [first, Math.min(first + perSheet, rowCount)];
    const height = (SHEET.height * (rows[1] - first)) / perSheet;
    const layout = ganttLayout(shop, plan, state, SHEET.width, height, rows);
    const chart = element("div", { className: "chart" });
    const marks = drawGantt(chart, shop, plan, layout, state.marked);
    const title = first || plans.length > 1 ? `${shop.name}, plan ${plan.number}` : "";
    const legend = element("ul", {}, ...legendEntries(shop, layout, marks));
    return element("figure", {}, element("h3", {}, title), chart, legend);
  };
  const firstRows = d3.range(0, rowCount, perSheet);
  byId("sheets").replaceChildren(
    ...plans.flatMap((plan) => firstRows.map((row) => sheetOf(plan, row))),
  );
}
