// The details that follow the pointer.

import { byId, element, tableRow } from "./elements.js";

const TIP_GAP = 14;

export function showTip(event, { title, lines }) {
  const tip = byId("tip");
  const rows = lines.map((line) => tableRow("td", line));
  tip.replaceChildren(element("strong", {}, title), element("table", {}, ...rows));
  tip.hidden = false;
  const place = (at, size, room) =>
    Math.max(at + TIP_GAP + size < room ? at + TIP_GAP : at - TIP_GAP - size, 4);
  const left = place(event.clientX, tip.offsetWidth, document.documentElement.clientWidth);
  const top = place(event.clientY, tip.offsetHeight, innerHeight);
  tip.style.translate = `${left}px ${top}px`;
}

export function hideTip() {
  byId("tip").hidden = true;
}

// A finger cannot hover, so a tap shows the details too.
export function offerTips(node, detailsAt) {
  const point = (event) => {
    const details = detailsAt(event);
    node.style.cursor = details ? "pointer" : "";
    if (details) showTip(event, details);
    else hideTip();
  };
  node.addEventListener("mousemove", point);
  node.addEventListener("click", point);
  node.addEventListener("mouseleave", hideTip);
}
