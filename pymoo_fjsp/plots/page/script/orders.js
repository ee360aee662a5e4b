// The orders, with their ends and their lateness.

import { byId, element, fillTable, tableRow } from "./elements.js";
import { changeCell } from "./figures.js";
import { orderDetails } from "./gantt_details.js";
import { offerTips } from "./tip.js";
import { delayText, momentText, numberText } from "./words.js";

export function orderList(shop, onMark, onFind) {
  byId("orders").style.setProperty("--rows", shop.jobs.length);
  byId("order-table").addEventListener("click", ({ target }) => {
    const job = target.closest("tr")?.dataset.job;
    if (job) onMark(Number(job));
  });
  const texts = shop.jobs.map((name, job) => plainLetters(`${name} ${detailsText(shop, job)}`));
  byId("find").addEventListener("input", () => onFind(showFound(shop, texts)));
  let shown = null;
  offerTips(byId("order-table"), ({ target }) => {
    const job = target.closest(shop.details.length ? "tr" : "tr.late")?.dataset.job;
    return job && orderDetails(shop, shown, Number(job));
  });
  return (plan, other) => {
    shown = plan;
    const unit = shop.unit && !shop.clock ? ` (${shop.unit})` : "";
    const header = ["Order", `Ends${unit}`, ...(shop.due ? [`Due${unit}`, "Late by"] : [])];
    if (plan.lateCount) header.push(element("th", { className: "why on-paper" }, "Why"));
    if (other) header.push(`Against plan ${other.number}`);
    if (shop.details.length)
      header.push(
        element("th", { className: "details" }, shop.details.map(([name]) => name).join(" · ")),
      );
    const latestFirst = d3.sort(d3.range(shop.jobs.length), (job) => -plan.tardiness[job]);
    fillTable(
      byId("order-table"),
      header,
      latestFirst.map((job) => orderRow(shop, plan, other, job)),
    );
    showFound(shop, texts);
    byId("late-count").className = plan.lateCount ? "worse" : "better";
    byId("late-count").textContent = shop.due ? lateText(shop, plan) : "";
  };
}

// Keeps the rows that hold what is typed. Returns the order that it names, if there is one.
function showFound(shop, texts) {
  const typed = plainLetters(byId("find").value.trim());
  const rows = Array.from(byId("order-table").tBodies[0].rows);
  for (const row of rows) row.hidden = !texts[row.dataset.job].includes(typed);
  const found = rows.filter(({ hidden }) => !hidden).map(({ dataset }) => Number(dataset.job));
  byId("found").textContent =
    typed && `${numberText(found.length)} of ${numberText(rows.length)} match`;
  if (!typed) return null;
  return found.length === 1
    ? found[0]
    : (found.find((job) => plainLetters(shop.jobs[job]) === typed) ?? null);
}

function plainLetters(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

function detailsText({ details }, job) {
  return details
    .map(([, texts]) => texts[job])
    .filter(Boolean)
    .join(" · ");
}

export function showMarkedOrder(marked) {
  for (const row of byId("order-table").tBodies[0].rows) {
    const isMarked = Number(row.dataset.job) === marked;
    if (isMarked === row.classList.contains("marked")) continue;
    row.classList.toggle("marked", isMarked);
    row.querySelector("button").setAttribute("aria-pressed", isMarked);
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
  name.setAttribute("aria-pressed", false);
  const cells = [name, momentText(shop, plan.completion[job])];
  const lateness = plan.tardiness[job];
  if (shop.due) {
    const late = lateness ? delayText(lateness, shop) : "";
    cells.push(shop.due[job] === null ? "" : momentText(shop, shop.due[job]));
    cells.push(element("td", { className: "worse" }, late));
  }
  if (plan.lateCount)
    cells.push(element("td", { className: "why on-paper" }, plan.whyLate[job] ?? ""));
  if (other) cells.push(changeCell(plan.completion[job] - other.completion[job], shop));
  if (shop.details.length)
    cells.push(element("td", { className: "details" }, detailsText(shop, job)));
  const row = tableRow("td", cells);
  row.dataset.job = job;
  row.classList.toggle("late", lateness > 0);
  return row;
}
