// Short forms of names, for narrow bars.

import { textWidth } from "./elements.js";

const textsOfNames = new Map();

// The longest text that fits a bar, lying or else upright.
export function fittingLabel(names, index, width, height) {
  if (width < 9) return null;
  const within = (room) => labelTexts(names)[index].find((text) => textWidth(text) + 3 < room);
  const text = within(width) ?? (width >= 11 && within(height + 1));
  return text ? { text, isUpright: text !== within(width) } : null;
}

// For each name, ever shorter texts. A form serves only if it tells all the names apart.
function labelTexts(names) {
  if (!textsOfNames.has(names)) {
    const shared = sharedStart(names);
    const rests = names.map((name) => name.slice(shared.length));
    const forms = [
      names,
      rests,
      rests.map((rest) => rest.split(" ")[0]),
      rests.map((rest) => rest.match(/\d+/)?.[0] ?? beginning(rest, 2)),
      ...[8, 5, 3].map((count) => rests.map((rest) => beginning(rest, count))),
    ].filter((form) => new Set(form).size === names.length);
    textsOfNames.set(
      names,
      names.map((_, index) => forms.map((form) => form[index])),
    );
  }
  return textsOfNames.get(names);
}

// It never ends inside a word or a number: of SO-1041 and SO-1052 it is "SO-".
function sharedStart(names) {
  const parts = d3.extent(names).map((name) => name.match(/\d+|\p{L}+|./gsu) ?? []);
  const count = parts[0].findIndex((part, index) => part !== parts[1][index]);
  return parts[0].slice(0, Math.max(count, 0)).join("");
}

function beginning(text, count) {
  const letters = Array.from(text);
  return letters.length > count + 1 ? `${letters.slice(0, count).join("")}…` : text;
}
