// Small helpers for the document. Names enter it only as text nodes, never as markup.

const ruler = document.createElement("canvas").getContext("2d");
const textWidths = new Map();

export function byId(id) {
  return document.getElementById(id);
}

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function tableRow(tag, cells) {
  const isCell = (cell) => cell instanceof HTMLTableCellElement;
  return element("tr", {}, ...cells.map((cell) => (isCell(cell) ? cell : element(tag, {}, cell))));
}

export function fillTable(table, header, rows) {
  const body = element("tbody");
  for (const row of rows) body.append(row);
  table.replaceChildren(element("thead", {}, tableRow("th", header)), body);
}

export function newSvg(parent, width, height) {
  return d3
    .select(parent)
    .append("svg")
    .attr("viewBox", [0, 0, width, height])
    .attr("width", width)
    .attr("height", height);
}

export function addText(parent, text, x, y, anchor = "start") {
  return parent.append("text").attr("x", x).attr("y", y).attr("text-anchor", anchor).text(text);
}

// In the font that the charts have in charts.css.
export function textWidth(text) {
  if (!textWidths.has(text)) {
    ruler.font = "11px system-ui, sans-serif";
    textWidths.set(text, ruler.measureText(text).width);
  }
  return textWidths.get(text);
}

// Cuts the middle, because names often differ only in their ends.
export function shortened(text, width) {
  const letters = Array.from(text);
  let short = text;
  for (let half = Math.min(letters.length >> 1, 40); half && textWidth(short) > width; half--) {
    short = `${letters.slice(0, half).join("")}…${letters.slice(-half).join("")}`;
  }
  return short;
}
