// The degree bubble chart. Its circles come packed in a square from -1 to 1; here they get their labels.

import { button, element } from "./dom.js";
import { ChartDialog } from "./files/dialog.js";
import { unitMillimetres, warningsIn } from "./files/form.js";
import { PAPER, fileName } from "./files/save.js";
import { countOf, formatCount } from "./numbers.js";
import { textWidth, toSvg, wrapText } from "./marks.js";
import { shaped } from "./shapes.js";

const SCREEN_SIDE = 380;
const BUBBLE_FONTS = [15, 13, 12, 11, 10.5, 9, 8];
// On paper no text is smaller than the small print.
const SMALL_PRINT_SIZE = 10.5;
const LEAST_SIDE = 150;
const FEWEST_LETTERS = 3;
const KEY_ROW = 16;

const centred = (mark) => ({ ...mark, x: mark.x - textWidth(mark) / 2 });

// The name in the largest font that fits, on up to three rows; nothing if it fits in none.
function wholeName({ label: text, radius }, least = BUBBLE_FONTS.at(-1)) {
  for (const size of BUBBLE_FONTS.filter((one) => one >= least && one <= Math.max(radius / 2, least))) {
    if (textWidth({ text, size }) <= 1.88 * radius) return { size, rows: [text] };
    const rows = wrapText({ text, size }, 1.6 * radius).map((row) => row.text);
    if (rows.join(" ") === text && rows.length <= Math.min(3, radius / size - 1)) return { size, rows };
  }
}

function shortName({ label, radius }) {
  const size = BUBBLE_FONTS.at(-1);
  for (let letters = [...label].slice(0, 40); letters.length >= FEWEST_LETTERS - 1; letters.pop()) {
    const text = `${letters.join("")}…`;
    if (textWidth({ text, size }) <= 1.88 * radius) return { size, rows: [text] };
  }
  return { size, rows: [] };
}

// The name, and under it the degree if there is room.
function bubbleLabel({ degree, x, y, radius }, { size, rows: name }, colour) {
  const rows = name.length && radius > (0.8 + name.length) * size ? [...name, formatCount(degree)] : name;
  const top = y + size * (0.95 - 0.6 * rows.length);
  return rows.map((row, index) => centred({ text: row, size, x, y: top + 1.2 * size * index, colour }));
}

// A saved chart has no tooltips, so a name that does not fit gives way to a letter, and a key spells it out.
function withLetters(chart, side) {
  const cramped = chart.bubbles.filter(({ label, radius }) => {
    return !wholeName({ label, radius: (radius * side) / 2 }, SMALL_PRINT_SIZE);
  });
  const letterOf = (at) => at >= 0 && String.fromCharCode(97 + (at % 26)).repeat(1 + Math.floor(at / 26));
  return { ...chart, bubbles: chart.bubbles.map((one) => ({ ...one, letter: letterOf(cramped.indexOf(one)) })) };
}

// What stands under the bubbles, from `top` on: the note, the keys to modules, layers and letters, and the small print.
function footerOf({ bubbles, note, modules = [], layers = [], provenance }, width, top, colour) {
  let [x, y] = [Infinity, top];
  const paragraph = (text, size, opacity) => {
    const rows = wrapText({ text, size, x: width / 2, y: y + KEY_ROW, colour, opacity }, width - 16).map(centred);
    y = rows.at(-1).y;
    return rows;
  };
  const notes = paragraph(note, 12, 0.75);
  const lettered = bubbles.filter((one) => one.letter).map((one) => ({ text: `${one.letter}: ${one.label}` }));
  const keys = [modules, layers.map((text, layer) => ({ text, layer })), lettered].flatMap((group) => {
    x = Infinity;
    return group.flatMap((key) => {
      const font = { text: key.text, size: 11.5, colour };
      const indent = key.fill || key.layer !== undefined ? 14 : 0;
      if (x + indent + textWidth(font) > width - 8) [x, y] = [8, y + KEY_ROW];
      const rows = wrapText({ ...font, x: x + indent, y }, width - 16 - indent);
      [x, y] = [x + indent + textWidth(font) + 12, rows.at(-1).y];
      return [{ ...key, ...rows[0] }, ...rows.slice(1)];
    });
  });
  const small = provenance.length ? paragraph(provenance.join(" · "), SMALL_PRINT_SIZE, 0.75) : [];
  return { notes, keys, small, bottom: Math.ceil(y) + 6 };
}

