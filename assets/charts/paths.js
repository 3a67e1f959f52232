// An SVG path as lists of points. Plotly writes lines, curves, and the arcs of circles.

const ARGUMENTS = { M: 2, L: 2, H: 1, V: 1, C: 6, Q: 4, A: 7, Z: 0 };
const CURVE_STEPS = 12;
const ARC_STEP = Math.PI / 12;

const shares = (steps) => Array.from({ length: steps }, (_, step) => (step + 1) / steps);

// De Casteljau's construction.
function onCurve(handles, share) {
  if (handles.length === 1) return handles[0];
  const between = (end, at) => end.map((value, axis) => share * value + (1 - share) * handles[at][axis]);
  return onCurve(handles.slice(1).map(between), share);
}

function onArc([x1, y1], [x2, y2], least, large, sweep) {
  const half = Math.hypot(x2 - x1, y2 - y1) / 2;
  if (!half) return [];
  const radius = Math.max(least, half);
  const aside = ((large === sweep ? -1 : 1) * Math.sqrt(radius ** 2 - half ** 2)) / (2 * half);
  const [x, y] = [(x1 + x2) / 2 - aside * (y2 - y1), (y1 + y2) / 2 + aside * (x2 - x1)];
  const [start, short] = [Math.atan2(y1 - y, x1 - x), 2 * Math.asin(half / radius)];
  const turn = (sweep ? 1 : -1) * (large ? 2 * Math.PI - short : short);
  return shares(Math.ceil(Math.abs(turn) / ARC_STEP)).map((share) => {
    return [x + radius * Math.cos(start + share * turn), y + radius * Math.sin(start + share * turn)];
  });
}

// One list for each stretch of the path. A closed one ends where it began.
export function pathRings(path) {
  const rings = [];
  let here = [0, 0];
  for (const [, letter, rest] of path.matchAll(/([a-df-z])([^a-df-z]*)/gi)) {
    const numbers = (rest.match(/-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/gi) ?? []).map(Number);
    let command = letter.toUpperCase();
    if (!(command in ARGUMENTS)) throw new Error(`A path with "${letter}" cannot be saved.`);
    do {
      const given = numbers.splice(0, ARGUMENTS[command] || Infinity);
      const [x, y] = letter < "a" ? [0, 0] : here;
      const point = (at) => [x + given[at], y + given[at + 1]];
      const curve = (...handles) => shares(CURVE_STEPS).map((share) => onCurve([here, ...handles.map(point)], share));
      if (command === "M") {
        rings.push([]);
        command = "L";
      }
      const added = {
        L: () => [point(0)],
        H: () => [[x + given[0], here[1]]],
        V: () => [[here[0], y + given[0]]],
        C: () => curve(0, 2, 4),
        Q: () => curve(0, 2),
        A: () => onArc(here, point(5), given[0], given[3], given[4]),
        Z: () => [rings.at(-1)[0]],
      }[command]();
      rings.at(-1).push(...added);
      here = rings.at(-1).at(-1);
    } while (numbers.length);
  }
  return rings.filter((ring) => ring.length > 1);
}
