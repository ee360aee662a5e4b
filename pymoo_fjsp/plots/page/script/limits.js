// A slider and a field for each objective, and which plans they let through.

import { byId, element } from "./elements.js";
import { asShown, countText, objectiveTitle } from "./words.js";

export function allowedPoints(front, limits) {
  // A limit that was typed from the page must let that plan through, whatever was rounded.
  const meets = (value, column) => value <= limits[column] || asShown(value) <= limits[column];
  return front.points.filter(({ values }) => values.every(meets));
}

export function nearestPoint(front, points, target) {
  const gap = ({ values }, { range: [low, high] }, column) =>
    (values[column] - target.values[column]) / (high - low || 1);
  return d3.least(points, (point) =>
    d3.sum(front.objectives, (objective, column) => gap(point, objective, column) ** 2),
  );
}

export function limitControls(front, onChange) {
  const fields = front.objectives.map((objective, column) => {
    const finite = front.points.map(({ values }) => values[column]).filter(Number.isFinite);
    return limitControl(objective, d3.sort(new Set(finite.map(asShown))), report);
  });

  function report() {
    onChange(fields.map((field) => (field.value === "" ? Infinity : field.valueAsNumber)));
  }

  byId("clear").addEventListener("click", () => {
    for (const field of fields) field.value = "";
    for (const slider of byId("sliders").querySelectorAll("[type=range]"))
      slider.value = slider.max;
    report();
  });
}

// The slider stops at the values that plans have, and at its right end sets no limit.
function limitControl(objective, stops, report) {
  const title = objectiveTitle(objective);
  const field = element("input", { type: "number", step: "any", placeholder: "any" });
  const slider = element("input", { type: "range", max: stops.length, ariaLabel: title });
  slider.value = slider.max;
  slider.addEventListener("input", () => {
    field.value = stops[slider.value] ?? "";
    slider.ariaValueText = field.value || "any";
    report();
  });
  field.addEventListener("input", () => {
    slider.value = field.value ? d3.bisectRight(stops, field.valueAsNumber) - 1 : slider.max;
    report();
  });
  byId("sliders").append(element("label", {}, element("span", {}, title), field), slider);
  return field;
}

export function showAllowed(front, { allowed, limits }) {
  const isLimited = limits.some(Number.isFinite);
  const all = countText(front.points.length, "plan");
  const verb = allowed.length === 1 ? "meets" : "meet";
  let text = "Set a limit to rule plans out.";
  if (isLimited) text = `${allowed.length} of ${all} ${verb} the limits.`;
  if (!allowed.length) text = "No plan meets all the limits. The last choice is still shown.";
  byId("allowed").textContent = text;
  byId("allowed").classList.toggle("worse", !allowed.length);
  byId("clear").disabled = !isLimited;
}
