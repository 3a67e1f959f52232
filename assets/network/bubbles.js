// The degree bubble chart. Its circles come packed in a square from -1 to 1; here they get their labels.

import { button, element } from "./dom.js";
import { FORMATS, PAPER, fileName, savePicture } from "./files/save.js";
import { countOf, formatCount } from "./numbers.js";
import { textWidth, toSvg, wrapText } from "./marks.js";
import { shaped } from "./shapes.js";

const CHART = { width: 380, height: 405 };
const BUBBLE_FONTS = [15, 13, 12, 11, 10, 9, 8];
const FEWEST_LETTERS = 3;
const SAVED_WIDTH_MM = 120;
const LAYER_ROW = 16;

const centred = (mark) => ({ ...mark, x: mark.x - textWidth(mark) / 2 });

// The name in the largest font that fits, on up to three rows; nothing if it fits in none.
function wholeName({ label: text, radius }) {
  for (const size of BUBBLE_FONTS.filter((one) => one <= Math.max(radius / 2, BUBBLE_FONTS.at(-1)))) {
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
function withKey(chart) {
  const cramped = chart.bubbles.filter(
    (bubble) => !wholeName({ ...bubble, radius: (bubble.radius * CHART.width) / 2 }),
  );
  const letters = new Map(
    cramped.map((bubble, at) => [bubble, String.fromCharCode(97 + (at % 26)).repeat(1 + Math.floor(at / 26))]),
  );
  const text = cramped.map((bubble) => `${letters.get(bubble)}:\u00a0${bubble.label}`).join(";  ");
  const key = text ? wrapText({ text, size: 10.5 }, CHART.width - 10).map((row) => row.text) : [];
  const bubbles = chart.bubbles.map((bubble) => ({ ...bubble, letter: letters.get(bubble) }));
  return { ...chart, bubbles, provenance: [...key, ...chart.provenance] };
}

// Under the chart, each layer's name, in rows.
function layerKeys({ layers = [] }, colour) {
  let [x, y] = [22, CHART.height + 10];
  return layers.map((text) => {
    const width = textWidth({ text, size: 11.5 }) + 26;
    if (x > 22 && x + width - 22 > CHART.width) [x, y] = [22, y + LAYER_ROW];
    x += width;
    return { text, size: 11.5, x: x - width, y, colour };
  });
}

function smallPrint(chart, colour) {
  const look = { size: 10.5, x: CHART.width / 2, colour, opacity: 0.75 };
  const top = (layerKeys(chart).at(-1)?.y ?? CHART.height - 7) + LAYER_ROW;
  return chart.provenance.map((text, row) => centred({ ...look, text, y: top + 13 * row }));
}

const bubblesSize = (chart) => ({ ...CHART, height: Math.ceil(smallPrint(chart).at(-1)?.y ?? CHART.height) + 5 });

function bubbleLayers(chart, colour) {
  const { bubbles, note } = chart;
  const half = CHART.width / 2;
  const dots = bubbles.map((bubble) => ({
    ...bubble,
    title: `${bubble.label}: ${countOf(bubble.degree, "edge")}${bubble.partners ? `, to ${bubble.partners}` : ""}`,
    x: half * (1 + bubble.x),
    y: half * (1 - bubble.y),
    radius: half * bubble.radius,
    outline: bubble.colour,
    width: 1.2,
    tint: 0.35,
  }));
  const nameOf = (dot) => (dot.letter ? { size: 10, rows: [dot.letter] } : (wholeName(dot) ?? shortName(dot)));
  const y = bubbles.length ? CHART.height - 6 : half;
  // A bubble stays round, to be packed and to hold its name, and wears its layer's shape on its rim.
  const keys = layerKeys(chart, colour);
  const badge = (x, y, layer) => shaped({ x, y, radius: 4, colour }, layer);
  const badges = [
    ...(keys.length ? dots : []).map(({ x, y, radius, layer }) => badge(x, y - radius + 5, layer)),
    ...keys.map(({ x, y }, layer) => badge(x - 9, y - 4, layer)),
  ];
  return [
    { name: "bubbles", shape: "dot", marks: dots },
    { name: "layers", shape: "polygon", marks: badges },
    { name: "layers", shape: "text", marks: keys },
    { name: "labels", shape: "text", marks: dots.flatMap((dot) => bubbleLabel(dot, nameOf(dot), colour)) },
    { name: "note", shape: "text", marks: [centred({ text: note, size: 12, x: half, y, colour, opacity: 0.75 })] },
    { name: "provenance", shape: "text", marks: smallPrint(chart, colour) },
  ];
}

function bubblesPicture(chart) {
  const size = bubblesSize(chart);
  return {
    ...size,
    name: fileName(chart.name),
    title: chart.description,
    description: chart.bubbles.map(({ label, degree }) => `${label}: ${degree}`).join("; "),
    millimetres: SAVED_WIDTH_MM / size.width,
    parts: [{ x: 0, y: 0, ...size, layers: bubbleLayers(chart, PAPER.text) }],
  };
}

// `onPick` is given the name on a bubble that is clicked.
export function drawBubbles(chart, onPick) {
  const size = bubblesSize(chart);
  const picture = toSvg(bubbleLayers(chart, "currentColor"), size.width, size.height);
  picture.setAttribute("role", "img");
  picture.setAttribute("aria-label", chart.description);
  picture.querySelectorAll("circle").forEach((circle, at) => (circle.onclick = () => onPick(chart.bubbles[at].name)));
  const saver = (format) => {
    const onclick = () => savePicture(bubblesPicture(withKey(chart)), format);
    return button(format, `Save these bubbles as ${format}.`, onclick, `Save the bubbles as ${format}`);
  };
  const savers = chart.bubbles.length ? FORMATS.map(saver) : [];
  return element("div", { class: "dcent-bubbles" }, picture, element("div", {}, ...savers));
}
