// One panel's network as marks, in screen pixels: dots and labels keep a legible size at any zoom.

import { doubtsOf } from "./format.js";
import { formatRho } from "./numbers.js";
import { INSISTENCE, placeLabels } from "./labels.js";
import { buildMap } from "./map/drawing.js";
import { strokesOf, textWidth, wrapText } from "./marks.js";
import { shaped } from "./shapes.js";
import { colourScale, valuesAt } from "./shading.js";

export const DASHES = [undefined, [7, 4], [2, 4]];

export const MODULE_LINK = { width: 1.2, dash: [3, 3], opacity: 0.75 };

// The share of its opacity that an edge keeps at a time when it is uncertain.
export const FADED = 0.45;

const MOST_LABELS = 250;
const HUB_LABELS = 8;
const STANDOUT_LABELS = 8;
const FEW_DOTS = 60;
const MOST_ROWS = 4;

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

// Crowded networks get thinner, fainter lines.
const crowding = ({ largest, limit, opened }) =>
  clamp((Math.min(largest.edges, opened ? 3 * opened.nodes.size : limit) - 60) / 440, 0, 1);

export const edgeWidth = (weight, look) =>
  (0.5 + 5 * Math.abs(weight) ** 1.5) * Math.min(1 - 0.55 * crowding(look), look.paper?.thinning ?? 1);

// An edge that is not significant has no sure sign either.
function edgeColour({ weight, unproven }, panel, colours) {
  if (!panel.signed || unproven) return colours.neutral;
  return weight < 0 ? colours.negative : colours.positive;
}

export const nodeColour = (module, colours) => colours.modules[module - 1] ?? colours.node;

function nodeMarks(network, look, frame) {
  const { payload, theme, picked } = look;
  const room = clamp(frame.zoom * 1.2, 0.35, 1.1);
  const held = new Set(network.links.flatMap((link) => [link.source, link.target]));
  return look.nodes.map((node) => {
    const degree = network.degree[node];
    const linked = degree > 0 || held.has(node);
    const isPicked = picked.includes(node);
    const colour = nodeColour(payload.nodes.module[node], payload.colours);
    const radius = linked ? room * (4 + 7 * Math.sqrt(degree / look.largest.degree)) : room * 3;
    const ring = payload.nodes.module[node] ? colour : payload.colours.neutral;
    return {
      node,
      degree,
      linked,
      title: payload.nodes.label[node],
      ...frame.place(node),
      radius: Math.max(radius, linked && (held.size || payload.nodes.layer) ? 4.5 : 0) + (isPicked ? 2 : 0),
      colour: linked ? colour : theme.background,
      outline: isPicked ? theme.text : linked ? theme.background : ring,
      width: isPicked ? 2.5 : 1,
    };
  });
}

// The dots in the colours of their values at the panel's time, large enough to show one, and the strongest on top.
function shadedMarks(dots, { timeline }, { payload: { shading, colours }, theme, picked, step, paper }) {
  const [valueOf, colourOf] = [valuesAt(shading, timeline.times[step]), colourScale(shading, theme)];
  const least = (dots.length > 2 * FEW_DOTS ? 3.5 : 4.5) * (paper?.thinning ?? 1);
  const marks = dots.map((dot) => {
    const value = valueOf(dot.node);
    const ring = picked.includes(dot.node) ? {} : { outline: colours.neutral, width: 0.6 };
    return { ...dot, ...ring, value, colour: colourOf(value ?? 0), radius: least + 0.6 * dot.radius * dot.linked };
  });
  return marks.sort((a, b) => Math.abs(a.value) - Math.abs(b.value));
}

