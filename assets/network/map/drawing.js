// The map as marks: discs down both sides of an oval, their names outside it, and bundles of edges across it.

import { countOf, formatCount, formatSigned } from "../numbers.js";
import { textWidth, wrapText } from "../marks.js";
import { colourScale, valuesAt } from "../shading.js";
import { SIGNS, discValues } from "./discs.js";
import { bundleTitle, edgesWithin } from "./words.js";

const RADIUS = { least: 7, most: 50 };
const NARROW = 640;
const WIDEST_BUNDLE = 14;
const RIM = { width: 6, pieces: 36 };
// How far a bundle bows towards the middle, so that it passes clear of the discs between its ends.
const BOW = { depth: 0.6, pieces: 20 };

export const bundleWidth = (count, { largest, paper }) =>
  Math.max(0.6, (WIDEST_BUNDLE * (paper?.thinning ?? 1) * count) / largest.bundle);

// Each disc has a row of its own on one side, so no name can meet another, whatever the frame's size.
function placeDiscs(discs, { width, height }, paper) {
  const [onLeft, largest] = [Math.ceil(discs.length / 2), Math.max(...discs.map((disc) => disc.size))];
  const most = Math.min(RADIUS.most, height / onLeft / 2 - 6, width / 13);
  const reach = width / 2 - most - Math.min(190, (paper ? 0.29 : 0.25) * width);
  return discs.map(({ size }, at) => {
    const [side, row, rows] = at < onLeft ? [-1, at, onLeft] : [1, at - onLeft, discs.length - onLeft];
    const down = (2 * row + 1) / rows - 1;
    const [x, y] = [width / 2 + side * reach * Math.sqrt(1 - down ** 2), (height / 2) * (1 + down)];
    return { x, y, side, room: height / rows, radius: Math.max(RADIUS.least, most * Math.sqrt(size / largest)) };
  });
}

// A ring as short lines, clockwise from the top. A `share` under one makes it dashed.
function ringMarks({ x, y }, radius, colours, width, share = 1.15) {
  const point = (piece) => {
    const angle = (2 * Math.PI * piece) / colours.length;
    return [x + radius * Math.sin(angle), y - radius * Math.cos(angle)];
  };
  return colours.map((colour, piece) => {
    const [[x1, y1], [x2, y2]] = [point(piece), point(piece + share)];
    return { x1, y1, x2, y2, colour, width };
  });
}

export const dashedRing = (centre, radius, colour) =>
  ringMarks(centre, radius, Array(Math.round(4 + radius / 1.6)).fill(colour), 1.1, 0.55);

// Members that rise and members that fall can cancel in a mean, so the rim shows them one by one.
function rimMarks(dot, colourOf) {
  const { values, radius } = dot;
  const member = (_, piece) => values[Math.floor((1 - (piece + 0.5) / RIM.pieces) * values.length)];
  const width = Math.min(RIM.width, radius / 3);
  return ringMarks(dot, radius - width / 2, Array.from({ length: RIM.pieces }, member).map(colourOf), width);
}

function bundleMarks(panel, { bundles }, look, dots, frame) {
  const { payload, hoveredDisc } = look;
  const marks = bundles.flatMap((bundle) => {
    const [from, to] = [dots[bundle.a], dots[bundle.b]];
    if (from === to) return [];
    const towards = (one, other, middle) => (1 - BOW.depth) * ((one + other) / 2) + BOW.depth * middle;
    const bend = { x: towards(from.x, to.x, frame.width / 2), y: towards(from.y, to.y, frame.height / 2) };
    const path = Array.from({ length: BOW.pieces + 1 }, (_, piece) => {
      const t = piece / BOW.pieces;
      return ["x", "y"].map((axis) => (1 - t) ** 2 * from[axis] + 2 * t * (1 - t) * bend[axis] + t ** 2 * to[axis]);
    });
    const widths = bundle.signs.map((count) => count && bundleWidth(count, look));
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    const recedes = hoveredDisc !== undefined && hoveredDisc !== bundle.a && hoveredDisc !== bundle.b;
    const title = bundleTitle(bundle, panel, payload);
    return bundle.signs.flatMap((count, sign) => {
      if (!count) return [];
      // The signs lie side by side.
      const aside = [-(widths[1] + widths[2]), widths[0] - widths[2], widths[0] + widths[1]][sign] / 2 / length;
      const [dx, dy] = [aside * (from.y - to.y), aside * (to.x - from.x)];
      const points = path.map(([x, y]) => [x + dx, y + dy]);
      const pen = { open: true, outline: payload.colours[SIGNS[sign]], width: widths[sign] };
      const opacity = recedes ? 0.06 : 0.2 + 0.65 * Math.sqrt(count / look.largest.bundle);
      return { bundle, title, points, ...pen, opacity };
    });
  });
  return marks.sort((a, b) => a.width - b.width);
}

