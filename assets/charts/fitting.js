// Fitting a chart's texts to the room that Plotly turned out to give them. `drawn` is its full layout of a first try.

import { textWidth, wrapText } from "../network/marks.js";
import { boxesMeet } from "./labels.js";

// The most of the figure that the names along an axis may take. A square matrix has them on two sides.
const NAMES_SHARE = { usual: 0.42, square: 0.3 };
// Five points, where labels have seven.
const LEAST_FONT = 8.6;

export const axesOf = (layout) => Object.keys(layout).filter((name) => /^[xy]axis\d*$/.test(name));

export const isSquare = (layout) => Boolean(layout.yaxis.scaleanchor);

// Between text as typed and text as Plotly reads it; see `chart_text` of dcent/figures/text.py.
const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "{": "&#123;", $: "&#36;" };
const CHARACTERS = Object.fromEntries(Object.entries(ENTITIES).map((pair) => pair.reverse()));
const escaped = (text) => text.replace(/[&<>{$]/g, (character) => ENTITIES[character]);
const unescaped = (text) => text.replaceAll("<br>", " ").replace(/&#?\w+;/g, (entity) => CHARACTERS[entity] ?? entity);

// A text on lines of this width. Past the most lines, it is cut. One with styles is left as it is.
function rewrapped(text, size, width, most = Infinity) {
  if (typeof text !== "string" || /<(?!br>)/.test(text)) return text;
  if (
    text.split("<br>").length <= most &&
    text.split("<br>").every((row) => textWidth({ text: unescaped(row), size }) <= width)
  )
    return text;
  const rows = wrapText({ text: unescaped(text), size }, width).map((row) => row.text);
  if (rows.length > most) {
    const rest = [...rows.splice(most - 1).join(" ")];
    while (rest.length > 1 && textWidth({ text: `${rest.join("")}…`, size }) > width) rest.pop();
    rows.push(`${rest.join("").trimEnd()}…`);
  }
  return rows.map(escaped).join("<br>");
}

// The room of each name along an axis, which zooming widens.
const pitchOf = ({ tickvals }, drawn) => {
  return tickvals.length > 1 ? Math.abs(drawn.d2p(tickvals[1]) - drawn.d2p(tickvals[0])) : drawn._length;
};

// Break the titles and the names that are too long.
export function fitAxes(layout, drawn) {
  for (const name of axesOf(layout).filter((one) => drawn[one]?.visible)) {
    const [axis, { _length: length, _offset: offset, _categories: names, tickfont, title }] = [
      layout[name],
      drawn[name],
    ];
    // A title is centred on its axis, and may reach into the margins unless another title stands beside it.
    const [whole, middle] = [name[0] === "x" ? layout.width : layout.height, offset + length / 2];
    const shares = axesOf(layout).some((other) => other !== name && other[0] === name[0] && layout[other].title.text);
    const room = shares ? length + 20 : 2 * Math.min(middle, whole - middle) - 8;
    axis.title.text = rewrapped(axis.title.text, title.font?.size, room);
    if (axis.type === "category" && !axis.ticktext) Object.assign(axis, { tickvals: names, ticktext: names });
    if (!axis.ticktext?.length || !tickfont) continue;
    const lines = Math.max(1, Math.floor(pitchOf(axis, drawn[name]) / (1.25 * tickfont.size)));
    const across = name[0] === "x" ? layout.height : layout.width;
    const reach = isSquare(layout) ? NAMES_SHARE.square * layout.width : NAMES_SHARE.usual * across;
    axis.ticktext = axis.ticktext.map((text) => rewrapped(text, tickfont.size, reach, lines));
  }
}

// Names that stand too close get a smaller font. Failing that, an axis of features loses all its names, since a name
// beside several rows could be any one's; along the bottom, where the ticks are times or modules, some stay.
// Gives whether names were left out.
export function thinAxes(layout, drawn) {
  let lost = false;
  for (const name of axesOf(layout).filter((one) => layout[one].ticktext?.length > 1 && drawn[one]?.tickfont)) {
    const [axis, { tickfont }] = [layout[name], drawn[name]];
    const pitch = pitchOf(axis, drawn[name]);
    if (pitch >= tickfont.size) continue;
    if (pitch >= LEAST_FONT) axis.tickfont = { size: pitch };
    else if (name[0] === "y" || axis.type === "category") [axis.showticklabels, lost] = [false, true];
    else {
      const step = Math.ceil(tickfont.size / pitch);
      for (const list of ["tickvals", "ticktext"]) axis[list] = axis[list].filter((_, at) => at % step === 0);
      lost = true;
    }
  }
  return lost;
}

// Where a heat map's cells are too narrow for their numbers, only their stars stay.
export function fitCells(traces, drawn) {
  for (const trace of traces.filter(({ type, texttemplate }) => type === "heatmap" && texttemplate)) {
    const room = drawn[(trace.xaxis ?? "x").replace("x", "xaxis")]._length / trace.z[0].length;
    if (trace.text.flat().some((text) => textWidth({ text, size: trace.textfont?.size ?? drawn.font.size }) > room)) {
      trace.text = trace.text.map((row) => row.map((text) => text.replace(/[-\d.]/g, "")));
    }
  }
}

// How many texts run into another, or over the edge.
export function crowding(chart) {
  const frame = chart.getBoundingClientRect();
  const texts = [...chart.querySelectorAll("text")].filter((text) => text.textContent.trim());
  const upright = (text) => Math.abs(text.getCTM().a * text.getCTM().b) < 0.01;
  const boxes = texts.map((text) => {
    const { left, right, top, bottom } = text.getBoundingClientRect();
    return { left: left + 1.5, right: right - 1.5, top: top + 1.5, bottom: bottom - 1.5, upright: upright(text) };
  });
  const isCut = (box) =>
    box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom;
  const isHit = (box) => box.upright && boxes.some((other) => other !== box && other.upright && boxesMeet(box, other));
  return boxes.filter((box) => box.right > box.left && (isCut(box) || isHit(box))).length;
}