function edgeMarks(panel, network, look, dots) {
  const { payload, picked, hovered } = look;
  const dotOf = new Map(dots.map((dot) => [dot.node, dot]));
  // A sparse reference does not fade because the model beside it is dense.
  const crowd = crowding(panel.signed ? look : { ...look, largest: { edges: network.total } });
  const recede = hovered.length === 1 || picked.length > 0;
  const faint = recede ? 0.3 - 0.15 * crowd : 0.8 - 0.35 * crowd;
  // A few sound edges must not be lost in a crowd of grey or hollow ones.
  const doubtful = network.edges.filter((edge) => edge.unproven || edge.dependent).length;
  const sure = !recede && 2 * doubtful > network.edges.length ? 0.9 : faint;
  const marks = [...network.edges, ...network.links].map((edge) => {
    const [from, to] = [dotOf.get(edge.source), dotOf.get(edge.target)];
    const isIn = (nodes) => nodes.length > 0 && nodes.every((node) => node === edge.source || node === edge.target);
    const stands = isIn(hovered) || isIn(picked);
    return {
      edge,
      stands,
      title: `${from.title} – ${to.title}: ${formatRho(edge.weight)}${doubtsOf(edge)}`,
      x1: from.x,
      y1: from.y,
      x2: to.x,
      y2: to.y,
      colour: edgeColour(edge, panel, payload.colours),
      width: edgeWidth(edge.weight / panel.fullWeight, look),
      dash: DASHES[panel.overlay?.style[edge.index] ?? 0],
      hollow: edge.dependent,
      opacity: stands
        ? 0.95
        : edge.unproven
          ? 0.7 * faint
          : (edge.dependent ? faint : sure) * (edge.uncertain ? FADED : 1),
      ...(edge.forModule && { ...MODULE_LINK, opacity: stands ? 0.95 : recede ? faint : MODULE_LINK.opacity }),
    };
  });
  // The strongest edges, the significant ones, those that survive and those that stand out are drawn last and so lie on top.
  const depth = ({ edge }) => (edge.unproven ? 2 : 0) + (edge.dependent ? 1 : 0);
  return marks.reverse().sort((a, b) => a.stands - b.stands || depth(b) - depth(a));
}

// For each node, the directions in which its edges leave it.
function headingsOf(lines) {
  const headings = new Map();
  const add = (node, angle) => headings.get(node)?.push(angle) ?? headings.set(node, [angle]);
  for (const { edge, x1, y1, x2, y2 } of lines) {
    add(edge.source, Math.atan2(y2 - y1, x2 - x1));
    add(edge.target, Math.atan2(y1 - y2, x1 - x2));
  }
  return headings;
}

// A long name on a few rows of like length, each with its width.
function labelRows(font, { payload, widths }) {
  const key = `${font.size} ${font.bold} ${font.text}`;
  if (!widths.has(key)) {
    const [whole, usual] = [textWidth(font), 0.6 * font.size * payload.labelLength];
    const count = Math.min(MOST_ROWS, Math.ceil(whole / usual));
    const rows = whole > 1.15 * usual ? wrapText(font, Math.max(usual, (1.2 * whole) / count)) : [font];
    widths.set(
      key,
      rows.map((row) => ({ text: row.text, width: textWidth(row) })),
    );
  }
  return widths.get(key);
}

// The dots that should have a label, most important first, and whether it `matters` if one has none.
function wantedLabels(onScreen, lines, { payload, picked, paper, everyFeature, opened }) {
  const standouts = paper?.labels === "hubs" ? [] : (payload.shading?.standouts ?? []);
  const rank = (dot) => dot.degree + dot.linked;
  const sound = new Set(lines.filter(({ edge }) => !edge.unproven).flatMap(nodesOf));
  const bySound = (a, b) => sound.has(b.node) - sound.has(a.node);
  const ranked = onScreen.toSorted((a, b) => bySound(a, b) || rank(b) - rank(a) || a.node - b.node);
  const chosen = ranked.filter((dot) => picked.includes(dot.node) || paper?.named.has(dot.node));
  const leading = standouts.slice(0, STANDOUT_LABELS).flatMap((node) => onScreen.filter((dot) => dot.node === node));
  const musts = new Set([...chosen, ...leading, ...ranked.filter(rank).slice(0, HUB_LABELS)]);
  // Many features that are drawn only for the other panel's sake would bury this one's edges under their names.
  const isSmall = Boolean(opened) || onScreen.length <= FEW_DOTS;
  const isNamed = (dot) => everyFeature || isSmall || rank(dot) || standouts.includes(dot.node);
  const others = paper?.labels === "hubs" ? [] : ranked.filter((dot) => !musts.has(dot) && isNamed(dot));
  // On paper no label hides a node, since nobody can point at it there.
  const { none, line, lineOverDots, overDots } = INSISTENCE;
  const [ofMusts, ofOthers] = !paper ? [overDots, none] : paper.leaders ? [lineOverDots, line] : [none, none];
  const wanted = [...musts, ...others].map((dot) => {
    const matters = isSmall || musts.has(dot) || dot.linked || standouts.includes(dot.node);
    return { dot, matters, must: musts.has(dot), insistence: musts.has(dot) ? ofMusts : matters ? ofOthers : none };
  });
  return paper ? wanted : wanted.slice(0, MOST_LABELS);
}

