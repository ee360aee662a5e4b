// Closed time. A calendar is a rising list of edges, in which each start is followed by its end.

const ROOM_FOR_A_CLOSURE = 6; // pixels; with less, a view is crowded
const NARROWEST_CLOSURE = 2.5;

export function closuresIn(edges, from, to, shortest) {
  const found = [];
  for (let at = d3.bisectRight(edges, from) & ~1; edges[at] < to; at += 2) {
    if (edges[at + 1] - edges[at] >= shortest) found.push([edges[at], edges[at + 1]]);
  }
  return found;
}

// A year of nights would be a grey blur, so a crowded view leaves out the short closures.
export function shortestClosure({ calendars }, x) {
  const [from, to] = x.domain();
  const width = x(to) - x(from);
  const most = d3.max(calendars, (edges) => d3.bisect(edges, to) - d3.bisect(edges, from)) / 2;
  return most * ROOM_FOR_A_CLOSURE > width ? (NARROWEST_CLOSURE * (to - from)) / width : 0;
}

// A span without any working time stays whole: fixed work is not held against calendars.
export function workingPieces(edges, start, end, shortest) {
  const pieces = [];
  let from = start;
  for (const [closes, opens] of closuresIn(edges, start, end, shortest)) {
    if (closes > from) pieces.push([from, closes]);
    from = opens;
  }
  if (from < end) pieces.push([from, end]);
  return pieces.length ? pieces : [[start, end]];
}
