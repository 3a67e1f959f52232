// The names beside a scatter's points, placed for the size that the plot has now: inside it, and apart.
// A chart asks for them with `point_labels` of dcent/figures/chart.py.

import { svgElement } from "../network/marks.js";

const NAME_SIZE = 11;
// A plot has one name for this many square pixels, so that names do not bury the points.
const AREA_A_NAME = 7000;
const FEWEST_NAMES = 8;
// Names whose points lie this close wall each other in, unless they keep their distance and so fan out.
const HUDDLE = { within: 24, distances: [0, 42, 80, 130] };
const POINT_RADIUS = 4;
// From a point to its name. Past the first, a line joins them.
const REACHES = [6, 16, 28, 42, 60, 80, 104, 130];
const BEARINGS = [0, 8, 12, 4, 14, 10, 2, 6, 15, 9, 1, 7, 13, 11, 3, 5].map((step) => (step * Math.PI) / 8);
// A huddle in a corner has only a quarter of the circle, so it needs finer steps.
const FINE_BEARINGS = [0, 1, 2].flatMap((third) => BEARINGS.map((bearing) => bearing + (third * Math.PI) / 24));
// In pixels of reach.
const COST = { coveredPoint: 30, crossedPoint: 6, crossedLine: 60 };

export const boxesMeet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

const around = ({ x, y }, reach) => ({ left: x - reach, right: x + reach, top: y - reach, bottom: y + reach });

// The box of a name, and the line to it as small boxes.
function spotAt(point, width, reach, bearing) {
  const [across, down] = [Math.cos(bearing), Math.sin(bearing)];
  const along = (length) => ({ x: point.x + length * across, y: point.y + length * down });
  const side = (share) => Math.max(-1, Math.min(1, 3 * share));
  const [end, height] = [along(reach), NAME_SIZE + 1];
  const [left, top] = [end.x + ((side(across) - 1) * width) / 2, end.y + ((side(down) - 1) * height) / 2];
  const steps = Array.from({ length: (reach - REACHES[0]) / 2 }, (_, step) =>
    around(along(REACHES[0] + 2 * step), 1.5),
  );
  const box = { left, top, right: left + width, bottom: top + height };
  return { box, reach, steps, ends: [along(POINT_RADIUS), end] };
}

// The first names choose first. One that finds no room is left out.
function placeNames(names, points, plot, distance) {
  const [placed, named] = [[], names.map((name) => around(name, POINT_RADIUS))];
  for (const name of names) {
    const near = around(name, REACHES.at(-1) + name.width);
    const dots = points.map((point) => around(point, POINT_RADIUS - 1)).filter((dot) => boxesMeet(dot, near));
    const [boxes, lines] = [placed.map(({ box }) => box), placed.flatMap(({ steps }) => steps)];
    const taken = [...boxes, ...lines, ...named];
    const isHuddled = named.filter((other) => boxesMeet(other, around(name, HUDDLE.within))).length > 2;
    const reaches = REACHES.filter((reach) => !isHuddled || reach >= distance);
    const bearings = isHuddled && distance ? FINE_BEARINGS : BEARINGS;
    let best = { cost: Infinity };
    for (const spot of reaches.flatMap((reach) => bearings.map((turn) => spotAt(name, name.width, reach, turn)))) {
      const { box, steps, reach } = spot;
      if (reach >= best.cost) break;
      if (box.left < plot.left || box.right > plot.right || box.top < plot.top || box.bottom > plot.bottom) continue;
      const crosses = (others) => steps.some((step) => others.some((other) => boxesMeet(step, other)));
      if (taken.some((other) => boxesMeet(box, other)) || crosses(boxes)) continue;
      const count = (area) => dots.filter((dot) => boxesMeet(dot, area)).length;
      // Without a line, a name that touches a second point could be taken for that one's.
      const halo = { left: box.left - 5, right: box.right + 5, top: box.top - 5, bottom: box.bottom + 5 };
      if (!steps.length && count(halo) > 1) continue;
      const crossed = dots.filter((dot) => crosses([dot])).length;
      const cost =
        reach + COST.coveredPoint * count(box) + COST.crossedPoint * crossed + COST.crossedLine * crosses(lines);
      if (cost < best.cost) best = { ...spot, cost };
    }
    if (best.box) placed.push({ ...best, name });
  }
  return placed;
}

// The closest arrangement that names all; else the one that gets furthest before it loses a name.
function arrangeNames(names, points, plot) {
  const beforeLoss = (placed) => placed.filter((spot, at) => spot.name === names[at]).length;
  let best;
  for (const distance of HUDDLE.distances) {
    const placed = placeNames(names, points, plot, distance);
    if (!best || beforeLoss(placed) > beforeLoss(best)) best = placed;
    if (best.length === names.length) break;
  }
  return best;
}

export function clearNames(chart) {
  chart.querySelector(".point-labels")?.remove();
}

// They are drawn beside Plotly's own layers, since annotations would have it draw the whole chart again.
export function drawNames(chart) {
  clearNames(chart);
  const { xaxis, yaxis, meta, font } = chart._fullLayout ?? {};
  if (!meta?.labels) return;
  const [left, top] = [xaxis._offset, yaxis._offset];
  const plot = { left, top, right: left + xaxis._length, bottom: top + yaxis._length };
  const place = (x, y) => ({ x: left + xaxis.d2p(x), y: top + yaxis.d2p(y) });
  const places = chart._fullData
    .filter((trace) => trace.visible === true && trace.mode?.includes("markers"))
    .flatMap((trace) => Array.from(trace.x, (x, at) => place(x, trace.y[at])));
  // Points within a pixel of each other hide no more than one does.
  const points = [...new Map(places.map((point) => [`${point.x | 0} ${point.y | 0}`, point])).values()];
  const isDrawn = (name) => places.some(({ x, y }) => x === name.x && y === name.y);
  const look = { "font-size": NAME_SIZE, "font-family": font.family, fill: font.color, "pointer-events": "none" };
  const layer = svgElement("g", { class: "point-labels", style: "white-space: pre", ...look });
  chart.querySelector(".infolayer").after(layer);
  const names = meta.labels
    .map(({ x, y, text }) => ({ ...place(x, y), text }))
    .filter((name) => boxesMeet(around(name, 0.5), plot) && isDrawn(name))
    .slice(0, Math.max(FEWEST_NAMES, (xaxis._length * yaxis._length) / AREA_A_NAME))
    .map((name) => ({ ...name, node: layer.appendChild(svgElement("text", {}, name.text)) }));
  for (const name of names) name.width = name.node.getComputedTextLength() + 4;
  layer.replaceChildren();
  for (const { name, box, steps, ends } of arrangeNames(names, points, plot)) {
    const [{ x: x1, y: y1 }, { x: x2, y: y2 }] = ends;
    if (steps.length)
      layer.append(svgElement("path", { d: `M${x1} ${y1}L${x2} ${y2}`, stroke: "gray", "stroke-width": 0.6 }));
    name.node.setAttribute("x", box.left + 2);
    name.node.setAttribute("y", box.bottom - 2.5);
    layer.append(name.node);
  }
}