function labelMarks(dots, lines, look, frame) {
  const { theme, picked, paper } = look;
  const headings = headingsOf(lines);
  const size = paper?.size ?? (dots.length > 80 && frame.zoom < 0.8 ? 11 : 12.5);
  const onScreen = dots.filter(({ x, y }) => x > 0 && y > 0 && x < frame.width && y < frame.height);
  const wishes = wantedLabels(onScreen, lines, look).map((wish) => {
    const { dot } = wish;
    const font = { text: dot.title, size, bold: picked.includes(dot.node) };
    const rows = labelRows(font, look);
    const [width, height] = [Math.max(...rows.map((row) => row.width)), rows.length * (size + 1)];
    return { ...wish, font, rows, width, height, headings: headings.get(dot.node) ?? [] };
  });
  const labels = placeLabels(wishes, onScreen, frame);
  const texts = labels.flatMap(({ dot, font, rows, width, box }) => {
    // Rows line up on the side of their dot.
    const indent = box.left > dot.x ? 0 : box.right < dot.x ? 1 : 0.5;
    return rows.map((row, at) => ({
      ...font,
      text: row.text,
      x: box.left + 2 + indent * (width - row.width),
      y: box.top + (at + 1) * (size + 1) - 0.24 * size,
      colour: theme.text,
      halo: theme.background,
      opacity: dot.linked || dot.value || font.bold ? 1 : 0.6,
    }));
  });
  const leaders = labels
    .filter(({ box }) => box.leader)
    .map(({ box }) => ({ ...box.leader, colour: theme.text, width: 0.6 }));
  const labelled = new Set(labels.map(({ dot }) => dot));
  const unlabelled = wishes.filter(({ dot, matters }) => matters && !labelled.has(dot)).map(({ dot }) => dot.node);
  return { texts, leaders, labels, unlabelled, wishes, inFrame: onScreen };
}

// Why nothing is drawn, centred in the panel; or above the dots, if their colours have something to show.
function emptyMarks(panel, theme, frame, isShaded) {
  const place = isShaded ? { size: 12, y: 12 } : { size: 15, y: frame.height / 2 - 20 };
  const mark = { text: panel.empty, ...place, colour: theme.text, halo: theme.background };
  const rows = wrapText(mark, Math.min(isShaded ? Infinity : 460, frame.width - 40));
  return rows.map((row) => ({ ...row, x: (frame.width - textWidth(row)) / 2 }));
}

// `look` is what all panels share; `frame` is this panel's size, zoom and placing of nodes.
// In a figure, `look.paper` has the labels' size, which features have one, whether `leaders` may lead to them, and
// how much thinner the lines are.
export function buildScene(panel, network, look, frame) {
  if (look.showsMap) return buildMap(panel, network, look, frame);
  const { shading, nodes } = look.payload;
  const plain = nodeMarks(network, look, frame);
  const dots = shading ? shadedMarks(plain, panel, look) : plain;
  const lines = edgeMarks(panel, network, look, dots);
  const isEmpty = network.total === 0 && !panel.moduleLinks;
  const isShaded = shading?.standouts.length > 0;
  const { texts, leaders, ...labelling } = labelMarks(isEmpty && !isShaded ? [] : dots, lines, look, frame);
  if (isEmpty && !isShaded) for (const dot of dots) dot.opacity = 0.3;
  const layers = [
    { name: "edges", shape: "line", marks: lines.flatMap(strokesOf) },
    nodes.layer
      ? { name: "nodes", shape: "polygon", marks: dots.map((dot) => shaped(dot, nodes.layer[dot.node])) }
      : { name: "nodes", shape: "dot", marks: dots },
    { name: "leaders", shape: "line", marks: leaders },
    { name: "labels", shape: "text", marks: texts },
    { name: "message", shape: "text", marks: isEmpty ? emptyMarks(panel, look.theme, frame, isShaded) : [] },
  ];
  return { dots, lines, ...labelling, layers };
}

function distanceToLine({ x, y }, { x1, y1, x2, y2, points }) {
  if (points) {
    const pieces = points.slice(1).map(([x2, y2], at) => ({ x1: points[at][0], y1: points[at][1], x2, y2 }));
    return Math.min(...pieces.map((piece) => distanceToLine({ x, y }, piece)));
  }
  const [dx, dy] = [x2 - x1, y2 - y1];
  const along = clamp(((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - x1 - along * dx, y - y1 - along * dy);
}

function nearest(marks, distance, reach) {
  let found;
  for (const mark of marks) {
    const away = distance(mark);
    if (away <= reach) [found, reach] = [mark, away];
  }
  return found;
}

// The dot under a point, else the line.
export function markAt(scene, point) {
  return (
    nearest(scene.dots, (dot) => Math.hypot(dot.x - point.x, dot.y - point.y) - dot.radius, 3) ??
    nearest(scene.lines, (line) => distanceToLine(point, line), 5)
  );
}

export const nodesOf = (mark) => {
  if (mark?.edge) return [mark.edge.source, mark.edge.target];
  return mark?.node === undefined ? [] : [mark.node];
};
