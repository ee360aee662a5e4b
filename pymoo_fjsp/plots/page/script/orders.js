// The orders, with their ends and their lateness.

import { byId, element, fillTable, tableRow } from "./elements.js";
import { changeCell } from "./figures.js";
import { orderDetails } from "./gantt_details.js";
import { offerTips } from "./tip.js";
import { amountText, momentText, numberText } from "./words.js";

export function orderList(shop, onMark) {
  byId("orders").style.setProperty("--rows", shop.jobs.length);
  byId("order-table").addEventListener("click", ({ target }) => {
    const job = target.closest("tr")?.dataset.job;
    if (job) onMark(Number(job));
  });
  let shown = null;
  offerTips(byId("order-table"), ({ target }) => {
    const job = target.closest("tr.late")?.dataset.job;
    return job && orderDetails(shop, shown, Number(job));
  });
  return (plan, other) => {
    shown = plan;
    const unit = shop.unit && !shop.clock ? ` (${shop.unit})` : "";
    const header = ["Order", `Ends${unit}`, ...(shop.due ? [`Due${unit}`, "Late by"] : [])];
    if (plan.lateCount) header.push(element("th", { className: "why on-paper" }, "Why"));
    if (other) header.push(`Against plan ${other.number}`);
    const latestFirst = d3.sort(d3.range(shop.jobs.length), (job) => -plan.tardiness[job]);
    fillTable(
      byId("order-table"),
      header,
      latestFirst.map((job) => orderRow(shop, plan, other, job)),
    );
    byId("late-count").className = plan.lateCount ? "worse" : "better";
    byId("late-count").textContent = shop.due ? lateText(shop, plan) : "";
  };
}

export function showMarkedOrder(marked) {
  for (const row of byId("order-table").tBodies[0].rows) {
    row.querySelector("button").ariaPressed = Number(row.dataset.job) === marked;
  }
}

export function swatch(shop, index) {
  const node = element("i", { className: "swatch" });
  node.style.background = shop.colours[index % shop.colours.length].fill;
  return node;
}

function lateText({ jobs }, { lateCount }) {
  return lateCount ? `${numberText(lateCount)} of ${numberText(jobs.length)} late` : "all on time";
}

function orderRow(shop, plan, other, job) {
  const name = element("button", { type: "button" }, swatch(shop, job), shop.jobs[job]);
  const cells = [name, momentText(shop, plan.completion[job])];
  const lateness = plan.tardiness[job];
  if (shop.due) {
    const late = lateness ? amountText(lateness, shop.unit) : "";
    cells.push(shop.due[job] === null ? "" : momentText(shop, shop.due[job]));
    cells.push(element("td", { className: "worse" }, late));
  }
  if (plan.lateCount)
    cells.push(element("td", { className: "why on-paper" }, plan.whyLate[job] ?? ""));
  if (other) cells.push(changeCell(plan.completion[job] - other.completion[job], shop.unit));
  const row = tableRow("td", cells);
  row.dataset.job = job;
  row.classList.toggle("late", lateness > 0);
  return row;
}