// Text on so many rows at most. What does not fit gives way to an ellipsis, a list's last items whole, since
// half a gene's name may be another's.
function fittedRows(font, width, most) {
  const rows = wrapText(font, width);
  if (rows.length <= most) return rows;
  const shorter = font.text.replace(/, [^,]*(?:, …)?$/, ", …");
  if (shorter !== font.text) return fittedRows({ ...font, text: shorter }, width, most);
  const last = rows[most - 1];
  const letters = [...`${last.text} ${rows[most].text}`];
  while (letters.length && textWidth({ ...last, text: `${letters.join("")}…` }) > width) letters.pop();
  return [...rows.slice(0, most - 1), { ...last, text: `${letters.join("").replace(/[, ]+$/, "")}…` }];
}

function nameMarks(dot, disc, within, { theme, paper }, frame) {
  const size = paper?.size ?? (frame.width < NARROW ? 11 : 12.5);
  const edge = dot.x + dot.side * (dot.radius + 9);
  const width = (dot.side < 0 ? edge : frame.width - edge) - 4;
  const [pitch, font] = [size + 2, { size, y: 0, colour: theme.text, halo: theme.background }];
  const room = Math.max(1, Math.floor((dot.room - 3) / pitch));
  const members = frame.width < NARROW ? ` (${formatCount(disc.size)})` : ` · ${countOf(disc.size, "feature")}`;
  const title = fittedRows({ ...font, text: disc.name + members, bold: true }, width, room > 3 ? 2 : 1);
  const spare = Math.max(1, Math.min(2, room - 1 - title.length));
  const count = fittedRows({ ...font, text: within, size: size - 1.5, opacity: 0.75 }, width, spare);
  const left = Math.max(1, Math.min(3, room - title.length - count.length));
  const leading = fittedRows({ ...font, text: disc.leading }, width, left);
  const rows = [...title, ...leading, ...count].slice(0, room);
  return rows.map((row, at) => {
    const y = dot.y + (at + 0.78 - rows.length / 2) * pitch;
    return { ...row, x: dot.side < 0 ? edge - textWidth(row) : edge, y };
  });
}

// As `buildScene`, for the map. Its dots are discs and its lines bundles.
export function buildMap(panel, network, look, frame) {
  const { payload, theme, step } = look;
  const { map, colours, shading } = payload;
  const colourOf = shading && colourScale(shading, theme);
  const shades = shading && discValues(map, valuesAt(shading, panel.timeline.times[step]));
  const dots = placeDiscs(map.discs, frame, look.paper).map((place, at) => {
    const { name, size, module, kind, drawn } = map.discs[at];
    // The page may keep all colours back, as while it waits for the courses.
    const own = colours.modules[payload.nodes.module[drawn[0]] - 1];
    const plain = module || kind === "modules" ? ((module && own) || colours.neutral) : theme.background;
    const colour = shades ? colourOf(shades[at].mean) : plain;
    return { ...place, ...shades?.[at], disc: at, title: name, size, colour, outline: theme.background, width: 1 };
  });
  const rings = dots.flatMap((dot) => {
    const isModule = map.discs[dot.disc].kind.startsWith("module");
    const radius = dot.radius + (shades ? 2.5 : 0);
    const solid = shades ? ringMarks(dot, radius, Array(RIM.pieces).fill(theme.text), 1.1, 1) : [];
    return [...(shades ? rimMarks(dot, colourOf) : []), ...(isModule ? solid : dashedRing(dot, radius, theme.text))];
  });
  const means = (shades ? dots.filter((dot) => dot.radius >= 22) : []).map(({ x, y, mean }) => {
    const font = { text: formatSigned(mean), size: 10.5, colour: theme.text, halo: theme.background };
    return { ...font, x: x - textWidth(font) / 2, y: y + 3.7 };
  });
  const names = dots.flatMap((dot, at) => nameMarks(dot, map.discs[at], edgesWithin(at, panel, network), look, frame));
  const lines = bundleMarks(panel, network, look, dots, frame);
  const layers = [
    { name: "bundles", shape: "polygon", marks: lines },
    { name: "discs", shape: "dot", marks: dots },
    { name: "rims", shape: "line", marks: rings },
    { name: "labels", shape: "text", marks: [...means, ...names] },
  ];
  return { dots, lines, labels: [], unlabelled: [], layers };
}