// The bubbles in a square of this side, over their footer.
function bubblesPart(chart, width, side, colour) {
  const { bubbles } = chart;
  const half = side / 2;
  const dots = bubbles.map((bubble) => ({
    ...bubble,
    title: `${bubble.label}: ${countOf(bubble.degree, "edge")}${bubble.partners ? `, to ${bubble.partners}` : ""}`,
    x: width / 2 + half * bubble.x,
    y: half * (1 - bubble.y),
    radius: half * bubble.radius,
    outline: bubble.colour,
    width: 1.2,
    tint: 0.35,
  }));
  const nameOf = (dot) =>
    dot.letter ? { size: SMALL_PRINT_SIZE, rows: [dot.letter] } : (wholeName(dot) ?? shortName(dot));
  const { notes, keys, small, bottom } = footerOf(chart, width, bubbles.length ? side : half, colour);
  // A bubble stays round, to be packed and to hold its name, and wears its layer's shape on its rim.
  const badge = (x, y, layer) => shaped({ x, y, radius: 4, colour }, layer);
  const badges = [
    ...(chart.layers ? dots : []).map(({ x, y, radius, layer }) => badge(x, y - radius + 5, layer)),
    ...keys.filter(({ layer }) => layer !== undefined).map(({ x, y, layer }) => badge(x - 9, y - 4, layer)),
  ];
  const swatches = keys
    .filter(({ fill }) => fill)
    .map(({ x, y, fill }) => ({ x1: x - 13, x2: x - 4, y1: y - 4, y2: y - 4, colour: fill, width: 9, opacity: 0.6 }));
  const layers = [
    { name: "bubbles", shape: "dot", marks: dots },
    { name: "layers", shape: "polygon", marks: badges },
    { name: "legend", shape: "line", marks: swatches },
    { name: "legend", shape: "text", marks: keys },
    { name: "labels", shape: "text", marks: dots.flatMap((dot) => bubbleLabel(dot, nameOf(dot), colour)) },
    { name: "note", shape: "text", marks: notes },
    { name: "provenance", shape: "text", marks: small },
  ];
  return { x: 0, y: 0, width, height: Math.max(side, bottom), layers };
}

// Settings are {width, height, font, smallPrint}. Gives a picture as files/save.js takes it, or a `problem`.
function composeBubbles(chart, settings) {
  const millimetres = unitMillimetres(settings.font);
  const width = settings.width / millimetres;
  const warnings = warningsIn({ ...chart, provenance: chart.provenance.join(" · ") });
  const printed = settings.smallPrint ? chart : { ...chart, provenance: warnings ? [warnings] : [] };
  const partOf = (side) => bubblesPart(withLetters(printed, side), width, side, PAPER.text);
  let side = Math.min(width - 12, 1.6 * SCREEN_SIDE);
  const usualHeight = Math.ceil(partOf(side).height * millimetres);
  const height = (settings.height ?? usualHeight) / millimetres;
  // Smaller bubbles need more letters, and so a longer key.
  if (settings.height) for (side = width - 12; side >= LEAST_SIDE && partOf(side).height > height; ) side *= 0.97;
  if (side < LEAST_SIDE) {
    return { usualHeight, problem: "There is no room for the bubbles. Make the figure larger or the font smaller." };
  }
  const description = chart.bubbles.map(({ label, degree }) => `${label}: ${degree}`).join("; ");
  const about = { name: fileName(chart.name), title: chart.description, description };
  return { ...about, usualHeight, width, height, millimetres, parts: [partOf(side)] };
}

let bubblesDialog;

// `onPick` is given the name on a bubble that is clicked.
export function drawBubbles(chart, onPick) {
  const { layers, width, height } = bubblesPart(chart, SCREEN_SIDE, SCREEN_SIDE, "currentColor");
  const picture = toSvg(layers, width, height);
  picture.setAttribute("role", "img");
  picture.setAttribute("aria-label", chart.description);
  picture.querySelectorAll("circle").forEach((circle, at) => (circle.onclick = () => onPick(chart.bubbles[at].name)));
  const open = () => {
    // Beside the chart, which is replaced whenever the page runs.
    root.after((bubblesDialog ??= new ChartDialog()).root);
    bubblesDialog.open(root, (settings) => composeBubbles(chart, settings));
  };
  const saver = button("Save chart", "As PDF, SVG or PNG, at a size for a paper.", open, "Save the bubbles");
  const root = element("div", { class: "dcent-bubbles" }, picture, ...(chart.bubbles.length ? [saver] : []));
  return root;
}
